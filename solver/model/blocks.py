"""What the Build brush counts as a block, in any tile set.

In a level with layers, a block is a tile that carries another or hangs in the air: a storey or a
bridge, but no roof and no tree. In one layer, a tile is a stack of blocks: the storeys of a house,
or the terraces of a landscape.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .problem import Problem
from .rules import Indexes
from .tags import PREFIX, SOLID, all_tags, is_air, storeys_tag, terrace_tag, variants_called

BUILDINGS = ("building", "house", "wall", "tower")  # tags, the best first
ROOM, FLOOR = "room", "floor"


class Blocks(NamedTuple):
    """`heights` has how many blocks each variant is, and a last 0 for void.

    `names` has what to ask for to get 1 block, 2 and so on. It is empty in a level with layers.
    With `joins`, blocks side by side can be parts of one building.
    """

    heights: NDArray[np.intp]
    names: tuple[str, ...] = ()
    hanging: Indexes = ()
    joins: bool = True

    def between(self, least: int, most: int | None = None) -> Indexes:
        own = self.heights[:-1]
        return tuple(np.flatnonzero((own >= least) & (most is None or own <= most)).tolist())


_latest: list[tuple[Problem, Blocks]] = []


def blocks_of(problem: Problem) -> Blocks:
    """The latest answer is kept, because each built block of a level asks for it."""
    for known, blocks in _latest:
        same = known.rules is problem.rules and known.variants is problem.variants
        if same and known.tags is problem.tags and known.grid == problem.grid:
            return blocks
    _latest[:] = [(problem, blocks := _find_blocks(problem))]
    return blocks


def _find_blocks(problem: Problem) -> Blocks:
    heights = np.zeros(len(problem.variants) + 1, np.intp)
    carrying, hanging = _stacking(problem)
    if carrying or hanging:
        heights[[*carrying, *hanging]] = 1
        return Blocks(heights, hanging=tuple(sorted(hanging - carrying)))
    tags = all_tags(problem)
    for tag_of in (storeys_tag, terrace_tag):
        names: list[str] = []
        while (tag := tag_of(len(names) + 1)) in tags:
            names.append(PREFIX + tag)
            heights[list(tags[tag])] = len(names)
        if names:
            return Blocks(heights, tuple(names), joins=tag_of is storeys_tag)
    if FLOOR in problem.tags and any(variant.name == ROOM for variant in problem.variants):
        heights[list(tags[FLOOR])] = 1
        return Blocks(heights, (ROOM,))
    solid = SOLID if SOLID in problem.tags else None  # only a kit's meshes show what is solid
    if tag := next((tag for tag in BUILDINGS if tag in tags), solid):
        heights[list(tags[tag])] = 1
    return Blocks(heights, (PREFIX + tag,) if tag else (), joins=False)


def block_variants(problem: Problem, names: tuple[str, ...]) -> Indexes:
    """The variants that a built cell may hold: those of these names, or else any block."""
    found = variants_called(problem, names) if names else blocks_of(problem).between(1)
    if not 0 < len(found) < len(problem.variants):
        raise InputError("These tiles have no blocks to build with. Use the Tile brush.")
    return found


def _stacking(problem: Problem) -> tuple[set[int], set[int]]:
    """The variants that carry what air cannot, and those that air can carry."""
    air = {index for index, variant in enumerate(problem.variants) if is_air(variant.name)}
    if problem.grid.size[2] == 1 or not air:
        return set(), set()
    rules = [rule for rule in problem.rules.allowed if rule.axis == 2]
    on_air = {index for rule in rules if not air.isdisjoint(rule.before) for index in rule.after}
    carrying = {i for rule in rules if not on_air.issuperset(rule.after) for i in rule.before}
    return carrying - air, on_air - air
