"""The spacetime editor: paint in any frame, and the filmstrip is solved again."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, IntVectorProperty, StringProperty
from bpy.types import Event, Operator, WorkSpaceTool

from ....solver.filmstrip.model import Paint
from ....solver.filmstrip.problem import frame_paint, path_paint
from ....solver.model.errors import InputError
from ....solver.model.grid import Grid
from ...scene.filmstrips import layout_of, stored_filmstrip
from ..common import Action, Outcome
from ..generate.run import WORKER
from ..paint.pointing import cell_under
from ..previews import ICONS
from ..status import STATUS, redraw
from .operators import OnFilmstrip
from .properties import filmstrip_of

TOOL = "tilewright.frame_brush"
KEPT = (
    ("path", "Keep Path", "The player's cell in a range of frames"),
    ("frame", "Keep Frame", "The arrangement of one frame"),
)


def solve_again() -> None:
    """Solve the edited filmstrip: at once for a script, or in a window when the solver is free."""
    operators: Any = bpy.ops
    if bpy.app.background:
        operators.tilewright.generate_filmstrip(aim="edit")
    elif not bpy.app.timers.is_registered(_solve_when_idle):
        bpy.app.timers.register(_solve_when_idle)
    redraw()


def _solve_when_idle() -> float | None:
    context: Any = bpy.context
    window, operators = context.window_manager.windows[0], bpy.ops.tilewright  # pyright: ignore
    ours = [item for item in window.modal_operators if item.bl_idname.startswith("TILEWRIGHT")]
    if WORKER.busy or ours or context.mode != "OBJECT":
        return 0.03
    with context.temp_override(window=window):
        operators.generate_filmstrip("INVOKE_DEFAULT", True, aim="edit")
    return None


def stop_waiting() -> None:
    if bpy.app.timers.is_registered(_solve_when_idle):
        bpy.app.timers.unregister(_solve_when_idle)


def _painted(group: Any) -> list[Paint]:
    return [entry.paint() for entry in group.paint]


class TILEWRIGHT_OT_paint_frame(OnFilmstrip, Operator):
    """Ask for the chosen tile in this cell of this frame. Ctrl takes paint away"""

    bl_idname = "tilewright.paint_frame"
    bl_label = "Paint Frame"
    bl_options = set()
    __annotations__ = {
        "frame": IntProperty(name="Frame", description="Counted from 0", min=0),
        "cell": IntVectorProperty(name="Cell", description="Counted from 0, with the border"),
        "erase": BoolProperty(name="Erase", description="Take paint away", options={"SKIP_SAVE"}),
    }

    def _paint(self: Any, group: Any, frame: int, cell: Any) -> None:
        others = [item for item in _painted(group) if (item.frame, item.cell) != (frame, cell)]
        group.set_paint(others + [Paint(frame, cell, group.tile)] * (not self.erase))

    def act(self: Any, context: Any) -> None:
        group = filmstrip_of(context)
        layout = layout_of(group.root)
        if self.frame >= layout.length or not Grid(layout.size).has(self.cell):
            raise InputError(f"That cell is not in '{group.root.name}'. Cells count from 0.")
        self._paint(group, self.frame, self.cell[:])
        solve_again()

    def invoke(self: Any, context: Any, event: Event) -> Outcome:
        self.before = _painted(filmstrip_of(context))
        self.modal(context, event)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self: Any, context: Any, event: Event) -> Outcome:
        group = filmstrip_of(context)
        if event.type in ("ESC", "RIGHTMOUSE") or not group.shown():
            group.set_paint(self.before)
            redraw()
            return {"CANCELLED"}
        layout = layout_of(group.root)
        pointer = event.mouse_region_x, event.mouse_region_y
        under = cell_under(context, group.root, Grid(layout.extent), group.layer, pointer)
        if found := under and layout.frame_cell(under, context.scene.frame_current):
            self._paint(group, *found)
            redraw()
        if (event.type, event.value) != ("LEFTMOUSE", "RELEASE"):
            return {"RUNNING_MODAL"}
        if set(_painted(group)) != set(self.before):
            solve_again()
        return {"FINISHED"}


class TILEWRIGHT_OT_choose_frame_tile(OnFilmstrip, Operator):
    """Paint this tile into any frame. Ctrl takes paint away"""

    bl_idname = "tilewright.choose_frame_tile"
    bl_label = "Paint"
    bl_options = set()
    __annotations__ = {"tile": StringProperty(name="Tile", description="Its character")}

    def act(self: Any, context: Any) -> None:
        filmstrip_of(context).tile = self.tile
        if context.area:
            bpy.ops.wm.tool_set_by_id(name=TOOL)


class TILEWRIGHT_OT_keep_in_filmstrip(OnFilmstrip, Operator):
    """Paint what the filmstrip has now, so that Vary changes only the rest"""

    bl_idname = "tilewright.keep_in_filmstrip"
    bl_label = "Keep"
    __annotations__ = {"part": EnumProperty(name="Part", description="What is kept", items=KEPT)}

    def act(self: Any, context: Any) -> None:
        group = filmstrip_of(context)
        strip, (first, last) = stored_filmstrip(group.root), group.kept_path
        if self.part == "path":
            last = min(last, strip.moves)
            kept = path_paint(strip.letters, strip.puzzle.game.actors, range(first, last + 1))
        else:
            number = min(group.kept_frame, strip.puzzle.length - 1)
            kept = frame_paint(strip.letters, strip.puzzle.game, number)
        if not kept:
            raise InputError("There is nothing to keep in those frames. Choose others.")
        group.set_paint(_painted(group) + kept)
        redraw()


class TILEWRIGHT_OT_clear_frame_paint(Action, Operator):
    """Take this paint away"""

    bl_idname = "tilewright.clear_frame_paint"
    bl_label = "Clear Paint"
    __annotations__ = {
        "label": StringProperty(
            name="Paint", description="As a message names it. Empty is all", options={"SKIP_SAVE"}
        )
    }

    def act(self: Any, context: Any) -> None:
        group = filmstrip_of(context)
        group.set_paint([item for item in _painted(group) if self.label not in ("", item.label)])
        if self.label:
            solve_again()
        else:
            STATUS.say()


class FrameBrushTool(WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_idname = TOOL
    bl_label = "Paint Filmstrip"
    bl_description = "Paint a tile into any frame of a filmstrip. Ctrl takes paint away"
    bl_icon = str(ICONS / "paint_filmstrip")
    bl_cursor = "PAINT_CROSS"
    bl_keymap = tuple(
        (
            "tilewright.paint_frame",
            {"type": "LEFTMOUSE", "value": "PRESS", "ctrl": erase},
            {"properties": [("erase", erase)]},
        )
        for erase in (False, True)
    )
