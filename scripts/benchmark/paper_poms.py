"""The runs of the POMS paper's Table 2 with its own algorithm, and what our departures gain.

Times are the solver's, in processor seconds on one core.
"""

# pyright: reportMissingImports=false

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from tilewright.solver.formats.poms_rules import rule_file_from_data
from tilewright.solver.model.errors import OutOfTimeError
from tilewright.solver.model.problem import Cells, Level, Problem
from tilewright.solver.model.settings import SearchSettings, Settings
from tilewright.solver.search import poms_paper as paper
from tilewright.solver.search.engine import Tactics
from tilewright.solver.search.poms import punch_out
from tilewright.solver.search.search import Search
from tilewright.solver.search.tuning import Tuning
from tilewright.solver.search.watch import Watch
from tilewright.solver.verify.level import verify

from .timing import Bench, table

# The file, the size, the block, the scheduler and the soften size. 0 is ours, which grows.
TABLE_2 = {
    "Pill Mortal": ("pillMortal_poms", (128, 128, 1), (32, 32, 1), "uniform", 8),
    "Forest Micro": ("forestmicro_poms", (128, 128, 1), (48, 48, 1), "diagonal", 8),
    "Brutal Plum": ("brutal-plum_poms", (32, 32, 32), (22, 22, 22), "uniform", 0),
    "Metroidvania": ("2bmmv_poms", (128, 128, 1), (48, 48, 1), "uniform", 0),
    "Overworld": ("oarpgo_poms_wUbW3x3", (256, 256, 1), (50, 70, 1), "centre", 0),
}
# Each has the departures of those before it.
STEPS = ("Paper", "Fewest variants", "Refuting", "Horizon", "Edges once", "Our loop", "Automatic")
MOST_SEEDS = 3
SLOW_SETS = ("Metroidvania", "Overworld")  # they take minutes, and run only with --full


@dataclass(frozen=True)
class _Departing(Tuning):
    """The paper's block solver, with the departures up to a step."""

    step: int = 0

    def tactics(self, seed: int, heat: int, planned: bool = False, strip: bool = False) -> Tactics:
        printed = super().tactics(seed, heat, planned, strip)
        horizon = self.horizon(0) if self.step >= STEPS.index("Horizon") else printed.horizon
        entropy, refute = self.step == 0, self.step >= STEPS.index("Refuting")
        return replace(printed, entropy=entropy, refute=refute, horizon=horizon)


def measure(bench: Bench) -> None:
    table("The POMS paper, and each departure added", ("Set", *STEPS, "Tiles"), _rows(bench))


def _rows(bench: Bench) -> Iterator[list[object]]:
    for name, (file, size, block, scheduler, soften) in TABLE_2.items():
        if name in SLOW_SETS and not bench.full:
            continue
        path = bench.data / "poms" / f"{file}.json"
        rules = rule_file_from_data(json.loads(path.read_text(encoding="utf-8")), path)
        problems = [rules.problem(Settings(size=size, seed=s)) for s in bench.seeds[:MOST_SEEDS]]
        settings = SearchSettings("paper", block, scheduler, soften)
        results = [_timed(problems, settings, step, bench.patience) for step in range(len(STEPS))]
        yield [name, *(seconds for seconds, _ in results), f"{results[0][1]} / {results[-1][1]}"]


def _timed(
    problems: list[Problem], settings: SearchSettings, step: int, patience: float
) -> tuple[str, str]:
    """The median seconds, and the first level's distinct tiles. A stopped run ends the seeds."""
    seconds, tiles = [], []
    for problem in problems:
        started = time.process_time()

        def stop_when_late(_: float, deadline: float = started + patience) -> None:
            if time.process_time() > deadline:
                raise OutOfTimeError("")

        watch = Watch(timeout=1e9, progress=stop_when_late)  # a time limit lifts that on steps
        try:
            cells = _solved(problem, settings, step, watch)
        except OutOfTimeError:
            return f"over {patience:g} ({watch.done:.0%})", "-"
        seconds.append(time.process_time() - started)
        verify(Level(problem, cells.reshape(problem.grid.shape)))
        tiles.append(len(np.unique(cells[cells >= 0])))
    return f"{median(seconds):.2f}", f"{tiles[0]:,}"


def _solved(problem: Problem, settings: SearchSettings, step: int, watch: Watch) -> Cells:
    if step >= STEPS.index("Our loop"):
        ours = SearchSettings() if STEPS[step] == "Automatic" else replace(settings, solver="poms")
        search = Search.of(problem, ours, watch)
        search.settle()
        return punch_out(search)
    search = Search.of(problem, settings, watch)
    search.tuning = _Departing(search.tuning.grid, search.tables, settings, False, step)
    if step < STEPS.index("Edges once"):
        return paper.punch_out_as_printed(search)
    search.settle()
    return paper.punch_out_as_printed(
        search, block_solver=lambda search, window, block: search.attempt(window, block, 0)
    )
