"""Floors, whose tops are at height 0, and the furniture on them, which faces -Y."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from ..town.model import Model, Point, arc, rectangle
from .parts import HALF, PINE, beam, both_faces, legs, modelled

SLAB = 0.12
JOINT = 0.015  # how deep the joints of a floor are


def paver(piece: Model, xs: Point, ys: Point, colour: str, gap: float = 0.03) -> None:
    lower = rectangle((xs[0] + gap / 2, xs[1] - gap / 2), (ys[0] + gap / 2, ys[1] - gap / 2))
    upper = rectangle((xs[0] + gap, xs[1] - gap), (ys[0] + gap, ys[1] - gap))
    rim = [(x, y, -JOINT) for x, y in (*lower, lower[0])]
    piece.strip(rim, [(x, y, 0) for x, y in (*upper, upper[0])], colour)
    piece.flat(upper, 0, colour)


def bed_of(piece: Model, colour: str) -> None:
    piece.box((-HALF, HALF), (-HALF, HALF), (-SLAB, -JOINT), colour)


def flagstones(piece: Model, rows: tuple[Point, ...]) -> None:
    bed_of(piece, "mortar")
    for row, joints in enumerate(rows):
        ys = [HALF * (2 * (row + end) / len(rows) - 1) for end in (0, 1)]
        for xs in pairwise((-HALF, *joints, HALF)):
            paver(piece, xs, ys, piece.random.choice(("street", "cobble", "old stone")), 0.025)


def planks(piece: Model) -> None:
    bed_of(piece, "oak")
    for row, joint in enumerate((-0.4, 0.5, -0.1, 0.3, -0.6, 0.1)):
        for xs in pairwise((-HALF, joint, HALF)):
            paver(piece, xs, (row / 3 - 1, (row + 1) / 3 - 1), piece.random.choice(PINE), 0.012)


def candle(piece: Model) -> None:
    piece.lathe([(0.07, 0), (0.02, 0.03), (0.04, 0.08), (0, 0.08)], "gold", 6)
    piece.lathe([(0.025, 0.08), (0.025, 0.22), (0, 0.22)], "white", 6)
    piece.lathe([(0, 0.22), (0.022, 0.255), (0, 0.32)], "flame", 4)


def plate(piece: Model, food: str) -> None:
    piece.lathe([(0.08, 0), (0.13, 0.025), (0, 0.015)], "white")
    piece.lathe([(0.07, 0.015), (0.055, 0.065), (0, 0.08)], food, 6)


def long_table(piece: Model) -> None:
    legs(piece, (0.68, 0.32), 0.09, 0.66, "wood")
    piece.box((-0.66, 0.66), (-0.3, 0.3), (0.56, 0.66), "wood")
    for ys, colour in zip(pairwise((-0.4, -0.13, 0.13, 0.4)), PINE, strict=True):
        piece.box((-0.78, 0.78), ys, (0.66, 0.73), colour)
    piece.box((-0.79, 0.79), (-0.11, 0.11), (0.65, 0.736), "red")
    for _ in both_faces(piece):
        with piece.at(0.42, 0.24, 0.73):
            plate(piece, "ochre")
        with piece.at(-0.3, 0.25, 0.73):
            piece.lathe([(0.05, 0), (0.045, 0.13), (0, 0.12)], "slate", 6)
    with piece.at(z=0.736):
        candle(piece)


def round_table(piece: Model) -> None:
    piece.lathe([(0.28, 0), (0.26, 0.06), (0.07, 0.14), (0.07, 0.55), (0.16, 0.66)], "wood")
    piece.lathe([(0, 0.66), (0.46, 0.66), (0.46, 0.73), (0, 0.73)], "pine", 10)
    with piece.at(0.12, 0.14, 0.73):
        candle(piece)
    with piece.at(-0.14, -0.14, 0.73):
        plate(piece, "red")


def chair(piece: Model) -> None:
    legs(piece, (0.2, 0.2), 0.055, 0.38, "wood")
    piece.box((-0.22, 0.22), (-0.22, 0.21), (0.38, 0.43), "pine")
    for x in (-0.2, 0.145):
        piece.box((x, x + 0.055), (0.145, 0.2), (0.43, 0.92), "wood")
    for z in (0.58, 0.76):
        piece.box((-0.145, 0.145), (0.155, 0.19), (z, z + 0.11), "pine")


def armchair(piece: Model) -> None:
    legs(piece, (0.3, 0.28), 0.07, 0.62, "oak")
    piece.box((-0.28, 0.28), (-0.26, 0.26), (0.28, 0.36), "oak")
    piece.box((-0.23, 0.23), (-0.27, 0.2), (0.36, 0.45), "red")
    back = [(-0.29, 0.36), (0.29, 0.36), (0.29, 1.05), (0, 1.22), (-0.29, 1.05)]
    piece.panel(back, (0.2, 0.27), "oak")
    piece.box((-0.2, 0.2), (0.16, 0.2), (0.5, 1), "red")
    for x in (-0.31, 0.22):
        piece.box((x, x + 0.09), (-0.3, 0.29), (0.62, 0.67), "oak")


def stool(piece: Model) -> None:
    legs(piece, (0.14, 0.14), 0.05, 0.36, "wood")
    piece.lathe([(0, 0.36), (0.21, 0.36), (0.21, 0.42), (0, 0.42)], "pine")


def bed(piece: Model) -> None:
    legs(piece, (0.48, 0.82), 0.09, 0.6, "wood")
    piece.box((-0.46, 0.46), (-0.8, 0.8), (0.16, 0.3), "wood")
    piece.box((-0.39, 0.39), (-0.79, -0.75), (0.3, 0.52), "pine")
    head = [(-0.46, 0.3), (0.46, 0.3), (0.46, 0.8), (0.2, 0.95), (-0.2, 0.95), (-0.46, 0.8)]
    piece.panel(head, (0.75, 0.8), "pine")
    piece.box((-0.42, 0.42), (-0.74, 0.75), (0.3, 0.42), "white")
    piece.box((-0.45, 0.45), (-0.72, 0.15), (0.27, 0.46), "blue")
    piece.box((-0.455, 0.455), (0.15, 0.3), (0.27, 0.475), "cream")
    piece.box((-0.27, 0.27), (0.42, 0.7), (0.42, 0.52), "white")


def chest(piece: Model) -> None:
    with piece.at(turn=90):
        for radius, ys, colour in (
            (0.25, (-0.42, 0.42), "wood"),
            (0.265, (-0.33, -0.25), "gold"),
            (0.265, (0.25, 0.33), "gold"),
        ):
            piece.panel([(radius, 0), *arc(0, 0.32, radius, 0, 180, 5), (-radius, 0)], ys, colour)
    piece.box((-0.43, 0.43), (-0.26, 0.26), (0.29, 0.33), "iron")
    piece.box((-0.06, 0.06), (-0.28, -0.25), (0.22, 0.37), "gold")


def barrel(piece: Model) -> None:
    staves = [(0.24, 0), (0.3, 0.26), (0.3, 0.5), (0.24, 0.76), (0.21, 0.76), (0.21, 0.72)]
    piece.lathe(staves, "dark pine", 10)
    piece.lathe([(0.21, 0.72), (0, 0.72)], "pale pine", 10)
    piece.lathe([(0.26, 0.12), (0.28, 0.12), (0.295, 0.19), (0.27, 0.19)], "iron", 10)
    piece.lathe([(0.27, 0.57), (0.295, 0.57), (0.28, 0.64), (0.26, 0.64)], "iron", 10)


def barrels(piece: Model) -> None:
    for x, y, scale in ((-0.32, 0.14, 1), (0.32, 0.16, 0.92), (0.03, -0.28, 0.66)):
        with piece.at(x, y, scale=scale):
            barrel(piece)


def crate(piece: Model) -> None:
    piece.box((-0.28, 0.28), (-0.28, 0.28), (0, 0.58), "pale pine")
    for turn in range(0, 360, 90):
        with piece.at(turn=turn):
            piece.box((-0.31, -0.23), (-0.31, -0.23), (0, 0.61), "wood")
            for z in (0, 0.53):
                piece.box((-0.23, 0.23), (-0.31, -0.23), (z, z + 0.08), "wood")
            beam(piece, (-0.24, 0.07), (0.24, 0.54), 0.07, (-0.3, -0.28), "dark pine")


def crates(piece: Model) -> None:
    for x, z, turn, scale in ((-0.34, 0, 0, 1), (0.34, 0, 6, 1), (-0.1, 0.61, 18, 0.8)):
        with piece.at(x, 0, z, turn, scale):
            crate(piece)


def bookcase(piece: Model) -> None:
    piece.box((-0.55, 0.55), (0.14, 0.18), (0, 1.7), "oak")
    for x in (-0.6, 0.55):
        piece.box((x, x + 0.05), (-0.18, 0.18), (0, 1.7), "wood")
    piece.box((-0.63, 0.63), (-0.21, 0.18), (1.7, 1.77), "wood")
    for z in (0, 0.44, 0.86, 1.28):
        piece.box((-0.55, 0.55), (-0.17, 0.14), (z, z + 0.06), "wood")
        x = piece.random.uniform(-0.54, -0.4)
        while x < 0.4:
            width, tall = piece.random.uniform(0.08, 0.14), piece.random.uniform(0.26, 0.38)
            colour = piece.random.choice(("red", "blue", "teal", "ochre", "cream"))
            piece.box((x, x + width - 0.008), (-0.12, 0.14), (z + 0.06, z + tall), colour)
            x += width


def key(piece: Model) -> None:
    with piece.at(-0.15):
        piece.lathe([(0.09, 0), (0.09, 0.04), (0.05, 0.04), (0.05, 0)], "gold")
    piece.box((-0.07, 0.24), (-0.02, 0.02), (0, 0.035), "gold")
    for x in (0.13, 0.2):
        piece.box((x, x + 0.04), (-0.1, -0.02), (0, 0.035), "gold")


def pieces() -> Iterator[Model]:
    small = ((-0.5, 0.1, 0.6), (-0.3, 0.4), (-0.6, 0, 0.5), (-0.2, 0.45))
    return modelled(
        {
            "floor_flagstones": partial(flagstones, rows=((-0.3, 0.4), (0.05,), (-0.4, 0.3))),
            "floor_flagstones_small": partial(flagstones, rows=small),
            "floor_planks": planks,
            "table_long": long_table,
            "table_round": round_table,
            "chair": chair,
            "chair_high": armchair,
            "stool": stool,
            "bed": bed,
            "chest": chest,
            "barrel": barrel,
            "barrel_group": barrels,
            "crate": crate,
            "crate_stack": crates,
            "bookcase": bookcase,
            "key": key,
        }
    )
