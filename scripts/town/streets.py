"""Streets and canals, which are cut into the pavement."""

from collections.abc import Iterator, Sequence

from . import props
from .model import GROUND, HALF, Model, Point, arc, rectangle

STREET = (1.35, GROUND - 0.12, "street")  # half the width, the level and the colour
CANAL = (1.25, 0.14, "water")
KERB = 0.14

Bank = tuple[Sequence[Point], Sequence[Point]]


def tiles() -> Iterator[Model]:
    yield street("street", "straight", 2)
    lit = street("street-lamps", "straight", 0.6)
    for x, y in ((-1, 1.68), (1, -1.68)):
        with lit.at(x, y, GROUND):
            props.lamp(lit)
    yield lit
    yield gate(street("street-arch", "straight", 0.1))
    for kind, weight in (("bend", 0.25), ("fork", 0.6), ("crossing", 1.2), ("end", 0.1)):
        yield street(f"street-{kind}", kind, weight)
    yield channel(Model("canal", weight=0.5), "straight", *CANAL)
    moored = channel(Model("canal-boat", weight=0.15), "straight", *CANAL)
    with moored.at(0, 0.45, CANAL[1], turn=6):
        props.boat(moored)
    yield moored
    yield channel(Model("canal-bend", weight=0.03), "bend", *CANAL)
    yield channel(Model("canal-end", weight=0.02), "end", *CANAL)
    yield bridge()


def street(name: str, kind: str, weight: float) -> Model:
    tile = channel(Model(name, weight=weight), kind, *STREET)
    x, y = {"bend": (-0.6, 0.6), "end": (-0.5, 0)}.get(kind, (0, 0))
    with tile.at(x, y, STREET[1], 90, 0.6):
        props.flagstones(tile, 0, "cobble", 0.9 if kind in ("bend", "end") else 1.7)
    return tile


def channel(tile: Model, kind: str, half: float, level: float, colour: str) -> Model:
    """A bed with banks. Each bank is an edge with the pavement on its left, and its far corners."""

    def banks(width: float) -> list[Bank]:
        def turned(bank: Bank, turns: int) -> Bank:
            edge, rest = ([((x + y * 1j) * 1j**turns) for x, y in part] for part in bank)
            return [(p.real, p.imag) for p in edge], [(p.real, p.imag) for p in rest]

        side = [(-HALF, width), (HALF, width)], [(HALF, HALF), (-HALF, HALF)]
        corner = arc(-HALF, HALF, HALF - width, -90, 0, 4), [(-HALF, HALF)]
        around = [(-HALF, -HALF), (HALF, -HALF), (HALF, HALF)]
        return {
            "straight": [turned(side, 0), turned(side, 2)],
            "bend": [turned(corner, 0), (arc(-HALF, HALF, HALF + width, 0, -90, 10), around)],
            "fork": [turned(side, 2), turned(corner, 0), turned(corner, 3)],
            "crossing": [turned(corner, turns) for turns in range(4)],
            "end": [
                (
                    [(-HALF, width), *arc(0, 0, width, 90, -90, 8), (-HALF, -width)],
                    [*around, (-HALF, HALF)],
                )
            ],
        }[kind]

    tile.box((-HALF, HALF), (-HALF, HALF), (0, level), "old stone", colour)
    for (edge, rest), (behind, _) in zip(banks(half), banks(half + KERB), strict=True):
        ring = [*edge, *rest, edge[0]]
        tile.strip([(x, y, level) for x, y in ring], [(x, y, GROUND) for x, y in ring], "old stone")
        tile.strip([(x, y, GROUND) for x, y in edge], [(x, y, GROUND) for x, y in behind], "stone")
        tile.flat([*behind, *rest], GROUND, "pavement")
    return tile


def gate(tile: Model) -> Model:
    opening = props.arch_outline(1.38, GROUND, 3.7)
    with tile.at(turn=90):
        tile.panel(
            [(1.9, GROUND), (1.9, 4.3), (-1.9, 4.3), (-1.9, GROUND), *opening[::-1]],
            (-0.45, 0.45),
            "stone",
        )
        tile.panel(
            [*arc(0, 2.32, 1.62, 0, 180, 8), *arc(0, 2.32, 1.36, 180, 0, 8)],
            (-0.5, 0.5),
            "old stone",
        )
    tile.panel([(-0.72, 4.3), (0.72, 4.3), (0, 4.85)], (-1.96, 1.96), "terracotta")
    return tile


def bridge() -> Model:
    """A street along Y, humped over a canal along X."""
    tile = Model("canal-bridge", weight=1)
    half, level, colour = STREET
    tile.box((-HALF, HALF), (-HALF, HALF), (0, CANAL[1]), "old stone", "water")
    for turn in (0, 180):
        with tile.at(turn=turn):
            tile.prism(
                rectangle((-half, half), (CANAL[0], HALF)), CANAL[1], level, "old stone", colour
            )
            for xs in ((-HALF, -half), (half, HALF)):
                tile.box(xs, (CANAL[0], HALF), (CANAL[1], GROUND), "old stone", "pavement")

    def hump(reach: float, foot: float, rise: float) -> list[Point]:
        return [(reach * n / 4, foot + rise * (1 - (n / 4) ** 2)) for n in range(4, -5, -1)]

    under = hump(CANAL[0], 0.2, 0.55)[::-1]
    with tile.at(turn=90):
        tile.panel([*hump(1.9, level, 0.52), *under], (-half, half), colour)
        for y in (-half - 0.22, half):
            parapet = [(1.8, 0.2), *hump(1.8, 0.9, 0.5), (-1.8, 0.2), *under]
            tile.panel(parapet, (y, y + 0.22), "stone")
    return tile
