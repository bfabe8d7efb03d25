"""The Variations panel."""

from typing import Any

from bpy.types import Context, Panel

from ...sources.saved.settings import scene_settings
from .. import previews
from ..common import Sidebar, paragraph, picture_button
from ..paint.tool import is_active
from .maker import COUNT, PICTURE, VARIATIONS

COLUMNS, ROWS = 3, 3.6  # and the height of each, in rows of buttons


class TILEWRIGHT_PT_variations(Sidebar, Panel):
    bl_label = "Variations"

    @classmethod
    def shows(cls, context: Context) -> bool:
        """It makes way for the palette."""
        return bool(scene_settings(context.scene).level) and not is_active(context)

    def draw_header_preset(self, context: Context) -> None:
        layout: Any = self.layout
        if VARIATIONS.seeds:
            text = "Update" if VARIATIONS.outdated else "More"
            row = layout.row()
            row.operator("tilewright.make_variations", text=text, icon="FILE_REFRESH")
            row.separator()

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        VARIATIONS.wake()
        if not VARIATIONS.seeds:
            layout.operator("tilewright.make_variations", icon="IMGDISPLAY")
            return
        grid = layout.column()
        for start in range(0, COUNT, COLUMNS):
            row = grid.split()
            for place, seed in list(enumerate(VARIATIONS.seeds))[start : start + COLUMNS]:
                _draw_variation(row.column(), place, seed, settings.seed)
        if VARIATIONS.fault:
            paragraph(layout, context, VARIATIONS.fault, "ERROR")


def _draw_variation(layout: Any, place: int, seed: int, chosen: int) -> None:
    ready = seed in VARIATIONS.ready
    layout.enabled = ready and not VARIATIONS.outdated
    if ready:
        picture, style = previews.icon(f"{PICTURE}{place}"), {"depress": seed == chosen}
    else:
        picture, style = 0, {"icon": "TIME"} if VARIATIONS.busy else {"text": "No Level"}
    picture_button(layout, "tilewright.take_variation", picture, ROWS, **style).seed = seed
