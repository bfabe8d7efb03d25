"""The Playability panel, and Counts under Layout."""

from typing import Any

from bpy.types import Context, Panel, UILayout, UIList

from ..common import LayoutPanel, ListRows, Sidebar, draw_list, draw_number, draw_props, tile_field

_OF_RULE = {
    "count": (("least", "most"), ("percent", "soft")),
    "apart": (("length",), ()),
    "row": (("length",), ("along",)),
}


class TILEWRIGHT_UL_amounts(ListRows, UIList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        row = layout.row(align=True)
        number = item.least if item.least == item.most else f"{item.least} to {item.most}"
        texts = {"apart": f"{item.length} apart", "row": f"{item.length} in a row"}
        text = texts.get(item.rule, f"{number}{'%' * item.percent}")
        row.label(text=f"{text}  {item.tile}", translate=False)
        row.prop(item, "enabled", text="")


class TILEWRIGHT_PT_play(Sidebar, Panel):
    bl_label = "Playability"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        play = settings.play
        layout.prop(play, "movement")
        if play.movement == "file":
            layout.prop(play, "movement_file")
        column = layout.column()
        column.active = play.movement != "none"
        for name in ("start", "goal"):
            column.prop(play, name)
            if (choice := getattr(play, name)) in ("object", "text"):
                column.prop(play, f"{name}_{choice}", text=" ")
        draw_props(column, play, "visit", "min_path")


class TILEWRIGHT_PT_moving(Sidebar, Panel):
    bl_label = "Keys and Movement"
    bl_parent_id = "TILEWRIGHT_PT_play"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        for keys in (("key_tiles", "doors"), ("open",)):
            draw_props(layout.column(align=True), settings.play, *keys)
        column = layout.column(align=True)
        draw_number(column, settings.play, "walker_radius", {-1: "Auto"})
        draw_number(column, settings.play, "walker_height", {0: "Auto"}, "Height")
        draw_number(column, settings.play, "step_height", {0: "Auto"})
        layout.prop(settings.play, "reach_wrap")
        layout.column(align=True).prop(settings.play, "also")


class TILEWRIGHT_PT_counts(LayoutPanel, Panel):
    bl_label = "Counts"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        entry = draw_list(layout, settings.play, "amount")
        if entry:
            tile_field(layout, context, entry)
            layout.prop(entry, "rule")
            numbers, others = _OF_RULE[entry.rule]
            draw_props(layout.column(align=True), entry, *numbers)
            draw_props(layout, entry, *others, "cell", "size")
        if settings.source in ("examples", "blend"):
            column = layout.column(align=True)
            column.prop(settings.play, "distribution", index=0, text="Regions X")
            column.prop(settings.play, "distribution", index=1, text="Y")
