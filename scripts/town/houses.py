"""Three styles of house, and towers. Each style has its own wall line, so styles never mix."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from . import props
from .model import GROUND, HALF, HEIGHT, Model, arc, rectangle
from .plots import band, fronts, inside, sweep

EAVES = 0.3


@dataclass(frozen=True)
class Style:
    """`rise` is the height of the roof, which is a terrace if it has no colour.

    `storeys` weighs another storey against the roof. `lowest` is the roof's lowest layer, and
    `top` the highest layer of a storey.
    """

    wall: str
    offset: float
    trim: str
    accent: str
    roof: str
    rise: float
    weight: float
    storeys: float
    lowest: int = 1
    top: int = 2


STYLES = (
    Style("cream", 1.0, "white", "teal", "terracotta", 2.3, weight=1.2, storeys=1.8),
    Style("brick", 0.8, "white", "red", "slate", 2.6, weight=0.8, storeys=0.7, lowest=2, top=3),
    Style("ochre", 1.2, "stone", "teal", "", 0.35, weight=0.6, storeys=0.5, lowest=2),
)
TOWER = Style("stone", 0, "old stone", "teal", "", 0, 0, 0)
# The sides at which a tile joins a bridge, as turns from -Y.
JOINS = {"end": (0,), "straight": (0, 180), "bend": (0, 90), "fork": (0, 90, 180)}
SHAFT, GALLERY = 1.4, 0.85  # half widths
GALLERY_HEIGHTS = (0.85, 2.45)  # of its floor and its eaves


def tiles() -> Iterator[Model]:
    for style in STYLES:
        for kind, feature, weight in (
            *(("edge", "wall", 0.6), ("edge", "door", 0.9), ("edge", "shop", 1.1)),
            *(("corner", "corner", 2), ("corner", "corner-door", 3), ("nook", "nook", 0.04)),
        ):
            yield ground_floor(style, kind, feature, weight * style.weight)
        for kind, feature, weight in (
            *(("edge", "wall", 1), ("edge", "balcony", 1), ("corner", "corner", 1.2)),
            *(("corner", "corner-balcony", 0.8), ("nook", "nook", 2)),
        ):
            yield storey(style, kind, feature, weight * style.storeys)
        for kind, feature, weight in (
            *(("edge", "edge", 0.8), ("edge", "edge-top", 1.2), ("corner", "corner", 1.4)),
            *(("corner", "corner-top", 0.6), ("nook", "nook", 2)),
        ):
            yield roof(style, kind, feature, weight)
        middle = Model(f"{style.wall}-roof-middle")
        middle.box(
            (-HALF, HALF), (-HALF, HALF), (0, style.rise), style.wall, style.roof or "flagstone"
        )
        if style.roof:
            middle.lathe([(HALF - 0.02, style.rise), (0, style.rise + 0.55)], style.roof, 4)
        yield middle
    core = Model("core")
    core.lathe([(0, 0), (HALF, 0), (HALF, HEIGHT)], "old stone", 4)
    yield core
    yield from tower()
    yield from built()


def ground_floor(style: Style, kind: str, feature: str, weight: float) -> Model:
    arcade = not style.roof and feature in ("shop", "corner")
    tile = Model(
        f"{style.wall}-ground-{feature.replace('shop', 'arcade') if arcade else feature}",
        weight=weight,
    )
    props.slab(tile)
    inside(tile, kind, style.offset, (GROUND / 2, HEIGHT), style.wall)
    band(tile, kind, style.offset, 0.07, (HEIGHT - 0.26, HEIGHT - 0.08), style.trim)
    for number, length in enumerate(fronts(tile, kind, style.offset)):
        if arcade:
            arches(tile, style, length)
            continue
        foot, head = ([(-length / 2, 0, z), (length / 2, 0, z)] for z in (GROUND, HEIGHT))
        tile.strip(foot, head, style.wall)
        places = [-1, 1] if kind == "edge" else [0] * (kind == "corner")
        if feature == "shop":
            shop(tile, style)
        elif "door" in feature and number == 0:
            with tile.at(places.pop(), z=GROUND):
                door(tile, style)
        for x in places * (feature != "shop"):
            with tile.at(x, z=GROUND + 0.9):
                window(tile, style, 1.15)
    return tile


def storey(style: Style, kind: str, feature: str, weight: float) -> Model:
    tile = Model(f"{style.wall}-storey-{feature}", weight=weight, highest=style.top)
    inside(tile, kind, style.offset, (0, HEIGHT), style.wall)
    sweep(tile, kind, [(style.offset, 0), (style.offset, HEIGHT)], style.wall)
    band(tile, kind, style.offset, 0.05, (HEIGHT - 0.2, HEIGHT - 0.08), style.trim)
    for number, _ in enumerate(fronts(tile, kind, style.offset)):
        out = "balcony" in feature and number == 0
        if out:
            balcony(tile, style, 1.6 if kind == "edge" else 0.85)
        for x in [-1, 1] if kind == "edge" else [0] * (kind == "corner"):
            with tile.at(x, z=0.35 if out else 0.95):
                window(
                    tile, style, 2 if out else 1.4, flowers=not out and tile.random.random() < 0.5
                )
    return tile


def roof(style: Style, kind: str, feature: str, weight: float) -> Model:
    topped = feature.endswith("-top")
    extras = (
        {"edge": "dormer", "corner": "chimney"}
        if style.roof
        else {"edge": "garden", "corner": "parasol"}
    )
    tile = Model(
        f"{style.wall}-roof-{extras[kind] if topped else feature}",
        weight=weight,
        lowest=style.lowest,
    )
    offset = style.offset
    inside(tile, kind, offset, (0, 0.2), style.wall)
    if not style.roof:
        sweep(tile, kind, [(offset, 0), (offset, 0.85)], style.wall)
        coping = [
            (offset, 0.85),
            (offset + 0.08, 0.85),
            (offset + 0.08, 1),
            (offset - 0.3, 1),
            (offset - 0.3, style.rise),
        ]
        sweep(tile, kind, coping, "white")
        sweep(tile, kind, [(offset - 0.3, style.rise), (-HALF, style.rise)], "flagstone")
        if topped and kind == "corner":
            with tile.at(-0.5, 0.5, style.rise, turn=45):
                props.parasol(tile, "red")
        for x in (-1.1, 0, 1.1) * (topped and kind == "edge"):
            with tile.at(x, 0.75 - offset, style.rise, scale=1.3):
                props.pot(tile, "leaf" if x else "blossom")
        return tile
    edge = offset + EAVES
    sweep(tile, kind, [(offset, 0), (offset, 0.2)], style.wall)
    sweep(tile, kind, [(offset, 0.2), (edge, 0.2), (edge, 0.3)], style.trim)
    # Courses of tiles, each a little proud of the one below.
    courses = [(edge - (edge + HALF) * n / 6, 0.3 + (style.rise - 0.3) * n / 6) for n in range(7)]
    profile = [(at, z + lift) for at, z in courses[:-1] for lift in (0, 0.07)]
    sweep(tile, kind, [*profile, courses[-1]], style.roof)
    if topped and kind == "edge":
        with tile.at(y=0.3 - offset, z=0.6):
            tile.panel(
                [(-0.55, 0), (0.55, 0), (0.55, 0.95), (0, 1.35), (-0.55, 0.95)],
                (0, 2.1),
                style.wall,
            )
            tile.panel(
                [(-0.72, 0.8), (0, 1.33), (0.72, 0.8), (0.72, 0.92), (0, 1.46), (-0.72, 0.92)],
                (-0.15, 2.3),
                style.roof,
            )
            with tile.at(z=0.28, scale=0.62):
                window(tile, style, 1.05, shutters=False)
    if topped and kind == "corner":
        with tile.at(-1.1, 0.45):
            tile.lathe([(0.26, 1), (0.26, 2.7)], "brick" if style.wall == "brick" else "stone", 4)
            tile.lathe([(0.26, 2.7), (0.33, 2.7), (0.33, 2.85), (0.18, 2.85)], "white", 4)
            tile.lathe([(0.18, 2.85), (0, 2.8)], "iron", 4)
    return tile


def window(
    tile: Model, style: Style, height: float, flowers: bool = False, shutters: bool = True
) -> None:
    if style.roof:
        tile.box((-0.44, 0.44), (-0.04, 0), (-0.04, height + 0.08), style.trim)
        tile.box((-0.35, 0.35), (-0.05, 0), (0.04, height), "glass")
    else:
        tile.panel(props.arch_outline(0.48, 0, height + 0.2), (-0.04, 0), style.trim)
        tile.panel(props.arch_outline(0.37, 0.04, height + 0.09), (-0.05, 0), "glass")
    tile.box((-0.025, 0.025), (-0.065, 0), (0, height + 0.05), style.trim)
    tile.box((-0.37, 0.37), (-0.06, 0), (height * 0.64, height * 0.64 + 0.05), style.trim)
    tile.box((-0.52, 0.52), (-0.13, 0), (-0.1, 0), style.trim)
    for x in (-0.76, 0.45) * (shutters and style.wall == "cream"):
        tile.box((x, x + 0.31), (-0.06, 0), (0.02, height + 0.04), style.accent)
    if flowers:
        tile.box((-0.42, 0.42), (-0.28, 0), (-0.28, -0.08), "wood")
        for x, colour in ((-0.26, "leaf"), (0, "blossom"), (0.26, "leaf")):
            with tile.at(x, -0.18):
                tile.blob(0.17, colour)


def door(tile: Model, style: Style) -> None:
    tile.panel(props.arch_outline(0.66, 0, 2.25), (-0.07, 0), style.trim)
    tile.panel(
        props.arch_outline(0.5, 0, 2.1), (-0.09, 0), "wood" if style.wall == "cream" else "teal"
    )
    tile.box((-0.015, 0.015), (-0.1, 0), (0.2, 2.08), "iron")
    tile.box((-0.8, 0.8), (-0.55, 0), (0, 0.1), "old stone")
    tile.box((-0.7, 0.7), (-0.32, 0), (0.1, 0.2), "old stone")


def shop(tile: Model, style: Style) -> None:
    tile.box((-1.6, 1.6), (-0.06, 0), (GROUND, GROUND + 2.1), "wood")
    for x0, x1, sill in ((-1.48, -0.5, 0.55), (-0.38, 0.38, 0.1), (0.5, 1.48, 0.55)):
        tile.box((x0, x1), (-0.08, 0), (GROUND + sill, GROUND + 1.95), "glass")
    props.awning(tile, 1.65, 0.85, GROUND + 2.4, style.accent)


def balcony(tile: Model, style: Style, half: float) -> None:
    tile.box((-half, half), (-0.62, 0), (0.14, 0.28), style.trim)
    for z in (0.4, 1.1):
        tile.box((-half, half), (-0.61, -0.56), (z, z + 0.05), "iron")
        for x in (-half, half - 0.05):
            tile.box((x, x + 0.05), (-0.56, 0), (z, z + 0.05), "iron")
    bars = round(half / 0.13)
    for bar in range(bars + 1):
        with tile.at((half - 0.025) * (2 * bar / bars - 1), -0.585):
            tile.lathe([(0.018, 0.28), (0.018, 1.1)], "iron", 4)


def arches(tile: Model, style: Style, length: float) -> None:
    """A front with real openings, each the mouth of a shallow vault."""
    middles, half = ([-0.95, 0.95], 0.72) if length > 3.5 else ([0.0], 0.95)
    front = [(-length / 2, GROUND)]
    for middle in middles:
        opening = [(middle + x, z) for x, z in props.arch_outline(half, GROUND, GROUND + 2.2)]
        front += opening[::-1]
        tile.strip([(x, 0, z) for x, z in opening], [(x, 0.55, z) for x, z in opening], "stone")
        tile.face([(x, 0.55, z) for x, z in opening], "wood")
        with tile.at(middle, 0.55, GROUND):
            tile.panel(props.arch_outline(half * 0.62, 0, 1.9), (-0.02, 0), "glass")
        spring = GROUND + 2.2 - half
        ring = [
            *arc(middle, spring, half + 0.14, 0, 180, 8),
            *arc(middle, spring, half - 0.01, 180, 0, 8),
        ]
        tile.panel(ring, (-0.04, 0), style.trim)
    front += [(length / 2, GROUND), (length / 2, HEIGHT), (-length / 2, HEIGHT)]
    tile.face([(x, 0, z) for x, z in front], style.wall)


def tower() -> Iterator[Model]:
    """Each part has its own width at the top, so a base, a shaft and a clock come in order."""
    style = TOWER
    base = Model("tower-base", weight=0.007)
    props.slab(base)
    base.lathe([(1.55, GROUND), (1.55, 0.9), (1.4, 1.05), (1.4, HEIGHT)], "stone", 4)
    with base.at(y=-1.5, z=GROUND, scale=0.85):
        door(base, style)
        base.panel(props.arch_outline(0.66, 0, 2.25), (0, 0.2), style.trim)
    yield base
    for name, foot, head in (("shaft", 1.4, 1.3), ("upper-shaft", 1.3, 1.3), ("clock", 1.3, 1.2)):
        part = Model(f"tower-{name}", weight=0.6 if foot == head else 1)
        part.lathe(
            [(0, 0), (foot, 0), (foot, HEIGHT - 0.4), (head, HEIGHT - 0.1), (head, HEIGHT)],
            "stone",
            4,
        )
        part.lathe(
            [(foot, 2.6), (foot + 0.1, 2.7), (foot + 0.1, 2.82), (foot, 2.82)], "old stone", 4
        )
        for turn in range(0, 360, 90):
            with part.at(turn=turn), part.at(y=-foot):
                if name == "clock":
                    clock(part)
                else:
                    with part.at(z=0.9, scale=0.75):
                        window(part, style, 1.5)
        yield part
    spire = Model("tower-spire")
    spire.lathe([(0, 0), (1.2, 0), (1.2, 0.25), (1.3, 0.25), (1.3, 0.4), (0, 0.4)], "stone", 4)
    for x, y in rectangle((-0.95, 0.95), (-0.95, 0.95)):
        with spire.at(x, y):
            spire.lathe([(0.2, 0.4), (0.2, 1.8)], "stone", 4)
    spire.lathe(
        [(0, 0.85), (0.45, 0.85), (0.3, 1.1), (0.22, 1.55), (0.04, 1.65), (0.04, 1.8)], "ochre"
    )
    spire.lathe([(0, 1.8), (1.5, 1.8), (1.5, 1.9), (0.85, 2.6), (0.05, 5.2), (0, 5.9)], "teal", 4)
    yield spire


def clock(tile: Model) -> None:
    tile.panel(arc(0, 1.4, 0.92, 0, 337.5, 15), (-0.06, 0), "teal")
    tile.panel(arc(0, 1.4, 0.78, 0, 337.5, 15), (-0.08, 0), "white")
    tile.box((-0.04, 0.04), (-0.11, 0), (1.32, 2.05), "iron")
    tile.box((-0.06, 0.46), (-0.1, 0), (1.35, 1.45), "iron")


def built() -> Iterator[Model]:
    """Storeys, a roof and covered bridges for towers. At weight 0, they wait to be painted."""
    for name, joins in {"": (), **JOINS}.items():
        part = Model(f"tower-storey-{name}".rstrip("-"), weight=0)
        part.lathe([(0, 0), (SHAFT, 0), (SHAFT, HEIGHT)], "stone", 4)
        part.lathe([(SHAFT, 0.05), (1.48, 0.1), (1.48, 0.22), (SHAFT, 0.27)], "old stone", 4)
        for turn in range(0, 360, 90):
            with part.at(turn=turn):
                if turn in joins:
                    gallery(part, SHAFT, sag=0.8)
                else:
                    with part.at(y=-SHAFT, z=0.95):
                        window(part, TOWER, 1.3)
        yield part
    top = Model("tower-roof", weight=0)
    top.lathe([(0, 0), (SHAFT, 0), (SHAFT, 0.2)], "stone", 4)
    top.lathe([(SHAFT, 0.2), (1.72, 0.2), (1.72, 0.3)], "white", 4)
    courses = [(1.72 * (1 - n / 5), 0.3 + 0.38 * n + lift) for n in range(5) for lift in (0, 0.07)]
    top.lathe([*courses, (0, 2.25)], "terracotta", 4)
    yield top
    for name, joins in list(JOINS.items())[:3]:
        span = Model(f"skyway-{name}", weight=0)
        floor, eaves = GALLERY_HEIGHTS
        span.lathe([(0, floor), (GALLERY, floor), (GALLERY, eaves)], "cream", 4)
        span.lathe([(0, eaves), (1.05, eaves), (0, eaves + 0.6)], "terracotta", 4)
        for turn in range(0, 360, 90):
            with span.at(turn=turn):
                if turn in joins:
                    gallery(span, GALLERY, sag=0)
                else:
                    with span.at(y=-GALLERY, z=floor + 0.5, scale=0.7):
                        window(span, TOWER, 1)
        yield span


def gallery(tile: Model, start: float, sag: float) -> None:
    """A covered bridge from `start` to the cell's side at -Y. It is `sag` deeper at its start."""
    floor, eaves = GALLERY_HEIGHTS
    steps = [(-HALF + (HALF - start) * n / 4, floor - sag * (n / 4) ** 2) for n in range(5)]
    with tile.at(turn=90):
        tile.panel([*steps, (-start, eaves), (-HALF, eaves)], (-GALLERY, GALLERY), "cream")
    tile.panel(
        [(-1.05, eaves), (1.05, eaves), (0, eaves + 0.6)], (-HALF, -start * bool(sag)), "terracotta"
    )
    for turn in (90, -90) * (not sag):
        with tile.at(math.copysign(GALLERY, turn), -1.33, floor + 0.5, turn, scale=0.7):
            window(tile, TOWER, 1)
