"""Examining a kit, going to a tile that is at fault, and refreshing a level."""

from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Operator

from ...sources.saved.settings import scene_settings
from ..common import KIT, OBJECT_MODE, Action, Outcome, needs, shown_kit
from ..generate.operators import SolveAction
from ..generate.run import SOLVER_FREE, DoctorTask, RefreshTask
from ..tileset.kits import outliner_entries

LEVEL = (lambda context: scene_settings(context.scene).level, "Generate a level first")


class TILEWRIGHT_OT_examine(SolveAction, Operator):
    """List the tiles that can never appear and the sides that nothing fits, each with its cause"""

    bl_idname = "tilewright.examine"
    bl_label = "Examine the Kit"
    bl_options = set()

    def prepare(self, context: Any) -> DoctorTask:
        return DoctorTask(context.scene)


class TILEWRIGHT_OT_select_tile(Action, Operator):
    """Show the kit, select this tile's object, and look at it"""

    bl_idname = "tilewright.select_tile"
    bl_label = "Select Tile"
    __annotations__ = {"tile": StringProperty(name="Tile", description="Its name in the kit")}
    poll = needs(KIT, OBJECT_MODE)

    def act(self: Any, context: Any) -> Outcome:
        kit = shown_kit(context)
        source = kit.tiles[self.tile].source() if self.tile in kit.tiles else None
        objects = list(getattr(source, "all_objects", [source] * bool(source)))
        for entry in outliner_entries(context.view_layer.layer_collection, kit.collection):
            entry.hide_viewport = False
        context.view_layer.update()
        objects = [i for i in objects if i.name in context.view_layer.objects and i.visible_get()]
        if source:
            kit.active = kit.tiles.find(self.tile)
        if not objects:
            self.report({"WARNING"}, f"'{self.tile}' is hidden, or has no object. Show the kit.")
            return {"CANCELLED"}
        for item in {*context.selected_objects, *objects}:
            item.select_set(item in objects)
        context.view_layer.objects.active = objects[0]
        if context.area and context.area.type == "VIEW_3D":
            region = next(region for region in context.area.regions if region.type == "WINDOW")
            with context.temp_override(region=region):
                bpy.ops.view3d.view_selected()
        return {"FINISHED"}


class TILEWRIGHT_OT_refresh_level(SolveAction, Operator):
    """Read the tiles again, and change only those cells of the level that no longer fit"""

    bl_idname = "tilewright.refresh_level"
    bl_label = "Refresh the Level"
    poll = needs(LEVEL, SOLVER_FREE, OBJECT_MODE)

    def prepare(self, context: Any) -> RefreshTask:
        return RefreshTask(context.scene)
