"""Prints the tables of docs/performance.md and docs/papers.md."""

import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

from . import (
    blending,
    clicks,
    connectors,
    filmstrips,
    kits,
    learning,
    packs,
    painting,
    puzzles,
    rooms,
    rule_files,
    samples,
    scale,
)
from .timing import Bench

PARTS = {
    "rule-files": rule_files,
    "samples": samples,
    "scale": scale,
    "kits": kits,
    "packs": packs,
    "painting": painting,
    "rooms": rooms,
    "clicks": clicks,
    "blending": blending,
    "filmstrips": filmstrips,
    "puzzles": puzzles,
    "learning": learning,
    "connectors": connectors,
}
# These are imported late, since the memory of this process counts towards its children's peak.
LATE_PARTS = (
    "merging",
    "paper-poms",
    "paper-flowers",
    "paper-blending",
    "paper-filmstrips",
    "paper-puzzles",
)
WITHOUT_DATA = {"paper-flowers", "paper-puzzles"}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.benchmark", description=__doc__)
    add = parser.add_argument
    add("--part", action="append", choices=[*PARTS, *LATE_PARTS], help="measure only these")
    add("--poms", type=Path, help="the executable of the POMS reference")
    add("--fast-wfc", type=Path, help="the executable of fast-wfc's example, wfc_demo")
    add("--sturgeon", type=Path, help="the folder of Sturgeon's scripts")
    add("--spacetime", type=Path, help="the folder of the filmstrip paper's scripts")
    add("--seeds", type=int, default=20, help="how many seeds each case runs")
    add("--patience", type=float, default=600, help="seconds after which a peer is stopped")
    add("--full", action="store_true", help="give the papers' tables as many runs as they had")
    arguments = parser.parse_args()
    names = arguments.part or [*PARTS, *LATE_PARTS]
    data = Path(os.environ.get("TILEWRIGHT_DATA", "../shared/data")).absolute()
    if not (data.is_dir() or WITHOUT_DATA.issuperset(names)):
        parser.exit(0, f"Skipped: {data} is absent. Set TILEWRIGHT_DATA to the reference data.\n")
    with tempfile.TemporaryDirectory() as work:
        peers = (arguments.poms, arguments.fast_wfc, arguments.sturgeon, arguments.spacetime)
        seeds = range(1, arguments.seeds + 1)
        paths = (path and path.absolute() for path in peers)
        bench = Bench(data, Path(work), seeds, arguments.patience, *paths, full=arguments.full)
        for name in names:
            part = PARTS.get(name) or import_module(f".{name.replace('-', '_')}", __package__)
            part.measure(bench)


main()
