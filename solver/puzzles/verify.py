"""Checks a solution by the rules of its game. It shares no logic with what made it."""

from collections import Counter
from itertools import pairwise, product

from ..model.errors import BrokenLevelError
from .model import Flow, Puzzle, Strimko


def verify(puzzle: Puzzle) -> None:
    if fault := _strimko_fault(puzzle) if isinstance(puzzle, Strimko) else _flow_fault(puzzle):
        raise BrokenLevelError(f"The puzzle breaks its rules: {fault}. Generate it again.")


def _strimko_fault(puzzle: Strimko) -> str:
    numbers, solution = list(range(1, puzzle.size + 1)), puzzle.solution
    if any(sorted(line) != numbers for line in (*solution, *zip(*solution, strict=True))):
        return "a row or a column lacks a number"
    streams: dict[int, list[tuple[int, int]]] = {}
    for row, column in product(range(puzzle.size), repeat=2):
        streams.setdefault(puzzle.streams[row][column], []).append((row, column))
        if puzzle.clues[row][column] not in (0, solution[row][column]):
            return f"the clue in row {row}, column {column} is wrong"
    for name, cells in streams.items():
        if sorted(solution[row][column] for row, column in cells) != numbers:
            return f"stream {name} does not hold each number once"
        reached = [cells.pop()]
        for row, column in reached:
            for other in [c for c in cells if abs(c[0] - row) < 2 > abs(c[1] - column)]:
                reached.append(other)
                cells.remove(other)
        if cells:
            return f"stream {name} is in pieces"
    return ""


def _flow_fault(puzzle: Flow) -> str:
    cells = [*product(range(puzzle.size), repeat=2), *puzzle.bridges]
    if sorted(cell for path in puzzle.paths for cell in path) != sorted(cells):
        off = Counter(cells)
        off.subtract(cell for path in puzzle.paths for cell in path)
        return "row {}, column {} has too few flows or too many".format(
            *max(off, key=lambda c: abs(off[c]))
        )
    for number, path in enumerate(puzzle.paths):
        if len(set(path)) < max(len(path), 2):
            return f"flow {number} meets itself"
        if any(abs(a - c) + abs(b - d) != 1 for (a, b), (c, d) in pairwise(path)):
            return f"flow {number} has a gap"
        for at in (path.index(bridge) for bridge in puzzle.bridges if bridge in path):
            beside = path[at - 1 : at + 2 : 2]
            if len(beside) < 2 or all(a != b for a, b in zip(*beside, strict=True)):
                return f"flow {number} does not run straight over its bridge"
    return ""
