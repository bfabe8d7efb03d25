"""The Advanced panel."""

from typing import Any

from bpy.types import Context, Panel

from ....solver.model.grid import size_text
from ...sources.saved.settings import scene_settings
from ..common import Sidebar, draw_props
from ..status import STATUS

IN_BLOCKS = ("auto", "poms", "paper", "mms")


class TILEWRIGHT_PT_solver(Sidebar, Panel):
    bl_label = "Advanced"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_header_preset(self: Any, context: Context) -> None:
        settings = scene_settings(context.scene)
        if settings.solver in IN_BLOCKS:
            size = "Auto" if settings.automatic_block else size_text(settings.block[:])
            row = self.layout.row()
            row.active = False
            row.label(text=f"Block Size: {size}" if len(size) < 6 else f"Block: {size}")

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        column = layout.column(heading="Block Size")
        column.active = settings.solver in IN_BLOCKS
        column.prop(settings, "automatic_block")
        if not settings.automatic_block:
            column.prop(settings, "block", text=" ")
        layout.prop(settings, "solver")
        if settings.solver in ("auto", "poms", "paper"):
            layout.prop(settings, "scheduler")
        if settings.solver in ("auto", "poms", "paper", "bms"):
            layout.prop(settings, "soften")
        if settings.solver in ("auto", "sat"):
            layout.prop(settings.play, "hard" if settings.source == "blend" else "soft")
        draw_props(layout, settings, "engine", "timeout", "watch")
        if STATUS.film:
            layout.operator("tilewright.save_film", icon="RENDER_ANIMATION")
