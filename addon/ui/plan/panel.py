"""The Layout panel, and its sub-panel for a drawn plan."""

from bpy.types import Context, Panel

from ...scene.level_data import PLAN_KEY
from ...sources.saved.settings import scene_settings
from ..common import LayoutPanel, Sidebar, paragraph, shown_kit
from ..paint.session import current_level


class TILEWRIGHT_PT_layout(Sidebar, Panel):
    bl_label = "Layout"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        if settings.takes_plan():
            layout.prop(settings, "plan")
            column = layout.column(heading="Plan Seed")
            column.prop(settings, "one_seed")
            if not settings.one_seed:
                column.prop(settings, "plan_seed", text=" ")
            layout.prop(settings.drawing, "overlay")
        if (kit := shown_kit(context)) and kit.is_pack and not settings.is_on_surface():
            layout.prop(settings, "props")
        elif settings.source == "collection":
            layout.prop(settings, "surface")
        layout.prop(settings, "edges")
        layout.prop(settings.play, "mirror")
        if settings.drawing.overlay and (root := current_level(context)) and PLAN_KEY not in root:
            paragraph(layout, context, "This level was made with no plan.", "INFO")


class TILEWRIGHT_PT_plan(LayoutPanel, Panel):
    bl_label = "Drawn Plan"

    @classmethod
    def shows(cls, context: Context) -> bool:
        return scene_settings(context.scene).takes_plan()

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        drawing = settings.drawing
        if not drawing.image:
            layout.prop(drawing, "file")
        if drawing.image or not drawing.file:
            layout.prop(drawing, "image", text="Image" if drawing.image else "or Image")
        if drawing.is_chosen():
            layout.column(heading="Size").prop(drawing, "own_size")
            layout.prop(settings, "learn_plan")
