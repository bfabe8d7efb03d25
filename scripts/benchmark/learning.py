"""How long learning takes, and how far a choice reaches."""

from collections.abc import Iterator
from statistics import median

import numpy as np
from PIL import Image

from .rule_files import SETS
from .timing import Bench, table, tilewright

EXEMPLARS = (
    ("Pill Mortal", "poms/pill_mortal_map0.png", 2, "hard", "none"),
    ("Forest Micro", "poms/thkaspar_forestmicro.png", 2, "hard", "none"),
    ("Metroidvania", "poms/2bit_micro_metroidvania.png", 2, "hard", "none"),
    ("Overworld", "poms/lunarsignals_oarpgo.png", 3, "wrap", "none"),
    ("Lake", "wfc/samples/Lake.png", 3, "wrap", "all"),
)


def measure(bench: Bench) -> None:
    table(
        "Learning",
        ("Exemplar", "Tile px", "Patterns", "Learning s", "Process s"),
        _exemplars(bench),
    )
    table(
        "Learning from Lake, repeated",
        ("Pixels", "Learning s", "Microseconds a pixel"),
        _areas(bench),
    )
    table(
        "TACCL",
        ("Set", "TACCL", "By axis", "All choices together", "Tiles tried", "Process s"),
        _reaches(bench),
    )


def _exemplars(bench: Bench) -> Iterator[list[object]]:
    for name, file, window, boundary, symmetry in EXEMPLARS:
        flags = ("--window", window, "--boundary", boundary, "--symmetry", symmetry)
        runs = [tilewright(bench, "learn", bench.data / file, *flags) for _ in range(5)]
        report = runs[0].report
        seconds = median(run.report["learn_seconds"] for run in runs)
        yield [
            name,
            report["tile_size"][0],
            report["patterns"],
            seconds,
            median(r.seconds for r in runs),
        ]


def _areas(bench: Bench) -> Iterator[list[object]]:
    lake = np.asarray(Image.open(bench.data / "wfc/samples/Lake.png").convert("RGB"))
    for copies in (10, 20, 40, 80):
        pixels = np.tile(lake, (copies, copies, 1))
        Image.fromarray(pixels).save(bench.work / "lakes.png")
        flags = ("--tile-size", 1, "--window", 3, "--boundary", "wrap", "--symmetry", "all")
        seconds = median(
            tilewright(bench, "learn", "lakes.png", *flags).report["learn_seconds"]
            for _ in range(3)
        )
        yield [f"{pixels.size // 3:,}", seconds, 3e6 * seconds / pixels.size]


def _reaches(bench: Bench) -> Iterator[list[object]]:
    for name, file, _, _ in SETS:
        run = tilewright(bench, "analyze", bench.data / "poms" / f"{file}.json")
        found = run.report
        if found["taccl_by_axis"]:
            axes = "x".join(map(str, found["taccl_by_axis"]))
            yield [
                name,
                found["taccl"],
                axes,
                found["taccl_span"],
                f"{found['taccl_tried']:.0%}",
                run.seconds,
            ]
        else:
            yield [name, found["taccl"], "", "", "", run.seconds]
