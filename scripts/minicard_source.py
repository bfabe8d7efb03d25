"""Gets python-sat's source by pip, and prepares MiniCard in it as python-sat's own build would.

That build is never run: it compiles every solver, downloads some, and on Windows needs WSL.
"""

import os
import re
import tarfile
from pathlib import Path

from platforms import pip_download

VERSION = "1.9.dev24"
REQUIREMENT = f"python-sat=={VERSION}"

# pip asks setuptools for the metadata of a source archive that it downloads, which would run
# setup.py. This takes the place of setuptools, and answers with the archive's own PKG-INFO.
METADATA_BACKEND = """
import pathlib, shutil

class __legacy__:
    def prepare_metadata_for_build_wheel(folder, config_settings=None):
        (info := pathlib.Path(folder, "python_sat.dist-info")).mkdir()
        shutil.copy("PKG-INFO", info / "METADATA")
        return info.name
"""


def fetch_source(work: Path) -> Path:
    """Return the folder of python-sat's source, with MiniCard patched in `solvers/minicard`."""
    (backend := work / "backend/setuptools").mkdir(parents=True)
    (backend / "__init__.py").touch()
    (backend / "build_meta.py").write_text(METADATA_BACKEND)
    (archive,) = pip_download(
        *("--no-deps", "--no-binary=:all:", "--no-build-isolation", "--use-pep517", REQUIREMENT),
        folder=work / "archive",
        env={**os.environ, "PYTHONPATH": str(backend.parent)},
    )
    source = unpack(archive, work / "python-sat")
    minicard = unpack(source / "solvers/minicard.tar.gz", source / "solvers/minicard")
    (minicard / "core").rename(minicard / "minisat")
    (minicard / "minicard").rename(minicard / "core")
    apply_patch((source / "solvers/patches/minicard.patch").read_bytes(), minicard)
    return source


def unpack(archive: Path, folder: Path) -> Path:
    """Put what the archive's top folder holds into `folder`."""
    with tarfile.open(archive) as opened:
        for member in opened:
            if member.isfile() and (content := opened.extractfile(member)):
                path = folder / member.name.partition("/")[2]
                if not path.resolve().is_relative_to(folder.resolve()):
                    raise SystemExit(f"{archive.name} has a file outside it: {member.name}")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content.read())
    return folder


def apply_patch(patch: bytes, folder: Path) -> None:
    """Apply the output of `diff -Naur` as `patch -p2` does, which Windows lacks."""
    for change in re.split(rb"(?m)^diff .*\n", patch)[1:]:
        header, *hunks = re.split(rb"(?m)^@@ -(\d+).*\n", change)
        path = folder / header.split()[1].decode().split("/", 2)[2]
        lines = path.read_bytes().splitlines(keepends=True) if path.exists() else []
        for first, hunk in reversed(list(zip(hunks[::2], hunks[1::2], strict=True))):
            old, new = (
                [line[1:] for line in hunk.splitlines(keepends=True) if line[:1] in signs]
                for signs in (b" -", b" +")
            )
            start = max(int(first) - 1, 0)
            if lines[start : start + len(old)] != old:
                raise SystemExit(f"python-sat's patch does not fit {path.name} at line {start + 1}")
            lines[start : start + len(old)] = new
        path.write_bytes(b"".join(lines))
