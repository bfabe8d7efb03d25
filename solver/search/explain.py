"""Says why a problem is impossible: the cell, and the few constraints that are to blame."""

import contextlib
from dataclasses import replace

from ..model.errors import ImpossibleError, OutOfTimeError, listing
from ..model.grid import Triple, cell_text, size_text
from ..model.problem import Problem
from .search import NoLevel, Search
from .zones import Zones

EDGE_NAMES = ("the hard edges at the sides", "the bottom and top of the level")
KEPT = "the cells kept from the saved level"
WEIGHTLESS = "the tiles of weight 0"


def explain(problem: Problem, search: Search, proof: NoLevel) -> ImpossibleError:
    cell = problem.grid.cell_at(proof.index)
    if proof.searched:
        return ImpossibleError(
            f"Impossible: every tile that could go in cell {cell_text(cell)} leads to a "
            f"contradiction at size {size_text(problem.grid.size)}. Change the size or the edges, "
            "drop a constraint, or add a tile.",
            cell,
        )
    blame = _Blame(problem, search, cell)
    with contextlib.suppress(OutOfTimeError):
        blame.reduce(blame.causes[::-1])
    if not blame.causes:
        reason = "the tiles' sides cannot fill a level of this size. Add a tile that joins them"
    elif len(blame.causes) == 1:
        reason = f"the rules cannot meet {blame.causes[0]}. Change that, or add a tile that fits"
    else:
        reason = f"{listing(blame.causes)} cannot hold together. Change one of them"
    message = f"Impossible: no tile fits cell {cell_text(blame.cell)}, because {reason}."
    return ImpossibleError(message, blame.cell)


class _Blame:
    """Drops causes for as long as the problem stays impossible."""

    def __init__(self, problem: Problem, search: Search, cell: Triple) -> None:
        self.problem, self.search, self.cell = problem, search, cell
        # Leaving out one of these could narrow a cell, so they are never tried.
        self.widening = ("add", "freeze")
        labels = [c.label for c in problem.constraints if c.kind not in self.widening]
        edges = problem.grid.edges
        labels += [EDGE_NAMES[axis // 2] for axis in range(3) if edges[axis] == "hard"]
        labels += [WEIGHTLESS] * (0 in problem.rules.weights)
        labels += [KEPT] * (problem.kept is not None)
        self.causes = list(dict.fromkeys(labels))

    def reduce(self, suspects: list[str]) -> None:
        """Try without all the suspects at once, and then without each half of them."""
        kept = [cause for cause in self.causes if cause not in suspects]
        zones = Zones.of(self._with(set(kept)), self.search.tables)
        step = self.search.tuning.automatic_block()
        empty = zones.settle(self.search.engine, step, self.search.watch.tick)
        if empty is not None:
            self.causes, self.cell = kept, self.problem.grid.cell_at(empty)
        elif len(suspects) > 1:
            self.reduce(suspects[: len(suspects) // 2])
            self.reduce(suspects[len(suspects) // 2 :])

    def _with(self, causes: set[str]) -> Problem:
        problem = self.problem
        everything = tuple(range(problem.rules.count))
        # A dropped pin still lets in tiles of weight 0, so dropping a cause only ever widens.
        constraints = tuple(
            c if c.label in causes or c.kind in self.widening else replace(c, variants=everything)
            for c in problem.constraints
            if c.label in causes or c.kind not in ("only", "ban")
        )
        x, y, z = (
            "free" if edge == "hard" and EDGE_NAMES[axis // 2] not in causes else edge
            for axis, edge in enumerate(problem.grid.edges)
        )
        rules = problem.rules
        if WEIGHTLESS not in causes:
            rules = replace(rules, weights=(1.0,) * rules.count)
        grid = replace(problem.grid, edges=(x, y, z))
        return replace(
            problem,
            grid=grid,
            rules=rules,
            constraints=constraints,
            kept=problem.kept if KEPT in causes else None,
        )
