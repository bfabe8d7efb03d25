"""What may touch what. Variants are named by their index."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

Indexes = tuple[int, ...]


@dataclass(frozen=True)
class Rule:
    """Any of `before` may have any of `after` as its neighbour one step up along `axis`."""

    axis: int
    before: Indexes
    after: Indexes


@dataclass(frozen=True)
class Rules:
    """A pair that no rule allows is forbidden.

    `at_edge` lists, per direction, the variants that may face a hard edge.
    A variant of weight 0 appears only where it is pinned.

    The last four say how a level is best drawn, and forbid nothing. With `sweep`,
    cells are filled row by row: roads then meet at junctions, where taking the most constrained
    cell first makes them swerve along each other. A sweep lays the `roads` before anything else,
    so that no building stands in their way. "No road" is then one choice, which weighs `no_road`.
    `preferred` are stricter rules that look better, and are tried first.
    """

    weights: tuple[float, ...]
    allowed: tuple[Rule, ...]
    at_edge: tuple[Indexes, ...]
    sweep: bool = False
    roads: Indexes = ()
    no_road: float = 0.0
    preferred: tuple[Rule, ...] = ()

    @property
    def count(self) -> int:
        return len(self.weights)


def rules_from_neighbours(axis: int, neighbours: Mapping[int, Indexes]) -> list[Rule]:
    """One rule for each group of variants that have the same neighbours."""
    groups: defaultdict[Indexes, list[int]] = defaultdict(list)
    for variant, after in neighbours.items():
        groups[after].append(variant)
    return [Rule(axis, tuple(before), after) for after, before in groups.items() if after]


def without_pairs(rules: Iterable[Rule], pairs: Iterable[tuple[int, int, int]]) -> tuple[Rule, ...]:
    """The rules with each (axis, before, after) forbidden."""
    banned: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for axis, before, after in pairs:
        banned[axis, before].add(after)
    if not banned:
        return tuple(rules)
    kept = []
    for rule in rules:
        neighbours = {
            before: tuple(i for i in rule.after if i not in banned[rule.axis, before])
            if (rule.axis, before) in banned
            else rule.after
            for before in rule.before
        }
        kept += rules_from_neighbours(rule.axis, neighbours)
    return tuple(kept)
