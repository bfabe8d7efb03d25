"""The first view: source, shape, size, seed, Generate, Paint and Export, always in one place."""

from typing import Any

from bpy.types import Context, Panel, UILayout

from .. import previews
from ..common import PuzzleTab, Sidebar, draw_number, picture_button, shown_kit
from ..grid.operators import refusal, sample_of
from ..grid.shapes import SHAPES, shape_of
from ..paint.session import current_level
from ..paint.tool import is_active
from ..tabs import follow_tab
from ..tileset.kits import outliner_entries
from .operators import needs_town
from .run import WORKER
from .status_box import draw_status


def run_button(layout: UILayout, operator: str, **style: Any) -> Any:
    """Draw a button that becomes Stop during a run. A disabled one would not wake up again."""
    if WORKER.busy:
        layout.operator("tilewright.cancel", text="Stop (Esc)", icon="X")
        return None
    return layout.operator(operator, **style)


def _tall_row(layout: Any, rows: float) -> Any:
    row = layout.row(align=True)
    row.scale_y = rows
    return row


class TILEWRIGHT_PT_generate(Sidebar, Panel):
    bl_label = "Tilewright"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        follow_tab(context)
        row = _tall_row(layout, 1.2)
        row.operator("tilewright.import_kit", icon="IMPORT")
        row.menu("TILEWRIGHT_MT_samples")
        _draw_source(layout, context, settings)
        _draw_shapes(layout, settings)
        _draw_size(layout, context, settings)
        text = "Generate a Town" if needs_town(context) else "Generate"
        run_button(_tall_row(layout, 1.5), "tilewright.generate", text=text, icon="PLAY")
        row, paint = _tall_row(layout, 1.2), {"text": "Paint", "icon": "BRUSH_DATA"}
        if is_active(context):
            row.operator("tilewright.finish_painting", depress=True, **paint)
        else:
            row.operator("tilewright.start_painting", **paint)
        row.operator("tilewright.export", text="Export", icon="EXPORT")
        draw_status(layout, context, _next_step(context))


def _draw_source(layout: Any, context: Any, settings: Any) -> None:
    split = layout.split(factor=0.4, align=True)
    split.use_property_split = False
    split.prop(settings, "source", text="")
    row = split.row(align=True)
    if settings.source == "collection":
        row.prop(settings, "collection", text="")
        top = context.view_layer.layer_collection
        if entry := next(outliner_entries(top, settings.collection), None):
            row.prop(entry, "hide_viewport", text="", emboss=False)
    elif settings.source == "rule_file":
        row.prop(settings, "rule_file", text="")
    elif settings.source == "examples":
        row.operator_menu_enum("tilewright.load_example", "example")
    else:
        row.operator_menu_enum("tilewright.load_blend", "use")


def _draw_shapes(layout: Any, settings: Any) -> None:
    row, chosen = layout.split(), shape_of(settings)
    for shape, label, _ in SHAPES:
        column, picture = row.column(align=True), previews.bundled(sample_of(shape))
        column.enabled = not refusal(settings, shape)
        style = {"depress": shape == chosen}
        picture_button(column, "tilewright.generate_shape", picture, 2.3, **style).shape = shape
        name = column.row()
        name.alignment, name.scale_y = "CENTER", 0.8
        name.label(text=label)


def _draw_size(layout: Any, context: Context, settings: Any) -> None:
    column = layout.column(align=True)
    row = column.row(align=True)
    row.active = bool(shape_of(settings)) and not settings.has_plan_size()
    row.prop(settings, "size", index=0, text="Size")
    row.prop(settings, "size", index=1, text="")
    is_pack = (kit := shown_kit(context)) and kit.is_pack
    draw_number(column, settings, "size", {0: "Auto"}, "Terraces" if is_pack else "Layers", 2)
    row = layout.row(align=True)
    row.prop(settings, "seed")
    row.operator("tilewright.reseed", text="", icon_value=previews.bundled("dice"))


def _next_step(context: Context) -> str:
    if current_level(context):
        return "Roll the dice for another level, paint this one, or export it."
    if needs_town(context):
        return "Import a pack that you downloaded, or click a picture."
    return "Press Generate."


class TILEWRIGHT_PT_puzzles(PuzzleTab, Panel):
    bl_label = "Tilewright Puzzles"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        follow_tab(context)
        row = layout.row(align=True)
        row.use_property_split = False
        for mode in ("filmstrip", "puzzle"):
            row.prop_enum(settings, "mode", mode)
        if settings.mode == "puzzle":
            operator, hint = "generate_puzzles", "Strimko and Flow, each with one solution."
        else:
            operator, hint = (
                "generate_filmstrip",
                "A puzzle level, made with the moves that win it.",
            )
        run_button(_tall_row(layout, 1.5), f"tilewright.{operator}", icon="PLAY")
        draw_status(layout, context, hint)
