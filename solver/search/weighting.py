"""The weights and wishes of cells that have their own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.problem import Problem
from .tables import Tables, Words

MOST_WEIGHT = 2**31 - 1


class Weighting(NamedTuple):
    """Each cell's row of `weights`, and of `wishes` if there is a plan. An empty wish is none."""

    of_cell: NDArray[np.int32]
    weights: NDArray[np.int32]
    wishes: Words | None = None

    def within(self, index: NDArray[np.intp]) -> "Weighting":
        own, used = self.of_cell[index], np.zeros(len(self.weights), bool)
        used[own] = True
        wishes = None if self.wishes is None else self.wishes[used]
        return Weighting((used.cumsum(dtype=np.int32) - 1)[own], self.weights[used], wishes)


def weighting_of(problem: Problem, tables: Tables) -> Weighting | None:
    """A plan does not keep out the variants to which the user gave more weight."""
    constraints = [item for item in problem.constraints if item.kind == "weight"]
    if not (constraints or problem.preferences):
        return None
    usual = np.array(tables.weights, np.float64)
    of_cell, rows = _planned(problem, usual)
    numbers = {row.tobytes(): number for number, row in enumerate(rows)}
    for constraint in constraints:
        becomes, listed = np.arange(len(rows), dtype=np.int32), list(constraint.variants)
        for number in np.unique(of_cell[constraint.index]).tolist():
            weights, wish = row = rows[number].copy()
            if constraint.factor > 1 and wish.any():
                unwished = [variant for variant in listed if not wish[variant]]
                weights[unwished], wish[unwished] = usual[unwished], 1
            weights[listed] *= constraint.factor
            weights[:] = weights.clip(1, MOST_WEIGHT).round()
            becomes[number] = numbers.setdefault(row.tobytes(), len(rows))
            rows += [row] * int(becomes[number] == len(rows))
        of_cell[constraint.index] = becomes[of_cell[constraint.index]]
    weights, wishes = np.array(rows).transpose(1, 0, 2)
    bits = np.pad(wishes > 0, ((0, 0), (0, 64 * tables.words - tables.count)))
    words = np.ascontiguousarray(np.packbits(bits, axis=1, bitorder="little")).view("<u8")
    weights = np.ascontiguousarray(weights, np.int32)
    return Weighting(of_cell.ravel(), weights, words if problem.preferences else None)


def _planned(
    problem: Problem, usual: NDArray[np.float64]
) -> tuple[NDArray[np.int32], list[NDArray[np.float64]]]:
    """Each cell's row, and the distinct rows. A row has the weights, and under them the wish."""
    of_cell, plan = np.zeros(problem.grid.shape, np.int32), problem.preferences
    if not plan:
        return of_cell, [np.stack([usual, 0 * usual])]
    rows, numbers = [], dict[bytes, int]()
    for layer, cells in enumerate(of_cell):
        of_kind = []
        for factors, wish in zip(plan.factors[:, layer], plan.wishes, strict=True):
            row = np.stack([(usual * factors).clip(1, MOST_WEIGHT).round(), wish * (layer == 0)])
            of_kind.append(numbers.setdefault(row.tobytes(), len(rows)))
            rows += [row] * (len(numbers) > len(rows))
        cells[:] = np.array(of_kind, np.int32)[plan.kinds]
    return of_cell, rows
