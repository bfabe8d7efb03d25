"""The Layout panel, the overlay, a drawn dungeon, and painting rooms and houses. See window.py."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import bpy
from mathutils import Euler, Vector

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
ops = bpy.ops.tilewright


def generated():
    ui.settings().level = None
    for item in [own for own in bpy.data.objects if "tilewright_level" in own]:
        for own in (*item.children_recursive, item):
            bpy.data.objects.remove(own)
    yield from ui.generated()


def at(x, y):
    """Where the middle of a cell of the manor is in the window."""
    return ui.on_screen(ui.settings().level.matrix_world @ Vector((2 * x, 2 * y, 0)))


def pieces(word, *cells):
    own = (item for item in ui.settings().level.children if item["cell"][:2] in cells)
    return [item["tile"] for item in own if word in item["tile"]]


def paint(tag, width, *cells):
    brush = bpy.context.window_manager.tilewright
    ui.call(ops.start_painting)
    brush.mode, brush.tag, brush.width = "only", tag, width
    yield from ui.drag(*(at(*cell) for cell in cells))


def look_at_the_middle():
    view = ui.viewport().spaces.active.region_3d
    view.view_location = ui.settings().level.matrix_world @ Vector((14, 11, 0))
    view.view_distance, view.view_rotation = 46, Euler((0.7, 0, 0.25)).to_quaternion()
    yield from ui.settled()


def steps():
    yield from ui.open_sidebar()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    settings = ui.settings()
    yield from ui.unfolded("TILEWRIGHT_PT_layout", "TILEWRIGHT_PT_plan")
    ui.call(ops.load_manor)
    settings.plan, settings.drawing.file = "rooms", str(ui.FOLDER / "drawn.png")
    settings.drawing.overlay = True
    yield from generated()
    assert settings.level["tilewright_plan"].split()[2] == ".AAA+::+BBB."
    yield from look_at_the_middle()
    yield from ui.screenshot("dungeon", 0.5)

    settings.drawing.overlay = False
    room = [(x, y) for x in (5, 6, 7) for y in (6, 7)]
    assert not pieces("", *room, (6, 8))
    yield from paint("room", 2, (5, 6), (6, 6))
    assert all(pieces("floor", cell) for cell in room) and pieces("wall", *room)
    yield from paint("corridor", 1, (6, 9), (6, 8))
    assert pieces("floor", (6, 8)) and pieces("door", (6, 7), (6, 8))
    yield from ui.screenshot("rooms", 0.5)

    rows = ["**22********"] * 5 + ["=" * 12] + ["*" * 12] * 6
    (street := ui.FOLDER / "street.txt").write_text("\n".join(rows))
    settings.plan, settings.drawing.file = "village", str(street)
    yield from generated()
    yield from look_at_the_middle()
    house = [(x, y) for x in (6, 7, 8) for y in (7, 8)]
    assert not pieces("roof", *house)
    yield from paint("house", 2, (6, 7), (7, 7))
    assert all(pieces("roof", cell) for cell in house) and pieces("door", *house)
    yield from ui.screenshot("house", 0.5)


ui.play(steps())
