"""Constraints on the cells of a box. They are plain data, and apply in order."""

from dataclasses import dataclass

from .grid import Box
from .rules import Indexes

KINDS = ("only", "ban", "pin", "add", "force", "freeze")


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

    `label` names the constraint in the user's words.
    """

    kind: str
    box: Box
    variants: Indexes
    label: str
