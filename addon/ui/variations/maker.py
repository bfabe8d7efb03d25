"""Has a child process draw the levels of other seeds, and notices when they no longer hold."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix

from ....solver.learn.kit.meshes import Kit
from ....solver.model.errors import TilewrightError
from ...scene.level_data import PAINT_KEY
from ...sources.saved.settings import scene_settings
from ...worker.job import VariationsJob
from ...worker.worker import Worker
from .. import previews
from ..doctor.staleness import DELAY
from ..generate.run import GenerateTask
from ..preferences import preference
from ..status import STATUS, redraw_sidebars

COUNT = 6
PICTURE = "\nvariation "  # before its place, as the key of a preview
MOST_COLUMNS = 64 * 64  # a larger level has variations only if they are asked for
INTERVAL = 0.2
QUIET = DELAY + INTERVAL  # after a change. By then the digest of the source is up to date
MOST_SEED = 2**31 - 1  # of a Blender property
Basis = tuple[object, ...]


class VariationsTask(GenerateTask):
    needs_art = True


class Variations:
    """It has a child process of its own, so that Generate and the brush stay free."""

    def __init__(self) -> None:
        self.worker = Worker()
        self.job: VariationsJob | None = None
        self.folder: tempfile.TemporaryDirectory[str] | None = None  # while the job runs
        self.seeds, self.ready = range(0), set[int]()
        self.basis: Basis = ()
        self.paint = ""
        self.waiting = self.outdated = False
        self.changed_at: float | None = None  # the scene's last change, until it is looked at
        self.fault = ""

    @property
    def busy(self) -> bool:
        return self.waiting or self.worker.busy

    def offer(self, scene: Any, task: GenerateTask, basis: Basis) -> None:
        """After a level, get ready to vary it. The work begins once the panel is drawn.

        `basis` is from the click, because the artist may change a setting during the solve.
        """
        small = task.result.levels[0].cells[0].size <= MOST_COLUMNS
        if self.basis == basis and self.paint == _paint_of(scene):
            self.outdated = False
        elif small and isinstance(task.job.rules, Kit) and preference("automatic_variations"):
            self.begin(scene, task, basis, task.job.settings.seed + 1)
        else:
            self.clear()

    def begin(self, scene: Any, task: GenerateTask, basis: Basis, first: int) -> None:
        self.clear()
        first = first if first + COUNT <= MOST_SEED else 0
        settings = replace(task.job.settings, seed=first)
        self.job = VariationsJob(task.job.rules, settings, COUNT, art=task.art)
        self.seeds, self.waiting = range(first, first + COUNT), True
        self.basis, self.paint = basis, _paint_of(scene)

    def holds(self, scene: Any) -> bool:
        """Whether each seed would still give the level of its thumbnail."""
        try:
            return self.paint == _paint_of(scene) and self.basis == basis_of(scene)
        except TilewrightError:
            return False

    def wake(self) -> None:
        """Start the timer if it has work. The panel calls this, so a closed one costs nothing."""
        if (self.busy or self.changed_at) and not bpy.app.timers.is_registered(_tick):
            bpy.app.timers.register(_tick)

    def step(self, context: Any) -> None:
        """Look at a change of the scene, start the job, or take in its new thumbnails."""
        if self.changed_at and time.monotonic() > self.changed_at + QUIET:
            self.changed_at = None
            self.outdated = context.mode != "OBJECT" or not self.holds(context.scene)
            redraw_sidebars()
        if not self.busy:
            return
        assert self.job
        try:
            if self.waiting:
                self.waiting, self.folder = False, tempfile.TemporaryDirectory(prefix="tilewright-")
                self.job = replace(self.job, folder=Path(self.folder.name))
                self.worker.start(self.job)
            self.worker.poll()
        except (TilewrightError, OSError) as error:
            self.fault = str(error)
        for seed in set(self.seeds) - self.ready if self.folder else ():
            if (pixels := self.job.thumbnail(seed)) is not None:
                previews.show(f"{PICTURE}{self.seeds.index(seed)}", pixels)
                self.ready.add(seed)
                redraw_sidebars()
        if not self.busy:
            self._end_job()
            redraw_sidebars()

    def clear(self) -> None:
        """Forget the thumbnails. An idle child process stays warm."""
        self._end_job()
        vars(self).update(vars(Variations()), worker=self.worker)

    def stop(self) -> None:
        self.worker.stop()
        self.clear()
        if bpy.app.timers.is_registered(_tick):
            bpy.app.timers.unregister(_tick)

    def _end_job(self) -> None:
        if self.worker.busy:
            self.worker.stop()
        if self.folder:
            self.folder.cleanup()
        self.job = self.folder = None


VARIATIONS = Variations()


def basis_of(scene: Any) -> Basis:
    """All that a level depends on, besides its seed and its paint."""
    chosen = scene_settings(scene)
    settings = chosen.settings(lambda point: tuple(abs(round(1000 * value)) for value in point))
    place = chosen.level.matrix_world if chosen.level and chosen.is_anchored() else Matrix()
    return (
        ascii((scene.session_uid, chosen.request(), replace(settings, seed=0, surface=None))),
        settings.surface and settings.surface.points.tobytes(),
        place.copy(),
        STATUS.digest,
    )


def _paint_of(scene: Any) -> str:
    root = scene_settings(scene).level
    return str(root.get(PAINT_KEY)) if root else ""


def _tick() -> float | None:
    VARIATIONS.step(bpy.context)
    return INTERVAL if VARIATIONS.busy or VARIATIONS.changed_at else None


@bpy.app.handlers.persistent
def after_change(*_: object) -> None:
    if VARIATIONS.basis:
        VARIATIONS.changed_at = time.monotonic()
