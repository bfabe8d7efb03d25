"""The first view and every panel, in a window of 1366x768. See window.py."""

import importlib
import runpy
from pathlib import Path
from types import SimpleNamespace

import blf
import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))
PACKAGE = "bl_ext.user_default.tilewright.addon"
STATUS = importlib.import_module(f"{PACKAGE}.ui.status").STATUS
VARIATIONS = importlib.import_module(f"{PACKAGE}.ui.variations.maker").VARIATIONS
stored_level = importlib.import_module(f"{PACKAGE}.scene.level_data").stored_level
ops = bpy.ops.tilewright
SHAPES, SEED, UPDATE, VARIATION = 115, 218, 382, 425  # pixels below the sidebar's top
WIDTH = 235  # of a panel's contents
DRAWN = {}


def choices(button):
    """Every text that a button may show."""
    owner, _, key = button.get("rna", "").partition("[")[0].partition(".")
    groups = (
        group for group in bpy.types.PropertyGroup.__subclasses__() if group.__name__ == owner
    )
    items = getattr(next((g.bl_rna.properties[key] for g in groups), None), "enum_items", ())
    names = [item.name for item in items]
    return names if button["draw_string"] in names else [button["draw_string"]]


def cut_labels(item, room):
    """The texts in an entry of `UILayout.introspect()` that do not fit so many pixels."""
    kind, parts = item["type"], item.get("items", [])
    if "draw_string" in item:
        blf.size(0, 11)
        room -= 22 * ("rna" in item or "operator" in item)  # for an icon, an arrow or a tick
        yield from (t for t in choices(item) if t.strip() and blf.dimensions(0, t)[0] > room)
    elif kind == "LAYOUT_SPLIT" and len(parts) == 2:
        yield from cut_labels(parts[0], 0.4 * room - 4)
        yield from cut_labels(parts[1], 0.6 * room - 4)
    elif kind != "LAYOUT_OVERLAP":  # a list's row, which has the artist's own names
        if kind in ("LAYOUT_ROW", "LAYOUT_SPLIT"):
            icons = sum(part.get("draw_string") == "" for part in parts)
            room = (room - 20 * icons) / max(1, len(parts) - icons)
        for part in parts:
            yield from cut_labels(part, room / 3 if kind == "LAYOUT_GRID_FLOW" else room)


def note_layout(panel):
    (root,) = panel.layout.introspect()
    DRAWN.setdefault(f"TILEWRIGHT{type(panel).__name__[5:]}", set()).update(cut_labels(root, WIDTH))


def shown(*names, picture=None):
    panels = (f"TILEWRIGHT_PT_{name}" for name in names)
    yield from ui.unfolded(*panels, alone=True, after_draw=note_layout)
    yield from ui.screenshot(picture or names[-1], 0.6)


def clicked(below_top, across):
    """Clicks a button that generates."""
    before = ui.settings().level and ui.settings().level["tilewright_revision"]
    yield from ui.click(below_top, across)
    yield from ui.until(lambda: ui.settings().level and not ui.solving(), 60)
    assert ui.settings().level["tilewright_revision"] != before


def first_view():
    settings = ui.settings()
    yield from ui.screenshot("start", 1)
    settings.size = (8, 8, 0)
    yield from clicked(SHAPES, 0.33)
    assert settings.surface and settings.collection.name == "Town Kit"
    assert not any(item.visible_get() for item in settings.collection.objects)
    ui.own_preferences().automatic_variations = True
    yield from clicked(SHAPES, 0.12)
    assert not settings.surface

    yield from ui.until(lambda: len(VARIATIONS.ready) == 6, 90)
    yield from clicked(VARIATION, 0.45)
    assert settings.seed == 2
    yield from ui.screenshot("variations", 0.6)
    yield from clicked(SEED, 0.84)
    assert settings.seed != 2 and not VARIATIONS.outdated
    for seed in (5, 3):  # the second click takes the place of the first
        ui.call(ops.take_variation, seed=seed)
    yield from ui.until(lambda: not ui.solving())
    assert (stored_level(settings.level).problem.seed, STATUS.lines[0][1]) == (3, "CHECKMARK")

    STATUS.say(("A message that is much too long for two lines. " * 6, "ERROR"))
    STATUS.droppable = ["the pin 1,1,0=lawn", "the pin 2,1,0=canal"]
    settings.size = (7, 8, 0)
    yield from ui.until(lambda: VARIATIONS.outdated, 10)
    yield from ui.screenshot("message", 0.6)
    yield from ui.click(UPDATE, 0.7)  # the message has not moved it
    assert VARIATIONS.seeds.start == settings.seed + 1
    yield from shown("generate", "variations", picture="updating")
    STATUS.say()
    VARIATIONS.stop()


def level_panels():
    settings = ui.settings()
    settings.level.users_collection[0].hide_viewport = True  # which is quicker to draw
    yield from shown("paint", "masks")
    ui.call(ops.start_painting)
    brush = bpy.context.window_manager.tilewright
    yield from shown("paint", picture="paint-build")
    brush.tile = "fountain"
    ops.paint(cell=(0, 0, 0))
    for brush.mode in ("tile", "props", "weight", "redo"):
        yield from shown("paint", picture=f"paint-{brush.mode}")
    ui.call(ops.finish_painting)
    yield from shown("tileset", "tiles", "cell")
    finding = {"tile": "brick-ground-corner-door", "other": "brick-ground-corner"}
    text = "'{tile}' +X is 6.4 cm higher than '{other}' -X.".format(**finding)
    STATUS.findings = (SimpleNamespace(text=text, **finding),)
    yield from shown("tileset", "sides", "doctor")
    ui.call(ops.analyze)
    yield from ui.until(lambda: STATUS.analysis)
    settings.one_seed, settings.drawing.file = False, "plan.png"
    ui.call(ops.add_constraint)
    ui.call(ops.add_amount)
    settings.constraints[0].kind = "ban"
    yield from shown("layout", "plan")
    yield from shown("layers", "pins")
    for settings.play.amounts[0].rule in ("row", "count"):
        yield from shown("counts")
    settings.play.start, settings.play.goal = "object", "text"
    yield from shown("play", "moving")
    yield from shown("world", "output")
    settings.automatic_block = False
    yield from shown("solver", "analysis")
    ui.call(ops.load_manor)
    yield from shown("tileset", "roles", "cell", picture="roles")
    ui.call(ops.load_example, example="garden")
    yield from shown("generate", picture="source-examples")
    yield from shown("examples", "portfolio", "example_start")
    yield from shown("reading", "example_tiles")
    ui.call(ops.load_blend, use="layout")
    yield from shown("generate", "blend")


def puzzle_panels():
    ui.folded()
    settings = ui.settings()
    bpy.data.batch_remove(list(bpy.data.objects))
    yield from ui.settled()
    ui.sidebar().active_panel_category = "Puzzles"
    ui.sidebar().tag_redraw()
    yield from ui.until(lambda: settings.mode == "filmstrip", 10)
    settings.filmstrip.frames, settings.filmstrip.size = 8, (5, 5, 0)
    yield from ui.click_generate()
    yield from ui.until(lambda: settings.filmstrip.root and not ui.solving())
    yield from shown("puzzles", "filmstrip", "spacetime")
    yield from shown("playthroughs", "moves")
    yield from shown("pieces", "filmstrip_rules")
    settings.mode = "puzzle"
    for settings.puzzle.game in ("strimko", "flow"):
        yield from shown("puzzles", "puzzle", picture=settings.puzzle.game)
    ui.folded()
    yield from ui.screenshot("tabs", 0)
    settings.mode = "level"
    assert ui.sidebar().active_panel_category == "Tilewright"


def steps():
    yield from ui.open_sidebar()
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    yield from first_view()
    yield from level_panels()
    yield from puzzle_panels()
    assert not (cut := {name: texts for name, texts in DRAWN.items() if texts}), cut
    assert not (unseen := ui.panels().keys() - DRAWN.keys()), unseen


ui.play(steps())
