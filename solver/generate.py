"""The one path from a source and settings to a verified level, for panels, flags and scripts."""

import time
from dataclasses import asdict, replace
from pathlib import Path

from .formats.poms_rules import RuleFile
from .learn.examples.learned import Learned
from .learn.kit import Kit
from .model.errors import ImpossibleError, OutOfTimeError
from .model.problem import Level
from .model.settings import Settings
from .model.steering import constrained, reweighted
from .search.engine_native import load_library
from .search.solve import solve
from .search.watch import Pool, Progress, Watch

Rulebook = Kit | Learned | RuleFile
NO_LIBRARY = "The C engine is not installed, so the slower Python engine is used."
LOOSENED = (0, 1, 2, 4, 8, 16, 32)


def generate(
    source: Rulebook,
    settings: Settings,
    progress: Progress | None = None,
    pool: Pool | None = None,
    checkpoint: Path | None = None,
) -> Level:
    """The `pool` and the `checkpoint` serve large levels, and change nothing in the result."""
    started = time.perf_counter()
    watch = Watch(settings.timeout, progress, pool, checkpoint)
    level = _grown(source, settings, watch) if settings.base else _level(source, settings, watch)
    slow = settings.engine == "auto" and not load_library()
    return replace(
        level,
        recipe={**level.recipe, "settings": asdict(replace(settings, size=level.size, base=None))},
        solve_seconds=time.perf_counter() - started,
        notes=level.notes + (NO_LIBRARY,) * slow,
    )


def _level(source: Rulebook, settings: Settings, watch: Watch) -> Level:
    # Each kind of source has many modules, which a run of another kind need not wait for.
    if isinstance(source, Kit):
        from .kit_levels import kit_level

        return kit_level(source, settings, watch)
    if isinstance(source, Learned):
        from .learned_levels import learned_level

        return learned_level(source, settings, watch)
    problem = constrained(reweighted(source.problem(settings), settings), settings)
    return replace(solve(problem, settings, watch), y_up=source.y_up)


def _grown(source: Rulebook, settings: Settings, watch: Watch) -> Level:
    """A saved level may end in tiles that nothing can follow. Then its outer rows give way."""
    base = settings.base
    assert base
    settings = replace(settings, size=settings.size_or(base.level.size))
    if settings.size == base.level.size:
        return _level(source, settings, watch)
    for rows in LOOSENED:
        last = rows == LOOSENED[-1] or 4 * rows >= min(base.level.size[:2])
        watch.trial = not last
        try:
            level = _level(source, replace(settings, base=replace(base, loosened=rows)), watch)
        except (ImpossibleError, OutOfTimeError):
            if last:
                raise
            continue
        note = f"Nothing could follow the saved level, so up to {rows} of its outer rows changed."
        return replace(level, notes=level.notes + (note,) * bool(rows))
    raise AssertionError
