"""Makes the theme of a plan that has buildings: its ground, and all of its tiles."""

from itertools import product

from ....model.scenery import Footing, Parts, Slab
from ..ground import GRASS, PAVING, SLAB
from ..tile import Theme
from .architecture import CASTLE, ROOMS
from .house_tiles import DOORSTEP, add_houses
from .parts import DOOR, Architecture
from .rampart_tiles import add_ramparts
from .room_tiles import add_rooms
from .workshop import LAND, SIDES, Workshop

STREET, SQUARE = "street", "square"
PAVED = "plain paving"
THICKNESS = 0.1
STYLES = 4  # of houses in a village. A castle has half as many
FORMS = 10_000  # each theme numbers its own, so that a lock tells which theme it was made in


def building_theme(built: Architecture, plan: str, number: int) -> Theme:
    shop = Workshop(built, number)
    bounds = add_rooms(shop) if plan == ROOMS else _add_town(shop, plan)
    return Theme(
        built.words[number % len(built.words)],
        tuple(shop.tiles),
        shop.themed(built.furniture if plan == ROOMS else built.props),
        mirrors=tuple(shop.mirrors),
        slabs=tuple(shop.slabs),
        plan=plan,
        slots=tuple(shop.slots.values()),
        sockets=tuple(shop.sockets),
        bounds=tuple(shop.sockets[name] for name in bounds),
        first_form=number * FORMS,
    )


def _add_town(shop: Workshop, plan: str) -> tuple[str, ...]:
    (land, paving), closed = _grounds(shop), [shop.socket("")] * 4
    plain = shop.add("ground", "plain", land, closed, LAND, SIDES)
    square = shop.add(SQUARE, SQUARE, paving, closed, LAND, SIDES, weight=0.02, tags=("road",))
    doorstep = shop.socket(DOORSTEP, DOOR)
    for doors in product((0, 1), repeat=4):
        sockets, weight = (doorstep if own else closed[0] for own in doors), 0.1 ** (1 + sum(doors))
        shop.add(STREET, STREET, paving, sockets, Footing(), SIDES, weight=weight, tags=("road",))
    add_houses(shop, paving, STYLES // 2 if plan == CASTLE else STYLES)
    if plan == CASTLE:
        add_ramparts(shop, paving)
    props = shop.themed(shop.built.props)
    shop.add_props(plain, props)
    for item in (item for item in props if item.kind in ("building", "thing")):
        shop.add_props(square, [item], group=SQUARE, tags=())
    return ("",)


def _grounds(shop: Workshop) -> tuple[Parts, Parts]:
    """Land and paving. What the pack lacks is added, as thick as what it has."""
    floors = shop.built.floors
    land = [floor for floor in floors if floor.use == "land"]
    paving = [f for use in ("paving", "floor") for f in floors if f.use == use]
    thickness = max(0.02, next((-floor.bottom for floor in (*paving, *land)), THICKNESS))
    return (
        shop.floor(land[shop.number % len(land)])
        if land
        else shop.added(Slab(SLAB, thickness, GRASS)),
        shop.floor(paving[0]) if paving else shop.added(Slab(PAVED, thickness, PAVING)),
    )
