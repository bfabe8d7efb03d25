"""From Import to a level in two clicks, and a wrong role corrected in two more. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
IMPORT, FIRST_ROLE, UNUSED = 48, 55, 252  # pixels below the sidebar's top, and down the menu


def steps():
    yield from ui.open_sidebar()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    yield from ui.screenshot("start")
    yield from ui.click(IMPORT, 0.25)
    yield from ui.until(lambda: len(bpy.context.window_manager.windows) == 2)
    yield 1
    browser = bpy.context.window_manager.windows[1]
    browser.screen.areas[0].spaces.active.params.directory = bytes(ui.FOLDER / "pack")
    yield 1
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from ui.until(lambda: ui.settings().level and not ui.solving())
    assert len(ui.settings().level.children) > 300
    yield from ui.screenshot("level")

    first = ui.settings().kits[0].tiles[0]
    assert (first.role, first.shown_role) == ("auto", "prop")
    yield from ui.unfolded("TILEWRIGHT_PT_roles", alone=True)
    yield 0.5  # for it to slide into place
    yield from ui.click(FIRST_ROLE, 0.66)
    yield from ui.screenshot("roles", 1)
    yield 0.5
    yield from ui.click(FIRST_ROLE + UNUSED, 0.66)
    assert first.role == "unused", first.role
    yield from ui.screenshot("corrected")


ui.play(steps())
