"""Solves a kit, and makes the choices that its user left open."""

import contextlib
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial

import numpy as np

from ..compose.plan_preferences import PlanWeights
from ..learn.kit.cache import cached_rules
from ..learn.kit.cell_size import fit_cell
from ..learn.kit.meshes import Kit
from ..learn.kit.rules import KitRules
from ..model.components import components
from ..model.errors import ImpossibleError, InputError, OutOfTimeError, listing
from ..model.grid import Triple
from ..model.plans import rows_of
from ..model.problem import Level, Problem
from ..model.random import Random
from ..model.rules import Rule
from ..model.settings import SearchSettings, Settings
from ..model.surface import Surface
from ..model.user_constraints import apply_constraints
from ..play.passability import Terrain, TileBody, bodies_of
from ..play.play_constraints import add_play_rules
from ..search.solve import possible_variants, solve
from ..search.watch import Watch
from ..solve.choose_solver import uses_sat
from ..topology.spaces import space_of
from ..verify.level import verify
from .kit_plans import KitPlan, kit_plan
from .solve_or_repair import is_repair, solve_or_repair

DEFAULT_SIDE = 16
DEFAULT_LAYERS = 6
PROBE_SIDE = 12
# Automatic edges are closed if this share of the tiles that free edges allow can still appear.
ENOUGH_TILES = 0.85
# By chance a small level may have hardly any road, or roads that do not meet. It is drawn again, a
# few times at most, until one network has these shares of the ground and of all roads.
ENOUGH_ROAD = 0.15
ENOUGH_JOINED = 0.75
DRAWS = 8
SMALL_LEVEL = 64 * 64
NO_PLAN = "No plan could be followed under these constraints, so the level has none."


def rules_of(kit: Kit, settings: Settings) -> KitRules:
    """The kit's rules. On a surface of quads all tiles may turn, and wide ones are left out."""
    kit, surface = kit.changed(settings.tiles), chosen_surface(settings, DEFAULT_SIDE)
    if settings.play.mirror != "none":
        kit = kit.changed({tile.name: {"mirror": True} for tile in kit.tiles})
    if surface:
        fit = fit_cell(kit, settings.kit)
        fit.require_box("A surface of quads")
        if not fit.is_square:
            raise InputError(
                f"The cell of {kit.name} is oblong, and a surface needs a square one. Set the "
                "cell size."
            )
        wide = {name: {"enabled": False} for name, span in fit.spans.items() if span[:2] != (1, 1)}
        kit = kit.changed({tile.name: {"turn": True} for tile in kit.tiles}).changed(wide)
    return replace(cached_rules(kit, settings.kit).paired(settings.pairs), surface=surface)


def kit_level(kit: Kit, settings: Settings, watch: Watch) -> Level:
    learned = rules_of(kit, settings)
    try:
        return _level(kit, learned, settings, watch)
    except (ImpossibleError, OutOfTimeError) as error:
        if isinstance(error, OutOfTimeError) and error.partial:
            error.partial = replace(error.partial, recipe={"cell": asdict(learned.fit)})
        raise


def kit_terrain(kit: Kit, learned: KitRules, settings: Settings) -> Terrain:
    def bodies() -> list[TileBody]:
        return bodies_of(kit.changed(settings.tiles), learned.fit, learned.variants)

    return Terrain(kit.name, bodies=cache(bodies), grounded=True)


def _level(kit: Kit, learned: KitRules, settings: Settings, watch: Watch) -> Level:
    terrain = kit_terrain(kit, learned, settings)
    height, edges, usable = default_height_and_edges(learned, settings)
    size = settings.size_or((DEFAULT_SIDE, DEFAULT_SIDE, height))

    def problem_with(edges: str) -> Problem:
        steered = apply_constraints(learned.problem(size, edges, settings.seed), settings)
        return add_play_rules(steered, settings.play, terrain)

    problem = problem_with(edges)
    plan = kit_plan(kit, learned, problem, settings)

    # What the user did not ask for gives way if it makes the level impossible.
    if (
        problem.rules.roads
        and _usable(learned, height, edges, settings.engine, spaced=True) >= usable
    ):
        problem = replace(problem, rules=replace(problem.rules, preferred=learned.spaced))
    level = _planned(problem, plan.guidance, settings, watch) if plan.guidance else None
    if plan.guidance and not level:
        plan = KitPlan(notes=(NO_PLAN,))
    if problem.rules.preferred and not (
        level or is_repair(settings) or uses_sat(problem, settings.solver)
    ):
        draw = partial(_with_roads, learned=learned, settings=settings, watch=watch)
        with contextlib.suppress(ImpossibleError):
            level = solve_or_repair(problem, settings, watch, draw)
    if not level and edges == "auto" and not watch.trial:
        with contextlib.suppress(ImpossibleError):
            level = solve_or_repair(problem, settings, watch)
        problem = problem_with("free")
    level = level or solve_or_repair(problem, settings, watch)

    if 0 in learned.rules.weights:
        usable = _usable(learned, height, edges, settings.engine, weighted=True)
    unused = [f"'{n}'" for n in learned.fit.shifts if n in learned.settings and n not in usable]
    note = (
        f"No place was found for {listing(unused)} in a level of {height} "
        f"layer{'s' * (height > 1)}. The kit doctor, or `analyze`, says why."
    )
    wide = [
        f"'{n}'" for n, span in learned.fit.spans.items() if span[:2] != (1, 1) and problem.topology
    ]
    notes = (note,) * bool(unused) + (
        f"Off the cube grid a tile has one cell, which leaves out {listing(wide)}.",
    ) * bool(wide)
    recipe = {"cell": asdict(learned.fit)}
    recipe |= {"plan": list(rows_of(plan.uses, size[0]))} if plan.uses else {}
    return replace(level, recipe=recipe, notes=(*level.notes, *plan.notes_on(level), *notes))


def _planned(problem: Problem, plan: PlanWeights, settings: Settings, watch: Watch) -> Level | None:
    """A level that follows the plan as far as it can. Counts and paths are repaired afterwards."""
    rules = problem.rules
    choices = [rules.preferred] * bool(rules.preferred and plan.spaced) + [rules.allowed]

    def draw(local: Problem, allowed: tuple[Rule, ...]) -> Level:
        own = replace(local.rules, allowed=allowed)
        planned = replace(local, rules=own, preferences=plan.preferences)
        with watch.on_trial():
            level = solve(planned, settings.search, watch)
        return replace(level, problem=local)

    settings = replace(settings, solver=settings.solver.replace("auto", "poms"))
    for allowed in choices:
        try:
            return solve_or_repair(problem, settings, watch, partial(draw, allowed=allowed))
        except ImpossibleError:
            continue
        except OutOfTimeError:
            if watch.is_late:
                raise
    return None


def kit_problems(kit: Kit, settings: Settings) -> Callable[[Triple], Problem]:
    """The kit's own rules at any size, where 0 takes what suits the kit."""
    learned = rules_of(kit, settings)
    height, edges, _ = default_height_and_edges(learned, settings)
    usual = (DEFAULT_SIDE, DEFAULT_SIDE, height)
    return lambda size: learned.problem(Settings(size=size).size_or(usual), edges)


def _with_roads(problem: Problem, learned: KitRules, settings: Settings, watch: Watch) -> Level:
    """A level whose roads keep apart. It obeys the kit's own rules too, which are looser."""
    roads = problem.rules.roads
    ground = problem.grid.size[0] * problem.grid.size[1]
    wanted = max(learned.settings[problem.variants[index].name].weight for index in roads) >= 1
    spaced = replace(problem, rules=replace(problem.rules, allowed=learned.spaced))
    random = Random(problem.seed)
    several = wanted and ground <= SMALL_LEVEL and problem.kept is None
    film, watch.film = watch.film, None if several else watch.film
    try:
        level = solve(replace(spaced, seed=random.next()), settings.search, watch)
        level = _best_drawn(level, random, settings.search, watch) if several else level
    finally:
        watch.film = film
    if film and several:  # only the draw that won is shown
        watch.done = 0
        solve(level.problem, settings.search, watch)
    level = replace(level, problem=problem)
    verify(level)
    return level


def _best_drawn(level: Level, random: Random, search: SearchSettings, watch: Watch) -> Level:
    ground = level.size[0] * level.size[1]
    largest, total = _network(level)
    for _ in range(DRAWS - 1):
        if largest >= max(ENOUGH_ROAD * ground, ENOUGH_JOINED * total):
            break
        other = solve(replace(level.problem, seed=random.next()), search, watch)
        if (found := _network(other))[0] > largest:
            level, (largest, total) = other, found
    return level


def _network(level: Level) -> tuple[int, int]:
    """The columns in the largest group of roads that touch, and those with any road."""
    space, plan = space_of(level.problem), np.isin(level.cells, level.problem.rules.roads).any(0)
    roads, is_road = np.flatnonzero(plan), np.append(plan, np.zeros(level.cells.size, bool))
    ends = [(roads, space.moved(roads, offset)) for offset, _, _ in space.crossings()]
    links = np.concatenate([np.zeros((2, 0), np.intp), *ends], axis=1).T
    groups = components(links[is_road[links[:, 1]]], plan.size)
    return int(np.bincount(groups[roads], minlength=1).max()), len(roads)


def _usable(
    learned: KitRules,
    height: int,
    edges: str,
    engine: str,
    spaced: bool = False,
    weighted: bool = False,
) -> set[str]:
    """The tiles with meshes that the rules leave room for in a small level.

    With `weighted`, tiles of weight 0 are among them, but help no other to a place.
    """
    probe = replace(learned, surface=None).problem(
        (PROBE_SIDE, PROBE_SIDE, min(height, PROBE_SIDE)), edges
    )
    allowed = learned.spaced if spaced else probe.rules.allowed
    weights = probe.rules.weights if weighted else (1.0,) * probe.rules.count
    rules = replace(probe.rules, weights=weights, allowed=allowed)
    found = possible_variants(
        replace(probe, rules=rules, constraints=tuple(c for c in probe.constraints if c.cells)),
        engine,
    )
    found = {*found, *(index for index, weight in enumerate(weights) if not weight)}
    return {learned.variants[index].name for index in found} & learned.fit.shifts.keys()


def default_height_and_edges(learned: KitRules, settings: Settings) -> tuple[int, str, set[str]]:
    """The height and the edges that let most tiles appear, where the user left them open."""

    def usable(height: int, edges: str) -> set[str]:
        return _usable(learned, height, edges, settings.engine)

    height = settings.size[2] or (
        1 if usable(1, "free") >= usable(DEFAULT_LAYERS, "free") else DEFAULT_LAYERS
    )
    if settings.edges != "auto":
        return height, settings.edges, usable(height, settings.edges)
    closed, free = usable(height, "auto"), usable(height, "free")
    if len(closed) >= ENOUGH_TILES * len(free):
        return height, "auto", closed
    return height, "free", free


def chosen_surface(settings: Settings, side: int) -> Surface | None:
    """The surface of quads that the settings ask for, if any. A saved level keeps its own."""
    topology = settings.base and settings.base.level.problem.topology
    if topology and topology.surface and topology.sides == 4:
        return topology.surface
    if settings.surface or settings.topology == "grid":
        return settings.surface
    from ..topology.generated_surfaces import generate_surface

    return generate_surface(
        settings.topology, *settings.size_or((side, side, 1))[:2], settings.seed
    )
