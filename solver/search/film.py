"""Records a search, frame by frame."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model import limits
from ..model.errors import InputError
from ..model.grid import Box, Grid
from ..model.problem import VOID, Cells, Level

ERODED = -2  # undecided again, where void has never been decided
MOST_FRAMES = 240
USUAL_FRAMES = 90


@dataclass(frozen=True, eq=False)
class Frame:
    """The block in `box` is "working", "solved" or "failed", or the level is "done".

    The cells at `index` have changed to `values`.
    """

    event: str
    box: Box
    index: NDArray[np.intp]
    values: Cells

    def then(self, later: "Frame") -> "Frame":
        index, first = np.unique(np.append(later.index, self.index), return_index=True)
        event = "failed" if self.event == "failed" and later.event != "done" else later.event
        return Frame(event, later.box, index, np.append(later.values, self.values)[first])


class Film:
    """A long search keeps every second frame, and so on. `seen` is told of each new one."""

    def __init__(self, seen: Callable[["Film"], None] | None = None) -> None:
        self.frames: list[Frame] = []
        self.grid = Grid((1, 1, 1))
        self.cells: Cells = np.full(1, VOID, np.int16)
        self.seen = seen
        self._stride, self._merged = 1, 0

    def steps(self, grid: Grid) -> int:
        """The choices between two frames."""
        return max(1, grid.size[0] * grid.size[1] // USUAL_FRAMES) * self._stride

    def add(self, grid: Grid, event: str, box: Box, cells: Cells) -> None:
        if grid.cell_count > limits.FILMED_CELLS:
            raise InputError(
                f"A solve of over {limits.FILMED_CELLS:,} cells cannot be watched. Choose a "
                "smaller size."
            )
        if grid.size != self.grid.size:
            self.frames, self.cells = [], np.full(grid.cell_count, VOID, np.int16)
        self.grid = grid
        cells = np.where((cells < 0) & (self.cells != VOID), ERODED, cells).astype(np.int16)
        index = np.flatnonzero(cells != self.cells)
        frame, self.cells = Frame(event, box.within(grid.box), index, cells[index]), cells
        self._merged += event != "working"
        if self.frames and event in ("solved", "failed") and self._merged % self._stride:
            frame = self.frames.pop().then(frame)
        self.frames.append(frame)
        if len(self.frames) > MOST_FRAMES:
            pairs = zip(self.frames[::2], self.frames[1::2], strict=False)
            self.frames = [*(first.then(second) for first, second in pairs), frame]
            self._stride *= 2
        if self.seen:
            self.seen(self)

    def end(self, level: Level) -> None:
        grid = level.problem.grid
        self.add(grid, "done", grid.box, level.cells.ravel())

    def played(self) -> Iterator[tuple[Frame, Cells]]:
        """Each frame with the cells as they were then, by [z, y, x]."""
        cells = np.full(self.grid.cell_count, VOID, np.int16)
        for frame in self.frames:
            cells[frame.index] = frame.values
            yield frame, cells.reshape(self.grid.shape)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "seen": None}
