"""Calls all that draws in the viewport."""

from typing import Any

import bpy
import gpu
import numpy as np
from bpy.types import SpaceView3D

from ....solver.model.grid import Box
from ...scene.level_objects import PARTIAL_KEY, level_bounds
from ...sources.saved.settings import scene_settings
from ..common import shown_kit
from ..neighbours.view import INSPECTOR
from ..paint.brush import brush_of
from ..paint.session import SESSION, current_level
from ..paint.tool import is_active
from ..status import STATUS
from . import frames, marks, pen, plans
from .cell_shapes import CellShapes, SurfaceShapes, shapes_of

_handles: list[Any] = []


def add() -> None:
    for function, stage in ((_in_space, "POST_VIEW"), (_on_top, "POST_PIXEL")):
        _handles.append(SpaceView3D.draw_handler_add(function, (), "WINDOW", stage))


def remove() -> None:
    while _handles:
        SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")


def _in_space() -> None:
    context: Any = bpy.context
    if group := _filmstrip(context):
        frames.draw_paint(context, group)
    if scene_settings(context.scene).mode == "level":
        _draw_level(context)
    gpu.state.blend_set("NONE")


def _filmstrip(context: Any) -> Any:
    settings = scene_settings(context.scene)
    root = settings.mode == "filmstrip" and settings.filmstrip.shown()
    seen = root and root.visible_get() and context.space_data.overlay.show_overlays
    return seen and settings.filmstrip


def _draw_level(context: Any) -> None:
    root, brush = current_level(context), brush_of(context)
    floor = shapes_of(root) if root else None
    if root and is_active(context):
        SESSION.open_soon(root)
    if STATUS.live:
        picture, corners = STATUS.live
        pen.picture(pen.texture(picture), corners)
    elif floor and context.space_data.overlay.show_overlays and root.visible_get():
        if (painter := SESSION.ready(root)) and is_active(context) and not brush.is_on_geometry():
            gpu.state.depth_test_set("LESS_EQUAL")
            marks.draw_brush_plane(floor, painter.editor.problem.grid.size, brush.layer)
            gpu.state.depth_test_set("NONE")
        if scene_settings(context.scene).drawing.overlay:
            plans.draw_plan(root, floor)
        if brush.overlays:
            marks.draw_paint(root, floor, _listed(context, root, floor))
        marks.draw_drag(floor)
    if STATUS.failure:
        marks.draw_failure(_failure_floor(context, floor))
    INSPECTOR.draw_in_space()


def _on_top() -> None:
    context: Any = bpy.context
    if group := _filmstrip(context):
        frames.draw_numbers(context, group)
    settings = scene_settings(context.scene)
    if settings.mode == "level" and settings.drawing.overlay and not STATUS.live:
        root = current_level(context)
        if root and root.visible_get() and context.space_data.overlay.show_overlays:
            plans.draw_legend(context, root)
    INSPECTOR.draw_on_top(bpy.context)
    gpu.state.blend_set("NONE")


def _listed(context: Any, root: Any, floor: CellShapes) -> list[tuple[str, Box]]:
    settings, matrix = scene_settings(context.scene), floor.matrix
    entries = [e for e in settings.constraints if e.enabled] if root == settings.level else []
    if not entries or abs(np.linalg.det(matrix)) < 1e-30:
        return []
    corners = pen.transform(level_bounds(root), np.linalg.inv(matrix) @ np.array(root.matrix_world))
    size, found = np.ptp(corners, axis=0).round().astype(int), []
    size = floor.grid.size if isinstance(floor, SurfaceShapes) else size
    for entry in entries:
        extent = (1, 1, 1) if entry.kind == "pin" else entry.size[:]
        high = np.where(np.equal(extent, 0), size, np.add(entry.cell[:], extent))
        found.append((entry.kind, Box(entry.cell[:], tuple(high.tolist()))))
    return found


def _failure_floor(context: Any, usual: CellShapes | None) -> CellShapes:
    """Choose where to mark a failure: on the unfinished level, the level, or its place."""
    partial = scene_settings(context.scene).partial
    if partial and PARTIAL_KEY in partial and partial.session_uid == STATUS.failed_at:
        usual = shapes_of(partial)
    if found := STATUS.failed_floor or usual:
        return found
    matrix, kit = np.eye(4), shown_kit(context)
    if kit:
        matrix[:3] = np.column_stack([np.diag(kit.found_size), kit.found_corner])
    return CellShapes(matrix)
