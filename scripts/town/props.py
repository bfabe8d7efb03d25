"""Things that stand on tiles. Each is modelled about its own foot."""

from .model import GROUND, HALF, Model, arc


def slab(tile: Model) -> None:
    tile.box((-HALF, HALF), (-HALF, HALF), (0, GROUND), "old stone", "pavement")


def flagstones(
    tile: Model, z: float = GROUND, colour: str = "flagstone", reach: float = 1.5
) -> None:
    for row in range(6):
        x, y = tile.random.uniform(-reach, reach), (row / 2.5 - 1) * reach
        width = tile.random.uniform(0.2, 0.38)
        tile.box((x - width, x + width), (y - 0.2, y + 0.2), (z, z + 0.015), colour)


def tree(tile: Model, colour: str = "leaf") -> None:
    tile.lathe([(0.2, 0), (0.13, 0.4), (0.1, 1.7)], "wood", 6)
    for x, y, z, radius in ((0, 0, 2.35, 1.05), (0.55, 0.25, 1.85, 0.68), (-0.5, -0.3, 1.95, 0.66)):
        with tile.at(x, y, z):
            tile.blob(radius, colour)


def cypress(tile: Model) -> None:
    tile.lathe([(0.12, 0), (0.1, 0.5)], "wood", 6)
    tile.lathe([(0, 0.4), (0.4, 0.55), (0.55, 1.3), (0.38, 2.5), (0, 3.8)], "dark leaf", 7)


def bush(tile: Model, colour: str = "dark leaf") -> None:
    with tile.at(z=0.25):
        tile.blob(0.4, colour)


def flowers(tile: Model) -> None:
    for number, (x, y) in enumerate(arc(0, 0, 0.6, 0, 300, 5)):
        with tile.at(x, y, 0.08):
            tile.blob(0.2, ("blossom", "white", "ochre")[number % 3])


def pond(tile: Model) -> None:
    tile.lathe([(1.7, 0), (1.65, 0.1), (1.45, 0.1), (1.45, 0.04)], "stone", 10)
    tile.lathe([(1.45, 0.04), (0, 0.04)], "water", 10)


def planter(tile: Model, radius: float) -> None:
    tile.lathe([(radius, 0), (radius, 0.2), (radius - 0.14, 0.2), (radius - 0.14, 0.14)], "stone")
    tile.lathe([(radius - 0.14, 0.14), (0, 0.14)], "grass")


def pot(tile: Model, colour: str = "leaf") -> None:
    tile.lathe([(0.15, 0), (0.22, 0.35), (0, 0.35)], "terracotta", 6)
    with tile.at(z=0.55):
        tile.blob(0.3, colour)


def lamp(tile: Model) -> None:
    tile.lathe([(0.11, 0), (0.09, 0.3), (0.04, 0.4), (0.04, 2), (0.1, 2.05)], "iron", 6)
    tile.lathe([(0.1, 2.05), (0.16, 2.38)], "light", 4)
    tile.lathe([(0, 2.38), (0.21, 2.38), (0, 2.58)], "iron", 4)


def bench(tile: Model) -> None:
    tile.box((-0.65, 0.65), (-0.2, 0.2), (0.34, 0.42), "wood")
    tile.box((-0.65, 0.65), (0.18, 0.24), (0.5, 0.8), "wood")
    for x in (-0.55, 0.49):
        tile.box((x, x + 0.06), (-0.16, 0.26), (0, 0.34), "iron")
        tile.box((x, x + 0.06), (0.24, 0.28), (0, 0.78), "iron")


def fountain(tile: Model) -> None:
    tile.lathe([(1.45, 0), (1.45, 0.1), (1.3, 0.1), (1.3, 0.5), (1.1, 0.5), (1.1, 0.3)], "stone")
    tile.lathe([(1.1, 0.36), (0, 0.36)], "water")
    tile.lathe(
        [(0.28, 0.3), (0.15, 0.9), (0.6, 1.15), (0.6, 1.25), (0.5, 1.25), (0.5, 1.2)], "stone"
    )
    tile.lathe([(0.5, 1.21), (0.1, 1.21), (0.06, 1.6), (0.16, 1.75), (0, 1.9)], "water")


def obelisk(tile: Model) -> None:
    tile.lathe(
        [(0.8, 0), (0.8, 0.2), (0.55, 0.2), (0.55, 0.8), (0.62, 0.8), (0.62, 0.92), (0, 0.92)],
        "old stone",
        4,
    )
    tile.lathe([(0.36, 0.92), (0.22, 3.2)], "white", 4)
    tile.lathe([(0.22, 3.2), (0, 3.6)], "ochre", 4)


def awning(tile: Model, half_width: float, depth: float, z: float, colour: str) -> None:
    """Striped cloth that slopes down towards -Y."""
    stripes = 2 * round(half_width / 0.3) + 1
    with tile.at(turn=90):
        outline = [
            (-depth, z - 0.55),
            (-depth + 0.03, z - 0.55),
            (-depth + 0.03, z - 0.42),
            (0, z - 0.04),
            (0, z),
            (-depth, z - 0.38),
        ]
        for stripe in range(stripes):
            ends = [half_width * (2 * (stripe + end) / stripes - 1) for end in (0, 1)]
            tile.panel(outline, ends, "white" if stripe % 2 else colour)


def stall(tile: Model, colour: str) -> None:
    tile.box((-0.9, 0.9), (-0.45, 0.35), (0, 0.7), "wood")
    for number, goods in enumerate(("red", "leaf", "ochre")):
        tile.box((-0.8 + 0.55 * number, -0.3 + 0.55 * number), (-0.35, 0.25), (0.7, 0.82), goods)
    for x in (-0.95, 0.89):
        for y in (-0.55, 0.49):
            tile.box((x, x + 0.06), (y, y + 0.06), (0, 1.85), "wood")
    for turn in (0, 180):
        with tile.at(turn=turn):
            awning(tile, 1.05, 0.75, 2.15, colour)


def parasol(tile: Model, colour: str) -> None:
    tile.lathe(
        [(0.03, 0), (0.03, 0.62), (0.42, 0.62), (0.42, 0.68), (0.03, 0.68), (0.03, 1.8)], "white"
    )
    tile.lathe([(0, 1.8), (0.85, 1.62), (0.85, 1.7), (0, 2.05)], colour)
    for x in (-0.7, 0.7):
        with tile.at(x):
            tile.lathe([(0.14, 0), (0.17, 0.4), (0, 0.4)], "wood", 6)


def boat(tile: Model) -> None:
    hull = [
        (-0.95, -0.25),
        (0, -0.38),
        (0.6, -0.3),
        (1.15, 0),
        (0.6, 0.3),
        (0, 0.38),
        (-0.95, 0.25),
    ]
    tile.prism(hull, 0, 0.2, "red", "white")
    tile.flat([(x * 0.86, y * 0.78) for x, y in hull], 0.205, "wood")
    for x in (-0.5, 0.25):
        tile.box((x, x + 0.18), (-0.28, 0.28), (0.2, 0.23), "white")


def arch_outline(half_width: float, z0: float, z1: float) -> list[tuple[float, float]]:
    """A round-headed opening in X and Z, from its lower right corner."""
    head = [(x, z) for x, z in arc(0, z1 - half_width, half_width, 0, 180, 8)]
    return [(half_width, z0), *head, (-half_width, z0)]
