"""Writes kits as collection assets. It runs in a Blender of its own, without the add-on:

blender --background --python write_kits.py -- OUT.blend TITLE KIT.glb PICTURE.png ...
"""

import sys
from typing import Any

import bpy

ADVICE = "Drag it in, and choose Add > Tilewright Level > From the Active Collection"


def write_kit(path: str, title: str, model: str, picture: str) -> None:
    """Each kit has a file of its own, because two may have pieces with one name."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=model)
    kit: Any = bpy.data.collections.new(title)
    for item in bpy.data.objects:
        kit.objects.link(item)
    kit.asset_mark()
    kit.asset_data.description, kit.asset_data.license = ADVICE, "CC0-1.0"
    image: Any = bpy.data.images.load(picture)
    preview = kit.preview_ensure()
    preview.image_size, preview.image_pixels_float = image.size, image.pixels[:]
    bpy.ops.wm.save_as_mainfile(filepath=path, compress=True, copy=True)


if __name__ == "__main__":
    words = sys.argv[sys.argv.index("--") + 1 :]
    for start in range(0, len(words), 4):
        write_kit(*words[start : start + 4])
