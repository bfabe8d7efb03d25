"""Plots of more than one cell. Their outline runs through the middles of tiles.

A tile is an `edge` with the plot towards +Y, a `corner`, or an inner corner: a `nook`.
An offset is a distance outwards from the tile's middle.
"""

import math
from collections.abc import Generator, Sequence
from itertools import pairwise

from .model import HALF, Model, Point


def outline(kind: str, offset: float) -> list[Point]:
    return {
        "edge": [(-HALF, -offset), (HALF, -offset)],
        "corner": [(-HALF, -offset), (offset, -offset), (offset, HALF)],
        "nook": [(offset, -HALF), (offset, -offset), (HALF, -offset)],
    }[kind]  # pyright: ignore


def walls(kind: str, offset: float) -> list[Point]:
    """The rest of the plot's plan, along the walls of the cell."""
    ends = outline(kind, offset)
    between = (
        [(HALF, HALF)] * (kind != "corner") + [(-HALF, HALF)] + [(-HALF, -HALF)] * (kind == "nook")
    )
    return [ends[-1], *between, ends[0]]


def sweep(tile: Model, kind: str, profile: Sequence[Point], colour: str) -> None:
    """Draw (offset, z) points along the outline. They run upwards on the outside."""
    rings = [[(x, y, z) for x, y in outline(kind, offset)] for offset, z in profile]
    for lower, upper in pairwise(rings):
        tile.strip(lower, upper, colour)


def band(tile: Model, kind: str, offset: float, depth: float, zs: Point, colour: str) -> None:
    profile = [(offset, zs[0]), (offset + depth, zs[0]), (offset + depth, zs[1]), (offset, zs[1])]
    sweep(tile, kind, profile, colour)


def inside(tile: Model, kind: str, offset: float, zs: Point, colour: str) -> None:
    """A floor and the faces towards the rest of the plot, so that its sides read as solid."""
    plan = walls(kind, offset)
    tile.strip([(x, y, zs[0]) for x, y in plan], [(x, y, zs[1]) for x, y in plan], colour)
    tile.flat([*outline(kind, offset), *plan[1:-1]][::-1], zs[0], colour)


def fronts(tile: Model, kind: str, offset: float) -> Generator[float]:
    """The length of each front, with the tile's origin at its middle and -Y facing out."""
    for (x0, y0), (x1, y1) in pairwise(outline(kind, offset)):
        with tile.at((x0 + x1) / 2, (y0 + y1) / 2, turn=math.degrees(math.atan2(y1 - y0, x1 - x0))):
            yield math.hypot(x1 - x0, y1 - y0)
