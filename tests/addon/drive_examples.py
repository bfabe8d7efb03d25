"""Learning from an example, a negative example, and every panel unfolded. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
ops = bpy.ops.tilewright


def shown(*names):
    yield from ui.unfolded(*(f"TILEWRIGHT_PT_{name}" for name in names))
    yield from ui.screenshot(names[0], 1.5)
    ui.folded()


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
    yield from shown("examples", "portfolio")
    yield from shown("reading", "example_tiles")

    ui.call(ops.load_town)
    ui.call(ops.add_constraint)
    ui.call(ops.add_amount)
    yield from shown("tiles", "sides")
    yield from shown("play", "moving", "counts")
    yield from shown("solver", "output", "analysis")
    yield from shown("constraints", "layers", "pins")


ui.play(script())
