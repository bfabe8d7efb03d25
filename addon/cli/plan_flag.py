"""The flag --plan, which takes a kind of plan or a file."""

import argparse
import os
from pathlib import Path
from typing import Any

from ...solver.model.errors import InputError
from ...solver.model.options import options_of
from ...solver.model.settings import Settings
from .parsing import Flags

_OPTION = options_of(Settings)["plan"]


class _KindsOrFile(list[str]):
    def __contains__(self, value: object) -> bool:
        return isinstance(value, Path) or super().__contains__(value)


def add_plan(parser: argparse.ArgumentParser) -> None:
    Flags(parser).many(
        "--plan",
        "KIND|FILE",
        f"{_OPTION.help}: {', '.join(_OPTION.choices)}, or a picture or text grid that you "
        "drew. Give it twice for a file and the kind that it shows",
        _kind_or_file,
        dest="plans",
        choices=_KindsOrFile(_OPTION.choices),
    )


def _kind_or_file(text: str) -> str | Path:
    if text.lower() in _OPTION.choices:
        return text.lower()
    if not os.path.exists(path := Path(os.path.expanduser(text))) or not text:
        raise InputError(
            f"--plan {text} is no kind of plan, and no file of that name exists. Check the path, "
            f"or use one of {', '.join(_OPTION.choices)}."
        )
    return path


def plan_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the `Settings` fields that --plan sets. Of two kinds, the later wins."""
    files = [plan for plan in arguments.plans if isinstance(plan, Path)]
    if len(set(files)) > 1:
        raise InputError(f"A level follows one plan. Leave out {files[0]} or {files[-1]}.")
    kinds = [plan for plan in arguments.plans if isinstance(plan, str)]
    found: dict[str, Any] = {"plan": kinds[-1]} if kinds else {}
    if files:
        from ..sources.plans import open_plan

        size = (0, 0) if "learn_plan" in arguments else getattr(arguments, "size", (0, 0))
        found["drawn_plan"] = open_plan(files[0], size)
    return found
