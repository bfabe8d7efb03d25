"""The prop brush: which props a stroke asks for in each cell."""

from collections import defaultdict
from collections.abc import Sequence

from ..model.errors import InputError
from ..model.grid import Triple
from ..model.marks import Mark
from ..model.problem import Level
from ..model.random import Random
from ..model.rules import Indexes
from ..model.scenery import Scatter
from ..model.tags import CLEAR, PREFIX, variants_called
from ..model.tile_roles import furnished_tiles
from .prop_placement import uniform

FURNISHED = 0.5  # of a kit's cells get a tile with a prop, at an amount of 1


def prop_mark(level: Level, cells: Sequence[Triple], names: tuple[str, ...], amount: float) -> Mark:
    """The mark that scatters the props of these names, or any. An amount of 0 clears props.

    A kit's props are parts of its tiles, so there it swaps bare tiles for furnished ones.
    """
    if level.scenery:
        if amount and not _props_called(level, names):
            raise InputError("This level has no such props. Choose others, or use the Tile brush.")
        return Mark("props", tuple(cells), names if amount else (), weight=amount)
    options = furnished_tiles(level.problem)
    furnished = set[int]().union(*options.values())
    if not amount:
        if found := tuple(cell for cell in cells if level.cells[cell[::-1]] in furnished):
            return Mark("only", found, (PREFIX + CLEAR,))
        raise InputError("There are no props here. Point at one to clear it.")
    wanted = furnished.intersection(variants_called(level.problem, names) or furnished)
    if not wanted:
        raise InputError("This kit has no such props. Choose others, or use the Tile brush.")
    free = [cell for cell in cells if wanted & options.get(level.cells[cell[::-1]], set())]
    if not free:
        raise InputError("There is no bare ground here. Point at some to add a prop.")
    chosen = (cell for cell in free[1:] if uniform(Random(hash(cell))) < FURNISHED * amount)
    return Mark("only", (free[0], *chosen), tuple(sorted({level.tiles[i].name for i in wanted})))


def prop_paint(level: Level) -> dict[int, list[Scatter]]:
    """For each painted cell of a level from a pack, its strokes in their order."""
    found, grid = defaultdict[int, list[Scatter]](list), level.problem.grid
    props: dict[tuple[str, ...], Indexes] = {}
    for mark in (mark for mark in level.problem.marks if mark.kind == "props"):
        if mark.tiles not in props:
            try:
                props[mark.tiles] = _props_called(level, mark.tiles)
            except InputError:  # the pack has lost them since
                props[mark.tiles] = ()
        for cell in filter(grid.has, dict.fromkeys(mark.cells)):
            found[grid.place_of(cell)].append(Scatter(props[mark.tiles], mark.weight))
    return found


def _props_called(level: Level, names: Sequence[str]) -> Indexes:
    """The props of these names or tags. With none, those that the level scatters loosely."""
    assert level.scenery
    if names:
        wanted = {level.tiles[index].name for index in variants_called(level.problem, names)}
        return tuple(n for n, prop in enumerate(level.scenery.props) if prop.name in wanted)
    scatters = (scatter for group in level.scenery.groups for scatter in group)
    loose = {n for own in scatters if own.layout in ("loose", "afloat", "wall") for n in own.props}
    return tuple(sorted(loose or range(len(level.scenery.props))))
