"""A job as files in a folder. Blender polls them, so it needs no thread and no waiting pipe."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solver.formats.files import write_atomically
from ...solver.formats.level_file import level_bytes, read_level
from ...solver.formats.poms_rules import read_rule_file
from ...solver.generate import generate
from ...solver.learn.kit import Kit, KitTile
from ...solver.model.errors import TilewrightError
from ...solver.model.problem import Level
from ...solver.model.settings import Settings, TileSettings

JOB, MESHES, PROGRESS, LEVEL, RESULT = (
    "job.json",
    "kit.npz",
    "progress",
    "level.json",
    "result.json",
)


def write_job(folder: Path, source: Kit | Path, settings: Settings) -> None:
    job: dict[str, object] = {"settings": asdict(settings)}
    if isinstance(source, Kit):
        job.update(kit=source.name, tiles=[[t.name, asdict(t.settings)] for t in source.tiles])
        arrays = [array for tile in source.tiles for array in (tile.triangles, tile.materials)]
        np.savez(folder / MESHES, *arrays)
    else:
        job["rules"] = str(source)
    (folder / JOB).write_text(json.dumps(job))


def run_job(folder: Path) -> None:
    """The child's side."""
    job = json.loads((folder / JOB).read_text())
    shown = 0

    def progress(done: float) -> None:
        nonlocal shown
        if int(100 * done) != shown:
            shown = int(100 * done)
            (folder / PROGRESS).write_text(str(shown))

    try:
        source = _kit(folder, job) if "kit" in job else read_rule_file(Path(job["rules"]))
        level = generate(source, Settings.from_data(job["settings"]), progress)
        write_atomically(folder / LEVEL, level_bytes(level))
        result = {"notes": level.notes, "solve_seconds": level.solve_seconds}
    except TilewrightError as error:
        result = {"error": str(error)}
    except MemoryError:
        result = {"error": "Out of memory. Choose a smaller size or block."}
    write_atomically(folder / RESULT, [json.dumps(result).encode()])


def read_progress(folder: Path) -> float | None:
    try:
        return int((folder / PROGRESS).read_text()) / 100
    except (OSError, ValueError):  # not written yet, or being written
        return None


def read_result(folder: Path) -> Level | None:
    """None while the job runs."""
    if not (folder / RESULT).exists():
        return None
    result = json.loads((folder / RESULT).read_text())
    if "error" in result:
        raise TilewrightError(result["error"])
    level = read_level(folder / LEVEL)
    return replace(level, notes=tuple(result["notes"]), solve_seconds=result["solve_seconds"])


def _kit(folder: Path, job: dict[str, Any]) -> Kit:
    with np.load(folder / MESHES) as stored:
        arrays = [stored[f"arr_{number}"] for number in range(2 * len(job["tiles"]))]
    tiles = (
        KitTile(name, arrays[2 * number], arrays[2 * number + 1], TileSettings(**settings))
        for number, (name, settings) in enumerate(job["tiles"])
    )
    return Kit(job["kit"], tuple(tiles))
