"""Solves a problem, from the cells of a saved level where there is one to mend."""

from dataclasses import replace

import numpy as np

from ..model.problem import VOID, Level, Problem
from ..model.settings import Settings
from ..model.verify import find_faults, verify
from ..search.solve import solve
from ..search.watch import Watch
from .mender import Mender


def is_mending(settings: Settings) -> bool:
    """A saved level that neither grows nor has a region to redo changes only where it must."""
    base = settings.base
    return bool(base and not base.redo and settings.size_or(base.level.size) == base.level.size)


def solve_or_mend(problem: Problem, settings: Settings, watch: Watch) -> Level:
    if not is_mending(settings):
        return solve(problem, settings, watch)
    assert problem.kept is not None
    level = Level(replace(problem, kept=None), problem.kept.copy())
    for constraint in problem.constraints:
        if constraint.kind == "freeze":
            assert settings.base
            level.cells[constraint.index] = settings.base.level.cells[constraint.index]
    faults = list(dict.fromkeys(fault.cell for fault in find_faults(level, None)))
    if np.count_nonzero(level.cells != VOID) <= len(faults):
        return solve(level.problem, settings, watch)
    Mender(level.problem, level.cells, settings.engine).mend(
        level.problem, faults, problem.seed, watch
    )
    verify(level)
    return level
