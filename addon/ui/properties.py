"""`scene.tilewright`: everything that the panels save in a .blend."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, IntProperty, PointerProperty
from bpy.types import Collection, Object, PropertyGroup

from ...solver.model import limits
from ...solver.model.errors import InputError
from ...solver.model.grid import Grid, Triple
from ...solver.model.output_settings import OutputSettings
from ...solver.model.settings import KitSettings, Pin, Region, Settings
from ...solver.model.user_constraints import label_of
from ..scene.level_objects import PARTIAL_KEY, level_of
from ..scene.surfaces import check_surface
from ..scene.tiles import LEVEL_KEY
from ..sources.request import SourceRequest
from ..sources.saved.options import file_property, properties_of, values_of
from ..sources.saved.settings import SOURCE_GROUPS, SOURCE_PROPERTIES, SourceSettings
from .blend.properties import TilewrightBlend, TilewrightStyle
from .constraints.properties import TilewrightConstraint
from .filmstrip import properties as filmstrip
from .plan.properties import TilewrightDrawing
from .play.properties import TilewrightAmount, TilewrightPlay
from .puzzle.properties import TilewrightPuzzle
from .tabs import mode_changed
from .world.properties import TilewrightWorld

VERSION = 2  # version 1 has no roles, plans, stamps or angles of instances
_MODES = (
    ("level", "Level", "A level from a kit or from examples"),
    ("filmstrip", "Filmstrip", "A puzzle level with its solution, from playthroughs"),
    ("puzzle", "Puzzle", "Strimko and Flow"),
)


def _level_chosen(settings: Any, context: Any) -> None:
    """Deselect any other level, which the brush and Export would otherwise prefer."""
    active = context.view_layer and context.view_layer.objects.active
    if settings.level and level_of(active) not in (None, settings.level):
        active.select_set(False)


def _is_surface(settings: Any, item: Any) -> bool:
    return item.type == "MESH" and not level_of(item)


def _set_automatic_block(settings: Any, automatic: bool) -> None:
    settings.block = (0, 0, 0) if automatic else (32, 32, 16)


def _set_one_seed(settings: Any, same: bool) -> None:
    settings.plan_seed = -1 if same else max(0, settings.seed)


class TilewrightSettings(SourceSettings, PropertyGroup):
    __annotations__ = {
        "version": IntProperty(default=1),
        "mode": EnumProperty(
            name="Mode", description="What is made", items=_MODES, update=mode_changed
        ),
        "filmstrip": PointerProperty(type=filmstrip.TilewrightFilmstrip),
        "puzzle": PointerProperty(type=TilewrightPuzzle),
        **SOURCE_PROPERTIES,
        "rule_file": file_property("File", "The rule file"),
        "blend": PointerProperty(type=TilewrightBlend),
        "play": PointerProperty(type=TilewrightPlay),
        **properties_of(
            Settings,
            size={"default": (16, 16, 0), "max": limits.SIDE, "soft_max": 256},
            seed={"soft_min": 0},
            plan_seed={"soft_min": 0},
            block={"subtype": "XYZ", "soft_max": 128},
            props={"soft_max": 3.0, "step": 10},
            timeout={"unit": "TIME_ABSOLUTE", "precision": 0, "step": 100},
        ),
        "surface": PointerProperty(
            name="Surface",
            description="A mesh of quads to lay the kit on, in place of a grid",
            type=Object,
            poll=_is_surface,
        ),
        "automatic_block": BoolProperty(
            name="Automatic",
            description="Choose the block size, and grow it where the search stalls",
            get=lambda settings: not any(settings.block),
            set=_set_automatic_block,
        ),
        "one_seed": BoolProperty(
            name="Same as Seed",
            description="Switch off to change the plan and the details apart, each by its seed",
            get=lambda settings: settings.plan_seed < 0,
            set=_set_one_seed,
        ),
        "drawing": PointerProperty(type=TilewrightDrawing),
        "world": PointerProperty(type=TilewrightWorld),
        "constraints": CollectionProperty(type=TilewrightConstraint),
        "active_constraint": IntProperty(name="Constraint", description="The one that is shown"),
        **properties_of(OutputSettings),
        "level": PointerProperty(
            name="Level",
            description="The level that Generate replaces. The brush and Export take it unless "
            "another is selected. Clear it to keep that level and start another",
            type=Object,
            update=_level_chosen,
            poll=lambda settings, item: LEVEL_KEY in item and PARTIAL_KEY not in item,
        ),
        "partial": PointerProperty(type=Object),
        "watch": BoolProperty(
            name="Watch",
            description="Draw the search as it runs, slowed for the eye, and record it",
        ),
    }

    def kit_for(self: Any, collection: Collection) -> Any:
        """The settings of a kit, which are made on its first use."""
        if not self.kit_of(collection):
            self.kits.add().collection = collection
            self.version = VERSION
        return self.kit_of(collection)

    def follow_renames(self: Any) -> None:
        for kit in self.kits:
            if kit.collection:
                kit.follow_renames()

    def request(self: Any) -> SourceRequest:
        if self.source == "examples":
            return self.learning.request()
        if self.source == "blend":
            return self.blend.request()
        if self.source == "collection" and self.collection:
            return SourceRequest((self.collection,), read_as="kit")
        if self.source == "rule_file" and self.rule_file:
            return SourceRequest((bpy.path.abspath(self.rule_file),))
        raise InputError("No kit or rule file is chosen. Choose one above Generate.")

    def is_on_surface(self: Any) -> bool:
        return self.source == "collection" and bool(self.surface and self.surface.users_collection)

    def takes_plan(self: Any) -> bool:
        return self.source == "collection" and not self.is_on_surface()

    def has_plan_size(self: Any) -> bool:
        return self.takes_plan() and self.drawing.is_chosen() and self.drawing.own_size

    def is_anchored(self: Any) -> bool:
        """Whether other objects say where the level lies: its surface, its start or its goal."""
        return self.is_on_surface() or "object" in (self.play.start, self.play.goal)

    def source_objects(self: Any) -> list[Object]:
        """Return the scene's objects that levels are made from."""
        kit = self.kit_of(self.collection) if self.source == "collection" else None
        found = list(kit.collection.all_objects) if kit else []
        for entry in self.learning.examples if self.source == "examples" else ():
            in_scene = entry.enabled and entry.kind in ("collection", "object")
            if in_scene and (own := entry.example()):
                found += own.all_objects if entry.kind == "collection" else [own]
        for style in self.blend.styles if self.source == "blend" else ():
            found += style.collection.all_objects if style.collection else ()
        return found

    def foreign_objects(self: Any) -> list[Object]:
        """Return the objects that no export includes: the source, surface and stand-ins."""
        standing = self.learning.tiles if self.source == "examples" else ()
        others = [self.surface if self.is_on_surface() else None, *(t.object for t in standing)]
        found = [*self.source_objects(), *filter(None, others)]
        return [item for item in found if not level_of(item)]

    def tile_names(self: Any) -> list[str]:
        kit = self.learning if self.source == "examples" else self.kit_of(self.collection)
        return [tile.name for tile in kit.tiles] if kit else []

    def labels(self: Any, grid: Grid) -> list[str]:
        """What a message calls each pin and region."""
        return [label_of(entry.constraint(), grid) for entry in self.constraints if entry.enabled]

    def settings(self: Any, to_cells: Callable[[Any], Triple] | None = None) -> Settings:
        """Build the solver's settings. `to_cells` finds the cell of the start or goal object."""
        listed = [entry.constraint() for entry in self.constraints if entry.enabled]
        kit = self.kit_of(self.collection)
        blended, values = self.source == "blend", values_of(self, Settings)
        own = self.blend if blended else self.learning
        shaped = self.source in ("blend", "examples") and own.tag_grid
        if shaped or (blended and self.blend.map != "painted") or self.has_plan_size():
            values["size"] = (0, 0, self.size[2])
        if self.takes_plan():
            values["drawn_plan"] = self.drawing.rows((0, 0) if self.learn_plan else values["size"])
        else:  # the plan is not shown
            values |= {"plan": "auto", "plan_seed": -1}
        values["learn_plan"] &= bool(values.get("drawn_plan"))
        return Settings(
            **values,
            play=self.play.settings(self.blend.reach() if blended else (), to_cells),
            surface=check_surface(self.surface) if self.is_on_surface() else None,
            pins=tuple(item for item in listed if isinstance(item, Pin)),
            regions=tuple(item for item in listed if isinstance(item, Region)),
            kit=kit.settings() if kit else KitSettings(),
            tiles=self.learning.weights() if self.source == "examples" else {},
            pairs=kit.active_pairs() if kit and self.source == "collection" else (),
        )


CLASSES = (
    *SOURCE_GROUPS,
    TilewrightConstraint,
    TilewrightAmount,
    TilewrightPlay,
    TilewrightStyle,
    TilewrightBlend,
    filmstrip.TilewrightPlaythrough,
    filmstrip.TilewrightMove,
    filmstrip.TilewrightPiece,
    filmstrip.TilewrightFramePaint,
    filmstrip.TilewrightFilmstrip,
    TilewrightPuzzle,
    TilewrightDrawing,
    TilewrightWorld,
    TilewrightSettings,
)
