"""One merged mesh: islands with beaches, cliffs, trees and huts."""

import itertools
from collections.abc import Iterator
from typing import Any

from ..town import props
from ..town.model import Model

# The land at each corner of the cells: sea, beach, meadow, cliff top.
CORNERS = (
    "000000000000000000",
    "000000000000000000",
    "001111110000000000",
    "001222211111100000",
    "001222222222100000",
    "001223333222110000",
    "001223333222211000",
    "001223333332221000",
    "001222333332221000",
    "001122333332221000",
    "000122222222221000",
    "000122222222111000",
    "000111122221100000",
    "000000111111000000",
    "000000000000001110",
    "000000000000001110",
    "000000000000000000",
    "000000000000000000",
)
TREES = ((3, 3), (3, 6), (10, 4), (12, 8), (5, 10), (8, 11), (6, 6), (9, 8))
HUTS = ((10, 10), (7, 7))
BOATS = ((15, 3), (2, 14))
HEIGHTS = (-0.5, 0.35, 0.8, 3.0)
STEPS = 4  # faces along a cell's side


def _height(x: float, y: float) -> float:
    column, row = min(int(x), len(CORNERS) - 2), min(int(y), len(CORNERS) - 2)
    u, v = (t * t * (3 - 2 * t) for t in (x - column, y - row))
    a, b, c, d = (HEIGHTS[int(CORNERS[row + j][column + i])] for j in (0, 1) for i in (0, 1))
    return max(0.0, (a * (1 - u) + b * u) * (1 - v) + (c * (1 - u) + d * u) * v)


def _colour(heights: list[float]) -> str:
    if max(heights) - min(heights) > 0.5:
        return "old stone"
    return (
        "water" if max(heights) == 0 else "cream" if sum(heights) / len(heights) < 0.5 else "grass"
    )


def _hut(land: Model) -> None:
    land.box((-1, 1), (-1, 1), (0.01, 1.6), "white")
    land.box((-0.3, 0.3), (-1.04, -1), (0.01, 1.2), "teal")
    with land.at(z=1.6):
        land.lathe([(0, 0), (1.3, 0), (0, 1.4)], "terracotta", 4)


def objects() -> Iterator[Any]:
    land = Model("islands")
    side = len(CORNERS) - 1
    for x, y in itertools.product(range(side), repeat=2):
        level = len({CORNERS[y + j][x + i] for i in (0, 1) for j in (0, 1)}) == 1
        steps = 1 if level else STEPS
        for i, j in itertools.product(range(steps), repeat=2):
            ring = [
                (x + (i + a) / steps, y + (j + b) / steps)
                for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))
            ]
            points = [(4 * u, 4 * v - 76, _height(u, v)) for u, v in ring]
            middle = tuple(sum(values) / 4 for values in zip(*points, strict=True))
            for a, b in itertools.pairwise([*points, points[0]]):
                land.face([a, b, middle], _colour([a[2], b[2], middle[2]]))
    for places, build in ((TREES, props.tree), (HUTS, _hut), (BOATS, props.boat)):
        for x, y in places:
            land.random.seed(0)
            with land.at(4 * x + 2, 4 * y + 2 - 76, _height(x + 0.5, y + 0.5) + 0.01, scale=0.9):
                build(land)
    yield land.to_object()
