"""Finds the pieces among the files of a download, without starting Blender."""

import contextlib
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from ...solver.model import limits
from ...solver.model.errors import InputError, listing
from ...solver.model.tiles import name_key

MESH_SUFFIXES = (".glb", ".gltf", ".fbx", ".obj")
PIECE_SUFFIXES = (*MESH_SUFFIXES, ".blend")  # the best first, where a piece has several
TEXTURE_SUFFIXES = (
    *(".png", ".jpg", ".jpeg", ".webp", ".tga", ".bmp"),
    *(".tif", ".tiff", ".dds", ".exr", ".hdr", ".psd"),
)
_USED_SUFFIXES = (*PIECE_SUFFIXES, *TEXTURE_SUFFIXES, ".bin", ".mtl")
# Words in a folder's name that tell copies of a piece apart, and not pieces.
_FORMAT_WORDS = re.compile(
    r"glb|gltf|fbx|obj|blend(s|er)?|formats?|files?|binary|ascii|embedded|unity|unreal|godot|engine"
)


@dataclass(frozen=True)
class Download:
    """The files of a downloaded pack."""

    folder: Path
    pieces: dict[str, list[Path]]  # each piece's files, the best first
    files: list[Path]  # all that may be read
    flat: bool  # the mesh files lie directly in the folder, and each is a tile
    notes: tuple[str, ...] = ()


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and not path.is_dir()


def is_mesh(path: Path) -> bool:
    return path.suffix.lower() in MESH_SUFFIXES and path.name[0] != "." and path.is_file()


def has_pieces(folder: Path) -> bool:
    """Whether a folder holds any model file. It stops at the first."""
    return any(path.suffix.lower() in PIECE_SUFFIXES for path in _walk(folder, []))


def check_folder(folder: Path) -> None:
    if not has_pieces(folder):
        raise _empty(folder)


@contextlib.contextmanager
def open_download(path: Path) -> Generator[Download]:
    """Search a folder, or a zip unpacked into a temporary folder."""
    if not is_zip(path):
        yield search_folder(path)
        return
    import tempfile

    from ...solver.files.zips import unpack

    with tempfile.TemporaryDirectory(prefix="tilewright-") as temporary:
        folder = Path(temporary).resolve()
        unpack(path, folder, _is_used)
        yield search_folder(folder, path)


def search_folder(folder: Path, archive: Path | None = None) -> Download:
    """Find a folder's pieces. `archive` is the zip that it was unpacked from, if any."""
    files: list[Path] = []
    unseen: list[Path] = []
    try:
        files.extend(path for path in _walk(folder, unseen) if not _is_level(path))
    except InputError:
        if not any(map(is_mesh, (path for path in files if path.parent == folder))):
            raise
        files = [path for path in files if path.parent == folder]
    models = [path for path in files if path.suffix.lower() in PIECE_SUFFIXES]
    if not models:
        raise _empty(archive or folder)
    direct = [path for path in models if path.parent == folder and path.suffix.lower() != ".blend"]
    own = {_stem(path).casefold() for path in direct}
    deeper = [p for p in models if p.parent != folder and _stem(p).casefold() not in own]
    # A few files beside many in sub-folders are samples, and not the kit.
    others = len({_stem(path).casefold() for path in deeper})
    flat = bool(own) and not archive and others <= (4 if len(own) > 2 else 1) * len(own)
    notes = []
    if flat and deeper:
        notes.append(
            f"The pieces lie directly in the folder, so the models in {_folders(deeper, folder)} "
            "were left out. Move them beside the others to use them."
        )
    if unseen and not flat:
        names = listing([path.relative_to(folder).as_posix() for path in unseen], 3)
        notes.append(f"Not searched, as unreadable or over {limits.DOWNLOAD_DEPTH} deep: {names}.")
    pieces = _pieces(direct if flat else models, folder, flat)
    if len(pieces) > limits.KIT_TILES:
        raise InputError(
            f"{archive or folder} has over {limits.KIT_TILES:,} tiles. Use fewer, such as those "
            "of one folder in it."
        )
    return Download(folder, pieces, files, flat, tuple(notes))


def _folders(files: Sequence[Path], top: Path) -> str:
    return listing(sorted({f"'{path.relative_to(top).parts[0]}'" for path in files}), 4)


def _empty(path: Path) -> InputError:
    zips = sorted(map(str, filter(is_zip, path.iterdir()))) if path.is_dir() else []
    advice = f"Try {listing(zips, 3)}." if zips else "Put one file per tile in it."
    kind = "folder" if path.is_dir() else "zip"
    return InputError(f"The {kind} {path} is empty of glTF, OBJ, FBX and .blend files. {advice}")


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name.upper() == "__MACOSX"


def _is_used(path: PurePath) -> bool:
    return path.suffix.lower() in _USED_SUFFIXES and not any(map(_is_hidden, path.parts))


def _walk(top: Path, unseen: list[Path]) -> Iterator[Path]:
    """Models and what they refer to, the shallowest first. Folders left out go to `unseen`."""
    real = top.resolve()
    folders, seen, count = [(top, 0)], {real, *real.parents}, 0
    for folder, depth in folders:
        try:
            with os.scandir(folder) as found:
                entries = sorted(found, key=lambda entry: (entry.is_symlink(), entry.name))
        except OSError as error:
            if not depth:
                raise InputError(
                    f"{top} cannot be read: {error.strerror}. Check the folder."
                ) from None
            unseen.append(folder)
            continue
        for entry in entries:
            if _is_hidden(entry.name):
                continue
            if os.path.isdir(entry):
                place = Path(os.path.realpath(entry))
                if depth == limits.DOWNLOAD_DEPTH:
                    unseen.append(folder / entry.name)
                elif place not in seen and not (entry.is_symlink() and real in place.parents):
                    seen.add(place)
                    folders.append((folder / entry.name, depth + 1))
            elif entry.name.lower().endswith(_USED_SUFFIXES) and os.path.isfile(entry):
                yield folder / entry.name
        if (count := count + len(entries)) > limits.DOWNLOAD_FILES:
            raise InputError(
                f"{top} holds over {limits.DOWNLOAD_FILES:,} files. Give the folder of one pack."
            )


def _is_level(path: Path) -> bool:
    """Whether it is a glTF that Tilewright wrote."""
    if path.suffix.lower() not in (".glb", ".gltf"):
        return False
    try:
        with path.open("rb") as file:
            named = re.search(rb'"scenes":\[\{"name":"Level\b', start := file.read(2048))
            return bool(named and b',"mirror":' in start + file.read(limits.MEGABYTE))
    except OSError:
        return False


def _stem(path: Path) -> str:
    return unicodedata.normalize(
        "NFC", re.sub(r"(?i)(\.(glb|gltf|fbx|obj|blend))+$", "", path.name)
    )


def _rank(path: Path) -> int:
    return PIECE_SUFFIXES.index(path.suffix.lower())


def _place(path: Path, top: Path) -> tuple[str, ...]:
    """The words of a file's folders, without those that name a format."""
    folders = unicodedata.normalize("NFC", " ".join(path.parent.parts[len(top.parts) :]))
    words = re.findall(r"[^\W_]+", folders)
    return tuple(word for word in words if not _FORMAT_WORDS.fullmatch(word.lower()))


def _pieces(files: Sequence[Path], top: Path, flat: bool) -> dict[str, list[Path]]:
    """Group files into pieces by name, in the same order on every system."""
    namesakes: defaultdict[str, list[Path]] = defaultdict(list)
    for path in sorted(files, key=lambda path: (_rank(path), path.parts)):
        namesakes[_stem(path) if flat else _stem(path).casefold()].append(path)
    found: dict[str, list[Path]] = {}
    # A piece whose stem is its own keeps it, whatever the others are renamed to.
    for rivals in sorted((_split_namesakes(paths, top) for paths in namesakes.values()), key=len):
        places = [_place(paths[0], top) for paths in rivals]
        for paths, place in zip(rivals, places, strict=True):
            words = (word for word in place if not all(word in other for other in places))
            name = "_".join([_stem(paths[0]), *words])
            while name in found:
                name += "+"
            found[name] = paths
    return dict(sorted(found.items(), key=lambda item: (name_key(item[0]), item[0])))


def _split_namesakes(namesakes: list[Path], top: Path) -> list[list[Path]]:
    """Split files with one stem into pieces. One format twice means two pieces."""
    if len({_rank(path) for path in namesakes}) == len(namesakes):
        return [namesakes]
    places: defaultdict[object, list[Path]] = defaultdict(list)
    for path in namesakes:
        places[_stem(path), *(word.casefold() for word in _place(path, top))].append(path)
    by_format = (
        [paths for paths in places.values() if rank in map(_rank, paths)]
        for rank in range(len(PIECE_SUFFIXES))
    )
    rivals = max(by_format, key=len)
    return rivals if len(rivals) > 1 else [namesakes]
