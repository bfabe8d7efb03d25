"""The Paint panel and its sub-panels."""

from typing import Any

from bpy.types import Context, Panel

from ..common import Sidebar
from .brush import BOXES, MODES, brush_of
from .operators import wants_objects
from .session import SESSION, current_level
from .tool import draw_brush, is_active


class TILEWRIGHT_PT_paint(Sidebar, Panel):
    bl_label = "Paint"

    @classmethod
    def shows(cls, context: Context) -> bool:
        return current_level(context) is not None

    def draw_header_preset(self: Any, context: Context) -> None:
        if is_active(context):
            row = self.layout.row()
            row.operator("tilewright.finish_painting", icon="CHECKMARK")
            row.separator()

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        brush = brush_of(context)
        if not is_active(context):
            layout.operator("tilewright.start_painting", icon="BRUSH_DATA")
            if wants_objects(context):
                layout.operator("tilewright.finish_painting", text="Make Tiles Selectable")
            return
        grid = layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True)
        grid.use_property_split = False
        for mode, *_ in MODES if SESSION.styles else MODES[:-1]:
            grid.prop_enum(brush, "mode", mode)
        draw_brush(layout, brush, wide=False)
        if brush.mode == "redo":
            _draw_seeds(layout, brush)


def _draw_seeds(layout: Any, brush: Any) -> None:
    row = layout.row(align=True)
    row.operator("tilewright.step_seed", text="Previous", icon="TRIA_LEFT").step = -1
    row.operator("tilewright.step_seed", text=f"Seed {brush.seed + 1}", icon="TRIA_RIGHT").step = 1


class TILEWRIGHT_PT_masks(Sidebar, Panel):
    bl_label = "Selection and Masks"
    bl_parent_id = "TILEWRIGHT_PT_paint"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout: Any = self.begin(context)[0]
        brush = brush_of(context)
        layout.label(text="Selected tiles")
        row = layout.row(align=True)
        for mode, label, *_ in (entry for entry in MODES if entry[0] in BOXES):
            row.operator("tilewright.paint_selection", text=label).mode = mode
        _draw_seeds(layout, brush)
        layout.label(text="Active mesh or curve")
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator("tilewright.apply_mask", text="Fill").use = "fill"
        row.operator("tilewright.apply_mask", text="Keep Clear").use = "clear"
        row = column.row(align=True)
        row.operator("tilewright.apply_mask", text="Ask For").use = "tag"
        row.prop(brush, "tag", text="")
        layout.prop(brush, "overlays")
        layout.operator("tilewright.clear_paint", icon="UNLOCKED")
