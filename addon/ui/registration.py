"""The one list of what the add-on registers."""

import atexit
import contextlib
from pathlib import Path
from typing import Any

import bpy

from ...solver.learn import kit_cache
from ..cli.main import main
from ..worker.processes import PACKAGE
from . import previews
from .analysis import operators as analysis_operators
from .analysis import panel as analysis
from .constraints import operators as constraint_operators
from .constraints import panel as constraints
from .examples import operators as example_operators
from .examples import panel as examples
from .generate import operators as generate_operators
from .generate import panel as generate
from .generate.run import STATUS, stop
from .grid import panel as grid
from .output import operators as output_operators
from .output import panel as output
from .properties import register_properties, unregister_properties
from .solver import panel as solver
from .tileset import operators as tileset_operators
from .tileset import panel as tileset

# Panels appear in this order.
CLASSES = (
    tileset_operators.TILEWRIGHT_OT_load_town,
    tileset_operators.TILEWRIGHT_OT_import_kit,
    tileset_operators.TILEWRIGHT_OT_refresh,
    constraint_operators.TILEWRIGHT_OT_add_constraint,
    constraint_operators.TILEWRIGHT_OT_remove_constraint,
    generate_operators.TILEWRIGHT_OT_generate,
    generate_operators.TILEWRIGHT_OT_cancel,
    output_operators.TILEWRIGHT_OT_export,
    output_operators.TILEWRIGHT_OT_save_rules,
    example_operators.TILEWRIGHT_OT_add_example,
    example_operators.TILEWRIGHT_OT_remove_example,
    example_operators.TILEWRIGHT_OT_load_example,
    example_operators.TILEWRIGHT_OT_portfolio,
    example_operators.TILEWRIGHT_OT_never_this,
    example_operators.TILEWRIGHT_OT_more_like_this,
    analysis_operators.TILEWRIGHT_OT_analyze,
    analysis_operators.TILEWRIGHT_OT_use_block_size,
    examples.TILEWRIGHT_UL_examples,
    examples.TILEWRIGHT_UL_example_tiles,
    tileset.TILEWRIGHT_UL_tiles,
    constraints.TILEWRIGHT_UL_constraints,
    constraints.TILEWRIGHT_UL_layers,
    generate.TILEWRIGHT_PT_generate,
    tileset.TILEWRIGHT_PT_tileset,
    tileset.TILEWRIGHT_PT_cell,
    tileset.TILEWRIGHT_PT_tiles,
    tileset.TILEWRIGHT_PT_sides,
    examples.TILEWRIGHT_PT_examples,
    examples.TILEWRIGHT_PT_portfolio,
    examples.TILEWRIGHT_PT_reading,
    examples.TILEWRIGHT_PT_example_tiles,
    grid.TILEWRIGHT_PT_grid,
    solver.TILEWRIGHT_PT_solver,
    constraints.TILEWRIGHT_PT_constraints,
    constraints.TILEWRIGHT_PT_layers,
    constraints.TILEWRIGHT_PT_pins,
    analysis.TILEWRIGHT_PT_analysis,
    output.TILEWRIGHT_PT_output,
)
_commands: list[Any] = []


@bpy.app.handlers.persistent
def _before_load(*_: object) -> None:
    stop()
    generate_operators.remove_timers()


@bpy.app.handlers.persistent
def _after_undo(*_: object) -> None:
    STATUS.lines = []


_HANDLERS: tuple[tuple[Any, Any], ...] = (
    (bpy.app.handlers.load_pre, _before_load),
    (bpy.app.handlers.undo_post, _after_undo),
)


def register() -> None:
    with contextlib.suppress(ValueError):  # installed with pip, and not as an extension
        kit_cache.usual_folder = Path(bpy.utils.extension_path_user(PACKAGE, path="cache"))
    register_properties()
    for item in CLASSES:
        bpy.utils.register_class(item)
    for handlers, handler in _HANDLERS:
        handlers.append(handler)
    _commands.append(bpy.utils.register_cli_command("tilewright", main))
    atexit.register(stop)


def unregister() -> None:
    _before_load()
    atexit.unregister(stop)
    previews.clear()
    bpy.utils.unregister_cli_command(_commands.pop())
    for handlers, handler in _HANDLERS:
        handlers.remove(handler)
    for item in reversed(CLASSES):
        bpy.utils.unregister_class(item)
    unregister_properties()
