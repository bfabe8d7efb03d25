"""The verb `verify`."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ...solver.formats.level_file import read_level
from ...solver.model.errors import BrokenLevelError
from ...solver.model.grid import size_text
from ...solver.model.verify import verify

HELP = "check a saved level against its rules and constraints"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("level", metavar="LEVEL", type=Path, help="A .json that generate wrote")


def run(arguments: argparse.Namespace) -> dict[str, Any]:
    level = read_level(arguments.level)
    try:
        verify(level)
    except BrokenLevelError as error:
        raise BrokenLevelError(f"{arguments.level}: {error}") from None
    print(f"{arguments.level} ({size_text(level.size)}) obeys every rule.", file=sys.stderr)
    return {"size": level.size}
