"""What the panels and overlays say of the latest runs. None of it is saved."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import bpy

from ...solver.doctor.analysis import Analysis
from ...solver.doctor.findings import Finding
from ...solver.formats.gltf.cost import Cost
from ...solver.model.art import Art
from ...solver.model.errors import ImpossibleError, OutOfTimeError, TilewrightError
from ...solver.model.grid import Grid
from ...solver.model.marks import Mark
from ...solver.model.problem import Level
from ...solver.search.film import Film


@dataclass
class Status:
    """The outcome of the latest run or stroke."""

    lines: list[tuple[str, str]] = field(default_factory=list)  # each with its icon
    failure: ImpossibleError | OutOfTimeError | None = None
    refused: Mark | None = None  # the stroke that had the failure
    failed_at: int = 0  # the session's number of the level on which the failure is marked
    failed_grid: Grid | None = None
    failed_floor: Any = None  # of a level off the cube grid that could not be made
    droppable: list[str] = field(default_factory=list)
    show_partial: Callable[[], Any] | None = None
    held_back: Callable[[], Any] | None = None  # does what would discard hand work
    analysis: Analysis | None = None
    findings: tuple[Finding, ...] | None = None
    film: tuple[Film, Art, Level] | None = None  # with the tiles' pictures and a blank level
    live: Any = None  # a picture of the search, and the matrix of its plan
    features: dict[str, float] = field(default_factory=dict)  # of the latest puzzles
    imported: tuple[str, ...] = ()  # the notes on a pack, which go with its first level
    exported: tuple[str, Cost] | None = None  # the latest glTF's name, and what it costs
    stale: bool = False
    digest: str = ""  # of the source, when it was last looked at

    def say(self, *lines: tuple[str, str]) -> None:
        self.lines, self.failure, self.refused, self.droppable = list(lines), None, None, []
        self.failed_at, self.show_partial, self.failed_floor = 0, None, None
        self.held_back = None
        redraw()

    def fail(
        self, error: TilewrightError, droppable: list[str], refused: Mark | None = None
    ) -> None:
        """`droppable` are the labels of all that the artist can take away."""
        self.say((str(error), "ERROR"))
        if isinstance(error, ImpossibleError | OutOfTimeError):
            self.failure, self.refused = error, refused
            self.droppable = [c.label for c in getattr(error, "causes", ()) if c.label in droppable]

    def clear(self) -> None:
        vars(self).update(vars(Status()))


STATUS = Status()


def viewports() -> list[Any]:
    manager: Any = bpy.context.window_manager
    windows = manager.windows if manager else ()
    return [area for window in windows for area in window.screen.areas if area.type == "VIEW_3D"]


def redraw() -> None:
    for area in viewports():
        area.tag_redraw()


def redraw_sidebars() -> None:
    for area in viewports():
        for region in area.regions:
            if region.type == "UI":
                region.tag_redraw()
