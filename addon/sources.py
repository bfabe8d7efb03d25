"""Opens any source, for solving and for drawing. Only a source with meshes imports bpy."""

import contextlib
import importlib.util
import os
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..solver.formats.poms_rules import RuleFile, read_rule_file
from ..solver.generate import generate
from ..solver.learn.kit import Kit
from ..solver.model.errors import InputError
from ..solver.model.problem import Level
from ..solver.model.settings import KitSettings, Settings
from ..solver.search.watch import Progress
from .paths import TILESETS, is_rule_file, resolve_source

if TYPE_CHECKING:
    from .scene.prototypes import Drawing


@dataclass(frozen=True, eq=False)
class Source:
    """`origin` says where to find it again. `kit_settings` are those saved with it."""

    rules: Kit | RuleFile
    draw: Callable[[Level], "Drawing"]
    origin: dict[str, str]
    kit_settings: KitSettings = KitSettings()  # noqa: RUF009

    def generate(self, settings: Settings, progress: Progress | None = None) -> Level:
        given = {k: v for k, v in vars(settings.kit).items() if v != getattr(KitSettings(), k)}
        settings = replace(settings, kit=replace(self.kit_settings, **given))
        level = generate(self.rules, settings, progress)
        return replace(level, recipe={**self.origin, **level.recipe})


def require_blender(purpose: str) -> None:
    if importlib.util.find_spec("bpy") is None:
        raise InputError(
            f"{purpose} needs Blender. Install Tilewright with its `blender` extra, or run "
            "`blender --command tilewright`."
        )


def rule_source(path: Path) -> Source:
    rules = read_rule_file(path)

    def draw(level: Level) -> "Drawing":
        from .scene.drawings import rule_drawing

        return rule_drawing(rules, level)

    return Source(rules, draw, {"source": str(path.absolute())})


@contextlib.contextmanager
def open_source(source: Any, collection: str | None = None) -> Generator[Source]:
    """A bundled set's name, a path, or a Blender collection. What it loads goes afterwards."""
    path = resolve_source(source) if isinstance(source, str | os.PathLike) else None
    if collection and not (path and path.suffix.lower() == ".blend"):
        raise InputError(f"{source} is not a .blend, so it has no collections. Leave that out.")
    if path and is_rule_file(path):
        yield rule_source(path)
        return
    require_blender(f"Reading {source}")
    from .kits import collection_source, file_source
    from .scene.scratch import scratch_data

    with scratch_data():
        opened = file_source(path, collection) if path else collection_source(source)
        if path and path.parent == TILESETS:
            opened = replace(opened, origin={"source": path.stem})
        yield opened


def reopen_source(level: Level) -> contextlib.AbstractContextManager[Source]:
    """The source that a level's recipe names."""
    path, collection = level.recipe.get("source"), level.recipe.get("collection")
    if path or not collection:
        return open_source(str(path or ""), collection)
    require_blender("Drawing this level")
    import bpy

    if collection not in bpy.data.collections:
        raise InputError(f"The level's kit, '{collection}', is not in the open file. Append it.")
    return open_source(bpy.data.collections[collection])
