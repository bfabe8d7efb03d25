"""A level in a scene: an empty that holds the level's data, with the tiles as its children."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Collection, Object, Scene
from mathutils import Matrix

from ...solver.formats.gltf import PART_NAME
from ...solver.model.errors import InputError
from ...solver.model.grid import Triple
from ...solver.model.problem import Level
from ...solver.model.scenery import TURNS
from .instancer import instancing_nodes, make_instancer
from .level_data import store_level
from .path_curves import CURVE_KEY, show_paths
from .prototypes import OWNED, Drawing, Instances, make_prototypes, prototype_roots
from .scratch import all_data, no_orphans, remove_unused
from .surfaces import LAYING_KEY, Laying, bend_object, space_of, surface_library
from .tiles import LEVEL_KEY, PREFIX

LIBRARY_KEY = f"{PREFIX}tiles"
BOUNDS_KEY = f"{PREFIX}bounds"
CELLS_KEY = f"{PREFIX}cells"
PARTIAL_KEY = f"{PREFIX}partial"
MOST_OBJECTS = 5_000  # above this, a level is instances unless objects are asked for
MOST_ASKED_OBJECTS = 200_000


def add_level(
    scene: Scene,
    level: Level,
    draw: Callable[[Level], Drawing],
    form: str,
    root: Object | None,
    name: str = "Level",
) -> Object:
    """Put a level in the scene, in place of the one under `root`, whose transform stays.

    `form` is "objects", "instances" or "auto".
    """
    name = root.name if root else name
    before = all_data()
    with no_orphans():
        if level.problem.topology and not level.scenery:
            return _add_on_surface(scene, level, draw(with_every_tile(level)), root, name, before)
        drawing = draw(level)
        library, instances = make_prototypes(level, drawing, name)
        count = len(instances.numbers)
        if form == "objects" and count > MOST_ASKED_OBJECTS:
            raise InputError(f"{count:,} tiles are too many to be objects. Choose Instances.")
        root = prepared_root(scene, root, name, before, library, drawing, level.size)
        _describe(root, level, drawing)
        if form == "objects" or (form == "auto" and count <= MOST_OBJECTS):
            add_objects(root, library, instances)
        else:
            instancer = make_instancer(
                f"{name} Instances", instancing_nodes(name, library), instances
            )
            instancer.parent = root
            root.users_collection[0].objects.link(instancer)
    return root


def _describe(root: Any, level: Level, drawing: Drawing) -> None:
    """Stores the level on its empty, with where its cells lie, and shows its paths."""
    bounds, matrix = space_of(level, drawing)
    root[BOUNDS_KEY], root[CELLS_KEY] = bounds.ravel().tolist(), matrix.ravel().tolist()
    if level.problem.topology and level.scenery:
        root[LIBRARY_KEY][LAYING_KEY] = [*drawing.fit.size, *drawing.fit.corner]
    store_level(root, level)
    show_paths(root, level, matrix)


def with_every_tile(level: Level) -> Level:
    """For a drawing of all the tiles, and not only of those in use."""
    return replace(level, cells=np.arange(len(level.tiles), dtype=np.int16).reshape(1, 1, -1))


def _add_on_surface(
    scene: Scene, level: Level, drawing: Drawing, root: Any, name: str, before: set[ID]
) -> Object:
    """Always as objects, from a library that has every tile."""
    library = surface_library(level, drawing, name, range(len(level.tiles)))
    laying = Laying.of(level, library)
    if (
        count := np.count_nonzero(np.array([*laying.numbers, -1])[level.cells] >= 0)
    ) > MOST_ASKED_OBJECTS:
        raise InputError(f"{count:,} tiles are too many to be objects. Choose a smaller size.")
    root = prepared_root(scene, root, name, before, library, drawing, level.size)
    _describe(root, level, drawing)
    add_laid(root, laying, level.problem.grid.box.cells())
    return root


def add_laid(root: Any, laying: Laying, cells: Sequence[Triple]) -> None:
    placed = list(laying.placed(cells))
    numbers = np.array([number for number, _, _ in placed], np.int32)
    turns, own_cells = (np.array([p[2][key] for p in placed], np.int32) for key in ("turn", "cell"))
    instances = Instances.turned(numbers, turns, own_cells, np.zeros((len(placed), 3), np.float32))
    for (item, *parts), (_, matrix, own) in zip(
        add_objects(root, root[LIBRARY_KEY], instances), placed, strict=True
    ):
        item.matrix_basis = Matrix(matrix.tolist())
        for member in (item, *parts) if (bend := laying.bend(own["cell"])) else ():
            assert bend
            bend_object(member, bend, member is not item)


def is_on_surface(root: Any) -> bool:
    return LAYING_KEY in (root.get(LIBRARY_KEY) or ())


def prepared_root(
    scene: Scene,
    root: Object | None,
    name: str,
    before: set[ID],
    library: Collection,
    drawing: Drawing,
    size: Triple,
) -> Object:
    """An empty with no tiles, which owns all data that has been made since `before`."""
    if root:
        _clear(root, before)
    else:
        root = bpy.data.objects.new(name, None)
        root.empty_display_size = drawing.fit.size[0]
    for item in all_data() - before - {root}:
        item[OWNED] = True
    library.name = f"{name} Tiles"
    if root.name not in scene.objects:
        home = bpy.data.collections.new(name)
        scene.collection.children.link(home)
        home.objects.link(root)
    root[LIBRARY_KEY] = library
    root[BOUNDS_KEY] = drawing.bounds(size).ravel().tolist()
    root[CELLS_KEY] = drawing.cell_matrix(size).ravel().tolist()
    return root


def level_bounds(root: Object) -> Any:
    """The lowest and the highest corner of its cells, in its own space."""
    return np.reshape(root.get(BOUNDS_KEY, [0, 0, 0, 1, 1, 1])[:], (2, 3))


def remove_level(root: Object) -> None:
    home = root.users_collection
    _clear(root, all_data())
    if not root.children:
        bpy.data.objects.remove(root)
        bpy.data.batch_remove(
            [item for item in home if not item.all_objects and not item.is_embedded_data]
        )


def cell_matrix(root: Object) -> Any:
    """Takes a place that is counted in cells to the world. None for a level that lacks it."""
    if CELLS_KEY not in root:
        return None
    return np.array(root.matrix_world) @ np.reshape(root[CELLS_KEY][:], (4, 4))


def level_of(item: Object | None) -> Object | None:
    """The level that this object is, or is part of."""
    while item and LEVEL_KEY not in item:
        item = item.parent
    return item


def add_objects(root: Object, library: Collection, instances: Instances) -> list[list[Object]]:
    """Gives each tile's object, followed by its parts."""
    roots, items = prototype_roots(library), []
    parts_of = {
        n: [part for part in library.children[n].objects if part.parent == roots[n]]
        for n in set(instances.numbers.tolist())
    }
    columns = (column.tolist() for column in vars(instances).values())
    home = root.users_collection[0]
    for number, turn, cell, position, angle in zip(*columns, strict=True):
        prototype, parts = roots[number], parts_of[number]
        where = ",".join(map(str, cell))
        item = _copy(prototype, f"{prototype['tile']} {where}", root, home)
        item.location, item.rotation_euler = position, (0, 0, angle * math.tau / TURNS)
        item["turn"], item["cell"] = turn, cell
        items.append([item, *(_copy(p, f"{p[PART_NAME]} {where}", item, home) for p in parts)])
    return items


def _copy(prototype: Object, name: str, parent: Object, home: Collection) -> Object:
    # Object.copy() would search for a free name like the prototype's each time.
    item = bpy.data.objects.new(name, prototype.data)
    item.matrix_basis, item.empty_display_size = prototype.matrix_basis, 0.1
    for key, value in prototype.items():
        item[key] = value
    item.parent = parent
    home.objects.link(item)
    return item


def remove_tiles(root: Object, family: Sequence[Object]) -> set[Object]:
    """What the artist has parented to them moves to the level's empty."""
    doomed = {item for item in family if OWNED in item}
    for item in family:
        if item not in doomed and item.parent in doomed:
            place = item.matrix_world.copy()
            item.parent, item.matrix_world = root, place
    bpy.data.batch_remove(list(doomed))
    return doomed


def _clear(root: Any, older: set[ID]) -> None:
    """Remove a level's tiles. What the artist added stays, and so does what a copy still uses."""
    doomed = remove_tiles(root, root.children_recursive)
    root.pop(LIBRARY_KEY, None)
    root.pop(CURVE_KEY, None)
    remove_unused({item for item in older - doomed if OWNED in item})
