"""Movement templates. X runs to the right, Y down the rows, and Z up the layers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..model import limits
from ..model.errors import InputError, suggestion
from ..model.grid import Triple
from ..model.offsets import offsets_of, own_data

WALKER = "walker"
SIDE_VIEWS = ("platform", "supercat", "supercat-new")
_BELOW, _FLOOR = [[0, 1]], [[0, 0, -1]]
_FALLING = [
    {"to": [0, 1]},
    {"to": [1, 1], "open": _BELOW},
    {"to": [1, 0], "closed": _BELOW},
]
_WALL_RUNS = [
    {
        "to": [0, -height],
        "open": [[0, -n] for n in range(1, height)],
        "closed": _BELOW + [[1, -n] for n in range(height + 1)],
    }
    for height in range(1, 8)
]
_LEAP = [[1, 0], [1, -1], [2, -1], [2, -2], [3, -2]]
_WALL_JUMP = {"open": _BELOW, "closed": [[-1, -1], [-1, 0], [-1, 1]]}
_WALL_ARC, _LEDGE_ARC = [*_LEAP, [3, -3], [4, -3]], [*_LEAP, [4, -2], [5, -2]]

BUNDLED: dict[str, dict[str, Any]] = {
    "maze": {"turn": True, "moves": [{"to": [1, 0]}]},
    "tomb": {
        "turn": True,
        "moves": [
            {"to": [k, 0], "open": [[n, 0] for n in range(1, k)], "closed": [[k + 1, 0]]}
            for k in (1, 2, 4, 6, 10)
        ],
    },
    "platform": {
        "mirror": True,
        "moves": [
            *_FALLING,
            {"arc": [[0, -1], [0, -2], [0, -3], [0, -4], [1, -4]], "closed": _BELOW},
            {
                "arc": [[0, -1], [1, -1], [1, -2], [2, -2], [2, -3], [3, -3], [3, -4], [4, -4]],
                "closed": _BELOW,
            },
        ],
    },
    "supercat": {
        "mirror": True,
        "moves": [
            *_FALLING,
            *_WALL_RUNS,
            {"arc": _WALL_ARC, **_WALL_JUMP},
            {"arc": _LEDGE_ARC, "open": [[1, 1]], "closed": _BELOW},
        ],
    },
    "supercat-new": {
        "mirror": True,
        "moves": [
            *_FALLING,
            *_WALL_RUNS,
            {**_WALL_JUMP, "arc": _WALL_ARC[1:], "open": [*_BELOW, [1, 0]]},
            {"arc": _LEDGE_ARC[1:], "open": [[1, 1], [0, -1], [1, 0]], "closed": _BELOW},
        ],
    },
    # For tiles that fill their cells. Tiles with meshes are walked by their shape instead.
    WALKER: {
        "turn": True,
        "moves": [
            {"to": [1, 0, 0], "closed": [*_FLOOR, [1, 0, -1]], "clear": [[0, 0, 1], [1, 0, 1]]},
            {
                "to": [1, 0, 1],
                "closed": [*_FLOOR, [1, 0, 0]],
                "open": [[0, 0, 1]],
                "clear": [[0, 0, 2], [1, 0, 2]],
            },
            {
                "to": [1, 0, -1],
                "closed": [*_FLOOR, [1, 0, -2]],
                "open": [[1, 0, 0]],
                "clear": [[0, 0, 1], [1, 0, 1]],
            },
            {"to": [0, 0, 1], "tags": {"stairs": [[0, 0, 0]]}},
            {"to": [0, 0, -1], "tags": {"stairs": [[0, 0, -1]]}},
            {"to": [1, 0, 0], "closed": [[1, 0, -1]], "tags": {"stairs": [[0, 0, -1]]}},
            {"to": [1, 0, 0], "closed": _FLOOR, "tags": {"stairs": [[1, 0, -1]]}},
        ],
    },
}


@dataclass(frozen=True)
class Motion:
    """Each of `needs` is an offset, and "open", "closed", "clear" or "tag:NAME"."""

    to: Triple
    needs: frozenset[tuple[Triple, str]]
    via: tuple[Triple, ...]


def name_of(spec: str) -> str:
    own = own_data(spec)
    return str(own.get("name", "the template")) if own else spec.strip().lower()


def motions_of(spec: str) -> list[Motion]:
    name = name_of(spec)
    data = own_data(spec) or BUNDLED.get(name)
    if not data:
        raise InputError(f"There is no movement template '{name}'. {suggestion(name, BUNDLED)}")
    found: dict[tuple[object, ...], Motion] = {}
    try:
        signs = (1, -1) if data.get("mirror") else (1,)
        turns = range(4 if data.get("turn") else 1)
        for motion in (motion for move in data["moves"] for motion in _motions(move)):
            for copy in (_moved(motion, sign, turn) for sign in signs for turn in turns):
                found.setdefault((copy.to, copy.needs), copy)
            if sum(len(item.needs) for item in found.values()) > limits.TEMPLATE_CELLS:
                raise ValueError
        if not found:
            raise ValueError
    except (KeyError, TypeError, ValueError, AttributeError):
        name = spec if spec.lower().endswith(".json") else name
        raise InputError(
            f'{name} is no movement template. It needs "moves", each with a "to" or an "arc" of '
            f"offsets [x, y], up to {limits.TEMPLATE_REACH} cells away and "
            f"{limits.TEMPLATE_CELLS:,} in all."
        ) from None
    return list(found.values())


def _motions(move: Any) -> Iterator[Motion]:
    """An arc gives a move to each of its points, for which the earlier ones must be open."""
    points = offsets_of(move["arc"] if "arc" in move else [move["to"]])
    kinds = {kind: move.get(kind, []) for kind in ("open", "closed", "clear")}
    kinds |= {f"tag:{tag}": listed for tag, listed in move.get("tags", {}).items()}
    needs = {(at, kind) for kind, listed in kinds.items() for at in offsets_of(listed)}
    if (0, 0, 0) in points:
        raise ValueError
    for count, point in enumerate(points):
        via = points[:count] if "arc" in move else offsets_of(kinds["open"])
        yield Motion(point, frozenset(needs | {(at, "open") for at in (*via, point)}), via)


def _moved(motion: Motion, sign: int, turns: int) -> Motion:
    def moved(offset: Triple) -> Triple:
        x, y = sign * offset[0], offset[1]
        for _ in range(turns):
            x, y = -y, x
        return x, y, offset[2]

    needs = frozenset((moved(at), kind) for at, kind in motion.needs)
    return Motion(moved(motion.to), needs, tuple(map(moved, motion.via)))
