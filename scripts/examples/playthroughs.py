"""Plays three small games by their rules, and gives the playthroughs and the objects of each."""

from collections import deque
from collections.abc import Callable, Iterator

from ..town.model import Model, arc
from .games import WHOLE, Maker, earth, thicket

Level = tuple[str, ...]
Rules = Callable[[Level, int, int], Iterator[dict[tuple[int, int], str]]]
AROUND = ((1, 0), (-1, 0), (0, 1), (0, -1))


def maze(level: Level, x: int, y: int) -> Iterator[dict[tuple[int, int], str]]:
    for dx, dy in AROUND:
        if (tile := level[y + dy][x + dx]) in "_D":
            yield {(x, y): "_", (x + dx, y + dy): "G" if tile == "D" else "P"}


def pusher(level: Level, x: int, y: int) -> Iterator[dict[tuple[int, int], str]]:
    """O is a target. Q is the player on one, and G a crate on one."""
    for dx, dy in AROUND:
        tile = level[y + dy][x + dx]
        step = {
            (x, y): "O" if level[y][x] == "Q" else "_",
            (x + dx, y + dy): "Q" if tile in "OG" else "P",
        }
        if tile in "_O":
            yield step
        elif tile in "BG" and (beyond := level[y + 2 * dy][x + 2 * dx]) in "_O":
            yield step | {(x + 2 * dx, y + 2 * dy): "G" if beyond == "O" else "B"}


def climber(level: Level, x: int, y: int) -> Iterator[dict[tuple[int, int], str]]:
    """Q carries the crate above it. The player climbs one cell, and lifts and sets down crates."""

    def at(dx: int, dy: int) -> str:
        return level[y + dy][x + dx] if y + dy >= 0 else "W"

    def to(dx: int, dy: int) -> dict[tuple[int, int], str]:
        crate = {(x, y - 1): "_", (x + dx, y + dy - 1): "B"} if laden else {}
        return {(x, y): "_"} | crate | {(x + dx, y + dy): level[y][x]}

    laden = level[y][x] == "Q"
    if at(0, 1) == "_":
        yield to(0, 1)
        return
    for side in (1, -1):
        if at(side, 0) == "D" and not laden:
            yield {(x, y): "_", (x + side, y): "G"}
        if at(side, 0) == "_" and (not laden or at(side, -1) == "_"):
            yield to(side, 0)
            if laden and at(side, 1) in "WB":
                yield {(x, y): "P", (x, y - 1): "_", (x + side, y): "B"}
        if at(side, 0) in "WB" and at(side, -1) == at(0, -1) == "_":
            yield to(side, -1)
            if at(side, 0) == "B":
                yield {(x, y): "Q", (x, y - 1): "B", (x + side, y): "_"}


def after(level: Level, rules: Rules) -> Iterator[Level]:
    for x, y in ((x, y) for y, row in enumerate(level) for x, t in enumerate(row) if t in "PQ"):
        for change in rules(level, x, y):
            yield tuple(
                "".join(change.get((c, r), t) for c, t in enumerate(row))
                for r, row in enumerate(level)
            )


def played(level: Level, rules: Rules) -> list[Level]:
    """A shortest win: one with no door, target or laden player left."""
    paths, seen = deque([[level]]), {level}
    while any(tile in "".join(paths[0][-1]) for tile in "DOQ"):
        path = paths.popleft()
        for later in (later for later in after(path[-1], rules) if later not in seen):
            seen.add(later)
            paths.append([*path, later])
    return paths[0]


# Between them, the pusher's levels need every kind of step and push.
LEVELS: dict[str, tuple[Rules, list[str]]] = {
    "maze": (maze, ["WWWWWWWWW WP__W___W WWW_W_W_W W___W_W_W W_WWW_W_W W_____WDW WWWWWWWWW"]),
    "pusher": (
        pusher,
        [
            "WWWWWWWW W_____WW W_PB_O_W W__WB__W W_W__O_W W______W WWWWWWWW",
            "WWWWWWWWW WPB_O__OW W_WWBWWWW W____WWWW WWWWWWWWW",
            "WWWWWWWWW WPBOOO_OW W_WBBBWWW W_____WWW WWWWWWWWW",
        ],
    ),
    "climber": (
        climber,
        [
            "W____________W W____________W W____________W W________W___W "
            "WP_B_____W__DW WWWWWWWWWWWWWW",
            "W__________W W__________W W__B_______W WPWWWW__B_DW "
            "WWWWWW__WWWW WWWWWWWWWWWW WWWWWWWWWWWW",
            "W__________W W__________W W__________W W__________W "
            "WP________DW WWWB______WW WWWWWWWWWWWW",
            "W__________W W__________W W_________DW WP______WWWW "
            "WW_____WWWWW WWBWWB_WWWWW WWWWWWWWWWWW",
            "W__________W W__________W W__________W W__________W "
            "WP___W_____W WWBB_W____DW WWWWWWWWWWWW",
        ],
    ),
}


def slab(top: str) -> Maker:
    def make(tile: Model) -> None:
        tile.box(WHOLE, WHOLE, (-0.25, -0.03), "street")
        tile.box((-0.95, 0.95), (-0.95, 0.95), (-0.1, 0), top)

    return make


def block(tile: Model) -> None:
    tile.box(WHOLE, WHOLE, (0, 0.8), "iron")
    tile.lathe([(1, 0.8), (0.88, 0.92), (0, 0.92)], "slate", 4)


def sky(tile: Model) -> None:
    tile.box(WHOLE, (1, 1.05), (0, 2), "water")


def player(tile: Model) -> None:
    tile.lathe([(0, 0), (0.5, 0), (0.55, 0.2), (0.3, 1.05), (0, 1.05)], "teal")
    with tile.at(z=1.35):
        tile.blob(0.42, "cream")
    tile.lathe([(0, 1.55), (0.55, 1.55), (0.3, 1.68), (0, 2)], "red")


def crate(side: float) -> Maker:
    def make(tile: Model) -> None:
        inner = (0.06 - side, side - 0.06)
        tile.box(inner, inner, (0.06, 2 * side - 0.06), "ochre")
        for turn in range(0, 360, 90):
            with tile.at(turn=turn):
                tile.box((side - 0.22, side), (side - 0.22, side), (0, 2 * side), "wood")
                for z in (0, 2 * side - 0.22):
                    tile.box((0.22 - side, side - 0.22), (side - 0.22, side), (z, z + 0.22), "wood")

    return make


def target(tile: Model) -> None:
    tile.lathe([(0.95, 0), (0.95, 0.08), (0.6, 0.08), (0.6, 0)], "red")


def door(tile: Model) -> None:
    with tile.at(y=0.6):
        ring = [(0.9, 0), *arc(0, 1.1, 0.9, 0, 180, 8), (-0.9, 0)]
        hole = [(-0.65, 0), *arc(0, 1.1, 0.65, 180, 0, 8), (0.65, 0)]
        tile.panel([*ring, *hole], (-0.2, 0.2), "red")
        tile.panel(hole[::-1], (0, 0.1), "light")


OBJECTS: dict[str, dict[str, tuple[str, Maker]]] = {
    "maze": {
        "_": ("floor", slab("grass")),
        "W": ("hedge", thicket),
        "P": ("player", player),
        "D": ("door", door),
    },
    "pusher": {
        "_": ("floor", slab("white")),
        "W": ("wall", block),
        "P": ("player", player),
        "B": ("crate", crate(0.7)),
        "O": ("target", target),
    },
    "climber": {
        "_": ("sky", sky),
        "W": ("earth", earth),
        "P": ("player", player),
        "B": ("crate", crate(0.98)),
        "D": ("door", door),
    },
}
