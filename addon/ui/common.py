"""What the panels and operators share."""

import functools
import textwrap
from collections.abc import Callable, Collection
from typing import Any

import blf
from bpy.types import Context, Event, Operator, UILayout

from ...solver.model.errors import TilewrightError
from ...solver.model.grid import Triple
from ..scene.hand_work import discard_note
from ..sources.saved.settings import scene_settings
from .tabs import LEVEL_TAB, PUZZLE_TAB

MARGINS, ICON_WIDTH = 58, 26  # pixels of the sidebar's width that a label's text cannot use
Outcome = set[Any]
Condition = tuple[Callable[[Any], object], str]  # a test of the context, and the remedy


class Sidebar:
    bl_space_type: Any = "VIEW_3D"
    bl_region_type: Any = "UI"
    bl_category = LEVEL_TAB
    source = ""  # with which it is shown. Empty stands for any

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.source in ("", scene_settings(context.scene).source) and cls.shows(context)

    @classmethod
    def shows(cls, context: Context) -> bool:
        return True

    def begin(self: Any, context: Context) -> tuple[UILayout, Any]:
        """The panel's layout in Blender's own style, and the scene's settings."""
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        return self.layout, scene_settings(context.scene)


class PuzzleTab(Sidebar):
    bl_category = PUZZLE_TAB
    mode = ""  # with which it is shown. Empty stands for both

    @classmethod
    def poll(cls, context: Context) -> bool:
        shown = "puzzle" if scene_settings(context.scene).mode == "puzzle" else "filmstrip"
        return cls.mode in ("", shown) and cls.shows(context)


class ListRows:
    """For a list that defines `draw_row`. Blender counts the arguments of `draw_item`."""

    def draw_item(
        self: Any,
        context: Context,
        layout: UILayout,
        data: Any,
        item: Any,
        icon: int | None,
        active_data: Any,
        active_property: str | None,
        index: int | None,
        flt_flag: int | None,
    ) -> None:
        layout.use_property_split = False
        self.draw_row(layout, item)


def shown_kit(context: Context) -> Any:
    """The settings of the chosen kit, or None."""
    settings = scene_settings(context.scene)
    return settings.kit_of(settings.collection) if settings.source == "collection" else None


def tile_list(context: Context) -> Any:
    """The group that lists the source's tiles: the examples, the kit, or None."""
    settings = scene_settings(context.scene)
    return settings.learning if settings.source == "examples" else shown_kit(context)


def shown_tile(context: Context) -> Any:
    kit = shown_kit(context)
    return kit.tiles[kit.active] if kit and 0 <= kit.active < len(kit.tiles) else None


OBJECT_MODE: Condition = (lambda context: context.mode == "OBJECT", "Switch to Object Mode first")
KIT: Condition = shown_kit, "Choose a kit first"


class KitPanel(Sidebar):
    """A closed sub-panel of Kit, shown once a kit with tiles is chosen."""

    bl_parent_id = "TILEWRIGHT_PT_tileset"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def shows(cls, context: Context) -> bool:
        return shown_tile(context) is not None


class LayoutPanel(Sidebar):
    """A closed sub-panel of Layout."""

    bl_parent_id = "TILEWRIGHT_PT_layout"
    bl_options = {"DEFAULT_CLOSED"}


def tile_field(layout: Any, context: Context, entry: Any, **style: Any) -> None:
    """Draw `entry.tile`, with the source's tiles as suggestions if it lists them."""
    if owner := tile_list(context):
        layout.prop_search(entry, "tile", owner, "tiles", results_are_suggestions=True, **style)
    else:
        layout.prop(entry, "tile")


def draw_props(layout: Any, group: Any, *keys: str) -> None:
    """Draw these properties of a group, one below the other."""
    for key in keys:
        layout.prop(group, key)


def draw_number(
    layout: Any, group: Any, key: str, meanings: dict[int, str], text: str = "", index: int = -1
) -> None:
    """Draw a number. Where its value has a special meaning, as 0 for "Auto", the label says so."""
    value = getattr(group, key)[index] if index >= 0 else getattr(group, key)
    text = text or group.bl_rna.properties[key].name
    text += f" ({meanings[value]})" if value in meanings else ""
    layout.prop(group, key, text=text, index=index)


def wrapped(context: Any, text: str, pixels: float) -> list[str]:
    """Break text into lines that fit so many pixels, before the interface's scale."""
    return _wrapped(text, pixels, context.preferences.ui_styles[0].widget.points)


@functools.lru_cache(maxsize=256)
def _wrapped(text: str, pixels: float, points: float) -> list[str]:
    blf.size(0, points)
    for letters in range(int(pixels / 4), 10, -1):
        lines = textwrap.wrap(text, letters)
        if all(blf.dimensions(0, line)[0] <= pixels for line in lines):
            return lines
    return textwrap.wrap(text, 10)


def text_width(context: Any, sidebar: Any = None) -> float:
    """The pixels that a label with an icon has in the sidebar."""
    width = region.width if (region := sidebar or context.region) else 280
    return width / (context.preferences.system.ui_scale or 1) - MARGINS - ICON_WIDTH


def paragraph(
    layout: UILayout, context: Any, text: str, icon: Any = "NONE", pixels: float = 0
) -> None:
    """Draw text that wraps to the sidebar's width, or to `pixels`."""
    column = layout.column(align=True)
    column.scale_y = 0.8
    pixels = pixels or text_width(context) + ICON_WIDTH * (icon == "NONE")
    for number, line in enumerate(wrapped(context, text, pixels)):
        shown = "BLANK1" if number and icon != "NONE" else icon
        column.label(text=line, icon=shown, translate=False)


def picture_button(layout: Any, operator: str, picture: int, rows: float, **style: Any) -> Any:
    """Draw a button so many rows high that a picture fills, and return its properties.

    Blender's buttons take only small icons. So the button claims no room, and a picture, which
    takes no clicks, is drawn over it.
    """
    column = layout.column(align=True)
    under = column.column()
    under.ui_units_y = 0.001
    button = under.column()
    button.scale_y = rows
    properties = button.operator(operator, **{"text": "", **style})
    column.column().template_icon(picture, scale=rows)
    return properties


def draw_list(layout: Any, group: Any, noun: str) -> Any:
    """Draw the list `group.<noun>s` with its two buttons. Return the selected entry, if any."""
    row, entries, active = layout.row(), getattr(group, f"{noun}s"), f"active_{noun}"
    row.template_list(f"TILEWRIGHT_UL_{noun}s", "", group, f"{noun}s", group, active, rows=3)
    buttons = row.column(align=True)
    buttons.operator(f"tilewright.add_{noun}", text="", icon="ADD")
    buttons.operator(f"tilewright.remove_{noun}", text="", icon="REMOVE")
    return entries[getattr(group, active)] if 0 <= getattr(group, active) < len(entries) else None


def needs(*conditions: Condition) -> Any:
    """Make an operator's `poll`. Its disabled button shows the remedy for the first that fails."""

    def poll(cls: Any, context: Context) -> bool:
        remedy = next((remedy for holds, remedy in conditions if not holds(context)), None)
        if remedy:
            cls.poll_message_set(remedy)
        return not remedy

    return classmethod(poll)


class Action:
    """An operator that does its work in `act`, and reports an error without a traceback."""

    bl_options = {"UNDO"}

    def act(self, context: Any) -> Outcome | None:
        """Do the work. None means that it is finished."""
        raise NotImplementedError

    def execute(self: Any, context: Any) -> Outcome:
        try:
            return self.act(context) or {"FINISHED"}
        except TilewrightError as error:
            self.report({"ERROR"}, str(error))
        except OSError as error:
            self.report({"ERROR"}, f"{error}. Check the path, and the free space.")
        return {"CANCELLED"}


class FileAction(Action):
    """An operator that first asks for a file."""

    def invoke(self, context: Any, event: Event) -> Outcome:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class RemoveAction(Action):
    """Removes the selected entry of the list `scene.tilewright.<group>.<noun>s`."""

    bl_label = "Remove"
    group = noun = ""

    @classmethod
    def owner(cls, context: Context) -> Any:
        settings = scene_settings(context.scene)
        return getattr(settings, cls.group) if cls.group else settings

    @classmethod
    def poll(cls: Any, context: Context) -> bool:
        if not (entries := getattr(cls.owner(context), f"{cls.noun}s")):
            cls.poll_message_set("There is nothing to remove")
        return bool(entries)

    def act(self, context: Context) -> None:
        owner, active = self.owner(context), f"active_{self.noun}"
        getattr(owner, f"{self.noun}s").remove(getattr(owner, active))
        setattr(owner, active, max(0, getattr(owner, active) - 1))
        if hasattr(owner, "refresh"):  # what was learned from the list has changed
            owner.refresh()


def warn_of_discarded(operator: Operator, cells: Collection[Triple]) -> None:
    """Warn that hand work was discarded. A script cannot be asked beforehand."""
    if cells:
        operator.report({"WARNING"}, discard_note(cells))
