"""The Puzzle panel."""

from bpy.types import Context, Panel

from ..common import PuzzleTab, draw_props
from ..status import STATUS

_OWN = {"strimko": ("difficulty",), "flow": ("straights", "corners", "bridges", "tiles")}


class TILEWRIGHT_PT_puzzle(PuzzleTab, Panel):
    bl_label = "Puzzle"
    mode = "puzzle"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        group = settings.puzzle
        layout.row().prop(group, "game", expand=True)
        for keys in (("size", "count", "seed"), _OWN[group.game]):
            draw_props(layout.column(align=True), group, *keys)
        layout.prop(group, "no_unique", text="Fill Only")
        layout.operator("tilewright.export_puzzles", icon="EXPORT")
        column = layout.column(align=True)
        for name, value in STATUS.features.items():
            split = column.split(factor=0.4)
            split.alignment = "RIGHT"
            split.label(text=name.title())
            split.row().label(text=f"{value:.2f}")
