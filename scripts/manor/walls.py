"""Wall panels, which run along X and are centred on the line between cells, and what they hold."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from ..town.model import Model, Point, arc
from .parts import GRANITE, HALF, STOREY, beam, both_faces, modelled, stone

CORE = 0.1  # half the thickness, under stones and timbers
FACE = 0.135
COURSES = 5
COPING = STOREY - 0.2


class Opening(NamedTuple):
    half: float
    sill: float
    head: float
    arched: bool = False

    def crown(self, margin: float = 0) -> list[Point]:
        """Its upper edge from right to left, or a line so far outside that."""
        half = self.half + margin
        if self.arched:
            return arc(0, self.head - self.half, half, 0, 180, 7)
        return [(half, self.head + margin), (-half, self.head + margin)]

    def outline(self) -> list[Point]:
        return [(self.half, self.sill), *self.crown(), (-self.half, self.sill)]


def core(piece: Model, hole: Opening | None, end: float, top: float, colour: str) -> None:
    ys = (-CORE, CORE)
    if not hole:
        piece.box((-end, end), ys, (0, top), colour)
        return
    left, right = [(-end, top), (-end, 0), (-hole.half, 0)], [(hole.half, 0), (end, 0)]
    piece.panel([*left, *hole.crown()[::-1], *right, (end, top)], ys, colour)
    if hole.sill:
        piece.box((-hole.half, hole.half), ys, (0, hole.sill), colour)


def masonry(piece: Model, hole: Opening | None = None) -> None:
    core(piece, hole, HALF, COPING, "mortar")
    for xs in pairwise((-HALF, -0.33, 0.33, HALF)):
        piece.box(xs, (-0.16, 0.16), (COPING, STOREY), "dressed stone")
    for _ in both_faces(piece):
        for course in range(COURSES):
            zs = [COPING * (course + end) / COURSES for end in (0, 1)]
            joints = (-0.66, 0, 0.66) if course % 2 else (-0.33, 0.33)
            cuts = [-HALF, *(x + piece.random.uniform(-0.08, 0.08) for x in joints), HALF]
            spans = list(pairwise(cuts))
            if hole and zs[1] > hole.sill + 0.01 and zs[0] < hole.head - 0.01:
                reach = hole.half * (0.75 if zs[0] > hole.head - 0.25 else 1)
                spans = [(-HALF, -reach), (reach, HALF)]
            for xs in spans:
                stone(piece, xs, zs, (-CORE, -FACE), piece.random.choice(GRANITE))
    if hole:
        surround(piece, hole)


def surround(piece: Model, hole: Opening) -> None:
    """The jambs, the wedges of the arch and the sill."""
    inner, outer = hole.crown(-0.01), hole.crown(0.17)
    for number, ((a, b), (d, c)) in enumerate(zip(pairwise(inner), pairwise(outer), strict=True)):
        depth = 0.15 if number % 2 == 0 else 0.175
        piece.panel([a, d, c, b], (-depth, depth), "dressed stone")
    for _ in both_faces(piece):
        xs = (hole.half - 0.01, hole.half + 0.15)
        piece.box(xs, (-0.17, 0.17), (hole.sill, inner[0][1]), "dressed stone")
    if hole.sill:
        xs, zs = (-hole.half - 0.2, hole.half + 0.2), (hole.sill - 0.09, hole.sill + 0.01)
        piece.box(xs, (-0.2, 0.2), zs, "dressed stone")


def glazing(piece: Model, hole: Opening, bars: Point, colour: str) -> None:
    piece.panel(hole.outline(), (-0.02, 0.02), "glass")
    for x in bars:
        piece.box((x - 0.02, x + 0.02), (-0.045, 0.045), (hole.sill, hole.head), colour)
    z = 0.45 * hole.sill + 0.55 * hole.head
    piece.box((-hole.half, hole.half), (-0.04, 0.04), (z - 0.02, z + 0.02), colour)


def stone_ivy(piece: Model) -> None:
    masonry(piece)
    for _ in both_faces(piece):
        for leaf in range(34):
            z, size = 0.14 + leaf * 0.048, piece.random.uniform(0.08, 0.13)
            x = 0.25 * z - 0.3 + piece.random.uniform(-1, 1) * (0.56 - 0.22 * z)
            y = -FACE - 0.004 - 0.0008 * leaf
            points = [(x, y - 0.02, z - size), (x + size, y, z), (x, y, z + size), (x - size, y, z)]
            piece.face(points, piece.random.choice(("leaf", "dark leaf")))


def stone_window(piece: Model) -> None:
    masonry(piece, hole := Opening(0.34, 0.8, 1.78, arched=True))
    glazing(piece, hole, (0,), "white")


def stone_bars(piece: Model) -> None:
    masonry(piece, hole := Opening(0.42, 1.2, 1.8, arched=True))
    for x in (-0.24, -0.08, 0.08, 0.24):
        piece.box((x - 0.02, x + 0.02), (-0.02, 0.02), (hole.sill, hole.head), "iron")
    piece.box((-hole.half, hole.half), (-0.03, 0.03), (1.42, 1.46), "iron")


def framing(piece: Model, hole: Opening | None = None) -> None:
    """Plaster between two beams, with half a post at each end."""
    core(piece, hole, HALF - 0.02, STOREY - 0.16, "cream")
    piece.box((-HALF, HALF), (-0.14, 0.14), (STOREY - 0.16, STOREY), "oak")
    doorway = hole and not hole.sill
    for _ in both_faces(piece):
        start = hole.half + 0.12 if hole and doorway else 0
        piece.box((start, HALF), (-0.14, 0.14), (0, 0.16), "oak")
        piece.box((HALF - 0.07, HALF), (-0.13, 0.13), (0.16, STOREY - 0.16), "oak")
        if hole:
            xs = (hole.half - 0.01, hole.half + 0.12)
            piece.box(xs, (-0.135, 0.135), (0 if doorway else 0.16, STOREY - 0.16), "oak")
    if hole:
        rail(piece, hole.head + 0.04, hole.half)
    if hole and not doorway:
        rail(piece, hole.sill - 0.04)


def rail(piece: Model, z: float, half: float = HALF - 0.07) -> None:
    piece.box((-half, half), (-0.125, 0.125), (z - 0.05, z + 0.05), "oak")


def timber_plain(piece: Model) -> None:
    framing(piece)
    rail(piece, 0.81)
    piece.box((-0.055, 0.055), (-0.13, 0.13), (0.16, STOREY - 0.16), "oak")


def timber_braced(piece: Model) -> None:
    timber_plain(piece)
    for _ in both_faces(piece):
        beam(piece, (0.02, 0.84), (0.93, 2.06), 0.1, (-0.12, 0.12), "oak")
        beam(piece, (0.93, 0.14), (0.02, 0.8), 0.1, (-0.12, 0.12), "oak")


def timber_shutters(piece: Model) -> None:
    framing(piece, hole := Opening(0.32, 0.85, 1.72))
    glazing(piece, hole, (0,), "white")
    for _ in both_faces(piece):
        piece.box((0.4, 0.72), (-0.16, 0.16), (0.9, 1.72), "teal")
        for z in (1.02, 1.55):
            piece.box((0.39, 0.68), (-0.17, 0.17), (z, z + 0.05), "iron")


def timber_flowers(piece: Model) -> None:
    framing(piece, hole := Opening(0.52, 0.85, 1.72))
    glazing(piece, hole, (-0.18, 0.18), "white")
    piece.box((-0.56, 0.56), (-0.22, 0.22), (0.68, 0.87), "pine")
    for _ in both_faces(piece):
        for number, colour in enumerate(("leaf", "red", "leaf", "blossom", "leaf", "red")):
            with piece.at(0.18 * number - 0.45, -0.14, 0.87):
                piece.lathe([(0.06, 0), (0.085, 0.07), (0, 0.16)], colour, 5)


def timber_doorway(piece: Model) -> None:
    framing(piece, Opening(0.52, 0, 1.86))
    for _ in both_faces(piece):
        piece.panel([(0.52, 1.62), (0.52, 1.86), (0.28, 1.86)], (-0.11, 0.11), "oak")


def pillar(piece: Model) -> None:
    for course in range(COURSES):
        low, high = (COPING * (course + end) / COURSES for end in (0, 1))
        half = 0.22 if course % 2 == 0 else 0.195
        profile = [(0.17, low), (half, low + 0.03), (half, high - 0.03), (0.17, high)]
        piece.lathe(profile, "pale granite" if course % 2 else "dressed stone", 4)
    cap = [(0.17, COPING), (0.235, COPING + 0.04), (0.235, STOREY - 0.02), (0.2, STOREY + 0.02)]
    piece.lathe([*cap, (0, STOREY + 0.02)], "dressed stone", 4)


def post(piece: Model) -> None:
    profile = [(0.18, 0), (0.18, 0.24), (0.155, 0.28), (0.155, 1.94), (0.18, 1.98)]
    piece.lathe([*profile, (0.18, STOREY + 0.02), (0, STOREY + 0.02)], "oak", 4)


def torch(piece: Model) -> None:
    """Its origin is at its back."""
    piece.box((-0.06, 0.06), (-0.025, 0), (-0.14, 0.1), "iron")
    piece.box((-0.02, 0.02), (-0.14, -0.025), (-0.03, 0.02), "iron")
    with piece.at(y=-0.15):
        piece.lathe([(0, -0.22), (0.022, -0.22), (0.04, 0.12)], "wood", 6)
        piece.lathe([(0.04, 0.1), (0.075, 0.2), (0, 0.2)], "iron", 6)
        piece.lathe([(0.045, 0.2), (0.075, 0.28)], "flame", 5)
        piece.lathe([(0.075, 0.28), (0.04, 0.38), (0, 0.48)], "light", 5)


def banner(piece: Model, colour: str, tail: float) -> None:
    """It hangs on a wall that has the same origin, as the shelf does."""
    piece.box((-0.44, 0.44), (-0.2, -FACE), (1.87, 1.92), "oak")
    cloth = [(-0.34, 1.88), (-0.34, 0.78), (0, 0.78 + tail), (0.34, 0.78), (0.34, 1.88)]
    piece.panel(cloth, (-0.18, -0.16), colour)
    piece.panel([(0, 1.14), (0.18, 1.38), (0, 1.62), (-0.18, 1.38)], (-0.19, -0.18), "gold")
    piece.box((-0.34, 0.34), (-0.19, -0.18), (1.72, 1.77), "gold")


def shelf(piece: Model) -> None:
    piece.box((-0.55, 0.55), (-0.38, -FACE), (1.3, 1.35), "pine")
    for x in (-0.42, 0.37):
        piece.box((x, x + 0.05), (-0.2, -FACE), (1.1, 1.3), "oak")
        piece.box((x, x + 0.05), (-0.33, -0.2), (1.24, 1.3), "oak")
    for x, colour, scale in ((-0.36, "terracotta", 1.2), (-0.1, "teal", 0.9), (0.32, "white", 1)):
        with piece.at(x, -0.26, 1.35, scale=scale):
            piece.lathe([(0.05, 0), (0.08, 0.1), (0.035, 0.19), (0.05, 0.23), (0, 0.23)], colour, 6)


def pieces() -> Iterator[Model]:
    return modelled(
        {
            "torch_mounted": torch,
            "banner_red": partial(banner, colour="red", tail=0.22),
            "banner_blue": partial(banner, colour="blue", tail=-0.22),
            "shelf": shelf,
            "wall_stone": masonry,
            "wall_stone_ivy": stone_ivy,
            "wall_stone_window": stone_window,
            "wall_stone_window_barred": stone_bars,
            "wall_stone_doorway": partial(masonry, hole=Opening(0.54, 0, 1.9, arched=True)),
            "pillar_stone": pillar,
            "wall_timber": timber_plain,
            "wall_timber_braced": timber_braced,
            "wall_timber_window": timber_shutters,
            "wall_timber_window_wide": timber_flowers,
            "wall_timber_doorway": timber_doorway,
            "pillar_timber": post,
        }
    )
