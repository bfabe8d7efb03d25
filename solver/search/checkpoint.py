"""Keeps the regions that are solved in a file, so that a long run can be stopped and resumed."""

import hashlib
import json
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..formats.files import read_bytes, write_atomically
from ..model import limits
from ..model.errors import InputError
from ..model.problem import Cells

FORMAT = "tilewright-checkpoint"
VERSION = 1
EVERY_SECONDS = 10


def check_checkpoint(path: Path) -> None:
    """It will be replaced and removed, so it must be no other kind of file."""
    if path.exists():
        with path.open("rb") as file:
            if FORMAT.encode() not in file.readline(1000):
                raise InputError(f"{path} is no checkpoint, and would be lost. Name another file.")


@dataclass
class Checkpoint:
    """A line of JSON, and then the cells and a byte for each region, packed with zlib.

    `run` tells one problem and seed from another.
    """

    path: Path
    run: str
    cells: Cells
    done: NDArray[np.bool_]
    saved: float = 0.0

    @classmethod
    def of(
        cls,
        path: Path,
        parts: list[bytes | NDArray[np.generic]],
        cells: Cells,
        done: NDArray[np.bool_],
    ) -> "Checkpoint":
        digest = hashlib.sha256()
        for part in parts:
            digest.update(part if isinstance(part, bytes) else np.ascontiguousarray(part).data)
        return cls(path, digest.hexdigest(), cells, done, time.monotonic())

    def resume(self, variants: int) -> None:
        """Fill in the cells and the regions, if the file is of this run."""
        if not self.path.exists():
            return
        line, _, packed = read_bytes(self.path, limits.LEVEL_FILE_BYTES).partition(b"\n")
        try:
            head = json.loads(line[:1000])
            if (head["format"], head["version"]) != (FORMAT, VERSION):
                raise ValueError
            if head["run"] != self.run:
                return
            data = zlib.decompressobj().decompress(packed, self.cells.nbytes + self.done.size + 1)
            cells = np.frombuffer(data, "<i2", self.cells.size)
            if cells.min() < -2 or cells.max() >= variants:
                raise ValueError
            self.done[...] = np.frombuffer(data, np.uint8, offset=cells.nbytes).reshape(
                self.done.shape
            )
            self.cells[:] = cells
        except (ValueError, KeyError, TypeError, RecursionError, zlib.error):
            raise InputError(
                f"{self.path} is damaged, or from a newer Tilewright. Remove it, or name "
                "another file."
            ) from None

    def offer(self) -> None:
        if time.monotonic() - self.saved >= EVERY_SECONDS:
            self.save()

    def save(self) -> None:
        head = json.dumps({"format": FORMAT, "version": VERSION, "run": self.run}).encode()
        packer = zlib.compressobj(1)
        packed = (
            packer.compress(part.data) for part in (self.cells.astype("<i2", copy=False), self.done)
        )
        write_atomically(self.path, [head, b"\n", *packed, packer.flush()])
        self.saved = time.monotonic()
