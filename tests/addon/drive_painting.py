"""Painting, undo, redoing a region, a clash, neighbours and the doctor. See window.py."""

import importlib
import os
import runpy
from pathlib import Path
from types import SimpleNamespace

import addon_utils
import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
PACKAGE = "bl_ext.user_default.tilewright"
STATUS = importlib.import_module(f"{PACKAGE}.addon.ui.status").STATUS
INSPECTOR = importlib.import_module(f"{PACKAGE}.addon.ui.neighbours.view").INSPECTOR
WORKER = importlib.import_module(f"{PACKAGE}.addon.ui.generate.run").WORKER
ops = bpy.ops.tilewright


def canvas():
    return next(region for region in ui.viewport().regions if region.type == "WINDOW")


def at(x, y):
    """Where the ground of a town's cell is in the window."""
    return ui.on_screen((4 * x, 4 * y, 0.4))


def tiles():
    return {
        tuple(item["cell"]): (item["tile"], item["turn"]) for item in ui.settings().level.children
    }


def key(name, **modifiers):
    yield from ui.press(name, *map(int, at(8, 8)), **modifiers)


def painting():
    brush, first = bpy.context.window_manager.tilewright, tiles()
    view = ui.viewport().spaces.active.region_3d
    view.view_distance, view.view_location = 98, (38, 32, 0)
    ui.call(ops.start_painting)
    brush.tile, brush.on_geometry = "canal-bridge", False  # some of the cells are behind houses
    yield from key("R")
    yield from ui.drag(at(12, 4))
    assert tiles()[12, 4, 0] == ("canal-bridge", 0)
    pinned = tiles()

    brush.mode, brush.tag = "only", "road"
    yield from ui.drag(at(3, 2), at(6, 2), at(8, 2), at(8, 5))
    assert all(tiles()[x, 2, 0][0].startswith(("street", "canal-bridge")) for x in range(3, 9))
    yield from key("Z", ctrl=True)
    yield from ui.until(lambda: tiles() == pinned)
    yield from key("Z", ctrl=True)
    yield from ui.until(lambda: tiles() == first)
    for _ in range(2):
        yield from key("Z", ctrl=True, shift=True)
    yield from ui.until(lambda: tiles() not in (first, pinned))

    brush.mode = "lock"
    yield from ui.drag(at(10, 9), at(14, 13))
    before, brush.mode = tiles(), "redo"
    yield from ui.drag(at(2, 7), at(11, 13))
    changed = {cell for cell, _ in before.items() ^ tiles().items()}
    assert changed
    assert all(2 <= x <= 11 and 7 <= y <= 13 and not (x >= 10 and y >= 9) for x, y, _ in changed)

    brush.tile, brush.turn = "fountain", "any"
    yield from ui.drag(at(4, 5))
    ui.window().event_simulate("MOUSEMOVE", "NOTHING", x=int(at(11, 1).x), y=int(at(11, 1).y))
    yield from ui.screenshot("painting")
    before = tiles()
    yield from ui.drag(at(13, 4))
    assert tiles() == before
    assert STATUS.droppable == ["the pin 12,4,0=canal-bridge"]
    yield from ui.screenshot("clash")
    ui.call(ops.drop_cause, label=STATUS.droppable[0])
    assert tiles()[13, 4, 0][0] == "fountain"
    yield from ui.drag(at(13, 4), ctrl=True)
    assert tiles()[13, 4, 0][0] == "pavement"
    with bpy.context.temp_override(window=ui.window(), area=ui.viewport()):
        bpy.ops.wm.tool_set_by_id(name="builtin.select_box")


def knowing_why():
    ui.settings().watch = True
    yield from ui.click_generate()
    yield from ui.until(lambda: STATUS.live and (STATUS.live[0][..., 0] > 150).mean() > 0.15)
    yield from ui.screenshot("watching", wait=0.1)
    yield from ui.until(lambda: not ui.solving())
    ops.save_film(filepath=str(ui.FOLDER / "film.png"))
    ui.settings().watch = False

    for vertex in bpy.data.objects["canal-boat"].data.vertices:
        vertex.co.z += 0.064 * (vertex.co.x > 1.99 and vertex.co.z > 0.1)
    bpy.data.objects["canal-boat"].data.update()
    yield from ui.until(lambda: STATUS.stale)
    ui.call(ops.examine)
    yield from ui.until(lambda: STATUS.findings)
    yield from ui.unfolded("TILEWRIGHT_PT_doctor")
    yield from ui.screenshot("doctor")
    ui.folded()
    ui.call(ops.refresh_level)
    yield from ui.until(lambda: not (STATUS.stale or ui.solving()))

    ui.call(ops.select_tile, tile="cream-ground-door")
    ui.call(ops.show_neighbours)
    yield from ui.until(lambda: INSPECTOR._spots)
    _, x, y, side = next(spot for spot in INSPECTOR._spots if spot[0] == (0, 1))
    x, y = x + side / 2 + canvas().x, y + side / 2 + canvas().y
    yield from ui.drag((x, y))
    assert [pair.side for pair in ui.settings().kits[0].pairs] == ["+X"]
    ui.window().event_simulate("MOUSEMOVE", "NOTHING", x=int(x + side), y=int(y))
    yield from ui.screenshot("neighbours")
    yield from key("ESC")
    assert not INSPECTOR.rules


def leaving():
    for leave in (bpy.ops.wm.read_homefile, lambda: addon_utils.disable(PACKAGE)):
        ui.settings().size = (900, 900, 6)
        ui.call(ops.generate)
        yield 3
        process = WORKER.child.process.pid
        leave()
        yield 2
        assert not os.path.exists(f"/proc/{process}")
        assert not ui.window().modal_operators
    handlers = [
        h
        for name in dir(bpy.app.handlers)
        if isinstance(found := getattr(bpy.app.handlers, name), list)
        for h in found
    ]
    assert not [handler for handler in handlers if PACKAGE in handler.__module__]


def steps():
    yield from ui.open_sidebar()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    yield from ui.generated()
    yield from ui.settled()
    yield from painting()
    yield from knowing_why()
    yield from leaving()


ui.play(steps())
