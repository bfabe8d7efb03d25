"""Tells what kind of source a path is, without starting Blender."""

import os
import re
import unicodedata
from pathlib import Path

from ..solver.formats import images
from ..solver.model import limits
from ..solver.model.errors import InputError, listing
from ..solver.model.tiles import name_key

TILESETS = Path(__file__).parent.parent / "tilesets"
MESH_SUFFIXES = (".glb", ".gltf", ".fbx", ".obj")  # the best first, where a tile has several
_KINDS = {
    **dict.fromkeys((".blend", *MESH_SUFFIXES), "meshes"),
    **dict.fromkeys(images.SUFFIXES, "image"),
    **dict.fromkeys((".tmx", ".tmj"), "map"),
    ".vox": "voxels",
    ".lvl": "text",
    ".txt": "labels",
    ".xml": "tile set",
    ".json": "json",
}


def bundled_sets() -> dict[str, Path]:
    return {
        path.stem: path
        for path in sorted(TILESETS.iterdir())
        if "." not in path.stem and path.suffix in _KINDS
    }


def resolve_source(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """The file or folder that a source names, and the collection after `.blend:`.

    `./town` is a folder, and `town` the bundled set.
    """
    bundled = bundled_sets()
    if isinstance(source, str) and source.lower() in bundled:
        return bundled[source.lower()], None
    named = re.fullmatch(r"(?is)(.*?\.blend):(.+)", os.fspath(source))
    text, collection = (
        named.groups() if named and not os.path.exists(source) else (os.fspath(source), None)
    )
    path = Path(text).expanduser()
    if not text or not os.path.exists(path):
        raise InputError(
            f"{text or 'An empty path'} does not exist. Check the path, or name a "
            f"bundled set: {listing(list(bundled))}."
        )
    if kind_of(path) == "folder":
        mesh_files(path)
    return path, collection


def kind_of(path: Path) -> str:
    if path.is_dir():
        return (
            "voxel folder"
            if voxel_files(path) and not any(map(_is_mesh, path.iterdir()))
            else "folder"
        )
    if path.suffix.lower() not in _KINDS:
        raise InputError(
            f"{path} is no kind of source that Tilewright reads. Give a folder of tiles, or one "
            f"of {' '.join(_KINDS)}."
        )
    return _KINDS[path.suffix.lower()]


def voxel_files(folder: Path) -> dict[str, Path]:
    files = [path for path in folder.glob("[!.]*") if path.suffix.lower() == ".vox"]
    if len(files) > limits.KIT_TILES:
        raise InputError(f"{folder} has over {limits.KIT_TILES:,} tiles. Use fewer.")
    return dict(sorted((unicodedata.normalize("NFC", path.stem), path) for path in files))


def mesh_files(folder: Path) -> dict[str, Path]:
    """The file of each tile in a folder, by the tile's name, in the same order everywhere."""
    try:
        files = [path for path in folder.iterdir() if _is_mesh(path)]
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Check the folder.") from None
    if not files:
        deeper = {
            str(p.parent) for level in ("*/*", "*/*/*") for p in folder.glob(level) if _is_mesh(p)
        }
        advice = f"Try {listing(sorted(deeper), 3)}." if deeper else "Put one file per tile in it."
        raise InputError(f"The folder {folder} is empty of glTF, OBJ and FBX files. {advice}")
    if len(files) > limits.KIT_TILES:
        raise InputError(f"{folder} has over {limits.KIT_TILES:,} tiles. Use fewer.")
    found: dict[str, Path] = {}
    for path in sorted(files, key=lambda p: (MESH_SUFFIXES.index(p.suffix.lower()), p.name)):
        name = re.sub(r"(?i)(\.(glb|gltf|fbx|obj))+$", "", path.name)
        found.setdefault(unicodedata.normalize("NFC", name), path)
    return dict(sorted(found.items(), key=lambda item: (name_key(item[0]), item[0])))


def _is_mesh(path: Path) -> bool:
    return path.suffix.lower() in MESH_SUFFIXES and path.name[0] != "." and path.is_file()
