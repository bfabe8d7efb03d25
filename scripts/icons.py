"""Writes addon/ui/icons: the tools' icons, the dice, and a picture of each sample."""

# pyright: reportMissingImports=false

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tilewright import api
from tilewright.addon.sources.opening import open_source
from tilewright.addon.sources.request import SourceRequest
from tilewright.solver.formats.images import png_bytes
from tilewright.solver.formats.level_thumbnail import level_thumbnail
from tilewright.solver.learn.kit.meshes import Kit

FOLDER = Path(__file__).parents[1] / "addon/ui/icons"
# Each sample's kit, surface, size and seed. Small levels read best in a small picture.
SAMPLES = {
    "town": ("town", "grid", (7, 7, 0), 3),
    "irregular": ("town", "irregular", (8, 8, 0), 1),
    "sphere": ("town", "sphere", (16, 16, 2), 1),
    "hexes": ("hexes", "grid", (7, 8, 0), 2),
    "manor": ("manor", "grid", (12, 12, 0), 1),
}
# Blender's own tools are grey, and green where they add something.
LIGHT, GREY, DARK = (229, 229, 229), (170, 170, 170), (115, 115, 115)
GREENS = (148, 228, 178), (112, 190, 141), (84, 150, 109)
Polygon = tuple[Sequence[Any], Sequence[int]]  # convex corners from 0 to 255 with Y up, and RGB


def block(x: int, y: int, colours: Sequence[Sequence[int]]) -> Iterator[Polygon]:
    """A cube, whose three faces meet at x, y."""
    top, left, right = colours
    yield [(x, y + 2), (x + 41, y + 23), (x, y + 44), (x - 41, y + 23)], top
    yield [(x - 2, y - 1), (x - 43, y + 20), (x - 43, y - 28), (x - 2, y - 49)], left
    yield [(x + 2, y - 1), (x + 2, y - 49), (x + 43, y - 28), (x + 43, y + 20)], right


def brush() -> Iterator[Polygon]:
    yield [(168, 162), (182, 148), (234, 216), (226, 224)], LIGHT
    yield [(164, 158), (144, 148), (132, 114), (166, 124), (178, 144)], GREENS[0]


def box(x: int, y: int, width: int, height: int, colour: Sequence[int]) -> Polygon:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)], colour


def blocks() -> Iterator[Polygon]:
    for x in (81, 175):
        yield from block(x, 82, (LIGHT, GREY, DARK))
    yield from block(128, 178, GREENS)


def filmstrip() -> Iterator[Polygon]:
    for x in range(30, 190, 26):
        yield from (box(x, y, 16, 14, GREY) for y in (36, 132) if y < 100 or x < 130)
    yield from (box(x, 58, 70, 66, colour) for x, colour in ((30, LIGHT), (106, DARK)))
    yield from brush()


def tool_icon(polygons: Iterator[Polygon]) -> bytes:
    """Blender's .dat: a header, the corners of all triangles, and then each corner's RGBA."""
    places, colours = bytearray(), bytearray()
    for corners, colour in polygons:
        for number in range(1, len(corners) - 1):
            places += bytes((*corners[0], *corners[number], *corners[number + 1]))
            colours += bytes((*colour, 255)) * 3
    return b"VCO\0" + struct.pack("4B", 255, 255, 0, 0) + places + colours


def dice(side: int = 64) -> Any:
    """The face with five pips, which are holes."""
    y, x = abs(np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j])
    rim = 0.26 - np.hypot((x - 0.62).clip(0), (y - 0.62).clip(0))
    pips = np.minimum(np.hypot(x, y), np.hypot(x - 0.45, y - 0.45)) - 0.18
    alpha = (np.minimum(rim, pips) * side / 2 + 0.5).clip(0, 1)
    return (np.dstack([*np.full((3, side, side), LIGHT[0]), 255 * alpha])).astype(np.uint8)


def sample(kit: str, topology: str, size: Any, seed: int) -> Any:
    with open_source(SourceRequest((kit,))) as source:
        assert isinstance(source.rules, Kit)
        level = source.generate(api.Settings(size=size, seed=seed, topology=topology))
        return level_thumbnail(level, source.rules, 128)


def main() -> None:
    for name, polygons in (("paint_level", blocks()), ("paint_filmstrip", filmstrip())):
        (FOLDER / f"{name}.dat").write_bytes(tool_icon(polygons))
    pictures = {"dice": dice(), **{name: sample(*own) for name, own in SAMPLES.items()}}
    for name, pixels in pictures.items():
        (FOLDER / f"{name}.png").write_bytes(b"".join(png_bytes(pixels)))


if __name__ == "__main__":
    main()
