"""Choosing a zip, and then a folder, in the file browser, and the asset library. See window.py."""

import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import addon_utils
import bpy

ui = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("window.py"))))


def imported(folder, name):
    ui.call(bpy.ops.tilewright.import_kit, directory=f"{folder}/")
    yield from ui.until(lambda: len(bpy.context.window_manager.windows) == 2)
    yield 1
    browser = bpy.context.window_manager.windows[1]
    browser.screen.areas[0].spaces.active.params.filename = name
    yield from ui.screenshot(f"browser {name}")
    before = ui.settings().collection
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from ui.until(lambda: ui.settings().collection != before)
    yield from ui.until(lambda: len(bpy.context.window_manager.windows) == 1)


def asset_library():
    """Another Blender has written it by now. It leaves the preferences with the add-on."""
    libraries = bpy.context.preferences.filepaths.asset_libraries
    folder = Path(libraries["Tilewright Kits"].path)
    yield from ui.until(lambda: len(list(folder.glob("*.blend"))) == 3)
    with bpy.data.libraries.load(str(next(folder.glob("town*"))), assets_only=True) as (found, _):
        assert found.collections == ["Town Kit"]
    addon_utils.disable("bl_ext.user_default.tilewright")
    assert "Tilewright Kits" not in libraries


def steps():
    yield from ui.press("ESC")  # the splash screen. The import opens the sidebar
    (models := ui.FOLDER / "pack" / "Models").mkdir(parents=True)
    for name in ("low", "high"):
        bpy.ops.export_scene.gltf(filepath=str(models / f"{name}.glb"))
    shutil.make_archive(str(ui.FOLDER / "download"), "zip", ui.FOLDER, "pack")
    scene = ui.window().scene
    layer = ui.window().view_layer = scene.view_layers.new("Second")

    yield from imported(ui.FOLDER, "download.zip")
    assert {"low", "high"} <= set(bpy.data.collections["download"].objects.keys())
    yield from ui.until(lambda: ui.settings().level and not ui.solving())
    yield from ui.until(lambda: ui.sidebar().active_panel_category == "Tilewright")
    yield from ui.screenshot("imported")
    yield from imported(ui.FOLDER / "pack", "")
    assert ui.settings().collection.name == "pack"
    assert (ui.window().scene, ui.window().view_layer) == (scene, layer)
    yield from asset_library()


ui.play(steps())
