"""How near each variant lies to a tile, as far as the rules say.

The search settles a cell's tile when it chooses a pattern some cells away, whose window holds that
cell. So a tile's weight must act on all the patterns round it, and not only on its own.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ..model.rules import Rules

Values = NDArray[np.float64]  # one for each variant
STEPS_PER_DOUBLING = 16


class Nearness:
    """`reach` is how many cells it looks along each axis, both ways.

    Looking some cells `beyond` that, sideways, makes a shore near to the lake behind it.
    """

    def __init__(self, rules: Rules, reach: Sequence[int], beyond: int = 0) -> None:
        self.reach, self.beyond, self.count = reach, beyond, rules.count
        weights = np.array(rules.weights)
        self.weights = weights / (weights.max() or 1) + 1e-9
        self.ends = []  # by axis, before and after: the rules' variants, and the rule of each
        for axis in range(3):
            own = [rule for rule in rules.allowed if rule.axis == axis]
            sides = ([rule.before for rule in own], [rule.after for rule in own])
            self.ends.append([_flattened(side) for side in sides])

    def to(self, variants: Sequence[int]) -> Values:
        """From 0 to 1. Half is the chance that one of them is near, and half how many are."""
        own = np.zeros(self.count)
        own[list(variants)] = 1
        found = np.zeros(self.count)
        for join, beyond in ((np.maximum, 0), (np.add, self.beyond)):
            values = own
            for axis, reach in enumerate(self.reach):
                line = values
                for back in (0, 1):
                    further = values
                    for _ in range(reach and reach + beyond * (axis < 2)):
                        line = join(line, further := self._beside(further, axis, back))
                values = line
            found += (values - values.min()) / (2 * np.ptp(values) or 1)
        return found

    def _beside(self, values: Values, axis: int, back: int) -> Values:
        """For each variant, the weighted mean of the values of its neighbours on one side."""
        (here, rule_here), (there, rule_there) = self.ends[axis][:: -1 if back else 1]
        rules = 1 + int(rule_here.max(initial=0))
        total, weight = (
            np.bincount(here, np.bincount(rule_there, own[there], rules)[rule_here], self.count)
            for own in (values * self.weights, self.weights)
        )
        return total / np.where(weight > 0, weight, 1)


def _flattened(lists: Sequence[Sequence[int]]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    lengths = np.array([len(own) for own in lists], np.intp)
    return np.fromiter(chain(*lists), np.intp), np.repeat(np.arange(len(lists)), lengths)


def doublings(factor: float) -> float:
    """The logarithm to base 2, rounded so that it is the same on every platform."""
    return round(float(np.log2(factor)) * STEPS_PER_DOUBLING) / STEPS_PER_DOUBLING


def factors(exponents: Values) -> Values:
    """Powers of 2, from square roots alone, which are the same on every platform."""
    whole, part = np.divmod(np.rint(exponents * STEPS_PER_DOUBLING), STEPS_PER_DOUBLING)
    step = np.sqrt(np.sqrt(np.sqrt(np.sqrt(2.0))))
    table = np.cumprod([1.0, *[step] * (STEPS_PER_DOUBLING - 1)])
    return np.ldexp(table[part.astype(np.intp)], whole.astype(np.int32))
