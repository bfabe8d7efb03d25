"""The Output panel."""

from bpy.types import Context, Panel

from ..common import Sidebar, draw_props, paragraph
from ..paint.session import current_level
from ..status import STATUS
from .operators import draw_export_settings


class TILEWRIGHT_PT_output(Sidebar, Panel):
    bl_label = "Output"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        draw_props(layout, settings, "level", "form")
        layout.separator()
        draw_export_settings(layout, settings)
        if (root := current_level(context)) and root != settings.level:
            paragraph(layout, context, f"Export writes '{root.name}', which is selected.", "INFO")
        if STATUS.exported:
            name, cost = STATUS.exported
            paragraph(layout, context, f"{name} has {cost}.", "INFO")
        if settings.source == "examples":
            layout.operator("tilewright.save_rules", icon="FILE_TICK")
