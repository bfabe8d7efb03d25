"""A playable blend with a painted border. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
ops = bpy.ops.tilewright


def script():
    yield from ui.open_sidebar()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    ui.settings().source = "blend"
    ui.call(ops.load_blend, use="games")
    ui.settings().blend.styles[0].movement = "maze"
    yield from ui.generated()
    ui.call(ops.start_painting)
    brush = bpy.context.window_manager.tilewright
    brush.mode, brush.style, brush.width = "style", "G", 5
    yield from ui.settled()
    yield from ui.drag(
        *(ui.on_screen((2 * x, -2 * y, 0.3)) for x, y in ((8, 12), (16, 12), (24, 11)))
    )
    cells = {tuple(item["cell"]): item for item in ui.settings().level.children if "cell" in item}
    assert cells[24, 11, 0].data.name.split(".")[0] not in ("wall", "floor")
    yield from ui.unfolded("TILEWRIGHT_PT_blend")
    yield from ui.screenshot("blend")
    ui.folded()
    ui.call(bpy.ops.wm.tool_set_by_id, name="builtin.select_box")

    ui.settings().level.hide_set(True)
    bpy.data.batch_remove([*ui.settings().level.children_recursive, ui.settings().level])
    ui.settings().source, ui.settings().size = "collection", (16, 16, 0)
    ui.settings().play.visit = "door"
    ui.call(ops.add_amount)
    amount = ui.settings().play.amounts[0]
    amount.tile, amount.least, amount.most = "tower-base", 3, 3
    yield from ui.generated()
    assert sum(item.get("tile") == "tower-base" for item in ui.settings().level.children) == 3
    yield from ui.unfolded("TILEWRIGHT_PT_play")
    yield from ui.screenshot("playable")


ui.play(script())
