"""Finds the files that models refer to: buffers, materials, textures and linked libraries."""

import contextlib
import json
import os
import re
import sys
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ...solver.files.inputs import Inputs, record_inputs, recorded_inputs
from ...solver.files.reading import encoding_of
from ...solver.model import limits
from ...solver.model.errors import listing

_URI = re.compile(r'"uri"\s*:\s*("(?!data:)[^"]{1,1000}")')
_NAMES = {
    ".glb": _URI,
    ".gltf": _URI,
    ".obj": re.compile(r"(?m)^mtllib[ \t]+(.{1,1000}?)\s*$"),
    ".mtl": re.compile(
        r"(?mi)^[ \t]*(?:map_\w+|bump|norm|disp)[ \t]+"
        r"(?:-\w+(?:[ \t]+(?:[-+.\d]+|on|off)(?=[ \t]))+[ \t]+)*(.{1,1000}?)\s*$"
    ),
}


def files_named_by(model: Path) -> list[Path]:
    """List the files that a glTF or an OBJ refers to. Blender finds those of others."""
    pattern = _NAMES.get(model.suffix.lower())
    try:
        if not pattern or not model.is_file() or model.stat().st_size > limits.MESH_FILE_BYTES:
            return []
        with model.open("rb") as file:
            head = file.read(20)
            binary = head.startswith(b"glTF")
            data = (
                file.read(int.from_bytes(head[12:16], "little")) if binary else head + file.read()
            )
        names = pattern.findall(data.decode(encoding_of(data), "replace"))
        names = [unquote(json.loads(name)) for name in names] if pattern is _URI else names
    except (OSError, ValueError):
        return []  # the importer says what is wrong with it
    found = [model.parent / name.strip('"').replace("\\", "/") for name in dict.fromkeys(names)]
    materials = found if model.suffix.lower() == ".obj" else []
    return found + [f for m in materials if m.suffix.lower() == ".mtl" for f in files_named_by(m)]


@contextlib.contextmanager
def record_references() -> Generator[Inputs]:
    """Records what the models that are read inside refer to, with a note on what is missing."""
    before = _external_data()
    with recorded_inputs() as inputs:
        yield inputs
        named = [file for model in sorted(inputs.files) for file in files_named_by(Path(model))]
        loaded = [file for file in _files_of(_external_data() - before) if not _is_cached(file)]
        # An importer may find a texture in another place than the model says.
        found = {file.name for file in loaded if os.path.exists(file)}
        lost = {file.name: file for file in named if file.name not in found}
        lost |= {file.name: file for file in loaded}
        names = sorted({os.path.normpath(f) for f in lost.values() if not os.path.exists(f)})
        note = (
            f"The models need {listing(names, 12)}, which cannot be found, so the level lacks "
            f"{'them' if len(names) > 1 else 'it'}. Put each file back, or correct its path."
        )
        record_inputs([*named, *loaded], [note] * bool(names))


@contextlib.contextmanager
def record_textures() -> Generator[None]:
    """Records the files of the images that are loaded inside."""
    before = _external_data(("images",))
    yield
    record_inputs(_files_of(_external_data(("images",)) - before))


def _is_cached(file: Path) -> bool:
    from ...solver.learn.kit.cache import cache_folder

    return file.parent == cache_folder()


def _external_data(kinds: Iterable[str] = ("images", "libraries")) -> set[Any]:
    bpy = sys.modules.get("bpy")  # a run that has not started Blender has loaded nothing
    return {item for kind in kinds for item in getattr(bpy.data, kind)} if bpy else set()


def _files_of(items: Iterable[Any]) -> list[Path]:
    files = []
    for item in items:
        source = getattr(item, "source", "FILE")
        if not item.filepath or item.packed_file or source in ("GENERATED", "VIEWER"):
            continue
        import bpy

        path = bpy.path.abspath(item.filepath.replace("\\", "/"), library=item.library)
        tiles = [str(tile.number) for tile in item.tiles] if source == "TILED" else [""]
        files += [Path(os.path.abspath(path.replace("<UDIM>", tile))) for tile in tiles]
    return files
