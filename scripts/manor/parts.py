"""The measures of the pack, in metres, and the parts that its pieces share."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from ..town.model import Model, Point, rectangle

HALF = 1.0  # a cell is 2 m square
STOREY = 2.2
GRANITE = ("granite", "granite", "pale granite", "dark granite")
PINE = ("pine", "pale pine", "dark pine")


def modelled(makers: Mapping[str, Callable[[Model], None]]) -> Iterator[Model]:
    for name, make in makers.items():
        make(piece := Model(name))
        yield piece


def both_faces(piece: Model) -> Iterator[None]:
    """Repeats a loop's body half a turn round."""
    for turn in (0, 180):
        with piece.at(turn=turn):
            yield


def stone(piece: Model, xs: Point, zs: Point, ys: Point, colour: str) -> None:
    """A bevelled stone that stands out of a wall, from the first Y to the second."""
    rings = []
    for inset, y in zip((0.008, 0.035), ys, strict=True):
        ring = rectangle((xs[0] + inset, xs[1] - inset), (zs[0] + inset, zs[1] - inset))
        rings.append([(x, y, z) for x, z in (*ring, ring[0])])
    piece.strip(rings[0], rings[1], colour)
    piece.face(rings[1][:-1], colour)


def beam(piece: Model, start: Point, end: Point, width: float, ys: Point, colour: str) -> None:
    """Between two points in X and Z."""
    scale = width / 2 / math.dist(start, end)
    x, z = (start[1] - end[1]) * scale, (end[0] - start[0]) * scale
    corners = ((start, -1), (end, -1), (end, 1), (start, 1))
    piece.panel([(at[0] + side * x, at[1] + side * z) for at, side in corners], ys, colour)


def legs(piece: Model, reach: Sequence[float], width: float, height: float, colour: str) -> None:
    for x in (-reach[0], reach[0] - width):
        for y in (-reach[1], reach[1] - width):
            piece.box((x, x + width), (y, y + width), (0, height), colour)
