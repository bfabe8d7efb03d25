"""A level in the scene that is being painted: its editor, its objects and its stored data."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..solver.editing.editor import Editor
from ..solver.model.errors import InputError
from ..solver.model.grid import Triple
from ..solver.model.marks import Mark
from ..solver.model.problem import Level
from .scene.level_data import (
    REVISION_KEY,
    mark_text,
    store_level,
    store_paint,
    stored_edits,
    stored_level,
)
from .scene.level_objects import CELLS_KEY, PARTIAL_KEY
from .scene.path_curves import show_paths
from .scene.prototypes import Drawing
from .scene.redrawing import Redrawer, SurfaceRedrawer

MOST_EDITS = 20_000  # cells that are stored beside the level, before it is stored whole again


class Canvas:
    """It holds no Blender data, so each call is given the level's empty."""

    def __init__(self, root: Any, draw: Callable[[Level], Drawing], engine: str = "auto") -> None:
        if PARTIAL_KEY in root or root.library:
            raise InputError(
                f"'{root.name}' is unfinished or linked. Generate a level to paint on."
            )
        level = stored_level(root)
        self.editor = Editor(level, engine)
        bent = level.problem.topology and not level.scenery
        self._redrawer = SurfaceRedrawer() if bent else Redrawer(root, level, draw)
        self._edits, self._texts = stored_edits(root), dict[int, tuple[Mark, str]]()
        self._state = _state_of(root)

    def is_of(self, root: Any) -> bool:
        """False for another level, and after an undo."""
        return self._state == _state_of(root)

    def paint(self, root: Any, mark: Mark, seed: int = 0, again: bool = False) -> list[Triple]:
        """With `again` it takes the place of the latest stroke, which goes even if this fails."""
        undone, changed = self.editor.take_back() if again else [], []
        try:
            changed = self.editor.paint(mark, seed)
        finally:
            self._show(root, [*undone, *changed])
        return changed

    def take_back(self, root: Any) -> None:
        self._show(root, self.editor.take_back())

    def drop(self, root: Any, labels: Sequence[str]) -> None:
        try:
            for label in labels:
                self._show(root, self.editor.drop(label))
        finally:
            self._store_whole(root)

    def _show(self, root: Any, changed: list[Triple]) -> None:
        cells, (width, depth, _) = self.editor.cells, self.editor.problem.grid.size
        self._redrawer.redraw(root, self.editor.view(), changed)
        if self.editor.problem.reach or self.editor.problem.soft:
            show_paths(
                root, Level(self.editor.problem, cells), np.reshape(root[CELLS_KEY][:], (4, 4))
            )
        self._edits |= {(z * depth + y) * width + x: int(cells[z, y, x]) for x, y, z in changed}
        self._texts = {
            id(m): self._texts.get(id(m)) or (m, mark_text(m)) for m in self.editor.marks
        }
        store_paint(root, (text for _, text in self._texts.values()), self._edits)
        self._state = _state_of(root)
        if len(self._edits) > MOST_EDITS:
            self._store_whole(root)

    def _store_whole(self, root: Any) -> None:
        store_level(root, self.editor.level())
        self._edits, self._state = {}, _state_of(root)


def _state_of(root: Any) -> tuple[int, object]:
    return root.session_uid, root.get(REVISION_KEY)
