"""Makes the tiles of houses: one cell's walls, on every storey, under one piece of roof.

Cells of one house meet where their style, their height and the edges of their roofs agree.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ....model.scenery import Parts, Placement, turned, within
from ....model.tags import DOORLESS, storeys_tag
from ..pack.side_sockets import Socket
from ..pack.tile_data import CLEARANCE
from .parts import DOOR, DOORWAY, SOLID, WINDOW, Facade, Option, Roof, RoofEdge, Walls
from .theme_builder import QUARTER, SIDES, ThemeBuilder, facing, nth_batch, with_total_weight

HOUSE, DOORSTEP = "house", "doorstep"
STOREYS = (1, 2, 3)
WEIGHT = 1e-8  # so low that a stroke adds no house beside it
JOINED, GUTTER, WITH_DOOR, SHUT = 12.0, 0.01, 0.02, 1e-4  # factors on it
WINDOWS = (0.55, 0.7)  # of the walls of the ground floor, and of those above
CHIMNEYS, CHIMNEY_TOP = 0.18, 0.12
HUNG = ({"": 3.0, "light": 1.0, "other": 0.7}, {"": 2.5, "banner": 1.0})
_MIRRORS = {"rises": "falls", "falls": "rises"}
RoofJoints = tuple[tuple[str, int] | None, ...]  # by side: the edge of the roof, or None at a wall


class _HouseStyle(NamedTuple):
    """The parts of one style of house. `fronts` are for the ground floor and for those above."""

    name: str
    walls: Walls
    fronts: tuple[Parts, Parts]
    door: Parts
    blank: Parts
    band: tuple[Parts, Parts]
    post: Parts


def add_houses(builder: ThemeBuilder, ground: Parts, styles: int) -> None:
    """Add the tiles of so many styles. A pack with no roofs gets flat ones of its `ground`."""
    built = builder.built
    edges = (RoofEdge("flat", 0, True, False),) * 4
    flat = Roof(within(Placement("", z=0.02), ground), 1.0, edges, 0)
    roofs = [own for own in map(_roofings, built.roofs) if _can_cover(own)] or [_roofings([flat])]
    walls = built.storeys if len(built.storeys) >= len(built.panels) else built.panels
    for n in range(styles if walls else 0):
        turn = builder.number * styles + n
        style = _style(builder, walls[turn % len(walls)], n, turn // len(walls))
        roofings = roofs[(turn + turn // len(walls) * (len(walls) % len(roofs) == 0)) % len(roofs)]
        for joints, options in roofings.items():
            roof = builder.slot(options) + _chimney(builder, options, joints)
            for storeys in STOREYS:
                _add_columns(builder, style, storeys, joints, (ground, roof))


def _roofings(family: Sequence[Roof]) -> dict[RoofJoints, list[Roof]]:
    """For each way in which a cell can join others, the turned pieces that suit it best."""
    found: defaultdict[RoofJoints, list[tuple[int, Roof]]] = defaultdict(list)
    for roof, turn in product(family, SIDES):
        edges = [roof.edges[side - turn] for side in SIDES]
        for outer in product(*(_edge_uses(edges[side], edges[side - 2]) for side in SIDES)):
            flaws = sum(
                edge.profile != "eave" and (not edge.trimmed if free else 10 * edge.trimmed)
                for edge, free in zip(edges, outer, strict=True)
            )
            joints = tuple(None if outer[side] else edges[side][:2] for side in SIDES)
            # Pieces that lap over each other would flicker at one height.
            laps = [own.laps and not free for own, free in zip(edges, outer, strict=True)]
            sunk = CLEARANCE * (any(laps[:2]) + 2 * any(laps[2:]))
            if flaws < 10 or edges[0].profile != "flat":
                parts = facing(roof.parts, turn + 3, z=-sunk)
                found[joints].append((flaws, roof._replace(parts=parts)))
    return {
        joints: [roof for flaws, roof in own if flaws == min(flaws for flaws, _ in own)]
        for joints, own in found.items()
    }


def _edge_uses(edge: RoofEdge, opposite: RoofEdge) -> list[bool]:
    """A roof edge's uses: True to end a house, and False to join a piece, perhaps at a gutter."""
    joins = edge.profile != "eave" or opposite.profile == "high"
    return [True] * (edge.closed and edge.profile != "high") + [False] * joins


def _can_cover(roofings: dict[RoofJoints, list[Roof]]) -> bool:
    """Whether it has a roof for a house of one cell, or for the corner of a wider one."""
    shapes = {tuple(joint is None for joint in joints) for joints in roofings}
    return not shapes.isdisjoint([(True,) * 4, (True, True, False, False)])


def _style(builder: ThemeBuilder, walls: Walls, number: int, turn: int) -> _HouseStyle:
    thin, fronts = walls.thickness < 1, []
    for share, hung, windows in zip(WINDOWS, HUNG, (2 * turn, 2 * turn + 1), strict=True):
        choices = walls.of(WINDOW)[:: 1 if thin else -1]
        own: list[Facade] = nth_batch(choices, 1, windows * _stride(len(choices)))
        if thin:
            plain, *others = builder.solid(walls, builder.hangings(walls, hung, number))
            solid = [plain, *(o._replace(weight=3 * o.weight) for o in nth_batch(others, 1, turn))]
            own = [*with_total_weight(own, share), *with_total_weight(solid, 1 - share)]
        fronts.append(builder.slot(own))
    doors = walls.of(DOOR) * 3 + walls.of(DOORWAY) or walls.of(SOLID)
    bands = builder.built.bands if number % 2 and not thin else ()
    return _HouseStyle(
        f"style {number}",
        walls,
        (fronts[0], fronts[1]),
        builder.slot(nth_batch(doors, 3, turn * _stride(len(doors)))),
        builder.slot(walls.of(SOLID)[:1] or walls.of(WINDOW)[:1]),
        (builder.slot(bands[:1]), builder.slot(nth_batch(bands[1:] or bands, 1, turn // 2))),
        builder.slot(nth_batch(walls.posts, 1, turn)),
    )


def _stride(count: int) -> int:
    """A step that visits all of so many items, and skips between neighbours, which look alike."""
    return next(step for step in (7, 5, 3, 11, 1) if count % step or step == 1)


def _chimney(builder: ThemeBuilder, roofs: Sequence[Roof], joints: RoofJoints) -> Parts:
    """A slot that sometimes holds a chimney, if the roof runs along a ridge."""
    profiles = {joint[0] for joint in joints if joint}
    if not profiles & {"high", "gable"} or not builder.built.chimneys:
        return ()
    frame = Placement("", z=min(roof.height for roof in roofs) + CHIMNEY_TOP)
    high = next((side for side, joint in enumerate(joints) if joint and joint[0] == "high"), None)
    frame = frame if high is None else frame.moved(0, *turned(0.25, 0, high * QUARTER))
    own = [c for c in builder.built.chimneys if c.size[2] > 0.5 * frame.z]
    options = (Option(within(frame, c.parts), CHIMNEYS * c.weight / len(own)) for c in own)
    return builder.slot([Option((), 1 - CHIMNEYS), *options])


def _add_columns(
    builder: ThemeBuilder,
    style: _HouseStyle,
    storeys: int,
    joints: RoofJoints,
    ends: tuple[Parts, Parts],
) -> None:
    """Add a tile for each side that the door can be on, and one with no door."""
    group, outer = f"{style.name} {storeys}", [side for side in SIDES if not joints[side]]
    inner = [joint for joint in joints if joint]
    gutters = sum(profile == "eave" for profile, _ in inner)
    band = builder.built.band * bool(style.band[0] and storeys > 1)
    roof = facing(ends[1], 3, z=round(storeys * style.walls.height + band, 4))
    sockets = [_joint_socket(builder, group, joint) for joint in joints]
    tags = ("building", storeys_tag(storeys), *["gutter"] * bool(gutters))
    make_walls = _panels if style.walls.thickness < 1 else _blocks
    for door in (None, *outer):
        walls = make_walls(style, storeys, outer, door, band)
        # Every house has a corner towards -X and -Y. One that is painted gets its door there.
        shut = door is None and 2 in outer and 3 in outer
        weight = WEIGHT * JOINED ** len(inner) * GUTTER**gutters
        builder.add(
            f"{HOUSE} corner" if shut else HOUSE,
            HOUSE,
            (*ends[0], *walls, *roof),
            (builder.socket(DOOR, DOORSTEP) if side == door else sockets[side] for side in SIDES),
            group=style.name,
            storeys=storeys,
            weight=weight * (SHUT if shut else 1 if door is None else WITH_DOOR),
            tags=(*tags, *[DOOR] * (door is not None), *[DOORLESS] * shut),
        )


def _joint_socket(builder: ThemeBuilder, house: str, joint: tuple[str, int] | None) -> Socket:
    if not joint:
        return builder.socket("")
    profile, peak = joint
    mirror = _MIRRORS.get(profile, profile)
    return builder.socket(f"{house} {profile} {peak}", f"{house} {mirror} {peak}")


def _panels(
    style: _HouseStyle, storeys: int, outer: Sequence[int], door: int | None, _: float
) -> Iterator[Placement]:
    """Place thin walls and corner posts just inside the cell, so that the roof covers them."""
    distance = style.walls.at_edge
    corner = distance + 2 * CLEARANCE  # a post as thick as the walls would flicker in them
    for storey, side in product(range(storeys), outer):
        own = style.door if (side, storey) == (door, 0) else style.fronts[min(storey, 1)]
        z = round(storey * style.walls.height, 4)
        yield from facing(own, side, side, distance, z)
        if (side + 1) % 4 in outer:
            yield from within(Placement("", *turned(corner, corner, side * QUARTER), z), style.post)


def _blocks(
    style: _HouseStyle, storeys: int, outer: Sequence[int], door: int | None, band: float
) -> Iterator[Placement]:
    """Stack a block for each storey, with its front towards the door or an outer side."""
    front = next((side for side in (door, 3, 1, 0, 2) if side in outer), None)
    for storey in range(storeys):
        own = style.door if door is not None and not storey else style.fronts[min(storey, 1)]
        z = round(storey * style.walls.height + band * bool(storey), 4)
        yield from facing(style.blank if front is None else own, front or 0, z=z)
    if band:
        yield from facing(style.band[front is not None], front or 0, z=style.walls.height)
