"""The largest problem that the SAT solver takes."""

from ..model import limits
from ..model.errors import InputError
from ..model.grid import size_text
from ..model.problem import Problem

UNNARROWED = 16  # times the limit, for all variants in all cells


def check_fits(problem: Problem, choices: int = 0) -> None:
    """`choices` is the sum over the cells of the variants that each may hold, once it is known."""
    cells, count = problem.grid.cell_count, problem.rules.count
    if max(choices, 4 * cells, cells * count // UNNARROWED) > limits.SAT_CHOICES:
        remedy = "" if problem.needs_sat else ", or the POMS solver"
        raise InputError(
            f"A level of {size_text(problem.grid.size)} with {count:,} variants is over the SAT "
            f"solver's limit of {limits.SAT_CHOICES:,} choices. Use a smaller size{remedy}."
        )
