"""The Kit panel and its sub-panels."""

from typing import Any

from bpy.types import Context, Panel, UILayout, UIList

from ....solver.model.settings import SOCKET_NAMES
from ..common import KitPanel, ListRows, Sidebar, draw_props, paragraph, shown_kit, shown_tile
from ..neighbours.view import INSPECTOR


class TILEWRIGHT_UL_tiles(ListRows, UIList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        row = layout.row(align=True)
        row.prop(item, "enabled", text="")
        name = row.row()
        name.active = item.enabled
        name.label(text=item.name, translate=False)


class TILEWRIGHT_UL_roles(ListRows, UIList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        split = layout.split(factor=0.62, align=True)
        split.label(text=item.name, translate=False)
        split.prop(item, "shown_role", text="", icon="NONE" if item.role == "auto" else "PINNED")


class TILEWRIGHT_PT_tileset(Sidebar, Panel):
    bl_label = "Kit"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def shows(cls, context: Context) -> bool:
        return shown_kit(context) is not None

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        layout.operator("tilewright.refresh", text="Read the Kit Again", icon="FILE_REFRESH")


class TILEWRIGHT_PT_roles(KitPanel, Panel):
    bl_label = "Roles"
    bl_options = set()

    @classmethod
    def shows(cls, context: Context) -> bool:
        return super().shows(context) and shown_kit(context).is_pack

    def draw(self, context: Any) -> None:
        layout, _ = self.begin(context)
        kit, item = shown_kit(context), context.active_object
        layout.template_list("TILEWRIGHT_UL_roles", "", kit, "tiles", kit, "active", rows=4)
        # A piece that is selected in the level comes before the one in the list.
        names = (
            own.get("tile") for own in (item, item and item.parent) if own and item.select_get()
        )
        tile = next((kit.tiles[n] for n in names if isinstance(n, str) and n in kit.tiles), None)
        if tile:
            layout.prop(tile, "shown_role", text="Selected")
        tile = tile or shown_tile(context)
        reason = tile.reason if tile.role == "auto" else "You chose its role."
        paragraph(layout, context, f"{tile.name}: {reason}")


class TILEWRIGHT_PT_tiles(KitPanel, Panel):
    bl_label = "Tiles"

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        kit, tile = shown_kit(context), shown_tile(context)
        layout.template_list("TILEWRIGHT_UL_tiles", "", kit, "tiles", kit, "active", rows=6)
        column = layout.column()
        column.active = tile.enabled
        draw_props(
            column, tile, "weight", "turn", *["mirror"] * (not kit.is_pack), "floats", "tags"
        )


class TILEWRIGHT_PT_cell(KitPanel, Panel):
    bl_label = "Cell"

    def draw(self, context: Context) -> None:
        layout, _ = self.begin(context)
        kit = shown_kit(context)
        layout.column(heading="Size").prop(kit, "guess_size")
        column = layout.column()
        column.enabled = not kit.guess_size
        column.prop(kit, "found_size" if kit.guess_size else "cell_size", text=" ")
        layout.prop(kit, "shape", text="Shape")
        draw_props(layout, kit, "pieces", "floating")
        if kit.is_pack:
            paragraph(layout, context, kit.guesses)
            return
        layout.prop(kit, "origin")
        if kit.origin == "auto":
            split = layout.split(factor=0.4)
            split.active = False
            split.separator()
            split.label(text=kit.found_origin)


class TILEWRIGHT_PT_sides(KitPanel, Panel):
    bl_label = "Sides"

    @classmethod
    def shows(cls, context: Context) -> bool:
        return super().shows(context) and not shown_kit(context).is_pack

    def draw(self, context: Context) -> None:
        layout: Any = self.begin(context)[0]
        tile = shown_tile(context)
        layout.operator(
            "tilewright.show_neighbours", icon="SNAP_FACE", depress=bool(INSPECTOR.rules)
        )
        for index, pair in enumerate(shown_kit(context).pairs):
            row = layout.row(align=True)
            text = f"{pair.tile} {pair.side} {pair.other}"
            icon = "CHECKMARK" if pair.allow else "CANCEL"
            row.label(text=text, icon=icon, translate=False)
            row.operator("tilewright.remove_pair", text="", icon="X", emboss=False).index = index
        layout.prop(shown_kit(context), "match")
        paragraph(layout, context, f"Sockets of {tile.name}")
        column = layout.column(align=True)
        for key in SOCKET_NAMES:
            column.prop(tile, key, placeholder="By shape")
        layout.prop(tile, "walk", placeholder="By shape")
