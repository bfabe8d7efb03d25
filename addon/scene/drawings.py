"""Pairs a level with the looks of its source."""

import numpy as np

from ...solver.formats.poms_rules import RuleFile
from ...solver.learn.cell import CellFit
from ...solver.learn.kit_rules import AIR_NAME
from ...solver.model.errors import InputError, listing
from ...solver.model.problem import VOID, Level
from .parts import Look
from .prototypes import Drawing
from .rule_looks import rule_looks


def kit_drawing(looks: dict[str, Look], level: Level) -> Drawing:
    gone = [f"'{n}'" for n in level.tile_counts() if n not in looks and not n.endswith(AIR_NAME)]
    if gone:
        raise InputError(f"The kit no longer has {listing(gone)}. Generate the level again.")
    found = {i: looks[tile.name] for i, tile in enumerate(level.tiles) if tile.name in looks}
    return Drawing(found, CellFit(**level.recipe["cell"]))


def rule_drawing(rules: RuleFile, level: Level) -> Drawing:
    if rules.variants != level.tiles:
        raise InputError(f"The tiles of {rules.path} have changed. Generate the level again.")
    used = np.unique(level.cells[level.cells != VOID]).tolist()
    return Drawing(*rule_looks(rules, used), rows_down=True)
