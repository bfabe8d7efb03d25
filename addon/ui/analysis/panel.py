"""The Analysis panel."""

from bpy.types import Context, Panel

from .. import previews
from ..common import Sidebar, paragraph
from ..generate.panel import run_button
from ..generate.run import TACCL_PICTURE
from ..status import STATUS


class TILEWRIGHT_PT_analysis(Sidebar, Panel):
    bl_label = "Analysis"
    bl_parent_id = "TILEWRIGHT_PT_solver"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        run_button(layout, "tilewright.analyze", icon="VIEWZOOM")
        if not STATUS.analysis:
            return
        for line in STATUS.analysis.lines():
            paragraph(layout, context, line)
        if any(STATUS.analysis.block):
            layout.template_icon(icon_value=previews.icon(TACCL_PICTURE), scale=8)
        if STATUS.analysis.suggested_block != STATUS.analysis.block:
            layout.operator("tilewright.use_block_size")
