"""The program behind `tilewright` and `blender --command tilewright`."""

import importlib
import json
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...solver.files.inputs import recorded_inputs
from ...solver.model.errors import InputError, TilewrightError
from ..scene.quiet import quiet_output
from ..worker.interrupts import CANCELLED, interruptible
from .parsing import Parser

VERBS = {
    "generate": "make a level from a kit, from examples or from rules",
    "world": "make any chunks of an endless level",
    "learn": "learn rules from examples",
    "analyze": "list dead tiles and sides with no partner, and measure how far a choice reaches",
    "verify": "check a saved level against its rules and constraints",
    "batch": "make every level of a job file that is not made yet",
    "filmstrip": "make a puzzle level with its solution, from playthroughs",
    "puzzle": "make Strimko or Flow puzzles",
}


def version() -> str:
    import tomllib

    manifest = Path(__file__).parents[2] / "blender_manifest.toml"
    return tomllib.loads(manifest.read_text(encoding="utf-8"))["version"]


def _module(verb: str) -> Any:
    return importlib.import_module(f".{verb}", __package__)


def make_parser(only: str | None = None) -> Parser:
    """Build the parser. With `only`, load just that verb's module, to start faster."""
    parser = Parser(prog="tilewright", description="Large, seamless levels from modular pieces.")
    if only not in VERBS:  # the flag comes before a verb, and its text is slow to read
        parser.add_argument("--version", action="version", version=f"Tilewright {version()}")
    verbs = parser.add_subparsers(dest="verb", required=True, metavar="VERB")
    for name, text in VERBS.items():
        # A shortened flag would stop working as soon as a later release added one like it.
        verb = verbs.add_parser(name, help=text, description=text, allow_abbrev=False)
        if only in (None, name):
            _module(name).add_arguments(verb)
        verb.add_argument("--json", action="store_true", help="Print the result as one JSON object")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    words = [str(word) for word in (sys.argv[1:] if argv is None else argv)]
    result: dict[str, Any]
    try:
        with interruptible(), recorded_inputs():
            result = {"status": "done", **_run(words)}
        status = result.pop("exit", 0)
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0)
    except KeyboardInterrupt:
        status, result = CANCELLED, {"status": "cancelled", "error": "Cancelled."}
    except TilewrightError as error:
        status, result = error.exit_code, {"status": error.status, "error": str(error)}
        result |= error.details()
    if status:
        print(f"tilewright: {result['error']}", file=sys.stderr)
    if "--json" in words:
        print(json.dumps(result), flush=True)
    return status


def _run(words: list[str]) -> dict[str, Any]:
    words = _with_dashes_joined(_with_job_file(words))
    arguments = make_parser(next(iter(words), "")).parse_args(words)
    try:
        with quiet_output():
            return _module(arguments.verb).run(arguments)
    except MemoryError:
        raise InputError("Out of memory. Choose a smaller size, block or source.") from None
    except OSError as error:
        raise InputError(
            f"{error.filename or 'A file'}: {error.strerror or error}. Check the path, and the "
            "free space."
        ) from None


def _with_dashes_joined(words: list[str]) -> list[str]:
    """Join `--at-most -=3` into one word, or argparse would take `-=3` for a flag.

    The same goes for `--at -3,7`.
    """
    joined: list[str] = []
    for word in words:
        if re.match("-[0-9]*[=,:]", word) and joined and re.fullmatch("--[a-z-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _with_job_file(words: list[str]) -> list[str]:
    """Expand `generate JOB.toml` or `world JOB.toml` into the flags of its first job.

    Other flags win.
    """
    if len(words) < 2 or words[0] not in ("generate", "world"):
        return words
    if not words[1].lower().endswith(".toml"):
        return words
    from ...solver.formats.job_file import read_job_file
    from ..sources.input_formats import bundled_sets

    entries = read_job_file(Path(words[1]), tuple(bundled_sets())).entries
    if not entries or not entries[0].seeds:
        raise InputError(f"{words[1]} has no levels. Add a job with a seed.")
    first = entries[0]
    if (verb := "world" if first.at else "generate") != words[0]:
        raise InputError(f"The first job of {words[1]} is for `tilewright {verb}`. Use that verb.")
    named = any(word.startswith(("-o", "--output")) for word in words[2:])
    outputs = [] if named else [f"--output={path}" for path in first.outputs]
    flags = [
        *first.words,
        f"--seed={first.seeds[0]}",
        *[f"--at={first.at}"] * bool(first.at),
        *outputs,
    ]
    return [words[0], *first.sources, *flags, *words[2:]]
