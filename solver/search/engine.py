"""What the block engine takes and gives. engine_python.py defines it and engine.c repeats it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .tables import Words


class State(IntEnum):
    RUNNING = 0
    SOLVED = 1
    IMPOSSIBLE = 2  # proven, given the block's pinned cells
    FAILED = 3  # the allowed softenings are used up


@dataclass(frozen=True, eq=False)
class Block:
    """Cells by number, so that the engine knows nothing of grids or wrapping.

    neighbours  [cell, direction]: a cell, or -1
    start       per cell, a row of `domains`, or `~variant` for a decided cell
    pinned      cells that restrict their neighbours and are never narrowed
    weighting   per cell, a row of `weights`, where some cells have weights of their own
    wishes      for each of those rows, the domain that a plan asks for, or an empty one
    """

    neighbours: NDArray[np.int32]
    start: NDArray[np.int32]
    pinned: NDArray[np.bool_]
    domains: Words
    weighting: NDArray[np.int32] | None = None
    weights: NDArray[np.int32] | None = None
    wishes: Words | None = None

    def planned(self) -> tuple[NDArray[np.int32], Words] | None:
        """The arguments of `Engine.prefer`, if there is a plan. Lower rows come first."""
        if self.wishes is None or self.weighting is None:
            return None
        cells = np.flatnonzero(self.wishes.any(axis=1)[self.weighting] & ~self.pinned)
        cells = cells[np.argsort(self.weighting[cells], kind="stable")]
        return cells.astype(np.int32), self.wishes[self.weighting[cells]]


@dataclass(frozen=True)
class Tactics:
    """How one block is searched.

    horizon     a cell with more variants than this does not propagate
    sweep       take the cells in the order of their numbers, once for roads and once for the rest
    refute      at a contradiction, first try the cell without the chosen variant
    radius      the steps from a contradiction that are softened: at first, and at most
    patience    softenings in a row without progress before the block fails; 0 gives plain WFC
    entropy     take the cell of least entropy, where otherwise it is that with the fewest variants
    waste       the block fails once contradictions have undone this many times its cells; 0: never
    """

    seed: int
    horizon: int
    sweep: bool
    refute: bool
    radius: tuple[int, int]
    patience: int
    entropy: bool = False
    waste: int = 0


class Engine(Protocol):
    @property
    def steps(self) -> int:
        """The choices made since `begin`."""
        ...

    @property
    def trouble(self) -> int:
        """The cell of the latest contradiction."""
        ...

    def narrow(self, block: Block) -> Words | None:
        """The block's arc consistent domains, or None at a contradiction."""
        ...

    def clashes(self, block: Block, order: NDArray[np.int32], horizon: int) -> NDArray[np.bool_]:
        """Apply these pinned cells one by one, and mark each that contradicts those before it."""
        ...

    def begin(self, block: Block, tactics: Tactics) -> State:
        """Load a block whose `domains` are already arc consistent with each other."""
        ...

    def prefer(self, order: NDArray[np.int32], wishes: Words) -> None:
        """After `begin`: narrow each of these cells to its wish, unless that contradicts."""
        ...

    def run(self, steps: int) -> State:
        """Search on for at most this many choices."""
        ...

    def spread(self, cell: int, variant: int) -> NDArray[np.int32] | None:
        """After `begin`: the cells that this choice would alter, or None at a contradiction."""
        ...

    def variants(self) -> NDArray[np.int32]:
        """Each cell's variant, or -1 where it is undecided."""
        ...
