"""The plan for a pack of city streets: blocks of uneven size, with a few streets left out."""

from itertools import pairwise

from .plan import Plan
from .terraces import add_cliffs, add_ramps, raise_terraces
from .ways import Router, Style, lay_ways

STREET = Style(turn=3, roughness=0)
BLOCKS = (3, 4, 4, 5, 5)  # cells from one street to the next
MISSING = 0.2
RAISED = (0.24,)


def plan_streets(plan: Plan) -> None:
    layout, shape = plan.layout, plan.palette.networks("road")[0]
    if plan.palette.has_slope(shape):
        raise_terraces(plan, RAISED)
    router = Router(plan, shape, STREET)
    router.costs = [1.0] * layout.count
    columns, rows = (_lines(plan, length) for length in (layout.width, layout.depth))
    streets = [[layout.at(x, y) for x in (0, *columns, layout.width - 1)] for y in rows]
    streets += [[layout.at(x, y) for y in (0, *rows, layout.depth - 1)] for x in columns]
    for number, street in enumerate(streets):
        sides = (layout.sides // 2, 0) if number < len(rows) else (layout.sides * 3 // 4, 1)
        for first, second in pairwise(street):
            leaves = [
                end
                for end in zip((street[0], street[-1]), sides, strict=True)
                if end[0] in (first, second)
            ]
            if plan.chance() > MISSING * (1 + 1.5 * bool(leaves)) and all(
                router.run_off(*end) for end in leaves
            ):
                router.connect(first, second)
    _drop_strays(plan)
    crossings = [layout.at(x, y) for x in columns for y in rows]
    plan.places = plan.shuffled(crossings)[: 1 + len(crossings) * 2 // 3]
    lay_ways(plan)
    add_ramps(plan)
    add_cliffs(plan)


def _lines(plan: Plan, length: int) -> list[int]:
    found = [min(1 + plan.random.below(2), length // 2)]
    while (line := found[-1] + plan.pick(BLOCKS)) < length - 1:
        found.append(line)
    return found


def _drop_strays(plan: Plan) -> None:
    """Streets that do not join the largest network."""
    left, networks = {cell for cell, links in plan.links.items() if links}, []
    while left:
        for cell in (network := [min(left)]):
            left.discard(cell)
            fresh = left & {plan.layout.beside[cell][side] for side in plan.links[cell]}
            left -= fresh
            network += sorted(fresh)
        networks.append(network)
    for network in sorted(networks, key=len)[:-1]:
        for cell in network:
            del plan.links[cell]
