"""Plans the route that joins a place to those already reached, with the fewest changes."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from ..model.grid import Triple
from ..model.guarantees import OUTSIDE, WALL
from ..search.random import Random
from ..search.tables import domain_of
from .graph import Graph

Needs = dict[int, int]  # by place, the variants that it may hold, as bits
Hop = tuple[int, int]  # the place where a step begins, and its number
CHANGE, JITTER = 16, 8  # the cost of a cell that must change, where a step costs 1
LOOK_BACK = 3


class Router:
    """`domains` has the variants that each place may hold. `failures` makes a hop dearer."""

    def __init__(self, graph: Graph, domains: Sequence[int], random: Random) -> None:
        self.graph, self.domains, self.random = graph, domains, random
        self.failures: defaultdict[Hop, int] = defaultdict(int)
        self._into = defaultdict(list)
        for number, step in enumerate(graph.way.steps):
            self._into[step.target].append((number, step))

    def route(
        self,
        held: Sequence[int],
        targets: Sequence[int],
        reached: Collection[int],
        shut: Collection[int],
        fixed: Mapping[int, int],
    ) -> list[tuple[Hop, Needs]] | None:
        """From a reached node to one of the targets. `fixed` narrows some domains."""
        areas, doors, salt = self.graph.areas, domain_of(shut), self.random.next() | 1
        sets = [
            domain_of(i for i in members if i >= 0) & ~doors | doors * (WALL in members)
            for members in self.graph.way.sets
        ]
        outside = [OUTSIDE in members for members in self.graph.way.sets]
        queue, costs = [(0, node) for node in sorted(targets)], dict.fromkeys(targets, 0)
        onward: dict[int, tuple[int, Hop, Needs]] = {}
        while queue:
            cost, node = heapq.heappop(queue)
            if node in reached:
                found = []
                while node in onward:
                    node, hop, needs = onward[node]
                    found.append((hop, needs))
                return found
            if cost > costs[node]:
                continue
            ahead, later = dict(fixed), node
            for _ in range(LOOK_BACK):
                later, _, needs = onward.get(later, (-1, None, {}))
                for place, wanted in needs.items():
                    ahead[place] = ahead.get(place, -1) & wanted
            x, y, z = self.graph.grid.cell_at(node // areas)
            for number, step in self._into[node % areas]:
                source = (x - step.to[0], y - step.to[1], z - step.to[2])
                first = self._place(source, (0, 0, 0))
                if first < 0 or costs.get(first * areas + step.source, cost + 2) <= cost + 1:
                    continue
                needs, total = {}, cost + 1 + self.failures.get((first, number), 0)
                for offset, members in step.needs:
                    place = self._place(source, offset)
                    wanted = sets[members] & needs.get(place, -1)
                    if place < 0 and outside[members]:
                        continue
                    if place < 0 or not wanted & self.domains[place] & ahead.get(place, -1):
                        break
                    needs[place] = wanted
                    if not wanted >> held[place] & 1:
                        total += CHANGE + (place * salt >> 20) % JITTER
                else:
                    if total < costs.get(before := first * areas + step.source, total + 1):
                        costs[before], onward[before] = total, (node, (first, number), needs)
                        heapq.heappush(queue, (total, before))
        return None

    def _place(self, cell: Triple, offset: Triple) -> int:
        (width, depth, height), wraps = self.graph.grid.size, self.graph.way.wraps
        x, y, z = cell[0] + offset[0], cell[1] + offset[1], cell[2] + offset[2]
        x, y = x % width if wraps[0] else x, y % depth if wraps[1] else y
        inside = 0 <= x < width and 0 <= y < depth and 0 <= z < height
        return (z * depth + y) * width + x if inside else -1
