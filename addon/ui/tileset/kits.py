"""Bringing a kit into the scene, and keeping it out of the way."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bpy.types import Collection, Scene

from ....solver.search.watch import Progress
from ...scene.level_offset import move_to_front
from ...scene.scratch import no_orphans
from ...sources.input_formats import bundled_sets
from ...sources.kit_files import load_collection
from ...sources.packs import Pack, import_pack
from ...sources.saved.settings import scene_settings

TITLES = {"town": "Town Kit", "hexes": "Hexagon Kit", "manor": "Manor Pack"}
PACK_DEPTH = 6  # the folders above a piece in which its licence is looked for


def add_bundled_kit(scene: Scene, name: str) -> None:
    """Import a bundled kit, and make it the scene's kit."""
    with no_orphans():
        collection, _ = load_collection(bundled_sets()[name], None)
        scene.collection.children.link(collection)
    _use(scene, collection)
    collection.name = TITLES[name]


def use_bundled_kit(scene: Scene, name: str) -> None:
    """As `add_bundled_kit`, but take the copy that the scene has already."""
    own = (c for c in scene.collection.children_recursive if c.name == TITLES[name] and c.objects)
    if collection := next(own, None):
        settings = scene_settings(scene)
        settings.source, settings.collection = "collection", collection
    else:
        add_bundled_kit(scene, name)


def add_pack(scene: Scene, path: Path, progress: Progress | None = None) -> tuple[str, ...]:
    """Import a folder or a zip, and make it the scene's kit. Gives the notes on it."""
    with no_orphans():
        pack = import_pack(path, progress)
        _name_tiles(pack)
        scene.collection.children.link(pack.collection)
    _use(scene, pack.collection)
    return pack.notes


def pack_of(piece: Path) -> Path:
    """The top of the download that a file is in, where its licence lies. Else the file's folder."""
    for folder in piece.parents[:PACK_DEPTH]:
        if (folder / ".git").exists():  # a project's licence is not a pack's
            break
        if any(path.stem.lower() in ("license", "licence") for path in folder.glob("*.txt")):
            return folder
    return piece.parent


def _name_tiles(pack: Pack) -> None:
    """Give each tile's root its name, and rename any part that has taken it."""
    parts = {item.name: item for item in pack.collection.all_objects if item not in pack.names}
    for root, name in pack.names.items():
        if part := parts.get(name):
            spare, part.name = root.name, f"{name} part"
            root.name = name
            part.name = spare


def _use(scene: Scene, collection: Collection) -> None:
    """Choose a kit that we have just imported, and hide it: its pieces would crowd the level."""
    move_to_front(collection)
    settings = scene_settings(scene)
    settings.source, settings.collection = "collection", collection
    collection.hide_render = True
    for layer in scene.view_layers:
        layer.layer_collection.children[collection.name].hide_viewport = True


def outliner_entries(top: Any, collection: Collection) -> Iterator[Any]:
    """The layer collections under `top` that show a collection. Each has an eye in the Outliner."""
    for child in top.children:
        yield from [child] * (child.collection == collection) or outliner_entries(child, collection)
