"""The report of a batch, which also says what a later run may skip."""

import contextlib
import json
import os
import time
from pathlib import Path
from typing import Any

from ..model import limits
from ..model.errors import InputError
from .files import check_writable, read_json, write_atomically

FORMAT = "tilewright-report"
VERSION = 1
WRITING_SHARE = 0.05  # a long report is not written after every level


class BatchReport:
    """It is written to `path`. What the reports of other shards of `whole` have done counts too."""

    def __init__(self, path: Path, whole: Path) -> None:
        check_writable(path)
        self.path = path
        self.levels: list[dict[str, Any]] = []
        self._earlier: dict[str, dict[str, Any]] = {}
        self._next_save = 0.0
        shards = (p for p in whole.parent.glob("*-of-*") if p.name.startswith(f"{whole.stem}-"))
        for other in {whole, *shards} - {path}:
            with contextlib.suppress(InputError):
                self._earlier |= _finished(other)
        self._own = _finished(path) if path.exists() else {}
        self._earlier |= self._own

    def skip(self, key: str) -> bool:
        """Whether that level was made before, and its files are still there."""
        level = self._earlier.get(key)
        self._own.pop(key, None)
        if level and all(map(os.path.isfile, level["outputs"])):
            self.levels.append({**level, "skipped": True})
            return True
        return False

    def add(self, level: dict[str, Any]) -> None:
        self.levels.append(
            {**level, "outputs": list(map(os.path.abspath, level.get("outputs", ())))}
        )
        if (started := time.monotonic()) >= self._next_save:
            self.save()
            spent = time.monotonic() - started
            self._next_save = started + spent / WRITING_SHARE * (len(self.levels) > 200)

    def counts(self) -> dict[str, int]:
        failed = sum("error" in level for level in self.levels)
        skipped = sum("skipped" in level for level in self.levels)
        return {"made": len(self.levels) - failed - skipped, "skipped": skipped, "failed": failed}

    def save(self) -> None:
        """Finished levels that this run has not come to stay, unless their files were replaced."""
        written = {file for level in self.levels for file in level["outputs"]}
        kept = [level for level in self._own.values() if written.isdisjoint(level["outputs"])]
        data = {
            "format": FORMAT,
            "version": VERSION,
            **self.counts(),
            "levels": self.levels,
            "earlier": kept,
        }
        write_atomically(self.path, [json.dumps(data, indent=1).encode(), b"\n"])


def _finished(path: Path) -> dict[str, dict[str, Any]]:
    data = read_json(path, limits.LEVEL_FILE_BYTES)
    try:
        if (data["format"], data["version"]) != (FORMAT, VERSION):
            raise ValueError
        done = (level for level in (*data["earlier"], *data["levels"]) if level["status"] == "done")
        return {
            str(level["key"]): {**level, "outputs": list(map(str, level["outputs"]))}
            for level in done
        }
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path} is no report of a batch. Remove it, or name another report."
        ) from None
