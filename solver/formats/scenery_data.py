"""The scenery of a level from a pack, as part of a level file."""

from typing import Any, get_type_hints

from ..compose.props import settled
from ..model.plain_data import reader_of
from ..model.problem import Level, Problem
from ..model.scenery import LAYOUTS, TURNS, Scenery
from .own_files import Reader, require

MOST_AMOUNT = 100  # of one scatter in a cell
MOST_REACH = 64  # cells, of a prop


def scenery_data(level: Level) -> dict[str, Any]:
    return {key: value for key, value in vars(settled(level)).items() if key != "under"}


def read_scenery(reader: Reader, problem: Problem, cells: list[int]) -> Scenery:
    data = {**reader.get("scenery", dict), "under": cells}
    scenery = Scenery(
        **{k: reader_of(kind)(data[k]) for k, kind in get_type_hints(Scenery).items()}
    )
    sides = problem.topology.sides if problem.topology else 4
    require(scenery.width > 0 and scenery.sides == sides and problem.grid.size[2] == 1)
    require(len(scenery.tiles) == len(scenery.footings) == len(problem.variants))
    require(len(scenery.placed) == len(cells))
    require(len(scenery.zones) == len(scenery.marked) and len(scenery.zones) in (0, len(cells)))
    require(all(0 <= zone < len(scenery.groups) for zone in scenery.zones))
    for prop in scenery.props:
        require(len(prop.outline) == len(prop.foot) == TURNS)
        require(max(map(abs, (*prop.outline, *prop.foot))) <= MOST_REACH)
    scatters = [scatter for group in scenery.groups for scatter in group]
    require(all(s.props and s.layout in LAYOUTS and 0 <= s.amount <= MOST_AMOUNT for s in scatters))
    numbers = {n for s in scatters for n in s.props} | {
        p.prop for own in scenery.placed for p in own
    }
    require(all(0 <= number < len(scenery.props) for number in numbers))
    wholes = (*scenery.tiles, *(prop.parts for prop in scenery.props))
    require(all(0 <= part.turn < TURNS for parts in wholes for part in parts))
    return scenery
