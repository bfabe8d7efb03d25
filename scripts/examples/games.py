"""An object for each character of crypt.lvl, grove.lvl and cliffs.lvl. A cell is a 2 m cube."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import bpy

from ..town import props
from ..town.model import Model, arc

WHOLE = (-1, 1)
FLOOR = 0.25
Maker = Callable[[Model], None]


def objects(makers: Mapping[str, tuple[str, Maker]]) -> Iterator[Any]:
    for number, (letter, (name, make)) in enumerate(makers.items()):
        make(model := Model(name, tile=letter))
        item = model.to_object() if model.faces else bpy.data.objects.new(name, None)
        item["tilewright_tile"], item.location = letter, (3 * number, -6, 0)
        yield item


def on(ground: Maker, thing: Maker, scale: float = 1) -> Maker:
    def make(tile: Model) -> None:
        ground(tile)
        with tile.at(z=FLOOR, scale=scale):
            thing(tile)

    return make


def flagged(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, FLOOR - 0.03), "street")
    for x, y in itertools.product((-0.96, 0.04), repeat=2):
        tile.box((x, x + 0.92), (y, y + 0.92), (0.1, FLOOR), "pavement" if x == y else "flagstone")


def lawn(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, FLOOR), "wood", "grass")


def pool(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, FLOOR / 2), "water")


def masonry(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, 1.1), "slate")
    tile.lathe([(1, 1.1), (0.9, 1.2), (0, 1.2)], "old stone", 4)


def pillar(tile: Model) -> None:
    tile.lathe(
        [(0.55, 0), (0.55, 0.2), (0.36, 0.25), (0.32, 1.45), (0.5, 1.55), (0.5, 1.7), (0, 1.7)],
        "stone",
    )


def brazier(tile: Model) -> None:
    tile.lathe([(0.3, 0), (0.1, 0.15), (0.1, 0.55), (0.5, 0.85), (0, 0.85)], "iron", 6)
    tile.lathe([(0.36, 0.85), (0.3, 1.1), (0, 1.55)], "ochre", 5)


def chest(tile: Model) -> None:
    tile.box((-0.6, 0.6), (-0.4, 0.4), (0, 0.5), "wood")
    with tile.at(turn=90):
        tile.panel(arc(0, 0.5, 0.4, 0, 180), (-0.6, 0.6), "red")
    tile.box((-0.1, 0.1), (-0.45, 0.45), (0.35, 0.6), "ochre")


def key(tile: Model) -> None:
    tile.lathe([(0.45, 0), (0.35, 0.4), (0, 0.4)], "teal")
    with tile.at(turn=35):
        tile.panel(
            [*arc(0, 1.45, 0.3, -90, 270, 10), *arc(0, 1.45, 0.15, 270, -90, 10)],
            (-0.06, 0.06),
            "ochre",
        )
        tile.box((-0.06, 0.06), (-0.06, 0.06), (0.5, 1.2), "ochre")
        for z in (0.5, 0.75):
            tile.box((0, 0.3), (-0.05, 0.05), (z, z + 0.12), "ochre")


def gate(tile: Model) -> None:
    for turn in range(0, 360, 90):
        with tile.at(turn=turn):
            tile.box((0.72, 1), (0.72, 1), (0, 1.5), "red")
            tile.box((-0.72, 0.72), (0.78, 0.94), (1.25, 1.45), "red")
            for x in (-0.4, -0.03, 0.34):
                tile.box((x, x + 0.06), (0.83, 0.89), (0, 1.25), "iron")


def banner(colour: str) -> Maker:
    def make(tile: Model) -> None:
        tile.lathe([(0.5, 0), (0.45, 0.1), (0.05, 0.12), (0.05, 1.75), (0, 1.75)], "white")
        tile.panel([(0.05, 1.05), (0.95, 1.38), (0.05, 1.7)], (-0.03, 0.03), colour)

    return make


def thicket(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, FLOOR), "wood", "leaf")
    for x, y, z, radius in (
        (-0.1, 0.1, 0.95, 0.88),
        (0.5, -0.45, 0.6, 0.5),
        (-0.5, -0.5, 0.5, 0.46),
    ):
        with tile.at(x, y, z):
            tile.blob(radius, "dark leaf" if radius > 0.6 else "leaf")


def flowers(tile: Model) -> None:
    for number in range(5):
        with tile.at(0.55 * math.cos(1.3 * number), 0.55 * math.sin(1.3 * number), 0.12):
            tile.blob(0.17, ("blossom", "white", "light")[number % 3])


def boulder(tile: Model) -> None:
    with tile.at(z=0.35):
        tile.blob(0.72, "old stone")


def earth(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, 2), "wood")
    for x, z in ((-0.6, 0.4), (0.2, 1.2), (0.35, 0.25)):
        tile.box((x, x + 0.4), (-1.003, -0.9), (z, z + 0.22), "old stone")


def turf(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, 1.55), "wood")
    tile.box(WHOLE, WHOLE, (1.55, 2), "leaf", "grass")


def planks(tile: Model) -> None:
    for x in (-0.98, -0.31, 0.36):
        tile.box((x, x + 0.62), (-0.8, 0.8), (1.78, 2), "ochre")
    tile.box(WHOLE, (-0.6, 0.6), (1.55, 1.78), "wood")
    tile.box((-0.12, 0.12), (0.3, 0.6), (0.9, 1.55), "wood")


def sapling(tile: Model) -> None:
    with tile.at(y=0.4, scale=0.55):
        props.tree(tile, "blossom")


def _ends(ground: Maker) -> dict[str, tuple[str, Maker]]:
    return {"{": ("start", on(ground, banner("teal"))), "}": ("goal", on(ground, banner("red")))}


GAMES: dict[str, dict[str, tuple[str, Maker]]] = {
    "crypt": {
        "-": ("floor", flagged),
        "X": ("wall", masonry),
        "~": ("pool", pool),
        "o": ("pillar", on(flagged, pillar)),
        "t": ("brazier", on(flagged, brazier)),
        "c": ("chest", on(flagged, chest)),
        "K": ("key", on(flagged, key)),
        "D": ("gate", on(flagged, gate)),
        **_ends(flagged),
    },
    "grove": {
        "-": ("lawn", lawn),
        "X": ("thicket", thicket),
        "~": ("pond", pool),
        "o": ("boulder", on(lawn, boulder)),
        "t": ("tree", on(lawn, lambda tile: props.tree(tile, "blossom"), 0.8)),
        "*": ("flowers", on(lawn, flowers)),
        **_ends(lawn),
    },
    "cliffs": {
        "-": ("sky", lambda tile: None),
        "X": ("earth", earth),
        "G": ("turf", turf),
        "=": ("planks", planks),
        "*": ("sapling", sapling),
        "{": ("start", banner("teal")),
        "}": ("goal", banner("red")),
    },
}
