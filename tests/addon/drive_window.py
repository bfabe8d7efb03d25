"""Runs inside a Blender window that has the add-on, and uses it through simulated events.

    blender --enable-event-simulate --python drive_window.py -- FOLDER

It writes FOLDER/outcome.txt, and screenshots where a `screenshot` command exists.
"""

import shutil
import subprocess
import sys
import time
import traceback
from pathlib import Path

import bpy

FOLDER = Path(sys.argv[-1])
WINDOW = bpy.context.window_manager.windows[0]


def viewport():
    return next(area for area in WINDOW.screen.areas if area.type == "VIEW_3D")


def sidebar():
    return next(region for region in viewport().regions if region.type == "UI")


def settings():
    return bpy.context.scene.tilewright


def solving():
    return any(item.bl_idname == "TILEWRIGHT_OT_generate" for item in WINDOW.modal_operators)


def placements():
    return sorted((item.name, item["turn"]) for item in settings().level.children)


def press(key, x=None, y=None, **modifiers):
    area = viewport()
    place = {"x": x or area.x + 60, "y": y or area.y + 60}
    WINDOW.event_simulate("MOUSEMOVE", "NOTHING", **place)
    yield 0.3
    for value in ("PRESS", "RELEASE"):
        WINDOW.event_simulate(key, value, **place, **modifiers)
        yield 0.15


def click_generate():
    region = sidebar()
    yield from press("LEFTMOUSE", region.x + region.width // 2, region.y + region.height - 48)


def until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline, "waited in vain"
        yield 0.1


def screenshot(name):
    yield 2.5
    if shutil.which("screenshot"):
        subprocess.run(["screenshot", str(FOLDER / f"{name}.png")], check=True)


def steps():
    yield from press("ESC")  # the splash screen
    viewport().spaces.active.show_region_ui = True
    yield 1
    sidebar().active_panel_category = "Tilewright"
    sidebar().tag_redraw()
    yield from screenshot("start")

    yield from click_generate()
    yield from until(lambda: settings().level and not solving())
    first, counts = placements(), (len(bpy.data.objects), len(bpy.data.meshes))
    assert len(first) > 16 * 16
    yield from screenshot("town")

    settings().seed = 1
    yield from click_generate()
    yield from until(lambda: not solving() and placements() != first)
    assert not [item for item in bpy.data.meshes if not item.users]
    yield from press("Z", ctrl=True)
    yield from until(lambda: placements() == first)
    assert (len(bpy.data.objects), len(bpy.data.meshes)) == counts

    settings().size = (700, 700, 6)
    yield from click_generate()
    yield from until(solving)
    yield from screenshot("solving")
    assert solving(), "this script ran, so the window is live during a solve"
    yield from press("ESC")
    yield from until(lambda: not solving())
    assert placements() == first

    settings().size = (16, 16, 0)
    with bpy.context.temp_override(window=WINDOW, area=viewport()):
        bpy.ops.tilewright.export("INVOKE_DEFAULT", filepath=str(FOLDER / "level.glb"))
    yield from until(lambda: len(bpy.context.window_manager.windows) == 2)
    yield from screenshot("export")
    browser = bpy.context.window_manager.windows[1]
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from until((FOLDER / "level.glb").exists)


def run(script):
    try:
        return next(script)
    except StopIteration:
        outcome = "passed"
    except Exception:
        outcome = traceback.format_exc()
    (FOLDER / "outcome.txt").write_text(outcome)
    bpy.ops.wm.quit_blender()
    return None


if __name__ == "__main__":
    bpy.context.preferences.view.use_save_prompt = False
    SCRIPT = steps()
    bpy.app.timers.register(lambda: run(SCRIPT), first_interval=1, persistent=True)
