"""Builds the Blender extension zips: one for each platform, and one without the C library."""

import argparse
import json
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = ("__init__.py", "api.py", "LICENSE", "addon/**/*.py", "solver/**/*.py", "tilesets/*")
PYTHONS = ("3.11", "3.13")  # Blender 4.2 to 5.0, and 5.1 on
WITHOUT_LIBRARY = "no-c-library"

# Blender's name for a platform: zig's target, the library's suffix, and pip's tags.
PLATFORMS = {
    "linux-x64": ("x86_64-linux-gnu.2.28", "so", ("manylinux_2_28_x86_64", "manylinux2014_x86_64")),
    "windows-x64": ("x86_64-windows-gnu", "dll", ("win_amd64",)),
    "macos-arm64": ("aarch64-macos.11.0", "dylib", ("macosx_11_0_arm64",)),
    "macos-x64": ("x86_64-macos.11.0", "dylib", ("macosx_11_0_x86_64",)),
}


def download_wheels(platform: str, work: Path) -> list[Path]:
    folder = work / platform
    tags = [f"--platform={tag}" for tag in PLATFORMS[platform][2]]
    for python in PYTHONS:
        pip = [sys.executable, "-m", "pip", "download", "-qq", "--only-binary=:all:"]
        wanted = [f"--python-version={python}", *tags, "--dest", str(folder), "python-sat"]
        subprocess.run([*pip, *wanted], check=True)
    return sorted(folder.glob("*.whl"))


def compile_library(platform: str, work: Path) -> Path:
    target, suffix, _ = PLATFORMS[platform]
    library = work / f"libengine.{suffix}"
    zig = [
        sys.executable,
        "-m",
        "ziglang",
        "cc",
        "-target",
        target,
        "-O3",
        "-s",
        "-shared",
        "-fPIC",
    ]
    subprocess.run(
        [*zig, str(ROOT / "solver/search/engine.c"), "-o", library.name], cwd=work, check=True
    )
    return library


def write_zip(path: Path, platforms: list[str], wheels: list[Path], library: Path | None) -> None:
    files = {
        file.relative_to(ROOT).as_posix(): file
        for part in CONTENTS
        for file in sorted(ROOT.glob(part))
    }
    bundled = {f"wheels/{wheel.name}": wheel for wheel in wheels}
    files |= bundled | ({f"solver/search/{library.name}": library} if library else {})
    head, table, tail = (ROOT / "blender_manifest.toml").read_text().partition("\n[permissions]")
    head += f"platforms = {json.dumps(platforms)}\n"
    head += f"wheels = {json.dumps([f'./{name}' for name in bundled], indent=2)}\n"
    draft = path.with_suffix(".tmp")
    with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr("blender_manifest.toml", head + table + tail)
        for name, file in files.items():
            archive.write(file, name)
    draft.replace(path)
    print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", action="append", choices=list(PLATFORMS), help="only these")
    parser.add_argument("--output", type=Path, default=ROOT / "dist")
    arguments = parser.parse_args()
    platforms = arguments.platform or list(PLATFORMS)
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"]
    arguments.output.mkdir(parents=True, exist_ok=True)
    everything: list[Path] = []
    with tempfile.TemporaryDirectory() as folder:
        for platform in platforms:
            wheels = download_wheels(platform, Path(folder))
            library = compile_library(platform, Path(folder))
            write_zip(
                arguments.output / f"tilewright-{version}-{platform}.zip",
                [platform],
                wheels,
                library,
            )
            everything += wheels
        path = arguments.output / f"tilewright-{version}-{WITHOUT_LIBRARY}.zip"
        write_zip(path, platforms, everything, None)


if __name__ == "__main__":
    main()
