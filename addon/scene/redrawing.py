"""Draws some cells of a level again, and leaves the rest of its objects alone."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection

from ...solver.compose.placing import piece_names, placed_pieces
from ...solver.compose.props import hidden_props
from ...solver.formats.gltf import TILE_NUMBER
from ...solver.model.errors import InputError
from ...solver.model.grid import Box, Grid, Triple
from ...solver.model.problem import Level
from .instancer import (
    fill_instancer,
    instancing_nodes,
    is_instancer,
    make_instancer,
    read_instancer,
)
from .level_objects import (
    CELLS_KEY,
    LIBRARY_KEY,
    add_laid,
    add_objects,
    remove_tiles,
    with_every_tile,
)
from .prototypes import (
    OWNED,
    Drawing,
    Instances,
    Placing,
    make_library,
    piece_instances,
    piece_library,
    prototype_roots,
)
from .scratch import all_data, no_orphans, remove_unused
from .surfaces import LAYING_KEY, Laying, space_of
from .tiles import PREFIX

PLACING_KEY = f"{PREFIX}placing"  # on a library that has every tile
PATCH_KEY = f"{PREFIX}patch"
PATCH = 32  # cells a side in one object of instances, which is all that a stroke has to evaluate


class Redrawer:
    """It keeps names, and no Blender data, which an undo would replace."""

    def __init__(self, root: Any, level: Level, draw: Callable[[Level], Drawing]) -> None:
        self.grid = level.problem.grid
        library = root.get(LIBRARY_KEY)
        if not (isinstance(library, Collection) and PLACING_KEY in library):
            _complete(root, level, draw)
        table = np.reshape(root[LIBRARY_KEY][PLACING_KEY][:], (-1, 5))
        numbers, turns = table[:, :2].T.astype(np.int32)
        steps = np.reshape(root[CELLS_KEY][:], (4, 4))[:3, :3]
        self.placing = Placing(numbers, turns, table[:, 2:], steps)
        self._hidden = hidden_props(level)
        if not root.children:  # a copy of the empty alone
            self._add_patches(root, self._instances(level, list(self.grid.box.cells())), None)
        self._patches = self._find_patches(root)

    def redraw(self, root: Any, level: Level, changed: Sequence[Triple]) -> None:
        before, self._hidden = self._hidden, hidden_props(level)
        changed = [*changed, *(self.grid.cell_at(cell) for cell, _ in before ^ self._hidden)]
        if not changed:
            return
        if not self._patches:
            self._redraw_objects(root, level, set(changed))
            return
        places: defaultdict[tuple[int, int], list[Triple]] = defaultdict(list)
        for cell in changed:
            places[cell[0] // PATCH, cell[1] // PATCH].append(cell)
        for place, own in places.items():
            item = bpy.data.objects.get(self._patches.get(place, ""))
            if not (item and item.parent == root):
                self._patches = self._find_patches(root)
                item = bpy.data.objects.get(self._patches.get(place, ""))
            if item:
                old = read_instancer(item)
                stay = _picked(old, ~np.isin(_keys(old.cells, self.grid), _keys(own, self.grid)))
                both = zip(
                    vars(stay).values(), vars(self._instances(level, own)).values(), strict=True
                )
                fill_instancer(item, Instances(*map(np.concatenate, both)))

    def _instances(self, level: Level, wanted: Sequence[Triple]) -> Instances:
        if level.scenery:
            placed = placed_pieces(level, np.unique(_keys(wanted, self.grid)).tolist())
            return piece_instances(level, placed, placed.names)
        around = self.placing.instances(level.cells, Box.around(wanted))
        return _picked(around, np.isin(_keys(around.cells, self.grid), _keys(wanted, self.grid)))

    def _redraw_objects(self, root: Any, level: Level, changed: set[Triple]) -> None:
        _remove_cells(root, changed)
        add_objects(root, root[LIBRARY_KEY], self._instances(level, list(changed)))

    def _find_patches(self, root: Any) -> dict[tuple[int, int], str]:
        """One object of instances is first split up."""
        for item in [
            item for item in root.children if is_instancer(item) and PATCH_KEY not in item
        ]:
            self._add_patches(root, read_instancer(item), item)
        patches = (item for item in root.children if PATCH_KEY in item)
        return {tuple(item[PATCH_KEY]): item.name for item in patches}

    def _add_patches(self, root: Any, instances: Instances, whole: Any) -> None:
        nodes = (
            _nodes_of(whole).node_group if whole else instancing_nodes(root.name, root[LIBRARY_KEY])
        )
        columns, rows = (-(-side // PATCH) for side in self.grid.size[:2])
        numbers = instances.cells[:, 1] // PATCH * columns + instances.cells[:, 0] // PATCH
        order = np.argsort(numbers, kind="stable")
        parts = np.split(order, np.searchsorted(numbers[order], range(1, columns * rows)))
        for number, part in enumerate(parts):
            y, x = divmod(number, columns)
            if whole and not number:
                fill_instancer(item := whole, _picked(instances, part))
            else:
                item = make_instancer(
                    f"{root.name} Instances {x},{y}", nodes, _picked(instances, part)
                )
                item.parent = root
                root.users_collection[0].objects.link(item)
                if whole:
                    item.matrix_basis = whole.matrix_basis
            item[PATCH_KEY] = (x, y)


class SurfaceRedrawer:
    def redraw(self, root: Any, level: Level, changed: Sequence[Triple]) -> None:
        bent = _remove_cells(root, set(changed))
        bpy.data.batch_remove([mesh for mesh in bent if OWNED in mesh and not mesh.users])
        add_laid(
            root,
            Laying.of(level, root[LIBRARY_KEY]),
            sorted(set(changed)),
        )


def _remove_cells(root: Any, cells: set[Triple]) -> set[Any]:
    """Gives the data that their objects had."""
    children: defaultdict[Any, list[Any]] = defaultdict(list)
    for item in bpy.data.objects:
        children[item.parent].append(item)
    family = [i for i in children[root] if TILE_NUMBER in i and tuple(i["cell"]) in cells]
    for member in family:
        family += children[member]
    data = {member.data for member in family} - {None}
    remove_tiles(root, family)
    return data


def _keys(cells: Any, grid: Grid) -> np.ndarray:
    return np.array(cells, np.int64) @ (1, grid.size[0], grid.size[0] * grid.size[1])


def _picked(instances: Instances, which: np.ndarray) -> Instances:
    return Instances(*(values[which] for values in vars(instances).values()))


def _nodes_of(item: Any) -> Any:
    return next(modifier for modifier in item.modifiers if modifier.type == "NODES")


def _complete(root: Any, level: Level, draw: Callable[[Level], Drawing]) -> None:
    """Give a level a library of every tile. What is placed stays where it is."""
    before = all_data()
    with no_orphans():
        drawing = draw(with_every_tile(level))
        if level.scenery:
            library, table, renumbered = _every_piece(root, level, drawing)
        else:
            library, placing = make_library(level, drawing, root.name, range(len(level.tiles)))
            table = np.column_stack([placing.numbers, placing.turns, placing.offsets])
            numbers = np.append(placing.numbers, -1).astype(np.int32)

            def renumbered(old: Any, cells: Any) -> Any:
                return numbers[level.cells[tuple(np.transpose(cells)[::-1])]]

        for item in all_data() - before:
            item[OWNED] = True
        library[PLACING_KEY] = table.ravel().tolist()
        root[LIBRARY_KEY], root[CELLS_KEY] = library, space_of(level, drawing)[1].ravel().tolist()
        for item in root.children:
            if is_instancer(item):
                old = read_instancer(item)
                fill_instancer(item, replace(old, numbers=renumbered(old.numbers, old.cells)))
                _nodes_of(item).node_group = instancing_nodes(root.name, library)
            elif TILE_NUMBER in item:
                item[TILE_NUMBER] = int(renumbered(item[TILE_NUMBER], item["cell"][:]))
    remove_unused({item for item in before if OWNED in item})
    library.name = f"{root.name} Tiles"


def _every_piece(root: Any, level: Level, drawing: Drawing) -> tuple[Any, Any, Callable[..., Any]]:
    """A pack's whole library, a table that places nothing, and the new number of each old one."""
    assert level.scenery
    names, old = piece_names(level.scenery), root.get(LIBRARY_KEY)
    if not isinstance(old, Collection):
        raise InputError(f"'{root.name}' has lost its tiles. Generate it again.")
    library = piece_library(drawing, root.name, names)
    if LAYING_KEY in old:
        library[LAYING_KEY] = old[LAYING_KEY][:]
    roots = prototype_roots(old)
    numbers = np.zeros(max(roots, default=0) + 1, np.int32)
    numbers[list(roots)] = [names.index(item["tile"]) for item in roots.values()]
    return library, np.zeros((1, 5)), lambda own, cells: numbers[own]
