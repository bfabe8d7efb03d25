"""The weights of cells that have their own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.problem import Problem
from .tables import Tables

MOST_WEIGHT = 2**31 - 1


class Weighting(NamedTuple):
    """Each cell's row of `weights`."""

    of_cell: NDArray[np.int32]
    weights: NDArray[np.int32]

    def within(self, index: NDArray[np.intp]) -> "Weighting":
        rows, of_cell = np.unique(self.of_cell[index], return_inverse=True)
        return Weighting(of_cell.astype(np.int32), self.weights[rows])


def weighting_of(problem: Problem, tables: Tables) -> Weighting | None:
    constraints = [item for item in problem.constraints if item.kind == "weight"]
    if not constraints:
        return None
    of_cell = np.zeros(problem.grid.shape, np.int32)
    rows = [np.array(tables.weights, np.float64)]
    numbers = {rows[0].tobytes(): 0}
    for constraint in constraints:
        becomes = np.arange(len(rows), dtype=np.int32)
        for number in np.unique(of_cell[constraint.index]).tolist():
            row = rows[number].copy()
            row[list(constraint.variants)] *= constraint.factor
            row = row.clip(1, MOST_WEIGHT).round()
            becomes[number] = numbers.setdefault(row.tobytes(), len(rows))
            rows += [row] * (len(numbers) > len(rows))
        of_cell[constraint.index] = becomes[of_cell[constraint.index]]
    return Weighting(of_cell.ravel(), np.array(rows).astype(np.int32))
