"""Strokes: with the mouse, from a selection, and from a mask."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, IntVectorProperty, StringProperty
from bpy.types import Event, Operator

from ....solver.model.errors import InputError, TilewrightError
from ....solver.model.grid import Grid, Triple
from ....solver.model.marks import Mark
from ....solver.model.tags import CLEAR, PREFIX, SOLID
from ....solver.model.user_constraints import label_of
from ....solver.solve.repair.painting import Editor
from ...scene.cell_space import cell_space
from ...scene.hand_work import LevelTree
from ...scene.instancer import PATCH_KEY, is_instancer
from ...scene.level_data import stored_level
from ...scene.level_objects import MOST_OBJECTS, cell_matrix, level_of
from ...scene.masks import mask_mark
from ...scene.redrawing import to_objects
from ...scene.scratch import scratch_data
from ...scene.tiles import KEY_PREFIX, SHAPED_TYPES
from ...sources.saved.settings import scene_settings
from ..common import OBJECT_MODE, Action, Outcome, needs, warn_of_discarded
from ..examples.adding import TILES_SELECTED, selected_cells
from ..generate.run import SOLVER_FREE
from ..overlay.marks import DRAG
from ..status import STATUS, redraw
from .brush import BOXES, MODES, TURNS, brush_of
from .pointing import Aim, aim_at, cell_under
from .session import SESSION, current_level, stroke

REGION_KEY = f"{KEY_PREFIX}region"  # x and y of each column that was redone last
TOOL = "tilewright.brush"
PAINTABLE = ((current_level, "Generate a level first"), SOLVER_FREE, OBJECT_MODE)


class _OnLevel(Action):
    poll = needs(*PAINTABLE)

    def apply(self: Any, context: Any, root: Any, mark: Mark) -> Outcome:
        brush = brush_of(context)
        if mark.kind == "redo":
            brush.seed += 1
        seed = brush.seed if mark.kind == "redo" else 0
        if not stroke(context, root, mark, seed, discard=not self.options.is_invoke):
            return self.refuse()
        warn_of_discarded(self, SESSION.open(context.scene, root).discarded)
        if mark.kind == "redo":
            root[REGION_KEY] = [n for x, y, z in mark.cells if not z for n in (x, y)]
        return {"FINISHED"}

    def refuse(self: Any) -> Outcome:
        """A script gets an exception. In a window, the reason stays in the panel."""
        self.report({"WARNING" if self.options.is_invoke else "ERROR"}, STATUS.lines[0][0])
        return {"CANCELLED"}


def _editor(context: Any) -> Editor:
    return SESSION.open(context.scene, current_level(context)).editor


def _columns(places: Any, grid: Grid) -> tuple[Triple, ...]:
    return tuple((x, y, z) for x, y in dict.fromkeys(places) for z in range(grid.size[2]))


class TILEWRIGHT_OT_paint(_OnLevel, Operator):
    """Paint with the brush. The level is repaired around it, or says why it cannot be"""

    bl_idname = "tilewright.paint"
    bl_label = "Paint"
    __annotations__ = {
        "cell": IntVectorProperty(
            name="Cell", description="Where it begins", options={"SKIP_SAVE"}
        ),
        "to": IntVectorProperty(
            name="To",
            description="Where it ends. For Build, the cell beside a wall",
            options={"SKIP_SAVE"},
        ),
        "erase": BoolProperty(
            name="Erase",
            description="Erase, take a block away or clear props",
            options={"SKIP_SAVE"},
        ),
    }

    def _mark(self: Any, context: Any, path: list[Triple], on_top: bool = False) -> Mark:
        return brush_of(context).mark(path, _editor(context), self.erase, on_top)

    def act(self: Any, context: Any) -> Outcome:
        scene_settings(context.scene).follow_renames()
        last = self.to if self.properties.is_property_set("to") else self.cell
        root = current_level(context)
        problem = _editor(context).problem
        if not (problem.grid.has(self.cell) and problem.grid.has(last)):
            raise InputError(f"The stroke is not inside '{root.name}'. Cells count from 0.")
        return self.apply(
            context, root, self._mark(context, cell_space(problem).line(self.cell[:], last[:]))
        )

    def invoke(self: Any, context: Any, event: Event) -> Outcome:
        try:
            scene_settings(context.scene).follow_renames()
            brush, root, aim = brush_of(context), current_level(context), _aim(context, event)
            if not aim:
                return {"CANCELLED"}
            _instance_if_large(self, context)
            if brush.mode == "build":
                return self.apply(context, root, self._mark(context, aim.path(brush), aim.on_top))
            self.aim, self.path, self.painted, self.good = aim, [aim.cell], False, False
            self.start = (event.mouse_region_x, event.mouse_region_y)
            self.boxed = brush.mode in (*BOXES, "weight", "style") and not self.erase
            self._follow(context)
        except TilewrightError as error:
            STATUS.say((str(error), "ERROR"))
            return self.refuse()
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self: Any, context: Any, event: Event) -> Outcome:
        if event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        released = event.type == "LEFTMOUSE" and event.value == "RELEASE"
        cell = (event.type == "MOUSEMOVE" or released) and self._dragged_to(context, event)
        if cell and cell != self.path[-1]:
            steps = cell_space(_editor(context).problem).line(self.path[-1], cell)
            for step in steps[1:]:  # going back shortens the stroke
                self.path = self.path[:-1] if self.path[-2:-1] == [step] else [*self.path, step]
            self._follow(context)
        if not released:
            return {"RUNNING_MODAL"}
        DRAG.clear()
        if self.boxed:
            return self.apply(context, current_level(context), self._mark(context, self.path))
        return {"FINISHED"} if self.good else self.refuse()

    def cancel(self, context: Any) -> None:
        DRAG.clear()
        root = current_level(context)
        if self.painted and (painter := SESSION.ready(root)):
            painter.take_back(root)
        STATUS.say()

    def _dragged_to(self, context: Any, event: Event) -> Triple | None:
        """A stroke changes what is under the pointer, so it stays on the plane where it began."""
        root, grid, z = current_level(context), _editor(context).problem.grid, self.aim.cell[2]
        if self.boxed and (aim := _aim(context, event)):
            return *aim.cell[:2], z
        place = (event.mouse_region_x, event.mouse_region_y)
        if math.dist(place, self.start) < context.preferences.inputs.drag_threshold_mouse:
            return self.aim.cell
        return cell_under(context, root, grid, z, place, True, self.aim.height)

    def _follow(self, context: Any) -> None:
        """Paint the whole drag so far, in place of its earlier part."""
        root, brush, editor = current_level(context), brush_of(context), _editor(context)
        DRAG[:] = [
            c for c in brush.footprint(brush.mode, self.path, editor) if c[2] == self.path[0][2]
        ]
        if self.painted and brush.mode == "props":  # its mark depends on what the cells hold
            SESSION.open(context.scene, root).take_back(root)
        if not self.boxed:
            try:
                self.good = stroke(
                    context, root, self._mark(context, self.path), again=self.painted
                )
                self.painted = True
            except InputError as error:  # it may yet reach cells that suit it
                self.good = False
                STATUS.say((str(error), "ERROR"))
        redraw()


def _aim(context: Any, event: Event) -> Aim | None:
    place = (event.mouse_region_x, event.mouse_region_y)
    return aim_at(context, current_level(context), _editor(context), place)


def _instance_if_large(operator: Operator, context: Any) -> None:
    root = current_level(context)
    if scene_settings(context.scene).form == "auto" and SESSION.open(
        context.scene, root
    ).instance_if_large(root):
        operator.report({"INFO"}, "The tiles are instances until you press Finish Painting.")


class TILEWRIGHT_OT_start_painting(_OnLevel, Operator):
    """Take up the brush, which is also in the viewport's toolbar"""

    bl_idname = "tilewright.start_painting"
    bl_label = "Start Painting"
    bl_options = set()

    def act(self, context: Any) -> None:
        scene_settings(context.scene).follow_renames()
        editor = _editor(context)
        if context.space_data:
            brush_of(context).take_up(editor)
            bpy.ops.wm.tool_set_by_id(name=TOOL)


class TILEWRIGHT_OT_finish_painting(_OnLevel, Operator):
    """Put the brush down. Tiles that it turned into instances become objects again"""

    bl_idname = "tilewright.finish_painting"
    bl_label = "Finish Painting"

    def act(self, context: Any) -> None:
        if context.space_data:
            bpy.ops.wm.tool_set_by_id(name="builtin.select_box")
        if wants_objects(context):
            to_objects(LevelTree(current_level(context)))


def wants_objects(context: Any) -> bool:
    """Whether the level is instances, where Generate would have made objects."""
    if scene_settings(context.scene).form != "auto":
        return False
    patches = [item for item in current_level(context).children if PATCH_KEY in item]
    count = sum(len(item.data.vertices) for item in patches if is_instancer(item))
    return 0 < count <= MOST_OBJECTS


class TILEWRIGHT_OT_adjust_brush(_OnLevel, Operator):
    """Turn or mirror the brush's tile, move it between layers, or pick a tile from the level"""

    bl_idname = "tilewright.adjust_brush"
    bl_label = "Adjust Brush"
    bl_options = {"INTERNAL"}
    __annotations__ = {
        "change": EnumProperty(
            name="Change",
            items=[(word, word.title(), "") for word in ("turn", "mirror", "up", "down", "pick")],
        )
    }

    def invoke(self: Any, context: Any, event: Event) -> Outcome:
        if self.change != "pick":
            return self.execute(context)
        if SESSION.ready(root := current_level(context)):
            place, editor = (event.mouse_region_x, event.mouse_region_y), _editor(context)
            if aim := aim_at(context, root, editor, place, to_paint=False):
                brush_of(context).tile = editor.problem.variants[editor.cells[aim.cell[::-1]]].name
        redraw()
        return {"FINISHED"}

    def act(self: Any, context: Any) -> None:
        top = _editor(context).problem.grid.size[2] - 1
        brush, turns = brush_of(context), [turn for turn, _, _ in TURNS[SESSION.sides]]
        if self.change == "turn":
            brush.turn = turns[(turns.index(brush.turn or "any") + 1) % len(turns)]
        brush.mirror ^= self.change == "mirror"
        brush.on_geometry &= self.change not in ("up", "down")
        brush.layer = min(min(brush.layer, top) + {"up": 1, "down": -1}.get(self.change, 0), top)
        redraw()


class TILEWRIGHT_OT_paint_selection(_OnLevel, Operator):
    """Lock, release or redo the selected tiles, with all that is above and below them"""

    bl_idname = "tilewright.paint_selection"
    bl_label = "Paint Selection"
    __annotations__ = {"mode": EnumProperty(name="Mode", items=[m for m in MODES if m[0] in BOXES])}
    poll = needs(TILES_SELECTED, *PAINTABLE)

    def act(self: Any, context: Any) -> Outcome:
        root, cells = next(iter(selected_cells(context.selected_objects).items()))
        grid = SESSION.open(context.scene, root).editor.problem.grid
        scene_settings(context.scene).level = root
        return self.apply(
            context, root, Mark(self.mode, _columns(((x, y) for x, y, _ in cells), grid))
        )


class TILEWRIGHT_OT_step_seed(_OnLevel, Operator):
    """Solve the region that was redone last with another seed"""

    bl_idname = "tilewright.step_seed"
    bl_label = "Step Seed"
    __annotations__ = {"step": IntProperty(name="Step", description="Added to the seed", default=1)}
    poll = needs(
        *PAINTABLE, (lambda c: REGION_KEY in current_level(c), "Redo a box or a selection first")
    )

    def act(self: Any, context: Any) -> Outcome:
        root = current_level(context)
        grid, numbers = SESSION.open(context.scene, root).editor.problem.grid, root[REGION_KEY][:]
        brush_of(context).seed += self.step - 1
        places = zip(numbers[::2], numbers[1::2], strict=True)
        return self.apply(context, root, Mark("redo", _columns(places, grid)))


def _is_mask(item: Any) -> bool:
    return bool(item) and item.type in SHAPED_TYPES and not level_of(item)


class TILEWRIGHT_OT_apply_mask(_OnLevel, Operator):
    """Paint the cells inside the active mesh or along the active curve, in place of its last"""

    bl_idname = "tilewright.apply_mask"
    bl_label = "Apply Mask"
    __annotations__ = {
        "use": EnumProperty(
            name="Use",
            items=(
                ("fill", "Fill", "Something solid in each cell"),
                ("clear", "Keep Clear", "Air or open ground in each cell"),
                ("tag", "Tag", "A tile with the brush's tag in each cell"),
            ),
        )
    }
    poll = needs((lambda c: _is_mask(c.active_object), "Select a mesh or a curve"), *PAINTABLE)

    def act(self: Any, context: Any) -> Outcome:
        root = current_level(context)
        problem = SESSION.open(context.scene, root).editor.problem
        tag = {"fill": SOLID, "clear": CLEAR}.get(self.use)
        context.view_layer.update()
        with scratch_data():
            tiles = (PREFIX + tag,) if tag else brush_of(context).tags()
            mark = mask_mark(context.active_object, cell_matrix(root), problem, tiles)
        return self.apply(context, root, mark)


class TILEWRIGHT_OT_clear_paint(_OnLevel, Operator):
    """Take away all paint, locks and masks. The tiles stay until the next Generate"""

    bl_idname = "tilewright.clear_paint"
    bl_label = "Release All"

    def act(self: Any, context: Any) -> None:
        root = current_level(context)
        painter = SESSION.open(context.scene, root)
        painter.drop(root, [mark.label for mark in painter.editor.marks])
        warn_of_discarded(self, painter.discarded)
        STATUS.say()


class TILEWRIGHT_OT_drop_cause(Action, Operator):
    """Take this away, and try again"""

    bl_idname = "tilewright.drop_cause"
    bl_label = "Drop"
    bl_options = {"UNDO", "INTERNAL"}
    poll = needs(OBJECT_MODE)
    __annotations__ = {"label": StringProperty(name="Cause", description="As the message names it")}

    def act(self: Any, context: Any) -> None:
        settings, refused = scene_settings(context.scene), STATUS.refused
        root = current_level(context) if refused else settings.level
        grids = [stored_level(root).problem.grid] if root else []
        grids += [STATUS.failed_grid] if STATUS.failed_grid else []
        for entry in settings.constraints:
            entry.enabled &= all(label_of(entry.constraint(), g) != self.label for g in grids)
        if root:
            (painter := SESSION.open(context.scene, root)).drop(root, [self.label])
            warn_of_discarded(self, painter.discarded)
        STATUS.say()
        if refused:
            stroke(context, root, refused, discard=not self.options.is_invoke)
        elif self.options.is_invoke:
            operators: Any = bpy.ops
            operators.tilewright.generate("INVOKE_DEFAULT", True)
