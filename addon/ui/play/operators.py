"""Adding and removing counts."""

from typing import Any

from bpy.types import Context, Operator

from ..common import Outcome, allowed, shown_tile
from ..properties import scene_settings


class TILEWRIGHT_OT_add_amount(Operator):
    """Ask for a number of the active tile"""

    bl_idname = "tilewright.add_amount"
    bl_label = "Add Count"
    bl_options = {"UNDO"}

    def execute(self, context: Any) -> Outcome:
        play = scene_settings(context.scene).play
        play.amounts.add().tile = getattr(shown_tile(context), "name", "")
        play.active_amount = len(play.amounts) - 1
        return {"FINISHED"}


class TILEWRIGHT_OT_remove_amount(Operator):
    """Remove the selected count"""

    bl_idname = "tilewright.remove_amount"
    bl_label = "Remove"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return allowed(
            cls, scene_settings(context.scene).play.amounts, "There is nothing to remove"
        )

    def execute(self, context: Context) -> Outcome:
        play = scene_settings(context.scene).play
        play.amounts.remove(play.active_amount)
        play.active_amount = max(0, play.active_amount - 1)
        return {"FINISHED"}
