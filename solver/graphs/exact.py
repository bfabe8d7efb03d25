"""The complete search on a graph, with SAT: it backtracks until it has a level or a proof."""

import numpy as np

from ..model.problem import Cells
from ..sat.formula import FALSE, Formula, Literals
from ..search.tables import variants_in
from .search import GraphSearch


def encode(search: GraphSearch) -> tuple[Formula, Literals]:
    """With the literal of each variant in each cell."""
    formula, tables = Formula(search.watch), search.tables
    bits = np.unpackbits(search.domains.view(np.uint8), axis=1, bitorder="little")
    held = np.full((len(bits), tables.count), FALSE, np.int32)
    held[bits[:, : tables.count] > 0] = formula.new(int(bits.sum()))
    formula.add(held)
    for literals in held.tolist():
        formula.at_most(literals, 1)
    for side, beside in zip(tables.sides, search.network.neighbours.T, strict=True):
        here, there = held[beside >= 0], held[beside[beside >= 0]]
        forward = np.flatnonzero(beside >= 0) < beside[beside >= 0]
        for members, support in zip(side.members, side.support, strict=True):
            banned = ~support & ((1 << tables.count) - 1)
            for variant in variants_in(members) if banned else ():
                if banned.bit_count() == 1 and variant == banned.bit_length() - 1:
                    formula.add(-here[forward, variant], -there[forward, variant])
                else:
                    formula.add(-here[:, variant], there[:, list(variants_in(support))])
    return formula, held


def decide(search: GraphSearch) -> Cells | None:
    """None is a proof that there is no level. The weights say what is tried first."""
    formula, held = encode(search)
    weights = (
        search.weighting.weights[search.weighting.of_cell]
        if search.weighting
        else search.tables.weights
    )
    sums = ((held != FALSE) * np.array(weights, np.uint64)).cumsum(axis=1)
    wished = (sums > (search.random.many(len(held)) % sums[:, -1])[:, None]).argmax(axis=1)
    formula.prefer([*(-held.ravel()).tolist(), *held[np.arange(len(held)), wished].tolist()])
    try:
        return formula.model()[held].argmax(axis=1).astype(np.int16) if formula.solve() else None
    finally:
        formula.close()
