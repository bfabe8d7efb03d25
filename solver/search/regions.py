"""Solves a large grid region by region, on any number of workers.

A region waits for the earlier ones that it touches, and has its own seed. So the level is the same
whichever worker solves which region, and however often the run is stopped and resumed.

Under hard rules many regions stall, and the holes that they leave are harder still, being closed on
all sides. So if any of the first regions stalls, the grid is solved without regions.
"""

import contextlib
import heapq
import itertools
import json
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..model.grid import Box, Grid
from ..model.problem import UNDECIDED, VOID, Cells
from ..model.random import Random
from ..model.settings import SearchSettings
from ..topology.grid_space import GridSpace
from ..topology.windows import window_of
from .checkpoint import Checkpoint, run_hash
from .poms import resolve
from .search import NoLevel, Search
from .start_domains import StartDomains
from .tables import Words
from .watch import OutOfStepsError, Watch
from .weighting import Weighting

SIDE = 156  # three blocks, less their overlap
REACH = 32  # how far a region may change the earlier ones
LEAST_REGIONS = 9
TRIAL_SIDE = 3  # a stall in the first 3x3 regions shows that the rules are too hard for regions
# The text that a checkpoint of version 1 hashed. It must never change.
_RUN_OF_VERSION_1 = (
    "({0}, '{1}', Settings(size=(0, 0, 0), seed=0, edges='auto', solver='auto', block={2.block}, "
    "scheduler='{2.scheduler}', soften={2.soften}, engine='auto', timeout=0.0, pins=(), "
    "regions=(), kit=KitSettings(cell_size=(0.0, 0.0, 0.0), origin='auto', match='auto', "
    "shape='auto'), tiles={{}}, learn=LearnSettings(tile_size=(0.0, 0.0, 0.0), "
    "offset=(-1.0, -1.0, -1.0), window=(0, 0, 0), boundary='auto', symmetry='auto', view='auto', "
    "neighbours='overlap', anchor='first'), base=None, marks=(), pairs=(), "
    "play=PlaySettings(reach=(), start='', goal='', visit=(), keys=(), open=(), amounts=(), "
    "min_path=0, reach_wrap='auto', walker_height=0.0, step_height=0.0, distribution=(1, 1, 0), "
    "soft=False, hard=False), styles=StyleSettings(templates=(), games=(), images=(), tags=(), "
    "game_grid='', game_map=(), tag_grid='', layout=''), topology='grid', surface=None), "
    "Grid(size={3.size}, edges={3.edges}), {4}, {5}, {6})"
)

Place = tuple[int, int]
_worker = threading.local()


@dataclass(frozen=True, eq=False)
class Task:
    """A region with its rim. `shared` is the pickle of what all tasks of a run have in common."""

    shared: bytes
    seed: int
    cells: Cells
    zones: NDArray[np.int32]
    domains: Words
    frozen: NDArray[np.bool_]
    rim: NDArray[np.bool_]
    weighting: Weighting | None


def is_large(search: Search) -> bool:
    grid = search.grid
    flat = search.space.is_grid and not (grid.wraps(0) or grid.wraps(1))
    in_order = search.settings.scheduler in ("auto", "diagonal")
    return flat and in_order and _counts(grid)[0] * _counts(grid)[1] >= LEAST_REGIONS


def _counts(grid: Grid) -> Place:
    return max(1, round(grid.size[0] / SIDE)), max(1, round(grid.size[1] / SIDE))


def solve_region(task: Task, watch: Watch | None = None) -> Cells:
    """The cells inside the rim. Where the search stalls, some stay undecided."""
    if getattr(_worker, "shared", None) != task.shared:
        _worker.shared, _worker.parts, _worker.engine = task.shared, pickle.loads(task.shared), None
    tables, settings, sweep, vertical = _worker.parts
    grid = Grid(
        (task.cells.shape[2], task.cells.shape[1], task.cells.shape[0]), ("free", "free", vertical)
    )
    zones = StartDomains(
        GridSpace(grid),
        tables,
        task.zones.ravel(),
        task.domains,
        (task.frozen | task.rim).ravel(),
        task.rim.ravel(),
        task.weighting,
    )
    search = Search(zones, settings, sweep, task.seed, watch or Watch(), _worker.engine)
    _worker.engine = search.engine
    cells = np.where(task.rim & (task.cells == UNDECIDED), VOID, task.cells).astype(np.int16)
    with contextlib.suppress(OutOfStepsError, NoLevel):  # the whole grid has the last word
        resolve(search, cells.ravel())
    return cells[~task.rim]


class Regions:
    def __init__(self, search: Search) -> None:
        self.search, self.grid = search, search.grid
        self.columns, self.rows = _counts(self.grid)
        self.cells = search.cells = search.indeterminate()
        self.done = np.zeros((self.rows, self.columns), bool)
        given = search.settings
        self.settings = SearchSettings(
            block=given.block, soften=given.soften, scheduler=given.scheduler
        )
        settings = replace(self.settings, engine=given.engine)
        self.shared = pickle.dumps(
            (search.tables, settings, search.tuning.sweep, self.grid.edges[2])
        )
        self.seed = search.random.next()

    def solve(self) -> Cells | None:
        """The level with any hard spots undecided, or None if one of the first regions stalls."""
        file = self.search.watch.checkpoint
        if not file:
            return self._run(lambda: None)
        checkpoint = Checkpoint(file.path, self._hash(), self.cells, self.done)
        if file.claim((checkpoint.run, self._hash_of_version_1())):
            checkpoint.resume(self.search.tables.count)
        try:
            return self._run(checkpoint.offer)
        finally:
            checkpoint.save()

    def _hash(self) -> str:
        """Of the problem's content, and of the only settings that reach a region's search."""
        tables, settings = self.search.tables, self.settings
        rules = (tables.weights, tables.no_road, tables.fingerprint(), self.search.tuning.sweep)
        search = (settings.block, settings.scheduler, settings.soften, self.seed, SIDE, REACH)
        text = json.dumps([rules, search, self.grid.size, self.grid.edges], default=int)
        return run_hash(text, self._arrays())

    def _hash_of_version_1(self) -> str:
        tables = self.search.tables
        text = _RUN_OF_VERSION_1.format(
            tables.weights, tables.fingerprint(), self.settings, self.grid, self.seed, SIDE, REACH
        )
        return run_hash(text, self._arrays())

    def _arrays(self) -> list[NDArray[np.generic]]:
        zones = self.search.zones
        own = (array for array in zones.weighting or () if array is not None)
        return [zones.of_cell, zones.domains, *own]

    def _run(self, after_each: Callable[[], None]) -> Cells | None:
        from concurrent.futures import FIRST_COMPLETED, Future, wait

        watch, pool = self.search.watch, self.search.watch.pool
        places = itertools.product(range(self.columns), range(self.rows))
        ready = sorted((x + 2 * y, x, y) for x, y in places if self._is_ready(x, y))
        running: dict[Future[Cells], Place] = {}
        helped, started, first = (
            bool(pool and not pool.start_seconds),
            time.monotonic(),
            self.done.sum(),
        )
        while ready or running:
            if pool and not helped and (made := self.done.sum() - first):
                # Workers are started only for more work than their start takes.
                helped = (time.monotonic() - started) / made * (
                    ~self.done
                ).sum() > 2 * pool.start_seconds
                if helped:
                    pool.warm_up()
            finished = []
            if not (pool and helped) or (len(ready) == 1 and not running):
                _, x, y = heapq.heappop(ready)
                finished.append((x, y, solve_region(self._task(x, y), watch.nested())))
            else:
                while ready and len(running) < 2 * pool.size:
                    _, x, y = heapq.heappop(ready)
                    running[pool.submit(solve_region, self._task(x, y))] = x, y
                for future in wait(running, 0.1, FIRST_COMPLETED).done:
                    finished.append((*running.pop(future), future.result()))
            for x, y, cells in finished:
                if max(x, y) < TRIAL_SIDE and (cells == UNDECIDED).any():
                    return None
                self.cells.reshape(self.grid.shape)[self._box(x, y).slices].flat[:] = cells
                self.done[y, x] = True
                for nx, ny in ((x + 1, y), (x - 1, y + 1), (x, y + 1)):
                    if self._is_ready(nx, ny):
                        heapq.heappush(ready, (nx + 2 * ny, nx, ny))
                self.search.show("solved", self._box(x, y))
                after_each()
            watch.done = float(self.done.mean())
            watch.tick()
        return self.cells

    def _is_ready(self, x: int, y: int) -> bool:
        if not (0 <= x < self.columns and y < self.rows) or self.done[y, x]:
            return False
        return bool((not x or self.done[y, x - 1]) and (not y or self.done[y - 1, x : x + 2].all()))

    def _box(self, x: int, y: int) -> Box:
        width, depth, height = self.grid.size
        low = (max(0, x * width // self.columns - REACH), max(0, y * depth // self.rows - REACH), 0)
        return Box(low, ((x + 1) * width // self.columns, (y + 1) * depth // self.rows, height))

    def _task(self, x: int, y: int) -> Task:
        window, zones = window_of(self.grid, self._box(x, y)), self.search.zones
        numbers = zones.of_cell[window.index]
        used = np.flatnonzero(np.bincount(numbers.ravel()))
        local = np.zeros(used[-1] + 1, np.int32)
        local[used] = np.arange(len(used))
        seed = Random(self.seed + y * self.columns + x).next()
        cells, frozen = self.cells[window.index], zones.frozen[window.index]
        weighting = zones.weighting and zones.weighting.within(window.index.ravel())
        return Task(
            self.shared,
            seed,
            cells,
            local[numbers],
            zones.domains[used],
            frozen,
            window.rim,
            weighting,
        )
