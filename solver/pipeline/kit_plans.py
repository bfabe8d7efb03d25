"""Chooses the plan that a level of a kit follows: the artist's own, a saved one, or districts."""

from dataclasses import dataclass

import numpy as np

from ..compose.districts import draw_districts
from ..compose.plan_preferences import Guidance, guidance_for
from ..compose.tile_uses import TileUses, tile_uses
from ..editing.repair import is_mending
from ..learn.kit import Kit
from ..learn.kit_rules import KitRules
from ..model.errors import listing
from ..model.plans import FREE, Uses, uses_of
from ..model.problem import Problem
from ..model.settings import Settings

DISTRICTS_FROM = 40  # cells along both sides, from which districts are the default


@dataclass(frozen=True, eq=False)
class KitPlan:
    """With no `guidance`, the solver lays out the level alone, or a saved one is only mended."""

    uses: Uses = ""
    guidance: Guidance | None = None
    notes: tuple[str, ...] = ()


def kit_plan(kit: Kit, learned: KitRules, problem: Problem, settings: Settings) -> KitPlan:
    width, depth, layers = problem.grid.size
    saved = _saved_plan(settings, width, depth)
    if is_mending(settings):
        return KitPlan(saved)
    asked = bool(settings.drawn_plan) or settings.plan == "districts"
    is_large = min(width, depth) >= DISTRICTS_FROM and not settings.base
    if not (asked or (settings.plan == "auto" and (saved or is_large))):
        return KitPlan()
    if learned.surface or problem.needs_sat or settings.solver == "sat":
        cause = "a surface has no rows of cells" if learned.surface else "SAT follows no plan"
        return KitPlan(notes=(f"There is no effect from --plan: {cause}.",) * asked)
    tiles = tile_uses(kit, learned, layers)
    if settings.drawn_plan:
        uses = uses_of(settings.drawn_plan, width, depth)
    elif saved and not asked:
        uses = saved
    elif _has_quarters(tiles) and (asked or tiles.street):
        uses = draw_districts(width, depth, settings.seed_of_plan, tiles.has_bridges)
    else:
        note = (
            "There is no effect from --plan: the kit has nothing to make quarters from. They "
            "need houses of two styles or heights. Give such tiles the tag 'house'."
        )
        return KitPlan(notes=(note,) * asked)
    guidance = guidance_for(uses, problem, learned, tiles)
    unmet = listing([f"'{letter}'" for letter in guidance.unmet], 12)
    note = f"The kit has no tiles for the plan's {unmet}, so those cells are open ground."
    return KitPlan(uses, guidance, (note,) * bool(guidance.unmet and settings.drawn_plan))


def _has_quarters(tiles: TileUses) -> bool:
    return sum(len(family.ends) for family in tiles.of("house")) > 1


def _saved_plan(settings: Settings, width: int, depth: int) -> Uses:
    """That of the level to start from, in its place. The cells that it grows by are free."""
    base = settings.base
    rows = base.level.recipe.get("plan") if base else None
    if not (base and isinstance(rows, list) and len(rows) == base.level.size[1]):
        return ""
    old = base.level.size
    if not all(isinstance(row, str) and row.isascii() and len(row) == old[0] for row in rows):
        return ""
    letters = np.full((depth, width), FREE, "S1")
    own = np.frombuffer("".join(reversed(rows)).encode(), "S1").reshape(old[1], old[0])
    letters[base.box((width, depth, old[2])).slices[1:]] = own
    return letters.tobytes().decode()
