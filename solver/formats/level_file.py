"""Our own level file. It holds its rules, so it can be verified without its source."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..files.reading import read_json
from ..files.writing import json_with_cells
from ..model import limits
from ..model.constraints import KINDS, Constraint
from ..model.errors import InputError
from ..model.grid import Grid
from ..model.marks import MOST_FACTOR, NEWER, Mark
from ..model.problem import VOID, Level, Problem
from .checked_json import Reader, box_in, reading, require, rules_data, triple
from .play_data import play_data, with_play
from .scenery_data import read_scenery, scenery_data
from .topology_data import read_topology, topology_data

FORMAT = "tilewright-level"
# 2 added paint, counts and paths, 3 the scenery of a pack, 4 level rules and a walker's floors,
# and 5 the marks of built blocks and of props.
VERSION = 5


def level_bytes(level: Level) -> Iterator[bytes]:
    problem, rules = level.problem, level.problem.rules
    ways = problem.reach.ways if problem.reach else ()
    version = 4 if problem.level_rules or any(way.walker for way in ways) else 3
    version = VERSION if any(mark.kind in NEWER for mark in problem.marks) else version
    head = {
        "format": FORMAT,
        "version": version,  # the lowest that will do, which older releases read too
        "size": level.size,
        "seed": problem.seed,
        "edges": problem.grid.edges,
        "y_up": level.y_up,
        "recipe": level.recipe,
        **rules_data(problem.variants, problem.rules),
        "sweep": rules.sweep,
        "roads": rules.roads,
        "no_road": rules.no_road,
        "preferred": [[rule.axis, rule.before, rule.after] for rule in rules.preferred],
        "tags": problem.tags,
        "marks": [mark.data() for mark in problem.marks],
        "constraints": [_constraint_data(constraint) for constraint in problem.constraints],
        **play_data(problem),
        **({"topology": topology_data(problem.topology)} if problem.topology else {}),
        **({"scenery": scenery_data(level)} if level.scenery else {}),
    }
    return json_with_cells(head, "cells", level.cells)


def _constraint_data(c: Constraint) -> dict[str, Any]:
    data = {"kind": c.kind, "low": c.box.low, "high": c.box.high, "tiles": c.variants}
    extra = {"cells": c.cells, "factor": c.kind == "weight" and c.factor, "painted": c.painted}
    return {**data, "label": c.label, **{key: value for key, value in extra.items() if value}}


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
        if "topology" in data:
            problem = replace(problem, topology=read_topology(reader, grid))
        if data["version"] >= 2:
            problem = with_play(reader, _with_paint(reader, problem))
        listed = reader.get("cells")
        require(len(listed) == grid.cell_count and set(map(type, listed)) == {int})
        require(min(listed) >= VOID and max(listed) < len(variants))
        cells = np.array(listed, np.int16).reshape(grid.shape)
        scenery = read_scenery(reader, problem, listed) if "scenery" in data else None
        recipe, y_up = reader.get("recipe", dict), reader.get("y_up", bool)
        return Level(problem, cells, recipe, y_up, scenery=scenery)


def _constraint(reader: Reader, entry: Any, grid: Grid) -> Constraint:
    box = box_in(entry, grid)
    require(entry["kind"] in KINDS)
    cells, factor = tuple(map(triple, entry.get("cells", ()))), float(entry.get("factor", 1))
    require(0 <= factor <= MOST_FACTOR and not any(map(box.distance, cells)))
    variants, painted = reader.indexes(entry["tiles"]), bool(entry.get("painted"))
    return Constraint(entry["kind"], box, variants, str(entry["label"]), cells, factor, painted)


def _with_paint(reader: Reader, problem: Problem) -> Problem:
    """Add the marks, tags and drawing preferences that files have from version 2."""
    no_road = float(reader.get("no_road", int | float))
    require(0 <= no_road <= 1e9 * max(problem.rules.weights))
    rules = replace(
        problem.rules,
        sweep=reader.get("sweep", bool),
        roads=reader.indexes(reader.get("roads")),
        no_road=no_road,
        preferred=reader.allowed("preferred"),
    )
    tags = {tag: reader.indexes(listed) for tag, listed in reader.get("tags", dict).items()}
    marks = tuple(map(Mark.from_data, reader.get("marks")))
    return replace(problem, rules=rules, tags=tags, marks=marks)
