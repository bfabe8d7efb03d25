"""Writes a level in the format that a file's suffix picks."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..solver.formats.files import check_writable, write_atomically
from ..solver.formats.level_file import level_bytes
from ..solver.formats.patch_file import patch_bytes
from ..solver.model.errors import InputError, listing
from ..solver.model.problem import Level
from ..solver.model.settings import OutputSettings
from .sources import require_blender

if TYPE_CHECKING:
    from .scene.prototypes import Drawing

DATA_FORMATS = {".patch.json": patch_bytes, ".json": level_bytes}
MESH_FORMATS = (".glb", ".gltf", ".blend")


def format_of(path: Path) -> str:
    suffixes = [*MESH_FORMATS, *DATA_FORMATS]
    for suffix in suffixes:
        if path.name.lower().endswith(suffix):
            return suffix
    raise InputError(
        f"{path} has no suffix that a level is written in. Use one of {listing(suffixes)}."
    )


def check_output(path: Path) -> None:
    if format_of(path) in MESH_FORMATS:
        require_blender(f"Writing {path}")
    check_writable(path)


def write_data(path: Path, level: Level) -> None:
    write_atomically(path, DATA_FORMATS[format_of(path)](level))


def write_level(
    path: Path, level: Level, draw: Callable[[Level], "Drawing"], settings: OutputSettings
) -> None:
    suffix = format_of(path)
    if suffix in DATA_FORMATS:
        write_data(path, level)
        return
    import bpy

    from .scene.blend_file import write_blend
    from .scene.export import export_level
    from .scene.level_objects import add_level
    from .scene.scratch import scratch_data

    with scratch_data():
        if suffix == ".blend":
            scene = bpy.data.scenes.new("Level")
            add_level(scene, level, draw, settings.form, None)
            scene.view_layers[0].update()
            write_blend(path, scene)
        else:
            export_level(path, level, draw(level), settings.gpu_instancing)
