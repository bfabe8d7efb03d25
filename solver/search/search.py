"""What the three solvers share: the engine, the start domains, the random numbers and the watch."""

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.problem import VOID, Cells, Problem
from ..model.settings import Settings
from .engine import Block, Engine, State
from .engine_native import NativeEngine, load_library
from .engine_python import PythonEngine
from .random import Random
from .schedulers import UNDECIDED
from .tables import Tables, compile_tables, from_words
from .tuning import Tuning
from .watch import Watch
from .window import Window
from .zones import Zones

STEPS_PER_TICK = 1024


class NoLevel(Exception):  # noqa: N818
    """A proof that the problem has no level. `index` is the cell where it showed."""

    def __init__(self, index: int, searched: bool) -> None:
        self.index, self.searched = index, searched


def make_engine(tables: Tables, choice: str) -> Engine:
    library = None if choice == "python" else load_library()
    if library:
        return NativeEngine(tables, library)
    if choice == "native":
        raise InputError(
            "The C engine is not installed. Use the automatic engine, or install the zip for "
            "your platform, or install with pip on a machine that has a C compiler."
        )
    return PythonEngine(tables)


class Search:
    def __init__(
        self,
        zones: Zones,
        settings: Settings,
        sweep: bool,
        seed: int,
        watch: Watch,
        engine: Engine | None = None,
    ) -> None:
        self.zones, self.grid, self.tables = zones, zones.grid, zones.tables
        self.settings = settings
        self.tuning = Tuning(self.grid, self.tables, settings, sweep)
        self.engine = engine or make_engine(self.tables, settings.engine)
        self.random = Random(seed)
        self.watch = watch
        watch.begin(self.grid.cell_count)

    @classmethod
    def of(cls, problem: Problem, settings: Settings, watch: Watch) -> "Search":
        grid = problem.grid
        tables = compile_tables(
            problem.rules, [a for a in range(3) if grid.size[a] > 1 or grid.wraps(a)]
        )
        Tuning(
            grid, tables, settings, False
        )  # refuses a block that is too large, before any memory is spent
        return cls(Zones.of(problem, tables), settings, problem.rules.sweep, problem.seed, watch)

    def settle(self) -> int | None:
        return self.zones.settle(self.engine, self.tuning.automatic_block(), self.watch.tick)

    def indeterminate(self) -> Cells:
        """The flattened grid before any choice: only frozen cells are known."""
        domains = from_words(self.zones.domains)
        held = [domain.bit_length() - 1 if domain.bit_count() == 1 else VOID for domain in domains]
        cells = np.full(self.grid.cell_count, UNDECIDED, np.int16)
        cells[self.zones.frozen] = np.array(held, np.int16)[self.zones.of_cell[self.zones.frozen]]
        return cells

    def attempt(self, window: Window, block: Block, heat: int, one_shot: bool = False) -> State:
        """Run the engine on a block until it is solved, proven impossible, or given up."""
        seed = self.random.next()
        tactics = self.tuning.one_shot(seed) if one_shot else self.tuning.tactics(seed, heat)
        state = self.engine.begin(block, tactics)
        self.watch.tick(1 + len(block.start) // 4)
        while state == State.RUNNING:
            before = self.engine.steps
            state = self.engine.run(STEPS_PER_TICK)
            self.watch.tick(self.engine.steps - before)
        if state == State.IMPOSSIBLE and not (block.start < 0).any():
            raise NoLevel(int(window.index.flat[self.engine.trouble]), searched=True)
        return state

    def solved(self, window: Window, block: Block) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
        """The cells that a solved block decided, and their variants."""
        return window.index.ravel()[~block.pinned], self.engine.variants()[~block.pinned]
