"""What a level from a pack holds besides its cells: the pieces of each tile, and its props.

Lengths are in cell widths, from the middle of a cell at the height of the lowest plain ground.
Turns are anticlockwise twelfths of a circle, which suit squares and hexagons alike.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .rules import Indexes

TURNS = 12
WAYS = tuple(
    (round(math.cos(angle), 15), round(math.sin(angle), 15))
    for angle in (2 * math.pi * turn / TURNS for turn in range(TURNS))
)
TURN_MATRICES = np.array([[(cos, -sin), (sin, cos)] for cos, sin in WAYS]) + 0.0
SPOTS = 12  # along each side of a footing's map
ROW = math.sqrt(3) / 2  # between rows of hexagons
LAYOUTS = ("loose", "afloat", "middle", "rows", "kerb", "fence", "rim", "wall", "centre")


class Placement(NamedTuple):
    """Where a piece's own origin goes, after it is turned about it. It may name a slot instead."""

    piece: str
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    turn: int = 0

    def moved(self, turn: int = 0, x: float = 0, y: float = 0, z: float = 0) -> "Placement":
        """Turned about the middle of the cell, and then shifted."""
        u, v = turned(self.x, self.y, turn)
        place = (round(value, 6) + 0.0 for value in (u + x, v + y, self.z + z))
        return Placement(self.piece, *place, (self.turn + turn) % TURNS)  # pyright: ignore


Parts = tuple[Placement, ...]


class Slot(NamedTuple):
    """A place in a tile that any of its `options` can fill, such as a wall with or without a torch.

    The first is the plainest, and options may hold earlier slots. A `joint` stands for the end of a
    wall, which runs away from it along its X. It is filled where walls end or meet at an angle.
    """

    name: str
    options: tuple[Parts, ...]
    weights: tuple[float, ...]
    joint: bool = False


class Footing(NamedTuple):
    """Where props can stand on a tile: a bit for each spot of level land, and of open water.

    The spots are those of the tile before its `turn`, row by row, over `spot_extent`.
    Indoors, furniture keeps `margins` from the four sides, and `walls` has a bit for each wall.
    """

    land: int = 0
    land_z: float = 0.0
    water: int = 0
    water_z: float = 0.0
    turn: int = 0
    margins: tuple[float, ...] = ()
    walls: int = 0


class Prop(NamedTuple):
    """A piece, or a stack of them, about the middle of its bounds, with its front towards -Y.

    `outline` is how far it reaches in each of the WAYS, and `foot` how far its lowest part does.
    """

    name: str
    parts: tuple[Placement, ...]
    outline: tuple[float, ...]
    foot: tuple[float, ...]
    height: float


class Scatter(NamedTuple):
    """Some of these props, `amount` to a cell on average, in one of the LAYOUTS.

    loose   anywhere on land          afloat  anywhere on water
    middle  facing a marked side      rows    in rows, as crops stand
    kerb    beside a marked side      fence   along each marked side
    rim     with its back, or a long flank, to a marked side
    wall    with its back to a wall   centre  in the middle of a floor that has no walls
    """

    props: Indexes
    amount: float
    layout: str = "loose"


class PlacedProp(NamedTuple):
    prop: int
    x: float
    y: float
    z: float
    turn: int


class Slab(NamedTuple):
    """Plain ground or a post, for a pack that has none: a cell's shape, from height 0 down."""

    name: str
    thickness: float
    colour: tuple[float, ...]
    width: float = 1.0


@dataclass(frozen=True, eq=False)
class Scenery:
    """A cell has so many `sides`, and is `width` of the pack's units wide.

    `tiles` and `footings` have one entry for each variant. By cell, `zones` has the number of
    its group of scatters, `marked` a bit for each side that they heed, and `placed` its props.
    Those belong to the variant in `under`. A cell that now holds another is scattered anew.
    A cell's number in `dice` settles how its slots are filled.
    """

    width: float
    sides: int
    tiles: tuple[tuple[Placement, ...], ...]
    footings: tuple[Footing, ...]
    props: tuple[Prop, ...] = ()
    slabs: tuple[Slab, ...] = ()
    groups: tuple[tuple[Scatter, ...], ...] = ((),)
    zones: Indexes = ()
    marked: Indexes = ()
    placed: tuple[tuple[PlacedProp, ...], ...] = ()
    under: Indexes = ()
    slots: tuple[Slot, ...] = ()
    dice: Indexes = ()

    @cached_property
    def slot(self) -> Mapping[str, Slot]:
        return {slot.name: slot for slot in self.slots}

    @cached_property
    def pieces(self) -> list[str]:
        """All that a level may come to place."""
        return sorted(pieces_in((*self.tiles, *(prop.parts for prop in self.props)), self.slots))

    def plainest(self, parts: Iterable[Placement]) -> Iterator[Placement]:
        """With each slot's first option in its place, and no joints."""
        for part in parts:
            if (slot := self.slot.get(part.piece)) is None:
                yield part
            elif not slot.joint:
                yield from self.plainest(within(part, slot.options[0]))


def within(frame: Placement, parts: Iterable[Placement]) -> Parts:
    """Parts that are given about the origin of a placement, as they stand in the cell."""
    return tuple(part.moved(frame.turn, frame.x, frame.y, frame.z) for part in parts)


def pieces_in(wholes: Iterable[Parts], slots: Iterable[Slot]) -> set[str]:
    """All that these may come to place, however their slots are filled."""
    found = {part.piece for parts in wholes for part in parts}
    for slot in reversed(list(slots)):
        if slot.name in found:
            found.remove(slot.name)
            found.update(part.piece for option in slot.options for part in option)
    return found


def turned(x: float, y: float, turn: int) -> tuple[float, float]:
    cos, sin = WAYS[turn % TURNS]
    return x * cos - y * sin, x * sin + y * cos


def spot_extent(sides: int) -> float:
    """The side of the square round a cell that a footing's map covers."""
    return 1.0 if sides == 4 else 1 / ROW


def middles(x: Any, y: Any, sides: int) -> NDArray[np.float64]:
    """The middles of these cells. Each odd row of hexagons lies half a cell to the right."""
    x, y = np.asarray(x, np.float64), np.asarray(y, np.float64)
    return np.stack([x, y] if sides == 4 else [x + y % 2 / 2, y * ROW], axis=-1)


def slab_corners(slab: Slab, sides: int) -> tuple[list[tuple[float, ...]], list[list[int]]]:
    """Its points, and its faces as their numbers."""
    radius = slab.width / 2 / math.cos(math.pi / sides)
    angles = [(2 * side - 1) * math.pi / sides for side in range(sides)]
    plan = [(round(radius * math.cos(a), 9), round(radius * math.sin(a), 9)) for a in angles]
    points = [(x, y, z) for z in (0.0, -slab.thickness) for x, y in plan]
    walls = [[n, n + sides, (n + 1) % sides + sides, (n + 1) % sides] for n in range(sides)]
    return points, [list(range(sides)), list(range(2 * sides - 1, sides - 1, -1)), *walls]
