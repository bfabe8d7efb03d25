"""Our own level file. It holds its rules, so it can be verified without its source."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..model import limits
from ..model.constraints import KINDS, Constraint
from ..model.errors import InputError
from ..model.grid import Box, Grid, Triple
from ..model.problem import VOID, Level, Problem
from ..model.rules import Indexes, Rule, Rules
from ..model.tiles import Variant
from .files import json_with_cells, read_json

FORMAT = "tilewright-level"
VERSION = 1


def level_bytes(level: Level) -> Iterator[bytes]:
    problem = level.problem
    head = {
        "format": FORMAT,
        "version": VERSION,
        "size": level.size,
        "seed": problem.seed,
        "edges": problem.grid.edges,
        "y_up": level.y_up,
        "recipe": level.recipe,
        "tiles": [asdict(variant) for variant in problem.variants],
        "weights": problem.rules.weights,
        "rules": [[rule.axis, rule.before, rule.after] for rule in problem.rules.allowed],
        "at_edge": problem.rules.at_edge,
        "constraints": [
            {
                "kind": c.kind,
                "low": c.box.low,
                "high": c.box.high,
                "tiles": c.variants,
                "label": c.label,
            }
            for c in problem.constraints
        ],
    }
    return json_with_cells(head, "cells", level.cells)


def read_level(path: Path) -> Level:
    return level_from_data(read_json(path, limits.LEVEL_FILE_BYTES), str(path))


def level_from_text(text: str, name: str) -> Level:
    return level_from_data(json.loads(text), name)


def level_from_data(data: Any, name: str) -> Level:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(
            f"{name} is not a Tilewright level. Give a file that `generate -o level.json` wrote."
        )
    version = data.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"{name} is of version {version}, from a newer Tilewright. Upgrade it.")
    reader = _Reader(data)
    try:
        return reader.level()
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(
            f'{name} is damaged: its "{reader.key}" is missing or wrong. Generate the level again.'
        ) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError


def _typed(value: Any, kind: Any) -> Any:
    _require(isinstance(value, kind))
    return value


def _triple(values: Any) -> Triple:
    x, y, z = (_typed(value, int) for value in values)
    return x, y, z


class _Reader:
    """Remembers the key that it is reading, for the message if that fails."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data, self.key, self.count = data, "", 0

    def get(self, key: str, kind: Any = list) -> Any:
        self.key = key
        return _typed(self.data[key], kind)

    def indexes(self, values: Any) -> Indexes:
        _require(all(type(value) is int and 0 <= value < self.count for value in values))
        return tuple(values)

    def level(self) -> Level:
        _require(self.get("version", int) >= 1)
        x, y, z = self.get("edges")
        _require({x, y, z} <= {"hard", "free", "wrap"})
        grid = Grid(_triple(self.get("size")), (x, y, z))
        variants = tuple(
            Variant(_typed(tile["name"], str), _typed(tile["turn"], int), bool(tile["mirror"]))
            for tile in self.get("tiles")
        )
        self.count = len(variants)
        _require(1 <= self.count <= limits.VARIANTS)
        rules = self.rules()
        _require(len(self.get("constraints")) <= limits.CONSTRAINTS)
        constraints = tuple(self.constraint(entry, grid) for entry in self.get("constraints"))
        problem = Problem(grid, variants, rules, constraints, self.get("seed", int))
        listed = self.get("cells")
        _require(len(listed) == grid.cell_count and set(map(type, listed)) == {int})
        _require(min(listed) >= VOID and max(listed) < self.count)
        cells = np.array(listed, np.int16).reshape(grid.shape)
        return Level(problem, cells, self.get("recipe", dict), self.get("y_up", bool))

    def rules(self) -> Rules:
        weights = tuple(float(_typed(weight, int | float)) for weight in self.get("weights"))
        _require(len(weights) == self.count and all(0 <= weight < math.inf for weight in weights))
        allowed = tuple(
            Rule((0, 1, 2).index(axis), self.indexes(before), self.indexes(after))
            for axis, before, after in self.get("rules")
        )
        at_edge = tuple(self.indexes(side) for side in self.get("at_edge"))
        _require(len(at_edge) == 6)
        return Rules(weights, allowed, at_edge)

    def constraint(self, entry: Any, grid: Grid) -> Constraint:
        box = Box(_triple(entry["low"]), _triple(entry["high"]))
        _require(entry["kind"] in KINDS and grid.holds(box))
        return Constraint(entry["kind"], box, self.indexes(entry["tiles"]), str(entry["label"]))
