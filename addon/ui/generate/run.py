"""One run from the panels: from the scene's settings to a level in the scene."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Scene

from ....solver.generate import generate
from ....solver.learn.cell import CellFit
from ....solver.learn.kit import Kit
from ....solver.model.errors import InputError
from ....solver.model.grid import size_text
from ....solver.model.problem import Level
from ...kits import collection_source
from ...scene.level_objects import add_level
from ...scene.prototypes import Drawing
from ...scene.scratch import scratch_data
from ...sources import Source, rule_source
from ...worker.worker import Worker
from ..properties import scene_settings


@dataclass
class Status:
    """What the panel says of the latest run: lines of text, each with its icon."""

    lines: list[tuple[str, str]] = field(default_factory=list)


WORKER = Worker()
STATUS = Status()


class Run:
    """Holds names and no Blender data, because an undo during the solve replaces all data."""

    def __init__(self, scene: Scene) -> None:
        chosen = scene_settings(scene)
        self.scene = scene.session_uid
        self.collection = self.rule_file = None
        if chosen.source == "collection":
            chosen.kit_for(chosen.collection).list_tiles()
            self.collection = chosen.collection.session_uid
        elif chosen.rule_file:
            self.rule_file = Path(bpy.path.abspath(chosen.rule_file))
        else:
            raise InputError("No rule file is chosen. Choose one under Tile Set.")
        self.settings = chosen.settings()

    def start(self) -> None:
        """Solve in the child process. `WORKER.poll` gives the level."""
        with scratch_data():
            rules = self.rule_file or self._source().rules
        assert isinstance(rules, Kit | Path)
        WORKER.start(rules, self.settings)

    def solve_here(self) -> Level:
        with scratch_data():
            rules = self._source().rules
        return generate(rules, self.settings)

    def finish(self, level: Level) -> None:
        scene = _find(bpy.data.scenes, self.scene)
        chosen = scene_settings(scene)
        if self.rule_file:
            origin = {"source": str(self.rule_file)}
        else:
            collection = _find(bpy.data.collections, self.collection)
            origin = {"source": bpy.data.filepath, "collection": collection.name}
            chosen.kit_for(collection).show(CellFit(**level.recipe["cell"]))
        level = replace(level, recipe={**origin, **level.recipe})
        chosen.level = add_level(scene, level, self._draw, chosen.form, chosen.level)
        done = f"{size_text(level.size)}, verified, in {level.solve_seconds:.2f} s"
        STATUS.lines = [(done, "CHECKMARK"), *((note, "INFO") for note in level.notes)]

    def _draw(self, level: Level) -> Drawing:
        return self._source().draw(level)

    def _source(self) -> Source:
        if self.rule_file:
            return rule_source(self.rule_file)
        return collection_source(_find(bpy.data.collections, self.collection))


def _find(items: Any, uid: int | None) -> Any:
    for item in items:
        if item.session_uid == uid:
            return item
    raise InputError("The scene or the kit was removed during the solve. Generate again.")


def stop() -> None:
    """For a file load, unregistering and exit."""
    WORKER.stop()
    STATUS.lines = []
