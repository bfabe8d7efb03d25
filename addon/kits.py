"""Kits as sources: their meshes from the scene, and their settings from the panels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import bpy
from bpy.types import ID, Collection, Scene

from ..solver.model.errors import InputError
from ..solver.model.settings import KitSettings
from .paths import mesh_files
from .scene.blend_file import append_blend
from .scene.drawings import kit_drawing
from .scene.importing import import_file, import_folder
from .scene.parts import kit_of, read_looks
from .scene.tiles import find_tiles
from .sources import Source
from .ui.properties import registered_properties, scene_settings


def load_collection(
    path: Path, wanted: str | None
) -> tuple[Collection, Mapping[ID, str], list[Scene]]:
    """A file's kit, the names of its tiles, and the scenes that may hold its settings."""
    if path.is_dir():
        return *import_folder(path.absolute().name, mesh_files(path)), []
    if path.suffix.lower() != ".blend":
        return *import_file(path), []
    contents = append_blend(path)
    chosen = next(filter(None, (scene_settings(s).collection for s in contents.scenes)), None)
    collection = contents.named(wanted) if wanted else chosen or contents.only_kit()
    return collection, contents.names, contents.scenes


def file_source(path: Path, wanted: str | None) -> Source:
    with registered_properties():
        collection, names, scenes = load_collection(path, wanted)
        origin = {"source": str(path.absolute())} | ({"collection": wanted} if wanted else {})
        return replace(_source(collection, names, scenes, str(path)), origin=origin)


def collection_source(collection: object) -> Source:
    if not isinstance(collection, Collection):
        raise InputError(f"{collection!r} is no source. Give a path, a name or a collection.")
    scenes = sorted(bpy.data.scenes, key=lambda scene: scene != bpy.context.scene)
    with registered_properties():
        return _source(collection, {}, scenes, f"The collection '{collection.name}'")


def _source(
    collection: Collection, names: Mapping[ID, str], scenes: Sequence[Scene], label: str
) -> Source:
    tiles = find_tiles(collection, names)
    if not tiles:
        raise InputError(f"{label} has no tiles. Put the kit's meshes in it.")
    saved = next(filter(None, (scene_settings(scene).kit_of(collection) for scene in scenes)), None)
    if saved:
        tiles = saved.applied_to(tiles)
    looks = read_looks(tiles)
    return Source(
        kit_of(label, tiles, looks),
        lambda level: kit_drawing(looks, level),
        {"source": bpy.data.filepath, "collection": collection.name},
        saved.settings() if saved else KitSettings(),
    )
