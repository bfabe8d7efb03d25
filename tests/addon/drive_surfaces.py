"""Painting on an irregular grid and on hexagons, and both puzzles. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
ops = bpy.ops.tilewright


def ground():
    return {item["cell"][:]: item for item in ui.settings().level.children if not item["cell"][2]}


def near(x, y):
    return min(ground().values(), key=lambda i: (i.location.x - x) ** 2 + (i.location.y - y) ** 2)


def at(x, y):
    return ui.on_screen((*near(x, y).location[:2], 0.4))


def start_again():
    ui.call(bpy.ops.wm.tool_set_by_id, name="builtin.select_box")
    bpy.data.batch_remove(list(bpy.data.objects))


def script():
    yield from ui.open_sidebar()
    start_again()
    ui.call(ops.load_town)
    ui.settings().size = (13, 13, 0)
    ui.call(ops.generate_shape, shape="irregular")
    yield from ui.until(lambda: ui.settings().level and not ui.solving())
    ui.call(ops.start_painting)
    brush = bpy.context.window_manager.tilewright
    brush.mode, brush.tag = "only", "road"
    yield from ui.settled()
    yield from ui.drag(at(18, 14), at(30, 16), at(42, 14))
    assert near(30, 16)["tile"].startswith(("street", "canal-bridge"))
    brush.mode = "lock"
    yield from ui.drag(at(46, 30), at(50, 30))
    yield from ui.screenshot("irregular")

    start_again()
    ui.call(ops.load_hexes)
    yield from ui.generated()
    ui.call(ops.start_painting)
    brush.tile = "lighthouse"
    yield from ui.settled()
    yield from ui.drag(at(26, 20))
    assert near(26, 20)["tile"] == "lighthouse"
    brush.tile = "sea"
    yield from ui.drag(at(30, 20))
    assert near(30, 20)["tile"] != "sea"
    yield from ui.screenshot("hexagons")

    start_again()
    ui.settings().mode, group = "puzzle", ui.settings().puzzle
    for group.game, group.size, group.bridges in (("strimko", 6, 0), ("flow", 8, 0.3)):
        before = group.root and group.root["tilewright_puzzles"]
        yield from ui.click_generate()
        yield from ui.until(lambda b=before: group.root and group.root["tilewright_puzzles"] != b)
        yield from ui.screenshot(group.game)


ui.play(script())
