"""The ground of a village, and what stands on it."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from ..town import props
from ..town.model import Model, arc
from .furniture import SLAB, barrel, bed_of, crate, paver
from .parts import HALF, beam, both_faces, modelled


def grass(piece: Model) -> None:
    piece.box((-HALF, HALF), (-HALF, HALF), (-SLAB, 0), "wood", "grass")


def paving(piece: Model) -> None:
    bed_of(piece, "old stone")
    for row in range(5):
        joints = (-0.75, -0.25, 0.25, 0.75) if row % 2 else (-0.5, 0, 0.5)
        for xs in pairwise((-HALF, *joints, HALF)):
            colour = piece.random.choice(("pavement", "pavement", "flagstone", "dressed stone"))
            paver(piece, xs, (0.4 * row - 1, 0.4 * row - 0.6), colour, 0.025)


def broadleaf(piece: Model, colour: str, scale: float) -> None:
    with piece.at(scale=scale):
        props.tree(piece, colour)


def fir(piece: Model) -> None:
    piece.lathe([(0.15, 0), (0.1, 0.7)], "wood", 6)
    for radius, low, high in ((0.8, 0.6, 2), (0.62, 1.45, 2.7), (0.42, 2.25, 3.5)):
        with piece.at(turn=40 * low):
            piece.lathe([(0, low + 0.1), (radius, low), (0, high)], "dark leaf", 7)


def bush(piece: Model, colour: str, bloom: str = "") -> None:
    for x, y, radius in ((0, 0, 0.42), (0.36, 0.1, 0.28), (-0.28, -0.18, 0.26)):
        with piece.at(x, y, 0.85 * radius):
            piece.blob(radius, colour)
    for x, y in arc(0, 0, 0.29, 0, 300, 5) if bloom else ():
        with piece.at(x, y, piece.random.uniform(0.52, 0.6)):
            piece.lathe([(0, 0), (0.07, 0.06), (0, 0.12)], bloom, 5)


def well(piece: Model) -> None:
    piece.lathe([(0.66, 0), (0.66, 0.12), (0.58, 0.12), (0.58, 0.55)], "granite")
    rim = [(0.58, 0.55), (0.64, 0.55), (0.64, 0.68), (0.44, 0.68), (0.44, 0.4)]
    piece.lathe(rim, "dressed stone")
    piece.lathe([(0.44, 0.42), (0, 0.42)], "water")
    piece.box((-0.66, 0.66), (-0.035, 0.035), (1.3, 1.37), "pine")
    piece.box((-0.012, 0.012), (-0.012, 0.012), (1, 1.3), "cream")
    with piece.at(z=0.82):
        piece.lathe([(0, 0), (0.09, 0), (0.12, 0.2), (0, 0.18)], "wood", 6)
    for _ in both_faces(piece):
        piece.box((0.49, 0.59), (-0.05, 0.05), (0.68, 1.95), "oak")
        with piece.at(turn=90):
            outline = [(-0.62, 1.52), (0, 1.96), (0, 2.06), (-0.66, 1.6)]
            piece.panel(outline, (-0.74, 0.74), "terracotta")


def cart(piece: Model) -> None:
    piece.box((-0.75, 0.4), (-0.38, 0.38), (0.42, 0.48), "dark pine")
    piece.box((-0.75, -0.7), (-0.33, 0.33), (0.48, 0.72), "pine")
    piece.box((-0.23, -0.17), (-0.5, 0.5), (0.34, 0.42), "iron")
    for side in (-1, 1):
        piece.box((-0.75, 0.4), sorted((0.33 * side, 0.38 * side)), (0.48, 0.72), "pine")
        shaft = sorted((0.26 * side, 0.32 * side))
        piece.box((0.4, 0.95), shaft, (0.42, 0.48), "wood")
        piece.box((0.3, 0.36), shaft, (0, 0.42), "wood")
        ys = sorted((0.41 * side, 0.47 * side))
        inner, outer = (arc(-0.2, 0.38, radius, -90, 270, 10) for radius in (0.3, 0.38))
        for (a, b), (d, c) in zip(pairwise(inner), pairwise(outer), strict=True):
            piece.panel([a, d, c, b], ys, "oak")
        for spoke in range(0, 10, 2):
            beam(piece, (-0.2, 0.38), inner[spoke], 0.05, (ys[0] + 0.01, ys[1] - 0.01), "wood")
    with piece.at(-0.42, 0.04, 0.48, scale=0.75):
        barrel(piece)
    with piece.at(0.1, -0.04, 0.48, 12, 0.66):
        crate(piece)


def stall(piece: Model) -> None:
    with piece.at(scale=0.9):
        props.stall(piece, "red")


def pieces() -> Iterator[Model]:
    return modelled(
        {
            "ground_grass": grass,
            "ground_paving": paving,
            "tree_oak": partial(broadleaf, colour="leaf", scale=0.9),
            "tree_cherry": partial(broadleaf, colour="blossom", scale=0.72),
            "tree_fir": fir,
            "bush": partial(bush, colour="dark leaf"),
            "bush_rose": partial(bush, colour="leaf", bloom="red"),
            "well": well,
            "cart": cart,
            "lamp": props.lamp,
            "stall": stall,
        }
    )
