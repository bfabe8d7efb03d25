"""Walks a level on a graph. A node is a cell's place in the flattened level, and an area of it."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..model.guarantees import OUTSIDE, Way
from ..model.problem import Cells, Level, Problem
from ..play.graph import stops_of
from ..play.paths import Move, Path

Node = tuple[int, int]
Tree = dict[Node, tuple[Node, int] | None]  # how each was entered: from where, and by which side


class Walk:
    def __init__(self, problem: Problem, way: Way, cells: Cells) -> None:
        assert problem.topology
        self.topology, self.way, self.joins = problem.topology, way, set(way.joins)
        self.held: list[int] = cells.ravel().tolist()
        above, roomy = (
            self.held[self.topology.count :] + [OUTSIDE] * self.topology.count,
            set(way.sets[0]),
        )
        self.areas = [
            {n: p.gates for n, p in enumerate(way.passages[held]) if not p.tall or over in roomy}
            for held, over in zip(self.held, above, strict=True)
        ]
        self.rises = sorted({rise for _, _, rise in way.joins}, key=abs)

    def tree(self, start: int) -> Tree:
        """The nearest first."""
        found: Tree = {(start, 0): None} if 0 in self.areas[start] else {}
        for node in (queue := list(found)):
            for after, side in self._steps(node):
                if after not in found:
                    found[after] = node, side
                    queue.append(after)
        return found

    def approaches(self, place: int) -> list[int]:
        """The places from which a visit to this one counts."""
        column = place % self.topology.count
        beside = [place - column + other for other, _, _ in self.topology.beside[column]]
        return [place] if self.areas[place] else beside

    def _steps(self, node: Node) -> Iterator[tuple[Node, int]]:
        (z, column), gates = divmod(node[0], self.topology.count), self.areas[node[0]][node[1]]
        for other, side, their_side in self.topology.beside[column]:
            for rise in self.rises:
                place = (z + rise) * self.topology.count + other
                for area, theirs in (
                    self.areas[place].items() if 0 <= place < len(self.held) else ()
                ):
                    if (gates[side], theirs[their_side], rise) in self.joins:
                        yield (place, area), their_side


def nodes_to(tree: Tree, goal: Node) -> list[Node]:
    found = [goal]
    while entry := tree[found[-1]]:
        found.append(entry[0])
    return found[::-1]


def path_on_graph(level: Level, way: Way) -> Path:
    """Its line is in cell widths, in the level's own space."""
    problem, grid = level.problem, level.problem.grid
    assert problem.reach and problem.topology
    walk, stops = Walk(problem, way, level.cells), stops_of(problem.reach, grid, level.cells)
    tree, goal = walk.tree(stops[0]), (stops[-1], 0)
    nodes = nodes_to(tree, goal) if goal in tree else [(stops[0], 0)]
    cells, line = [grid.cell_at(place) for place, _ in nodes], []
    for place, area in nodes if problem.topology.surface else ():
        assert problem.topology.surface
        z, face = divmod(place, problem.topology.count)
        spot = np.add((*way.spots[walk.held[place]], (0.5, 0.5, 0.5))[area], (0, 0, z))
        line.append(tuple(problem.topology.surface.bend(face, spot[None])[0][0].tolist()))
    moves = tuple(Move(a, b, b, ()) for a, b in pairwise(cells))
    return Path(
        way.name, cells[0], cells[-1] if problem.reach.goal else None, moves, (tuple(line),)
    )
