"""The shapes that a level can have, and the surfaces that are made for them."""

from typing import Any

import bpy
import numpy as np

from ....solver.model.surface import HEX_DEPTH
from ....solver.topology.generated_surfaces import generate_surface
from ...scene.stamps import Checksums
from ...scene.surfaces import surface_object
from ...scene.tiles import KEY_PREFIX
from ...sources.saved.settings import scene_settings

SHAPE_KEY = f"{KEY_PREFIX}shape"  # on a surface that follows the size: its shape, size and stamp
TOWN_CELL = 4.0
PLANET = 26, 26, 4  # in place of the default size, at which houses dwarf the sphere
SHAPES = (
    ("grid", "Grid", "Rows of square cells"),
    ("irregular", "Irregular", "An organic grid, to which the tiles are bent"),
    ("sphere", "Sphere", "A small planet, to which the tiles are bent"),
    ("hexagons", "Hexes", "Rows of hexagons"),
)
BENT = ("irregular", "sphere")


def shapes_for(settings: Any) -> tuple[str, ...]:
    """The shapes that the chosen source can take. The first is its own."""
    kit = settings.kit_of(settings.collection) if settings.source == "collection" else None
    if not kit:
        return ("grid",)
    width, depth, _ = kit.found_size
    if kit.shape != "square" and abs(depth - width * HEX_DEPTH) < 1e-4 * width:
        return ("hexagons",)
    return ("grid",) if kit.is_pack else ("grid", *BENT)


def shape_of(settings: Any) -> str:
    """The shape that is set, or an empty text for the artist's own surface."""
    if not settings.is_on_surface():
        return shapes_for(settings)[0]
    return settings.surface.get(SHAPE_KEY, {}).get("shape", "")


def add_surface(scene: Any, shape: str) -> Any:
    """Add a mesh of quads in the level's size, and choose it."""
    settings = scene_settings(scene)
    kit = settings.kit_of(settings.collection)
    width, depth = (side or 16 for side in settings.size[:2])
    surface = generate_surface(shape, width, depth, settings.seed)
    cell = (kit and kit.found_size[0]) or TOWN_CELL
    item = settings.surface = surface_object("Surface", surface, cell)
    item.location = -surface.points.min(axis=0) * cell  # where a grid would lie
    scene.collection.objects.link(item)
    return item


def set_shape(scene: Any, shape: str) -> None:
    """Make the surface that a shape needs, if any. The last one goes, unless it was edited."""
    settings = scene_settings(scene)
    old, settings.surface = settings.surface, None
    if old and _is_untouched(old):
        bpy.data.batch_remove([old, old.data])
    if shape == "sphere" and not settings.is_property_set("size"):
        settings.size = PLANET
    elif shape != "sphere" and settings.size[:] == PLANET:
        settings.property_unset("size")
    if shape in BENT:
        item = add_surface(scene, shape)
        item[SHAPE_KEY] = {"shape": shape, "size": settings.size[:2], "stamp": _stamp(item)}


def fit_surface(scene: Any) -> None:
    """Make a shape's surface suit the size and the kit. One that was edited is left alone."""
    settings = scene_settings(scene)
    if not (settings.is_on_surface() and (shape := shape_of(settings))):
        return
    if not _is_untouched(settings.surface):
        del settings.surface[SHAPE_KEY]
    elif shape not in shapes_for(settings):
        set_shape(scene, "grid")
    elif tuple(settings.surface[SHAPE_KEY]["size"]) != settings.size[:2]:
        set_shape(scene, shape)


def _stamp(item: Any) -> str:
    place = np.array(item.matrix_basis).round(3).ravel().tolist()
    return ascii((Checksums()[item.data], place, len(item.modifiers), item.data.users))


def _is_untouched(item: Any) -> bool:
    return item.get(SHAPE_KEY, {}).get("stamp") == _stamp(item)
