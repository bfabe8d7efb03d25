"""Our own level file. It holds its rules, so it can be verified without its source."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..model import limits
from ..model.constraints import KINDS, Constraint
from ..model.errors import InputError
from ..model.grid import Box, Grid
from ..model.problem import VOID, Level, Problem
from .files import json_with_cells, read_json
from .own_files import Reader, reading, require, rules_data, triple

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
        **rules_data(problem.variants, problem.rules),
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
    with reading(data, name, VERSION, "Generate the level again.") as reader:
        edges = reader.edges()
        grid = Grid(triple(reader.get("size")), edges)
        variants, rules = reader.variants(), reader.rules()
        require(len(reader.get("constraints")) <= limits.CONSTRAINTS)
        constraints = tuple(_constraint(reader, item, grid) for item in reader.get("constraints"))
        problem = Problem(grid, variants, rules, constraints, reader.get("seed", int))
        listed = reader.get("cells")
        require(len(listed) == grid.cell_count and set(map(type, listed)) == {int})
        require(min(listed) >= VOID and max(listed) < len(variants))
        cells = np.array(listed, np.int16).reshape(grid.shape)
        return Level(problem, cells, reader.get("recipe", dict), reader.get("y_up", bool))


def _constraint(reader: Reader, entry: Any, grid: Grid) -> Constraint:
    box = Box(triple(entry["low"]), triple(entry["high"]))
    require(entry["kind"] in KINDS and grid.holds(box))
    return Constraint(entry["kind"], box, reader.indexes(entry["tiles"]), str(entry["label"]))
