"""Sources with meshes: from the scene or a file, with the settings that the panels saved."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from bpy.types import ID, Collection, Scene

from ..solver.learn.cell import CellFit, fit_cell
from ..solver.model.errors import InputError, listing
from ..solver.model.settings import KitSettings, LearnSettings, TileSettings
from ..solver.model.tiles import Variant, letter_of, name_key
from .examples import example_source
from .paths import mesh_files
from .scene.blend_file import append_blend
from .scene.drawings import kit_drawing
from .scene.importing import import_file, import_folder
from .scene.parts import Look, kit_of, read_looks
from .scene.placed import is_exemplar
from .scene.tiles import PREFIX, SceneTile, find_tiles
from .source import Request, Source
from .sources import load_source, resolved
from .ui.properties import registered_properties, scene_settings


def load_collection(path: Path, wanted: str | None) -> tuple[Collection, Mapping[ID, str]]:
    """A file's kit, and the names of its tiles."""
    if path.is_dir():
        return import_folder(path.absolute().name, mesh_files(path))
    if path.suffix.lower() != ".blend":
        return import_file(path)
    contents = append_blend(path)
    return contents.named(wanted) if wanted else contents.only_kit(), contents.names


def example_holder(path: Path, wanted: str | None) -> Collection:
    if path.suffix.lower() == ".blend" and not wanted:
        return append_blend(path).everything()
    return load_collection(path, wanted)[0]


def mesh_source(item: Path | Collection, wanted: str | None, request: Request) -> Source:
    """A kit or, where it looks like one or is asked for, an example."""
    with registered_properties():
        names: Mapping[ID, str] = {}
        if isinstance(item, Collection):
            holder, label = item, f"The collection '{item.name}'"
            scenes = sorted(bpy.data.scenes, key=lambda scene: scene != bpy.context.scene)
        elif item.suffix.lower() != ".blend":
            (holder, names), label, scenes = load_collection(item, None), str(item), []
        else:
            contents = append_blend(item)
            names, label, scenes = contents.names, str(item), contents.scenes
            saved = [] if wanted else [scene_settings(scene) for scene in scenes]
            for settings in saved:
                if (
                    settings.source == "examples"
                    and settings.learning.examples
                    and request.read_as != "kit"
                ):
                    return load_source(_merged(settings.request(), request))
            holder = (
                contents.named(wanted)
                if wanted
                else next((s.collection for s in saved if s.collection), None)
            )
            if not holder:
                holder = contents.everything()
                if not _is_example(holder, scenes, request):
                    holder = contents.only_kit()
        if (isinstance(item, Collection) or not item.is_dir()) and _is_example(
            holder, scenes, request
        ):
            negatives = resolved(request.negatives, None)
            return example_source([((label, holder), None)], negatives, request)
        return _kit_source(holder, names, scenes, label)


def _is_example(holder: Collection, scenes: Sequence[Scene], request: Request) -> bool:
    chosen_as_kit = any(scene_settings(scene).kit_of(holder) for scene in scenes)
    return request.wants_examples or (
        request.read_as == "auto" and not chosen_as_kit and is_exemplar(holder)
    )


def _merged(saved: Request, given: Request) -> Request:
    changes = {k: v for k, v in vars(given.learn).items() if v != getattr(LearnSettings(), k)}
    negatives, objects = saved.negatives + given.negatives, given.objects or saved.objects
    return replace(
        saved, learn=replace(saved.learn, **changes), negatives=negatives, objects=objects
    )


def _kit_source(
    collection: Collection, names: Mapping[ID, str], scenes: Sequence[Scene], label: str
) -> Source:
    tiles = find_tiles(collection, names)
    if not tiles:
        raise InputError(
            f"{label} is empty: it has no tiles. Put the meshes of a kit or an example in it."
        )
    saved = next(filter(None, (scene_settings(scene).kit_of(collection) for scene in scenes)), None)
    if saved:
        tiles = saved.applied_to(tiles)
    looks = read_looks(tiles)
    return Source(
        kit_of(label, tiles, looks),
        lambda level: kit_drawing(looks, level),
        kit_settings=saved.settings() if saved else KitSettings(),
        pairs=saved.active_pairs() if saved else (),
    )


def object_looks(objects: Any, variants: Sequence[Variant]) -> tuple[dict[str, Look], CellFit]:
    tiles, looks = looks_by_tile(objects, variants)
    return looks, fit_cell(kit_of("The tiles' objects", tiles, looks), KitSettings(shape="square"))


def looks_by_tile(
    objects: Any, variants: Sequence[Variant]
) -> tuple[list[SceneTile], dict[str, Look]]:
    """From objects by tile, or from a kit whose tiles have those names or a `tilewright_tile`."""
    if isinstance(objects, Mapping):
        tiles = [
            SceneTile(name, item, (item, *item.children_recursive), TileSettings())
            for name, item in objects.items()
        ]
    else:
        ((item, wanted),) = resolved([objects], None)
        tiles = (
            find_tiles(*load_collection(item, wanted))
            if isinstance(item, Path)
            else find_tiles(item)
        )
        plain = [letter_of(variant.name) or variant.name for variant in variants]
        known = {name_key(name): name for name in plain} | {name: name for name in plain}
        named = ((str(tile.source.get(f"{PREFIX}tile", tile.name)), tile) for tile in tiles)
        found = {known.get(name) or known.get(name_key(name)): tile for name, tile in named}
        tiles = [replace(tile, name=name) for name, tile in found.items() if name]
        if not tiles:
            names = listing(list(dict.fromkeys(known.values())))
            raise InputError(f"No object of {objects} is named after a tile. Name them {names}.")
    return tiles, read_looks(tiles)
