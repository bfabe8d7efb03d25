"""Turns and mirrors tiles, and merges the variants that are alike."""

from dataclasses import dataclass

import numpy as np

from ..model.grid import UP
from ..model.tiles import Variant
from .kit import Floats
from .shapes import Shapes
from .sides import ReadTile, Side

ANTICLOCKWISE = (0, 2, 1, 3)  # the directions +X, +Y, -X, -Y
SAME_MOMENT = 2e-5
_POWERS = np.arange(5)
_UP_TO_FOURTH = _POWERS[:, None, None] + _POWERS[:, None] + _POWERS <= 4
# Six points of a triangle, and their weights, that integrate any quartic exactly.
_QUADRATURE = [
    (np.roll([near, near, 1 - 2 * near], corner), weight)
    for near, weight in (
        (0.445948490915965, 0.223381589678011),
        (0.091576213509771, 0.109951743655322),
    )
    for corner in range(3)
]


@dataclass(frozen=True, eq=False)
class Piece:
    """A variant with its sides, by direction."""

    variant: Variant
    tile: ReadTile
    sides: tuple[Side, ...]
    weight: float


def pieces_of(tile: ReadTile, shapes: Shapes, square: bool) -> list[Piece]:
    """The distinct variants of a tile. They share its weight, so symmetry does not skew it."""
    settings = tile.source.settings
    turns = ((0, 1, 2, 3) if square else (0, 2)) if settings.turn else (0,)
    moments = _moments(tile)
    kept: list[tuple[Variant, tuple[Side, ...], Floats]] = []
    for mirror in (False, True)[: 1 + settings.mirror]:
        for turn in turns:
            sides = _moved_sides(tile.sides, shapes, turn, mirror)
            moved = _moved_moments(moments, turn, mirror)
            if not any(s == sides and abs(m - moved).max() < SAME_MOMENT for _, s, m in kept):
                kept.append((Variant(tile.source.name, turn, mirror), sides, moved))
    return [Piece(variant, tile, sides, settings.weight / len(kept)) for variant, sides, _ in kept]


def _moved_sides(sides: list[Side], shapes: Shapes, turn: int, mirror: bool) -> tuple[Side, ...]:
    upright = [sides[d].mirrored(shapes) for d in (1, 0, 2, 3)] if mirror else sides[:UP]
    turned = [upright[ANTICLOCKWISE[ANTICLOCKWISE.index(d) - turn]] for d in range(UP)]
    return (*turned, *(side.moved(shapes, turn, mirror) for side in sides[UP:]))


def _moments(tile: ReadTile) -> Floats:
    """The integrals of x^i y^j z^k over the surface, which no triangulation changes.

    Each material has its own density, so a tile painted on one side is not symmetric.
    """
    density = 1 + tile.source.materials * 0.6180339887 % 1
    mass = np.linalg.norm(tile.unit.normals, axis=1) / 2 * density
    moments = np.zeros((25, 5))
    for shares, weight in _QUADRATURE:
        x, y, z = (np.vander(along, 5, True) for along in (shares @ tile.unit.triangles - 0.5).T)
        moments += (x[:, :, None] * y[:, None]).reshape(-1, 25).T @ (z * (weight * mass)[:, None])
    return moments.reshape(5, 5, 5) * _UP_TO_FOURTH


def _moved_moments(moments: Floats, turn: int, mirror: bool) -> Floats:
    odd_x = (-1.0) ** _POWERS[:, None, None]
    moments = moments * odd_x if mirror else moments
    for _ in range(turn):
        moments = moments.transpose(1, 0, 2) * odd_x
    return moments
