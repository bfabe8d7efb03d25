"""Gives each room a use, and the furniture for it."""

from collections.abc import Iterator
from itertools import cycle

from ..model.plans import CORRIDOR
from ..model.scenery import Scenery
from .families import Families, Group, zoned
from .floor_plan import FloorPlan

# By use: each kind of furniture, how many different pieces a room has, how many stand in a cell,
# and where. A pack that lacks the first kind has no room of that use.
USES = {
    "hall": (
        ("set", 3, 0.8, "centre"),
        ("pillar", 1, 0.3, "centre"),
        ("cabinet", 3, 0.4, "wall"),
        ("table", 3, 0.4, "wall"),
        ("store", 3, 0.4, "wall"),
        ("seat", 2, 0.5, "wall"),
    ),
    "bedroom": (
        ("bed", 3, 0.75, "wall"),
        ("set", 2, 0.5, "centre"),
        ("cabinet", 3, 0.5, "wall"),
        ("store", 3, 0.6, "wall"),
        ("seat", 2, 0.4, "wall"),
    ),
    "store": (
        ("store", 5, 1.0, "wall"),
        ("store", 3, 0.6, "centre"),
        ("store", 5, 1.0, "wall"),
        ("thing", 3, 0.3, "wall"),
        ("store", 3, 0.3, "loose"),
    ),
    "treasury": (
        ("treasure", 4, 1.0, "wall"),
        ("pillar", 1, 0.4, "centre"),
        ("treasure", 3, 0.6, "centre"),
        ("store", 3, 0.5, "wall"),
        ("treasure", 4, 0.5, "loose"),
    ),
    "workshop": (
        ("cabinet", 4, 1.0, "wall"),
        ("table", 3, 0.6, "centre"),
        ("table", 4, 0.5, "wall"),
        ("thing", 4, 0.6, "wall"),
        ("seat", 2, 0.4, "wall"),
    ),
    "study": (
        ("table", 4, 0.7, "wall"),
        ("set", 2, 0.6, "centre"),
        ("seat", 2, 0.7, "wall"),
        ("store", 3, 0.5, "wall"),
        ("small", 4, 0.2, "wall"),
    ),
    "lumber room": (
        ("thing", 5, 0.9, "wall"),
        ("pillar", 2, 0.4, "centre"),
        ("rubble", 3, 0.5, "wall"),
        ("thing", 3, 0.4, "centre"),
        ("store", 3, 0.5, "wall"),
        ("small", 4, 0.3, "loose"),
    ),
    "ruin": (
        ("rubble", 3, 0.6, "wall"),
        ("pillar", 2, 0.5, "centre"),
        ("store", 3, 0.5, "wall"),
        ("rubble", 3, 0.3, "loose"),
        ("small", 4, 0.3, "loose"),
    ),
}
PASSAGE = (("store", 4, 0.2, "wall"), ("small", 3, 0.08, "wall"))
PAINTED = (("set", 3, 0.5, "centre"), ("store", 6, 0.7, "wall"), ("table", 3, 0.3, "wall"))


def furnished(scenery: Scenery, floors: FloorPlan, factor: float) -> Scenery:
    """The largest room is the hall. Cells with no room have furniture for one that is painted."""
    families = Families(floors.plan, factor)

    def group(entries: tuple[tuple[str, int, float, str], ...]) -> Group:
        return tuple(scatter for entry in entries for scatter in families.scatter(*entry))

    painted, passage = group(PAINTED), group(PASSAGE)
    groups = [passage if letter == CORRIDOR else painted for letter in floors.letters]
    for room, use in zip(
        sorted(floors.rooms, key=len, reverse=True), _uses(families), strict=False
    ):
        own = group(USES[use])
        for cell in room:
            groups[cell] = own
    return zoned(scenery, groups, [0] * len(groups))


def _uses(families: Families) -> Iterator[str]:
    first, *others = [use for use, own in USES.items() if families.count(own[0][0])] or ["store"]
    return cycle([first, *families.plan.shuffled(others)])
