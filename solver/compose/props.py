"""Places props and furniture without collisions. A cell's own depend on the seed and the cell."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache, partial, reduce
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from ..model.endless import Place, coordinates, part_of, place_bits, place_seed
from ..model.grid import Box
from ..model.problem import VOID, Level
from ..model.random import Random
from ..model.scenery import (
    ROW,
    SPOTS,
    TURNS,
    WAYS,
    Footing,
    PlacedProp,
    Prop,
    Scatter,
    Scenery,
    spot_extent,
    turned,
)
from ..play.paths import paths_of
from .cell_layer import OUTSIDE, CellLayer
from .furniture_placement import PASSAGE, centre_spots, is_central, keeps_margins, wall_spots
from .path_props import props_in_the_way
from .prop_families import with_zones
from .prop_paint import prop_paint
from .prop_placement import TOUCH, Spot, facing_spots, loose_spots, row_spots, uniform

SLACK = 0.94  # of an outline must be over free ground
UNDER = 0.3  # a prop up to this share of another's height may stand under its crown
# In the order of their placing. Any other layout is in the stage 0.
STAGES, STAGE_OF = (2, 0, 1), {"centre": 2, "loose": 1, "afloat": 1}
# In a world, a cell's props depend on cells this far away: one more for each of four rounds in each
# stage, and then the ground under a crown. It is even, as rows of hexagons need.
HALO = 4 * len(STAGES) + 2
DIE = np.uint64(10_000)
Points = tuple[tuple[float, float], ...]


class CellProps(NamedTuple):
    """A cell's props, and the random number that chooses the options of its tile's slots."""

    props: Sequence[PlacedProp]
    die: int


def cell_props(level: Level, cells: Sequence[int]) -> dict[int, CellProps]:
    dice = level.scenery.dice if level.scenery else ()
    own = zip(cells, props_of(level, cells), strict=True)
    return {cell: CellProps(props, dice[cell] if dice else 0) for cell, props in own}


def scatter_props(level: Level, kept: Mapping[int, CellProps]) -> Scenery:
    """Place props in every cell but those that are `kept`, and return the new scenery.

    A crown may reach over the next cell. Buildings and fences are placed before all that is loose.
    """
    assert level.scenery
    count = level.cells.size
    old = [[*kept[cell].props] if cell in kept else [] for cell in range(count)]
    scatterer = Scatterer(level, old, True)
    cells = [cell for cell in range(count) if cell not in kept]
    for stage in STAGES:
        for cell in cells:
            scatterer.fill(cell, scatterer.placed[cell], stage)
    placed = tuple(map(tuple, scatterer.placed))
    rolls = (Random(level.problem.seed).many(count * bool(level.scenery.slots)) % DIE).tolist()
    dice = tuple(kept[cell].die if cell in kept else roll for cell, roll in enumerate(rolls))
    return replace(level.scenery, placed=placed, under=tuple(scatterer.held), dice=dice)


def scatter_in_world(level: Level, area: Box) -> Scenery:
    """Return the scenery of an area of a world. The level has that area, and HALO cells round it.

    Each stage takes four rounds, of cells that do not touch, and each round covers one ring less.
    So every area that holds a cell gives it the same props, which keep clear of those next door.
    """
    assert level.scenery
    scenery, whole = level.scenery, area.grown(HALO, HALO, 0)
    (x, y), numbers = coordinates(whole), np.arange(level.cells.size).reshape(level.cells.shape[1:])
    scatterer = Scatterer(level, [[] for _ in numbers.flat], True, whole.low[:2])
    rounds = list(product(STAGES, range(4)))
    for left, (stage, number) in zip(reversed(range(len(rounds))), rounds, strict=True):
        cells = part_of(
            np.where(x % 2 + y % 2 * 2 == number, numbers, -1), whole, area.grown(left, left, 0)
        )
        for cell in cells[cells >= 0].tolist():
            scatterer.fill(cell, scatterer.placed[cell], stage)
    inside = part_of(numbers, whole, area).ravel().tolist()
    zones, marked, under = (
        tuple(own[cell] for cell in inside)
        for own in (scenery.zones, scenery.marked, scatterer.held)
    )
    dice = (place_bits(level.problem.seed, *coordinates(area)) % DIE).ravel().tolist()
    return replace(
        with_zones(scenery, [scenery.groups[zone] for zone in zones], marked),
        placed=tuple(tuple(scatterer.placed[cell]) for cell in inside),
        under=under,
        dice=tuple(dice if scenery.slots else ()),
    )


def with_locked_props(level: Level, earlier: Level) -> Level:
    """Return the level with the props that its locked cells had in the earlier one."""
    old, new, width = earlier.scenery, level.scenery, level.size[0]
    if not (old and new and old.props == new.props and earlier.size == level.size):
        return level
    locks = (mark for mark in level.problem.marks if mark.kind == "lock")
    cells = sorted({y * width + x for mark in locks for x, y, _ in mark.cells})
    return replace(level, scenery=scatter_props(level, cell_props(earlier, cells)))


def props_of(level: Level, cells: Iterable[int]) -> Iterator[Sequence[PlacedProp]]:
    """Yield each cell's current props: with those painted, and none on a path or banned there.

    A cell whose tile has changed gets new props. They stay inside it, so no other cell changes.
    """
    assert level.scenery
    scenery, scatterer = level.scenery, Scatterer(level, level.scenery.placed, False)
    in_the_way = props_in_the_way(level, scatterer.path)
    painted = prop_paint(level)
    for cell in cells:
        if not scenery.placed or cell in scatterer.path:
            yield ()
            continue
        if scenery.under[cell] == scatterer.held[cell]:
            banned = scatterer.banned(cell)
            own = [item for item in scenery.placed[cell] if item.prop not in banned]
        else:
            own = reduce(partial(scatterer.fill, cell), STAGES, [])
        for number, scatter in enumerate(painted.get(cell, ())):
            own = scatterer.paint(cell, own, scatter, number) if scatter.amount else []
        yield [item for item in own if (cell, item.prop) not in in_the_way]


def current_scenery(level: Level) -> Scenery:
    """The scenery with its stored props brought up to date with the cells."""
    assert level.scenery
    placed = tuple(map(tuple, props_of(level, range(level.cells.size))))
    return replace(level.scenery, placed=placed, under=tuple(level.cells.ravel().tolist()))


def prop_edits(level: Level) -> set[tuple[int, object]]:
    """Pairs of a cell and what paint or a path does to its props. They change if the props do."""
    if not level.scenery:
        return set()
    painted = tuple(c for c in level.problem.constraints if c.painted and c.kind == "ban")
    problem = replace(level.problem, constraints=painted)
    scatterer = Scatterer(replace(level, problem=problem), (), False)
    cells = {y * level.size[0] + x for constraint in painted for x, y, _ in constraint.cells}
    banned = {(cell, number) for cell in cells for number in scatterer.banned(cell)}
    banned |= props_in_the_way(level, scatterer.path)
    strokes = {(cell, tuple(own)) for cell, own in prop_paint(level).items()}
    return {*banned, *strokes, *((cell, -1) for cell in scatterer.path)}


def path_cells(level: Level) -> set[int]:
    width = level.size[0]
    cells = (c for path in paths_of(level) for c in (path.start, *(m.target for m in path.moves)))
    return {y * width + x for x, y, _ in cells}


class Scatterer:
    """Places props clear of those already `placed`. With `reaching`, they may overhang a cell.

    In a world, `first` is the world cell at which the level begins.
    """

    def __init__(
        self,
        level: Level,
        placed: Sequence[Sequence[PlacedProp]],
        reaching: bool,
        first: Place | None = None,
    ) -> None:
        assert level.scenery
        self.first = first
        self.scenery, self.problem, self.reaching = level.scenery, level.problem, reaching
        self.layout = CellLayer(level.size[0], level.size[1], self.scenery.sides)
        self.held: list[int] = level.cells.ravel().tolist()
        self.placed: Sequence = placed
        self.path = path_cells(level)
        self._banned, self._unwanted = self._exclusions(("ban",)), self._exclusions(("only", "pin"))
        counted = {i for count in self.problem.counts for i in count.variants}
        self._counted = self._props_among(counted)
        self._extent, self._step = spot_extent(self.scenery.sides), TURNS // self.scenery.sides

    def banned(self, cell: int) -> Collection[int]:
        return {number for where, props in self._banned if where[cell] for number in props}

    def fill(self, cell: int, found: list[PlacedProp], stage: int) -> list[PlacedProp]:
        """Add the cell's props of one of the STAGES to `found`, and return that list."""
        scenery, footing = self.scenery, self._footing(cell)
        group = scenery.groups[scenery.zones[cell]] if scenery.zones else ()
        if self.held[cell] == VOID or cell in self.path or not (footing.land or footing.water):
            return found
        barred = {*self.banned(cell), *self._counted}
        # To ask for a room is to ask for its furniture too.
        unwanted = () if footing.margins else self._unwanted
        barred.update(number for where, props in unwanted if where[cell] for number in props)
        y, x = divmod(cell, self.layout.width)
        seed = self.problem.seed ^ (y << 40 | x << 8 | stage)
        if self.first:
            seed = place_seed(self.problem.seed, self.first[0] + x, self.first[1] + y, stage)
        random = Random(Random(seed).next())
        for scatter in (own for own in group if STAGE_OF.get(own.layout, 0) == stage):
            for _ in range(int(scatter.amount + uniform(random))):
                number = scatter.props[random.below(len(scatter.props))]
                if number in barred:
                    continue
                for spots in self._spots(cell, scatter.layout, scenery.props[number], random):
                    tries = (self._try_spot(cell, number, s, scatter.layout, found) for s in spots)
                    found += islice(filter(None, tries), 1)
        return found

    def paint(
        self, cell: int, found: list[PlacedProp], scatter: Scatter, stroke: int
    ) -> list[PlacedProp]:
        """Add the props of a cell's `stroke`th stroke to `found`, and return that list.

        A saved level holds them already, so a prop that stands on one of its spots is not repeated.
        """
        footing, barred = self._footing(cell), {*self.banned(cell), *self._counted}
        layout = "wall" if footing.walls else "loose" if footing.land else "afloat"
        props = [n for n in scatter.props if (n in self._floating) == (layout == "afloat")]
        y, x = divmod(cell, self.layout.width)
        random = Random(Random(self.problem.seed ^ (y << 40 | x << 8) ^ ~stroke << 56).next())
        for _ in range(int(scatter.amount + uniform(random)) if props else 0):
            number = props[random.below(len(props))]
            spots = self._spots(cell, layout, self.scenery.props[number], random)[0]
            places = {(number, round(u, 4), round(v, 4)) for u, v, _ in spots}
            if number not in barred and places.isdisjoint(item[:3] for item in found):
                tries = (self._try_spot(cell, number, spot, layout, found) for spot in spots)
                found += islice(filter(None, tries), 1)
        return found

    @cached_property
    def _floating(self) -> set[int]:
        return self._props_among(self.problem.tags.get("afloat", ()))

    def _spots(self, cell: int, layout: str, prop: Prop, random: Random) -> list[list[Spot]]:
        """For each copy of a prop in this layout, the spots to try."""
        step, footing = self._step, self._footing(cell)
        marked = [n * step for n in range(self.layout.sides) if self.scenery.marked[cell] >> n & 1]
        ways = marked or list(range(0, TURNS, step))
        first = random.below(len(ways))
        if layout == "wall":
            return [wall_spots(prop, footing, random)]
        if layout == "centre":
            return [centre_spots(footing, ways[first])]
        if layout == "rows":
            return row_spots(prop)
        if layout in ("loose", "afloat"):
            return [loose_spots(prop.foot if self.reaching else prop.outline, step, random)]
        return facing_spots(layout, prop, ways, first, bool(marked))

    def _footing(self, cell: int) -> Footing:
        return self.scenery.footings[self.held[cell]]

    def _try_spot(
        self, cell: int, number: int, spot: Spot, layout: str, own: list[PlacedProp]
    ) -> PlacedProp | None:
        """Place a prop at a spot, or return None if the ground is not free or it collides."""
        prop, footing = self.scenery.props[number], self._footing(cell)
        x, y, turn, afloat = *spot[:2], spot[2] % TURNS, layout == "afloat"
        height = footing.water_z if afloat else footing.land_z
        slack = 0.8 if layout == "fence" else SLACK
        # A building that fills its cell may have a doorstep in the next.
        foot = _corners(prop.foot, turn, 0.78 if layout == "middle" and self.reaching else slack)
        roomy = layout == "centre" and self.reaching
        if footing.margins and not (roomy or keeps_margins(prop, footing, x, y, turn)):
            return None
        for u, v in () if footing.margins else ((0, 0), *foot):
            if not (self._is_inside(x + u, y + v) and self._is_free(cell, x + u, y + v, afloat)):
                return None
        for u, v in _corners(prop.outline, turn, slack):
            other, u, v = self._locate(cell, x + u, y + v)
            if other != cell and (not self.reaching or other in self.path):
                return None
            if not (other == OUTSIDE or roomy or self._is_clear(other, u, v, height, afloat)):
                return None
        item = PlacedProp(number, round(x, 4) + 0.0, round(y, 4) + 0.0, height, turn)
        return None if self._collides(cell, item, own, layout == "fence") else item

    def _is_inside(self, x: float, y: float) -> bool:
        if self.layout.sides == 4:
            return abs(x) <= 0.52 and abs(y) <= 0.52
        return abs(x) <= 0.52 and abs(x) / 2 + abs(y) * ROW <= 0.52

    def _locate(self, cell: int, x: float, y: float) -> tuple[int, float, float]:
        """Find the cell that holds a point, and the point relative to that cell's middle."""
        while cell != OUTSIDE and not self._is_inside(x, y):
            side = max(range(self.layout.sides), key=lambda n: turned(x, y, -n * self._step)[0])
            cell, (u, v) = self.layout.neighbours(cell)[side], WAYS[side * self._step]
            x, y = x - u, y - v
        return cell, x, y

    def _is_free(self, cell: int, x: float, y: float, afloat: bool) -> bool:
        footing = self._footing(cell)
        x, y = turned(x, y, -footing.turn) if footing.turn else (x, y)
        column = min(SPOTS - 1, max(0, int((x / self._extent + 0.5) * SPOTS)))
        row = min(SPOTS - 1, max(0, int((y / self._extent + 0.5) * SPOTS)))
        return bool((footing.water if afloat else footing.land) >> (row * SPOTS + column) & 1)

    def _is_clear(self, cell: int, x: float, y: float, height: float, afloat: bool) -> bool:
        footing = self._footing(cell)
        return self._is_free(cell, x, y, afloat) and (afloat or footing.land_z <= height + TOUCH)

    def _collides(self, cell: int, item: PlacedProp, own: list[PlacedProp], fence: bool) -> bool:
        """Test a prop against those in this cell and the cells around, by separating axes."""
        props, (x, y) = self.scenery.props, self.layout.middle(cell)
        prop, central = props[item.prop], is_central(self._footing(cell), item)
        for place in (cell, *self.layout.touching(cell)):
            u, v = self.layout.middle(place)
            u, v = round(u - x, 9), round(v - y, 9)  # the same, wherever the cell lies
            for other in own if place == cell else self.placed[place]:
                dx, dy = u + other.x - item.x, v + other.y - item.y
                theirs = props[other.prop]
                roomy = central or is_central(self._footing(place), other)
                gap = PASSAGE * (place != cell and roomy)
                if math.hypot(dx, dy) - gap >= 1.04 * (max(prop.outline) + max(theirs.outline)):
                    continue
                if fence and other.prop == item.prop:  # they meet at their posts
                    continue
                if other.z >= item.z + prop.height or item.z >= other.z + theirs.height:
                    continue
                first = _outline(prop, item, theirs, other)
                second = _outline(theirs, other, prop, item)
                if not any(
                    dx * cos + dy * sin + TOUCH - gap
                    >= first[(n - item.turn) % TURNS] + second[(n + 6 - other.turn) % TURNS]
                    for n, (cos, sin) in enumerate(WAYS)
                ):
                    return True
        return False

    def _exclusions(self, kinds: Sequence[str]) -> list[tuple[np.ndarray, set[int]]]:
        """For each constraint of these kinds: its cells, and the props that it keeps out."""
        locks = {mark.label for mark in self.problem.marks if mark.kind == "lock"}
        found = []
        for constraint in self.problem.constraints:
            if constraint.kind in kinds and constraint.label not in locks:
                props = self._props_among(constraint.variants)
                if constraint.kind != "ban":
                    props = set(range(len(self.scenery.props))) - props
                if props:
                    where = np.zeros(self.problem.grid.shape, bool)
                    where[constraint.index] = True
                    found.append((where.ravel(), props))
        return found

    def _props_among(self, variants: Iterable[int]) -> set[int]:
        """The props that these variants name. Users ask for a prop by a tile of its name."""
        names = {self.problem.variants[index].name for index in variants}
        return {number for number, prop in enumerate(self.scenery.props) if prop.name in names}


def _outline(prop: Prop, item: PlacedProp, other: Prop, beside: PlacedProp) -> Sequence[float]:
    """The outline that counts for a collision: only the foot, if the other fits underneath."""
    return prop.foot if beside.z + other.height <= item.z + UNDER * prop.height else prop.outline


@lru_cache(maxsize=8192)
def _corners(reach: tuple[float, ...], turn: int, scale: float) -> Points:
    """The corners of the polygon that reaches so far in each of the WAYS."""
    found = {}
    for n, (first, second) in enumerate(zip(reach, (*reach[1:], reach[0]), strict=True)):
        x, y = turned(first, 2 * (second - first * ROW), n + turn)
        found[round(x, 2), round(y, 2)] = scale * x, scale * y
    return tuple(found.values())
