"""Roof pieces of one pitch. Each covers a cell, stands on the top of its walls and rises to +Y."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

from ..town.model import Model, Point
from .parts import HALF, beam, both_faces, modelled

PITCH = 0.75
PLATE = 0.2  # the height of the roof over the middle of its wall
EAVE = HALF + 0.28
# Where the courses meet. The lowest is lifted, to lap over a piece further down the same slope.
COURSES = (-EAVE, -0.92, -0.6, -0.3, 0, 0.33, 0.66, HALF)
TILE = 0.4

Edge = Callable[[float], float]  # the X of a side of a slope, at a Y


def height(y: float) -> float:
    return PLATE + PITCH * (y + HALF)


def upright(x: float) -> Edge:
    return lambda _: x


def slope(piece: Model, colour: str, left: Edge, right: Edge, ys: Point = (-EAVE, HALF)) -> None:
    """Courses of tiles over boards."""
    rows = [ys[0], *(y for y in COURSES if ys[0] < y < ys[1]), ys[1]]
    for number, (low, high) in enumerate(pairwise(rows)):
        lifts = (0.15, 0.09) if low == -EAVE else (0.07, 0.01)
        joints = [TILE * (step + number % 2 / 2) - 0.2 for step in range(-2, 4)]
        for xs in pairwise([-9, *(x for x in joints if abs(x) < HALF - 0.01), 9]):
            front, back = (
                [(min(max(x, left(y)), right(y)), y, height(y) + lift) for x in xs]
                for y, lift in zip((low, high), lifts, strict=True)
            )
            shade = piece.random.choice(("", "", "pale ", "dark "))
            piece.strip(front, back, shade + colour)
        foot, lip, top, head = (
            [(left(y), y, height(y) + lift), (right(y), y, height(y) + lift)]
            for y, lift in ((low, 0.01), (low, lifts[0]), (high, lifts[1]), (high, 0.01))
        )
        piece.strip(foot, lip, f"dark {colour}")
        piece.strip(top, head, f"dark {colour}")
    under = [[(edge(y), y, height(y) + 0.01) for edge in (right, left)] for y in ys]
    piece.strip(under[0], under[1], "wood")
    if ys[0] == -EAVE:
        xs = (max(left(-HALF - 0.1), -HALF - 0.1), min(right(-HALF - 0.1), HALF + 0.1))
        piece.box(xs, (-HALF - 0.1, -HALF + 0.1), (0, PLATE), "oak")


def capping(piece: Model, colour: str, start: Point, end: Point, lifts: Point = (0.1, 0.1)) -> None:
    """Ridge tiles between two points of the plan, at the height of the slope."""
    length = ((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2) ** 0.5
    x, y = (start[1] - end[1]) * 0.11 / length, (end[0] - start[0]) * 0.11 / length
    section = ((-1, -0.15), (-0.6, 0), (0.6, 0), (1, -0.15))
    near, far = (
        [(at[0] + side * x, at[1] + side * y, height(at[1]) + lift + z) for side, z in section]
        for at, lift in zip((start, end), lifts, strict=True)
    )
    piece.strip(far, near, f"dark {colour}")
    piece.face(near[::-1], f"dark {colour}")
    piece.face(far, f"dark {colour}")


def gable(piece: Model, side: int, top: float) -> None:
    """Closes one end of a slope that rises as far as the Y `top`."""

    def across(near: float, far: float) -> list[float]:
        return sorted((-side * near, -side * far))

    with piece.at(turn=90):  # X now runs up the slope
        outline = [(-HALF, 0), (top, 0), (top, height(top) + 0.015), (-HALF, PLATE + 0.015)]
        piece.panel(outline, across(HALF - 0.1, HALF + 0.1), "cream")
        timber = across(HALF - 0.11, HALF + 0.13)
        piece.box((-HALF, top), timber, (0, 0.1), "oak")
        piece.box((top - 0.06, top), timber, (0.1, height(top) - 0.04), "oak")
        if top > 0:
            beam(piece, (top - 0.06, 0.08), (0.1, 1), 0.1, across(HALF, HALF + 0.12), "oak")
        edge = [(-EAVE - 0.02, 0), (top, height(top) - 0.08), (top, height(top) + 0.12)]
        piece.panel([*edge, (-EAVE - 0.02, 0.17)], across(EAVE - 0.07, EAVE + 0.01), "oak")


def straight(piece: Model, colour: str, end: int = 0) -> None:
    left, right = (side * (EAVE if end == side else HALF) for side in (-1, 1))
    slope(piece, colour, upright(left), upright(right))
    with piece.at(turn=90):
        cap = [(0.86, height(0.86)), (HALF, height(0.86)), (HALF, height(HALF) + 0.07)]
        piece.panel([*cap, (0.93, height(HALF) + 0.05)], (-right, -left), f"dark {colour}")
    if end:
        gable(piece, end, HALF)


def hip(piece: Model, colour: str) -> None:
    slope(piece, colour, lambda y: y, upright(HALF))
    with piece.at(turn=-90):
        slope(piece, colour, upright(-HALF), lambda y: -y)
    capping(piece, colour, (-EAVE + 0.05, -EAVE + 0.05), (HALF, HALF), (0.2, 0.13))


def valley(piece: Model, colour: str) -> None:
    slope(piece, colour, upright(-HALF), lambda y: y, (-HALF, HALF))
    with piece.at(turn=-90):
        slope(piece, colour, lambda y: -y, upright(HALF), (-HALF, HALF))
    piece.box((-HALF, -HALF + 0.1), (-HALF, -HALF + 0.1), (0, PLATE), "oak")


def ridge(piece: Model, colour: str, closed: bool = False) -> None:
    reach = EAVE if closed else HALF
    for turn, xs, end in ((0, (-HALF, reach), 1), (180, (-reach, HALF), -1)):
        with piece.at(turn=turn):
            slope(piece, colour, upright(xs[0]), upright(xs[1]), (-EAVE, 0))
            if closed:
                gable(piece, end, 0)
    capping(piece, colour, (-HALF, 0), (reach, 0))


def point(piece: Model, colour: str) -> None:
    for turn in range(0, 360, 90):
        with piece.at(turn=turn):
            slope(piece, colour, lambda y: y, lambda y: -y, (-EAVE, 0))
            capping(piece, colour, (-EAVE + 0.05, -EAVE + 0.05), (0, 0), (0.2, 0.13))
    with piece.at(z=height(0)):
        piece.lathe([(0.16, 0), (0.12, 0.2), (0, 0.3)], f"dark {colour}", 4)


def flat(piece: Model, colour: str) -> None:
    piece.box((-HALF, HALF), (-HALF, HALF), (0, PLATE + 0.06), "oak", colour)
    for _ in both_faces(piece):
        for x in (0.22, 0.72):
            piece.box((x, x + 0.06), (-HALF, HALF), (PLATE + 0.06, PLATE + 0.09), f"dark {colour}")


def pieces() -> Iterator[Model]:
    shapes = {
        "slope": straight,
        "gable_left": partial(straight, end=-1),
        "gable_right": partial(straight, end=1),
        "corner": hip,
        "corner_inner": valley,
        "ridge": ridge,
        "ridge_end": partial(ridge, closed=True),
        "point": point,
        "flat": flat,
    }
    return modelled(
        {
            f"roof_{material}_{name}": partial(make, colour=colour)
            for material, colour in (("clay", "terracotta"), ("slate", "slate"))
            for name, make in shapes.items()
        }
    )
