"""Has a child process draw the levels of other seeds, and notices when they no longer hold."""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ....solver.learn.kit.meshes import Kit
from ....solver.model.errors import TilewrightError
from ...scene.level_data import stored_marks
from ...sources.saved.settings import scene_settings
from ...worker.job import VariationsJob
from ...worker.worker import Worker
from .. import previews
from ..doctor.staleness import DELAY, source_digest
from ..generate.run import GenerateTask
from ..preferences import preference
from ..status import redraw_sidebars

COUNT = 6
PICTURE = "\nvariation "  # before its place, as the key of a preview
MOST_COLUMNS = 64 * 64  # a larger level has variations only if they are asked for
INTERVAL = 0.2
MOST_SEED = 2**31 - 1  # of a Blender property


class VariationsTask(GenerateTask):
    needs_art = True


class Variations:
    """It has a child process of its own, so that Generate and the brush stay free."""

    def __init__(self) -> None:
        self.worker = Worker()
        self.job: VariationsJob | None = None
        self.folder: tempfile.TemporaryDirectory[str] | None = None  # while the job runs
        self.seeds, self.ready = range(0), set[int]()
        self.basis: list[object] = []  # all but the seed that the levels depend on
        self.waiting = self.outdated = False
        self.changed_at: float | None = None  # the scene's last change, until it is looked at
        self.fault = ""

    @property
    def busy(self) -> bool:
        return self.waiting or self.worker.busy

    def offer(self, scene: Any, task: GenerateTask) -> None:
        """After a level, get ready to vary it. The work begins once the panel is drawn."""
        if self.holds(scene):
            self.outdated = False
            return
        small = task.result.levels[0].cells[0].size <= MOST_COLUMNS
        if small and isinstance(task.job.rules, Kit) and preference("automatic_variations"):
            self.begin(scene, task, task.job.settings.seed + 1)
        else:
            self.clear()

    def begin(self, scene: Any, task: GenerateTask, first: int) -> None:
        self.clear()
        first = first if first + COUNT <= MOST_SEED else 0
        settings = replace(task.job.settings, seed=first)
        self.job = VariationsJob(task.job.rules, settings, COUNT, art=task.art)
        self.seeds, self.basis = range(first, first + COUNT), list(_basis(scene))
        self.waiting = True

    def holds(self, scene: Any) -> bool:
        """Whether each seed would still give the level of its thumbnail."""
        try:
            now = zip(self.basis, _basis(scene), strict=False)
            return bool(self.basis) and all(old == new for old, new in now)
        except TilewrightError:
            return False

    def wake(self) -> None:
        """Start the timer if it has work. The panel calls this, so a closed one costs nothing."""
        if (self.busy or self.changed_at) and not bpy.app.timers.is_registered(_tick):
            bpy.app.timers.register(_tick, first_interval=INTERVAL)

    def step(self, context: Any) -> None:
        """Look at a change of the scene, start the job, or take in its new thumbnails."""
        if self.changed_at and time.monotonic() > self.changed_at + DELAY:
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


def _basis(scene: Any) -> Iterator[object]:
    """What a level depends on besides its seed. The paint comes first, as it changes most often."""
    chosen = scene_settings(scene)
    yield scene.session_uid, stored_marks(chosen.level) if chosen.level else ()
    settings = chosen.settings(lambda point: tuple(abs(round(1000 * value)) for value in point))
    yield ascii((chosen.request(), replace(settings, seed=0, surface=None)))
    yield settings.surface and settings.surface.points.tobytes()
    yield chosen.is_anchored() and chosen.level and chosen.level.matrix_world.copy()
    yield source_digest(scene)


def _tick() -> float | None:
    VARIATIONS.step(bpy.context)
    return INTERVAL if VARIATIONS.busy or VARIATIONS.changed_at else None


@bpy.app.handlers.persistent
def after_change(*_: object) -> None:
    if VARIATIONS.basis:
        VARIATIONS.changed_at = time.monotonic()
