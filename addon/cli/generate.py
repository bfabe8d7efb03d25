"""The verb `generate`."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ...solver.formats.files import check_writable
from ...solver.model import limits
from ...solver.model.errors import InputError
from ...solver.search.checkpoint import check_checkpoint
from ..outputs import LEVEL_FORMATS
from ..sources import open_source
from .common import ProgressLines, add_jobs, check_outputs, local_pool, tell
from .orders import Order, add_order, summary

HELP = "make a level from a kit, from examples or from rules"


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
    add_jobs(parser)


def run(arguments: argparse.Namespace) -> dict[str, Any]:
    if not 1 <= arguments.count <= limits.JOB_LEVELS:
        raise InputError(f"--count must be from 1 to {limits.JOB_LEVELS:,}.")
    order, checkpoint = Order.of(arguments), arguments.checkpoint
    check_outputs(arguments, LEVEL_FORMATS)
    if checkpoint:
        check_writable(checkpoint)
        check_checkpoint(checkpoint)
    reports = []
    with local_pool(arguments.jobs) as pool, open_source(order.request) as source:
        for seed in range(order.settings.seed, order.settings.seed + arguments.count):
            level = source.generate(order.seeded(seed), ProgressLines(), pool, checkpoint)
            paths = [order.named(path, seed, arguments.count > 1) for path in arguments.output]
            reports.append(order.write(level, source, paths))
            tell(level.recipe.get("found", {}), level.notes)
            print(summary(reports[-1]), file=sys.stderr)
            if checkpoint:
                checkpoint.unlink(missing_ok=True)
    if len(reports) == 1:
        return reports[0]
    return {"levels": reports, "solve_seconds": sum(item["solve_seconds"] for item in reports)}
