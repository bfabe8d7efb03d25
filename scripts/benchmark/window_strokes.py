"""What window.py runs in Blender's window. It writes the seconds of each stroke, or the error."""

import json
import random
import sys
import time
import traceback
from collections.abc import Generator, Iterator
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Matrix, Vector

LEVELS = ((16, "objects"), (16, "instances"), (64, "instances"))  # the first and last by default
SEEDS, STROKES = 5, 8  # strokes in each level
SEEN = 16  # cells along each side of the middle of a level, which is looked at and painted on
TOWNS = (32, 128)
PAINT = "bl_ext.user_default.tilewright.addon.ui.paint"
Times = dict[str, list[tuple[float, ...]]]
operators: Any = bpy.ops
context: Any = bpy.context


def viewport() -> Any:
    window = context.window_manager.windows[0]
    area = next(own for own in window.screen.areas if own.type == "VIEW_3D")
    region = next(own for own in area.regions if own.type == "WINDOW")
    return context.temp_override(window=window, area=area, region=region)


def look_down(middle: float) -> None:
    root, view = context.scene.tilewright.level, context.region_data
    cells = root.matrix_world @ Matrix([root["tilewright_cells"][n : n + 4] for n in (0, 4, 8, 12)])
    view.view_perspective, view.view_rotation = "ORTHO", (1, 0, 0, 0)
    view.view_location = cells @ Vector((middle, middle, 0))
    view.view_distance = SEEN * cells[0][0] * context.space_data.lens / 72  # that many cells wide


def stroke(x: int, y: int) -> tuple[float, float]:
    """A room of 4x3 cells, with its undo step: until the scene is evaluated, and drawn."""
    started = time.perf_counter()
    operators.tilewright.paint("EXEC_DEFAULT", True, cell=(x, y, 0), to=(x + 1, y, 0))
    context.view_layer.update()
    evaluated = time.perf_counter()
    operators.wm.redraw_timer(type="DRAW_WIN_SWAP", iterations=1)
    return evaluated - started, time.perf_counter() - started


def rooms(found: Times) -> Iterator[float]:
    """The sizes take turns, so that a change in the machine's speed falls on both."""
    brush, draw = context.window_manager.tilewright, random.Random(1)
    with viewport():
        operators.tilewright.load_manor()
    for seed, (side, form) in product(range(SEEDS), LEVELS):
        settings = context.scene.tilewright
        settings.plan, settings.size, settings.seed = "rooms", (side, side, 0), seed
        settings.form = form
        with viewport():
            if settings.level:
                operators.tilewright.clear_paint()
            operators.tilewright.generate("EXEC_DEFAULT", True)
            operators.tilewright.start_painting()
            look_down(side / 2)
        brush.mode, brush.tag, brush.width = "only", "room", 3
        for _ in range(STROKES):
            yield 0.5
            x, y = ((side - SEEN) // 2 + draw.randrange(2, SEEN - 3) for _ in range(2))
            with viewport():
                found.setdefault(f"{side}x{side}, as {form}", []).append(stroke(x, y))


def record(owner: Any, name: str) -> list[float]:
    """Makes a function note the seconds of each call in the list that is returned."""
    function, times = getattr(owner, name), []

    def timed(*arguments: Any) -> None:
        started = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - started)

    setattr(owner, name, timed)
    return times


def click(
    x: int, y: int, updates: list[float], frames: list[float]
) -> Generator[float, None, tuple[float, ...]]:
    """From the press until the scene is evaluated, is ready to be drawn, and has been."""
    window = context.window_manager.windows[0]
    while frames:  # until nothing is left to draw
        frames.clear()
        yield 0.2
    updates.clear()
    started = time.perf_counter()
    window.event_simulate("LEFTMOUSE", "PRESS", x=x, y=y)
    while not frames:
        yield 0.001
    ends = max(updates, default=0), frames[0], time.perf_counter()
    window.event_simulate("LEFTMOUSE", "RELEASE", x=x, y=y)
    return tuple(end - started for end in ends) if updates else ()


def clicks(found: Times) -> Iterator[float]:
    """Clicks at random places of a slanted view, with the default settings."""
    ghost, draw, updates, frames = import_module(f"{PAINT}.ghost"), random.Random(1), [], []
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: updates.append(time.perf_counter()))
    moves = record(import_module(f"{PAINT}.tool"), "draw_cursor")
    trials = record(ghost.Ghost, "try_stroke")
    begun = lambda: frames.append(time.perf_counter())  # noqa: E731
    bpy.types.SpaceView3D.draw_handler_add(begun, (), "WINDOW", "PRE_VIEW")
    for seed, side in product(range(SEEDS), TOWNS):
        with viewport():
            settings = context.scene.tilewright
            (
                operators.tilewright.clear_paint
                if settings.level
                else operators.tilewright.generate
            )()
            settings.size, settings.seed = (side, side, 8), seed
            operators.tilewright.generate("EXEC_DEFAULT", True)
            operators.tilewright.start_painting()
            look_down(side / 2)
            context.region_data.view_rotation = Euler((1, 0, 0.5)).to_quaternion()
        for _ in range(STROKES):
            yield 0.3
            with viewport():
                region, view = context.region, context.region_data
                point = view.view_location + Vector(
                    (draw.uniform(-20, 20), draw.uniform(-20, 20), 0)
                )
                place: Any = location_3d_to_region_2d(region, view, point)
                x, y = int(region.x + place.x), int(region.y + place.y)
            ghost.GHOST.clear()
            del moves[:], trials[:]
            context.window_manager.windows[0].event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
            while not ghost.GHOST.key or ghost.GHOST.due:
                yield 0.05
            before = moves[0], sum(trials)
            if times := (yield from click(x, y, updates, frames)):  # or else it was refused
                found.setdefault(f"{side}x{side}x8", []).append((*before, *times))


def main() -> None:
    found: Times = {}
    script = {"rooms": rooms, "clicks": clicks}[sys.argv[-2]](found)

    def step() -> float | None:
        try:
            return next(script)
        except StopIteration:
            outcome: object = found
        except Exception:
            outcome = traceback.format_exc()
        Path(sys.argv[-1]).write_text(json.dumps(outcome))
        operators.wm.quit_blender()
        return None

    context.preferences.view.use_save_prompt = context.preferences.view.show_splash = False
    bpy.app.timers.register(step, first_interval=1, persistent=True)


main()
