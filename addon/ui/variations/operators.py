"""Asking for variations, and taking one."""

from typing import Any

from bpy.props import IntProperty
from bpy.types import Operator

from ...sources.saved.settings import scene_settings
from ..common import OBJECT_MODE, Action, needs
from ..doctor.operators import LEVEL
from ..generate.operators import GenerateAction
from ..grid.shapes import fit_surface
from .maker import VARIATIONS, VariationsTask, basis_of


class TILEWRIGHT_OT_make_variations(Action, Operator):
    """Show the levels of six more seeds, with the settings and the paint as they are now"""

    bl_idname = "tilewright.make_variations"
    bl_label = "Make Variations"
    bl_options = set()
    poll = needs(LEVEL, OBJECT_MODE)

    def act(self, context: Any) -> None:
        scene = context.scene
        fit_surface(scene)
        task = VariationsTask(scene)
        first = VARIATIONS.seeds.stop if VARIATIONS.holds(scene) else task.job.settings.seed + 1
        VARIATIONS.begin(scene, task, basis_of(scene), first)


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
