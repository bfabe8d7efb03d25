"""A fine lattice of points in a level, and the links between them that triangles cut."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

STEP = 0.05  # of a cell
# Lines of the lattice pass close by the lines between cells, where cracks are, but never on them.
OFFSET = np.array([0.0061, 0.0047, 0.0113])


class Lattice:
    def __init__(self, low, high):
        self.origin = (np.floor(low / STEP) - 4) * STEP + OFFSET
        self.shape = tuple(np.ceil((high - self.origin) / STEP).astype(int) + 4)

    def index(self, points):
        """Of the nearest point, in the plan or in space."""
        axes = np.shape(points)[-1]
        found = np.rint((points - self.origin[:axes]) / STEP).astype(int)
        return np.clip(found, 0, np.array(self.shape[:axes]) - 1)

    def layer(self, z):
        return int(self.index(np.array([0, 0, z]))[2])

    def crossings(self, triangles, axis):
        """Each triangle's number and the place, in steps, where it meets a line along the axis."""
        across = [other for other in range(3) if other != axis]
        steps = (triangles - self.origin) / STEP
        first = np.ceil(steps.min(axis=1)[:, across]).astype(int)
        spans = np.floor(steps.max(axis=1)[:, across]).astype(int) - first + 1
        u, v = steps[:, 1] - steps[:, 0], steps[:, 2] - steps[:, 0]
        areas = u[:, across[0]] * v[:, across[1]] - u[:, across[1]] * v[:, across[0]]
        counts = spans.prod(axis=1) * (abs(areas) > 1e-9)
        numbers = np.repeat(np.arange(len(steps)), counts)
        ranks = np.arange(len(numbers)) - np.repeat(np.cumsum(counts) - counts, counts)
        lines = first[numbers] + np.column_stack(np.divmod(ranks, spans[numbers, 1]))
        (a, b), u, v = (lines - steps[numbers, 0][:, across]).T, u[numbers], v[numbers]
        s = (a * v[:, across[1]] - b * v[:, across[0]]) / areas[numbers]
        t = (b * u[:, across[0]] - a * u[:, across[1]]) / areas[numbers]
        along = steps[numbers, 0, axis] + s * u[:, axis] + t * v[:, axis]
        hit = (s >= -1e-7) & (t >= -1e-7) & (s + t <= 1 + 1e-7)
        return numbers[hit], np.insert(lines[hit].astype(float), axis, along[hit], axis=1)

    def cuts(self, triangles):
        """[axis, x, y, z]: whether the link to the next point along the axis is cut."""
        found = np.zeros((3, *self.shape), bool)
        for axis in range(3):
            found[axis][tuple(self.crossings(triangles, axis)[1].astype(int).T)] = True
        return found

    def cells(self, marked):
        """The marked points of a plan, to the nearest half cell."""
        places = np.argwhere(marked) * STEP + self.origin[:2]
        return sorted(set(map(tuple, (np.rint(2 * places) / 2 + 0.0).tolist())))


def regions(cuts):
    """A number for each point, the same for all that uncut links join. The first point's is 0."""
    starts = np.roll(cuts[-1], 1, axis=-1)
    starts[..., 0] = True
    runs = np.cumsum(starts, dtype=np.int32).reshape(starts.shape) - 1
    ends = []
    for axis, cut in enumerate(cuts[:-1]):
        run, start, shut = (np.moveaxis(own, axis, 0) for own in (runs, starts, cut))
        new = ~shut[:-1] & (start[:-1] | start[1:] | np.roll(shut[:-1], 1, axis=-1))
        ends.append((run[:-1][new], run[1:][new]))
    a, b = np.concatenate(ends, axis=1)
    roots = np.arange(runs.max() + 1, dtype=np.int32)
    while len(a):
        np.minimum.at(roots, np.maximum(a, b), np.minimum(a, b))
        while (roots != roots[roots]).any():
            roots = roots[roots]
        apart = roots[a] != roots[b]
        a, b = roots[a[apart]], roots[b[apart]]
    return roots[runs]


def patches(marked):
    """A number for each connected patch of a plan's marked points, and -1 for the rest."""
    cuts = np.array([~(marked & np.roll(marked, -1, axis)) for axis in (0, 1)])
    return np.where(marked, regions(cuts), -1)


def least(plan, radius):
    """The least value in a square round each point. It wears marked patches away."""
    reach = round(radius / STEP)
    plan = np.pad(plan, reach, mode="edge")
    for axis in (0, 1):
        plan = sliding_window_view(plan, 2 * reach + 1, axis).min(axis=-1)
    return plan
