"""Painting a room in a small and a large dungeon, in the window of a real Blender."""

from statistics import median

from .timing import Bench, table
from .window import in_window


def measure(bench: Bench) -> None:
    if not (strokes := in_window(bench, "rooms")):
        return
    medians = {name: list(map(median, zip(*own, strict=True))) for name, own in strokes.items()}
    *_, (large, large_drawn) = medians.values()
    rows = (
        (name, round(1000 * own), large / own, round(1000 * drawn), large_drawn / drawn)
        for name, (own, drawn) in medians.items()
    )
    heads = ("Dungeon", "Median stroke, ms", "64x64 / this", "With a redraw, ms", "64x64 / this")
    table("Painting a room", heads, rows)
