"""Choosing a shape or a sample, and making a surface to build on."""

from typing import Any

from bpy.props import EnumProperty
from bpy.types import Operator

from ....solver.model.errors import InputError
from ....solver.model.options import options_of
from ....solver.model.settings import Settings
from ...sources.saved.settings import scene_settings
from ..common import OBJECT_MODE, Action, needs
from ..generate.operators import GenerateAction
from ..tabs import open_sidebar
from ..tileset.kits import TITLES, use_bundled_kit
from .shapes import SHAPES, add_surface, set_shape, shapes_for

_SURFACES = [(word, *text) for word, text in options_of(Settings)["topology"].choices.items()][1:]
# By the name of its picture: a sample's label, description, kit and shape.
SAMPLES = {
    "town": ("Town", "Streets, canals and houses", "town", "grid"),
    "irregular": ("Old Town", "The town, bent to an irregular grid", "town", "irregular"),
    "sphere": ("Planet", "The town, round a sphere", "town", "sphere"),
    "hexes": ("Island", "Coasts, roads and villages on hexagons", "hexes", "hexagons"),
    "manor": ("Village", "Houses from a pack of walls, roofs and furniture", "manor", "grid"),
}


def sample_of(shape: str) -> str:
    return next(name for name, (*_, own) in SAMPLES.items() if own == shape)


def refusal(settings: Any, shape: str) -> str:
    """Why the source cannot take a shape, or an empty text. A bundled kit gives way to another."""
    kit = settings.collection
    ours = settings.source == "collection" and (not kit or kit.name in TITLES.values())
    if ours or shape in shapes_for(settings):
        return ""
    needed = {"grid": "square pieces", "hexagons": "pieces with six sides"}
    return f"It needs {needed.get(shape, 'a kit of square tiles that each fill a cell')}"


class TILEWRIGHT_OT_generate_shape(GenerateAction, Operator):
    """Generate the level in this shape"""

    bl_idname = "tilewright.generate_shape"
    bl_label = "Shape"
    frames = True
    __annotations__ = {"shape": EnumProperty(name="Shape", description="Which", items=SHAPES)}

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        text = next(text for shape, _, text in SHAPES if shape == properties.shape)
        reason = refusal(scene_settings(context.scene), properties.shape)
        return f"{text}. {reason}. Samples has one" if reason else text

    def change(self: Any, scene: Any) -> None:
        settings = scene_settings(scene)
        if reason := refusal(settings, self.shape):
            raise InputError(f"The source cannot take that shape. {reason}.")
        if settings.source == "collection" and self.shape not in shapes_for(settings):
            use_bundled_kit(scene, SAMPLES[sample_of(self.shape)][2])
        set_shape(scene, self.shape)


class TILEWRIGHT_OT_generate_sample(GenerateAction, Operator):
    """Generate a level from a bundled kit"""

    bl_idname = "tilewright.generate_sample"
    bl_label = "Sample"
    frames = True
    __annotations__ = {
        "sample": EnumProperty(
            name="Sample", description="Which", items=[(k, *v[:2]) for k, v in SAMPLES.items()]
        )
    }

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return SAMPLES[properties.sample][1]

    def change(self: Any, scene: Any) -> None:
        *_, kit, shape = SAMPLES[self.sample]
        use_bundled_kit(scene, kit)
        set_shape(scene, shape)
        open_sidebar()


class TILEWRIGHT_OT_add_surface(Action, Operator):
    """Add a mesh of quads in the level's size, and build on it. You can edit it first"""

    bl_idname = "tilewright.add_surface"
    bl_label = "Add Surface"
    poll = needs(OBJECT_MODE)
    __annotations__ = {"shape": EnumProperty(name="Shape", description="Which", items=_SURFACES)}

    def act(self: Any, context: Any) -> None:
        add_surface(context.scene, self.shape)
