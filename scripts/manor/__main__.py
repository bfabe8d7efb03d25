"""Lays the pieces out in rows, in front of where a level will stand, and exports them."""

from pathlib import Path
from typing import Any

import bpy

from . import furniture, outdoors, roofs, walls

COLUMNS = 12
PITCH = 3.2


def main() -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene: Any = bpy.context.scene
    pieces = [*furniture.pieces(), *walls.pieces(), *roofs.pieces(), *outdoors.pieces()]
    for number, piece in enumerate(pieces):
        item = piece.to_object()
        item.location = (number % COLUMNS * PITCH, (number // COLUMNS - 9) * PITCH, 0)
        scene.collection.objects.link(item)
    bpy.ops.export_scene.gltf(
        filepath=str(Path(__file__).parents[2] / "tilesets" / "manor.glb"),
        export_normals=False,  # every face is flat, which is what glTF assumes without them
        export_copyright="CC0-1.0",
    )


main()
