"""Draws pins, locks and masks on their level, and the cells of a clash."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np

from ....solver.model.errors import InputError
from ....solver.model.grid import Box, Triple
from ....solver.model.marks import Mark
from ...scene.level_data import REVISION_KEY, stored_marks
from ...scene.path_curves import FLAWS_KEY
from ..status import STATUS
from . import pen
from .cell_shapes import CellShapes, Shapes, SurfaceShapes

HEIGHT = 0.17  # of a cell, so that paint lies on the ground
COLOURS = {
    "pin": (1.0, 0.78, 0.2),
    "only": (0.3, 0.9, 0.5),
    "path": (0.3, 0.9, 0.5),
    "ban": (1.0, 0.4, 0.75),
    "weight": (0.7, 0.5, 1.0),
    "lock": (0.3, 0.65, 1.0),
}
STYLES = ((0.2, 0.9, 1.0), (1.0, 0.6, 0.9), (0.8, 1.0, 0.2), (1.0, 0.6, 0.2))
ALARM, CAUSE = (1.0, 0.1, 0.08), (1.0, 0.45, 0.1)
DRAG: list[Triple] = []  # the cells of the stroke that is being made

Shape = tuple[tuple[float, ...], Shapes]
_shapes: dict[tuple[int, object], list[Shape]] = {}


def draw_paint(root: Any, floor: CellShapes, listed: list[tuple[str, Box]]) -> None:
    """`listed` are the pins and regions under Layout."""
    key = (root.session_uid, root.get(REVISION_KEY))
    if key not in _shapes:
        if len(_shapes) > 8:
            _shapes.clear()
        try:
            _shapes[key] = list(_shapes_of(stored_marks(root), floor))
        except InputError:
            _shapes[key] = []
    for colour, shapes in _shapes[key]:
        floor.draw(shapes, colour, 0.2)
    if FLAWS_KEY in root:
        broken = list(map(tuple, np.reshape(root[FLAWS_KEY][:], (-1, 3)).tolist()))
        floor.draw(floor.flat(broken, HEIGHT), CAUSE, 0.35, 1)
    for kind, box in listed:
        corners = pen.rectangle(*box.low[:2], *box.size[:2]) + (0, 0, box.low[2] + HEIGHT)
        lines = pen.borders(corners)
        if isinstance(floor, SurfaceShapes):
            lowest = Box(box.low, (*np.minimum(box.high, floor.grid.size)[:2], box.low[2] + 1))
            lines = floor.flat(list(lowest.cells()), HEIGHT)[1]
        floor.draw((lines[:0], lines), COLOURS[kind], 0)


def _shapes_of(marks: tuple[Mark, ...], floor: CellShapes) -> Iterator[Shape]:
    """Yield a colour and shapes for each kind of mark. A stack shows its lowest cell."""
    cells: defaultdict[str, dict[Triple, None]] = defaultdict(dict)
    for mark in (own for own in marks if own.kind == "style" or own.kind in COLOURS):
        own = set(mark.cells)
        cells[mark.tiles[0] if mark.kind == "style" else mark.kind] |= dict.fromkeys(
            c for c in mark.cells if (c[0], c[1], c[2] - 1) not in own
        )
    styles = dict(zip(sorted(cells.keys() - COLOURS.keys()), cycle(STYLES)))
    for kind, found in cells.items():
        faces, lines = floor.flat(list(found), HEIGHT)
        yield styles.get(kind) or COLOURS[kind], (faces[: 0 if kind in styles else None], lines)


def draw_brush_plane(floor: CellShapes, size: Triple, layer: int) -> None:
    lines = floor.lattice(size, min(layer, size[2] - 1) + HEIGHT)
    pen.lines(pen.transform(lines, floor.matrix), (1, 1, 1, 0.3), 1)


def draw_drag(floor: CellShapes) -> None:
    if DRAG:
        floor.draw(floor.flat(list(dict.fromkeys(DRAG)), HEIGHT), (1, 1, 1), 0.2)


def draw_failure(floor: CellShapes) -> None:
    """The cell that nothing fits, and those of each cause. Or where the search kept failing."""
    failure: Any = STATUS.failure
    causes = [cell for cause in getattr(failure, "causes", ()) for cell in cause.cells]
    worst = getattr(failure, "trouble", ()) or [getattr(failure, "cell", None)]
    for colour, cells in ((CAUSE, set(causes) - set(worst)), (ALARM, set(filter(None, worst)))):
        if cells:
            floor.draw(floor.solid(list(cells)), colour, 0.16, 2.5)
