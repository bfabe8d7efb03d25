"""The shapes of cells that are no boxes: hexagons, or the quads of a mesh.

Lengths are in cell widths. Side `s` of a face runs from its corner `s` to the next, anticlockwise,
and side 0 is the +X side of a tile that is not turned.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.floating[Any]]
HEX_DEPTH = 2 / math.sqrt(3)  # from tip to tip


@dataclass(frozen=True, eq=False)
class Surface:
    """`width` is that of a cell in the world, or 0 for the kit's own.

    `layer` is a cell's height.
    """

    points: Points
    faces: NDArray[np.intp]
    width: float = 0.0
    layer: float = 1.0

    @property
    def sides(self) -> int:
        return self.faces.shape[1]

    @cached_property
    def rises(self) -> Points:
        """From each point to the same one a layer higher."""
        corners = self.points[self.faces]
        normals = unit(np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1))
        sums = np.zeros_like(self.points)
        np.add.at(sums, self.faces, normals[:, None])
        return unit(sums) * self.layer

    @cached_property
    def across(self) -> NDArray[np.intp]:
        """By [face, side]: the face beyond it times the sides, plus its side there. Or -1."""
        first, second = self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()
        keys, wanted = first * len(self.points) + second, second * len(self.points) + first
        order = np.argsort(keys)
        found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        return np.where(keys[found] == wanted, found, -1).reshape(self.faces.shape)

    def corners(self, faces: Any, heights: Any) -> Points:
        """By [face, corner, axis], at these heights in layers."""
        own = self.faces[faces]
        return self.points[own] + self.rises[own] * np.reshape(heights, (-1, 1, 1))

    def bend(self, face: int, places: Points) -> tuple[Points, Points]:
        """From a cell that runs from 0 to 1, and up through the layers. Gives the slopes too."""
        low, rise = self.points[self.faces[face]], self.rises[self.faces[face]]
        if self.sides == 6:
            slopes = np.diag([1, HEX_DEPTH, self.layer])
            points = low.mean(axis=0) + (places - (0.5, 0.5, 0)) @ slopes
            return points, np.broadcast_to(slopes, (len(places), 3, 3))
        u, v, w = places.T
        shares = np.stack([u * (1 - v), u * v, (1 - u) * v, (1 - u) * (1 - v)], axis=1)
        by_u, by_v = np.stack([1 - v, v, -v, v - 1], 1), np.stack([-u, u, 1 - u, u - 1], 1)
        points, *slopes = (m @ low + (m @ rise) * w[:, None] for m in (shares, by_u, by_v))
        return points, np.stack([*slopes, shares @ rise], axis=2)


def unit(vectors: Points) -> Points:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-30)


def turn_matrix(degrees: float) -> Points:
    """Anticlockwise about Z."""
    cos, sin = (round(f(math.radians(degrees)), 15) for f in (math.cos, math.sin))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def hexagons(width: int, depth: int) -> Surface:
    """Rows along X. Each odd one lies half a cell to the right."""
    y, x = np.divmod(np.arange(width * depth), width)
    around = np.array([(1, -1), (1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2)])
    corners = np.stack([2 * x + y % 2, 3 * y], axis=1)[:, None] + around
    places, faces = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    points = np.pad(places * (0.5, HEX_DEPTH / 4), ((0, 0), (0, 1)))
    return Surface(points, faces.reshape(-1, 6))
