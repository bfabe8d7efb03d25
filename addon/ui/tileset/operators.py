"""Bringing a kit into the scene."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Operator, Scene

from ...kit_files import load_collection
from ...paths import MESH_SUFFIXES, bundled_sets, mesh_files
from ...scene.scratch import no_orphans
from ..common import InObjectMode, Outcome, allowed, in_object_mode, reporting, shown_kit
from ..options import RELATIVE_PATH
from ..properties import scene_settings


def add_kit(scene: Scene, path: Path) -> None:
    """Import a folder of meshes, or one file of tiles, and make it the scene's kit."""
    with no_orphans():
        collection, _ = load_collection(path, None)
        scene.collection.children.link(collection)
    settings = scene_settings(scene)
    settings.source, settings.collection = "collection", collection


def add_town(scene: Scene) -> None:
    add_kit(scene, bundled_sets()["town"])
    scene_settings(scene).collection.name = "Town Kit"


class TILEWRIGHT_OT_load_town(InObjectMode, Operator):
    """Add the bundled town kit to the scene, and use it"""

    bl_idname = "tilewright.load_town"
    bl_label = "Load Town"
    bl_options = {"UNDO"}

    @reporting
    def execute(self, context: Any) -> Outcome:
        add_town(context.scene)
        return {"FINISHED"}


class TILEWRIGHT_OT_load_hexes(InObjectMode, Operator):
    """Add the bundled kit of hexagons to the scene, and use it"""

    bl_idname = "tilewright.load_hexes"
    bl_label = "Load Hexagons"
    bl_options = {"UNDO"}

    @reporting
    def execute(self, context: Any) -> Outcome:
        add_kit(context.scene, bundled_sets()["hexes"])
        scene_settings(context.scene).collection.name = "Hexagon Kit"
        return {"FINISHED"}


class TILEWRIGHT_OT_import_kit(InObjectMode, Operator):
    """Import a folder of glTF, OBJ or FBX files as a kit, with a tile for each file"""

    bl_idname = "tilewright.import_kit"
    bl_label = "Import Folder"
    bl_options = {"UNDO"}
    __annotations__ = {
        "directory": StringProperty(subtype="DIR_PATH", options={"HIDDEN", *RELATIVE_PATH}),
        "filter_glob": StringProperty(
            default=";".join(f"*{suffix}" for suffix in MESH_SUFFIXES), options={"HIDDEN"}
        ),
    }

    def invoke(self, context: Any, event: Event) -> Outcome:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    @reporting
    def execute(self: Any, context: Any) -> Outcome:
        folder = Path(bpy.path.abspath(self.directory))
        mesh_files(folder)
        add_kit(context.scene, folder)
        return {"FINISHED"}


class TILEWRIGHT_OT_refresh(Operator):
    """Read the kit or the examples again, after you have changed them"""

    bl_idname = "tilewright.refresh"
    bl_label = "Refresh"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        chosen = shown_kit(context) or scene_settings(context.scene).source == "examples"
        return allowed(cls, chosen, "Choose a kit first") and in_object_mode(cls, context)

    def execute(self, context: Context) -> Outcome:
        (shown_kit(context) or scene_settings(context.scene).learning).refresh()
        return {"FINISHED"}
