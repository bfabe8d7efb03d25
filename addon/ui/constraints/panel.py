"""The sub-panels of Layout that say where tiles may stand."""

from typing import Any

from bpy.types import Context, Panel, UILayout, UIList

from ..common import (
    KitPanel,
    LayoutPanel,
    ListRows,
    draw_list,
    draw_number,
    shown_kit,
    shown_tile,
    tile_field,
)
from .properties import KINDS

_ICONS: dict[str, Any] = {kind: icon for kind, _, _, icon, _ in KINDS}


class TILEWRIGHT_UL_constraints(ListRows, UIList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        row = layout.row(align=True)
        where = ",".join(map(str, item.cell))
        row.label(text=f"{where}  {item.tile}", icon=_ICONS[item.kind], translate=False)
        row.prop(item, "enabled", text="")


class TILEWRIGHT_UL_layers(ListRows, UIList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        layout.label(text=item.name, translate=False)
        if (item.lowest, item.highest) != (0, -1):
            row = layout.row()
            row.alignment = "RIGHT"
            row.label(text=f"{item.lowest} to {'top' if item.highest == -1 else item.highest}")


class TILEWRIGHT_PT_layers(KitPanel, Panel):
    bl_label = "Heights"
    bl_parent_id = LayoutPanel.bl_parent_id

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        kit, tile = shown_kit(context), shown_tile(context)
        layout.template_list("TILEWRIGHT_UL_layers", "", kit, "tiles", kit, "active", rows=4)
        column = layout.column(align=True)
        draw_number(column, tile, "lowest", {0: "Ground"}, "From")
        draw_number(column, tile, "highest", {-1: "Top"}, "Up To")


class TILEWRIGHT_PT_pins(LayoutPanel, Panel):
    bl_label = "Pins and Regions"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        if not (entry := draw_list(layout, settings, "constraint")):
            return
        layout.prop(entry, "kind")
        tile_field(layout, context, entry, icon="MESH_CUBE")
        layout.prop(entry, "cell")
        if entry.kind != "pin":
            layout.prop(entry, "size")
