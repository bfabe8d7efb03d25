"""Pill Mortal as it grows, on one core and on two."""

from collections.abc import Iterator
from statistics import median

from .timing import Bench, table, tilewright

SIDES = (128, 405, 1280, 4096)  # each has about ten times the cells of the one before


def measure(bench: Bench) -> None:
    heads = ("Size", "Solver s", "Times the one before", "Peak MB", "Two jobs, s", "Gain")
    table("Pill Mortal at scale", heads, _rows(bench))


def _rows(bench: Bench) -> Iterator[list[object]]:
    before = 0.0
    for side in SIDES:
        words = ("generate", bench.data / "poms/pillMortal_poms.json", "--size", f"{side}x{side}")
        seeds = bench.seeds[: 1 if side > 2000 else 3 if side > 1000 else 7]
        one, two = (
            [
                tilewright(bench, *words, "--jobs", jobs, "--seed", seed, "-o", "a.patch.json")
                for seed in seeds
            ]
            for jobs in (1, 2)
        )
        alone, together = (
            median(run.report["solve_seconds"] for run in runs) for runs in (one, two)
        )
        growth = f"{alone / before:.1f}" if before else ""
        peak = f"{max(run.megabytes for run in one):.0f}"
        yield [f"{side}x{side}", alone, growth, peak, together, f"{alone / together:.2f}x"]
        before = alone
