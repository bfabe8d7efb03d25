"""Small problems, drawn at random or written out."""

import numpy as np
from hypothesis import strategies as st

from tilewright.solver.model.constraints import Constraint
from tilewright.solver.model.grid import Box, Grid
from tilewright.solver.model.problem import Problem
from tilewright.solver.model.rules import Rule, Rules
from tilewright.solver.model.tiles import Variant


def problem_of(size, pairs, count, edges=("free",) * 3, constraints=(), weights=None, seed=0):
    """`pairs` holds on all three axes, in both orders."""
    both = {*pairs, *((b, a) for a, b in pairs)}
    allowed = tuple(Rule(axis, (a,), (b,)) for axis in range(3) for a, b in sorted(both))
    rules = Rules(weights or (1.0,) * count, allowed, ((0,),) * 6)
    return Problem(Grid(size, edges), _variants(count), rules, tuple(constraints), seed)


def _variants(count):
    return tuple(Variant(f"t{number}") for number in range(count))


@st.composite
def problems(draw, sides=(3, 3, 2), tiles=(1, 2, 3, 4)):
    return drawn_problem(lambda low, high: draw(st.integers(low, high)), sides, tiles)


def drawn_problem(between, sides, tiles=(1, 2, 3, 4)):
    """Tiles with a coloured socket on each side, which is what real rule sets are like."""

    def one_of(items):
        return items[between(0, len(items) - 1)]

    size = tuple(between(1, side) for side in sides)
    count, colours = one_of(tiles), between(1, 4)
    random = np.random.default_rng(between(0, 2**32))
    sockets = random.integers(0, colours, (6, count))

    def among(mask):
        return tuple(np.flatnonzero(mask).tolist())

    allowed = tuple(
        Rule(axis, among(sockets[2 * axis] == colour), among(sockets[2 * axis + 1] == colour))
        for axis in range(3)
        for colour in range(colours)
    )
    rules = Rules(
        tuple(random.choice([0, 0.1, 1, 1, 1, 1, 5, 5], count).tolist()),
        allowed,
        tuple(among(random.random(count) < 0.8) for _ in range(6)),
        sweep=one_of((False, True)),
        roads=among(random.random(count) < 0.3),
        no_road=1.0,
    )
    constraints = []
    for number in range(between(0, 3)):
        low = tuple(between(0, side - 1) for side in size)
        high = tuple(between(a + 1, min(b, a + 3)) for a, b in zip(low, size, strict=True))
        kind = one_of(["only", "ban", "pin", "add", "force"])
        listed = among(random.random(count) < (0.2 if kind == "ban" else 0.8))
        constraints.append(Constraint(kind, Box(low, high), listed, f"constraint {number}"))
    edges = tuple(one_of(["free", "hard", "wrap"]) for _ in range(3))
    seed = between(0, 2**64 - 1)
    return Problem(Grid(size, edges), _variants(count), rules, tuple(constraints), seed)


def stop_half_way(done):
    """As a run's progress, it stands for Ctrl-C."""
    if done > 0.5:
        raise KeyboardInterrupt
