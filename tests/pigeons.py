"""The pigeonhole formula, which is impossible, and takes a SAT solver very long to refute."""

import itertools


def add_pigeons(add_clause, holes):
    """Seats one pigeon more than there are holes. Its variables count from 2."""
    seats = [[2 + pigeon * holes + hole for hole in range(holes)] for pigeon in range(holes + 1)]
    for own in seats:
        add_clause(own)
    for one, other in itertools.combinations(seats, 2):
        for first, second in zip(one, other, strict=True):
            add_clause([-first, -second])
