"""What a click would do, shown under the pointer before the click.

Moving the pointer solves nothing. Once it rests, the stroke is tried and taken back. That shows
each tile as it will be turned, or why the stroke would be refused.
"""

import textwrap
import time
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ....solver.model.errors import TilewrightError, listing
from ....solver.model.grid import Triple
from ....solver.model.mark_constraints import variants_of
from ....solver.model.marks import Mark
from ..generate.run import WORKER
from ..overlay import pen
from ..overlay.cell_shapes import shapes_of
from ..overlay.marks import ALARM, DRAG
from ..status import redraw
from .brush import brush_of
from .level_painter import LevelPainter
from .pointing import Aim, aim_at
from .session import SESSION, current_level

REST = 0.15  # seconds for which the pointer stays in one place, before the stroke is tried
PATIENCE = 0.08  # seconds, after which a trial is given up and the plain ghost stays
TRIED = ("pin", "build")  # the kinds of mark that have a ghost
MOST_CELLS = 64
TINT = (0.9, 0.9, 0.9, 0.85)


@dataclass
class Ghost:
    """`tiles` has the variant that each cell would get. `triangles` are in the level's space."""

    key: object = None
    mark: Mark | None = None
    tiles: dict[Triple, int] = field(default_factory=dict)
    triangles: Any = None
    colours: Any = None
    reason: str = ""
    due: float = 0.0  # when the stroke is to be tried, or 0 if it is not

    def follow(self, context: Any, root: Any, painter: LevelPainter, aim: Aim) -> None:
        """Show what is known without solving, and plan a trial."""
        brush = brush_of(context)
        key = (painter.state, aim.cell, aim.beside, aim.on_top, brush.choices())
        if key == self.key:
            return
        vars(self).update(vars(Ghost(key)))
        try:
            self.mark = mark = brush.mark(aim.path(brush), painter.editor, on_top=aim.on_top)
            if mark.kind == "pin":
                own = variants_of(painter.editor.problem, mark)
                self._show(root, painter, {mark.cells[0]: own[0]})
        except TilewrightError as error:
            self.reason = str(error)
        if self.mark and self.mark.kind in TRIED and not self.reason:
            self.due = time.monotonic() + REST
            if not bpy.app.timers.is_registered(_try_when_due):
                bpy.app.timers.register(_try_when_due, first_interval=REST)

    def try_stroke(self, root: Any, painter: LevelPainter) -> None:
        mark, self.due = self.mark, 0
        assert mark
        try:
            tiles = painter.rehearse(root, mark, PATIENCE)
        except TilewrightError as error:
            others = [own.label for own in getattr(error, "causes", ()) if own.label != mark.label]
            self.reason = f"This clashes with {listing(others, 3)}." if others else str(error)
            return
        if tiles is not None:
            builder, shown = painter.editor.builder, [mark.cells[-1]]
            if mark.kind == "build":  # with the roofs and the blocks that come with it
                heights = builder.blocks.heights
                shown += (c for c in tiles if c[2] or heights[tiles[c]] > builder.height(c))
            self._show(root, painter, {cell: tiles[cell] for cell in shown[:MOST_CELLS]})

    def draw(self, context: Any, root: Any, place: tuple[int, int]) -> None:
        """Draw in the window's pixels, with the reason for a refusal beside `place`."""
        corner = (context.region.x, context.region.y, 0)
        if self.triangles is not None and len(self.triangles):
            points = pen.transform(self.triangles.reshape(-1, 3), np.array(root.matrix_world))
            flat = (pen.on_screen(context, points) + corner).reshape(-1, 3, 3)
            depths = pen.transform(points, np.array(context.region_data.view_matrix))[:, 2]
            # There is no depth buffer here. By its furthest corner, a wall precedes its windows.
            order = np.argsort(depths.reshape(-1, 3).min(axis=1))
            colours = self.colours[order].copy()
            if self.reason:
                colours[:, :3] = (colours[:, :3] + ALARM) / 2
            colours *= TINT
            pen.faces(flat[order].reshape(-1, 3), np.repeat(colours, 3, axis=0))
        if self.reason:
            scale = context.preferences.system.ui_scale
            x, y = place[0] + 24 * scale, place[1] - 16 * scale
            pen.note(textwrap.wrap(self.reason, 44), x, y, 12 * scale)

    def clear(self) -> None:
        vars(self).update(vars(Ghost()))
        if bpy.app.timers.is_registered(_try_when_due):
            bpy.app.timers.unregister(_try_when_due)

    def _show(self, root: Any, painter: LevelPainter, tiles: dict[Triple, int]) -> None:
        meshes = SESSION.meshes_of(root)
        mesh = meshes.assemble(painter.pieces(root, tiles))
        self.tiles, self.triangles, self.colours = tiles, mesh.points, meshes.colours(mesh)


GHOST = Ghost()


def draw_cursor(context: Any, xy: tuple[int, int]) -> None:
    """Draw the ghost, and the outline of the cells under the brush."""
    root, brush, region = current_level(context), brush_of(context), context.region
    if DRAG or not ((painter := SESSION.ready(root)) and (floor := shapes_of(root))):
        return
    if not (aim := aim_at(context, root, painter.editor, (xy[0] - region.x, xy[1] - region.y))):
        GHOST.clear()
        return
    GHOST.follow(context, root, painter, aim)
    GHOST.draw(context, root, xy)
    if brush.mode == "build":
        cell = GHOST.mark.cells[-1] if GHOST.mark else aim.cell
        is_layered = painter.editor.problem.grid.size[2] > 1
        lines = floor.solid([cell])[1] if is_layered else floor.flat([cell], aim.height)[1]
    else:
        cells = brush.footprint(brush.mode, [aim.cell], painter.editor)
        lines = floor.flat([cell for cell in cells if cell[2] == aim.cell[2]], aim.height)[1]
    flat = pen.on_screen(context, pen.transform(lines, floor.matrix)) + (region.x, region.y, 0)
    pen.lines(flat, (*ALARM, 1) if GHOST.reason else (1, 1, 1, 0.9), 2)


def _try_when_due() -> float | None:
    if (left := GHOST.due - time.monotonic()) > 0:
        return left
    root = current_level(bpy.context)
    painter = SESSION.ready(root)
    if GHOST.due and painter and not (DRAG or WORKER.busy):
        GHOST.try_stroke(root, painter)
        redraw()
    return None
