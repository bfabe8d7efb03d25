"""Open ground: pavement with trees and stalls, lawns, and raised squares with stairs."""

from collections.abc import Callable, Iterator

from . import props
from .model import GROUND, HALF, Model
from .plots import fronts, inside, sweep

LAWN = (1.3, GROUND + 0.14)  # the offset of the outline, and the level
SQUARE = (0.7, GROUND + 0.9)

Prop = Callable[[Model], None]


def tiles() -> Iterator[Model]:
    yield paved("pavement", 0.35)
    yield paved("tree", 0.3, (0, 0, 0, lambda t: props.planter(t, 0.8)), (0, 0, 0, props.tree))
    yield paved(
        "blossom-tree",
        0.12,
        (0, 0.3, 0, lambda t: props.planter(t, 0.8)),
        (0, 0.3, 0, lambda t: props.tree(t, "blossom")),
        (0, -1.1, 0, props.bench),
    )
    bed: Prop = lambda t: props.planter(t, 0.55)  # noqa: E731
    yield paved(
        "cypresses", 0.14, *((x, 0, 0, p) for x in (-0.95, 0.95) for p in (bed, props.cypress))
    )
    yield paved(
        "bench",
        0.1,
        (-0.3, 0.6, 0, props.bench),
        (1.1, 0.7, 0, props.lamp),
        (-1.4, 0.7, 0, props.pot),
    )
    yield paved("fountain", 0.06, (0, 0, 0, props.fountain))
    yield paved(
        "market",
        0.1,
        (-0.4, 0.95, 0, lambda t: props.stall(t, "red")),
        (0.4, -0.95, 0, lambda t: props.stall(t, "teal")),
    )
    yield paved(
        "cafe", 0.08, *((x, x, 30, lambda t: props.parasol(t, "ochre")) for x in (-0.8, 0.8))
    )

    yield lawn("edge", "edge", 0.25, (0.3, 0.5, 0, props.tree), (-1.2, -0.6, 0, props.bush))
    yield unmirrored(lawn("edge-bush", "edge", 0.1, (0.9, -0.5, 0, props.bush)))
    yield lawn("corner", "corner", 0.25, (-0.2, 0.2, 0, props.cypress), (-1.2, -0.6, 0, props.bush))
    yield lawn("corner-tree", "corner", 0.6, (-0.3, 0.3, 0, props.tree))
    yield unmirrored(lawn("corner-bench", "corner", 0.1, (0, -0.6, 0, props.bench)))
    yield lawn("nook", "nook", 0.01)
    yield lawn(
        "middle", "", 0.03, (0, 0, 0, lambda t: props.tree(t, "blossom")), (1.2, -1, 0, props.bush)
    )
    dark: Prop = lambda t: props.tree(t, "dark leaf")  # noqa: E731
    yield lawn("grove", "", 0.1, (-0.6, 0.7, 0, props.tree), (0.7, -0.5, 40, dark))
    yield lawn("grass", "", 0.08)
    yield unmirrored(lawn("flowers", "", 0.015, (0.5, -0.3, 0, props.flowers)))
    yield lawn("pond", "", 0.004, (0, 0, 0, props.pond))

    planted = ((-0.7, 0.7, 0, bed), (-0.7, 0.7, 0, props.cypress))
    yield square("edge", "edge", 0.12, (0, 0.1, 0, props.bench))
    yield stairs(square("stairs", "edge", 0.9))
    yield square("corner", "corner", 0.3, *planted)
    yield stairs(
        square("corner-stairs", "corner", 0.3, (-1.1, 1.1, 45, lambda t: props.parasol(t, "teal")))
    )
    yield square("obelisk", "", 1, (0, 0, 0, props.obelisk))
    yield square("fountain", "", 1, (0, 0, 0, props.fountain))


def unmirrored(tile: Model) -> Model:
    """For a tile whose mirror image would look much the same."""
    tile.settings["mirror"] = False
    return tile


def furnish(tile: Model, z: float, things: tuple[tuple[float, float, float, Prop], ...]) -> Model:
    for x, y, turn, prop in things:
        with tile.at(x, y, z, turn):
            prop(tile)
    return tile


def paved(name: str, weight: float, *things: tuple[float, float, float, Prop]) -> Model:
    tile = Model(name, weight=weight)
    props.slab(tile)
    props.flagstones(tile)
    return furnish(tile, GROUND, things)


def raised(tile: Model, kind: str, offset: float, level: float, colour: str) -> None:
    """A plot with a stone rim. With no `kind` it fills the tile."""
    if not kind:
        tile.box((-HALF, HALF), (-HALF, HALF), (0, level), "old stone", colour)
        return
    props.slab(tile)
    inside(tile, kind, offset, (GROUND, level), "old stone")
    sweep(tile, kind, [(offset, GROUND), (offset, level)], "old stone")
    sweep(tile, kind, [(offset, level), (offset - 0.2, level)], "stone")
    sweep(tile, kind, [(offset - 0.2, level), (-HALF, level)], colour)


def lawn(name: str, kind: str, weight: float, *things: tuple[float, float, float, Prop]) -> Model:
    tile = Model(f"lawn-{name}", weight=weight)
    raised(tile, kind, *LAWN, "grass")
    return furnish(tile, LAWN[1], things)


def square(name: str, kind: str, weight: float, *things: tuple[float, float, float, Prop]) -> Model:
    tile = Model(f"square-{name}", weight=weight)
    offset, level = SQUARE
    raised(tile, kind, offset, level, "flagstone")
    for number, length in enumerate(fronts(tile, kind, offset - 0.12) if kind else ()):
        gap = 0.95 * ("stairs" in name and number == 0)
        for x0, x1 in ((-length / 2, -gap), (gap, length / 2)):
            tile.box((x0, x1), (-0.1, 0.1), (level + 0.5, level + 0.62 + number / 500), "white")
            posts = max(1, round((x1 - x0) / 0.4))
            for post in range(posts):
                with tile.at(x0 + (x1 - x0) * (post + 0.5) / posts, z=level):
                    tile.lathe([(0.05, 0), (0.08, 0.15), (0.04, 0.5)], "white", 4)
    return furnish(tile, level, things)


def stairs(tile: Model) -> Model:
    offset, level = SQUARE
    with tile.at((offset - HALF - 0.12) / 2 if "corner" in tile.name else 0, -offset):
        for step in range(4):
            top = level - (step + 1) * (level - GROUND) / 5
            tile.box(
                (-0.95, 0.95),
                (-0.29 * (step + 1), -0.29 * step),
                (GROUND, top),
                "old stone",
                "stone",
            )
        for x in (-1.05, 1.05):
            with tile.at(x, turn=90):
                cheek = [
                    (-1.2, GROUND),
                    (0.22, GROUND),
                    (0.22, level + 0.7),
                    (-0.1, level + 0.7),
                    (-1.2, GROUND + 0.5),
                ]
                tile.panel(cheek, (-0.11, 0.11), "white")
    return tile
