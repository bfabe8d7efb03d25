"""The brush in the viewport's toolbar."""

from typing import Any

from bpy.types import UILayout, WorkSpaceTool

from ..previews import ICONS
from .brush import BOXES, LAYERED, ON_GEOMETRY, TAGGED, brush_of
from .ghost import draw_cursor
from .operators import TOOL
from .session import SESSION


def _key(key: str, change: str, **modifiers: bool) -> tuple[Any, ...]:
    event = {"type": key, "value": "PRESS", **modifiers}
    return "tilewright.adjust_brush", event, {"properties": [("change", change)]}


def is_active(context: Any) -> bool:
    tool = context.mode == "OBJECT" and context.workspace.tools.from_space_view3d_mode("OBJECT")
    return bool(tool) and tool.idname == TOOL


def draw_brush(layout: UILayout, brush: Any, wide: bool) -> None:
    """For the sidebar, or `wide` for the viewport's header."""
    if brush.mode == "build" and not wide:
        hints = layout.column(align=True)
        hints.active = False
        hints.label(text="Add a block", icon="MOUSE_LMB")
        hints.label(text="Ctrl: take it away", icon="MOUSE_LMB")
    if brush.mode == "tile":
        _draw_palette(layout, brush, wide)
        layout.prop(brush, "turn")
        layout.prop(brush, "mirror")
    if brush.mode == "props":
        layout.prop(brush, "props", placeholder="Any")
        layout.prop(brush, "amount")
    if brush.mode in TAGGED:
        layout.prop(brush, "tag")
    if brush.mode == "style":
        layout.prop(brush, "style", placeholder="".join(SESSION.styles[-1:]))
    if brush.mode == "weight":
        layout.prop(brush, "weight")
    if brush.mode not in ("build", "tile", *BOXES):
        layout.prop(brush, "width")
    if brush.mode not in ON_GEOMETRY:
        layout.prop(brush, "on_geometry")
    if brush.mode in LAYERED and not brush.on_geometry:
        layout.prop(brush, "layer")


def _draw_palette(layout: Any, brush: Any, wide: bool) -> None:
    column = layout.row(align=True) if wide else layout.column(align=True)
    column.use_property_split = False
    row = column.row(align=True)
    row.prop(brush, "group", text="")
    row.prop(brush, "search", text="", icon="VIEWZOOM")
    column.template_icon_view(
        brush, "found", show_labels=True, scale=1 if wide else 3, scale_popup=5
    )
    column.prop(brush, "tile", text="")
    if (palette := SESSION.palette).recent and not wide:
        row = layout.row(align=True)
        row.use_property_split = False
        row.label(text="Last Used")
        for name in palette.recent:
            row.prop_enum(brush, "palette", str(palette.names.index(name)), text="")


class BrushTool(WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_idname = TOOL
    bl_label = "Paint Level"
    bl_description = "Build and paint on a level. Ctrl takes away, R turns and Shift picks"
    bl_icon = str(ICONS / "paint_level")
    bl_cursor = "PAINT_CROSS"
    bl_keymap = (
        ("tilewright.paint", {"type": "LEFTMOUSE", "value": "PRESS"}, None),
        (
            "tilewright.paint",
            {"type": "LEFTMOUSE", "value": "PRESS", "ctrl": True},
            {"properties": [("erase", True)]},
        ),
        _key("LEFTMOUSE", "pick", shift=True),
        _key("R", "turn"),
        _key("R", "mirror", shift=True),
        *(_key(key, "up") for key in ("PAGE_UP", "RIGHT_BRACKET")),
        *(_key(key, "down") for key in ("PAGE_DOWN", "LEFT_BRACKET")),
    )

    @staticmethod
    def draw_settings(context: Any, layout: UILayout, tool: Any) -> None:
        wide = context.region.type == "TOOL_HEADER"
        layout.prop(brush_of(context), "mode", text="" if wide else "Brush")
        draw_brush(layout, brush_of(context), wide)

    @staticmethod
    def draw_cursor(context: Any, tool: Any, xy: tuple[int, int]) -> None:
        draw_cursor(context, xy)
