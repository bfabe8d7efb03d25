"""Chooses the solver's settings from the rules, and raises them where the search stalls."""

import math
from dataclasses import dataclass

from ..model import limits
from ..model.errors import InputError
from ..model.grid import Grid, Triple, size_text
from ..model.settings import SearchSettings
from .engine import Tactics
from .tables import Tables

# These figures come from a search over the rule files of the benchmark. None depends on a file.
FLAT_BLOCK = 64
THICK_BLOCK = 24
MARGIN = 12
RADIUS = (3, 16)
PATIENCE = 20
STRIP_WASTE = 16  # one choice can narrow a whole strip, so softenings alone do not bound its cost
EROSION = 8
HOT_HORIZON = 128
STALL = 32  # the blocks' worth of rework that a pass may always spend
REGION_STALL = 6  # a region cannot change its rim, so it soon leaves a hard spot to the last pass
REWORK = 3  # the cells of rework that each decided cell earns


def block_bytes(size: Triple, tables: Tables) -> int:
    return math.prod(size) * (24 * tables.words + 128)


@dataclass(frozen=True)
class Pass:
    """One try at the whole level, in a scheduler's `order`: in blocks, or in strips along `axis`.

    It stalls once its rework exceeds `allowance`, so the more is decided, the later it is given up.
    `restarts` passes have stalled before it.
    """

    order: str
    axis: int | None
    least_rework: int
    patience: int
    restarts: int

    def allowance(self, decided: int) -> int:
        return (self.least_rework + REWORK * decided) * self.patience

    def is_worth_restarting(self, rework: int, to_come: int, cells: int) -> bool:
        """Whether the rework `to_come` exceeds a restart: all `cells`, times the passes so far.

        It is judged only early, when little is lost: in the second half of the least rework.
        """
        is_early = rework <= self.allowance(0) < 2 * rework
        return is_early and to_come > cells * (1 + self.restarts)


@dataclass(frozen=True)
class Tuning:
    """`grid` has the level's extent. `heat` counts the blocks that failed near the next one."""

    grid: Grid
    tables: Tables
    settings: SearchSettings
    sweep: bool

    def __post_init__(self) -> None:
        whole = self.settings.solver in ("bms", "wfc")
        size = self.grid.size if whole else self.block()
        if block_bytes(size, self.tables) > limits.BLOCK_BYTES:
            raise InputError(
                f"A block of {size_text(size)} cells and {self.tables.count:,} variants needs over "
                f"{limits.BLOCK_BYTES // limits.MEGABYTE:,} MB. Use "
                + ("the POMS solver, which works block by block." if whole else "a smaller block.")
            )

    def automatic_block(self) -> Triple:
        side = self._usual_side
        while not self._fits((side, side, side)):
            side -= 1
        return self._within((side, side, side))

    def block(self) -> Triple:
        chosen = self.automatic_block()
        x, y, z = (given or other for given, other in zip(self.settings.block, chosen, strict=True))
        return self._within((x, y, z))

    def strip_axes(self) -> list[int]:
        """Those along which a strip sees more than a block. A given block size rules strips out."""
        block = self.grid.size if any(self.settings.block) else self.automatic_block()
        return [axis for axis in range(3) if block[axis] < self.grid.size[axis]]

    def strip(self, axis: int, heat: int, length: int | None = None) -> Triple:
        """Half a block thick, and thicker with heat. It is `length` blocks long, or else whole."""
        size = [self._usual_side * (4 + min(heat // 4, 12)) // 8] * 3
        size[axis] = self._usual_side * length if length else self.grid.size[axis]
        size = list(self._within((size[0], size[1], size[2])))
        while not self._fits((size[0], size[1], size[2])):
            size[size.index(max(size))] -= 1
        return size[0], size[1], size[2]

    def next_pass(self, restarts: int, axes: list[int], region: bool = False) -> Pass:
        """Blocks, then strips along these axes from either end, then blocks in other orders."""
        strips = [(order, axis) for order in ("diagonal", "backwards") for axis in axes]
        ways = [("diagonal", None), *strips, ("backwards", None), ("inwards", None)]
        if self.settings.scheduler != "auto":
            ways = [(self.settings.scheduler, None)]
        least = (REGION_STALL if region else STALL) * math.prod(self.block())
        order, axis = ways[restarts % len(ways)]
        return Pass(order, axis, least, 1 + restarts // (len(strips) or 1), restarts)

    def erosion(self, heat: int) -> tuple[int, int]:
        """How far from a block its failure erodes, and how many cells deep."""
        return MARGIN * (1 + min(heat, 2)), min(1 + EROSION * heat, 2 * MARGIN)

    def horizon(self, heat: int) -> int:
        count = self.tables.count
        usual = max(32, count // 32, min(HOT_HORIZON, count // 4) if heat else 0)
        return min(count, usual << min(heat // 16, 8))

    def one_shot(self, seed: int) -> Tactics:
        """Plain WFC: full propagation, and no way back from a contradiction."""
        return Tactics(seed, self.tables.count, False, False, radius=(0, 0), patience=0)

    def tactics(self, seed: int, heat: int, planned: bool = False, strip: bool = False) -> Tactics:
        """After a failure, a plan's wishes are propagated in full, which shows those that clash.

        A strip is swept from one end, because islands along it would seldom join.
        """
        solver, count = self.settings.solver, self.tables.count
        if solver == "wfc":
            return self.one_shot(seed)
        given = self.settings.soften and max(1, self.settings.soften // 2)
        radius = (given, given) if given else RADIUS
        patience = PATIENCE * (10 if solver in ("bms", "paper") else 1)
        if solver == "paper":
            return Tactics(seed, count, False, False, radius, patience, entropy=True)
        if heat and not strip and solver != "bms" and self.strip_axes():
            patience //= 2  # a strip is the better next try
        return Tactics(
            seed,
            count if planned and heat else self.horizon(heat or strip),
            sweep=strip or (self.sweep and heat < 2 + planned),
            refute=True,
            radius=radius,
            patience=patience,
            waste=STRIP_WASTE * strip,
        )

    @property
    def _usual_side(self) -> int:
        return THICK_BLOCK if min(self.grid.size) > 8 else FLAT_BLOCK

    def _fits(self, size: Triple) -> bool:
        return block_bytes(self._within(size), self.tables) <= limits.BLOCK_BYTES // 4

    def _within(self, size: Triple) -> Triple:
        x, y, z = (min(side, most) for side, most in zip(size, self.grid.size, strict=True))
        return x, y, z
