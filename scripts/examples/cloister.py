"""A scene of placed pieces: floors, walls on the lines between them, towers and lamps."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import bpy

from ..town import props
from ..town.model import HALF, Model

# Paving, lawn, a tree, a fountain that is 2x2 cells, and nothing.
PLAN = (
    "..........    ",
    ".,,,.,,,..    ",
    ".,T,.,,,......",
    ".,,,.,T,..,,,.",
    ".....,,,..,T,.",
    ".FF.......,,,.",
    ".FF..,,,......",
    ".....,T,..FF..",
    "   ..,,,..FF..",
    "   ...........",
    "   .,,,,.,,,,.",
    "   .,T,,.,,T,.",
    "   .,,,,.,,,,.",
    "   ...........",
)
WINDOWS = {(4, 0), (6, 0), (13, 4), (13, 11), (3, 11), (0, 3)}
GATES = {(8, 13)}
LAMPS = {(2, 0), (13, 8), (11, 13)}
STEPS = ((0, -1), (1, 0), (0, 1), (-1, 0))
WHOLE = (-HALF, HALF)
TOP = 3.0


def _floor(name: str, colour: str) -> Model:
    floor = Model(name)
    floor.box(WHOLE, WHOLE, (-0.5, 0), "old stone", colour)
    for x, y in itertools.product((-1, 1), repeat=2) if colour == "pavement" else ():
        floor.box((x - 0.9, x + 0.9), (y - 0.9, y + 0.9), (0, 0.03), "flagstone")
    return floor


def _wall(name: str, opening: tuple[float, float, float] | None) -> Model:
    wall = Model(name)
    thick = (-0.3, 0.3)
    if opening:
        half, sill, head = opening
        wall.box((-HALF, -half), thick, (-0.5, TOP), "stone")
        wall.box((half, HALF), thick, (-0.5, TOP), "stone")
        wall.box((-half, half), thick, (-0.5, sill), "stone")
        arch = [
            (half * math.cos(a), head - half + half * math.sin(a))
            for a in (n * math.pi / 8 for n in range(9))
        ]
        for (x0, z0), (x1, z1) in itertools.pairwise(arch):
            wall.panel([(x1, z1), (x0, z0), (x0, TOP), (x1, TOP)], thick, "stone")
    else:
        wall.box(WHOLE, thick, (-0.5, TOP), "stone")
    wall.box(WHOLE, (-0.42, 0.42), (TOP, TOP + 0.2), "old stone")
    for x in (-1.5, -0.5, 0.5, 1.5):
        wall.box((x - 0.3, x + 0.3), (-0.36, 0.36), (TOP + 0.2, TOP + 0.7), "stone", "flagstone")
    return wall


def _models() -> Iterator[Model]:
    yield from (_floor("paving", "pavement"), _floor("lawn", "grass"))
    yield from (_wall("wall", None), _wall("window", (0.6, 1.0, 2.5)), _wall("gate", (1.1, 0, 2.7)))
    tower = Model("tower")
    tower.lathe([(0, -0.5), (0.95, -0.5), (0.85, 4.2), (1.1, 4.5), (1.1, 4.9)], "stone")
    tower.lathe([(0, 4.9), (1.3, 4.9), (0, 7)], "terracotta")
    yield tower
    for name, build, scale in (
        ("tree", props.tree, 1.25),
        ("lamp", props.lamp, 1),
        ("fountain", props.fountain, 2.2),
    ):
        model = Model(name)
        with model.at(scale=scale):
            build(model)
        yield model


def objects() -> Iterator[Any]:
    meshes = {model.name: model.to_object().data for model in _models()}
    cells = {
        (x, y): mark for y, row in enumerate(PLAN) for x, mark in enumerate(row) if mark != " "
    }

    def placed(name: str, x: float, y: float, turn: int = 0) -> Any:
        item = bpy.data.objects.new(name, meshes[name])
        item.location, item.rotation_euler.z = (4 * x, 4 * y - 68, 0), turn * math.pi / 2
        return item

    for (x, y), mark in cells.items():
        yield placed("lawn" if mark in ",T" else "paving", x, y)
        if mark == "T":
            yield placed("tree", x, y)
        if mark == cells.get((x + 1, y + 1)) == "F":
            yield placed("fountain", x + 0.5, y + 0.5)
        for turn, (dx, dy) in enumerate(STEPS):
            if (x + dx, y + dy) not in cells:
                name = "window" if (x, y) in WINDOWS else "gate" if (x, y) in GATES else "wall"
                yield placed(name, x + dx / 2, y + dy / 2, turn)
                if (x, y) in LAMPS:
                    yield placed("lamp", x + dx / 4, y + dy / 4, turn)
    for x, y in itertools.product(range(-1, 15), repeat=2):
        if sum((x + dx, y + dy) in cells for dx in (0, 1) for dy in (0, 1)) % 2:
            yield placed("tower", x + 0.5, y + 0.5)
