"""Levels as text: a character for each cell, and a line for each row."""

import json
import re
import string
import unicodedata
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from ..learn.examples.exemplar import Exemplar, check_cells, labelled
from ..model import limits
from ..model.art import Art
from ..model.errors import InputError
from ..model.problem import Level
from ..model.tiles import AIR_NAME
from .files import read_text


def read_lvl(path: Path) -> Exemplar:
    text = unicodedata.normalize("NFC", read_text(path, limits.EXEMPLAR_CELLS * 8))
    lines = enumerate(re.split(r"\r\n|\r|\n", text.rstrip("\r\n\x1a")), 1)
    rows = {number: line for number, line in lines if not line.startswith("META")}
    written = [number for number, row in rows.items() if row.strip()]
    if not written:
        raise InputError(f"{path} has no rows. Write one character for each cell.")
    rows = {number: row for number, row in rows.items() if written[0] <= number <= written[-1]}
    if len({len(row.rstrip()) for row in rows.values()}) == 1:
        rows = {number: row.rstrip() for number, row in rows.items()}
    width = max(map(len, rows.values()))
    check_cells(str(path), (width, len(rows)))
    # Editors take spaces off the ends of lines, and a space is a tile.
    if not any(" " in rows[number] for number in written):
        for number, row in rows.items():
            if len(row) != width:
                raise InputError(
                    f"{path}: line {number} has {len(row)} characters, and others have {width}. "
                    "Make all rows equally long."
                )
    return labelled(
        str(path), np.array([[list(row.ljust(width)) for row in rows.values()]]), "text"
    )


def lvl_bytes(level: Level, art: Art) -> Iterator[bytes]:
    """Tiles that are no characters get some, which a META line lists."""
    if level.size[2] > 1:
        raise InputError("A .lvl holds one layer. Write this level as .vox, .tmx or .json.")
    used = {level.tiles[index]: None for index in np.unique(level.cells[level.cells >= 0])}
    if art.kind == "text":
        letters = {variant: variant.name for variant in used}
    else:
        spare = chain(string.ascii_lowercase + string.digits, map(chr, range(0x4E00, 0x9FFF)))
        letters = {v: " " if v.name == AIR_NAME else next(spare) for v in used}
    table = np.array([*(letters.get(variant, " ") for variant in level.tiles), " "])
    for row in level.cells[0, :: 1 if art.flat else -1]:
        yield ("".join(table[row]) + "\n").encode()
    if art.kind != "text":
        legend = {letter: [v.name, v.turn, v.mirror] for v, letter in letters.items()}
        yield f"META {json.dumps({'type': 'comment', 'value': legend})}\n".encode()
