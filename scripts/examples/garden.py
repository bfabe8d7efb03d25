"""An image of a hedge garden, and an object for each of its colours."""

import itertools
from collections.abc import Iterator
from typing import Any

from PIL import Image

from ..town import props
from ..town.model import PALETTE, Model

# It wraps. Path, hedge, lawn, water, its stone rim, flowers and trees.
ROWS = (
    "......................",
    ".####.####.#####.####.",
    ".#,,,,,,,#.#,,,,,,,,#.",
    ".#,T,,,T,#.#,oooooo,#.",
    ".#,,,,,,,#.#,o~~~~o,#.",
    "..,,,*,,,...,o~~~~o,..",
    ".#,,,,,,,#.#,o~~~~o,#.",
    ".#,T,,,T,#.#,oooooo,#.",
    ".#,,,,,,,#.#,,,,,,,,#.",
    ".####.####.#####.####.",
    "......................",
    ".######.#####.#######.",
    ".#,,,,#.#,,,#.#,,,,,#.",
    ".#,**,#.#,T,#.#,***,#.",
    ".#,**,#.#,,,#.#,***,#.",
    ".#,,,,#.##.##.#,,,,,#.",
    ".######.......###.###.",
)
COLOURS = {
    ".": "pavement",
    "#": "dark leaf",
    ",": "grass",
    "~": "water",
    "o": "white",
    "*": "blossom",
    "T": "wood",
}
WHOLE = (-1, 1)


def picture() -> Image.Image:
    data = bytes.fromhex("".join(PALETTE[COLOURS[mark]] for row in ROWS for mark in row))
    return Image.frombytes("RGB", (len(ROWS[0]), len(ROWS)), data)


def objects() -> Iterator[Any]:
    names = ("path", "hedge", "lawn", "water", "rim", "flowers", "tree")
    for number, (name, colour) in enumerate(zip(names, COLOURS.values(), strict=True)):
        model = Model(name, tile=f"#{PALETTE[colour]}")
        top = {"path": "pavement", "water": "water", "flowers": "wood"}.get(name, "grass")
        model.box(WHOLE, WHOLE, (0, 0.3), "old stone", top)
        with model.at(z=0.3):
            if name == "path":
                model.box((-0.85, 0.85), (-0.85, 0.85), (0, 0.03), "flagstone")
            elif name == "hedge":
                model.lathe([(1, 0), (1, 1.1), (0, 1.1)], "dark leaf", 4)
            elif name == "rim":
                model.box(WHOLE, WHOLE, (0, 0.3), "stone")
            elif name == "tree":
                props.tree(model)
            for x, y in itertools.product((-0.5, 0.5), repeat=2) if name == "flowers" else ():
                with model.at(x, y, 0.3):
                    model.blob(0.42, "blossom" if x * y > 0 else "red")
        item = model.to_object()
        item.location = (3 * number, -6, 0)
        yield item
