"""The level that is being painted, and its palette."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import bpy

from ....solver.model.errors import InputError, TilewrightError
from ....solver.model.marks import Mark
from ....solver.model.problem import Level
from ...scene.hand_work import HandWorkError, discard_note
from ...scene.level_assets import LevelAssets
from ...scene.level_objects import LIBRARY_KEY, PARTIAL_KEY, level_of
from ...scene.tile_meshes import TileMeshes
from ...scene.upgrading import upgrade
from ...sources.opening import load_source
from ...sources.request import SourceRequest
from ...sources.saved.settings import scene_settings
from ..status import STATUS, redraw
from .level_painter import LevelPainter
from .palette import Palette


@dataclass
class PaintSession:
    """The level being painted, and the choices that the brush offers for it."""

    painter: LevelPainter | None = None
    library: str = ""
    palette: Palette = field(default_factory=Palette)
    styles: list[str] = field(default_factory=list)
    sides: int = 4
    unusable: object = None  # the state of a level that could not be opened
    _meshes: tuple[int, TileMeshes] | None = None  # with the number of their library

    def ready(self, root: Any) -> LevelPainter | None:
        return self.painter if root and self.painter and self.painter.is_of(root) else None

    def open(self, scene: Any, root: Any) -> LevelPainter:
        if painter := self.ready(root):
            return painter
        settings = scene_settings(scene)
        settings.follow_renames()
        upgrade(root)

        def assets_of(level: Level) -> LevelAssets:
            try:
                return load_source(settings.request()).assets_of(level)
            except (InputError, KeyError):
                return load_source(
                    SourceRequest.from_origin(level.recipe, f"'{root.name}'")
                ).assets_of(level)

        self.painter = painter = LevelPainter(root, assets_of, settings.engine)
        problem = painter.editor.problem
        own = tuple(variant.name for variant in problem.variants)
        self.sides, self.styles = problem.variants[0].sides, list(filter(None, problem.games))
        library = f"{root[LIBRARY_KEY].session_uid} {hash(own)}"
        if library != self.library:
            recent, self.library = self.palette.recent, library
            self.palette = Palette.of(painter.editor.view())
            self.palette.recent = [name for name in recent if name in own]
            if not bpy.app.background:
                self.palette.draw_pictures(root, painter, self.meshes_of(root))
        return painter

    def meshes_of(self, root: Any) -> TileMeshes:
        library = root[LIBRARY_KEY]
        if not self._meshes or self._meshes[0] != library.session_uid:
            self._meshes = library.session_uid, TileMeshes(library)
        return self._meshes[1]

    def close(self) -> None:
        vars(self).update(vars(PaintSession()))
        if bpy.app.timers.is_registered(_open_now):
            bpy.app.timers.unregister(_open_now)

    def open_soon(self, root: Any) -> None:
        """Open a level from a timer, because drawing code may not change data."""
        wanted = root and not self.ready(root) and self.unusable != root.session_uid
        if wanted and not bpy.app.timers.is_registered(_open_now):
            bpy.app.timers.register(_open_now)


SESSION = PaintSession()


def current_level(context: Any) -> Any:
    """The selected level, or else the one under Output."""
    active = context.view_layer.objects.active
    root = level_of(active) if active and active.select_get() else None
    root = root if root and PARTIAL_KEY not in root else scene_settings(context.scene).level
    return root if root and root.users_collection else None


def stroke(
    context: Any, root: Any, mark: Mark, seed: int = 0, again: bool = False, discard: bool = False
) -> bool:
    """Paint, and say how it went. The level becomes the one under Output."""
    painter, settings = SESSION.open(context.scene, root), scene_settings(context.scene)
    if root != settings.level and all(root != e.level for e in settings.learning.portfolio):
        settings.level = root
    try:
        changed = painter.paint(root, mark, seed, again, discard)
    except HandWorkError as error:
        STATUS.say((str(error), "ERROR"))
        STATUS.held_back = partial(_paint_anyway, root.session_uid, mark, seed)
        return False
    except TilewrightError as error:
        listed = settings.labels(painter.editor.problem.grid)
        STATUS.fail(error, [*listed, *(other.label for other in painter.editor.marks)], mark)
        STATUS.failed_at = root.session_uid
        return False
    if mark.kind == "pin":
        SESSION.palette.note_use(mark.tiles[0])
    if mark.kind == "props":
        STATUS.say((f"Props {'scattered' if mark.weight else 'cleared'}", "CHECKMARK"))
    elif mark.kind == "redo" and not changed:
        STATUS.say(("This seed gives the same cells. Try another, or a larger box.", "INFO"))
    else:
        STATUS.say(
            (f"{len(changed):,} cell{'s' * (len(changed) != 1)} changed, verified", "CHECKMARK")
        )
    if painter.discarded:
        STATUS.lines.append((discard_note(painter.discarded), "ERROR"))
    return True


def _paint_anyway(level: int, mark: Mark, seed: int) -> None:
    root = next((item for item in bpy.data.objects if item.session_uid == level), None)
    if not root:
        raise InputError("The level of that stroke has gone. Paint it again.")
    stroke(bpy.context, root, mark, seed, discard=True)


def _open_now() -> None:
    context: Any = bpy.context
    if context.mode == "OBJECT" and (root := current_level(context)):
        try:
            context.window_manager.tilewright.take_up(SESSION.open(context.scene, root).editor)
        except TilewrightError as error:
            SESSION.unusable = root.session_uid
            STATUS.say((str(error), "ERROR"))
        redraw()
