"""Two towers and a bridge, by clicks on geometry from a slanted view. See window.py."""

import importlib
import math
import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy
from mathutils import Euler

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
PAINT = "bl_ext.user_default.tilewright.addon.ui.paint"
ghost = importlib.import_module(f"{PAINT}.ghost")
GHOST, ghost.PATIENCE = ghost.GHOST, 60  # so that a busy machine gives no trial up
SESSION = importlib.import_module(f"{PAINT}.session").SESSION
WIDTH, STOREY = 4, 3.2


def tiles():
    return {
        tuple(item["cell"]): (item["tile"], item["turn"]) for item in ui.settings().level.children
    }


def at(x, layer, east=0.0, up=0.5):
    """Where a point of a cell in the town's front row is in the window."""
    return ui.on_screen((WIDTH * x + east, 0, STOREY * layer + up))


def point_at(place):
    """Rests the pointer there until the ghost has been tried."""
    GHOST.clear()
    ui.window().event_simulate("MOUSEMOVE", "NOTHING", x=int(place.x), y=int(place.y))
    yield from ui.until(lambda: GHOST.key and not GHOST.due)


def look_at(x):
    view = ui.viewport().spaces.active.region_3d
    view.view_rotation = Euler((math.radians(62), 0, math.radians(32))).to_quaternion()
    view.view_distance, view.view_location = 52, (WIDTH * (x + 2), 6, 3)
    yield from ui.settled()


def build(first, second):
    """Returns the tiles before each click."""
    clicks = [at(x, layer) for x in (first, second) for layer in (0, 1, 2)]
    clicks += [at(first, 2, east=1.4, up=2.7), at(first + 1, 2, east=0.85, up=1.1)]
    history = []
    for place in clicks:
        history.append(tiles())
        if place is clicks[-1]:
            yield from point_at(place)
            assert tiles() == history[-1]
            shown = {c: SESSION.painter.editor.problem.variants[v] for c, v in GHOST.tiles.items()}
            yield from ui.screenshot("building", wait=0.5)
        yield from ui.drag(place)
    assert all(tiles()[cell] == (own.name, own.turn) for cell, own in shown.items())
    return history


def steps():
    yield from ui.open_sidebar()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    yield from ui.generated()
    before, brush = tiles(), bpy.context.window_manager.tilewright
    first = next(x for x in range(13) if not any((x + n, 0, 1) in before for n in range(4)))
    second = first + 3
    ui.call(bpy.ops.tilewright.start_painting)
    assert brush.mode == "build"
    yield from look_at(first)
    history = yield from build(first, second)

    tower = ["tower-base", "tower-storey", "tower-storey-end", "tower-roof"]
    assert [[tiles()[x, 0, z][0] for z in range(4)] for x in (first, second)] == [tower] * 2
    assert [tiles()[first + n, 0, 2][0] for n in (1, 2)] == ["skyway-straight"] * 2
    assert not any((first + n, 0, 1) in tiles() for n in (1, 2))
    history.append(tiles())
    yield from ui.drag(at(second, 3), ctrl=True)
    assert tiles()[second, 0, 2][0] == "tower-roof"

    brush.tile = "canal-bridge"
    yield from point_at(at(first + 1, 0))
    assert GHOST.reason == f"This clashes with the block at {first},0,0."
    yield from ui.screenshot("refused", wait=0.5)

    for earlier in reversed(history):
        yield from ui.press("Z", ctrl=True)
        yield from ui.until(lambda earlier=earlier: tiles() == earlier)
    assert tiles() == before


ui.play(steps())
