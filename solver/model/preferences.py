"""What a plan would like in each cell. It guides the search, and forbids nothing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Preferences:
    """Columns of cells are of a few kinds. `kinds` is by [y, x], and the lowest are served first.

    `factors` multiply the weights, by [kind, layer, variant]. Before any choice, the lowest cell of
    a column is narrowed to its kind's `wishes`, by [kind, variant], unless that contradicts.
    """

    kinds: NDArray[np.uint16]
    factors: NDArray[np.float64]
    wishes: NDArray[np.bool_]
