"""Exporting the scene's level."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Operator

from ....solver.formats.files import check_writable
from ....solver.model.errors import InputError
from ....solver.model.verify import verify
from ...outputs import DATA_FORMATS, format_of, write_data
from ...scene.export import export_scene_level
from ...scene.level_objects import stored_level
from ..common import Outcome, allowed, in_object_mode, reporting
from ..properties import scene_settings


def export(path: Path, settings: Any) -> None:
    check_writable(path)
    if format_of(path) == ".blend":
        raise InputError("The level is in this .blend already. Use File > Save As.")
    if format_of(path) in DATA_FORMATS:
        level = stored_level(settings.level)
        verify(level)
        write_data(path, level)
    else:
        export_scene_level(path, settings.level, settings.gpu_instancing)


class TILEWRIGHT_OT_export(Operator):
    """Write the level as .glb or .gltf, or its cells as .json or .patch.json"""

    bl_idname = "tilewright.export"
    bl_label = "Export glTF"
    __annotations__ = {
        "filepath": StringProperty(name="File Path", subtype="FILE_PATH", options={"HIDDEN"}),
        "filter_glob": StringProperty(default="*.glb;*.gltf;*.json", options={"HIDDEN"}),
        "check_existing": bpy.props.BoolProperty(default=True, options={"HIDDEN"}),
    }

    @classmethod
    def poll(cls, context: Any) -> bool:
        level = scene_settings(context.scene).level
        present = level and context.scene in level.users_scene
        return allowed(cls, present, "Generate a level first") and in_object_mode(cls, context)

    def invoke(self: Any, context: Any, event: Event) -> Outcome:
        self.filepath = self.filepath or str(Path(bpy.data.filepath or "level").with_suffix(".glb"))
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self: Any, context: Context) -> bool:
        """A name with no suffix becomes a .glb."""
        bare = bool(Path(self.filepath).name) and not Path(self.filepath).suffix
        self.filepath += ".glb" * bare
        return bare

    @reporting
    def execute(self: Any, context: Any) -> Outcome:
        path = Path(bpy.path.abspath(self.filepath))
        context.view_layer.update()
        export(path, scene_settings(context.scene))
        self.report({"INFO"}, f"Wrote {path}")
        return {"FINISHED"}
