"""Generating, and cancelling."""

import contextlib
import math
import random
from itertools import product
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Event, Operator
from mathutils import Euler

from ....solver.model.errors import TilewrightError
from ...scene.level_objects import level_bounds, level_of
from ...sources.saved.settings import scene_settings
from ..common import OBJECT_MODE, Action, Outcome, needs, warn_of_discarded
from ..grid.shapes import fit_surface
from ..status import STATUS, redraw, redraw_sidebars, viewports
from ..tabs import open_sidebar
from ..tileset.kits import use_bundled_kit
from ..variations.maker import VARIATIONS, basis_of
from .run import SOLVER_FREE, WORKER, GenerateTask, Task

VIEW_SENSOR = 72  # millimetres, for the viewport's lens
MOST_ROLLED = 99_999
_TIMERS: list[Any] = []


def needs_town(context: Context) -> bool:
    settings = scene_settings(context.scene)
    return settings.source == "collection" and not settings.collection


class SolveAction(Action):
    """An operator that runs a task: in the child process, or in this one for a script."""

    def prepare(self, context: Any) -> Task:
        raise NotImplementedError

    def after_click(self, context: Any) -> None:
        """Called once the result is in the scene, if a click and no script asked for it."""

    poll = needs(SOLVER_FREE, OBJECT_MODE)

    def act(self: Any, context: Any) -> None:
        task = self.prepare(context)
        try:
            result = task.job.run()
        except TilewrightError as error:
            task.fail(error)
            raise
        task.keep(result.film)
        task.finish(result)
        warn_of_discarded(self, task.discarded)

    def invoke(self, context: Any, event: Event) -> Outcome:
        if bpy.app.background:
            return self.execute(context)
        try:
            self.task, self.result = self.prepare(context), None
            self.task.may_discard = False
            WORKER.start(self.task.job)
        except TilewrightError as error:
            return self._end(context, str(error), "ERROR")
        STATUS.say()
        self.timer = context.window_manager.event_timer_add(0.05, window=context.window)
        _TIMERS.append(self.timer)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Event) -> Outcome:
        if not (_TIMERS and _TIMERS[-1] is self.timer):  # a later click has taken the solver
            return {"CANCELLED", "PASS_THROUGH"}
        if (event.type == "ESC" and event.value == "PRESS") or not (WORKER.busy or self.result):
            WORKER.stop()
            return self._end(context, "Cancelled.", "CANCEL")
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        redraw_sidebars()
        try:
            if WORKER.busy and self.task.plan:
                self.task.watch(WORKER.live())
                redraw()
            self.result = self.result or WORKER.poll()
            if not self.result:
                return {"PASS_THROUGH"}
            if context.mode != "OBJECT":
                STATUS.lines = [("Solved. Switch to Object Mode to see it.", "INFO")]
                return {"PASS_THROUGH"}
            self.task.keep(WORKER.film)
            self.task.finish(self.result)
        except TilewrightError as error:
            self._end(context, str(error), "ERROR")
            self.task.keep(WORKER.film)
            with contextlib.suppress(TilewrightError):  # the scene may have gone
                self.task.fail(error)
            return {"CANCELLED"}
        self.after_click(context)
        remove_timers()
        return {"FINISHED"}

    def cancel(self, context: Context) -> None:
        WORKER.stop()
        remove_timers()

    def _end(self: Any, context: Context, message: str, icon: str) -> Outcome:
        if WORKER.busy:
            WORKER.stop()
        STATUS.say((message, icon))
        self.report({"WARNING" if icon == "ERROR" else "INFO"}, message)
        remove_timers()
        return {"CANCELLED"}


class GenerateAction(SolveAction):
    """Changes a setting and generates. A click during a solve takes that solve's place."""

    poll = needs(OBJECT_MODE)
    frames = False  # whether the view goes to the level even if that is like the last

    def change(self, scene: Any) -> None:
        """Change the settings that this operator is about."""

    def prepare(self, context: Any) -> GenerateTask:
        settings = scene_settings(context.scene)
        before = settings.collection, settings.surface and settings.surface.session_uid
        self.change(context.scene)
        if needs_town(context):
            use_bundled_kit(context.scene, "town")
        fit_surface(context.scene)
        after = settings.collection, settings.surface and settings.surface.session_uid
        if before != after and not bpy.app.background:  # in case the solve is cancelled
            bpy.ops.ed.undo_push(message="Prepare the Level")
        task = GenerateTask(context.scene)
        self.extent, self.basis = _extent(settings.level), basis_of(context.scene)
        return task

    def after_click(self: Any, context: Any) -> None:
        root = scene_settings(context.scene).level
        alike = 2 / 3 < self.extent / _extent(root) < 3 / 2
        if self.frames or self.task.shifted or not alike:
            frame_view(context, [root])
        VARIATIONS.offer(context.scene, self.task, self.basis)


def _extent(root: Any) -> float:
    return float(np.linalg.norm(np.ptp(level_bounds(root), axis=0))) if root else 0.0


class TILEWRIGHT_OT_generate(GenerateAction, Operator):
    """Generate a level in place of the last one. With no kit chosen, load the bundled town"""

    bl_idname = "tilewright.generate"
    bl_label = "Generate"
    poll = needs(SOLVER_FREE, OBJECT_MODE)


class TILEWRIGHT_OT_reseed(GenerateAction, Operator):
    """Generate another level, from a random seed"""

    bl_idname = "tilewright.reseed"
    bl_label = "Roll the Dice"

    def change(self, scene: Any) -> None:
        settings = scene_settings(scene)
        settings.seed = (settings.seed + random.randint(1, MOST_ROLLED)) % (MOST_ROLLED + 1)


def _active_kit(context: Any) -> Any:
    """The collection that the selected object instances, as a dropped asset does, or the active."""
    item = context.active_object
    kit = (item and item.select_get() and item.instance_collection) or context.collection
    usable = kit and not kit.is_embedded_data and not any(map(level_of, kit.objects[:1]))
    return kit if usable else None


class TILEWRIGHT_OT_generate_from_collection(GenerateAction, Operator):
    """Generate a level from the active collection, or from the selected instance of one"""

    bl_idname = "tilewright.generate_from_collection"
    bl_label = "From the Active Collection"
    poll = needs((_active_kit, "Click the collection of your kit in the Outliner"), OBJECT_MODE)
    frames = True

    def change(self, scene: Any) -> None:
        settings = scene_settings(scene)
        settings.source, settings.collection = "collection", _active_kit(bpy.context)
        open_sidebar()


class TILEWRIGHT_OT_show_partial(Action, Operator):
    """Add the level as far as the search got, with the cells where it kept failing marked"""

    bl_idname = "tilewright.show_partial"
    bl_label = "Show the Unfinished Level"
    poll = needs((lambda _: STATUS.show_partial, "No search has run out of time"), OBJECT_MODE)

    def act(self, context: Context) -> None:
        assert STATUS.show_partial
        frame_view(context, [STATUS.show_partial()])


class TILEWRIGHT_OT_discard_hand_work(Action, Operator):
    """Go ahead, and replace the tiles that you edited by hand. Undo brings them back"""

    bl_idname = "tilewright.discard_hand_work"
    bl_label = "Discard Hand Work"
    poll = needs((lambda _: STATUS.held_back, "Nothing would discard hand work"), OBJECT_MODE)

    def act(self, context: Context) -> None:
        assert STATUS.held_back
        STATUS.held_back()


class TILEWRIGHT_OT_cancel(Action, Operator):
    """Stop solving, and keep the last level. Esc does the same"""

    bl_idname = "tilewright.cancel"
    bl_label = "Cancel"
    bl_options = set()
    poll = needs((lambda _: WORKER.busy, "Nothing is being solved"))

    def act(self, context: Context) -> None:
        WORKER.stop()


def remove_timers() -> None:
    manager: Any = bpy.context.window_manager
    STATUS.live = None
    while _TIMERS and manager:
        manager.event_timer_remove(_TIMERS.pop())


def frame_view(context: Context, roots: list[Any], degrees: tuple[float, float] = (55, 35)) -> None:
    """Look at new levels, without a dashed line from each tile to its parent."""
    bounds = np.concatenate([level_bounds(root) + root.location[:] for root in roots if root])
    corners = np.array(list(product(*zip(bounds.min(axis=0), bounds.max(axis=0), strict=True))))
    turn = Euler((math.radians(degrees[0]), 0, math.radians(degrees[1]))).to_quaternion()
    for area in viewports():
        space = area.spaces.active
        space.overlay.show_relationship_lines = False
        if space.shading.color_type == "MATERIAL" and bpy.data.images:
            space.shading.color_type = "TEXTURE"  # a material with none shows its colour
        view = space.region_3d
        if view.view_perspective != "CAMERA":
            view.view_rotation = turn
            _fit(area, corners)
            space.clip_end = max(space.clip_end, 4 * view.view_distance)


def _fit(area: Any, corners: Any) -> None:
    """Zoom a viewport so that the corners fit between the toolbar and the sidebar."""
    view, widths = area.spaces.active.region_3d, {r.type: r.width for r in area.regions}
    slope = VIEW_SENSOR / area.spaces.active.lens / max(area.width, area.height, 1)  # for a pixel
    free = np.maximum((area.width - widths["UI"] - widths["TOOLS"] - 40, area.height - 100), 100)
    axes, middle = np.array(view.view_rotation.to_matrix()), corners.mean(axis=0)
    seen = (corners - middle) @ axes
    view.view_distance = float((abs(seen[:, :2]) / (slope * free / 2) + seen[:, 2:]).max())
    aside = (widths["UI"] - widths["TOOLS"]) / 2 * slope * view.view_distance
    view.view_location = (middle + aside * axes[:, 0]).tolist()
