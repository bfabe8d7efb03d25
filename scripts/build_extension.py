"""Builds the Blender extension zips: one for each system, and two for the extension platform."""

import argparse
import json
import re
import tempfile
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from minicard_source import REQUIREMENT, fetch_source
from minicard_wheel import build_wheel
from platforms import PLATFORMS, Platform, pip_download, zig

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = (
    *("__init__.py", "api.py", "LICENSE", "addon/**/*.py", "solver/**/*.py"),
    *("addon/ui/icons/*", "tilesets/*"),
)
MANIFEST = (ROOT / "blender_manifest.toml").read_text(encoding="utf-8")

# The extension platform takes only unmodified wheels, each of which serves one Python. Given two,
# Blender 4.2.0 installs the wrong one. So each Python has a zip, for the Blenders that ship it.
WITHOUT_LIBRARY = {
    "no-c-library": ("3.11", {"blender_version_max": "5.1.0"}),
    # Debian builds 4.3.2 on Python 3.13. That release and later ones refuse another Python's zip.
    "no-c-library-py313": ("3.13", {"blender_version_min": "4.3.2"}),
}


def compile_library(platform: Platform, work: Path) -> Path:
    library, source = work / f"libengine.{platform.suffix}", ROOT / "solver/search/engine.c"
    flags = ("-target", platform.target, "-O3", "-s", "-shared", "-fPIC")
    zig("cc", *flags, source, "-o", library.name, folder=work)
    return library


def write_zip(
    path: Path, keys: dict[str, object], wheels: list[Path], library: Path | None
) -> None:
    """`keys` are added to the manifest, or replace those that it has."""
    files = {
        file.relative_to(ROOT).as_posix(): file
        for part in CONTENTS
        for file in sorted(ROOT.glob(part))
    }
    bundled = {f"wheels/{wheel.name}": wheel for wheel in wheels}
    files |= bundled | ({f"solver/search/{library.name}": library} if library else {})
    head, table, tail = MANIFEST.partition("\n[permissions]")
    for key, value in (keys | {"wheels": [f"./{name}" for name in bundled]}).items():
        head = re.sub(rf"(?m)^{key} = .*\n", "", head) + f"{key} = {json.dumps(value, indent=2)}\n"
    draft = path.with_suffix(".tmp")
    with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr("blender_manifest.toml", head + table + tail)
        for name, file in files.items():
            archive.write(file, name)
    draft.replace(path)


def build_for_system(path: Path, platform: Platform, source: Path, work: Path) -> Path:
    work.mkdir()
    wheel, library = build_wheel(platform, source, work), compile_library(platform, work)
    write_zip(path, {"platforms": [platform.name]}, [wheel], library)
    return path


def build_without_library(path: Path, name: str, platforms: list[Platform], work: Path) -> Path:
    (python, versions), wheels = WITHOUT_LIBRARY[name], []
    for platform in platforms:
        tags = (f"--platform={tag}" for tag in platform.wheel_tags)
        wanted = ("--only-binary=:all:", f"--python-version={python}", *tags, REQUIREMENT)
        wheels = pip_download(*wanted, folder=work)
    write_zip(path, {**versions, "platforms": [own.name for own in platforms]}, wheels, None)
    return path


def main() -> None:
    names = [platform.name for platform in PLATFORMS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", action="append", choices=names, help="only these")
    parser.add_argument("--output", type=Path, default=ROOT / "dist")
    arguments = parser.parse_args()
    platforms = [own for own in PLATFORMS if own.name in (arguments.platform or names)]
    arguments.output.mkdir(parents=True, exist_ok=True)

    def path_of(name: str) -> Path:
        return arguments.output / f"tilewright-{tomllib.loads(MANIFEST)['version']}-{name}.zip"

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        work = Path(folder)
        builds = [
            pool.submit(build_without_library, path_of(name), name, platforms, work / name)
            for name in WITHOUT_LIBRARY
        ]
        source = fetch_source(work)
        builds += [
            pool.submit(build_for_system, path_of(own.name), own, source, work / own.name)
            for own in platforms
        ]
        for build in builds:
            print(build.result())


if __name__ == "__main__":
    main()
