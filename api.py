"""The public Python API, described in docs/python.md. Every other module is private."""

import os
from pathlib import Path
from typing import Any

from .addon.cli.main import main
from .addon.outputs import DATA_FORMATS, check_output, format_of, write_data, write_level
from .addon.sources import open_source, reopen_source
from .solver.formats.level_file import read_level
from .solver.model.errors import (
    BrokenLevelError,
    ImpossibleError,
    InputError,
    OutOfTimeError,
    TilewrightError,
)
from .solver.model.problem import Level
from .solver.model.settings import KitSettings, OutputSettings, Pin, Region, Settings
from .solver.model.verify import verify

__all__ = [
    "BrokenLevelError",
    "ImpossibleError",
    "InputError",
    "KitSettings",
    "Level",
    "OutOfTimeError",
    "Pin",
    "Region",
    "Settings",
    "TilewrightError",
    "generate",
    "load",
    "main",
    "save",
    "verify",
]


def generate(
    source: Any, settings: Settings | None = None, *, collection: str | None = None
) -> Level:
    """A verified level from a bundled set's name, a path, or a Blender collection."""
    with open_source(source, collection) as opened:
        return opened.generate(settings or Settings())


def save(level: Level, path: str | os.PathLike[str], *, gpu_instancing: bool = False) -> None:
    """Verify a level and write it in the format of the suffix. Meshes come from its source."""
    target = Path(path)
    check_output(target)
    verify(level)
    if format_of(target) in DATA_FORMATS:
        write_data(target, level)
        return
    with reopen_source(level) as source:
        write_level(target, level, source.draw, OutputSettings(gpu_instancing=gpu_instancing))


def load(path: str | os.PathLike[str]) -> Level:
    """Read a level's .json."""
    return read_level(Path(path))
