"""The verb `generate`."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ...solver.formats.files import check_writable
from ...solver.generate import blank_level
from ...solver.model import limits
from ...solver.model.errors import InputError, OutOfTimeError
from ...solver.search.checkpoint import check_checkpoint
from ...solver.search.film import Film
from ..outputs import LEVEL_FORMATS, write_film, write_level
from ..sources.opening import open_source
from .common import add_jobs, check_outputs, local_pool, tell
from .orders import Order, add_order, summary
from .parsing import ProgressLines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_order(parser)
    add = parser.add_argument
    add(
        "--count",
        type=int,
        default=1,
        metavar="N",
        help="Make N levels from N seeds in a row. The seed replaces {seed} in a name, or ends it",
    )
    add(
        "--checkpoint",
        type=Path,
        metavar="FILE",
        help="Keep a large level's progress here, and resume from it",
    )
    add(
        "--film",
        type=Path,
        metavar="FILE.png",
        help="Write the search as an animated PNG, even if it fails",
    )
    add(
        "--partial",
        type=Path,
        metavar="FILE",
        help="If time runs out, write the unfinished level here. The run still fails",
    )
    add_jobs(parser)


def run(arguments: argparse.Namespace) -> dict[str, Any]:
    if not 1 <= arguments.count <= limits.JOB_LEVELS:
        raise InputError(f"--count must be from 1 to {limits.JOB_LEVELS:,}.")
    order, checkpoint = Order.of(arguments), arguments.checkpoint
    check_outputs(arguments, LEVEL_FORMATS)
    if checkpoint:
        check_writable(checkpoint)
        check_checkpoint(checkpoint)
    for path, suffixes in ((arguments.film, (".png",)), (arguments.partial, LEVEL_FORMATS)):
        check_outputs(
            argparse.Namespace(**vars(arguments) | {"output": [path] * bool(path)}), suffixes
        )
    reports = []
    with local_pool(arguments.jobs) as pool, open_source(order.request) as source:
        order = order.masked(source)
        if arguments.film and blank_level(source.rules, order.settings).problem.topology:
            raise InputError("Only the search on a grid of cubes is filmed. Leave --film out.")
        for seed in range(order.settings.seed, order.settings.seed + arguments.count):
            settings, film = order.seeded(seed), arguments.film and Film()
            try:
                level = source.generate(settings, ProgressLines(), pool, checkpoint, film)
            except OutOfTimeError as error:
                if arguments.partial and error.partial:
                    write_level(
                        arguments.partial, source.signed(error.partial), source, order.output
                    )
                    error.args = (f"{error} The unfinished level is in {arguments.partial}.",)
                raise
            finally:
                if film and film.frames:
                    path = order.named(arguments.film, seed, arguments.count > 1)
                    write_film(
                        path, film, source, blank_level(source.rules, source.completed(settings))
                    )
            paths = [order.named(path, seed, arguments.count > 1) for path in arguments.output]
            tell(level.recipe.get("found", {}), level.notes)
            reports.append(order.write(level, source, paths))
            print(summary(reports[-1]), file=sys.stderr)
            if checkpoint:
                checkpoint.unlink(missing_ok=True)
    if len(reports) == 1:
        return reports[0]
    return {"levels": reports, "solve_seconds": sum(item["solve_seconds"] for item in reports)}
