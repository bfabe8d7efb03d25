"""The systems that get a zip, and the tools that build for them on any machine."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Platform:
    name: str  # Blender's
    target: str  # zig's
    suffix: str  # of a shared library
    wheel_tags: tuple[str, ...]  # pip's. A wheel that we build has the first


PLATFORMS = (
    Platform(
        "linux-x64",
        "x86_64-linux-gnu.2.28",
        "so",
        ("manylinux_2_28_x86_64", "manylinux2014_x86_64"),
    ),
    Platform("windows-x64", "x86_64-windows-gnu", "dll", ("win_amd64",)),
    Platform("macos-arm64", "aarch64-macos.11.0", "dylib", ("macosx_11_0_arm64",)),
    Platform("macos-x64", "x86_64-macos.11.0", "dylib", ("macosx_11_0_x86_64",)),
)


def zig(*words: str | Path, folder: Path) -> None:
    subprocess.run([sys.executable, "-m", "ziglang", *words], cwd=folder, check=True)


def pip_download(*words: str, folder: Path, env: dict[str, str] | None = None) -> list[Path]:
    """Download into `folder`, and return all the files in it."""
    command = [sys.executable, "-m", "pip", "download", "-qq", "--dest", folder, *words]
    subprocess.run(command, env=env, check=True)
    return sorted(folder.iterdir())
