"""A job for the child process. Blender polls files for its outcome, so it needs no thread."""

import contextlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...solver.doctor.analysis import Analysis, analyze
from ...solver.doctor.findings import Finding
from ...solver.doctor.kit_report import findings_of
from ...solver.files.writing import write_atomically
from ...solver.filmstrip.generate import generate_filmstrip
from ...solver.filmstrip.model import Filmstrip, Frames, Game
from ...solver.filmstrip.settings import FilmstripSettings
from ...solver.formats.filmstrip_file import filmstrip_bytes, filmstrip_from_data
from ...solver.formats.level_file import level_bytes, read_level
from ...solver.formats.level_thumbnail import level_thumbnail
from ...solver.formats.puzzle_file import puzzle_bytes, puzzles_from_data
from ...solver.learn.kit.meshes import Kit
from ...solver.model.art import Art, Texels
from ...solver.model.endless import Place
from ...solver.model.errors import Cause, ImpossibleError, OutOfTimeError, TilewrightError
from ...solver.model.problem import Level
from ...solver.model.settings import Settings
from ...solver.pipeline.generate import Rulebook
from ...solver.pipeline.puzzles import generate_puzzles
from ...solver.puzzles.model import Puzzle, PuzzleSettings
from ...solver.search.film import Film
from ...solver.search.watch import Pool, Progress
from .generate import generate_level
from .live_film import Broadcast, write_film
from .processes import ProcessPool, usable_cores
from .world import kept_world

PICTURE, PROGRESS, RESULT, PARTIAL = "picture.npy", "progress", "result.json", "partial.json"
FILMSTRIP, PUZZLES = "filmstrip.json", "puzzles.json"
THUMBNAIL_SIDE = 128


@dataclass(frozen=True)
class Result:
    """What a job returns. Each kind of job fills its own fields."""

    levels: tuple[Level, ...] = ()
    analysis: tuple[Analysis, Texels] | None = None
    findings: tuple[Finding, ...] = ()
    film: Film | None = None
    filmstrip: Filmstrip | None = None
    puzzles: tuple[Puzzle, ...] = ()


@dataclass(frozen=True)
class Job:
    """Generate `count` levels, from seeds in a row."""

    rules: Rulebook
    settings: Settings
    count: int = 1
    filmed: bool = False

    def run(
        self,
        progress: Progress = lambda done: None,
        pool: Pool | None = None,
        film: Film | None = None,
    ) -> Result:
        levels, film = list[Level](), film or (Film() if self.filmed else None)

        def overall(done: float) -> None:
            progress((len(levels) + done) / self.count)

        for seed in range(self.settings.seed, self.settings.seed + self.count):
            settings = replace(self.settings, seed=seed)
            levels.append(generate_level(self.rules, settings, overall, pool, film=film))
        return Result(tuple(levels), film=film)


class AnalysisJob(Job):
    def run(self, progress: Progress = lambda done: None, *_: Any, **__: Any) -> Result:
        return Result(analysis=analyze(self.rules, self.settings, progress))


class DoctorJob(Job):
    def run(self, *_: Any, **__: Any) -> Result:
        found = findings_of(self.rules, self.settings) if isinstance(self.rules, Kit) else ()
        return Result(findings=tuple(found))


@dataclass(frozen=True)
class ChunkJob(Job):
    """Make these chunks of a world. Jobs with one `token` share the work on that world."""

    token: str = ""
    side: int = 0
    places: Sequence[Place] = ()

    def run(self, progress: Progress = lambda done: None, *_: Any, **__: Any) -> Result:
        levels = list[Level]()
        for place in self.places:
            levels.append(kept_world(self.token, self.rules, self.settings).chunk(self.side, place))
            progress(len(levels) / len(self.places))
        return Result(tuple(levels))


@dataclass(frozen=True)
class VariationsJob(Job):
    """Write a thumbnail of each seed's level to `folder` as it is ready. `art` is not for kits."""

    art: Art | None = None
    folder: Path = Path()

    def run(self, progress: Progress = lambda done: None, *_: Any, **__: Any) -> Result:
        looks = self.rules if isinstance(self.rules, Kit) else self.art
        assert looks
        for seed in range(self.settings.seed, self.settings.seed + self.count):
            with contextlib.suppress(ImpossibleError, OutOfTimeError):  # others may have a level
                level = generate_level(self.rules, replace(self.settings, seed=seed))
                pixels = level_thumbnail(level, looks, THUMBNAIL_SIDE)
                write_atomically(self.folder / str(seed), [pixels.tobytes()])
        return Result()

    def thumbnail(self, seed: int) -> Texels | None:
        path = self.folder / str(seed)
        return np.fromfile(path, np.uint8).reshape(THUMBNAIL_SIDE, -1, 4) if path.exists() else None


@dataclass(frozen=True)
class FilmstripJob:
    """Generate a filmstrip. With `before` it edits those frames, and reuses the solver."""

    game: Game
    settings: FilmstripSettings
    before: Frames | None = None
    vary: bool = False
    filmed = False

    def run(self, progress: Progress | None = None, *_: object) -> Result:
        return Result(
            filmstrip=generate_filmstrip(self.game, self.settings, progress, self.before, self.vary)
        )


@dataclass(frozen=True)
class PuzzleJob:
    settings: PuzzleSettings
    filmed = False

    def run(self, progress: Progress | None = None, *_: object) -> Result:
        return Result(puzzles=tuple(generate_puzzles(self.settings, progress)))


def run_job(folder: Path, job: Job | FilmstripJob | PuzzleJob) -> None:
    """Run a job in the child process, and write its progress and result to `folder`."""
    shown = 0

    def progress(done: float) -> None:
        nonlocal shown
        if int(100 * done) != shown:
            shown = int(100 * done)
            (folder / PROGRESS).write_text(str(shown))

    pool = ProcessPool(usable_cores())
    broadcast = Broadcast(folder, paced=isinstance(job, Job) and not job.settings.timeout)
    film = Film(broadcast) if job.filmed else None
    try:
        result = job.run(progress, pool if pool.size > 1 else None, film)
        report: dict[str, Any] = {
            "levels": [[v.notes, v.solve_seconds - broadcast.waited] for v in result.levels],
            "findings": list(map(asdict, result.findings)),
        }
        for number, level in enumerate(result.levels):
            write_atomically(folder / f"{number}.json", level_bytes(level))
        if result.filmstrip:
            report["filmstrip"] = result.filmstrip.solve_seconds
            write_atomically(folder / FILMSTRIP, filmstrip_bytes(result.filmstrip))
        if result.puzzles:
            write_atomically(folder / PUZZLES, puzzle_bytes(result.puzzles))
        if result.analysis:
            report["analysis"] = result.analysis[0].data()
            np.save(folder / PICTURE, result.analysis[1])
    except TilewrightError as error:
        report = {"error": str(error), "status": error.status, **error.details()}
        if isinstance(error, OutOfTimeError) and error.partial:
            write_atomically(folder / PARTIAL, level_bytes(error.partial))
    except MemoryError:
        report = {"error": "Out of memory. Choose a smaller size or block."}
    except Exception as error:  # nobody reads this process's answer, and the panel must not wait
        report = {"error": f"The solver failed with {error!r}. Please report this."}
    pool.close()
    if film and film.frames:
        write_film(folder, film)
    write_atomically(folder / RESULT, [json.dumps(report).encode()])


def read_progress(folder: Path) -> float | None:
    try:
        return int((folder / PROGRESS).read_text()) / 100
    except (OSError, ValueError):  # not written yet, or being written
        return None


def read_result(folder: Path) -> Result | None:
    """Read a finished job's result, or raise its error. Return None while it runs."""
    if not (folder / RESULT).exists():
        return None
    report = json.loads((folder / RESULT).read_text())
    if "error" in report:
        raise _error(folder, report)
    if "filmstrip" in report:
        strip = filmstrip_from_data(json.loads((folder / FILMSTRIP).read_bytes()), "The filmstrip")
        return Result(filmstrip=replace(strip, solve_seconds=report["filmstrip"]))
    if (folder / PUZZLES).exists():
        data = json.loads((folder / PUZZLES).read_bytes())
        return Result(puzzles=tuple(puzzles_from_data(data, "The puzzles")))
    if "analysis" in report:
        return Result(analysis=(Analysis(**report["analysis"]), np.load(folder / PICTURE)))
    levels = (
        replace(read_level(folder / f"{number}.json"), notes=tuple(notes), solve_seconds=seconds)
        for number, (notes, seconds) in enumerate(report["levels"])
    )
    return Result(tuple(levels), findings=tuple(Finding(**f) for f in report["findings"]))


def _error(folder: Path, report: dict[str, Any]) -> TilewrightError:
    if report.get("status") == ImpossibleError.status:
        causes = [Cause(c["label"], tuple(map(tuple, c["cells"]))) for c in report["causes"]]
        return ImpossibleError(report["error"], report["cell"] and tuple(report["cell"]), causes)
    if report.get("status") != OutOfTimeError.status:
        return TilewrightError(report["error"])
    error = OutOfTimeError(report["error"])
    error.trouble = tuple(map(tuple, report["trouble"]))
    error.partial = read_level(folder / PARTIAL) if (folder / PARTIAL).exists() else None
    return error
