"""Lays the tiles out in rows, in front of where a level will stand, and exports them."""

import re
from pathlib import Path
from typing import Any

import bpy

from . import houses, squares, streets

COLUMNS = 12
PITCH = 5.5
TAGS = {
    "road": "^street|bridge",
    "water": "^canal",
    "house": "^(cream|brick|ochre|core)",
    "door": "door|shop|arcade|tower-base",
    "tree": "tree|cypress|grove|^lawn-(edge|corner|middle)$|square-corner$",
    "landmark": "tower-base|obelisk|fountain",
}


def main() -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene: Any = bpy.context.scene
    for number, tile in enumerate([*streets.tiles(), *squares.tiles(), *houses.tiles()]):
        if tags := [tag for tag, pattern in TAGS.items() if re.search(pattern, tile.name)]:
            tile.settings["tags"] = ", ".join(tags)
        item = tile.to_object()
        item.location = (number % COLUMNS * PITCH, -12 - number // COLUMNS * PITCH, 0)
        scene.collection.objects.link(item)
    bpy.ops.export_scene.gltf(
        filepath=str(Path(__file__).parents[2] / "tilesets" / "town.glb"),
        export_extras=True,
        export_normals=False,  # every face is flat, which is what glTF assumes without them
        export_copyright="CC0-1.0",
    )


main()
