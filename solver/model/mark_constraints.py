"""Turns marks into constraints, and lays a new mark over the earlier ones."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .blocks import block_variants
from .constraints import Constraint
from .errors import InputError, suggestion
from .grid import STEPS, Triple, size_text
from .marks import LASTING, Mark
from .problem import VOID, Cells, Level, Problem
from .rules import Indexes
from .tags import variants_called
from .tiles import Variant


def with_marks(problem: Problem, marks: Iterable[Mark]) -> Problem:
    """The problem with these marks in place of its own."""
    marks = tuple(marks)
    own = [constraint for constraint in problem.constraints if not constraint.painted]
    own += [constraint for mark in marks for constraint in constraints_of(problem, mark)]
    return replace(problem, constraints=tuple(own), marks=tuple(map(settled, marks)))


def settled(mark: Mark) -> Mark:
    return mark if mark.settled else replace(mark, settled=True)


def check_inside(problem: Problem, mark: Mark) -> None:
    if not problem.grid.holds(mark.box):
        raise InputError(
            f"The level is {size_text(problem.grid.size)}, and {mark.label} is not inside it. "
            "Cells count from 0, and a range stops before its end."
        )


def fill_lock(level: Level, mark: Mark) -> Mark | None:
    """For a lock, the mark with the tiles that its cells now hold. Void cells are left out."""
    if mark.kind != "lock" or mark.held:
        return mark
    check_inside(level.problem, mark)
    filled = mark.keeping(level.cells[cell[::-1]] != VOID for cell in mark.cells)
    held = filled and tuple(level.tiles[level.cells[cell[::-1]]] for cell in filled.cells)
    return filled and replace(filled, held=held)


def constraints_of(problem: Problem, mark: Mark) -> list[Constraint]:
    if mark.kind not in LASTING or (mark.kind == "lock" and not mark.held):
        raise InputError(f"There is no level yet for {mark.label}. Start from a saved level.")
    if not mark.settled:
        check_inside(problem, mark)
    inside = (
        mark if problem.grid.holds(mark.box) else mark.keeping(map(problem.grid.has, mark.cells))
    )
    if not inside:
        return []
    if mark.kind == "lock":
        return _lock(problem, inside, mark.label)
    try:
        variants = variants_of(problem, mark)
    except InputError:
        if mark.settled:
            return []
        raise
    if mark.kind == "props":
        return []
    if mark.kind == "path":
        return _path(problem, inside.cells, variants, mark.label)
    if mark.kind == "build":
        return _build(problem, inside.cells, variants, mark.label)
    if mark.kind == "style":
        columns = dict.fromkeys(cell[:2] for cell in inside.cells)
        cells = [(x, y, z) for z in range(problem.grid.size[2]) for x, y in columns]
        return [Constraint.on("only", cells, variants, mark.label)]
    kind = "ban" if mark.kind == "weight" and not mark.weight else mark.kind
    return [Constraint.on(kind, inside.cells, variants, mark.label, mark.weight)]


def faulty_cells(cells: Cells, constraints: Iterable[Constraint]) -> list[Triple]:
    """The cells whose tiles break these painted constraints."""
    found: dict[Triple, None] = {}
    for constraint in (own for own in constraints if own.kind != "weight"):
        held = cells[constraint.index]
        wrong = np.isin(held, constraint.variants) == (constraint.kind == "ban")
        found |= {constraint.cells[n]: None for n in np.flatnonzero(wrong & (held != VOID))}
    return list(found)


def variants_of(problem: Problem, mark: Mark) -> Indexes:
    """The variants that a mark names. A missing turn falls back on its half turn, or any."""
    if mark.kind == "style":
        if mark.tiles[0] not in problem.games:
            advice = suggestion(mark.tiles[0], filter(None, problem.games))
            raise InputError(f"The level has no style '{mark.tiles[0]}'. {advice}")
        return problem.games[mark.tiles[0]]
    if mark.kind == "build":
        return block_variants(problem, mark.tiles)
    found = variants_called(problem, mark.tiles)
    sides = problem.variants[0].sides
    mirrors = (
        [[mark.mirror], [False, True]] if mark.mirror is not None else [[False], [False, True]]
    )
    turns = [[mark.turn % n] for n in (sides, sides // 2, 2)] if mark.turn is not None else []
    wishes = [(m, t) for t in turns for m in mirrors]
    wishes += [(mirrors[0], range(sides))] * (mark.mirror is not None)
    for wanted_mirrors, wanted_turns in wishes:
        own = ((index, problem.variants[index]) for index in found)
        if fitting := tuple(
            i for i, v in own if v.mirror in wanted_mirrors and v.turn in wanted_turns
        ):
            return fitting
    return found


def _lock(problem: Problem, mark: Mark, label: str) -> list[Constraint]:
    """Constraints that keep each cell's tile. Any pattern that shows that tile will do."""
    cells: defaultdict[Variant, list[Triple]] = defaultdict(list)
    for cell, variant in zip(mark.cells, mark.held, strict=True):
        cells[variant].append(cell)
    alike: defaultdict[Variant, list[int]] = defaultdict(list)
    for index, variant in enumerate(problem.variants):
        if variant in cells:
            alike[variant].append(index)
    return [Constraint.on("pin", cells[v], tuple(indexes), label) for v, indexes in alike.items()]


def _build(
    problem: Problem, cells: Sequence[Triple], variants: Indexes, label: str
) -> list[Constraint]:
    """As for a path. Tiles of weight 0 may appear in the cells, and as roofs on them."""
    above = [(x, y, z + 1) for x, y, z in cells if z + 1 < problem.grid.size[2]]
    free = Constraint.on("pin", [*cells, *above], tuple(range(len(problem.variants))), label)
    return [*_path(problem, cells, variants, label), *[free] * (problem.grid.size[2] > 1)]


def _path(
    problem: Problem, cells: Sequence[Triple], variants: Indexes, label: str
) -> list[Constraint]:
    """Constraints that make a road or a wall run on from each cell of a stroke to the next."""
    steps: defaultdict[int, list[Triple]] = defaultdict(list)
    for first, second in pairwise(cells):
        step = (second[0] - first[0], second[1] - first[1], second[2] - first[2])
        if topology := problem.topology:
            a, b = (y * problem.grid.size[0] + x for x, y, _ in (first, second))
            for own, theirs in ((i, j) for other, i, j in topology.beside[a] if other == b):
                steps[own].append(first)
                steps[theirs].append(second)
        elif step in STEPS[:4]:
            steps[STEPS.index(step)].append(first)
            steps[STEPS.index(step) ^ 1].append(second)
    found, own = [Constraint.on("only", cells, variants, label)], set(variants)
    for side, where in steps.items():
        ending, followed, direction = set(), set(), 0 if problem.topology else side
        for rule in problem.rules.allowed:
            here, there = (rule.after, rule.before) if direction % 2 else (rule.before, rule.after)
            if rule.axis == direction // 2:
                (followed if own.issuperset(there) else ending).update(here)
        if carrying := tuple(sorted((own & followed) - ending)):
            carrying = problem.topology.facing(side, carrying) if problem.topology else carrying
            found.append(Constraint.on("only", where, carrying, label))
    return found


def trim_older_marks(problem: Problem, older: Sequence[Mark], new: Mark) -> list[Mark]:
    """The older marks, without the cells in which the new one contradicts them."""
    cells, left = set(new.cells), []
    for mark in older:
        if new.name and mark.name == new.name:
            continue
        if mark.kind == "build" and new.kind in ("erase", "pin") and not mark.tiles:
            # Blocks cannot stand on what takes the place of a lower one.
            mark = mark.keeping(
                cells.isdisjoint((x, y, below) for below in range(z + (new.kind == "erase")))
                for x, y, z in mark.cells
            )
        if mark and mark.box.meets(new.box) and _gives_way(problem, mark, new):
            mark = mark.keeping(cell not in cells for cell in mark.cells)
        left += [mark] if mark else []
    return left


def _gives_way(problem: Problem, old: Mark, new: Mark) -> bool:
    if new.kind == "release" or old.kind == new.kind in ("pin", "lock", "style"):
        return True
    if {"lock", "style"} & {old.kind, new.kind} or new.kind in ("redo", "unbuild"):
        return False
    if new.kind == "props":
        return old.kind == "props" and not new.weight
    if old.kind == "props":
        return new.kind == "erase" and old.weight > 0
    if new.kind == "erase":
        return old.kind not in ("ban", "weight")
    if (old.kind, old.tiles) == (new.kind, new.tiles):
        return old.kind not in ("path", "build")  # two roads may cross
    if "weight" in (old.kind, new.kind):
        return False
    try:
        first, second = (set(variants_of(problem, mark)) for mark in (old, new))
    except InputError:
        return True
    everything = set(range(len(problem.variants)))
    first = everything - first if old.kind == "ban" else first
    return first.isdisjoint(everything - second if new.kind == "ban" else second)
