"""The outcome of the last run. It always takes the same room, so it moves no button."""

import contextlib
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import bpy
import gpu
from bpy.types import Context, Menu, Panel, SpaceView3D

from ...sources.saved.renamed_pieces import KIT_KEY
from ...sources.saved.settings import scene_settings
from ..common import paragraph, shown_kit, text_width, wrapped
from ..overlay import pen
from ..status import STATUS
from ..tabs import shown_tab
from .run import WORKER

LINES = 2
CARD, NOTES_WIDTH, ROW, MARGIN = 380, 360, 17, 12  # pixels
# By mode: what drops the cause of a clash.
_DROPS = {"level": "tilewright.drop_cause", "filmstrip": "tilewright.clear_frame_paint"}


class Remedy(NamedTuple):
    operator: str
    text: str
    icon: str
    label: str = ""  # of the cause that it drops

    def draw(self, layout: Any) -> None:
        button = layout.operator(self.operator, text=self.text, icon=self.icon, translate=False)
        if self.label:
            button.label = self.label


def _remedies(context: Context) -> Iterator[Remedy]:
    mode = scene_settings(context.scene).mode
    for label in STATUS.droppable if mode in _DROPS else ():
        yield Remedy(_DROPS[mode], f"Drop {label.removeprefix('the ')}", "X", label)
    if STATUS.held_back:
        yield Remedy("tilewright.discard_hand_work", "Discard Hand Work", "TRASH")
    if STATUS.show_partial:
        yield Remedy("tilewright.show_partial", "Show the Unfinished Level", "HIDE_OFF")
    if STATUS.stale and mode == "level" and not _has_other_kit(context):
        yield Remedy("tilewright.refresh_level", "Refresh the Level", "FILE_REFRESH")


def _lines(context: Context) -> list[tuple[str, str]]:
    """All that there is to say, each with its icon. The first matters most."""
    lines = list(STATUS.lines)
    if scene_settings(context.scene).mode != "level" or any(i == "ERROR" for _, i in lines):
        return lines
    if (kit := shown_kit(context)) and kit.problem:
        return [(kit.problem, "ERROR"), *lines]
    if STATUS.stale and _has_other_kit(context):
        return [("Press Generate to replace the level with one from this source.", "INFO"), *lines]
    return [("The tiles have changed since this level was made.", "ERROR")] * STATUS.stale + lines


def _has_other_kit(context: Context) -> bool:
    """Whether another kit is chosen than the one that the level was made from."""
    settings, kit = scene_settings(context.scene), shown_kit(context)
    chosen = settings.kits[:].index(kit) if kit else -1
    return bool(settings.level) and settings.level.get(KIT_KEY, chosen) != chosen


def _fits(context: Context, text: str, pixels: float, lines: int = LINES) -> bool:
    return len(wrapped(context, text, pixels)) <= lines


def draw_status(layout: Any, context: Context, hint: str) -> None:
    """Draw two lines of text and a row of buttons. `hint` is for when there is nothing to say."""
    lines, pixels = _lines(context), text_width(context)
    text, icon = lines[0] if lines else (hint, "INFO")
    if WORKER.busy:
        text, icon = "Working. The window stays live.", "TIME"
    elif _fits(context, text, pixels):
        lines = lines[1:]
    else:
        text = "See the message in the viewport." if icon == "ERROR" else "See the notes."
    words = layout.column()
    words.ui_units_y = 0.8 * LINES
    paragraph(words, context, text, icon)
    row, remedies = layout.row(align=True), list(_remedies(context))
    if WORKER.busy:
        row.progress(factor=WORKER.progress, text=f"{WORKER.progress:.0%}")
    elif len(remedies) == 1 and _fits(context, remedies[0].text, pixels, 1):
        remedies[0].draw(row)
    elif remedies:
        row.menu("TILEWRIGHT_MT_remedies", icon="TOOL_SETTINGS")
    elif lines:
        row.popover("TILEWRIGHT_PT_notes", text=f"{len(lines)} Note{'s' * (len(lines) > 1)}")
    else:
        row.label(text="")


class TILEWRIGHT_MT_remedies(Menu):
    """What you can do about it"""

    bl_label = "Choose a Remedy"

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_DEFAULT"
        for remedy in _remedies(context):
            remedy.draw(layout)


class TILEWRIGHT_PT_notes(Panel):
    """All that the last run had to say"""

    bl_label = "Notes"
    bl_space_type, bl_region_type = "VIEW_3D", "HEADER"
    bl_ui_units_x = NOTES_WIDTH // 20

    def draw(self: Any, context: Context) -> None:
        for text, icon in _lines(context):
            paragraph(self.layout, context, text, icon, NOTES_WIDTH - 50)


def _draw_card(context: Any) -> None:
    """Write the errors that the sidebar has no room for in the viewport, beside it."""
    if WORKER.busy or not shown_tab(context.area):
        return
    sidebar = next(region for region in context.area.regions if region.type == "UI")
    lines, scale = _lines(context), context.preferences.system.ui_scale
    if lines and _fits(context, lines[0][0], text_width(context, sidebar)):
        del lines[0]
    errors = (text for text, icon in lines if icon == "ERROR")
    if not (rows := [row for text in errors for row in wrapped(context, text, CARD)]):
        return
    width, height = scale * (CARD + 2 * MARGIN), scale * (ROW * len(rows) + MARGIN)
    left = min(sidebar.x - context.region.x, context.region.width) - width - scale * MARGIN
    card = pen.rectangle(left, scale * MARGIN, width, height)
    pen.faces(pen.quads(card), (0.1, 0.1, 0.1, 0.92))
    pen.lines(pen.borders(card), (1, 0.55, 0.15, 1), 1.5)
    size = scale * context.preferences.ui_styles[0].widget.points
    for number, row in enumerate(reversed(rows)):
        pen.text(row, left + scale * MARGIN, scale * (MARGIN + 10 + ROW * number), size, (1,) * 4)
    gpu.state.blend_set("NONE")


@contextlib.contextmanager
def card_drawn() -> Generator[None]:
    handle = SpaceView3D.draw_handler_add(
        lambda: _draw_card(bpy.context), (), "WINDOW", "POST_PIXEL"
    )
    yield
    SpaceView3D.draw_handler_remove(handle, "WINDOW")
