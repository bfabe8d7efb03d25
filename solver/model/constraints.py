"""Constraints on the cells of a box. They are plain data, and apply in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .grid import Box, Triple
from .rules import Indexes

KINDS = ("only", "ban", "pin", "add", "force", "freeze", "weight")


@dataclass(frozen=True)
class Constraint:
    """One change to the variants that the cells of `box` may hold.

    only    keep these and no others
    ban     take these away
    pin     as `only`, and variants of weight 0 may appear
    add     bring these back
    force   as `pin`, whatever earlier constraints took away
    freeze  the cells restrict their neighbours, but are never narrowed or checked against them;
            one that may hold several variants stays void
    weight  these weigh `factor` times as much, which forbids nothing

    `label` names the constraint in the user's words. With `cells`, it is for those cells of the box
    alone. A `painted` constraint comes from one of the problem's marks.
    """

    kind: str
    box: Box
    variants: Indexes
    label: str
    cells: tuple[Triple, ...] = ()
    factor: float = 1.0
    painted: bool = False

    @classmethod
    def on(
        cls, kind: str, cells: Sequence[Triple], variants: Indexes, label: str, factor: float = 1.0
    ) -> "Constraint":
        return cls(kind, Box.around(cells), variants, label, tuple(cells), factor, painted=True)

    @cached_property
    def index(self) -> tuple[Any, ...]:
        """Picks its cells from an array by [z, y, x]."""
        return tuple(np.array(self.cells).T[::-1]) if self.cells else self.box.slices
