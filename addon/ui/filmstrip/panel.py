"""The panels of a filmstrip."""

from typing import Any

from bpy.types import Context, Panel, UILayout, UIList

from ...scene.filmstrips import layout_of
from .. import previews
from ..common import ListRows, PuzzleTab, draw_list, draw_number, draw_props, paragraph
from ..generate.panel import run_button
from .properties import MOST_PICTURES, MOVE_PICTURE, TILE_PICTURE, filmstrip_of
from .recording import WAYS


class TILEWRIGHT_UL_playthroughs(ListRows, UIList):
    def draw_row(self, layout: UILayout, item: Any) -> None:
        layout.prop(item, "name", text="", emboss=False, icon="SEQUENCE")


class _FilmstripPanel(PuzzleTab):
    mode = "filmstrip"

    def begin(self, context: Context) -> tuple[Any, Any]:
        return super().begin(context)[0], filmstrip_of(context)


class TILEWRIGHT_PT_filmstrip(_FilmstripPanel, Panel):
    bl_label = "Filmstrip"

    def draw(self, context: Context) -> None:
        layout, group = self.begin(context)
        layout.operator_menu_enum("tilewright.load_game", "game", icon="ASSET_MANAGER")
        column = layout.column(align=True)
        for index, text in enumerate(("Size X", "Y")):
            column.prop(group, "size", index=index, text=text)
        layout.prop(group, "frames")
        draw_number(layout, group, "min_moves", {-1: "Auto"}, "Shortest")
        layout.prop(group, "seed")
        row = layout.row(align=True)
        for animated, text in ((False, "Side by Side"), (True, "Animation")):
            chosen = group.animated == animated
            row.operator("tilewright.show_filmstrip", text=text, depress=chosen).animated = animated
        layout.operator("tilewright.export_filmstrip", icon="EXPORT")


class TILEWRIGHT_PT_spacetime(_FilmstripPanel, Panel):
    bl_label = "Edit in Time"

    @classmethod
    def shows(cls, context: Context) -> bool:
        return bool(filmstrip_of(context).shown())

    def draw(self, context: Context) -> None:
        layout, group = self.begin(context)
        grid = layout.grid_flow(row_major=True, columns=4, even_columns=True, align=True)
        grid.scale_y = 1.3
        for tile in (piece.name for piece in group.pieces):
            style = {
                "icon_value": previews.icon(TILE_PICTURE + tile),
                "depress": tile == group.tile,
            }
            grid.operator("tilewright.choose_frame_tile", text=tile, **style).tile = tile
        if layout_of(group.root).size[2] > 1:
            layout.prop(group, "layer")
        for part, key in (("path", "kept_path"), ("frame", "kept_frame")):
            halves = layout.split(factor=0.5, align=True)
            halves.use_property_split = False
            halves.operator("tilewright.keep_in_filmstrip", text=f"Keep {part.title()}").part = part
            halves.row(align=True).prop(group, key, text="")
        row = layout.row(align=True)
        if vary := run_button(row, "tilewright.generate_filmstrip", text="Vary"):
            vary.aim = "vary"
        row.operator("tilewright.clear_frame_paint")


class TILEWRIGHT_PT_playthroughs(_FilmstripPanel, Panel):
    bl_label = "Playthroughs"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, group = self.begin(context)
        draw_list(layout, group, "playthrough")
        if group.notes:
            paragraph(layout, context, group.notes, "ERROR")
        draw_props(layout, group, "stage", "cell_size")
        row = layout.row(align=True)
        for way, text, _ in WAYS:
            row.operator("tilewright.record_playthrough", text=text, icon="REC").way = way


class TILEWRIGHT_PT_moves(_FilmstripPanel, Panel):
    bl_label = "Moves"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, group = self.begin(context)
        paragraph(layout, context, group.found or "Add a playthrough first.", "INFO")
        draw_props(layout, group, "symmetry", "context")
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True)
        grid.use_property_split = False
        for move in group.moves[:MOST_PICTURES]:
            box = grid.box().column(align=True)
            box.prop(move, "enabled", text=f"Move {move.number}")
            box.template_icon(previews.icon(MOVE_PICTURE + move.name), scale=4)


class TILEWRIGHT_PT_pieces(_FilmstripPanel, Panel):
    bl_label = "Objects"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, group = self.begin(context)
        layout.use_property_split = False
        for piece in group.pieces:
            row = layout.split(factor=0.25)
            icon = previews.icon(TILE_PICTURE + piece.name)
            row.label(text=piece.name, icon_value=icon, translate=False)
            row.prop(piece, "object", text="")


class TILEWRIGHT_PT_filmstrip_rules(_FilmstripPanel, Panel):
    bl_label = "Rules"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, group = self.begin(context)
        layout.prop(group, "first_frame", placeholder="B=2")
        layout.prop(group, "border", placeholder="The playthrough's")
        draw_number(layout, group, "size", {0: "Auto"}, "Layers", 2)
        draw_props(layout, group, "needs", "method", "window", "first_from", "timeout", "root")
