"""Many 4x4 matrices at once. Quaternions are x, y, z, w."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrices = NDArray[np.floating[Any]]


def compose(moves: Matrices, turns: Matrices, scales: Matrices) -> Matrices:
    x, y, z, w = turns.T
    rotations = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    matrices = np.tile(np.eye(4), (len(moves), 1, 1))
    matrices[:, :3, :3] = np.transpose(rotations, (2, 0, 1)) * scales[:, None]
    matrices[:, :3, 3] = moves
    return matrices


def decompose(matrices: Matrices) -> tuple[Matrices, Matrices, Matrices]:
    """Translations, rotations and scales. A mirroring matrix gets a negative X scale."""
    scales = np.linalg.norm(matrices[:, :3, :3], axis=1)
    scales[np.linalg.det(matrices[:, :3, :3]) < 0, 0] *= -1
    rotations = matrices[:, :3, :3] / np.where(scales == 0, 1, scales)[:, None]
    (a, b, c), (d, e, f), (g, h, i) = rotations.transpose(1, 2, 0)
    # Each row is the quaternion times four times one of its parts. The largest is the exactest.
    rows = np.array(
        [
            [1 + a - e - i, b + d, c + g, h - f],
            [b + d, 1 - a + e - i, f + h, c - g],
            [c + g, f + h, 1 - a - e + i, d - b],
            [h - f, c - g, d - b, 1 + a + e + i],
        ]
    ).transpose(2, 0, 1)
    best = 3 - rows.diagonal(axis1=1, axis2=2).round(5)[:, ::-1].argmax(axis=1)
    turns = rows[np.arange(len(rows)), best]
    return matrices[:, :3, 3], turns / np.linalg.norm(turns, axis=1, keepdims=True), scales
