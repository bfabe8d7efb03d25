"""Clicks of the Build brush on a small and a large town, in the window of a real Blender."""

from statistics import median

from .timing import Bench, table
from .window import in_window


def measure(bench: Bench) -> None:
    if clicks := in_window(bench, "clicks"):
        rows = (
            (name, *(round(1000 * median(times), 1) for times in zip(*own, strict=True)))
            for name, own in clicks.items()
        )
        heads = (
            "Pointer move, ms",
            "Trial at rest, ms",
            "Evaluated, ms",
            "Ready to draw, ms",
            "Drawn, ms",
        )
        table("Building by clicks", ("Town", *heads), rows)
