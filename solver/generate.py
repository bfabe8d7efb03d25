"""The one path from a source and settings to a verified level, for panels, flags and scripts."""

import time
from dataclasses import asdict, replace

from .formats.poms_rules import RuleFile
from .kit_levels import kit_level
from .learn.examples.learned import Learned
from .learn.kit import Kit
from .learned_levels import learned_level
from .model.problem import Level
from .model.settings import Settings
from .model.steering import constrained, reweighted
from .search.engine_native import load_library
from .search.solve import solve
from .search.watch import Progress, Watch

Rulebook = Kit | Learned | RuleFile
NO_LIBRARY = "The C engine is not installed, so the slower Python engine is used."


def generate(source: Rulebook, settings: Settings, progress: Progress | None = None) -> Level:
    started = time.perf_counter()
    watch = Watch(settings.timeout, progress)
    if isinstance(source, Kit):
        level = kit_level(source, settings, watch)
    elif isinstance(source, Learned):
        level = learned_level(source, settings, watch)
    else:
        problem = constrained(reweighted(source.problem(settings), settings), settings)
        level = replace(solve(problem, settings, watch), y_up=source.y_up)
    slow = settings.engine == "auto" and not load_library()
    return replace(
        level,
        recipe={**level.recipe, "settings": asdict(replace(settings, size=level.size))},
        solve_seconds=time.perf_counter() - started,
        notes=level.notes + (NO_LIBRARY,) * slow,
    )
