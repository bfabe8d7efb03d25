"""Solves learned rules, and says which negative example is to blame where they have no level."""

from dataclasses import replace

from .blending.grids import styled
from .editing.repair import solve_or_mend
from .learn.cell import fit_cell
from .learn.examples.learned import Learned, Removal
from .learn.examples.sampled import Sampled
from .model.errors import ImpossibleError, OutOfTimeError, listing
from .model.grid import size_text
from .model.problem import Level, Problem
from .model.settings import KitSettings, Settings
from .model.steering import constrained, retouched
from .play.setup import playable
from .play.solving import uses_sat
from .play.terrain import Terrain, bodies_of
from .sat.limits import check_fits
from .search.watch import Watch

REMEDY = "Switch that off, make it smaller, or add a positive example that shows another way."


def learned_level(learned: Learned, settings: Settings, watch: Watch) -> Level:
    sides = [learned.edges[axis] for axis in (0, 1) if axis != learned.ground]
    fallback = settings.edges == "auto" and not watch.trial and "hard" in sides
    level = _attempt(learned, settings, watch) if fallback else None
    notes = learned.notes
    if fallback and not level:
        blamed = _blamed(learned, settings, watch)
        cause = f" without what {blamed} forbids" if blamed else ""
        size = size_text(settings.size_or(learned.size))
        notes += (
            f"No {size} level was found that has the examples' edges{cause}, so its edges are "
            "free.",
        )
        settings = replace(settings, edges="free")
    try:
        level = level or solve_or_mend(_problem(learned, settings), settings, watch)
    except (ImpossibleError, OutOfTimeError) as error:
        if blamed := _blamed(learned, settings, watch):
            proven = (
                "Impossible: every level has"
                if isinstance(error, ImpossibleError)
                else "Out of time: every level that was found has"
            )
            error.args = (
                f"{proven} something that the negative example {blamed} forbids. {REMEDY}",
            )
        raise
    return replace(level, notes=notes + level.notes, recipe={"found": dict(learned.found)})


def warnings_of(learned: Learned) -> tuple[str, ...]:
    """The notes on its negative examples, and one if they leave no level of the usual size."""
    settings, watch = Settings(edges="free"), Watch()
    if not any(removal.pairs for removal in learned.removals) or _attempt(learned, settings, watch):
        return learned.notes
    blamed = _blamed(learned, settings, watch)
    note = f"The negative example {blamed} leaves no {size_text(learned.size)} level. {REMEDY}"
    return learned.notes + (note,) * bool(blamed)


def _problem(learned: Learned, settings: Settings, ignored: tuple[Removal, ...] = ()) -> Problem:
    problem = constrained(retouched(learned.problem(settings, ignored), settings), settings)
    return playable(problem, settings.play, learned_terrain(learned))


def sampled_level(sampled: Sampled, settings: Settings, watch: Watch) -> Level:
    blank = sampled.problem(settings)
    if blank.needs_sat or settings.solver == "sat":
        check_fits(blank)
    settings = styled(settings, sampled.grids, blank, sampled.art.flat)
    terrain = replace(learned_terrain(sampled), reach=sampled.reach)
    problem = playable(constrained(retouched(blank, settings), settings), settings.play, terrain)
    if uses_sat(problem, settings, wishes=True):
        problem = replace(problem, counts=problem.counts + sampled.distribution(problem, settings))
    level = solve_or_mend(problem, settings, watch)
    return replace(level, recipe={"found": dict(sampled.found)})


def learned_terrain(learned: Learned) -> Terrain:
    kit, art = learned.shapes, learned.art
    bodies = kit and (
        lambda: bodies_of(kit, fit_cell(kit, KitSettings(shape="square")), learned.variants)
    )
    return Terrain(learned.name, art.flat, art.upright, bodies)


def _attempt(
    learned: Learned, settings: Settings, watch: Watch, ignored: tuple[Removal, ...] = ()
) -> Level | None:
    before, watch.trial = watch.trial, True
    try:
        return solve_or_mend(_problem(learned, settings, ignored), settings, watch)
    except (ImpossibleError, OutOfTimeError):
        return None
    finally:
        watch.trial = before


def _blamed(learned: Learned, settings: Settings, watch: Watch) -> str:
    """The fewest negative examples without which there is a level, or nothing."""
    ignored = tuple(removal for removal in learned.removals if removal.pairs)
    if not ignored or not _attempt(learned, settings, watch, ignored):
        return ""
    for removal in ignored:
        rest = tuple(other for other in ignored if other is not removal)
        if rest and _attempt(learned, settings, watch, rest):
            ignored = rest
    return listing([removal.name for removal in ignored])
