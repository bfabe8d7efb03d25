"""Makes a level from a pack: a plan, the solver, and then props."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cache

import numpy as np

from ..compose.draft import Draft
from ..compose.landscape import plan_landscape
from ..compose.layout import Layout
from ..compose.palette import Palette
from ..compose.plan import Plan
from ..compose.props import Dressing, dressings, scattered
from ..compose.streets import plan_streets
from ..compose.track import plan_track
from ..compose.zones import Zoning
from ..editing.repair import is_mending, solve_or_mend
from ..learn.kit import Kit
from ..learn.kit.pack import Theme, read_roles, read_themes
from ..learn.kit.pack_rules import TERRACES, PackRules
from ..learn.kit.tile import PackTile
from ..model.errors import ImpossibleError, InputError, OutOfTimeError, listing
from ..model.pairs import verdicts_of, with_verdicts
from ..model.problem import Level, Problem
from ..model.scenery import Scatter, Scenery
from ..model.settings import Settings
from ..model.steering import constrained
from ..play.setup import playable
from ..play.terrain import Terrain
from ..search.random import Random
from ..search.solve import solve
from ..search.watch import OutOfStepsError, Watch
from .pack_bodies import pack_bodies

DEFAULT_SIDE = 16
MOST_TERRACES = 6
MOST_CELLS = 1 << 19
MOST_SHARE = 0.66  # of all that is placed, for one piece
FILLING_OUT = 4
PLANS = 3  # that are tried, before the level is made with none
MOSTLY_BUILT = 0.35
_OF_BUILDINGS = ("wall", "roof", "post", "fixture", "stairs", "block")
_PLANNERS = {"land": plan_landscape, "streets": plan_streets, "track": plan_track}


def pack_rules(kit: Kit, settings: Settings, guess: int) -> tuple[PackRules, dict[str, int]]:
    """In the theme of the saved level, or else of the seed. Also gives what a level records."""
    reading, themes = read_roles(kit, settings.kit, guess), read_themes(kit, settings.kit, guess)
    saved = settings.base.level.recipe.get("pack") if settings.base else None
    number, terraces = _asked_theme(themes, settings), min(settings.size[2], MOST_TERRACES)
    if isinstance(saved, dict) and all(type(saved.get(k)) is int for k in ("theme", "terraces")):
        number, terraces = saved["theme"] % len(themes), min(saved["terraces"], MOST_TERRACES)
    terraces = max(1, terraces or TERRACES) if themes[number].step else 1
    record = {"guess": guess, "theme": number, "terraces": terraces}
    return PackRules(kit, reading, themes[number], terraces), record


def _asked_theme(themes: Sequence[Theme], settings: Settings) -> int:
    """The seed's, or the first after it that has most of the tiles that the user asks for."""
    asked = [pin.tile for pin in settings.pins]
    asked += [name for region in settings.regions if not region.ban for name in region.tiles]
    asked += [name for mark in settings.marks if mark.kind != "ban" for name in mark.tiles]
    asked += [variant.name for mark in settings.marks for variant in mark.held]
    order = [(settings.seed_of_plan + n) % len(themes) for n in range(len(themes))]
    own = [{tile.name for tile in theme.tiles if tile.in_theme} for theme in themes]
    return max(order, key=lambda n: sum(name in own[n] for name in asked))


def pack_problem(rules: PackRules, settings: Settings) -> Problem:
    width, depth, _ = settings.size_or((DEFAULT_SIDE, DEFAULT_SIDE, 1))
    if width * depth > MOST_CELLS:
        raise InputError(
            f"A level from a pack has up to {MOST_CELLS:,} cells. Choose a smaller size."
        )
    problem = rules.problem(width, depth, settings.edges, settings.seed)
    if settings.pairs:
        rules.fit.require_box("A pair")
        allowed = with_verdicts(
            problem.rules.allowed, verdicts_of(settings.pairs, problem.variants)
        )
        problem = replace(problem, rules=replace(problem.rules, allowed=allowed))
    return problem


def pack_level(kit: Kit, settings: Settings, watch: Watch, guess: int) -> Level:
    rules, record = pack_rules(kit, settings, guess)
    terrain = Terrain(kit.name, bodies=cache(lambda: pack_bodies(rules)), grounded=True)
    problem = playable(constrained(pack_problem(rules, settings), settings), settings.play, terrain)
    composer = _Composer(rules, settings, watch)
    # SAT would solve for counts and paths with no plan, so they are mended into a planned level.
    flat = replace(settings, size=problem.grid.size, solver=settings.solver.replace("auto", "poms"))
    recipe = {"cell": asdict(rules.fit), "pack": record}
    try:
        level = solve_or_mend(problem, flat, watch, composer.draw)
    except OutOfTimeError as error:
        if error.partial:
            error.partial = replace(error.partial, recipe=recipe, scenery=rules.scenery)
        raise
    level = replace(level, recipe=recipe, notes=(*_notes(rules, settings, composer), *level.notes))
    return _with_props(level, rules, settings, composer.scenery)


class _Composer:
    def __init__(self, rules: PackRules, settings: Settings, watch: Watch) -> None:
        self.rules, self.settings, self.watch = rules, settings, watch
        self.palette, self.scenery, self.dropped = Palette(rules), None, False

    def draw(self, problem: Problem) -> Level:
        """A level of the plan. It obeys the problem's own rules too, which are looser."""
        random = Random(self.settings.seed_of_plan)
        for _ in range(PLANS):
            plan = self.plan(problem, random.next())
            if not plan.draft.possible:
                break
            planned = replace(
                problem, constraints=(*problem.constraints, *plan.draft.constraints())
            )
            trial, self.watch.trial = self.watch.trial, True
            try:
                with contextlib.suppress(ImpossibleError, OutOfStepsError):
                    return replace(solve(planned, self.settings, self.watch), problem=problem)
            finally:
                self.watch.trial = trial
        self.dropped = True
        return solve(problem, self.settings, self.watch)

    def plan(self, problem: Problem, seed: int) -> Plan:
        rules, settings = self.rules, self.settings
        layout = Layout(*problem.grid.size[:2], rules.sides, problem.grid.wraps(0))
        plan = Plan(Draft(problem, layout), self.palette, seed, settings.edges in ("auto", "free"))
        planned = settings.plan != "none" and plan.draft.possible
        if planned:
            setting = rules.reading.setting if self.palette.networks("road") else "land"
            _PLANNERS[setting](plan)
        self.watch.tick()
        self.scenery = Zoning(plan, settings.props, planned).dress(rules.scenery)
        if planned:
            plan.finish()
        elif plan.draft.possible:
            for domain in (self.palette.on[0], self.palette.where(_is_level)):
                for cell in layout.cells:
                    plan.draft.claim({cell: domain})
        self.watch.tick()
        return plan


def _is_level(tile: PackTile) -> bool:
    return tile.terraces == {0} and tile.kind in ("plain", "decor", "way")


def _with_props(level: Level, rules: PackRules, settings: Settings, zoned: Scenery | None) -> Level:
    """The cells from a saved level keep their props, if it had the same ones to choose from."""
    base, kept = settings.base, dict[int, Dressing]()
    old = base.level.scenery if base else None
    given = base.level.recipe.get("settings") if base else None
    same = isinstance(given, dict) and given.get("props") == settings.props
    if base and old and old.props == rules.scenery.props and same:
        if is_mending(settings):
            zoned = replace(rules.scenery, groups=old.groups, zones=old.zones, marked=old.marked)
        stays = np.ones(level.cells.shape, bool)
        for box in base.redo:
            stays[level.problem.grid.closed(box).slices] = False
        (left, front, _), cells = base.box(level.size).low, range(base.level.cells.size)
        for cell, own in dressings(base.level, cells).items():
            y, x = divmod(cell, base.level.size[0])
            place = (0, front + y, left + x)
            if (
                stays[place]
                and level.tiles[level.cells[place]] == base.level.tiles[base.level.cells[0, y, x]]
            ):
                kept[(front + y) * level.size[0] + left + x] = own
    if not zoned:  # the level was mended or solved by SAT, with no plan
        composer = _Composer(rules, replace(settings, plan="none"), Watch())
        composer.plan(pack_problem(rules, settings), settings.seed)
        zoned = composer.scenery
    level = replace(level, scenery=scattered(replace(level, scenery=zoned), kept))
    return level if base or settings.props != 1 else _filled_out(level)


def _filled_out(level: Level) -> Level:
    """A pack with little to show but its ground gets more of each prop."""
    for _ in range(FILLING_OUT):
        assert level.scenery
        scenery, counts = level.scenery, Counter[str]()
        for index, count in enumerate(np.bincount(level.cells.ravel()).tolist()):
            for part in scenery.tiles[index] if count else ():
                counts[part.piece] += count
        props = sum(map(len, scenery.placed))
        if not props or max(counts.values()) <= MOST_SHARE * (counts.total() + props):
            break
        groups = tuple(tuple(map(_denser, group)) for group in scenery.groups)
        level = replace(
            level, scenery=scattered(replace(level, scenery=replace(scenery, groups=groups)), {})
        )
    return level


def _denser(scatter: Scatter) -> Scatter:
    most = {"loose": 10.0, "kerb": 1.0}.get(scatter.layout, scatter.amount)
    return scatter._replace(amount=min(most, round(1.8 * scatter.amount, 3)))


def _notes(rules: PackRules, settings: Settings, composer: _Composer) -> list[str]:
    theme, notes = rules.theme, []
    notes += (f"The pack has no {slab.name}, so '{slab.name}' was added." for slab in theme.slabs)
    placed = {part.piece for tile in theme.tiles for part in tile.parts}
    built = [
        own for own in rules.reading.roles if own.role in _OF_BUILDINGS and own.name not in placed
    ]
    if len(built) > MOSTLY_BUILT * len(rules.reading.roles):
        notes.append(
            f"{len(built)} pieces are walls, roofs and other parts of buildings, which a landscape "
            "has no place for. `analyze` lists them."
        )
    if theme.words:
        words = listing([f"'{word}'" for word in theme.words])
        notes.append(f"The theme is {words}. The next seed has another.")
    if settings.size[2] > 1 and not settings.base:
        notes.append(
            f"A level from a pack is one layer of cells, so the height is read as its terraces: "
            f"{rules.terraces}."
        )
    if composer.dropped and settings.plan != "none":
        notes.append("No plan could be followed under these constraints, so the level has none.")
    return notes
