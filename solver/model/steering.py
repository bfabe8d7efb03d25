"""Applies the user's pins, regions and weights to a problem."""

from dataclasses import replace

from .constraints import Constraint
from .errors import InputError, listing
from .grid import Box, cell_text, size_text
from .growing import based
from .problem import Problem
from .settings import Settings, TileSettings
from .tiles import variants_named


def reweighted(problem: Problem, settings: Settings) -> Problem:
    """For tiles that are no kit's. Their weights are multiplied, and nothing else can change."""
    weights = list(problem.rules.weights)
    for name, values in settings.tiles.items():
        if set(values) != {"weight"}:
            raise InputError(f"'{name}' is no tile of a kit. Only its weight can be changed.")
        for index in variants_named(problem.variants, name):
            weights[index] *= TileSettings(**values).weight
    return replace(problem, rules=replace(problem.rules, weights=tuple(weights)))


def constrained(problem: Problem, settings: Settings) -> Problem:
    """The problem with the user's pins and regions, and the cells of a saved level."""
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
    problem = replace(problem, constraints=(*problem.constraints, *added))
    return based(problem, settings.base) if settings.base else problem
