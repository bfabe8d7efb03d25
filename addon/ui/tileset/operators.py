"""Loading, importing and dropping kits."""

from pathlib import Path
from typing import Any, cast

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Operator

from ....solver.model.errors import InputError
from ...scene.level_data import stored_marks
from ...sources.downloads import MESH_SUFFIXES, PIECE_SUFFIXES, is_zip
from ...sources.input_formats import resolve_source
from ...sources.saved.options import RELATIVE_PATH
from ...sources.saved.settings import scene_settings
from ..common import OBJECT_MODE, Action, FileAction, Outcome, needs, paragraph, tile_list
from ..preferences import preference
from ..status import STATUS
from ..tabs import open_sidebar
from .kits import add_bundled_kit, add_pack, pack_of


def _generate() -> None:
    """As a click on Generate would, once the file browser has closed."""
    operators, manager = cast(Any, bpy.ops), cast(Any, bpy.context.window_manager)
    with bpy.context.temp_override(window=manager.windows[0]):
        if operators.tilewright.generate.poll():
            operators.tilewright.generate("INVOKE_DEFAULT", True)


def cancel_first_level() -> None:
    if bpy.app.timers.is_registered(_generate):
        bpy.app.timers.unregister(_generate)


class _LoadKit(Action):
    poll = needs(OBJECT_MODE)

    def act(self: Any, context: Any) -> None:
        add_bundled_kit(context.scene, self.kit)


class TILEWRIGHT_OT_load_town(_LoadKit, Operator):
    """Add the bundled town kit to the scene, and use it"""

    bl_idname = "tilewright.load_town"
    bl_label = "Load Town"
    kit = "town"


class TILEWRIGHT_OT_load_hexes(_LoadKit, Operator):
    """Add the bundled kit of hexagons to the scene, and use it"""

    bl_idname = "tilewright.load_hexes"
    bl_label = "Load Hexagons"
    kit = "hexes"


class TILEWRIGHT_OT_load_manor(_LoadKit, Operator):
    """Add the bundled pack of walls, roofs and furniture to the scene, and use it"""

    bl_idname = "tilewright.load_manor"
    bl_label = "Load Manor"
    kit = "manor"


class _Import(Action):
    poll = needs(OBJECT_MODE)

    def take(self: Any, context: Any, chosen: Path) -> None:
        """Import a folder or a zip. Any other file stands for the folder that it is in."""
        path = chosen if is_zip(chosen) or chosen.is_dir() else chosen.parent
        manager, level = context.window_manager, scene_settings(context.scene).level
        manager.progress_begin(0, 1)
        try:
            notes = add_pack(context.scene, resolve_source(path)[0], manager.progress_update)
        finally:
            manager.progress_end()
        STATUS.say((notes[0], "CHECKMARK"), *((note, "INFO") for note in notes[1:]))
        self.report({"INFO"}, notes[0])
        if not self.options.is_invoke:
            return
        open_sidebar()
        if not (level and stored_marks(level)):  # a painted level waits for Generate
            STATUS.imported = notes
            bpy.app.timers.register(_generate, first_interval=0.1)


class TILEWRIGHT_OT_import_kit(_Import, FileAction, Operator):
    """Make a level from a downloaded pack: a zip, or a folder of glTF, FBX, OBJ or .blend files"""

    bl_idname = "tilewright.import_kit"
    bl_label = "Import Pack"
    __annotations__ = {
        "directory": StringProperty(subtype="DIR_PATH", options={"HIDDEN", *RELATIVE_PATH}),
        "filename": StringProperty(subtype="FILE_NAME", options={"HIDDEN", "SKIP_SAVE"}),
        "filter_glob": StringProperty(
            default=";".join(f"*{suffix}" for suffix in (".zip", *PIECE_SUFFIXES)),
            options={"HIDDEN"},
        ),
    }

    def draw(self: Any, context: Context) -> None:
        advice = "Select the pack's zip, or go into its folder. Then press Import Pack."
        paragraph(self.layout, context, advice, "INFO")

    def act(self: Any, context: Any) -> None:
        folder = Path(bpy.path.abspath(self.directory))
        chosen = folder / self.filename
        if not (folder.is_dir() or is_zip(chosen)):
            raise InputError(f"{folder} is no folder and no zip. Choose a downloaded pack.")
        self.take(context, chosen)


class TILEWRIGHT_OT_drop_pack(_Import, Operator):
    """Make a level from this piece and the others of its download"""

    bl_idname = "tilewright.drop_pack"
    bl_label = "Make a Level from Its Pack"
    bl_options = {"UNDO", "INTERNAL"}
    __annotations__ = {"filepath": StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"})}

    def invoke(self, context: Context, event: Event) -> Outcome:
        return self.execute(context)

    def act(self: Any, context: Any) -> None:
        self.take(context, pack_of(Path(self.filepath)))


class TILEWRIGHT_FH_pack(bpy.types.FileHandler):
    """Blender passes on no folder, and takes any zip for an extension. So a piece is dropped."""

    bl_label = "Asset Pack"
    bl_import_operator = "tilewright.drop_pack"
    bl_file_extensions = ";".join(MESH_SUFFIXES)

    @classmethod
    def poll_drop(cls, context: Any) -> bool:
        in_view = bool(context.area) and context.area.type == "VIEW_3D"
        return in_view and context.mode == "OBJECT" and preference("offer_on_drop")


class TILEWRIGHT_OT_refresh(Action, Operator):
    """Read the kit or the examples again, after you have changed them"""

    bl_idname = "tilewright.refresh"
    bl_label = "Refresh"
    poll = needs((tile_list, "Choose a kit first"), OBJECT_MODE)

    def act(self, context: Context) -> None:
        tile_list(context).refresh()
