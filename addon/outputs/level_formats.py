"""The output formats of a level or its rules, by suffix. A new one goes here."""

from pathlib import Path

from ...solver.files.writing import check_writable, write_atomically
from ...solver.formats.gltf.cost import Cost
from ...solver.formats.patch_file import patch_bytes
from ...solver.learn.examples.learned import Learned
from ...solver.model.art import Art
from ...solver.model.errors import InputError, listing
from ...solver.model.output_settings import OutputSettings
from ...solver.model.problem import Level
from ...solver.model.settings import Settings
from ...solver.search.film import Film
from ..scene.require_blender import require_blender
from ..sources.image_files import read_image
from ..sources.source import Source
from .memory import check_room

DATA_FORMATS = (".patch.json", ".json")
GLTF_FORMATS = (".glb", ".gltf")
MESH_FORMATS = (*GLTF_FORMATS, ".blend")
ART_FORMATS = (".png", ".tmx", ".tmj", ".vox", ".csv", ".lvl", ".tag", ".game")
RULE_FORMATS = (".poms.json", ".json")
LEVEL_FORMATS = (*MESH_FORMATS, *ART_FORMATS, *DATA_FORMATS)


def format_of(path: Path, suffixes: tuple[str, ...] = LEVEL_FORMATS) -> str:
    for suffix in suffixes:
        if path.name.lower().endswith(suffix):
            return suffix
    raise InputError(
        f"{path} has no suffix that this is written in. Use one of {listing(suffixes, 16)}."
    )


def check_output(path: Path, suffixes: tuple[str, ...] = LEVEL_FORMATS) -> None:
    if format_of(path, suffixes) in MESH_FORMATS:
        require_blender(f"Writing {path}")
    check_writable(path)


def _check_grid(path: Path, level: Level, needed: bool) -> None:
    if needed and level.problem.topology:
        raise InputError(
            f"{path} holds a grid of cubes. Write this level as .glb, .blend or .json."
        )


def write_data(path: Path, level: Level) -> None:
    _check_grid(path, level, format_of(path) != ".json")
    if format_of(path) == ".json":
        from ...solver.formats.level_file import level_bytes

        write_atomically(path, level_bytes(level))
    else:
        write_atomically(path, patch_bytes(level))


def write_art(path: Path, level: Level, art: Art) -> None:
    from ...solver.formats import images, lvl, pictures, vox

    _check_grid(path, level, True)
    suffix = format_of(path)
    if suffix == ".png" and art.layout:
        from ...solver.formats.tiled_drawing import map_picture

        write_atomically(path, images.png_bytes(map_picture(level, art, read_image)))
    elif suffix == ".png":
        write_atomically(path, images.png_bytes(pictures.level_picture(level, art)))
    elif suffix in (".tmx", ".tmj"):
        from ...solver.formats import tiled_writer

        tiled_writer.write_map(path, level, art)
    elif suffix == ".vox":
        write_atomically(path, vox.vox_bytes(level, art))
    elif suffix == ".csv":
        from ...solver.formats import csv_grid

        write_atomically(path, csv_grid.csv_bytes(level, art))
    else:
        write_atomically(path, lvl.lvl_bytes(level, art, suffix))


def write_film(path: Path, film: Film, source: Source, level: Level) -> None:
    from ...solver.formats.search_pictures import film_bytes

    write_atomically(path, film_bytes(film, source.plan_art(level), level.tiles))


def write_rules(path: Path, learned: Learned) -> None:
    from ...solver.formats import learned_file, poms_writer

    if not learned.rules.at_edge:
        raise InputError("A template's patterns are not saved. Learn them from the example again.")
    if format_of(path, RULE_FORMATS) == ".poms.json":
        poms_writer.write_rule_file(path, learned.problem(Settings()), learned.art)
    else:
        write_atomically(path, learned_file.learned_bytes(learned))


def write_level(
    path: Path, level: Level, source: Source, settings: OutputSettings, cost: Cost | None = None
) -> list[Path]:
    """Write a level in the format of the path's suffix. Return the files written.

    What a glTF costs to draw is added to `cost`.
    """
    suffix = format_of(path)
    if suffix in DATA_FORMATS:
        write_data(path, level)
    elif suffix in ART_FORMATS:
        write_art(path, level, source.art())
    else:
        return _write_meshes(path, level, source, settings, cost)
    return [path]


def _write_meshes(
    path: Path, level: Level, source: Source, settings: OutputSettings, cost: Cost | None
) -> list[Path]:
    import bpy

    from ..scene.blend_file import write_blend
    from ..scene.export import export_level
    from ..scene.level_objects import add_level
    from ..scene.scratch import scratch_data

    with scratch_data():
        if format_of(path) == ".blend":
            scene = bpy.data.scenes.new("Level")
            add_level(scene, level, source.assets_of, settings.form, None)
            write_blend(path, scene)
            return [path]
        check_room(path, level.size, level, settings)
        return export_level(path, level, source.assets_of(level), settings, cost)
