"""Solves a problem, or repairs the saved level that the run starts from."""

from dataclasses import replace

import numpy as np

from ..model.errors import ImpossibleError
from ..model.problem import VOID, Level, Problem
from ..model.settings import Settings
from ..search.watch import Watch
from ..solve.choose_solver import Draw, note_flaws, solve_whole
from ..verify.level import find_faults, verify


def is_repair(settings: Settings) -> bool:
    """A saved level that neither grows nor has a region to redo changes only where it must."""
    base = settings.base
    if not base or base.redo or base.drawn:
        return False
    return settings.size_or(base.level.size) == base.level.size


def solve_or_repair(
    problem: Problem, settings: Settings, watch: Watch, draw: Draw | None = None
) -> Level:
    """An ImpossibleError from here says which ends of the path are among its causes."""
    try:
        if is_repair(settings):
            return _repair(problem, settings, watch)
        return solve_whole(problem, settings.search, watch, draw)
    except ImpossibleError as error:
        blamed, reach = {cause.label for cause in error.causes}, problem.reach
        ends = {"start": reach.start, "goal": reach.goal} if reach else {}
        error.ends = tuple(name for name, end in ends.items() if end and end.label in blamed)
        raise


def _repair(problem: Problem, settings: Settings, watch: Watch) -> Level:
    from ..solve.repair.level_repair import repair_for

    assert problem.kept is not None and settings.base
    problem, cells = replace(problem, kept=None), problem.kept.copy()
    for constraint in problem.constraints:
        if constraint.kind == "freeze":
            cells[constraint.index] = settings.base.level.cells[constraint.index]
    local = replace(problem.local(), patterns=problem.patterns, soft=problem.soft)
    faults = list(dict.fromkeys(fault.cell for fault in find_faults(Level(local, cells), None)))
    if np.count_nonzero(cells != VOID) <= len(faults):
        return solve_whole(problem, settings.search, watch)
    repair = repair_for(problem, cells, settings.engine)
    repair.repair(problem, faults, problem.seed, watch)
    level = Level(repair.uphold(problem, faults, problem.seed, watch), cells)
    verify(level)
    return note_flaws(level)
