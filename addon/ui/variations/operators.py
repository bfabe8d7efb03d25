"""Asking for variations, and taking one."""

from typing import Any

from bpy.props import IntProperty
from bpy.types import Operator

from ...sources.saved.settings import scene_settings
from ..common import OBJECT_MODE, Action, needs
from ..doctor.operators import LEVEL
from ..generate.operators import GenerateAction
from ..grid.shapes import fit_surface
from .maker import VARIATIONS, VariationsTask


class TILEWRIGHT_OT_make_variations(Action, Operator):
    """Show the levels of six more seeds, with the settings and the paint as they are now"""

    bl_idname = "tilewright.make_variations"
    bl_label = "Make Variations"
    bl_options = set()
    poll = needs(LEVEL, OBJECT_MODE)

    def act(self, context: Any) -> None:
        scene = context.scene
        fit_surface(scene)
        more = VARIATIONS.holds(scene)
        first = VARIATIONS.seeds.stop if more else scene_settings(scene).seed + 1
        VARIATIONS.begin(scene, VariationsTask(scene), first)


class TILEWRIGHT_OT_take_variation(GenerateAction, Operator):
    """Generate this level in place of the last one"""

    bl_idname = "tilewright.take_variation"
    bl_label = "Take Variation"
    __annotations__ = {"seed": IntProperty(name="Seed", description="The variation's seed")}

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return f"Generate this level, from the seed {properties.seed}"

    def change(self: Any, scene: Any) -> None:
        scene_settings(scene).seed = self.seed
