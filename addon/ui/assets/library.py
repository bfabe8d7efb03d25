"""Lists the bundled kits as an asset library, for as long as the add-on is enabled."""

import contextlib
import subprocess
import zlib
from pathlib import Path
from typing import Any

import bpy

from ...sources.input_formats import bundled_sets
from ...worker.processes import PACKAGE
from ..previews import ICONS
from ..tileset.kits import TITLES

NAME = "Tilewright Kits"


def offer_library(wanted: bool) -> None:
    """Add the library to the preferences, or take it out. Only a window adds it."""
    try:
        folder = Path(bpy.utils.extension_path_user(PACKAGE, path="assets"))
    except ValueError:  # installed with pip, and not as an extension
        return
    preferences: Any = bpy.context.preferences
    libraries, was_dirty = preferences.filepaths.asset_libraries, preferences.is_dirty
    # An entry that an older Blender saved has that Blender's folder.
    ours = [own for own in libraries if Path(own.path).parts[-2:] == folder.parts[-2:]]
    if wanted and bpy.app.background:
        return
    for own in ours[wanted:]:
        libraries.remove(own)
    if wanted:
        (ours[0] if ours else libraries.new(name=NAME)).path = str(folder)
        preferences.is_dirty = was_dirty
        with contextlib.suppress(OSError):  # the library is then empty, and all else works
            _write_if_missing(folder)


def _write_if_missing(folder: Path) -> None:
    """Have another Blender write the files, so that this version can read them."""
    files = {}
    for name, title in TITLES.items():
        kit = bundled_sets()[name]
        path = folder / f"{name}-{zlib.crc32(kit.read_bytes()):08x}.blend"
        files[path] = title, kit, ICONS / f"{name}.png"
    folder.mkdir(parents=True, exist_ok=True)
    for name in TITLES:
        for old in set(folder.glob(f"{name}-????????.blend")) - files.keys():
            old.unlink()
    words = [own for path, rest in files.items() if not path.exists() for own in (path, *rest)]
    if not words:
        return
    script = ("--python", Path(__file__).with_name("write_kits.py"), "--", *words)
    subprocess.Popen(
        [bpy.app.binary_path, "--background", "--factory-startup", *script],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
