"""Learning from an example, and from a negative example. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
ops = bpy.ops.tilewright


def script():
    yield from ui.open_sidebar()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    learning = ui.settings().learning
    ui.call(ops.load_example, example="garden")
    ui.call(ops.portfolio)
    yield from ui.until(lambda: len(learning.portfolio) and not ui.solving())
    for item in learning.portfolio[0].level.children:
        item.select_set(all(2 <= n < 7 for n in item["cell"][:2]))
    ui.call(ops.never_this)
    yield from ui.until(lambda: len(learning.examples) == 2 and not ui.solving())
    assert learning.examples[1].negative
    yield from ui.generated()
    yield from ui.screenshot("examples")


ui.play(script())
