"""Finds floating pieces and holes in an exported level, from its triangles alone."""

import itertools

import numpy as np
from glb import Gltf


def tops(triangles, points):
    """The highest face over each point, or minus infinity."""
    flat = triangles[None, :, :, :2] - points[:, None, None]
    after = np.roll(flat, -1, axis=2)
    areas = np.roll(flat[..., 0] * after[..., 1] - flat[..., 1] * after[..., 0], -1, axis=2)
    total = areas.sum(axis=2)
    hit = (areas * np.sign(total)[..., None] >= -1e-9).all(axis=2) & (abs(total) > 1e-12)
    heights = (areas * triangles[..., 2]).sum(axis=2) / np.where(hit, total, 1)
    return np.where(hit, heights, -np.inf).max(axis=1, initial=-np.inf)


class Exported:
    def __init__(self, path, width):
        gltf = Gltf(path)
        self.width, self.names = width, [node["name"] for node in gltf.tiles]
        self.cells = [tuple(node["extras"]["cell"]) for node in gltf.tiles]
        self.pieces = [gltf.triangles(node) for node in gltf.tiles]
        self.low = np.array([piece.min(axis=(0, 1)) for piece in self.pieces])
        self.high = np.array([piece.max(axis=(0, 1)) for piece in self.pieces])

    def floating(self, hung=False):
        """Pieces that neither reach down to the lowest ground nor rest on another's faces.

        Where they may be `hung`, it is enough that their back lies against a face.
        """
        margin = 0.025 * self.width
        wide = (self.high - self.low)[:, :2].min(axis=1) > 0.95 * self.width
        ground = self.high[wide, 2].min()
        firm = wide & (self.low[:, 2] <= ground + 0.1 * self.width)
        for number in np.argsort(self.low[:, 2]).tolist() * 2:
            firm[number] = firm[number] or self._rests(number, firm, margin)
        for number in np.flatnonzero(~firm).tolist() * 2 * hung:
            firm[number] = firm[number] or self._hangs(number, firm, margin)
        return [self.names[number] for number in np.flatnonzero(~firm)]

    def _hangs(self, number, firm, margin):
        near = (self.low <= self.high[number] + margin) & (self.high >= self.low[number] - margin)
        others = [self.pieces[other] for other in np.flatnonzero(near.all(axis=1) & firm)]
        for order, sign in itertools.product(([1, 2, 0], [0, 2, 1], [0, 1, 2]), (1, -1)):
            points = self.pieces[number].reshape(-1, 3)[:, order] * (1, 1, sign)
            points = points[np.argsort(points[:, 2])[: len(points) // 2]]
            points = points[:: len(points) // 12 + 1]
            for other in others:
                faces = tops(other[..., order] * (1, 1, sign), points[:, :2])
                if (faces >= points[:, 2] - margin).any():
                    return True
        return False

    def _rests(self, number, firm, margin):
        near = (self.low <= self.high[number] + margin) & (self.high >= self.low[number] - margin)
        points = self.pieces[number].reshape(-1, 3)
        feet = points[points[:, 2] <= self.low[number, 2] + margin]
        feet = np.array([*feet[:: len(feet) // 8 + 1], feet.mean(axis=0)])
        feet[:, :2] += 0.02 * (feet[-1, :2] - feet[:, :2])
        return any(
            (tops(self.pieces[other], feet[:, :2]) >= feet[:, 2] - margin).any()
            for other in np.flatnonzero(near.all(axis=1) & firm)
        )

    def holes(self, per_cell=5):
        """Points that nothing covers, a cell or more from the level's bounds."""
        first, last = (
            self.low.min(axis=0) + 1.5 * self.width,
            self.high.max(axis=0) - 1.5 * self.width,
        )
        steps = (np.arange(first[n] + 0.0137, last[n], self.width / per_cell) for n in (0, 1))
        points = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
        sizes = [len(piece) for piece in self.pieces]
        for number in np.argsort(sizes):
            under = ((points >= self.low[number, :2]) & (points <= self.high[number, :2])).all(
                axis=1
            )
            if under.any():
                under[under] = np.isfinite(tops(self.pieces[number], points[under]))
                points = points[~under]
        return points
