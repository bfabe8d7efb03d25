"""Draws some cells of a level again, and leaves the rest of its objects alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection

from ...solver.compose.piece_placement import placed_pieces
from ...solver.compose.props import prop_edits
from ...solver.compose.slots import cells_sharing_posts
from ...solver.formats.gltf.document import TILE_NUMBER
from ...solver.model.errors import InputError
from ...solver.model.grid import Box, Triple
from ...solver.model.problem import Level
from .hand_work import LevelTree, cell_numbers, is_among, is_part, store_counts, update_counts
from .instancer import (
    PATCH,
    add_patch,
    fill_instancer,
    fill_patches,
    instancing_nodes,
    is_plain_instancer,
    nodes_of,
    read_instancer,
    use_library,
)
from .level_assets import AssetLoader, LevelAssets
from .level_objects import (
    CELLS_KEY,
    LIBRARY_KEY,
    add_objects,
    add_on_surface,
    remove_tiles,
    separate_from_kit,
    tile_object_name,
    with_every_tile,
)
from .prototypes import (
    GridPlacement,
    Instances,
    make_library,
    piece_instances,
    piece_library,
    prototype_roots,
)
from .scratch import all_data, no_orphans, remove_unused
from .stamps import OWNED
from .surfaces import PLACEMENT_KEY, Bend, SurfacePlacement, space_of
from .tile_meshes import Piece
from .tiles import KEY_PREFIX

PLACING_KEY = f"{KEY_PREFIX}placing"  # on a library that has every tile


class Redrawer:
    """Redraws cells of a grid. It holds no Blender data, which an undo would invalidate."""

    def __init__(self, root: Any, level: Level, assets_of: AssetLoader) -> None:
        self.grid = level.problem.grid
        library = root.get(LIBRARY_KEY)
        if not (isinstance(library, Collection) and PLACING_KEY in library):
            _complete(root, level, assets_of)
        table = np.reshape(root[LIBRARY_KEY][PLACING_KEY][:], (-1, 5))
        numbers, turns = table[:, :2].T.astype(np.int32)
        steps = np.reshape(root[CELLS_KEY][:], (4, 4))[:3, :3]
        self.placing = GridPlacement(numbers, turns, table[:, 2:], steps)
        self._edits = prop_edits(level)
        tree = LevelTree(root)
        if not tree.children[root]:  # a copy of the empty alone
            instances = self._instances(level, list(self.grid.box.cells()))
            fill_patches(root, {}, instances, instancing_nodes(root.name, root[LIBRARY_KEY]))
            store_counts(root, level.size, instances.cells)
        elif whole := tree.instancers.get(()):
            fill_patches(root, {(): whole}, read_instancer(whole), None)

    def redraw(self, tree: LevelTree, level: Level, changed: Sequence[Triple]) -> None:
        """Redraw the changed cells, and those whose props or posts they affect."""
        before, self._edits = self._edits, prop_edits(level)
        dressed = {self.grid.cell_at(cell) for cell, _ in before ^ self._edits}
        dressed |= cells_sharing_posts(level, changed)
        cells = {*changed, *(dressed and dressed - tree.hand_work(dressed))}
        if not cells:
            return
        root, new = tree.root, self._instances(level, list(cells))
        _remove_cells(tree, cells)
        update_counts(root, cells, new.cells)
        if not tree.instancers:
            add_objects(root, root[LIBRARY_KEY], new)
            return
        nodes = nodes_of(next(iter(tree.instancers.values()))).node_group
        for place in {(x // PATCH, y // PATCH) for x, y, _ in cells}:
            item = tree.instancers.get(place) or add_patch(root, place, None, nodes)
            old, own = read_instancer(item), (new.cells[:, :2] // PATCH == place).all(axis=1)
            stay = old.select(~is_among(old.cells, cells))
            fill_instancer(item, Instances.concatenate([stay, new.select(own)]))

    def pieces(self, root: Any, level: Level, cells: Sequence[Triple]) -> Iterator[Piece]:
        """What these cells would show."""
        found = self._instances(level, cells)
        for number, matrix in zip(found.numbers.tolist(), found.matrices(), strict=True):
            yield number, partial(_place_points, matrix, None)

    def to_instances(self, tree: LevelTree, level: Level) -> bool:
        """Show the tiles as instances, but for those that the artist has changed or uses.

        Returns whether there were any to show so.
        """
        root, tiles = tree.root, [tile for own in tree.by_cell.values() for tile in own]
        users: Any = bpy.data.user_map(subset=tiles, value_types={"OBJECT"})
        cells = set(tree.by_cell) - tree.hand_work(tree.by_cell.keys())
        for tile in tiles:
            cell, home = tile["cell"][:], root.users_collection[:1]
            is_used = not all(map(is_part, users[tile])) or tile.users_collection != home
            if is_used or not tile.name.startswith(tile_object_name(tile["tile"], cell)):
                cells.discard(cell)
        if cells:
            nodes = instancing_nodes(root.name, root[LIBRARY_KEY])
            _remove_cells(tree, cells)
            fill_patches(root, {}, self._instances(level, list(cells)), nodes)
        return bool(cells)

    def _instances(self, level: Level, wanted: Sequence[Triple]) -> Instances:
        if level.scenery:
            placed = placed_pieces(level, np.unique(cell_numbers(wanted, level.size)).tolist())
            return piece_instances(level, placed, placed.names)
        around = self.placing.instances(level.cells, Box.around(wanted))
        return around.select(is_among(around.cells, wanted))


class SurfaceRedrawer:
    def redraw(self, tree: LevelTree, level: Level, changed: Sequence[Triple]) -> None:
        root, cells = tree.root, set(changed)
        _remove_cells(tree, cells)
        placed = add_on_surface(root, SurfacePlacement.of(level, root[LIBRARY_KEY]), sorted(cells))
        update_counts(root, cells, [tile["cell"][:] for tile, *_ in placed])

    def pieces(self, root: Any, level: Level, cells: Sequence[Triple]) -> Iterator[Piece]:
        placement = SurfacePlacement.of(level, root[LIBRARY_KEY])
        for number, matrix, own in placement.placed(cells):
            yield number, partial(_place_points, matrix, placement.bend(own["cell"]))


def to_objects(tree: LevelTree) -> None:
    """Show a level's instances as objects, unless the artist has changed how they are shown."""
    items, root = list(tree.instancers.values()), tree.root
    if not all(map(is_plain_instancer, items)):
        raise InputError(
            f"The instances of '{root.name}' were moved, hidden or given modifiers, which objects "
            "would lose. Undo that first."
        )
    add_objects(root, root[LIBRARY_KEY], tree.points())
    data = {own for item in items for own in (item.data, nodes_of(item).node_group)}
    remove_tiles(root, tree.below(items))
    remove_unused(data)


def _place_points(matrix: Any, bend: Bend | None, points: Any) -> Any:
    points = bend(points, points)[0] if bend else points
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def _remove_cells(tree: LevelTree, cells: set[Triple]) -> None:
    """Remove these cells' tiles, and the meshes that only they used."""
    tiles = [tile for cell in cells for tile in tree.tiles(cell)]
    tree.disown_copies(cells)
    if members := tree.below(tiles):
        data = {member.data for member in members if member.data and OWNED in member.data}
        remove_tiles(tree.root, members)
        remove_unused(data)


def _complete(root: Any, level: Level, assets_of: AssetLoader) -> None:
    """Give a level a library of every tile. What is placed stays where it is."""
    before = all_data()
    with no_orphans():
        assets = assets_of(with_every_tile(level))
        if level.scenery:
            library, table, renumbered = _every_piece(root, level, assets)
        else:
            library, placing = make_library(level, assets, root.name, range(len(level.tiles)))
            table = np.column_stack([placing.numbers, placing.turns, placing.offsets])
            numbers = np.append(placing.numbers, -1).astype(np.int32)

            def renumbered(old: Any, cells: Any) -> Any:
                return numbers[level.cells[tuple(np.transpose(cells)[::-1])]]

        separate_from_kit(library, before)
        for item in all_data() - before:
            item[OWNED] = True
        library[PLACING_KEY] = table.ravel().tolist()
        root[LIBRARY_KEY], root[CELLS_KEY] = library, space_of(level, assets)[1].ravel().tolist()
        tree = LevelTree(root)
        for item in tree.instancers.values():
            old = read_instancer(item)
            fill_instancer(item, replace(old, numbers=renumbered(old.numbers, old.cells)))
        use_library(tree.instancers.values(), root.name, library)
        for cell in tree.by_cell:
            for item in tree.tiles(cell):
                item[TILE_NUMBER] = int(renumbered(item[TILE_NUMBER], cell))
    remove_unused({item for item in before if OWNED in item})
    library.name = f"{root.name} Tiles"


def _every_piece(
    root: Any, level: Level, assets: LevelAssets
) -> tuple[Any, Any, Callable[..., Any]]:
    """Build a pack's whole library. Return it, a blank table, and a renumbering function."""
    assert level.scenery
    names, old = level.scenery.pieces, root.get(LIBRARY_KEY)
    if not isinstance(old, Collection):
        raise InputError(f"'{root.name}' has lost its tiles. Generate it again.")
    library = piece_library(assets, root.name, names)
    if PLACEMENT_KEY in old:
        library[PLACEMENT_KEY] = old[PLACEMENT_KEY][:]
    roots = prototype_roots(old)
    numbers = np.zeros(max(roots, default=0) + 1, np.int32)
    numbers[list(roots)] = [names.index(item["tile"]) for item in roots.values()]
    return library, np.zeros((1, 5)), lambda own, cells: numbers[own]
