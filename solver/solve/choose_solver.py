"""Chooses the solver for a problem, and gives a level that keeps all its rules."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from ..learn.blends.game_grids import with_border
from ..model import limits
from ..model.errors import ImpossibleError, InputError, OutOfTimeError, listing
from ..model.grid import cell_text
from ..model.problem import Level, Problem
from ..model.random import Random
from ..model.settings import SearchSettings
from ..search.solve import StalledError, solve
from ..search.watch import Watch
from ..verify.level import find_flaws, verify

Draw = Callable[[Problem], Level]  # solves a problem that has only rules between neighbours
SMALL = 60_000  # cells times variants, up to which SAT is the quicker way to a count or a path
SMALL_GRAPH = 10_000_000  # links times pairs of variants, up to which SAT takes over at a stall
DRAWS = 3


def uses_sat(problem: Problem, solver: str, wishes: bool = False) -> bool:
    """`wishes` are soft counts to come. A kit with roads goes to POMS, which lays them better."""
    small = problem.grid.cell_count * problem.rules.count <= SMALL and not problem.rules.roads
    counted = any(not count.window for count in problem.counts)  # a window is repaired locally
    suited = small and bool(wishes or counted or problem.reach) and solver == "auto"
    return problem.needs_sat or solver == "sat" or suited


def solve_whole(
    problem: Problem, settings: SearchSettings, watch: Watch, draw: Draw | None = None
) -> Level:
    """With SAT, or by drawing a level with the block engine and repairing its counts and paths."""
    draw = draw or (lambda local: _solve_local(local, settings, watch))
    if problem.needs_sat and settings.solver not in ("auto", "sat"):
        raise InputError(
            f"{'Soft rules' if problem.soft else 'The patterns of this template'} need the SAT "
            "solver. Choose that or the automatic one, or hard rules between two neighbours."
        )
    if uses_sat(problem, settings.solver):
        return note_flaws(_with_sat(problem, settings.engine, watch))
    if not (problem.counts or problem.has_global_constraints or problem.games):
        return draw(problem)
    random = Random(problem.seed)
    for left in reversed(range(DRAWS)):
        seed = problem.seed if left == DRAWS - 1 else random.next()
        level = replace(_with_borders(replace(problem.local(), seed=seed), draw), problem=problem)
        try:
            if problem.has_global_constraints:
                from .repair.level_repair import LevelRepair

                repair = LevelRepair(problem, level.cells, settings.engine)
                level = replace(level, problem=repair.repair_in_rounds(problem, seed, watch))
            verify(level)
            return note_flaws(level)
        except OutOfTimeError as error:
            watch.begin(problem.grid.cell_count)
            watch.tick()
            size = problem.grid.cell_count * problem.rules.count
            if size <= limits.SAT_FALLBACK and settings.solver == "auto":
                return note_flaws(_with_sat(problem, settings.engine, watch))
            if not left:
                error.partial = replace(level, problem=problem.local())
                raise
    raise AssertionError


def note_flaws(level: Level) -> Level:
    """The level with a note on the soft rules that it breaks."""
    if not (level.problem.soft or level.problem.counts):
        return level
    patterns, counts = find_flaws(level)
    notes = []
    if patterns:
        where = listing(list(dict.fromkeys(cell_text(fault.cell) for fault in patterns)), 3)
        notes.append(f"Broken patterns: {len(patterns):,}, at {where}.")
    if counts:
        notes.append(f"Missed soft counts: {len(counts):,}. The first: {counts[0].cause}.")
    return replace(level, notes=(*notes, *level.notes))


def _solve_local(problem: Problem, settings: SearchSettings, watch: Watch) -> Level:
    """A graph may be as hard as a colouring. If it is small, SAT gives a level or a proof."""
    links = len(problem.topology.links) * problem.grid.size[2] if problem.topology else 0
    small = 0 < links * problem.rules.count**2 <= SMALL_GRAPH and settings.solver == "auto"
    try:
        return solve(problem, settings, watch, restarts=not small)
    except StalledError:
        return _with_sat(problem, settings.engine, watch)


def _with_borders(problem: Problem, draw: Draw) -> Level:
    """Left to itself, the block engine would scatter the games of a blend over the open cells."""
    random = Random(problem.seed)
    for _ in range(DRAWS - 1 if len(problem.games) > 1 else 0):
        with contextlib.suppress(ImpossibleError):
            return draw(with_border(problem, random.next()))
    return draw(with_border(problem, random.next()) if len(problem.games) > 1 else problem)


def _with_sat(problem: Problem, engine: str, watch: Watch) -> Level:
    from ..sat.solve import UnsatisfiableError, solve_sat

    bordered = with_border(problem, problem.seed) if len(problem.games) > 1 else problem
    first = None
    if bordered is not problem:
        with contextlib.suppress(UnsatisfiableError):
            first = solve_sat(bordered, engine, watch, explains=False)
    if first and not find_flaws(first)[0]:
        return replace(first, problem=replace(problem, reach=first.problem.reach))
    return solve_sat(problem, engine, watch, first and first.cells)
