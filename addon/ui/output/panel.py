"""The Output panel."""

from bpy.types import Context, Panel

from ..common import Sidebar


class TILEWRIGHT_PT_output(Sidebar, Panel):
    bl_label = "Output"

    def draw(self, context: Context) -> None:
        layout, settings = self.begin(context)
        for key in ("level", "form", "gpu_instancing"):
            layout.prop(settings, key)
        layout.prop(settings, "chunk", index=0, text="Chunk Size")
        layout.operator("tilewright.export", icon="EXPORT")
        if settings.source == "examples":
            layout.operator("tilewright.save_rules", icon="FILE_TICK")
