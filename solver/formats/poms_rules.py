"""Reads the rule files of the POMS reference program."""

import json
from array import array
from bisect import bisect_left
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files.inputs import record_inputs
from ..model import limits
from ..model.art import Art, Tile
from ..model.constraints import Constraint
from ..model.errors import InputError
from ..model.grid import Box, Grid, Triple
from ..model.problem import Problem
from ..model.rules import Indexes, Rules, rules_from_neighbours
from ..model.settings import Settings
from ..model.tiles import Variant
from .images import ImageReader

SIDES = ("x+", "x-", "y+", "y-", "z+", "z-")
DEFAULT_SIZE = (32, 32, 32)
_SPELLINGS = {
    "ban": ("remove", "rem", "del", "delete", "d", "-"),
    "force": ("force", "fix", "f", "!"),
    "add": ("add", "a", "+"),
    "freeze": ("pin", "p", "="),
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words}


@dataclass(frozen=True)
class _RangeConstraint:
    """A constraint whose ranges are slices in the level's axes, until the size is known."""

    kind: str
    variants: Indexes
    slices: tuple[slice, ...]
    label: str


@dataclass(frozen=True, eq=False)
class RuleFile:
    """A rule file in the level's axes: with `y_up`, the file's y and z have changed places.

    `looks` keeps the entries that say how tiles are drawn.
    """

    path: Path
    variants: tuple[Variant, ...]
    rules: Rules
    ranged: tuple[_RangeConstraint, ...]
    size: Triple
    y_up: bool
    looks: dict[str, Any]

    def beside(self, name: object) -> Path | None:
        """Find a named file, trying each tail of its path, since the author's folder is unknown."""
        if not isinstance(name, str) or "\0" in name or len(name) > 250:
            return None
        parts = PureWindowsPath(name).parts
        folders = (self.path.parent, self.path.absolute().parent.parent)
        tails = (folder.joinpath(*parts[skip:]) for folder in folders for skip in range(len(parts)))
        found = next((path for path in tails if path.is_file()), None)
        record_inputs([found or self.path.parent.joinpath(*parts[-1:])])
        return found

    def named_files(self) -> list[Path]:
        """The paths of its sprite sheet and its meshes."""
        sheet, meshes = self.looks.get("tileset"), self.looks.get("objMap")
        names = [sheet.get("image")] if isinstance(sheet, dict) else []
        names += meshes if isinstance(meshes, list) else []
        return list(filter(None, map(self.beside, dict.fromkeys(map(str, names)))))

    def art(self, read_image: ImageReader) -> Art:
        """Cut the sprite sheet, which starts at tile 1. Without one, tiles are plain colours."""
        outside, *names = (variant.name for variant in self.variants)
        if self.y_up:
            return Art("labels", {outside: Tile(np.zeros((1, 1, 1, 4), np.uint8))})
        entry = self.looks.get("tileset")
        if not isinstance(entry, dict) or not (path := self.beside(entry.get("image"))):
            return Art("pixels")
        sheet = read_image(path)
        width, height = (_whole(entry.get(key)) or 0 for key in ("tilewidth", "tileheight"))
        if not (0 < width <= sheet.shape[2] and 0 < height <= sheet.shape[1]):
            return Art("pixels")
        places = np.ndindex(sheet.shape[1] // height, sheet.shape[2] // width)
        sprites = (sheet[:, y * height :, x * width :][:, :height, :width] for y, x in places)
        tiles = {name: Tile(sprite) for name, sprite in zip(names, sprites, strict=False)}
        return Art("sprites", {**tiles, outside: Tile(np.zeros((1, height, width, 4), np.uint8))})

    def problem(self, settings: Settings) -> Problem:
        size = settings.size_or(self.size)
        if not self.y_up and size[2] > 1:
            raise InputError(f"{self.path} has flat rules. Use a height of 1, as in 32x32.")
        sides = "hard" if settings.edges == "auto" else settings.edges
        # A file that treats some layers apart has a ground, which stays at the bottom.
        layered = any(item.slices[2] != slice(None) for item in self.ranged)
        vertical = "free" if not self.y_up else "hard" if layered else sides
        constraints = []
        for item in self.ranged:
            x, y, z = (range(side)[part] for side, part in zip(size, item.slices, strict=True))
            box = Box((x.start, y.start, z.start), (x.stop, y.stop, z.stop))
            if not box.is_empty:
                constraints.append(Constraint(item.kind, box, item.variants, item.label))
        grid = Grid(size, (sides, sides, vertical))
        return Problem(grid, self.variants, self.rules, tuple(constraints), settings.seed)


def rule_file_from_data(data: Any, path: Path) -> RuleFile:
    if isinstance(data, dict) and ("cells" in data or "patch" in data) and "rule" not in data:
        raise InputError(f"{path} is a level, not a rule file. Give the source that made it.")
    if not isinstance(data, dict) or not all(
        isinstance(data.get(k), list) for k in ("name", "rule")
    ):
        raise InputError(
            f'{path} is not a POMS rule file. It needs a list "name" and a list "rule".'
        )
    return _RuleFileReader(path, data).rule_file()


def _whole(value: Any) -> int | None:
    """JSON has one kind of number, so 3.0 is 3."""
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return None


class _RuleFileReader:
    def __init__(self, path: Path, data: dict[str, Any]) -> None:
        self.path, self.data = path, data
        self.count = len(data["name"])

    def rule_file(self) -> RuleFile:
        if not 1 <= self.count <= limits.VARIANTS:
            raise InputError(
                f"{self.path} names {self.count:,} tiles. It must name 1 to {limits.VARIANTS:,}."
            )
        after, outside, size = self._neighbours(), self._outside(), self._size()
        has_depth = any(
            tile not in outside[4:] and not set(others) <= set(outside[4:])
            for tile, others in after[2].items()
        )
        y_up = has_depth and (size is None or size[2] > 1)
        axes = (0, 2, 1) if y_up else (0, 1, 2)
        allowed, at_edge = [], []
        for axis, own in enumerate(axes):
            neighbours = after[own]
            allowed += rules_from_neighbours(axis, neighbours)
            at_edge.append(tuple(t for t in neighbours if outside[2 * own] in neighbours[t]))
            at_edge.append(neighbours.get(outside[2 * own + 1], ()))
        x, y, z = ((size or DEFAULT_SIZE)[own] for own in axes)
        return RuleFile(
            self.path,
            self._variants(),
            Rules(self._weights(), tuple(allowed), tuple(at_edge)),
            self._constraints(axes),
            (x, y, z if y_up else 1),
            y_up,
            {key: self.data[key] for key in ("tileset", "objMap") if key in self.data},
        )

    def _fault(self, where: str, value: Any, remedy: str) -> InputError:
        shown = json.dumps(value, ensure_ascii=False)
        shown = shown if len(shown) <= 80 else shown[:77] + "..."
        return InputError(f"{self.path}: {where} is {shown}. It must be {remedy}.")

    def _list(self, key: str) -> list[Any]:
        value = self.data.get(key)
        if not isinstance(value, list | None):
            raise self._fault(f'"{key}"', value, "a list")
        return value or []

    def _variants(self) -> tuple[Variant, ...]:
        for number, name in enumerate(self.data["name"]):
            if not isinstance(name, str | int | float):
                raise self._fault(f"name {number}", name, "text")
        # A lone half of a surrogate pair is legal in JSON, but cannot be printed or stored.
        names = (str(name).encode(errors="replace").decode() for name in self.data["name"])
        unique: dict[str, None] = {}
        for number, name in enumerate(names):
            while name in unique:
                name += f"#{number}"
            unique[name] = None
        return tuple(map(Variant, unique))

    def _weights(self) -> tuple[float, ...]:
        weights = [1.0] * self.count
        for number, weight in enumerate(self._list("weight")[: self.count]):
            if weight is not None:
                if not isinstance(weight, int | float) or not 0 <= weight <= 1e300:
                    raise self._fault(f"weight {number}", weight, "0 or more, or null")
                weights[number] = float(weight)
        return tuple(weights)

    def _neighbours(self) -> list[dict[int, Indexes]]:
        """For each axis, what may follow each tile. A row holds both ways, and a ban wins."""
        rows, count = self.data["rule"], self.count
        if (table := self._table(rows)) is None:
            number = bisect_left(
                range(len(rows)), True, key=lambda n: self._table(rows[: n + 1]) is None
            )
            remedy = (
                f"[tile, neighbour, direction, allowed], with tiles from 0 to {count - 1} "
                "and a direction from 0 to 5"
            )
            raise self._fault(f"rule {number}", rows[number], remedy)
        tile, other, direction = table[:, :3].T.astype(np.int64)
        pairs = np.where(direction % 2, other * count + tile, tile * count + other)
        allowed = (table[:, 3] > 0) & np.isfinite(table[:, 3])
        after: list[dict[int, Indexes]] = []
        for axis in range(3):
            along = direction // 2 == axis
            kept = np.setdiff1d(pairs[along & allowed], pairs[along & ~allowed])
            tiles, others = np.divmod(kept, count)
            spans = pairwise(np.searchsorted(tiles, range(count + 1)).tolist())
            listed = tuple(others.tolist())
            after.append({t: listed[low:high] for t, (low, high) in enumerate(spans) if low < high})
        return after

    def _table(self, rows: list[Any]) -> NDArray[np.float64] | None:
        """The rows of "rule" in four columns, or None if one of them is malformed."""
        try:
            if set(map(len, rows)) - {4}:
                rows = [(*row, 1) if len(row) == 3 else row for row in rows]
                if set(map(len, rows)) - {4}:
                    return None
            table = np.asarray(array("d", list(chain.from_iterable(rows)))).reshape(-1, 4)
        except (TypeError, OverflowError):
            return None
        named = table[:, :3]
        fits = (named >= 0) & (named < (self.count, self.count, 6)) & (named == named.round())
        return table if fits.all() else None

    def _outside(self) -> list[int]:
        conditions = self.data.get("boundaryCondition") or {}
        if not isinstance(conditions, dict):
            raise self._fault('"boundaryCondition"', conditions, "an object with an entry per side")
        outside = []
        for side in SIDES:
            entry = conditions.get(side, {})
            tile = _whole(entry.get("value", 0)) if isinstance(entry, dict) else None
            if tile is None or not 0 <= tile < self.count or entry.get("type", "tile") != "tile":
                remedy = f'{{"type": "tile", "value": N}}, with N from 0 to {self.count - 1}'
                raise self._fault(f"the boundary condition {side}", entry, remedy)
            outside.append(tile)
        return outside

    def _size(self) -> list[int] | None:
        for key in ("quiltSize", "size"):
            if given := self._list(key):
                size = [_whole(side) or 0 for side in given]
                if len(size) not in (2, 3) or min(size) < 1:
                    raise self._fault(f'"{key}"', given, "three whole numbers of 1 or more")
                return [*size, 1][:3]
        return None

    def _constraints(self, axes: Triple) -> tuple[_RangeConstraint, ...]:
        entries = self._list("constraint")
        if len(entries) > limits.CONSTRAINTS:
            raise InputError(f"{self.path} has over {limits.CONSTRAINTS:,} constraints. Use fewer.")
        ranged = []
        everything = tuple(range(self.count))
        for number, entry in enumerate(entries):
            where = f"constraint {number}"
            if not isinstance(entry, dict) or not isinstance(entry.get("range"), dict):
                raise self._fault(where, entry, 'an object with a "type" and a "range"')
            word = str(entry.get("type")).strip()
            if word.startswith("start") or word in ("A", "D", "F"):
                continue  # the reference may undo these while it solves, so they bind no level
            kind = _KINDS.get(word.lower().removeprefix("quilt"))
            if kind is None:
                remedy = "remove, force, add or pin, or one of these after quilt"
                raise self._fault(f"the type of {where}", entry.get("type"), remedy)
            tiles, *cells = (self._slice(where, entry["range"], key) for key in ("tile", *"xyz"))
            variants = () if kind == "freeze" else everything[tiles]
            label = f"{where} ({word}) of {self.path.name}"
            slices = tuple(cells[own] for own in axes)
            ranged.append(_RangeConstraint(kind, variants, slices, label))
        return tuple(ranged)

    def _slice(self, where: str, ranges: dict[str, Any], key: str) -> slice:
        given = ranges.get(key, [])
        ends = [_whole(end) for end in given] if isinstance(given, list) else [None]
        if len(ends) > 2 or None in ends:
            raise self._fault(f"the {key} range of {where}", given, "[], [start] or [start, end]")
        start, stop = [*ends, None, None][:2]
        return slice(start or None, stop)
