"""A formula inside a SAT solver."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import limits
from ..model.errors import InputError
from ..search.watch import Watch
from .minicard import clause_adder, new_solver, set_budget

TRUE, FALSE = 1, -1
Literals = NDArray[np.int32]
Model = NDArray[np.bool_]  # by literal, so that a negative one counts from the end

# Effort is counted in propagations. The watch is asked after each slice of them.
SLICE = 1_500_000
PER_STEP = 64


class Formula:
    def __init__(self, watch: Watch) -> None:
        self.watch, self.count, self.size, self.spent = watch, TRUE, 0, 0
        self._made = 0
        self._solver = new_solver()
        self._add = clause_adder(self._solver)
        self._add([TRUE])

    def close(self) -> None:
        self._solver.delete()

    def new(self, count: int) -> Literals:
        self.count += count
        return np.arange(self.count - count + 1, self.count + 1, dtype=np.int32)

    def one(self) -> int:
        self.count += 1
        return self.count

    def add(self, *columns: Any) -> None:
        """A clause for each row. A column is a literal, one for each row, or several for each."""
        count = max(len(column) if np.ndim(column) else 1 for column in columns)
        if not count or any(np.ndim(column) and not len(column) for column in columns):
            return
        rows = np.column_stack([c if np.ndim(c) else np.full(count, c, np.int32) for c in columns])
        rows = rows[~(rows == TRUE).any(axis=1)]
        kept = rows != FALSE
        lengths = kept.sum(axis=1)
        self._grow(int(lengths.sum()))
        if not lengths.all():
            self._add([FALSE])
        for length in np.flatnonzero(np.bincount(lengths)).tolist():
            flat = iter(rows[kept & (lengths == length)[:, None]].tolist())
            deque(map(self._add, zip(*[flat] * length, strict=True)), maxlen=0)

    def clause(self, literals: Sequence[int]) -> None:
        self._grow(len(literals))
        self._add(list(literals) or [FALSE])

    def at_most(self, literals: Sequence[int], most: int, when: int = TRUE) -> None:
        most -= literals.count(TRUE)
        literals = [literal for literal in literals if abs(literal) != TRUE]
        spare = len(literals) - most
        if most < 0:
            self.clause([-when])
        elif spare == 1:
            self.clause([-when, *(-literal for literal in literals)])
        elif most == 0:
            self.add(-when, -np.array(literals, np.int32))
        elif spare > 0:
            self._grow(len(literals))
            # Without the condition, its copies leave room for all the literals.
            copies = [when] * spare * (when != TRUE)
            self._solver.add_atmost([*literals, *copies], most + len(copies))

    def at_least(self, literals: Sequence[int], least: int, when: int = TRUE) -> None:
        self.at_most([-literal for literal in literals], len(literals) - least, when)

    def prefer(self, literals: Sequence[int]) -> None:
        """The search tries these first, until it has learned better."""
        self._solver.set_phases([literal for literal in literals if abs(literal) != TRUE])

    def solve(self, assumptions: Sequence[int] = (), effort: float = np.inf) -> bool | None:
        """None if that many propagations do not decide it."""
        end = self.spent + effort
        while True:
            set_budget(self._solver, int(max(1, min(SLICE, end - self.spent))))
            # Told to expect an interrupt, it leaves the handling of signals to Python.
            answer = self._solver.solve_limited(assumptions, expect_interrupt=True)
            before, self._made = self._made, self._solver.accum_stats()["propagations"]
            self.charge(self._made - before)
            if answer is not None:
                return answer
            self.watch.tick()
            if self.spent >= end:
                return None

    def charge(self, propagations: int) -> None:
        self.spent += propagations
        self.watch.steps += propagations // PER_STEP

    def model(self) -> Model:
        values = np.zeros(self.count + 1, bool)
        found = np.array(self._solver.get_model(), np.int32)
        values[1 : len(found) + 1] = found > 0
        return np.concatenate([values, ~values[:0:-1]])

    def core(self) -> list[int]:
        """After a refusal, the assumptions that led to it."""
        return self._solver.get_core() or []

    def _grow(self, literals: int) -> None:
        self.size += literals
        self.watch.tick()
        if self.size > limits.SAT_LITERALS:
            raise InputError(
                f"The rules need over {limits.SAT_LITERALS:,} literals at this size, which is the "
                "SAT solver's limit. Choose a smaller size or template."
            )
