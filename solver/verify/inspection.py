"""Inspects a level's geometry as an artist would see it. It knows nothing of rules or roles."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.errors import listing
from ..model.rays import Floats, cast, lattice

Indexes = NDArray[np.intp]
TINY = 25  # pieces. The edges of such a level can leave room for one tile alone
MARGIN = 0.02  # of a cell: pieces this near to each other touch
GROUNDED = 0.6  # a level with less of its plan covered has no ground, and so no holes
PIERCED = 0.4  # of a piece's volume inside another
PROBES = 5  # along each side of a piece, for its volume


class Shape(NamedTuple):
    """A piece's triangles about its origin. One that `floats` is meant to.

    A `fitting`, such as a post or a torch, is meant to be set into walls.
    """

    name: str
    triangles: Floats
    visible: bool = True
    floats: bool = False
    fitting: bool = False


@dataclass(frozen=True)
class Defect:
    """`kind` is "floating", "hole", "collision", "invisible" or "empty". `pieces` are to blame.

    Where taking some copies away would mend it, `copies` has their numbers.
    """

    kind: str
    count: int
    pieces: tuple[str, ...]
    text: str
    copies: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Assembly:
    """Copies of shapes, each turned or mirrored by a 2x2 matrix and then moved into its cell.

    The pieces of one tile or prop share a number in `wholes`. Those that are `loose` must stand
    on others, and those that are `held` rest on the world, or on a part that is not inspected.
    The ground must cover the `probes`. The rows of `links` join those that lie side by side, and
    -1 stands for what is outside the level's outline. A cell is `width` wide.
    """

    shapes: Sequence[Shape]
    numbers: Indexes
    turns: Floats
    positions: Floats
    cells: Indexes
    wholes: Indexes
    loose: NDArray[np.bool_]
    held: NDArray[np.bool_]
    probes: Floats
    links: Indexes
    width: float

    @cached_property
    def boxes(self) -> Floats:
        """By [copy, (low, high), axis]."""
        keys = np.column_stack([self.numbers, self.turns.reshape(-1, 4).round(6)])
        _, firsts, inverse = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        found = []
        for first in firsts.tolist():
            points = self.shapes[int(self.numbers[first])].triangles.reshape(-1, 3)
            points = np.column_stack([points[:, :2] @ self.turns[first].T, points[:, 2]])
            found.append((points.min(axis=0), points.max(axis=0)))
        return np.array(found)[inverse.ravel()] + self.positions[:, None]

    def spans(self, copies: Indexes, points: Floats) -> Floats:
        """The lowest and the highest face of each copy over each point, or NaN."""
        local = np.einsum("nji,nj->ni", self.turns[copies], points - self.positions[copies, :2])
        found, numbers = np.full((len(copies), 2), np.nan), self.numbers[copies]
        for number in np.unique(numbers).tolist():
            here = np.flatnonzero(numbers == number)
            own = (local[here] / self.width).round(6) @ (1, 1j)
            distinct, inverse = np.unique(own, return_inverse=True)
            distinct = np.stack([distinct.real, distinct.imag], axis=1) * self.width
            hits, ends = (
                cast(self.shapes[number].triangles, distinct),
                np.full((2, len(distinct)), np.nan),
            )
            np.fmin.at(ends[0], hits.lines, hits.heights)
            np.fmax.at(ends[1], hits.lines, hits.heights)
            found[here] = ends.T[inverse]
        return found + self.positions[copies, 2:]

    def blamed(self, copies: Indexes) -> tuple[str, ...]:
        """Their names, the commonest first."""
        counts = Counter(self.shapes[number].name for number in self.numbers[copies].tolist())
        return tuple(name for name, _ in counts.most_common())


def inspect(level: Assembly, choice: int, airy: bool = False) -> list[Defect]:
    """`choice` is how many pieces there were to build with. In an `airy` level, all may float."""
    used = level.blamed(np.arange(len(level.numbers)))
    if not used:
        return [Defect("empty", 0, (), "The level is empty. Check the cell size and the weights.")]
    found = []
    if len(used) == 1 and choice > 1 and len(level.numbers) > TINY:
        text = f"The level is nothing but '{used[0]}'. Check the cell size, roles and weights."
        found.append(Defect("empty", len(level.numbers), used, text))
    if unseen := [shape.name for shape in level.shapes if shape.name in used and not shape.visible]:
        text = f"{_names(unseen)} cannot be seen. Raise the alpha of the materials."
        found.append(Defect("invisible", len(unseen), tuple(unseen), text))
    pairs = touching(level.boxes, MARGIN * level.width, level.width)
    if not airy:
        found += (*_floating(level, pairs), *_holes(level))
    return [*found, *_collisions(level, pairs)]


def touching(boxes: Floats, margin: float, pitch: float) -> Indexes:
    """Each pair of boxes that lie within the margin of each other."""
    low, high = boxes[:, 0] - margin / 2, boxes[:, 1] + margin / 2
    origin = low.min(axis=0) - 0.37 * pitch
    pitch = max(pitch, float(np.quantile(high - low, 0.9)), float((high - low).max()) / 16)
    first, last = (((ends - origin) // pitch).astype(np.int64) for ends in (low, high))
    extents = last - first + 1
    counts = extents.prod(axis=1)
    box = np.repeat(np.arange(len(boxes)), counts)
    step = np.arange(len(box)) - np.repeat(counts.cumsum() - counts, counts)
    x, y = extents[box, 0], extents[box, 1]
    places = first[box] + np.stack([step % x, step // x % y, step // (x * y)], axis=1)
    keys = places @ (1, 1 << 21, 1 << 42)
    order = np.argsort(keys, kind="stable")
    box, keys, places, found = box[order], keys[order], places[order], [np.zeros((0, 2), np.intp)]
    waiting, gap = np.arange(len(box)), 0
    while len(waiting := waiting[waiting + (gap := gap + 1) < len(box)]):
        waiting = waiting[keys[waiting] == keys[waiting + gap]]
        a, b = box[waiting], box[waiting + gap]
        meet = ((low[a] <= high[b]) & (low[b] <= high[a])).all(axis=1)
        meet &= (np.maximum(first[a], first[b]) == places[waiting]).all(axis=1)  # only once
        found.append(np.stack([a[meet], b[meet]], axis=1))
    return np.concatenate(found)


def _joined(links: Indexes, roots: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """All that a chain of links joins to a root."""
    reached, (first, second) = roots.copy(), np.concatenate([links, links[:, ::-1]]).T
    while (fresh := reached[first] & ~reached[second]).any():
        reached[second[fresh]] = True
        first, second = first[~reached[second]], second[~reached[second]]
    return reached


def _floating(level: Assembly, pairs: Indexes) -> Iterator[Defect]:
    """No chain of touching pieces joins them to the ground, or they hover over it."""
    meant = np.array([shape.floats for shape in level.shapes])[level.numbers]
    firm = _joined(pairs, level.held | meant)
    # A box may be taller than the ground in it, so the foot of each loose whole is probed.
    lows, feet = np.full(level.wholes.max() + 1, np.inf), level.loose & ~meant
    np.minimum.at(lows, level.wholes, level.boxes[:, 0, 2])
    feet &= level.boxes[:, 0, 2] == lows[level.wholes]
    foot, under = np.concatenate([pairs, pairs[:, ::-1]]).T
    foot, under = (ends[feet[foot] & ~level.loose[under]] for ends in (foot, under))
    tops = np.full(len(feet), -np.inf)
    np.fmax.at(tops, foot, level.spans(under, level.boxes[foot, :, :2].mean(axis=1))[:, 1])
    firm &= ~feet | (tops >= level.boxes[:, 0, 2] - MARGIN * level.width)
    if len(floating := np.flatnonzero(~firm)):
        names = level.blamed(floating)
        yield Defect(
            "floating",
            len(floating),
            names,
            f"{len(floating):,} of {len(firm):,} pieces float in the air: {_names(names)}. Correct "
            "their roles or the cell size, or say that they are meant to float.",
            tuple(floating.tolist()),
        )


def _holes(level: Assembly) -> Iterator[Defect]:
    solid, count = np.flatnonzero(~level.loose), len(level.probes)
    if not (count and len(solid)):
        return
    flat = np.concatenate([level.boxes[solid, :, :2], np.stack([level.probes] * 2, axis=1)])
    pairs = np.sort(touching(np.pad(flat, ((0, 0), (0, 0), (0, 1))), 0, level.width), axis=1)
    copy, probe = pairs[(pairs[:, 0] < len(solid)) & (pairs[:, 1] >= len(solid))].T
    copy, probe, bare = solid[copy], probe - len(solid), np.ones(count + 1, bool)
    bare[probe[np.isfinite(level.spans(copy, level.probes[probe])[:, 0])]] = False
    outside = _joined(level.links[bare[level.links].all(axis=1)], np.arange(count + 1) == count)
    holes = (bare & ~outside)[:-1]
    if holes.any() and 1 - bare.mean() >= GROUNDED:
        names = level.blamed(copy[holes[probe]])
        where = f", at {_names(names)}" if names else ""
        yield Defect(
            "hole",
            int(holes.sum()),
            names,
            f"The ground has holes over {holes.mean():.1%} of the level{where}. Correct the "
            "cell size, or the roles of pieces that are no ground.",
        )


def _collisions(level: Assembly, pairs: Indexes) -> Iterator[Defect]:
    """Boxes overstate them, so the smaller of two pieces is probed for how much is in the other."""
    boxes, sizes = level.boxes, np.ptp(level.boxes, axis=1).prod(axis=1)
    swapped = sizes[pairs[:, 0]] > sizes[pairs[:, 1]]
    small, large = np.where(swapped[:, None], pairs[:, ::-1], pairs).T
    shared = np.minimum(boxes[small, 1], boxes[large, 1]) - np.maximum(
        boxes[small, 0], boxes[large, 0]
    )
    suspect = shared.clip(0).prod(axis=1) > PIERCED * sizes[small] + 1e-9 * level.width**3
    suspect &= level.wholes[small] != level.wholes[large]
    fittings = np.array([shape.fitting for shape in level.shapes])[level.numbers]
    suspect &= ~(fittings[small] | fittings[large]) | level.loose[small] | level.loose[large]
    small, large = (np.repeat(ends[suspect], PROBES**2) for ends in (small, large))
    shares = np.tile(lattice(PROBES), (int(suspect.sum()), 1))
    points = boxes[small, 0, :2] + shares * np.ptp(boxes[small, :, :2], axis=1)
    own, other = level.spans(small, points), level.spans(large, points)
    common = np.minimum(own[:, 1], other[:, 1]) - np.maximum(own[:, 0], other[:, 0])
    common, whole = (
        np.nan_to_num(depths).clip(0).reshape(-1, PROBES**2).sum(axis=1)
        for depths in (common, own[:, 1] - own[:, 0])
    )
    pierced = (common > PIERCED * whole) & (common > MARGIN * level.width)
    if count := int(pierced.sum()):
        names = level.blamed(
            np.concatenate([ends[:: PROBES**2][pierced] for ends in (large, small)])
        )
        yield Defect(
            "collision",
            count,
            names,
            f"Pieces run through each other in {count:,} place{'s' * (count > 1)}: "
            f"{_names(names)}. Correct their roles or the cell size.",
            tuple(
                np.where(level.loose[small] | ~level.loose[large], small, large)[:: PROBES**2][
                    pierced
                ].tolist()
            ),
        )


def _names(names: Sequence[str]) -> str:
    return listing([f"'{name}'" for name in names], 4)
