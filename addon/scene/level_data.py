"""What a level's empty stores: the level as it was last stored whole, and the paint since then."""

import base64
import json
import os
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ...solver.formats.checked_json import reading
from ...solver.formats.level_file import level_bytes, level_from_text
from ...solver.model import limits
from ...solver.model.errors import InputError
from ...solver.model.mark_constraints import with_marks
from ...solver.model.marks import Mark
from ...solver.model.plans import followed_rows
from ...solver.model.problem import Level
from .tiles import KEY_PREFIX, LEVEL_KEY

PAINT_KEY = f"{KEY_PREFIX}paint"
EDITS_KEY = f"{KEY_PREFIX}edits"  # a cell's index and its variant, for each cell that has changed
REVISION_KEY = f"{KEY_PREFIX}revision"  # new after each change, so that an undo shows
PLAN_KEY = f"{KEY_PREFIX}plan"  # its rows again, so that the overlay need not read the whole level
VERSION = 2  # version 1 has no built blocks and no props


def store_level(root: Any, level: Level) -> None:
    stored = zlib.compress(b"".join(level_bytes(level)), 1)
    root[LEVEL_KEY] = base64.b64encode(stored).decode()
    store_paint(root, (mark_text(mark) for mark in level.problem.marks), {})
    root.pop(PLAN_KEY, None)
    if rows := followed_rows(level.recipe):
        root[PLAN_KEY] = "\n".join(rows)


def stored_plan(root: Any) -> str:
    return str(root.get(PLAN_KEY, ""))


def mark_text(mark: Mark) -> str:
    return json.dumps(mark.data(), separators=(",", ":"))


def store_paint(root: Any, marks: Iterable[str], edits: Mapping[int, int]) -> None:
    """Store the marks and the changed cells, without writing the whole level again."""
    root[PAINT_KEY] = f'{{"version":{VERSION},"marks":[{",".join(marks)}]}}'
    root.pop(EDITS_KEY, None)
    if edits:
        root[EDITS_KEY] = np.fromiter(chain.from_iterable(edits.items()), np.int32)
    root[REVISION_KEY] = os.urandom(8).hex()


def stored_edits(root: Any) -> dict[int, int]:
    numbers = root[EDITS_KEY][:] if EDITS_KEY in root else ()
    return dict(zip(numbers[::2], numbers[1::2], strict=True))


def stored_marks(root: Any) -> tuple[Mark, ...]:
    if PAINT_KEY not in root:
        return ()
    try:
        data = dict(json.loads(root[PAINT_KEY]))
    except (TypeError, ValueError, RecursionError):
        raise _lost(root) from None
    with reading(data, f"The paint of '{root.name}'", VERSION, "Generate it again.") as reader:
        return tuple(map(Mark.from_data, reader.get("marks")))


def stored_level(root: Any) -> Level:
    try:
        stored = base64.b64decode(root[LEVEL_KEY])
        text = zlib.decompressobj().decompress(stored, limits.LEVEL_FILE_BYTES).decode()
        level, edits = level_from_text(text, f"'{root.name}'"), stored_edits(root)
        level.cells.reshape(-1)[list(edits)] = np.array(list(edits.values()), np.int16)
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, RecursionError, zlib.error):
        raise _lost(root) from None
    return replace(level, problem=with_marks(level.problem, stored_marks(root)))


def _lost(root: Any) -> InputError:
    return InputError(f"'{root.name}' has lost its level data. Generate it again.")
