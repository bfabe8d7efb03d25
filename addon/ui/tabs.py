"""The sidebar's two tabs. `scene.tilewright.mode` follows the one that is shown, and shows it."""

import contextlib
from typing import Any

import bpy

from ..sources.saved.settings import scene_settings
from .status import STATUS, viewports

LEVEL_TAB, PUZZLE_TAB = "Tilewright", "Puzzles"


def shown_tab(area: Any) -> str:
    """Which of our tabs a viewport shows, or an empty text."""
    tab = area.spaces.active.show_region_ui and _sidebar(area).active_panel_category
    return tab if tab in (LEVEL_TAB, PUZZLE_TAB) else ""


def mode_changed(settings: Any, context: Any) -> None:
    STATUS.say()
    if settings.id_data == context.scene:
        for area in filter(shown_tab, viewports()):
            _choose(area, _tab_of(settings))


def follow_tab(context: Any) -> None:
    """Set the mode to suit the tab. A timer does it, because drawing code may not change data."""
    differs = shown_tab(context.area) != _tab_of(scene_settings(context.scene))
    if differs and not bpy.app.timers.is_registered(_follow_now):
        bpy.app.timers.register(_follow_now)


def open_sidebar() -> None:
    """Show the level's tab, so that a level made from a menu has its next steps in view."""
    if (areas := viewports()) and not any(map(shown_tab, areas)):
        areas[0].spaces.active.show_region_ui = True
        bpy.app.timers.register(_choose_level_tab, first_interval=0.3)  # once it has been drawn


def stop_timers() -> None:
    for timer in filter(bpy.app.timers.is_registered, (_follow_now, _choose_level_tab)):
        bpy.app.timers.unregister(timer)


def _sidebar(area: Any) -> Any:
    return next(region for region in area.regions if region.type == "UI")


def _tab_of(settings: Any) -> str:
    return LEVEL_TAB if settings.mode == "level" else PUZZLE_TAB


def _choose(area: Any, tab: str) -> None:
    with contextlib.suppress(AttributeError, TypeError):  # it has no tabs until it is drawn
        _sidebar(area).active_panel_category = tab
    area.tag_redraw()


def _choose_level_tab() -> None:
    for area in viewports()[:1]:
        _choose(area, LEVEL_TAB)


def _follow_now() -> None:
    """Of several viewports, one that shows the mode's tab keeps it."""
    settings, tabs = scene_settings(bpy.context.scene), set(map(shown_tab, viewports())) - {""}
    if tabs and _tab_of(settings) not in tabs:
        puzzles = settings.puzzle.root and not settings.filmstrip.root
        settings.mode = "level" if LEVEL_TAB in tabs else "puzzle" if puzzles else "filmstrip"
