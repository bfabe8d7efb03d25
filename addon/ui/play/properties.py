"""Paths and counts as the panel has them."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Object, PropertyGroup

from ....solver.model.errors import InputError
from ....solver.model.grid import Triple
from ....solver.model.play_settings import Amount, PlaySettings
from ....solver.play.start_and_goal import CORNERS, SIDES
from ...sources.saved.options import file_property, names_in, properties_of, values_of

_TEMPLATES = (
    ("walker", "Walker", "Walks on floors, with headroom, up steps and stairs"),
    ("maze", "Maze", "One cell at a time, in four directions"),
    ("platform", "Platform", "Walks, falls and jumps, in a side view"),
    ("tomb", "Slide", "Slides until something is in the way"),
    ("supercat", "Wall Runner", "Runs up walls, and jumps from walls and ledges"),
)
MOVEMENTS = (
    ("usual", "As the Source Says", "None, unless an example names its own"),
    ("none", "None", "The level need not be playable"),
    ("auto", "Automatic", "A walker for meshes, platform for a side view, and else maze"),
    *_TEMPLATES,
    ("file", "From a File", "A movement template of your own"),
)
_PLACES = (
    ("usual", "Automatic", "Across the level from the other end"),
    ("object", "At an Object", "In the cell where an empty stands"),
    ("text", "Cell or Region", "As in 4,4 or 0:8,0:8"),
    *((place, place.replace("-", " ").title(), "") for place in (*SIDES, *CORNERS, "anywhere")),
)
_RULES = (
    ("count", "How Many", "From a least to a most of these tiles"),
    ("apart", "Kept Apart", "At least so many cells lie between two of these tiles"),
    ("row", "In a Row", "No unbroken run of these tiles is longer than this"),
)
_AXES = (("xy", "X and Y", ""), ("x", "X", ""), ("y", "Y", ""))


def movement_of(choice: str, file: str) -> tuple[str, ...]:
    if choice == "file" and not file:
        raise InputError("The movement has no file. Choose one under Playability.")
    return {"usual": (), "file": (bpy.path.abspath(file),)}.get(choice, (choice,))


def _end(name: str, *more: tuple[str, str, str]) -> dict[str, Any]:
    return {
        name: EnumProperty(name=name.title(), description="Where it lies", items=(*_PLACES, *more)),
        f"{name}_object": PointerProperty(name="Object", description="An empty", type=Object),
        f"{name}_text": StringProperty(name="Place", description=_PLACES[2][2]),
    }


def _names(group: Any, key: str) -> tuple[str, ...]:
    return names_in(getattr(group, key), group.id_data.tilewright.tile_names())


class TilewrightAmount(PropertyGroup):
    __annotations__ = {
        "enabled": BoolProperty(name="Use", description="Apply this count", default=True),
        "tile": StringProperty(name="Tile", description="Tiles or tags, with commas between them"),
        "rule": EnumProperty(name="Rule", description="What is limited", items=_RULES),
        "length": IntProperty(
            name="Cells", description="The least gap, or the longest run", default=3, min=0
        ),
        "along": EnumProperty(name="Along", description="The runs that count", items=_AXES),
        "least": IntProperty(name="At Least", description="No fewer than this", default=1, min=0),
        "most": IntProperty(name="At Most", description="No more than this", default=1, min=0),
        "percent": BoolProperty(name="Percent", description="The numbers are shares of the cells"),
        "soft": BoolProperty(name="If Possible", description="Keep it only if that can be done"),
        "cell": IntVectorProperty(
            name="From Cell", description="The region's first cell", min=0, subtype="XYZ"
        ),
        "size": IntVectorProperty(
            name="Size", description="In cells. 0 reaches to the level's edge", min=0, subtype="XYZ"
        ),
    }

    def amount(self: Any) -> Amount:
        x, y, z = (side and low + side for low, side in zip(self.cell, self.size, strict=True))
        names = _names(self, "tile") or ("",)
        rule = {
            "count": {key: getattr(self, key) for key in ("least", "most", "percent", "soft")},
            "apart": {"apart": self.length},
            "row": {"in_a_row": self.length, "along": self.along},
        }
        return Amount(names, low=self.cell[:], high=(x, y, z), **rule[self.rule])


class TilewrightPlay(PropertyGroup):
    __annotations__ = {
        "movement": EnumProperty(
            name="Movement", description="How the player gets to the goal", items=MOVEMENTS
        ),
        "movement_file": file_property("File", MOVEMENTS[-1][2]),
        "also": EnumProperty(
            name="Also",
            description="The level is playable in these ways too",
            items=_TEMPLATES,
            options={"ENUM_FLAG"},
        ),
        **_end("start"),
        **_end("goal", ("none", "None", "Only the tiles to visit must be reached")),
        "visit": StringProperty(
            name="Reach Every",
            description="Tiles or tags of which each can be reached, as in: door",
        ),
        "key_tiles": StringProperty(
            name="Keys", description="Tiles or tags, in the order in which they are found"
        ),
        "doors": StringProperty(name="Doors", description="What each of those keys opens"),
        "open": StringProperty(
            name="Open Tiles", description="Tiles or tags that a path may pass, besides air and -{}"
        ),
        **properties_of(
            PlaySettings,
            **{
                name: {"subtype": "DISTANCE"}
                for name in ("walker_radius", "walker_height", "step_height")
            },
        ),
        "amounts": CollectionProperty(type=TilewrightAmount),
        "active_amount": IntProperty(name="Count", description="The one that is shown"),
    }

    def settings(
        self: Any, by_game: tuple[str, ...], to_cells: Callable[[Any], Triple] | None
    ) -> PlaySettings:
        """`to_cells` gives the cell of a point in the world."""
        amounts = tuple(entry.amount() for entry in self.amounts if entry.enabled)
        plain = {**values_of(self, PlaySettings), "amounts": amounts}
        plain["soft" if self.id_data.tilewright.source == "blend" else "hard"] = False
        if self.movement == "none":
            return PlaySettings(("none",), **plain)
        keys, doors = _names(self, "key_tiles"), _names(self, "doors")
        if len(keys) != len(doors):
            raise InputError("Each key needs its door. Name as many doors as keys.")
        reach = movement_of(self.movement, self.movement_file)
        return PlaySettings(
            (*by_game, *(reach or ["auto"] * bool(self.also)), *sorted(self.also - {*reach})),
            self._place("start", to_cells),
            self._place("goal", to_cells),
            _names(self, "visit"),
            tuple(zip(keys, doors, strict=True)),
            _names(self, "open"),
            **plain,
        )

    def _place(self, name: str, to_cells: Callable[[Any], Triple] | None) -> str:
        choice, item = getattr(self, name), getattr(self, f"{name}_object")
        if choice != "object":
            return {"usual": "", "text": getattr(self, f"{name}_text")}.get(choice, choice)
        if not item:
            raise InputError(f"The {name} has no object. Choose one under Playability.")
        if not to_cells:
            return ""
        x, y, z = to_cells(np.array(item.matrix_world)[:3, 3])
        if min(x, y) < 0:
            raise InputError(f"'{item.name}' is outside the level. Move it to the {name}.")
        return f"{x},{y}" + f",{z}" * (z >= 1)
