"""A job as files in a folder. Blender polls them, so it needs no thread and no waiting pipe."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solver.analysis import Analysis, analyze
from ...solver.formats.files import write_atomically
from ...solver.formats.learned_file import learned_bytes, learned_from_data
from ...solver.formats.level_file import level_bytes, read_level
from ...solver.formats.poms_rules import read_rule_file
from ...solver.generate import Rulebook, generate
from ...solver.learn.examples.learned import Learned
from ...solver.learn.kit import Kit, KitTile
from ...solver.model.art import Texels
from ...solver.model.errors import TilewrightError
from ...solver.model.problem import Level
from ...solver.model.settings import Settings, TileSettings
from ...solver.search.watch import Pool, Progress
from .processes import ProcessPool, usable_cores

JOB, RULES, MESHES, PICTURE = "job.json", "rules.json", "kit.npz", "picture.npy"
PROGRESS, RESULT = "progress", "result.json"


@dataclass(frozen=True)
class Result:
    levels: tuple[Level, ...] = ()
    analysis: tuple[Analysis, Texels] | None = None


@dataclass(frozen=True)
class Job:
    """`count` levels from seeds in a row. With a count of 0 it is an analysis."""

    rules: Rulebook
    settings: Settings
    count: int = 1

    def run(self, progress: Progress = lambda done: None, pool: Pool | None = None) -> Result:
        if not self.count:
            return Result(analysis=analyze(self.rules, self.settings, progress))
        levels: list[Level] = []
        for seed in range(self.settings.seed, self.settings.seed + self.count):
            settings = replace(self.settings, seed=seed)
            levels.append(
                generate(
                    self.rules,
                    settings,
                    lambda done: progress((len(levels) + done) / self.count),
                    pool,
                )
            )
        return Result(tuple(levels))


def write_job(folder: Path, job: Job) -> None:
    data: dict[str, object] = {"settings": asdict(job.settings), "count": job.count}
    rules = job.rules
    if isinstance(rules, Kit):
        data.update(
            kit=rules.name,
            cell=rules.cell,
            tiles=[[t.name, asdict(t.settings)] for t in rules.tiles],
        )
        np.savez(
            folder / MESHES, *(array for t in rules.tiles for array in (t.triangles, t.materials))
        )
    elif isinstance(rules, Learned):
        data.update(learned=rules.name, notes=rules.notes)
        (folder / RULES).write_bytes(b"".join(learned_bytes(rules)))
    else:
        data["path"] = str(rules.path)
    (folder / JOB).write_text(json.dumps(data))


def run_job(folder: Path) -> None:
    """The child's side."""
    data = json.loads((folder / JOB).read_text())
    shown = 0

    def progress(done: float) -> None:
        nonlocal shown
        if int(100 * done) != shown:
            shown = int(100 * done)
            (folder / PROGRESS).write_text(str(shown))

    pool = ProcessPool(usable_cores())
    try:
        job = Job(_rules(folder, data), Settings.from_data(data["settings"]), data["count"])
        result = job.run(progress, pool if pool.size > 1 else None)
        report: dict[str, Any] = {
            "levels": [[level.notes, level.solve_seconds] for level in result.levels]
        }
        for number, level in enumerate(result.levels):
            write_atomically(folder / f"{number}.json", level_bytes(level))
        if result.analysis:
            report["analysis"] = result.analysis[0].data()
            np.save(folder / PICTURE, result.analysis[1])
    except TilewrightError as error:
        report = {"error": str(error)}
    except MemoryError:
        report = {"error": "Out of memory. Choose a smaller size or block."}
    except Exception as error:  # nobody reads this process's answer, and the panel must not wait
        report = {"error": f"The solver failed with {error!r}. Please report this."}
    pool.close()
    write_atomically(folder / RESULT, [json.dumps(report).encode()])


def read_progress(folder: Path) -> float | None:
    try:
        return int((folder / PROGRESS).read_text()) / 100
    except (OSError, ValueError):  # not written yet, or being written
        return None


def read_result(folder: Path) -> Result | None:
    """None while the job runs."""
    if not (folder / RESULT).exists():
        return None
    report = json.loads((folder / RESULT).read_text())
    if "error" in report:
        raise TilewrightError(report["error"])
    if "analysis" in report:
        return Result(analysis=(Analysis(**report["analysis"]), np.load(folder / PICTURE)))
    levels = (
        replace(read_level(folder / f"{number}.json"), notes=tuple(notes), solve_seconds=seconds)
        for number, (notes, seconds) in enumerate(report["levels"])
    )
    return Result(tuple(levels))


def _rules(folder: Path, data: dict[str, Any]) -> Rulebook:
    if "path" in data:
        return read_rule_file(Path(data["path"]))
    if "learned" in data:
        learned = learned_from_data(json.loads((folder / RULES).read_bytes()), data["learned"])
        return replace(learned, notes=tuple(data["notes"]))
    with np.load(folder / MESHES) as stored:
        arrays = [stored[f"arr_{number}"] for number in range(2 * len(data["tiles"]))]
    tiles = (
        KitTile(name, arrays[2 * number], arrays[2 * number + 1], TileSettings(**settings))
        for number, (name, settings) in enumerate(data["tiles"])
    )
    return Kit(data["kit"], tuple(tiles), data["cell"] and tuple(data["cell"]))
