"""Rules for flat tiles that may touch where their edges are equal."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ..model.rules import Rule, Rules

Face = NDArray[Any]  # a tile's pixels or terrains, by [z, y, x], with one layer
Edges = tuple[bytes, bytes, bytes, bytes]  # right, left, bottom and top
SIDE = 24  # of a level, unless another is asked for
PLAIN_WEIGHT = 6  # at most. In a small set, it is half that of all other tiles


def edges_of(face: Face) -> Edges:
    rows = face[0]
    return rows[:, -1].tobytes(), rows[:, 0].tobytes(), rows[-1].tobytes(), rows[0].tobytes()


def edge_rules(faces: Sequence[Face], weights: Sequence[float], plain: Sequence[bool]) -> Rules:
    """`plain` tiles have one terrain all round. They weigh more, so that there is open ground."""
    edges = [edges_of(face) for face in faces]
    sides: defaultdict[tuple[int, bytes], tuple[list[int], list[int]]] = defaultdict(
        lambda: ([], [])
    )
    for index, own in enumerate(edges):
        for direction, edge in enumerate(own):
            sides[direction // 2, edge][direction % 2].append(index)
    allowed = (Rule(axis, tuple(a), tuple(b)) for (axis, _), (a, b) in sides.items() if a and b)
    grounds = {own for own, flat in zip(edges, plain, strict=True) if flat}
    factor = min(PLAIN_WEIGHT, max(1, len(set(edges) - grounds) / 2))
    weights = [own * (factor if flat else 1) for own, flat in zip(weights, plain, strict=True)]
    return Rules(tuple(weights), tuple(allowed), (tuple(range(len(faces))),) * 6)
