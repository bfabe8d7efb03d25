"""The domain that each cell starts with. Cells with the same one share a zone."""

import itertools
from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..model.grid import Box, Triple
from ..model.problem import Problem
from .engine import Block, Engine
from .tables import Tables, Words, domain_of, to_words
from .window import Window, lattice, lattice_box, window_of

# A cell's allowed variants, whether they may have weight 0, and whether it is frozen.
Setup = tuple[int, bool, bool]
MEMO_ENTRIES = 1024


class Zones:
    """The setup restrictions of the paper, for the whole grid at four bytes a cell."""

    def __init__(self, problem: Problem, tables: Tables) -> None:
        self.grid = problem.grid
        self.tables = tables
        self._numbers: dict[bytes, int] = {}
        self._domains: Words = np.zeros((16, tables.words), np.uint64)
        painted, setups = _paint(problem)
        weighty = domain_of(i for i, weight in enumerate(problem.rules.weights) if weight > 0)
        domains = [domain if pinned else domain & weighty for domain, pinned, _ in setups]
        self.of_cell = self._intern(to_words(domains, tables.words))[painted]
        self.frozen = np.array([frozen for _, _, frozen in setups])[painted]

    @property
    def domains(self) -> Words:
        return self._domains[: len(self._numbers)]

    def block(self, window: Window, decided: NDArray[np.int16] | None = None) -> Block:
        """The window as a block. Its rim is pinned to `decided`, the cells of the grid so far."""
        index, rim = window.index.ravel(), window.rim.ravel()
        start, frozen = self.of_cell[index], self.frozen[index]
        if decided is not None:
            held = decided[index]
            start = np.where(rim & (held >= 0), ~held, start)
        return Block(window.neighbours(self.tables.directions), start, rim | frozen, self.domains)

    def settle(self, engine: Engine, step: Triple, tick: Callable[[], None]) -> int | None:
        """Make the whole grid arc consistent, a box at a time. Returns a cell left with nothing.

        Most boxes of a large grid look alike, so each distinct one is worked out once.
        """
        empty = ~self.domains.any(axis=1)[self.of_cell]
        if empty.any():
            return int(empty.argmax())
        counts = lattice(self.grid, step)
        queue: deque[Triple] = deque(itertools.product(*map(range, counts)))  # pyright: ignore
        queued = set(queue)
        memo: dict[tuple[object, ...], NDArray[np.int32]] = {}
        while queue:
            tick()
            place = queue.popleft()
            queued.remove(place)
            window = window_of(self.grid, lattice_box(self.grid, step, place))
            block = self.block(window)
            key = (window.index.shape, block.start.tobytes(), block.pinned.tobytes())
            if key not in memo:
                narrowed = engine.narrow(block)
                if narrowed is None:
                    return int(window.index.flat[engine.trouble])
                if len(memo) >= MEMO_ENTRIES:
                    memo.clear()
                memo[key] = self._intern(narrowed)
            inside = ~window.rim.ravel()
            self.of_cell[window.index.ravel()[inside]] = memo[key][inside]
            changed = (memo[key] != block.start).reshape(window.index.shape)
            for other in self._beside(place, counts, changed):
                if other not in queued:
                    queue.append(other)
                    queued.add(other)
        return None

    def _beside(self, place: Triple, counts: Triple, changed: NDArray[np.bool_]) -> list[Triple]:
        """The boxes whose rims may hold a changed cell."""
        found = []
        for axis, move in itertools.product(range(3), (-1, 1)):
            other = list(place)
            other[axis] += move
            if self.grid.wraps(axis):
                other[axis] %= counts[axis]
            if 0 <= other[axis] < counts[axis] and other[axis] != place[axis]:
                layers = np.moveaxis(changed, 2 - axis, 0)
                if (layers[:2] if move < 0 else layers[-2:]).any():
                    found.append((other[0], other[1], other[2]))
        return found

    def _intern(self, rows: Words) -> NDArray[np.int32]:
        """The zone of each row."""
        fresh = np.append(True, (rows[1:] != rows[:-1]).any(axis=1))  # most repeat the one before
        rows = rows[fresh]
        keys = np.ascontiguousarray(rows).view(f"V{8 * self.tables.words}").ravel().tolist()
        known = len(self._numbers)
        zones = np.array([self._numbers.setdefault(k, len(self._numbers)) for k in keys], np.int32)
        if len(self._numbers) > len(self._domains):
            self._domains = np.resize(self._domains, (2 * len(self._numbers), self.tables.words))
        self._domains[zones[zones >= known]] = rows[zones >= known]
        return zones[fresh.cumsum() - 1]


def _paint(problem: Problem) -> tuple[NDArray[np.int32], list[Setup]]:
    """Apply the constraints in order, and then the hard edges."""
    grid = problem.grid
    numbers: dict[Setup, int] = {((1 << problem.rules.count) - 1, False, False): 0}
    setups = list(numbers)
    painted = np.zeros(grid.shape, np.int32)

    def apply(kind: str, box: Box, variants: tuple[int, ...]) -> None:
        part, listed = painted[box.slices], domain_of(variants)
        present = np.zeros(len(setups), bool)
        present[part] = True
        becomes = np.zeros(len(setups), np.int32)
        for number in np.flatnonzero(present):
            setup = _changed(setups[number], kind, listed)
            becomes[number] = numbers.setdefault(setup, len(setups))
            if len(numbers) > len(setups):
                setups.append(setup)
        part[...] = becomes[part]

    for constraint in problem.constraints:
        apply(constraint.kind, constraint.box, constraint.variants)
    for direction, variants in enumerate(problem.rules.at_edge):
        if grid.edges[direction // 2] == "hard":
            apply("edge", grid.face(direction), variants)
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
