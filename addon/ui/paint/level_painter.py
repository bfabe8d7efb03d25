"""A level in the scene that is being painted: its editor, its objects and its stored data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....solver.model.errors import ImpossibleError, InputError, OutOfTimeError
from ....solver.model.grid import Triple
from ....solver.model.mark_constraints import fill_lock
from ....solver.model.marks import Mark
from ....solver.search.watch import Watch
from ....solver.solve.repair.painting import Editor
from ...scene.hand_work import HandWorkError, LevelTree
from ...scene.level_assets import AssetLoader
from ...scene.level_data import (
    REVISION_KEY,
    mark_text,
    store_level,
    store_paint,
    stored_edits,
    stored_level,
)
from ...scene.level_objects import CELLS_KEY, PARTIAL_KEY
from ...scene.path_curves import show_paths
from ...scene.redrawing import Redrawer, SurfaceRedrawer
from ...scene.tile_meshes import Piece

MOST_PAINTED_OBJECTS = 1_000
MOST_EDITS = 20_000  # cells that are stored beside the level, before it is stored whole again


class _Guard(Mark):
    """A lock on cells with hand work, which lasts for one stroke."""


class LevelPainter:
    """Applies strokes to a level. It holds no Blender data, so each call takes the root."""

    def __init__(self, root: Any, assets_of: AssetLoader, engine: str = "auto") -> None:
        if PARTIAL_KEY in root or root.library:
            raise InputError(
                f"'{root.name}' is unfinished or linked. Generate a level to paint on."
            )
        level = stored_level(root)
        self.editor = Editor(level, engine)
        bent = level.problem.topology and not level.scenery
        self._redrawer = SurfaceRedrawer() if bent else Redrawer(root, level, assets_of)
        self._edits, self._texts = stored_edits(root), dict[int, tuple[Mark, str]]()
        self._shown = level.cells.copy()
        self.discarded: set[Triple] = set()  # the cells that the latest change took hand work from
        self.state = _state_of(root)

    def is_of(self, root: Any) -> bool:
        """Whether it still matches this level. It does not after an undo."""
        return self.state == _state_of(root)

    def paint(
        self, root: Any, mark: Mark, seed: int = 0, again: bool = False, discard: bool = True
    ) -> list[Triple]:
        """Apply a stroke, and return the changed cells. With `again`, undo the last one first.

        The repair avoids hand work. If it cannot, it raises HandWorkError unless `discard` is set.
        """
        tree, undone, changed = LevelTree(root), self._take_back() if again else [], []
        try:
            changed = self._spare_hand_work(tree, mark, seed, discard)
        finally:
            self._show(tree, [*undone, *changed])
        return changed

    def rehearse(self, root: Any, mark: Mark, seconds: float) -> dict[Triple, int] | None:
        """The variants that a stroke would give its cells and those that it changes.

        Nothing is painted. It raises as `paint` would, and gives None if it takes too long.
        """
        watch, discarded = Watch(seconds), self.discarded
        try:
            changed = self._spare_hand_work(LevelTree(root), mark, 0, False, watch)
            return {cell: int(self.editor.cells[cell[::-1]]) for cell in (*mark.cells, *changed)}
        except (OutOfTimeError, HandWorkError):
            if watch.is_late:
                return None
            raise
        finally:
            self._take_back()
            self.discarded = discarded

    def pieces(self, root: Any, tiles: Mapping[Triple, int]) -> list[Piece]:
        """What these cells would show with these variants."""
        level = self.editor.view()
        level = replace(level, problem=replace(level.problem, reach=None), cells=level.cells.copy())
        for cell, variant in tiles.items():
            level.cells[cell[::-1]] = variant
        return list(self._redrawer.pieces(root, level, list(tiles))) if tiles else []

    def instance_if_large(self, root: Any) -> bool:
        """Show a level of many objects as instances, and say whether that was needed.

        Whenever one object is added, Blender works out the relations of all of them again.
        """
        if not isinstance(self._redrawer, Redrawer) or len(root.children) <= MOST_PAINTED_OBJECTS:
            return False
        tree = LevelTree(root)
        return not tree.instancers and self._redrawer.to_instances(tree, self.editor.view())

    def take_back(self, root: Any) -> None:
        self._show(LevelTree(root), self._take_back())

    def _take_back(self) -> list[Triple]:
        changed = self.editor.take_back()
        self._drop_guards()
        return changed

    def _drop_guards(self) -> None:
        self.editor.marks = [mark for mark in self.editor.marks if not isinstance(mark, _Guard)]

    def _spare_hand_work(
        self, tree: LevelTree, mark: Mark, seed: int, discard: bool, watch: Watch | None = None
    ) -> list[Triple]:
        """Paint, and paint again under a lock on any hand work that this would replace."""
        spared, given_up = set[Triple](), set[Triple]()
        while True:
            lock = _Guard("lock", tuple(sorted(spared))) if spared else None
            if lock and (guard := fill_lock(self.editor.view(), lock)):
                self.editor.marks = [*self.editor.marks, guard]
            try:
                changed = self.editor.paint(mark, seed, watch)
            except (ImpossibleError, OutOfTimeError):
                if not spared:
                    raise
                needed = spared.intersection(mark.cells) or spared
                if not discard:
                    raise HandWorkError("This stroke", needed, "Paint elsewhere") from None
                spared, given_up = spared - needed, given_up | needed
                continue
            finally:
                self._drop_guards()
            found = tree.hand_work(self._replaced(changed))
            if not (hit := found - given_up - spared):
                self.discarded = found
                return changed
            self._take_back()
            spared |= hit

    def _replaced(self, changed: Sequence[Triple]) -> set[Triple]:
        """The cells that hold another tile than is shown. Two patterns may have the same tile."""
        problem, cells = self.editor.problem, self.editor.cells
        # In a blend, tiles of one name look different in each game.
        games = {index: game for game, own in problem.games.items() for index in own}
        tiles = [*((own, games.get(index)) for index, own in enumerate(problem.variants)), None]
        return {c for c in changed if tiles[cells[c[::-1]]] != tiles[self._shown[c[::-1]]]}

    def drop(self, root: Any, labels: Sequence[str]) -> None:
        self.discarded = set()
        try:
            for label in labels:
                tree, changed = LevelTree(root), self.editor.drop(label)
                self.discarded |= tree.hand_work(self._replaced(changed))
                self._show(tree, changed)
        finally:
            self._store_whole(root)

    def _show(self, tree: LevelTree, changed: list[Triple]) -> None:
        cells, (width, depth, _) = self.editor.cells, self.editor.problem.grid.size
        root, replaced = tree.root, self._replaced(changed)
        self._redrawer.redraw(tree, self.editor.view(), sorted(replaced))
        for x, y, z in changed:
            self._shown[z, y, x] = cells[z, y, x]
        if self.editor.problem.reach or self.editor.problem.soft:
            show_paths(root, self.editor.view(), np.reshape(root[CELLS_KEY][:], (4, 4)))
        self._edits |= {(z * depth + y) * width + x: int(cells[z, y, x]) for x, y, z in changed}
        self._texts = {
            id(m): self._texts.get(id(m)) or (m, mark_text(m)) for m in self.editor.marks
        }
        store_paint(root, (text for _, text in self._texts.values()), self._edits)
        self.state = _state_of(root)
        if len(self._edits) > MOST_EDITS:
            self._store_whole(root)

    def _store_whole(self, root: Any) -> None:
        store_level(root, self.editor.level())
        self._edits, self.state = {}, _state_of(root)


def _state_of(root: Any) -> tuple[int, object]:
    return root.session_uid, root.get(REVISION_KEY)
