"""The verb `generate`."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...solver.model.errors import InputError
from ...solver.model.grid import size_text
from ...solver.model.problem import Level
from ...solver.model.settings import KitSettings, OutputSettings, Settings
from ..outputs import LEVEL_FORMATS, format_of, write_level
from ..sources import open_source
from .arguments import add_options, given_options, read_pin, read_weight, region_reader
from .common import ProgressLines, add_source, check_outputs, request_of, tell

HELP = "make a level from a kit, from examples or from rules"
MOST_LEVELS = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    add = parser.add_argument
    add(
        *("-o", "--output"),
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help=f"A file to write: {' '.join(LEVEL_FORMATS)}. Can be repeated",
    )
    add(
        "--count",
        type=int,
        default=1,
        metavar="N",
        help="Make N levels from N seeds in a row. The seed replaces {seed} in a name, or ends it",
    )
    add(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        help="The most cores to use. The level is the same",
    )
    add_options(parser, "level and solver", Settings)
    add = parser.add_argument_group("constraints, each of which can be repeated").add_argument
    many: dict[str, Any] = {"action": "append", "default": []}
    add(
        "--pin",
        **many,
        type=read_pin,
        metavar="X,Y,Z=TILE",
        help="Put a tile, in any variant, in a cell",
    )
    many_regions = {**many, "dest": "regions", "metavar": "X0:X1,Y0:Y1[,Z0:Z1]=TILE,..."}
    add(
        "--only",
        **many_regions,
        type=region_reader(False),
        help="Allow only these tiles in a region",
    )
    add("--ban", **many_regions, type=region_reader(True), help="Keep these tiles out of a region")
    add("--weight", **many, type=read_weight, metavar="TILE=N", help="Set a tile's weight")
    add_options(parser, "output", OutputSettings)


def run(arguments: argparse.Namespace) -> dict[str, Any]:
    request = request_of(arguments)
    if not 1 <= arguments.count <= MOST_LEVELS or arguments.jobs < 1:
        raise InputError(f"--count must be from 1 to {MOST_LEVELS:,}, and --jobs 1 or more.")
    settings = Settings(
        **given_options(arguments, Settings),
        pins=tuple(arguments.pin),
        regions=tuple(arguments.regions),
        kit=KitSettings(**given_options(arguments, KitSettings)),
        tiles={name: {"weight": weight} for name, weight in arguments.weight},
        learn=request.learn,
    )
    output = OutputSettings(**given_options(arguments, OutputSettings))
    check_outputs(arguments, LEVEL_FORMATS)
    reports = []
    with open_source(request) as source:
        for seed in range(settings.seed, settings.seed + arguments.count):
            level = source.generate(replace(settings, seed=seed), ProgressLines())
            paths = [_named(path, seed, arguments.count > 1) for path in arguments.output]
            for path in paths:
                write_level(path, level, source, output)
            reports.append(_report(level, paths))
    if len(reports) == 1:
        return reports[0]
    return {"levels": reports, "solve_seconds": sum(item["solve_seconds"] for item in reports)}


def _named(path: Path, seed: int, several: bool) -> Path:
    if "{seed}" in str(path) or not several:
        return Path(str(path).replace("{seed}", str(seed)))
    cut = len(path.name) - len(format_of(path))
    return path.with_name(f"{path.name[:cut]}-{seed}{path.name[cut:]}")


def _report(level: Level, paths: list[Path]) -> dict[str, Any]:
    counts = level.tile_counts()
    tell(level.recipe.get("found", {}), level.notes)
    ending = f"Wrote {', '.join(map(str, paths))}." if paths else "Add -o FILE to write it."
    print(
        f"Solved and verified {size_text(level.size)} with seed {level.problem.seed} in "
        f"{level.solve_seconds:.2f} s, from {len(counts)} tiles. {ending}",
        file=sys.stderr,
    )
    report = {
        "size": level.size,
        "seed": level.problem.seed,
        "solve_seconds": level.solve_seconds,
        "tiles_used": len(counts),
        "commonest_share": max(counts.values(), default=0) / level.cells.size,
        "outputs": [str(path) for path in paths],
        "notes": level.notes,
    }
    if cell := level.recipe.get("cell"):
        report |= {"cell_size": cell["size"], "origin": cell["origin"]}
    return report | level.recipe.get("found", {})
