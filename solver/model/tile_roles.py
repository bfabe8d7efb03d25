"""What each tile is for, in an artist's words, as far as the rules show it."""

from collections import defaultdict

from .blocks import blocks_of
from .grid import DOWN
from .problem import Level, Problem
from .tags import CLEAR, PREFIX, ROAD, SOLID, all_tags, is_air

ROLES = GROUND, ROADS, BUILDINGS, ROOFS, BRIDGES, PROPS = (
    *("Ground", "Roads", "Buildings", "Roofs", "Bridges", "Props"),
)


def tiles_by_role(level: Level) -> dict[str, list[str]]:
    """The names of the tiles in each role that has any."""
    problem, blocks = level.problem, blocks_of(level.problem)
    rules, tags = problem.rules, all_tags(problem)
    props = {prop.name for prop in level.scenery.props} if level.scenery else set[str]()
    furnished = set[int]().union(*({} if level.scenery else furnished_tiles(problem)).values())
    roads = {*rules.roads, *tags.get(ROAD, ())}
    lowest = set(rules.at_edge[DOWN])

    def role(index: int, name: str) -> str:
        if name in props or index in furnished - roads:
            return PROPS
        if index in blocks.hanging:
            return BRIDGES
        if blocks.heights[index] and not problem.variants[index].terrace and index not in roads:
            return BUILDINGS
        if level.size[2] > 1 and index not in lowest and not is_air(name):
            return ROOFS
        return ROADS if index in roads else GROUND

    found: dict[str, list[str]] = {own: [] for own in ROLES}
    firsts = {variant.name: index for index, variant in reversed(list(enumerate(level.tiles)))}
    for name, index in reversed(firsts.items()):
        found[role(index, name)].append(name)
    return {own: names for own, names in found.items() if names}


def furnished_tiles(problem: Problem) -> dict[int, set[int]]:
    """For each bare variant of a kit, those that are the same with a prop on them.

    Such two have the same neighbours, and only the bare one is `clear`.
    """
    memberships: defaultdict[int, set[tuple[int, bool]]] = defaultdict(set)
    for number, rule in enumerate(problem.rules.allowed):
        for is_after, indexes in enumerate((rule.before, rule.after)):
            for index in indexes if rule.axis < 2 else ():
                memberships[index].add((number, bool(is_after)))
    alike: defaultdict[frozenset[tuple[int, bool]], set[int]] = defaultdict(set)
    for index, own in memberships.items():
        alike[frozenset(own)].add(index)
    air = {index for index, variant in enumerate(problem.variants) if is_air(variant.name)}
    clear, blocks = set(problem.tags.get(CLEAR, ())), blocks_of(problem)
    others = air if blocks.names == (PREFIX + SOLID,) else air.union(blocks.between(1))
    groups = [own - others for own in alike.values()]
    return {bare: own - clear for own in groups if own - clear for bare in own & clear}
