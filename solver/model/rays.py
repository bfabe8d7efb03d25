"""Where upright lines meet triangles."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
AT_ONCE = 1 << 22  # pairs of a line and a triangle
SLACK = 1e-6


class Hits(NamedTuple):
    """For each hit: its line, its face, the shares of the face's corners, and its height."""

    lines: NDArray[np.intp]
    faces: NDArray[np.intp]
    shares: Floats
    heights: Floats

    def topmost(self) -> "Hits":
        """One for each line that hits. Of two faces at one height the later wins, as paint does."""
        order = np.lexsort((self.faces, self.heights.round(6), self.lines))
        last = order[np.diff(self.lines[order], append=-1) != 0]
        return Hits(self.lines[last], self.faces[last], self.shares[last], self.heights[last])


def cast(triangles: Floats, points: Floats) -> Hits:
    """Every hit of the lines along Z through these [point, (x, y)], on [face, corner, axis]."""
    a, b, c = triangles[..., :2].transpose(1, 0, 2).astype(np.float64)
    areas = _cross(b - a, c - a)
    seen = np.flatnonzero(abs(areas) > 1e-12 * abs(areas).max(initial=0))
    low, high = np.minimum(np.minimum(a, b), c)[seen], np.maximum(np.maximum(a, b), c)[seen]
    found, step = [], max(1, AT_ONCE // max(1, len(seen)))
    for first in range(0, max(1, len(points)), step):
        x, y = points[first : first + step].T[..., None]
        near = (x >= low[:, 0]) & (x <= high[:, 0]) & (y >= low[:, 1]) & (y <= high[:, 1])
        lines, faces = np.nonzero(near)
        lines, faces = lines + first, seen[faces]
        p, q, r = (corner[faces] - points[lines] for corner in (a, b, c))
        shares = np.stack([_cross(q, r), _cross(r, p), _cross(p, q)], axis=1) / areas[faces, None]
        inside = (shares >= -SLACK).all(axis=1)
        found.append((lines[inside], faces[inside], shares[inside]))
    lines, faces, shares = map(np.concatenate, zip(*found, strict=True))
    return Hits(lines, faces, shares, (triangles[faces, :, 2] * shares).sum(axis=1))


def lattice(count: int) -> Floats:
    """The middles of count x count squares from 0 to 1, with X running fastest."""
    y, x = np.divmod(np.arange(count * count), count)
    return (np.stack([x, y], axis=1) + 0.5) / count


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
