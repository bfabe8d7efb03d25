"""Registers the add-on: its properties, each feature's classes, its tools and its handlers."""

import atexit
import contextlib
import pkgutil
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy
from bpy.props import PointerProperty

from ...solver.learn.kit import cache as kit_cache
from ..cli.main import main
from ..scene.upgrading import upgrade
from ..sources.saved.examples import TilewrightLearning
from ..sources.saved.settings import register_groups, scene_settings
from ..worker.processes import PACKAGE
from . import previews, properties, tabs
from .assets.library import offer_library
from .doctor import staleness
from .examples.learning import relearn
from .filmstrip.editor import FrameBrushTool, stop_waiting
from .generate.operators import remove_timers
from .generate.run import WORKER
from .generate.status_box import card_drawn
from .menus.entries import ENTRIES
from .neighbours.view import INSPECTOR
from .overlay import handlers as overlay
from .overlay.marks import DRAG
from .paint.brush import TilewrightBrush
from .paint.ghost import GHOST
from .paint.session import SESSION
from .paint.tool import BrushTool
from .preferences import TilewrightPreferences, preference
from .status import STATUS
from .tileset.operators import cancel_first_level
from .variations.maker import VARIATIONS, after_change
from .world.following import FOLLOWER, remove_timer

# The folders that have operators and panels. Panels appear in this order.
FEATURES = (
    *("generate", "variations", "paint", "examples", "blend", "tileset", "doctor", "grid", "plan"),
    *("constraints", "play", "world", "output", "solver", "analysis", "filmstrip", "puzzle"),
    *("neighbours", "menus"),
)
_undo = contextlib.ExitStack()  # what `unregister` has to do


@bpy.app.handlers.persistent
def _before_load(*_: object) -> None:
    WORKER.stop()
    VARIATIONS.stop()
    tabs.stop_timers()
    cancel_first_level()
    remove_timer()
    remove_timers()
    staleness.stop_checking()
    stop_waiting()
    for state in (STATUS, DRAG, GHOST):
        state.clear()
    SESSION.close()
    INSPECTOR.close()


@bpy.app.handlers.persistent
def _after_undo(*_: object) -> None:
    STATUS.say()
    after_change()
    FOLLOWER.restart()
    staleness.check_soon()


@bpy.app.handlers.persistent
def _after_load(*_: object) -> None:
    for item in list(bpy.data.objects):
        upgrade(item)
    for scene in bpy.data.scenes:
        if (group := scene_settings(scene).filmstrip).playthroughs:
            group.show_pictures()
    FOLLOWER.restart()
    staleness.check_soon()


_HANDLERS: tuple[tuple[Any, Any], ...] = (
    (bpy.app.handlers.load_pre, _before_load),
    (bpy.app.handlers.undo_post, _after_undo),
    (bpy.app.handlers.redo_post, _after_undo),
    (bpy.app.handlers.load_post, _after_load),
    (bpy.app.handlers.depsgraph_update_post, staleness.after_update),
    (bpy.app.handlers.depsgraph_update_post, after_change),
)


def _classes() -> Iterator[type]:
    """Each feature's operators, lists and panels, in the order in which they are defined."""
    for feature in FEATURES:
        for found in pkgutil.iter_modules([str(Path(__file__).with_name(feature))]):
            module = import_module(f".{feature}.{found.name}", __package__)
            yield from (
                item for name, item in vars(module).items() if name.startswith("TILEWRIGHT_")
            )


def register() -> None:
    with contextlib.suppress(ValueError):  # installed with pip, and not as an extension
        kit_cache.usual_folder = Path(bpy.utils.extension_path_user(PACKAGE, path="cache"))
    TilewrightLearning.refresh = relearn  # pyright: ignore
    _undo.enter_context(register_groups(properties.CLASSES))
    for item in (TilewrightPreferences, TilewrightBrush, *_classes()):
        bpy.utils.register_class(item)
        _undo.callback(bpy.utils.unregister_class, item)
    for handlers, handler in _HANDLERS:
        handlers.append(handler)
        _undo.callback(handlers.remove, handler)
    for name, entry in ENTRIES.items():
        (menu := getattr(bpy.types, name)).append(entry)
        _undo.callback(menu.remove, entry)
    offer_library(preference("asset_library"))
    _undo.callback(offer_library, False)
    command = bpy.utils.register_cli_command("tilewright", main)
    _undo.callback(bpy.utils.unregister_cli_command, command)
    for worker in (WORKER, FOLLOWER.worker, VARIATIONS.worker):
        atexit.register(worker.stop)
        _undo.callback(atexit.unregister, worker.stop)
    bpy.types.WindowManager.tilewright = PointerProperty(type=TilewrightBrush)  # pyright: ignore
    if not bpy.app.background:
        bpy.utils.register_tool(BrushTool, separator=True)
        bpy.utils.register_tool(FrameBrushTool, after={BrushTool.bl_idname})
        overlay.add()
        _undo.enter_context(card_drawn())


def unregister() -> None:
    _before_load()
    if not bpy.app.background:
        overlay.remove()
        _put_brush_down()
        bpy.utils.unregister_tool(FrameBrushTool)
        bpy.utils.unregister_tool(BrushTool)
    del bpy.types.WindowManager.tilewright  # pyright: ignore
    previews.clear()
    _undo.close()


def _put_brush_down() -> None:
    """Blender would go on drawing the cursor of a tool that has gone."""
    context: Any = bpy.context
    for window in context.window_manager.windows:
        tool = window.workspace.tools.from_space_view3d_mode("OBJECT")
        area = next((area for area in window.screen.areas if area.type == "VIEW_3D"), None)
        if area and tool and tool.idname.startswith("tilewright."):
            with context.temp_override(window=window, area=area), contextlib.suppress(RuntimeError):
                bpy.ops.wm.tool_set_by_id(name="builtin.select_box")
