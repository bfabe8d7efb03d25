"""Reads the input formats that hold their rules already: rule files, tile sets and packs."""

from pathlib import Path
from typing import Any

from ...solver.files.inputs import record_inputs
from ...solver.formats import graph_file, images
from ...solver.formats.poms_rules import RuleFile, rule_file_from_data
from ...solver.learn.examples.learned import Learned
from ...solver.model.art import Art, Tile
from ...solver.model.errors import InputError
from ...solver.model.problem import Level
from ...solver.search.watch import Progress
from ..scene.level_assets import LevelAssets
from .image_files import read_image
from .input_formats import tile_files
from .request import SourceRequest
from .source import Loader, Source


def read_rules(
    kind: str,
    path: Path,
    data: Any,
    request: SourceRequest,
    load: Loader,
    progress: Progress | None,
) -> Source | None:
    """Open a file or folder of this `kind`, or return None if it holds examples.

    `data` is the content of a .json. Each reader is imported only when it is needed.
    """
    if kind == "json":
        return _json_source(path, data, request.objects, load)
    if kind == "voxel folder":
        return _voxel_source(path)
    if kind == "download":
        from .pack_cache import pack_source

        return pack_source(path, progress)
    if kind == "terrains":
        from ...solver.formats.tiled_terrains import read_terrains

        learned = read_terrains(path, request.subset, read_image)
    elif kind == "picture folder":
        from ...solver.formats.picture_folder import read_picture_folder

        files = tile_files(path, images.SUFFIXES)
        learned = read_picture_folder(path, files, request.learn.symmetry, read_image)
    elif kind == "tile set":
        from ...solver.formats.gumin import read_tile_set

        learned = read_tile_set(path, request.subset, read_image)
    else:
        return None
    return learned_source(learned, request.objects, load)


def _json_source(path: Path, data: Any, objects: Any, load: Loader) -> Source:
    if isinstance(data, dict) and data.get("format") == "tilewright-rules":
        from ...solver.formats.learned_file import learned_from_data

        return learned_source(learned_from_data(data, str(path)), objects, load)
    if isinstance(data, dict) and data.get("format") == graph_file.FORMAT:
        return Source(graph_file.graph_from_data(data, str(path)), _shapeless)
    return _rule_source(rule_file_from_data(data, path))


def _shapeless(level: Level) -> LevelAssets:
    raise InputError("A graph has no shape to show. Write its level as .json.")


def _rule_source(rules: RuleFile) -> Source:
    def assets_of(level: Level) -> LevelAssets:
        from .rule_meshes import rule_assets

        if rules.variants != level.tiles:
            raise InputError(f"The tiles of {rules.path} have changed. Generate the level again.")
        return rule_assets(rules, rules.art(read_image), level)

    record_inputs(rules.named_files())
    return Source(rules, assets_of, lambda: rules.art(read_image))


def learned_source(learned: Learned, objects: Any, load: Loader) -> Source:
    """Wrap rules that were learned earlier. Their meshes are read from the examples."""
    from .examples import companion_of, textured_source

    origin = SourceRequest.from_origin(learned.origin, learned.name)
    if learned.art.kind != "meshes":
        usual = origin.objects or next(map(companion_of, origin.sources), None)
        return textured_source(learned, objects or usual)
    return Source(learned, lambda level: load(origin).assets_of(level), lambda: learned.art)


def _voxel_source(folder: Path) -> Source:
    from ...solver.formats.vox import read_vox
    from ...solver.learn.kit.voxels import voxel_kit

    models = {name: read_vox(path) for name, path in tile_files(folder, (".vox",)).items()}
    art = Art("voxels", {name: Tile(texels) for name, texels in models.items()})

    def assets_of(level: Level) -> LevelAssets:
        from ..scene.source_assets import art_assets

        return art_assets(art, level)

    return Source(voxel_kit(str(folder), models), assets_of, lambda: art)
