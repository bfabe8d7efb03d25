"""A kit of hexagons, 4 m across: sea, coasts, tracks and what stands on the land."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from ..town import props
from ..town.model import HALF, Model, Point

SEA, LAND, TRACK = 0.4, 0.85, 0.72
TRACK_HALF = 0.42
Maker = Callable[[Model], None]


def corner(number: float) -> complex:
    """Side 0 faces +X, between the corners 0 and 1."""
    return cmath.rect(2 * HALF / math.sqrt(3), math.radians(60 * number - 30))


def plan(points: Sequence[complex]) -> list[Point]:
    return [(point.real, point.imag) for point in points]


def curve(start: complex, pull: complex, end: complex) -> list[complex]:
    steps = (step / 6 for step in range(7))
    return [(1 - t) ** 2 * start + 2 * t * (1 - t) * pull + t * t * end for t in steps]


HEXAGON = plan([corner(number) for number in range(6)])


def sea(tile: Model) -> None:
    tile.prism(HEXAGON, 0, SEA, "water")


def land(tile: Model) -> None:
    tile.prism(HEXAGON, 0, LAND, "wood", "grass")


def coast(corners: int, tile: Model) -> None:
    """So many corners in a row are land."""
    last, inland = corners - 1, corner((corners - 1) / 2) / abs(corner(0))
    rim = [corner(number) for number in range(corners)]

    def shore(share: float, z: float) -> list[Point]:
        ends = [corner(a) + share * (corner(b) - corner(a)) for a, b in ((last, corners), (0, -1))]
        pull = inland * (0.55 * (3 - corners) + 0.7 - 2.2 * share)
        return [(x, y, z) for x, y in plan(curve(ends[0], pull, ends[1]))]

    lines = [shore(*pair) for pair in ((0.25, LAND), (0.33, 0.6), (0.56, SEA), (0.72, SEA))]
    tile.face([*((x, y, LAND) for x, y in plan(rim)), *lines[0]], "grass")
    for (upper, lower), colour in zip(pairwise(lines), ("leaf", "sand", "shallows"), strict=True):
        tile.strip(lower, upper, colour)
    wet = [(x, y, SEA) for x, y in plan([corner(number) for number in range(corners, 6)])]
    tile.face([*lines[-1][::-1], *wet], "water")
    top = [*((x, y, LAND) for x, y in plan(rim)), *(line[0] for line in lines), *wet]
    top += [*(line[-1] for line in lines[::-1]), top[0]]
    tile.strip([(x, y, 0) for x, y, _ in top], top, "wood")
    tile.flat(HEXAGON[::-1], 0, "wood")


def track(sides: Sequence[int], tile: Model) -> None:
    """It is sunk into the land, between banks that run from each exit to the next."""
    tile.prism(HEXAGON, 0, TRACK, "wood", "sand")
    for first, second in zip(sides, [*sides[1:], sides[0] + 6], strict=True):
        out, back = (cmath.rect(1, math.radians(60 * side)) for side in (first, second))
        start, end = out * (HALF + 1j * TRACK_HALF), back * (HALF - 1j * TRACK_HALF)
        aside = cmath.rect(TRACK_HALF, math.radians(30 * (first + second)))
        bank = curve(end, aside / math.sin(math.radians(30 * min(second - first, 4))), start)
        if len(sides) == 1:
            bank = [end, *(cmath.rect(0.75, -math.radians(a)) for a in range(45, 316, 45)), start]
        rim = [corner(number) for number in range(first + 1, second + 1)]
        tile.prism(plan([*rim, *bank]), TRACK, LAND, "leaf", "grass")


def cottage(tile: Model, roof: str = "terracotta") -> None:
    tile.box((-0.5, 0.5), (-0.6, 0.6), (0, 0.65), "white")
    tile.panel([(-0.64, 0.6), (0.64, 0.6), (0, 1.25)], (-0.72, 0.72), roof)
    tile.box((0.45, 0.52), (-0.13, 0.13), (0, 0.45), "wood")
    tile.box((-0.35, -0.15), (0.2, 0.4), (0.8, 1.35), "brick")
    for y in (-0.45, 0.27):
        tile.box((-0.52, 0.52), (y, y + 0.18), (0.26, 0.46), "glass")


def hamlet(tile: Model) -> None:
    for turn, roof in ((-75, "terracotta"), (0, "slate"), (75, "terracotta")):
        with tile.at(turn=turn), tile.at(x=-1.3, scale=0.78):
            cottage(tile, roof)


def fir(tile: Model) -> None:
    tile.lathe([(0.09, 0), (0.09, 0.35)], "wood", 5)
    for z, radius in ((0.3, 0.5), (0.75, 0.38), (1.15, 0.26)):
        tile.lathe([(0, z), (radius, z), (0, z + 0.75)], "dark leaf", 6)


def scattered(count: int, thing: Maker, size: float, tile: Model) -> None:
    for number in range(count):
        place = cmath.rect(1.35 * math.sqrt((number + 0.3) / count), 2.4 * number)
        with tile.at(place.real, place.imag, scale=size * tile.random.uniform(0.8, 1.15)):
            thing(tile)


def field(tile: Model) -> None:
    for row in range(-3, 4):
        y, reach = 0.46 * row, 1.55 - 0.3 * max(abs(row) - 1.5, 0)
        tile.box((-reach, reach), (y - 0.17, y + 0.17), (0, 0.14), "wood", "ochre")


def peak(tile: Model) -> None:
    for x, y, size in ((0.2, 0.15, 1), (-0.8, -0.5, 0.55), (0.5, -0.95, 0.4)):
        with tile.at(x, y, turn=40 * x, scale=size):
            tile.lathe([(1.35, 0), (0.85, 0.9), (0.36, 1.7)], "old stone", 7)
            tile.lathe([(0.36, 1.7), (0, 2.3)], "white" if size == 1 else "old stone", 7)


def lighthouse(tile: Model) -> None:
    for band in range(4):
        profile = [(0.5 - 0.05 * n, 0.42 * n) for n in (band, band + 1)]
        tile.lathe(profile, ("white", "red")[band % 2])
    tile.lathe([(0.3, 1.68), (0.42, 1.72), (0.2, 1.76), (0.2, 2)], "light")
    tile.lathe([(0, 2), (0.34, 2), (0, 2.3)], "red")


def boat(tile: Model) -> None:
    with tile.at(z=SEA - LAND):
        hull = [(-0.7, -0.28), (0.4, -0.3), (0.95, 0), (0.4, 0.3), (-0.7, 0.28)]
        tile.prism(hull, 0, 0.22, "red", "wood")
        tile.box((0.1, 0.16), (-0.03, 0.03), (0.2, 1.5), "wood")
        tile.panel([(-0.65, 0.4), (0.08, 0.35), (0.08, 1.45)], (-0.015, 0.015), "white")


def objects() -> Iterator[Any]:
    trees = partial(scattered, 4, lambda tile: props.tree(tile, "leaf"), 0.55)
    tiles: dict[str, tuple[float, Maker, Maker | None]] = {
        "sea": (1, sea, None),
        "sea-boat": (0.03, sea, boat),
        **{f"coast-{n}": (0.5, partial(coast, n), None) for n in range(1, 6)},
        "meadow": (4, land, None),
        "firs": (5, land, partial(scattered, 7, fir, 0.9)),
        "trees": (3, land, trees),
        "field": (2, land, field),
        "peak": (2, land, peak),
        "lighthouse": (0.15, land, lighthouse),
        "track": (3, partial(track, (0, 3)), None),
        "track-bend": (4, partial(track, (0, 2)), None),
        "track-fork": (1.5, partial(track, (0, 2, 4)), None),
        "hamlet": (30, partial(track, (0,)), hamlet),
    }
    for number, (name, (weight, ground, thing)) in enumerate(tiles.items()):
        tags = {"tags": "rim"} if ground is sea else {}
        ground(tile := Model(name, weight=weight, **tags))
        if thing:
            with tile.at(z=LAND):
                thing(tile)
        item = tile.to_object()
        item.location = (5 * (number % 6), -5 * (number // 6), 0)
        yield item
