"""Installs a zip as Blender 4.2 does. As a script: ZIP FOLDER, for a system's own zip."""

import sys
import zipfile
from pathlib import Path


def install(path, folder, system):
    """Return the folder that holds the add-on, and the one that holds its wheels.

    The wheels with `system` in their names are taken, and those for any system. Each is
    unpacked as it is, so whatever it has under `.data` stays there.
    """
    with zipfile.ZipFile(path) as archive:
        archive.extractall(addon := folder / "extensions/tilewright")
    for wheel in sorted(addon.glob("wheels/*.whl")):
        if system in wheel.name or wheel.stem.endswith("-any"):
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(folder / "site-packages")
    return addon.parent, folder / "site-packages"


if __name__ == "__main__":
    install(sys.argv[1], Path(sys.argv[2]), "")
