"""Generating, undoing, cancelling and exporting in a window. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))


def steps():
    yield from ui.open_sidebar()
    yield from ui.screenshot("start")

    yield from ui.click_generate()
    yield from ui.until(lambda: ui.settings().level and not ui.solving())
    first, counts = ui.placements(), (len(bpy.data.objects), len(bpy.data.meshes))
    assert len(first) > 16 * 16
    yield from ui.screenshot("town")

    ui.settings().seed = 1
    yield from ui.click_generate()
    yield from ui.until(lambda: not ui.solving() and ui.placements() != first)
    assert not [item for item in bpy.data.meshes if not item.users]
    yield from ui.press("Z", ctrl=True)
    yield from ui.until(lambda: ui.placements() == first)
    assert (len(bpy.data.objects), len(bpy.data.meshes)) == counts

    ui.settings().size = (700, 700, 6)
    yield from ui.click_generate()
    yield from ui.until(ui.solving)
    yield from ui.screenshot("solving")
    assert ui.solving(), "this script ran, so the window is live during a solve"
    yield from ui.press("ESC")
    yield from ui.until(lambda: not ui.solving())
    assert ui.placements() == first

    ui.settings().size = (16, 16, 0)
    with bpy.context.temp_override(window=ui.window(), area=ui.viewport()):
        bpy.ops.tilewright.export("INVOKE_DEFAULT", filepath=str(ui.FOLDER / "level.glb"))
    yield from ui.until(lambda: len(bpy.context.window_manager.windows) == 2)
    yield from ui.screenshot("export")
    browser = bpy.context.window_manager.windows[1]
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from ui.until((ui.FOLDER / "level.glb").exists)


ui.play(steps())
