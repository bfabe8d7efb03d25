"""Punch Out Model Synthesis: solves a level block by block, and takes back what is in the way.

This is the loop of `poms_paper.py` with our departures, and one way of escalating: strips. Where
blocks keep failing, a strip through the fault is solved anew. After a stall, it restarts in strips.
"""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from ..model.problem import UNDECIDED, Cells
from ..topology.windows import Places, Window
from .engine import Block, State
from .schedulers import Scheduler
from .search import Search
from .tuning import MARGIN, Pass

DULL_SHARE = 0.35  # of a block, for its commonest variant
LEAST_JUDGED = 1024
MOST_REFUSALS = 24


def punch_out(search: Search, cells: Cells | None = None) -> Cells:
    """Run POMS until every cell is decided, from `cells` if some are already.

    After a stall, restart with the next pass. Strips first lie along the axis that repaired most.
    """
    cells = search.indeterminate() if cells is None else cells
    state, restarts = _GridState(search, cells, search.tuning.next_pass(0, [])), 0
    axes, repaired = search.tuning.strip_axes() if search.space.is_grid else [], state.repaired
    while not state.resolve():
        restarts += 1
        way = search.tuning.next_pass(restarts, sorted(axes, key=lambda axis: -repaired[axis]))
        state = _GridState(search, search.indeterminate(), way, state.usual_share)
    return state.cells


def resolve(search: Search, cells: Cells) -> bool:
    """Only the first pass. It changes the cells, and says whether all are decided."""
    way = search.tuning.next_pass(0, [], region=search.zones.given is not None)
    return _GridState(search, cells, way).resolve()


class _GridState:
    """The level during one pass. A part's `heat` counts the blocks that failed there."""

    def __init__(self, search: Search, cells: Cells, way: Pass, usual_share: float = 0) -> None:
        self.search, self.space, self.tuning, self.way = search, search.space, search.tuning, way
        self.cells = search.cells = cells
        self.scheduler = Scheduler(self.space, cells, search.random, way.axis)
        self.heat = np.zeros(len(self.scheduler.counts), np.int32)
        self.born = np.zeros(len(cells), np.uint16)  # the round, which may wrap round
        self.round = self.refusals = self.fault = 0
        self.usual_share = usual_share
        # The axes for repairs, with the next first. In a pass of strips, it is one across them.
        self.axes = sorted(self.tuning.strip_axes(), key=lambda axis: axis == way.axis)
        self.repaired: Counter[int] = Counter()  # the cells of the strips that helped, by axis
        self.misses = 0  # the strips in a row that did not
        self.rework = 0  # the cells of the blocks that failed, or were solved after a failure
        self.fewest = self.open_at_first = self.scheduler.undecided
        # A region that stalls hands on its best state. What it was given is not its own progress.
        self.best = None if search.zones.given is None else cells.copy()
        self.to_decide = len(cells) if self.best is None else self.fewest

    def resolve(self) -> bool:
        """Solve blocks until the pass stalls. Says whether all cells are decided."""
        while self.scheduler.undecided:
            if self.is_stalled():
                if self.best is not None:
                    self.cells[:] = self.best
                return False
            window, heat = self.choose_block()
            outcome, block = self.attempt(window, heat)
            if outcome != State.SOLVED:
                self.heat[self.scheduler.patch_of(window.index)] += 1
                if not (heat and self.repair(window, heat)):
                    self.back_off(window, block, outcome, heat)
            self.record()
            self.search.show("solved" if outcome == State.SOLVED else "failed", window.box)
        return True

    def is_stalled(self) -> bool:
        """Whether the rework is over its allowance, or soon so high that a restart is quicker."""
        if self.rework > self.way.allowance(self.to_decide - self.fewest):
            return True
        if not (self.axes and self.space.is_grid) or self.best is not None:
            return False  # only a whole grid can be started again in strips
        if 2 * self.fewest < len(self.cells):
            return False
        gained = self.open_at_first - self.fewest + math.prod(self.tuning.block())
        to_come = self.rework * self.fewest // gained  # at the rate so far
        return self.way.is_worth_restarting(self.rework, to_come, len(self.cells))

    def choose_block(self) -> tuple[Window, int]:
        """A block at the scheduler's cell, and the heat there.

        The last strip meets the far edge all along, and so has many faults at once. If it fails,
        blocks take them one at a time.
        """
        place, axis = self.scheduler.choose(self.way.order), self.way.axis
        heat = int(self.heat[self.scheduler.patch_of(np.array([place]))[0]])
        if axis is not None and heat and self.fewest <= math.prod(self.tuning.strip(axis, 0)):
            axis = None
        size = self.tuning.block() if axis is None else self.tuning.strip(axis, heat)
        window = self.space.block(self.search.grid.cell_at(place), size, MARGIN, self.cells)
        return window if axis is None else window.headed(2 * axis + heat % 2), heat

    def attempt(self, window: Window, heat: int) -> tuple[State, Block]:
        """Solve a window with its rim pinned to the level. Keep the result, or note the fault."""
        block = self.search.zones.block(window, self.cells)
        outcome = self.search.attempt(window, block, heat)
        if outcome == State.SOLVED:
            index, variants = self.search.solved(window, block)
            if not self.is_dull(variants, troubled=bool(heat) or window.heading is not None):
                self.scheduler.put(index, variants)
                self.born[index] = self.round
                self.rework += window.index.size if heat else 0
                return outcome, block
            outcome, self.fault = State.FAILED, int(index[len(index) // 2])
        else:
            self.fault = int(window.index.flat[self.search.engine.trouble])
        searched = 0 if outcome == State.IMPOSSIBLE else window.index.size  # that shows at once
        self.rework += max(searched, math.prod(self.tuning.block()))
        return outcome, block

    def repair(self, window: Window, heat: int) -> bool:
        """Solve anew a strip through the fault, whose cause may lie far along it.

        A strip that fails changes nothing, and the next is longer and lies along another axis.
        If it could not even start, that one is tried at once.
        """
        fault = self.fault
        for axis in list(self.axes):
            size = self.tuning.strip(axis, heat, length=4 ** min(max(heat, 1 + self.misses), 8))
            heading = 2 * axis + self.search.random.below(2)
            strip = self.space.strip(window, fault, size, heading, self.cells)
            outcome, _ = self.attempt(strip, heat)
            if outcome == State.SOLVED:
                self.misses = 0
                self.repaired[axis] += strip.index.size
                self.search.show("solved", strip.box)
                return True
            self.axes.append(self.axes.pop(0))
            self.misses += 1
            if outcome != State.IMPOSSIBLE:
                break
        return False

    def back_off(self, window: Window, block: Block, outcome: State, heat: int) -> None:
        """As in the paper: revert a block that cannot start, and erode round one that failed."""
        if outcome == State.IMPOSSIBLE:
            self.revert(window, block, heat)
            self.attempt(window, heat + 1)
        else:
            self.erode(window, heat)

    def is_dull(self, variants: NDArray[np.int32], troubled: bool) -> bool:
        """A hard spot is most easily solved by one tile everywhere, which would then spread.

        So where there has been trouble, a block that is far plainer than the first is refused.
        """
        if len(variants) < LEAST_JUDGED or (self.usual_share and not troubled):
            return False
        share = np.bincount(variants).max() / len(variants)
        self.usual_share = min(self.usual_share or 1.0, share)
        dull = share > max(DULL_SHARE, 3 * self.usual_share) and self.refusals < MOST_REFUSALS
        self.refusals += dull
        return bool(dull)

    def revert(self, window: Window, block: Block, heat: int) -> None:
        """Make a block that cannot start indeterminate, with the pinned cells that are to blame.

        Of two pins that clash the older gives way, which follows a fault back to where it began.
        """
        pins = np.flatnonzero(block.start < 0).astype(np.int32)
        ages = np.uint16(self.round) - self.born[window.index.flat[pins]]
        pins = pins[np.argsort(ages, kind="stable")]
        clashing = self.search.engine.clashes(block, pins, self.tuning.horizon(heat + 1))
        self._clear(np.union1d(window.inside, window.index.flat[pins[clashing]]))

    def erode(self, window: Window, heat: int) -> None:
        """Clear some of the decided cells that border on undecided ones, more after each failure.

        The paper erodes the whole grid. Here it stays near the block, so that one hard spot does
        not eat away the rest of a large level.
        """
        reach, depth = self.tuning.erosion(heat)
        border = self.space.frontier(window, reach, depth, self.cells)
        tenths = min(5 + heat, 10)
        self._clear(border[self.search.random.many(len(border)) % np.uint64(10) < tenths])

    def record(self) -> None:
        self.round = (self.round + 1) % 65536
        if self.scheduler.undecided < self.fewest:
            self.fewest = self.scheduler.undecided
            if not self.axes:  # without strips, a restart is no quicker than slow progress
                self.rework = 0
            if self.best is not None:
                self.best[:] = self.cells
        self.search.watch.done = 1 - self.scheduler.undecided / len(self.cells)

    def _clear(self, places: Places) -> None:
        self.scheduler.put(places[~self.search.zones.frozen[places]], UNDECIDED)
