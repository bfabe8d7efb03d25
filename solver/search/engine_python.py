"""The block engine in Python: the definition that engine.c follows step for step."""

import heapq
from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..model.random import Random
from .engine import Block, State, Tactics
from .tables import Tables, Words, from_words, to_words, variants_in

CACHE_BYTES = 64 << 20


def fixed_log2(value: int) -> int:
    """4096 times the logarithm, within 0.01 bit, in integers so that all platforms agree.

    A parabola joins the powers of two. It never falls as `value` rises.
    """
    whole = value.bit_length() - 1
    part = (value << 12 >> whole) - 4096
    return (whole << 12) + part + (part * (4096 - part) * 1420 >> 24)


class PythonEngine:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.cache: dict[int, list[int]] = {}
        self.cache_limit = CACHE_BYTES // (400 + 56 * tables.words)
        self.steps = 0
        self.trouble = -1

    def narrow(self, block: Block) -> Words | None:
        self._load(block, self.tables.count)
        if not self._propagate(range(len(self.domain))):
            return None
        return to_words(self.domain, self.tables.words)

    def clashes(self, block: Block, order: NDArray[np.int32], horizon: int) -> NDArray[np.bool_]:
        self._load(block, horizon)
        found = []
        for cell in order.tolist():
            found.append(not self._propagate([cell]))
            if found[-1]:
                self._revert()
            self.trail.clear()
        return np.array(found, bool)

    def begin(self, block: Block, tactics: Tactics) -> State:
        self._load(block, tactics.horizon)
        self.tactics = tactics
        self.random = Random(tactics.seed)
        self.steps = self.stalls = self.undone = 0
        self.guessed = False
        if not self._propagate(np.flatnonzero(block.start < 0).tolist()):
            return State.IMPOSSIBLE
        self.prefatory = list(self.domain)
        self.rank = [self.random.next() >> 48 for _ in self.domain]
        self.heap: list[tuple[int, ...]] = []
        self.undecided: set[int] = set()
        self.trail.clear()
        self._enlist(cell for cell, pinned in enumerate(self.pinned) if not pinned)
        self.fewest = len(self.undecided)
        return State.RUNNING

    def prefer(self, order: NDArray[np.int32], wishes: Words) -> None:
        for cell, wish in zip(order.tolist(), from_words(wishes), strict=True):
            choice = self.domain[cell] & wish
            if choice in (0, self.domain[cell]):
                continue
            if self._resolve(cell, choice):
                self.guessed = True
            else:
                self._resolve(cell, self.domain[cell] ^ choice)
        self.fewest = len(self.undecided)

    def run(self, steps: int) -> State:
        """Breakout Model Synthesis: Algorithm 3 of the POMS paper."""
        for _ in range(steps):
            if not self.undecided:
                break
            if 0 < self.tactics.waste * len(self.domain) < self.undone:
                return State.FAILED
            self.steps += 1
            cell = self._choose_cell()
            choice = self._choose(cell)
            if self._resolve(cell, choice):
                self.guessed = True
                continue
            if self.tactics.refute:
                if self._resolve(cell, self.domain[cell] ^ choice):
                    continue
                if not self.guessed:
                    return State.IMPOSSIBLE
            self.stalls = 0 if len(self.undecided) < self.fewest else self.stalls + 1
            self.fewest = min(self.fewest, len(self.undecided))
            if self.stalls >= self.tactics.patience:
                return State.FAILED
            self._soften(cell)
        return State.RUNNING if self.undecided else State.SOLVED

    def spread(self, cell: int, variant: int) -> NDArray[np.int32] | None:
        self.trail[cell], self.domain[cell] = self.domain[cell], 1 << variant
        altered = np.array(list(self.trail), np.int32) if self._propagate([cell]) else None
        self._revert()
        self.trail.clear()
        return altered

    def variants(self) -> NDArray[np.int32]:
        found = [d.bit_length() - 1 if d.bit_count() == 1 else -1 for d in self.domain]
        return np.array(found, np.int32)

    def _load(self, block: Block, horizon: int) -> None:
        rows = from_words(block.domains)
        self.domain = [rows[row] if row >= 0 else 1 << ~row for row in block.start.tolist()]
        self.neighbours: list[list[int]] = block.neighbours.tolist()
        self.pinned: list[bool] = block.pinned.tolist()
        self.weighting = block.weighting
        self.weights: list[list[int]] = [] if block.weights is None else block.weights.tolist()
        self.horizon = horizon
        self.entropies: dict[tuple[int, int], int] = {}  # by row of weights, and domain
        self.trail: dict[int, int] = {}

    def _key(self, cell: int) -> tuple[int, ...]:
        """The cell with the least key is next. Its random rank breaks ties."""
        if self.tactics.sweep:
            return not self.domain[cell] & self.tables.roads, cell
        doubt = self._entropy(cell) if self.tactics.entropy else self.domain[cell].bit_count()
        return doubt, self.rank[cell], cell

    def _entropy(self, cell: int) -> int:
        """Shannon's, of the weights of the cell's variants, on the scale of `fixed_log2`."""
        key = (0 if self.weighting is None else int(self.weighting[cell]), self.domain[cell])
        if key not in self.entropies:
            weights = list(map(self._weights(cell).__getitem__, variants_in(self.domain[cell])))
            total, logs = sum(weights), sum(weight * fixed_log2(weight) for weight in weights)
            self.entropies[key] = fixed_log2(total) - logs // total
        return self.entropies[key]

    def _weights(self, cell: int) -> list[int]:
        return self.tables.weights if self.weighting is None else self.weights[self.weighting[cell]]

    def _choose_cell(self) -> int:
        while True:
            cell = self.heap[0][-1]
            if cell in self.undecided and self.heap[0] == self._key(cell):
                return cell
            heapq.heappop(self.heap)

    def _choose(self, cell: int) -> int:
        """One variant by weight or, while roads are being laid, perhaps all that are no road."""
        weights, domain = self._weights(cell), self.domain[cell]
        options = (self.tactics.sweep and domain & self.tables.roads) or domain
        variants = list(variants_in(options))
        total = sum(weights[variant] for variant in variants)
        ticket = self.random.below(total + (self.tables.no_road if options != domain else 0))
        for variant in variants:
            ticket -= weights[variant]
            if ticket < 0:
                return 1 << variant
        return domain ^ options

    def _resolve(self, cell: int, domain: int) -> bool:
        """Narrow a cell and propagate. At a contradiction, revert the block to what it was."""
        self.trail[cell] = self.domain[cell]
        self.domain[cell] = domain
        consistent = self._propagate([cell])
        if consistent:
            self._enlist(self.trail)
        else:
            self.undone += len(self.trail)
            self._revert()
        self.trail.clear()
        return consistent

    def _revert(self) -> None:
        for cell, before in self.trail.items():
            self.domain[cell] = before

    def _soften(self, centre: int) -> None:
        """Revert the cells around `centre` to the prefatory state.

        Undecided cells are reverted twice as far out, because what narrowed them is gone.
        """
        least, most = self.tactics.radius
        radius = min(least + self.stalls // 2, most)
        distance = {centre: 0}
        region = [centre]
        border: list[int] = []
        for cell in region:
            self.trail[cell] = self.domain[cell]
            self.domain[cell] = self.prefatory[cell]
            for other in self.neighbours[cell]:
                if other < 0 or other in distance or self.pinned[other]:
                    continue
                distance[other] = distance[cell] + 1
                stale = other in self.undecided and self.domain[other] != self.prefatory[other]
                inside = distance[other] <= (2 * radius if stale else radius)
                (region if inside else border).append(other)
        self._propagate(border)  # cannot fail: the state before was consistent, and this is wider
        self._enlist(self.trail)
        self.trail.clear()

    def _enlist(self, cells: Iterable[int]) -> None:
        for cell in cells:
            if self.domain[cell].bit_count() > 1:
                self.undecided.add(cell)
                heapq.heappush(self.heap, self._key(cell))
            else:
                self.undecided.discard(cell)

    def _propagate(self, cells: Iterable[int]) -> bool:
        """Remove unsupported variants, first come first served, and note changes in the trail."""
        domain, pinned, horizon, trail = self.domain, self.pinned, self.horizon, self.trail
        queue = deque(cell for cell in cells if domain[cell].bit_count() <= horizon)
        queued = set(queue)
        while queue:
            cell = queue.popleft()
            queued.remove(cell)
            supports = self.cache.get(domain[cell]) or self._supports(domain[cell])
            for other, support in zip(self.neighbours[cell], supports, strict=True):
                if other < 0 or pinned[other]:
                    continue
                narrowed = domain[other] & support
                if narrowed == domain[other]:
                    continue
                if not narrowed:
                    self.trouble = other
                    return False
                trail.setdefault(other, domain[other])
                domain[other] = narrowed
                if other not in queued and narrowed.bit_count() <= horizon:
                    queue.append(other)
                    queued.add(other)
        return True

    def _supports(self, domain: int) -> list[int]:
        """Per direction, every variant that fits some variant of `domain`."""
        supports = []
        for side in self.tables.sides:
            support, left = 0, domain
            while left:
                number = side.of_variant[left.bit_length() - 1]
                support |= side.support[number]
                left &= ~side.members[number]
            supports.append(support)
        if len(self.cache) >= self.cache_limit:
            self.cache.clear()
        self.cache[domain] = supports
        return supports
