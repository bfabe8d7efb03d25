"""The Grid panel."""

from bpy.types import Context, Panel

from ..common import Sidebar


class TILEWRIGHT_PT_grid(Sidebar, Panel):
    bl_label = "Grid"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        column = layout.column(align=True)
        layers = "Layers" if settings.size[2] else "Layers (Auto)"
        for index, label in enumerate(("Width", "Depth", layers)):
            if index == 2 or not settings.is_on_surface():
                column.prop(settings, "size", index=index, text=label)
        layout.prop(settings, "seed")
        if settings.source == "collection":
            row = layout.row(align=True)
            row.prop(settings, "surface")
            row.operator_menu_enum("tilewright.add_surface", "shape", text="", icon="ADD")
