"""The panels' tasks. Each builds a job from the scene's settings, and shows its result."""

import contextlib
import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ....solver.compose.props import with_locked_props
from ....solver.formats.search_pictures import SearchPainter
from ....solver.learn.examples.learned import Learned, likeness_line
from ....solver.learn.kit.cell_size import CellFit
from ....solver.learn.kit.meshes import Kit
from ....solver.model.base_level import Base
from ....solver.model.errors import ImpossibleError, InputError, OutOfTimeError, TilewrightError
from ....solver.model.grid import Triple, size_text
from ....solver.model.marks import Mark
from ....solver.model.problem import Level
from ....solver.model.surface import Surface
from ....solver.pipeline.generate import blank_level
from ....solver.search.film import Film
from ...scene.hand_work import HandWorkError, LevelTree, discard_note
from ...scene.level_assets import LevelAssets
from ...scene.level_data import stored_level, stored_marks
from ...scene.level_objects import PARTIAL_KEY, add_level, level_bounds, remove_level
from ...scene.level_offset import shift_clear, shown_bounds
from ...scene.renaming import with_reordered_props
from ...scene.upgrading import upgrade
from ...sources.opening import load_source, open_source
from ...sources.saved.renamed_pieces import KIT_KEY
from ...sources.saved.settings import scene_settings
from ...sources.start_pictures import base_from_picture
from ...worker.job import AnalysisJob, DoctorJob, Job, Result
from ...worker.live_film import LiveFrame
from ...worker.worker import Worker
from .. import previews
from ..common import Condition
from ..doctor.staleness import DIGEST_KEY, source_digest
from ..examples.learning import show_learned
from ..overlay import pen
from ..overlay.cell_shapes import CellShapes, SurfaceShapes, planned_shapes, shapes_of
from ..status import STATUS

TACCL_PICTURE = "\nTACCL"  # no tile has this name
PORTFOLIO_GAP = 1.15
WORKER = Worker()
SOLVER_FREE: Condition = (lambda _: not WORKER.busy, "The solver is at work")


class Task:
    """A job and what to do with its result. It holds no Blender data, which an undo replaces."""

    job: Any
    plan: SearchPainter | None = None
    may_discard = True  # hand work. After a click the artist is asked first
    discarded: frozenset[Triple] = frozenset()

    def __init__(self, scene: Scene) -> None:
        self.scene, self.kind = scene.session_uid, scene_settings(scene).source

    def watch(self, shot: LiveFrame | None) -> None:
        """Show the search's latest frame, if it is being filmed."""

    def keep(self, film: Film | None) -> None:
        """Keep the film of the finished search, for Save Animation."""

    def fail(self, error: TilewrightError) -> None:
        STATUS.fail(error, [])

    def finish(self, result: Result) -> None:
        raise NotImplementedError

    def _scene(self) -> Any:
        for scene in bpy.data.scenes:
            if scene.session_uid == self.scene and scene_settings(scene).source == self.kind:
                return scene
        raise InputError("The scene or its source was changed during the solve. Generate again.")


class GenerateTask(Task):
    shifted = needs_art = False
    art: Any = None  # the tiles from above

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        chosen = scene_settings(scene)
        if chosen.source == "collection" and chosen.collection:
            chosen.kit_for(chosen.collection).list_tiles()
        if chosen.level:
            upgrade(chosen.level)
        self.digest = STATUS.digest = source_digest(scene)
        with open_source(chosen.request()) as source:
            self.origin, rules = source.origin, source.rules
            place = np.array(chosen.level.matrix_world) if chosen.level else np.eye(4)

            def floor() -> CellShapes:
                blank = blank_level(rules, chosen.settings())
                return planned_shapes(blank, source.assets_of(blank), place)

            settings = chosen.settings(lambda point: floor().cell_at(point))
            settings = replace(settings, marks=_marks_of(chosen.level, settings.surface))
            settings = replace(settings, play=source.complete(settings).play)
            filmed = chosen.watch and not blank_level(rules, settings).problem.topology
            self.job = self.adapt_job(Job(rules, settings, filmed=filmed), chosen)
            self.place = place
            if self.job.filmed or (self.needs_art and not isinstance(rules, Kit)):
                self.blank = blank = blank_level(rules, self.job.settings)
                self.art = source.plan_art(blank)
            if self.job.filmed:
                blank = self.blank
                self.corners = pen.transform(pen.rectangle(0, 0, *blank.size[:2]), floor().matrix)
                self.plan = SearchPainter(self.art, blank.tiles, blank.size)
        if chosen.source == "examples" and isinstance(rules, Learned):
            show_learned(chosen.learning, rules)

    def adapt_job(self, job: Job, chosen: Any) -> Job:
        start = chosen.source == "examples" and chosen.learning.start_picture()
        if not start:
            return job
        base = base_from_picture(start, job.rules, job.settings.size)
        return replace(job, settings=replace(job.settings, base=base))

    def watch(self, shot: LiveFrame | None) -> None:
        if self.plan and shot:
            STATUS.live = self.plan.picture(*shot), self.corners

    def keep(self, film: Film | None) -> None:
        STATUS.live = None
        if self.plan and film:
            STATUS.film = film, self.art, self.blank

    def fail(self, error: TilewrightError) -> None:
        """Say why, and show beside the level how far the search got."""
        settings, labels, grid, floor = self.job.settings, [], None, None
        if isinstance(error, ImpossibleError):
            grid = (blank := blank_level(self.job.rules, settings)).problem.grid
            if blank.problem.topology and blank.problem.topology.surface:
                floor = planned_shapes(blank, self._assets_of(blank), self.place)
            marks = settings.base.level.problem.marks if settings.base else settings.marks
            labels = [*scene_settings(self._scene()).labels(grid), *(mark.label for mark in marks)]
        STATUS.fail(error, labels)
        STATUS.failed_grid, STATUS.failed_floor = grid, floor
        if isinstance(error, OutOfTimeError) and error.partial:
            level = error.partial
            STATUS.show_partial = lambda: self._add_partial(level)
        if isinstance(error, HandWorkError):
            STATUS.held_back = lambda: self.show(self.result, discard=True)

    def finish(self, result: Result) -> None:
        self.result = result
        try:
            self.show(result, discard=False)
        except HandWorkError as error:
            if not self.may_discard:
                raise
            self.show(result, discard=True)
            self.discarded = frozenset(error.cells)
            STATUS.lines.append((discard_note(error.cells), "ERROR"))

    def kept_cells(self, level: Level) -> Callable[[Triple], bool]:
        """Return a test for the cells whose hand work stays, if their tile does."""
        locks = (mark for mark in level.problem.marks if mark.kind == "lock")
        return {cell for mark in locks for cell in mark.cells}.__contains__

    def show(self, result: Result, discard: bool) -> None:
        (level,) = result.levels
        chosen = scene_settings(self._scene())
        if "cell" in level.recipe and (kit := chosen.kit_of(chosen.collection)):
            kit.show(CellFit(**level.recipe["cell"]))
        keeps = _unchanged_cells(chosen.level, level, self.kept_cells(level))
        if level.scenery and chosen.level:
            with contextlib.suppress(InputError):
                earlier = stored_level(chosen.level)
                if any(mark.kind == "lock" for mark in level.problem.marks):
                    level = with_locked_props(level, earlier)
                level = with_reordered_props(level, earlier, keeps)
        root = self._add(level, chosen.form, chosen.level, "Level", keeps, discard)
        if root != chosen.level:
            chosen.level = root
        kit = chosen.kit_of(chosen.collection) if chosen.source == "collection" else None
        root[KIT_KEY] = chosen.kits[:].index(kit) if kit else -1
        self.shifted = not chosen.is_anchored() and shift_clear(root, chosen.foreign_objects())
        chosen.level[DIGEST_KEY], STATUS.stale = self.digest, False
        if chosen.partial:
            remove_level(chosen.partial)
        if not level.problem.topology or level.tiles[0].sides == 6:
            size = size_text(level.size)
        else:
            size = f"{level.size[0]:,} quads"
        verdict = "but it fails the inspection" if level.defects else "verified"
        done = f"{size}, {verdict}, in {level.solve_seconds:.2f} s"
        imported, STATUS.imported = STATUS.imported, ()
        STATUS.say(
            (done, "ERROR" if level.defects else "CHECKMARK"),
            *((defect["text"], "ERROR") for defect in level.defects),
            *((note, "INFO") for note in imported),
            *self._notes(level),
        )

    def _add_partial(self, level: Level) -> Any:
        chosen = scene_settings(self._scene())
        root = chosen.partial = self._add(level, "instances", chosen.partial, "Unfinished Level")
        root[PARTIAL_KEY], STATUS.failed_at = True, root.session_uid
        if chosen.level:
            root.location = chosen.level.location
            root.location.x -= PORTFOLIO_GAP * np.ptp(level_bounds(root)[:, 0])
        else:
            shift_clear(root, chosen.foreign_objects())
        return root

    def _notes(self, level: Level) -> list[tuple[str, str]]:
        shown = scene_settings(self._scene()).learning.notes
        notes = (*level.notes, likeness_line(level.recipe.get("found", {})))
        return [(note, "INFO") for note in notes if note not in shown]

    def _add(self, level: Level, form: str, root: Any, name: str, *hand_work: Any) -> Any:
        level = replace(level, recipe={**self.origin, **level.recipe})
        return add_level(self._scene(), level, self._assets_of, form, root, name, *hand_work)

    def _assets_of(self, level: Level) -> LevelAssets:
        return load_source(scene_settings(self._scene()).request()).assets_of(level)


class PortfolioTask(GenerateTask):
    def adapt_job(self, job: Job, chosen: Any) -> Job:
        side = chosen.learning.portfolio_size
        upright = isinstance(job.rules, Learned) and job.rules.art.upright
        size = (side, 0 if upright else side, job.settings.size[2])
        small = replace(job.settings, size=size, pins=(), regions=(), marks=())
        return Job(job.rules, small, chosen.learning.portfolio_count)

    def show(self, result: Result, discard: bool) -> None:
        """Lay the levels out in rows, left of the origin and of the examples."""
        chosen = scene_settings(self._scene())
        listed = chosen.learning.portfolio
        edited = {c for entry in listed if entry.level for c in LevelTree(entry.level).hand_work()}
        if edited and not discard:
            raise HandWorkError("A new portfolio", edited, "Duplicate the levels that you want")
        left = shown_bounds(chosen.foreign_objects())[:, 0, 0].min(initial=0)
        while len(listed) > len(result.levels):
            if listed[-1].level:
                remove_level(listed[-1].level)
            listed.remove(len(listed) - 1)
        columns = math.ceil(math.sqrt(len(result.levels)))
        for number, level in enumerate(result.levels):
            entry = listed[number] if number < len(listed) else listed.add()
            entry.level = self._add(level, "objects", entry.level, f"Portfolio {number + 1}")
            low, high = level_bounds(entry.level)
            pitch = PORTFOLIO_GAP * (high - low)[:2].max()
            row, column = divmod(number, columns)
            entry.level.location = (left + (column - columns) * pitch, row * pitch - low[1], 0)
        done = f"A portfolio of {len(result.levels)}, verified"
        STATUS.say((done, "CHECKMARK"), *self._notes(result.levels[0]))


class RefreshTask(GenerateTask):
    def adapt_job(self, job: Job, chosen: Any) -> Job:
        level = stored_level(chosen.level)
        settings = replace(job.settings, size=level.size, marks=(), base=Base(level, lenient=True))
        return Job(job.rules, settings)

    def kept_cells(self, level: Level) -> Callable[[Triple], bool]:
        return lambda cell: True


class AnalysisTask(GenerateTask):
    def adapt_job(self, job: Job, chosen: Any) -> Job:
        size = (0, 0, job.settings.size[2])
        return AnalysisJob(job.rules, replace(job.settings, size=size, surface=None))

    def finish(self, result: Result) -> None:
        assert result.analysis
        STATUS.analysis, picture = result.analysis
        previews.show(TACCL_PICTURE, picture)


class DoctorTask(GenerateTask):
    def adapt_job(self, job: Job, chosen: Any) -> Job:
        return DoctorJob(job.rules, replace(job.settings, surface=None))

    def finish(self, result: Result) -> None:
        STATUS.findings = result.findings


def _unchanged_cells(
    root: Any, new: Level, wanted: Callable[[Triple], bool]
) -> Callable[[Triple], bool]:
    """Whether a cell is wanted, and holds the same tile under `root` and in the new level."""
    old = functools.cache(lambda: stored_level(root))

    def held(level: Level, cell: Triple) -> object:
        return level.problem.grid.has(cell) and (*level.tiles, None)[level.cells[cell[::-1]]]

    return lambda cell: wanted(cell) and held(old(), cell) == held(new, cell)


def _marks_of(root: Any, surface: Surface | None) -> tuple[Mark, ...]:
    """Return the old level's paint, or none if its data is damaged or its mesh has changed."""
    floor = root and shapes_of(root)
    before = (
        floor.surface if isinstance(floor, SurfaceShapes) and floor.surface.sides == 4 else None
    )
    if len({own and len(own.faces) for own in (before, surface)}) > 1:
        return ()
    try:
        return stored_marks(root) if root else ()
    except InputError:
        return ()
