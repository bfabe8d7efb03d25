"""The samples, and the entries in Add, File > Import and File > Export."""

from typing import Any

from bpy.types import Context, Menu

from .. import previews
from ..grid.operators import SAMPLES


def _draw_samples(layout: Any) -> None:
    layout.operator_context = "INVOKE_DEFAULT"
    for name, (text, *_) in SAMPLES.items():
        picture = previews.bundled(name)
        layout.operator("tilewright.generate_sample", text=text, icon_value=picture).sample = name


class TILEWRIGHT_MT_samples(Menu):
    """Try a bundled kit, example or blend"""

    bl_label = "Samples"

    def draw(self: Any, context: Context) -> None:
        _draw_samples(self.layout)
        self.layout.separator()
        self.layout.operator_menu_enum("tilewright.load_example", "example")
        self.layout.operator_menu_enum("tilewright.load_blend", "use")


class TILEWRIGHT_MT_add(Menu):
    """Generate a level from a pack, a collection or a bundled kit"""

    bl_label = "Tilewright Level"

    def draw(self: Any, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        layout.operator("tilewright.import_kit", text="From a Pack...", icon="IMPORT")
        layout.operator("tilewright.generate_from_collection", icon="OUTLINER_COLLECTION")
        layout.separator()
        _draw_samples(layout)


def _add(menu: Any, context: Context) -> None:
    menu.layout.menu("TILEWRIGHT_MT_add", icon="MESH_GRID")


def _import(menu: Any, context: Context) -> None:
    menu.layout.operator("tilewright.import_kit", text="Asset Pack as a Level (folder/.zip)")


def _export(menu: Any, context: Context) -> None:
    menu.layout.operator("tilewright.export", text="Tilewright Level (.glb/.gltf)")


ENTRIES = {
    "VIEW3D_MT_add": _add,
    "TOPBAR_MT_file_import": _import,
    "TOPBAR_MT_file_export": _export,
}
