"""One run from the panels: from the scene's settings to what it shows."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import bpy
from bpy.types import Scene

from ....solver.analysis import Analysis
from ....solver.learn.cell import CellFit
from ....solver.learn.examples.learned import Learned
from ....solver.model.errors import InputError
from ....solver.model.grid import size_text
from ....solver.model.problem import Level
from ...scene.level_objects import add_level, level_bounds, remove_level
from ...scene.prototypes import Drawing
from ...sources import load_source, open_source
from ...worker.job import Job, Result
from ...worker.worker import Worker
from .. import previews
from ..properties import scene_settings

TACCL_PICTURE = "\nTACCL"  # no tile has this name
PORTFOLIO_GAP = 1.15


@dataclass
class Status:
    """What the panels say of the latest runs. Each of `lines` has its icon."""

    lines: list[tuple[str, str]] = field(default_factory=list)
    analysis: Analysis | None = None


WORKER = Worker()
STATUS = Status()


class Run:
    """Holds no Blender data, because an undo during the solve replaces all data."""

    def __init__(self, scene: Scene) -> None:
        chosen = scene_settings(scene)
        self.scene, self.kind = scene.session_uid, chosen.source
        if chosen.source == "collection" and chosen.collection:
            chosen.kit_for(chosen.collection).list_tiles()
        with open_source(chosen.request()) as source:
            self.origin, rules = source.origin, source.rules
        if chosen.source == "examples" and isinstance(rules, Learned):
            chosen.learning.show(rules)
        self.job = Job(rules, chosen.settings())

    def finish(self, result: Result) -> None:
        (level,) = result.levels
        chosen = scene_settings(self._scene())
        if "cell" in level.recipe and (kit := chosen.kit_of(chosen.collection)):
            kit.show(CellFit(**level.recipe["cell"]))
        chosen.level = self._add(level, chosen.form, chosen.level)
        done = f"{size_text(level.size)}, verified, in {level.solve_seconds:.2f} s"
        STATUS.lines = [(done, "CHECKMARK"), *self._notes(level)]

    def _notes(self, level: Level) -> list[tuple[str, str]]:
        shown = scene_settings(self._scene()).learning.notes
        return [(note, "INFO") for note in level.notes if note not in shown]

    def _add(self, level: Level, form: str, root: Any, name: str = "Level") -> Any:
        level = replace(level, recipe={**self.origin, **level.recipe})
        return add_level(self._scene(), level, self._draw, form, root, name)

    def _draw(self, level: Level) -> Drawing:
        return load_source(scene_settings(self._scene()).request()).draw(level)

    def _scene(self) -> Any:
        for scene in bpy.data.scenes:
            if scene.session_uid == self.scene and scene_settings(scene).source == self.kind:
                return scene
        raise InputError("The scene or its source was changed during the solve. Generate again.")


class PortfolioRun(Run):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        learning, settings = scene_settings(scene).learning, self.job.settings
        side = learning.portfolio_size
        upright = isinstance(self.job.rules, Learned) and self.job.rules.art.upright
        small = replace(
            settings, size=(side, 0 if upright else side, settings.size[2]), pins=(), regions=()
        )
        self.job = replace(self.job, settings=small, count=learning.portfolio_count)

    def finish(self, result: Result) -> None:
        """In rows, to the left of where the level stands."""
        listed = scene_settings(self._scene()).learning.portfolio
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
            entry.level.location = (
                (number % columns - columns) * pitch,
                number // columns * pitch - low[1],
                0,
            )
        STATUS.lines = [
            (f"A portfolio of {len(result.levels)}, verified", "CHECKMARK"),
            *self._notes(result.levels[0]),
        ]


class AnalysisRun(Run):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        size = (0, 0, self.job.settings.size[2])
        self.job = replace(self.job, settings=replace(self.job.settings, size=size), count=0)

    def finish(self, result: Result) -> None:
        assert result.analysis
        STATUS.analysis, picture = result.analysis
        previews.show(TACCL_PICTURE, picture)


def stop() -> None:
    """For a file load, unregistering and exit."""
    WORKER.stop()
    STATUS.lines, STATUS.analysis = [], None
