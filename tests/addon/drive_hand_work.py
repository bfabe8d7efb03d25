"""A stroke and a Generate that would discard hand work ask first. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
ops = bpy.ops.tilewright


def tile_at(x, y):
    return next(item for item in ui.settings().level.children if item["cell"][:] == (x, y, 0))


def steps():
    yield from ui.open_sidebar()
    yield from ui.generated()
    ui.call(ops.start_painting)
    yield from ui.settled()
    brush, before = bpy.context.window_manager.tilewright, ui.placements()
    cell = next((x, 7) for x in range(6, 12) if tile_at(x, 7)["tile"] != "fountain")
    tile_at(*cell).modifiers.new("Array", "ARRAY")
    brush.tile, brush.on_geometry = "fountain", False  # the cell may be behind a house
    yield from ui.drag(ui.on_screen((4 * cell[0], 4 * cell[1], 0.4)))
    assert ui.placements() == before
    ui.call(ops.discard_hand_work)
    assert tile_at(*cell)["tile"] == "fountain"

    tile_at(2, 2).location.z += 5
    bpy.ops.ed.undo_push(message="Move")
    before, ui.settings().seed = ui.placements(), 4
    ui.call(ops.generate)
    yield from ui.until(lambda: not ui.solving())
    yield from ui.screenshot("hand-work")
    assert ui.placements() == before
    ui.call(ops.discard_hand_work)
    assert ui.placements() != before
    yield from ui.press("Z", ctrl=True)
    yield from ui.until(lambda: ui.placements() == before)
    assert tile_at(2, 2).location.z == 5


ui.play(steps())
