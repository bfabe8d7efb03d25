"""The domain that each cell starts with. Cells with the same domain share a zone."""

import functools
import itertools
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.grid import Box, Triple
from ..model.problem import Problem
from ..topology.space import Space
from ..topology.spaces import space_of
from ..topology.windows import Window, lattice, lattice_box, with_rim
from .engine import Block, Engine
from .tables import Tables, Words, domain_of, from_words, to_words
from .weighting import Weighting, weighting_of

# A cell's allowed variants, whether they may have weight 0, and whether it is frozen.
Setup = tuple[int, bool, bool]
Mask = NDArray[np.bool_]
MEMO_BYTES = 32 << 20
SLAB = 1 << 20
_domain = functools.lru_cache(maxsize=64)(domain_of)  # each stroke of a brush asks for the same


@functools.lru_cache(maxsize=2)
def _weighty(weights: tuple[float, ...]) -> int:
    return domain_of(index for index, weight in enumerate(weights) if weight > 0)


class StartDomains:
    """The setup restrictions of the paper, for the whole grid at four bytes a cell."""

    def __init__(
        self,
        space: Space,
        tables: Tables,
        of_cell: NDArray[np.int32],
        domains: Words,
        frozen: Mask,
        given: Mask | None = None,
        weighting: Weighting | None = None,
    ) -> None:
        """`domains` are distinct. Cells that are `given` are frozen at what the grid holds."""
        self.space, self.grid, self.tables = space, space.grid, tables
        self.of_cell, self.frozen, self.given = of_cell, frozen, given
        self.weighting = weighting
        self._numbers: dict[bytes, int] = {}
        self._domains: Words = np.zeros((16, tables.words), np.uint64)
        self._intern(domains)

    @classmethod
    def of(cls, problem: Problem, tables: Tables) -> "StartDomains":
        painted, setups = _paint(problem)
        weighty = _weighty(problem.rules.weights)
        domains = [domain if pinned else domain & weighty for domain, pinned, _ in setups]
        numbers = {domain: number for number, domain in enumerate(dict.fromkeys(domains))}
        frozen = _looked_up(np.array([frozen for _, _, frozen in setups]), painted)
        _looked_up(np.array([numbers[domain] for domain in domains], np.int32), painted, painted)
        words = to_words(list(numbers), tables.words)
        return cls(
            space_of(problem), tables, painted, words, frozen, None, weighting_of(problem, tables)
        )

    @property
    def domains(self) -> Words:
        return self._domains[: len(self._numbers)]

    def block(self, window: Window, decided: NDArray[np.int16] | None = None) -> Block:
        """The window as a block. Its rim is pinned to `decided`, the cells of the grid so far."""
        index, rim = window.index.ravel(), window.rim.ravel()
        start, frozen = self.of_cell[index], self.frozen[index]
        if decided is not None:
            held = decided[index]
            fixed = rim if self.given is None else rim | self.given[index]
            start = np.where(fixed & (held >= 0), ~held, start)
        neighbours = self.tables.within(index).neighbours
        if neighbours is None:
            neighbours = window.neighbours(self.tables.directions)
        own = self.weighting.within(index) if self.weighting else (None, None, None)
        return Block(neighbours, start, rim | frozen, self.domains, *own)

    def bits(self) -> list[int]:
        """The domain of each cell, as the bits of an integer."""
        return np.array(from_words(self.domains), object)[self.of_cell].tolist()

    def empty_cell(self) -> int | None:
        """The place of a cell that has no variant, if there is one."""
        empty = _looked_up(~self.domains.any(axis=1), self.of_cell)
        return int(empty.argmax()) if empty.any() else None

    def settle(self, engine: Engine, step: Triple, tick: Callable[[], None]) -> int | None:
        """Make the whole grid arc consistent, a box at a time. Returns a cell left with nothing.

        Most boxes of a large grid look alike, so each distinct one is worked out once.
        """
        if (empty := self.empty_cell()) is not None:
            return empty
        counts = lattice(self.grid, step)
        queue: deque[Triple] = deque(itertools.product(*map(range, counts)))  # pyright: ignore
        queued = set(queue)
        memo: dict[tuple[object, ...], tuple[NDArray[np.int32], list[int]]] = {}
        zones, frozen = (array.reshape(self.grid.shape) for array in (self.of_cell, self.frozen))
        while queue:
            tick()
            place = queue.popleft()
            queued.remove(place)
            box = lattice_box(self.grid, step, place)
            around = with_rim(self.grid, box)
            sides = tuple(
                (low == 0, high == side)
                for low, high, side in zip(box.low, box.high, self.grid.size, strict=True)
            )
            key = (
                sides,
                zones[box.slices].shape,
                zones[around].tobytes(),
                frozen[around].tobytes(),
            )
            if key not in memo:
                window = self.space.window(box)
                narrowed = engine.narrow(self.block(window))
                if narrowed is None:
                    return int(window.index.flat[engine.trouble])
                if len(memo) * 9 * window.index.size >= MEMO_BYTES:
                    memo.clear()
                inside = self._intern(narrowed)[~window.rim.ravel()].reshape(key[1])
                changed = inside != zones[box.slices]
                memo[key] = (
                    inside,
                    [d for d in range(6) if changed.take(d % 2 - 1, 2 - d // 2).any()],
                )
            zones[box.slices], changed_sides = memo[key]
            for direction in changed_sides:
                other = self._beside(place, counts, direction)
                if other != place and other not in queued:
                    queue.append(other)
                    queued.add(other)
        return None

    def _beside(self, place: Triple, counts: Triple, direction: int) -> Triple:
        """The next box that way, or the same one where the grid ends."""
        axis, other = direction // 2, list(place)
        other[axis] += -1 if direction % 2 else 1
        other[axis] = (
            other[axis] % counts[axis]
            if self.grid.wraps(axis)
            else min(max(other[axis], 0), counts[axis] - 1)
        )
        return other[0], other[1], other[2]

    def _intern(self, rows: Words) -> NDArray[np.int32]:
        """The zone of each row."""
        fresh = np.arange(len(rows)) == 0  # most repeat the one before
        fresh[1 + np.flatnonzero(rows[1:] != rows[:-1]) // self.tables.words] = True
        rows = rows[fresh]
        keys = np.ascontiguousarray(rows).view(f"V{8 * self.tables.words}").ravel().tolist()
        known = len(self._numbers)
        zones = np.array([self._numbers.setdefault(k, len(self._numbers)) for k in keys], np.int32)
        if len(self._numbers) > len(self._domains):
            self._domains = np.resize(self._domains, (2 * len(self._numbers), self.tables.words))
        self._domains[zones[zones >= known]] = rows[zones >= known]
        return zones[fresh.cumsum() - 1]


def _looked_up(table: NDArray[Any], index: NDArray[np.int32], out: Any = None) -> NDArray[Any]:
    """`table[index]`, a slab at a time, because numpy would spend 8 bytes a cell on the index."""
    out = np.empty(index.shape, table.dtype) if out is None else out
    for start in range(0, len(index), SLAB):
        out[start : start + SLAB] = table[index[start : start + SLAB]]
    return out


def _paint(problem: Problem) -> tuple[NDArray[np.int32], list[Setup]]:
    """Apply the constraints in order, and then the hard edges."""
    grid = problem.grid
    numbers: dict[Setup, int] = {((1 << problem.rules.count) - 1, False, False): 0}
    setups = list(numbers)
    painted = np.zeros(grid.shape, np.int32)

    def number_of(setup: Setup) -> int:
        if setup not in numbers:
            numbers[setup] = len(setups)
            setups.append(setup)
        return numbers[setup]

    def changed(part: NDArray[np.int32], kind: str, listed: int) -> NDArray[np.int32]:
        present = np.zeros(len(setups), bool)
        present[part] = True
        becomes = np.zeros(len(setups), np.int32)
        for number in present.nonzero()[0].tolist():
            becomes[number] = number_of(_changed(setups[number], kind, listed))
        return becomes[part]

    def apply(kind: str, box: Box, variants: tuple[int, ...]) -> None:
        whole, listed = painted[box.slices], _domain(variants)
        rows = max(1, SLAB // whole[:, 0].size)
        for y in range(0, whole.shape[1], rows):
            whole[:, y : y + rows] = changed(whole[:, y : y + rows], kind, listed)

    for constraint in problem.constraints:
        kind, index = constraint.kind, constraint.index
        if kind != "weight" and constraint.cells:
            painted[index] = changed(painted[index], kind, domain_of(constraint.variants))
        elif kind != "weight":
            apply(kind, constraint.box, constraint.variants)
    for direction, variants in enumerate(problem.rules.at_edge):
        if grid.edges[direction // 2] == "hard":
            apply("edge", grid.face(direction), variants)
    for row in range(grid.size[1]) if problem.kept is not None else ():
        assert problem.kept is not None
        part, kept = painted[:, row], problem.kept[:, row]
        pairs, inverse = np.unique(
            part[kept >= 0].astype(np.int64) << 16 | kept[kept >= 0], return_inverse=True
        )
        narrowed = (
            _changed(setups[pair >> 16], "only", 1 << (pair & 0xFFFF)) for pair in pairs.tolist()
        )
        part[kept >= 0] = np.array(list(map(number_of, narrowed)), np.int32)[inverse]
    return painted.ravel(), setups


def _changed(setup: Setup, kind: str, listed: int) -> Setup:
    domain, pinned, frozen = setup
    return {
        "only": (domain & listed, pinned, frozen),
        "ban": (domain & ~listed, pinned, frozen),
        "pin": (domain & listed, True, frozen),
        "add": (domain | listed, pinned, frozen),
        "force": (listed, True, frozen),
        "freeze": (domain, True, True),
        "edge": (domain if frozen else domain & listed, pinned, frozen),
    }[kind]
