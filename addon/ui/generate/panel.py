"""The Generate button, with the progress or the outcome of a run."""

from typing import Any

from bpy.types import Context, Panel, UILayout

from ..common import Sidebar, paragraph
from .operators import needs_town
from .run import STATUS, WORKER


def run_button(layout: UILayout, operator: str, **look: Any) -> None:
    """It gives way to Stop during a run. A disabled button would stay so under the pointer."""
    if WORKER.busy:
        layout.operator("tilewright.cancel", text="Stop (Esc)", icon="X")
    else:
        layout.operator(operator, **look)


class TILEWRIGHT_PT_generate(Sidebar, Panel):
    bl_label = "Tilewright"

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        row = layout.row(align=True)
        row.scale_y = 1.6
        if needs_town(context) and not WORKER.busy:
            run_button(row, "tilewright.generate", text="Generate a Town", icon="PLAY")
            paragraph(layout, context, "Or choose your own kit below.", "INFO")
        else:
            run_button(row, "tilewright.generate", icon="PLAY")
        if WORKER.busy:
            layout.progress(factor=WORKER.progress, text=f"{WORKER.progress:.0%}")
        for text, icon in STATUS.lines:
            paragraph(layout, context, text, icon)
