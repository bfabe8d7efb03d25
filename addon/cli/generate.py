"""The verb `generate`."""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...solver.model.errors import InputError
from ...solver.model.grid import size_text
from ...solver.model.problem import Level
from ...solver.model.settings import KitSettings, OutputSettings, Settings
from ..outputs import check_output, format_of, write_level
from ..sources import open_source
from .arguments import add_options, given_options, read_pin, read_weight, region_reader

HELP = "make a level from a kit or a rule file"
MOST_LEVELS = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        nargs="+",
        metavar="SOURCE",
        help="town, a .blend, a folder of meshes or a rule file",
    )
    add(
        *("-o", "--output"),
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="A .glb, .gltf, .blend, .json or .patch.json to write. Can be repeated",
    )
    add("--collection", metavar="NAME", help="The kit's collection in a .blend")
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
    add_options(parser, "kit", KitSettings)
    add_options(parser, "output", OutputSettings)


def run(arguments: argparse.Namespace) -> dict[str, Any]:
    if len(arguments.source) > 1:
        raise InputError("Several sources were given. Give one, and quote a path that has spaces.")
    if not 1 <= arguments.count <= MOST_LEVELS or arguments.jobs < 1:
        raise InputError(f"--count must be from 1 to {MOST_LEVELS:,}, and --jobs 1 or more.")
    settings = Settings(
        **given_options(arguments, Settings),
        pins=tuple(arguments.pin),
        regions=tuple(arguments.regions),
        kit=KitSettings(**given_options(arguments, KitSettings)),
        tiles={name: {"weight": weight} for name, weight in arguments.weight},
    )
    output = OutputSettings(**given_options(arguments, OutputSettings))
    for path in arguments.output:
        check_output(path)
        if path.resolve() == Path(arguments.source[0]).resolve():
            raise InputError(f"{path} is the source, and would be lost. Choose another output.")
    reports = []
    with open_source(arguments.source[0], arguments.collection) as source:
        for seed in range(settings.seed, settings.seed + arguments.count):
            level = source.generate(replace(settings, seed=seed), _Progress())
            paths = [_named(path, seed, arguments.count > 1) for path in arguments.output]
            for path in paths:
                write_level(path, level, source.draw, output)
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
    for note in level.notes:
        print(f"Note: {note}", file=sys.stderr)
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
    cell = level.recipe.get("cell")
    return report | ({"cell_size": cell["size"], "origin": cell["origin"]} if cell else {})


class _Progress:
    """A line on standard error every second, once a run has taken that long."""

    def __init__(self) -> None:
        self.shown = 0.0

    def __call__(self, done: float) -> None:
        self.shown = self.shown or time.monotonic()
        if time.monotonic() - self.shown >= 1:
            self.shown = time.monotonic()
            print(f"Solving: {done:.0%}", file=sys.stderr, flush=True)
