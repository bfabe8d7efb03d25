"""The one path from a source and settings to a verified level, for panels, flags and scripts."""

import time
from dataclasses import asdict, replace

from .formats.poms_rules import RuleFile
from .learn.kit import Kit
from .learn.kit_rules import KitRules, learn_kit
from .model.constraints import Constraint
from .model.errors import ImpossibleError, InputError, listing
from .model.grid import Box, cell_text, size_text
from .model.problem import Level, Problem
from .model.settings import Settings, TileSettings
from .model.tiles import variants_named
from .search.engine_native import load_library
from .search.solve import possible_variants, solve
from .search.watch import Progress

DEFAULT_SIDE = 16
DEFAULT_LAYERS = 6
PROBE_SIDE = 12
PROBE_LAYERS = 12
# Automatic edges are closed if this share of the tiles that free edges allow can still appear.
ENOUGH_TILES = 0.85
NO_LIBRARY = "The C engine is not installed, so the slower Python engine is used."


def generate(
    source: Kit | RuleFile, settings: Settings, progress: Progress | None = None
) -> Level:
    started = time.perf_counter()
    if isinstance(source, Kit):
        level = _from_kit(source, settings, progress)
    else:
        problem = _constrained(_reweighted(source.problem(settings), settings), settings)
        level = replace(solve(problem, settings, progress), y_up=source.y_up)
    slow = settings.engine == "auto" and not load_library()
    return replace(
        level,
        recipe={**level.recipe, "settings": asdict(replace(settings, size=level.size))},
        solve_seconds=time.perf_counter() - started,
        notes=level.notes + (NO_LIBRARY,) * slow,
    )


def _from_kit(kit: Kit, settings: Settings, progress: Progress | None) -> Level:
    learned = learn_kit(kit.changed(settings.tiles), settings.kit)
    height, edges, usable = _suited(learned, settings)
    size = settings.size_or((DEFAULT_SIDE, DEFAULT_SIDE, height))

    def solve_with(edges: str) -> Level:
        problem = _constrained(learned.problem(size, edges, settings.seed), settings)
        return solve(problem, settings, progress, sweep=True)

    try:
        level = solve_with(edges)
    except ImpossibleError:
        if settings.edges != "auto" or edges == "free":
            raise
        level = solve_with("free")
    unused = [t.name for t in kit.tiles if t.name in learned.settings and len(t.triangles)]
    unused = [f"'{name}'" for name in unused if name not in usable]
    note = (
        f"No place was found for {listing(unused)} in a level of {height} "
        f"layer{'s' * (height > 1)}. Add layers or tiles that fit them, or check the cell size."
    )
    return replace(level, recipe={"cell": asdict(learned.fit)}, notes=(note,) * bool(unused))


def _suited(learned: KitRules, settings: Settings) -> tuple[int, str, set[str]]:
    """The height and the edges that let most tiles appear, where the user left them open."""

    def usable(height: int, edges: str) -> set[str]:
        probe = learned.problem((PROBE_SIDE, PROBE_SIDE, min(height, PROBE_LAYERS)), edges)
        rules = replace(probe.rules, weights=(1.0,) * probe.rules.count)
        found = possible_variants(replace(probe, rules=rules, constraints=()), settings)
        names = {learned.variants[index].name for index in found}
        return names & learned.fit.shifts.keys()

    height = settings.size[2] or (
        1 if usable(1, "free") >= usable(DEFAULT_LAYERS, "free") else DEFAULT_LAYERS
    )
    if settings.edges != "auto":
        return height, settings.edges, usable(height, settings.edges)
    closed, free = usable(height, "auto"), usable(height, "free")
    if len(closed) >= ENOUGH_TILES * len(free):
        return height, "auto", closed
    return height, "free", free


def _reweighted(problem: Problem, settings: Settings) -> Problem:
    """A rule file's tiles have no meshes to turn, so only their weights can change."""
    weights = list(problem.rules.weights)
    for name, values in settings.tiles.items():
        if set(values) != {"weight"}:
            raise InputError(f"'{name}' is a tile of a rule file. Only its weight can be changed.")
        for index in variants_named(problem.variants, name):
            weights[index] = TileSettings(**values).weight
    return replace(problem, rules=replace(problem.rules, weights=tuple(weights)))


def _constrained(problem: Problem, settings: Settings) -> Problem:
    """The problem with the user's pins and regions."""
    added = []
    for region in settings.regions:
        x, y, z = (end or side for end, side in zip(region.high, problem.grid.size, strict=True))
        box, kind = Box(region.low, (x, y, z)), "ban" if region.ban else "only"
        ranges = ",".join(f"{low}:{high}" for low, high in zip(box.low, box.high, strict=True))
        named = {i for name in region.tiles for i in variants_named(problem.variants, name)}
        label = f"the region {ranges} with {'no' if region.ban else 'only'} {listing(region.tiles)}"
        added.append(Constraint(kind, box, tuple(sorted(named)), label))
    for pin in settings.pins:
        label = f"the pin {cell_text(pin.cell)}={pin.tile}"
        variants = variants_named(problem.variants, pin.tile)
        added.append(Constraint("pin", Box.of_cell(pin.cell), variants, label))
    for constraint in added:
        if not problem.grid.holds(constraint.box):
            raise InputError(
                f"The level is {size_text(problem.grid.size)}, and {constraint.label} is not "
                "inside it. Cells count from 0, and a range stops before its end."
            )
    return replace(problem, constraints=(*problem.constraints, *added))
