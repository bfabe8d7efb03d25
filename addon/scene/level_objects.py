"""A level in a scene: an empty that holds the level's data, with the tiles as its children."""

import base64
import math
import zlib
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Collection, Object, Scene

from ...solver.formats.gltf import PART_NAME
from ...solver.formats.level_file import level_bytes, level_from_text
from ...solver.model import limits
from ...solver.model.errors import InputError
from ...solver.model.problem import Level
from .instancer import make_instancer
from .prototypes import OWNED, Drawing, Instances, make_prototypes, prototype_roots
from .scratch import all_data, no_orphans, remove_unused
from .tiles import LEVEL_KEY, PREFIX

LIBRARY_KEY = f"{PREFIX}tiles"
BOUNDS_KEY = f"{PREFIX}bounds"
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
        drawing = draw(level)
        library, instances = make_prototypes(level, drawing, name)
        count = len(instances.numbers)
        if form == "objects" and count > MOST_ASKED_OBJECTS:
            raise InputError(f"{count:,} tiles are too many to be objects. Choose Instances.")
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
        root[BOUNDS_KEY] = drawing.bounds(level.size).ravel().tolist()
        stored = zlib.compress(b"".join(level_bytes(level)), 1)
        root[LEVEL_KEY] = base64.b64encode(stored).decode()
        if form == "objects" or (form == "auto" and count <= MOST_OBJECTS):
            _add_objects(root, library, instances)
        else:
            instancer = make_instancer(f"{name} Instances", library, instances)
            instancer.parent = root
            root.users_collection[0].objects.link(instancer)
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


def stored_level(root: Object) -> Level:
    try:
        stored = base64.b64decode(root[LEVEL_KEY])
        text = zlib.decompressobj().decompress(stored, limits.LEVEL_FILE_BYTES).decode()
        return level_from_text(text, f"'{root.name}'")
    except (KeyError, TypeError, ValueError, RecursionError, zlib.error):
        raise InputError(f"'{root.name}' has lost its level data. Generate it again.") from None


def _add_objects(root: Object, library: Collection, instances: Instances) -> None:
    prototypes = {n: (item, item.children) for n, item in prototype_roots(library).items()}
    columns = (instances.numbers, instances.turns, instances.cells, instances.positions)
    home = root.users_collection[0]
    for number, turn, cell, position in zip(*(column.tolist() for column in columns), strict=True):
        prototype, parts = prototypes[number]
        where = ",".join(map(str, cell))
        item = _copy(prototype, f"{prototype['tile']} {where}", root, home)
        item.location, item.rotation_euler = position, (0, 0, turn * math.pi / 2)
        item["turn"], item["cell"] = turn, cell
        for part in parts:
            _copy(part, f"{part[PART_NAME]} {where}", item, home)


def _copy(prototype: Object, name: str, parent: Object, home: Collection) -> Object:
    # Object.copy() would search for a free name like the prototype's each time.
    item = bpy.data.objects.new(name, prototype.data)
    item.matrix_basis, item.empty_display_size = prototype.matrix_basis, 0.1
    for key, value in prototype.items():
        item[key] = value
    item.parent = parent
    home.objects.link(item)
    return item


def _clear(root: Any, older: set[ID]) -> None:
    """Remove a level's tiles. What the artist added stays, and so does what a copy still uses."""
    family = root.children_recursive
    doomed = {item for item in family if OWNED in item}
    for item in family:
        if item not in doomed and item.parent in doomed:
            place = item.matrix_world.copy()
            item.parent, item.matrix_world = root, place
    bpy.data.batch_remove(list(doomed))
    root.pop(LIBRARY_KEY, None)
    remove_unused({item for item in older - doomed if OWNED in item})
