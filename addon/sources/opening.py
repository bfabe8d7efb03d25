"""Opens any source, for solving and for drawing. Only a source with meshes imports bpy."""

import contextlib
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...solver.files.reading import read_json
from ...solver.learn.examples.learned import Learned
from ...solver.model import limits
from ...solver.model.errors import InputError
from ...solver.model.play_settings import StyleSettings
from ...solver.model.problem import Level
from ...solver.model.settings import LearnSettings
from ...solver.search.watch import Progress
from ..scene.level_assets import LevelAssets
from ..scene.require_blender import require_blender
from .input_formats import json_kind, kind_of
from .references import record_references
from .request import BY_WINDOWS, SourceRequest, resolve_items
from .rule_readers import learned_source, read_rules
from .source import Source


@contextlib.contextmanager
def open_source(request: SourceRequest, progress: Progress | None = None) -> Generator[Source]:
    """Open a source for the length of the block, then remove what it loaded into Blender."""
    items = resolve_items(request.sources, request.collection)
    negatives = resolve_items(request.negatives, None)
    needy = [item for item, _ in (*items, *negatives) if _needs_blender(item)]
    with contextlib.ExitStack() as stack:
        if needy:
            require_blender(f"Reading {needy[0]}")
            from ..scene.scratch import scratch_data

            stack.enter_context(scratch_data())
        yield load_source(request, progress)


def load_source(request: SourceRequest, progress: Progress | None = None) -> Source:
    """As `open_source`, but the caller removes what it loads."""
    items = resolve_items(request.sources, request.collection)
    if len(items) == 1 and isinstance(items[0][0], Path) and kind_of(items[0][0]) == "download":
        source = _read_source(request, progress)  # a pack keeps its own list of its files
    else:
        with record_references() as inputs:
            source = _read_source(request, progress)
        source = replace(source, notes=tuple(dict.fromkeys((*source.notes, *inputs.notes))))

    def assets_of(level: Level) -> LevelAssets:
        with record_references():
            return source.assets_of(level)

    return replace(source, assets_of=assets_of)


def _read_source(request: SourceRequest, progress: Progress | None) -> Source:
    items = resolve_items(request.sources, request.collection)
    if not items:
        raise InputError("The source is not known. Give one, or generate again from it.")
    item, collection = items[0]
    if isinstance(item, Learned):
        return replace(learned_source(item, request.objects, load_source), origin=item.origin)
    lettered = isinstance(item, Path) and kind_of(item) == "text"
    if request.styles != BY_WINDOWS and (lettered or request.styles != StyleSettings()):
        from .blends import blend_or_template_source

        if source := blend_or_template_source(items, request, load_source):
            return replace(source, origin=request.origin())
    kind = kind_of(item) if isinstance(item, Path) else "meshes" * hasattr(item, "all_objects")
    data = read_json(item, limits.RULE_FILE_BYTES) if kind == "json" else None
    kind = json_kind(data) if kind == "json" else kind
    source = read_rules(kind, item, data, request, load_source, progress)
    learn = replace(request.learn, symmetry="auto") if kind == "picture folder" else request.learn
    if kind == "meshes" and len(items) == 1:
        from .kits import mesh_source

        if isinstance(source := mesh_source(item, collection, request), SourceRequest):
            source = load_source(source)
    if request.subset and kind not in ("tile set", "terrains"):
        raise InputError(f"{item} is no tile set, so it has no subsets. Leave that out.")
    if not source:
        from .examples import example_source

        source = example_source(items, resolve_items(request.negatives, None), request)
    elif kind != "meshes" and (len(items) > 1 or request.negatives or learn != LearnSettings()):
        raise InputError(
            f"{item} has its rules already, and is no example. Give it alone, with no negative "
            "examples or settings for learning. Quote a path that has spaces."
        )
    if isinstance(source.rules, Learned) and source.rules.art.tilesets:
        from .example_readers import record_map_files

        record_map_files(source.rules.art)
    origin = request.origin()
    if isinstance(source.rules, Learned) and kind != "json":
        source = replace(source, rules=replace(source.rules, origin=origin))
    return replace(source, origin=origin)


def _needs_blender(item: Any) -> bool:
    if isinstance(item, Path):
        return kind_of(item) in ("meshes", "download")
    return hasattr(item, "bl_rna")
