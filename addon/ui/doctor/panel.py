"""The Kit Doctor panel."""

from typing import Any

from bpy.types import Context, Panel

from ..common import KitPanel, paragraph
from ..generate.panel import run_button
from ..status import STATUS

MOST_SHOWN = 24


class TILEWRIGHT_PT_doctor(KitPanel, Panel):
    bl_label = "Kit Doctor"

    def draw(self, context: Context) -> None:
        layout: Any = self.begin(context)[0]
        run_button(layout, "tilewright.examine", icon="VIEWZOOM")
        if STATUS.findings == ():
            paragraph(layout, context, "Every tile can appear, and every side fits.", "CHECKMARK")
        for finding in (STATUS.findings or ())[:MOST_SHOWN]:
            box = layout.box()
            paragraph(box, context, finding.text)
            column = box.column(align=True)
            for name in filter(None, (finding.tile, finding.other)):
                style = {"text": name, "icon": "RESTRICT_SELECT_OFF", "translate": False}
                column.operator("tilewright.select_tile", **style).tile = name
        if (more := len(STATUS.findings or ()) - MOST_SHOWN) > 0:
            layout.label(text=f"And {more} more")
