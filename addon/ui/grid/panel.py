"""The Grid panel."""

from bpy.types import Context, Panel

from ..common import Sidebar, shown_kit


class TILEWRIGHT_PT_grid(Sidebar, Panel):
    bl_label = "Grid"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        column = layout.column(align=True)
        is_pack = bool((kit := shown_kit(context)) and kit.is_pack and not settings.is_on_surface())
        layers = ("Terraces" if is_pack else "Layers") + " (Auto)" * (not settings.size[2])
        for index, label in enumerate(("Width", "Depth", layers)):
            if index == 2 or not (settings.is_on_surface() or settings.has_plan_size()):
                column.prop(settings, "size", index=index, text=label)
        layout.prop(settings, "seed")
        if is_pack:
            layout.prop(settings, "props")
        elif settings.source == "collection":
            row = layout.row(align=True)
            row.prop(settings, "surface")
            row.operator_menu_enum("tilewright.add_surface", "shape", text="", icon="ADD")
