"""The Generate button, with the progress or the outcome of a run."""

from bpy.types import Context, Panel

from ..common import Sidebar, paragraph
from .operators import needs_town
from .run import STATUS, WORKER


class TILEWRIGHT_PT_generate(Sidebar, Panel):
    bl_label = "Tilewright"

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        row = layout.row(align=True)
        row.scale_y = 1.6
        if WORKER.busy:
            row.operator("tilewright.generate", text="Solving (Esc stops)", icon="TIME")
            row.operator("tilewright.cancel", text="", icon="X")
            layout.progress(factor=WORKER.progress, text=f"{WORKER.progress:.0%}")
        elif needs_town(context):
            row.operator("tilewright.generate", text="Generate a Town", icon="PLAY")
            paragraph(layout, context, "Or choose your own kit below.", "INFO")
        else:
            row.operator("tilewright.generate", icon="PLAY")
        for text, icon in STATUS.lines:
            paragraph(layout, context, text, icon)
