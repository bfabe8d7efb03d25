"""Uses a Blender window through simulated events, for the `drive_` scripts:

    blender --enable-event-simulate --python drive_window.py -- FOLDER

They write FOLDER/outcome.txt. With TILEWRIGHT_SCREENSHOTS=1 they also write screenshots there, by
`scrot`. A script is a generator, and yields the seconds for which Blender runs before it goes on.
"""

import os
import subprocess
import sys
import time
import traceback
from pathlib import Path

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector

SOLVERS = ("generate", "reseed", "take_variation", "portfolio", "examine", "refresh_level")
GENERATE = {"Tilewright": 248, "Puzzles": 74}  # pixels below the sidebar's top
SHOWN = []
FOLDER = Path(sys.argv[-1])
SCREENSHOTS = os.environ.get("TILEWRIGHT_SCREENSHOTS") == "1"


def window():
    return bpy.context.window_manager.windows[0]


def viewport():
    return next(area for area in window().screen.areas if area.type == "VIEW_3D")


def sidebar():
    return next(region for region in viewport().regions if region.type == "UI")


def settings():
    return bpy.context.scene.tilewright


def own_preferences():
    return bpy.context.preferences.addons["bl_ext.user_default.tilewright"].preferences


def solving():
    return any(item.bl_idname[14:].startswith(SOLVERS) for item in window().modal_operators)


def placements():
    return sorted((item.name, item["turn"]) for item in settings().level.children)


def settled():
    """Waits for three turns of Blender's main loop, however long a busy machine takes over them.

    Each handles the events that are queued, runs the timers that are due, and draws.
    """
    yield from (0.01,) * 3


def press(key, x=None, y=None, **modifiers):
    area = viewport()
    place = {"x": x or area.x + 60, "y": y or area.y + 60}
    window().event_simulate("MOUSEMOVE", "NOTHING", **place)
    yield from settled()
    for value in ("PRESS", "RELEASE"):
        window().event_simulate(key, value, **place, **modifiers)
        yield from settled()


def click(below_top, across=0.5):
    """In the sidebar."""
    yield from settled()
    region = sidebar()
    x, y = region.x + int(region.width * across), region.y + region.height - below_top
    yield from press("LEFTMOUSE", x, y)


def click_generate():
    yield from settled()
    yield from click(GENERATE[sidebar().active_panel_category])


def generated():
    yield from click_generate()
    yield from until(lambda: settings().level and not solving())


def on_screen(point):
    canvas = next(region for region in viewport().regions if region.type == "WINDOW")
    x, y = location_3d_to_region_2d(canvas, viewport().spaces.active.region_3d, point)
    return Vector((canvas.x + x, canvas.y + y))


def until(holds, seconds=120):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "waited in vain"
        yield 0.1


def screenshot(name, wait=2.5):
    """Draws the sidebar in any case, so that an error in a panel shows."""
    sidebar().tag_redraw()
    yield from settled()
    if SCREENSHOTS:
        yield wait
        subprocess.run(["scrot", "--overwrite", FOLDER / f"{name}.png"], check=True)


def run(script):
    try:
        return next(script)
    except StopIteration:
        outcome = "passed"
    except Exception:
        outcome = traceback.format_exc()
        if SCREENSHOTS:
            subprocess.run(["scrot", "--overwrite", FOLDER / "failure.png"])
    (FOLDER / "outcome.txt").write_text(outcome)
    bpy.ops.wm.quit_blender()
    return None


def play(script):
    preferences = bpy.context.preferences
    preferences.use_preferences_save = preferences.view.use_save_prompt = False
    preferences.view.smooth_view = 0
    own_preferences().automatic_variations = False  # they would slow every script down
    if not SCREENSHOTS:
        preferences.system.viewport_aa = "OFF"  # or the processor draws each view eight times
    bpy.app.timers.register(lambda: run(script), first_interval=1, persistent=True)


def open_sidebar():
    yield from press("ESC")  # the splash screen
    viewport().spaces.active.show_region_ui = True
    yield 1
    sidebar().active_panel_category = "Tilewright"
    sidebar().tag_redraw()


def call(operator, *words, **values):
    """As a click on its button in the sidebar would."""
    with bpy.context.temp_override(window=window(), area=viewport(), region=sidebar()):
        return operator("INVOKE_DEFAULT", True, *words, **values)


def drag(*places, **modifiers):
    """With the left button, through these places of the window."""
    events = [("MOUSEMOVE", "NOTHING", places[0]), ("LEFTMOUSE", "PRESS", places[0])]
    events += [("MOUSEMOVE", "NOTHING", place) for place in places[1:]]
    for kind, value, (x, y) in [*events, ("LEFTMOUSE", "RELEASE", places[-1])]:
        window().event_simulate(kind, value, x=int(x), y=int(y), **modifiers)
        yield from settled()


def panels():
    found = (getattr(bpy.types, n) for n in dir(bpy.types) if n.startswith("TILEWRIGHT_PT_"))
    return {panel.__name__: panel for panel in found if panel.bl_region_type == "UI"}


def open_copy(panel, parents, after_draw):
    poll = panel.poll

    def draw(self, context):
        panel.draw(self, context)
        after_draw(self)

    values = {k: v for k, v in vars(panel).items() if k.startswith("draw_")}
    parent = getattr(panel, "bl_parent_id", "")
    values |= {"draw": draw, "bl_options": set(), "bl_label": panel.bl_label}
    values["poll"] = classmethod(lambda cls, context: poll(context))
    values["bl_parent_id"] = f"SHOWN{parent[10:]}" if parent in parents else ""
    return type(f"SHOWN{panel.__name__[10:]}", panel.__bases__, values)


def unfolded(*names, alone=False, after_draw=lambda panel: None):
    """Shows open copies of these panels in place of the others, because no API unfolds one.

    The first view stays, unless they are to be `alone`.
    """
    known = panels()
    folded()
    for name in names:
        SHOWN.append(open_copy(known[name], names, after_draw))
        bpy.utils.register_class(SHOWN[-1])
    for name in known.keys() - (
        set() if alone else {"TILEWRIGHT_PT_generate", "TILEWRIGHT_PT_puzzles"}
    ):
        known[name].poll = classmethod(lambda cls, context: False)
    yield from settled()


def folded():
    while SHOWN:
        bpy.utils.unregister_class(SHOWN.pop())
    for panel in panels().values():
        if "poll" in vars(panel):
            del panel.poll
