"""Tables 1 and 2 of the filmstrip paper, and the experiments that explain where ours differ."""

# pyright: reportMissingImports=false

import contextlib
import math
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from tilewright.addon.cli.filmstrip import read_counts
from tilewright.addon.sources.games import open_game
from tilewright.solver.filmstrip.encoding import FilmstripEncoding
from tilewright.solver.filmstrip.generate import generate_filmstrip
from tilewright.solver.filmstrip.model import Filmstrip, FilmstripProblem, Frames, Paint
from tilewright.solver.filmstrip.problem import filmstrip_problem
from tilewright.solver.filmstrip.settings import FilmstripSettings
from tilewright.solver.filmstrip.stwfc import SpaceTimeWFC
from tilewright.solver.filmstrip.verify import faults
from tilewright.solver.model.random import Random
from tilewright.solver.search.watch import Watch

from .timing import Bench, table

LEVELS, LARGE_LEVELS, ATTEMPTS = 20, 10, 200
TRIVIAL = 3  # frames
# By game: its playthrough, its border, the counts of its first frame, and the tiles that the
# authors' STWFC puts down before it starts.
GAMES = {
    "field": ("path_3_2_nw", "_", "P=1,D=1", "PD"),
    "maze": ("small_maze", "W", "P=1,D=1", "PD"),
    "soko": ("soko_0", "_", "P=1,B=1,O=1", "BO"),
}
# Table 2. By case: its playthrough, size, frames and other settings, and its first frame's counts.
SOKOBAN, DUDE = {"border": "W", "symmetry": "all"}, {"symmetry": "mirror"}
LARGE = {
    "soko 7x7x10": ("soko_og", (7, 7, 0), 10, SOKOBAN, "P=1,B=2"),
    "soko 10x10x20": ("soko_og", (10, 10, 0), 20, SOKOBAN, "P=1,B=3"),
    "dude 10x4x15": ("blockdude", (10, 4, 0), 15, DUDE, "P=1,D=1 0:2,:=P=1 10:,:=D=1 2:10,:=B=1"),
    "dude 16x4x24": ("blockdude", (16, 4, 0), 24, DUDE, "P=1,D=1 0:2,:=P=1 16:,:=D=1 2:,:=B=2"),
}
Runs = Iterator[Frames | None]  # None for an attempt that failed


def open_case(bench: Bench, game: str, method: str) -> tuple[FilmstripProblem, FilmstripSettings]:
    name, border, counts, _ = GAMES[game]
    settings = FilmstripSettings(
        size=(4, 4, 0),
        frames=6,
        min_moves=0,
        method=method,
        symmetry="all",
        window=(3, 3, 0),
        border=border,
        first_frame=tuple(read_counts(counts)),
    )
    return learn_problem(bench, name, settings), settings


def learn_problem(bench: Bench, name: str, settings: FilmstripSettings) -> FilmstripProblem:
    learned, _ = open_game([bench.data / "sturgeon/playthroughs" / f"{name}.json"], settings)
    return filmstrip_problem(learned, settings)


def effective_length(frames: Frames) -> int:
    """The number of frames up to the one after which nothing changes. Pauses count."""
    return int(np.flatnonzero((frames != frames[-1]).any(axis=(1, 2, 3))).max(initial=-1)) + 2


def summarise(problem: FilmstripProblem, runs: Runs) -> list[object]:
    """The paper's columns. Those after the share of successes count only the successes."""
    started, attempts = time.process_time(), list(runs)
    seconds = (time.process_time() - started) / len(attempts)
    made = [frames for frames in attempts if frames is not None]
    lengths, player = list(map(effective_length, made)), problem.game.tiles.index("P")
    return [
        seconds,
        f"{statistics.fmean(lengths):.1f} ({statistics.pstdev(lengths):.1f})",
        f"{len(made) / len(attempts):.2f}",
        f"{statistics.fmean(length <= TRIVIAL for length in lengths):.2f}",
        f"{statistics.fmean((own == player).sum(axis=(1, 2, 3)).max() > 1 for own in made):.2f}",
    ]


def solve_as_ours(
    problem: FilmstripProblem, settings: FilmstripSettings, levels: int = LEVELS
) -> Runs:
    """The command's levels. For STWFC, its single attempts, before it verifies and retries."""
    if settings.method == "stwfc":
        solver, random = SpaceTimeWFC(problem), Random(0)
        yield from (solver.attempt(random, Watch()) for _ in range(ATTEMPTS))
    else:
        for seed in range(levels):
            yield generate_filmstrip(problem.game, replace(settings, seed=seed)).cells


def collapse_as_authors(problem: FilmstripProblem, tiles: str) -> Runs:
    """STWFC with no counts: the tiles go to random cells, and a later one may cover an earlier."""
    solver, random = SpaceTimeWFC(problem), Random(0)
    for _ in range(ATTEMPTS):
        placed = {(1 + random.below(4), 1 + random.below(4), 0): tile for tile in tiles}
        paint = tuple(Paint(0, cell, tile) for cell, tile in placed.items())
        solver.puzzle = replace(problem, counts=(), paint=paint)
        yield solver.attempt(random, Watch())


def solve_plainly(problem: FilmstripProblem, percent: int, levels: int = LEVELS) -> Runs:
    """SAT with none of our wishes. Each step has a move by this chance, where the rules let it."""
    places = np.arange(math.prod(problem.size)).reshape(problem.shape[1:])
    for seed in range(levels):
        encoding, random = FilmstripEncoding(problem, Watch()), Random(seed)
        with contextlib.closing(encoding.formula) as formula:
            for count in problem.counts:
                counted = places[count.box.slices] if count.box else places
                literals = encoding.holds(0, counted.ravel().tolist(), count.tiles)
                formula.at_most(literals, count.most)
                formula.at_least(literals, count.least)
            tiles = encoding.tiles.ravel()
            formula.prefer(np.where(random.many(len(tiles)) % 2, tiles, -tiles).tolist())
            steps = [n if random.below(100) < percent else -n for n in encoding.acting.tolist()]
            while not formula.solve(steps):
                del steps[0]
            yield encoding.frames(formula.model())


def read_published(problem: FilmstripProblem, folder: Path) -> Iterator[Frames]:
    """The authors' own levels, without the frame that ends those of the block method."""
    for path in sorted(folder.glob("out_*.lvl")):
        text = "".join(path.read_text().split("META")[0].split())
        numbers = [problem.game.tiles.index(tile) for tile in text.rstrip("T")]
        yield np.array(numbers, np.uint8).reshape(problem.shape)


def measure(bench: Bench) -> None:
    heads = ["Game", "Method", "Processor s", "Effective length", "Success", "Trivial", "Extra P"]

    def rows(methods: Sequence[str], solve: Callable[..., Runs]) -> Iterator[list[object]]:
        for game, method in product(GAMES, methods):
            problem, settings = open_case(bench, game, method)
            yield [game, method, *summarise(problem, solve(problem, settings, game))]

    ours = rows(("stwfc", "block", "diff"), lambda own, settings, _: solve_as_ours(own, settings))
    table("Table 1", heads, ours)
    seeded = rows(("stwfc",), lambda own, _, game: collapse_as_authors(own, GAMES[game][3]))
    table("STWFC, started as its authors start it", heads, seeded)
    for percent in (0, 50):
        plain = rows(("block", "diff"), lambda own, *_, p=percent: solve_plainly(own, p))
        table(f"A move in {percent}% of the steps", heads, plain)
    usual = rows(("block", "diff"), lambda own, s, _: solve_as_ours(own, replace(s, min_moves=-1)))
    table("With the default least moves", heads, usual)
    heads = ["Case", "Solved by", "Processor s", "Effective length", "Density", "Verified"]
    table("Table 2", heads, _table_two(bench))
    if bench.spacetime:
        heads = ["Game", "Method", "Published levels", "Pass our verifier", "Effective length"]
        table("The authors' levels", heads, _published(bench, bench.spacetime / "_out/cmp"))


def _table_two(bench: Bench) -> Iterator[list[object]]:
    for case, (name, size, length, others, counts) in LARGE.items():
        first = tuple(count for text in counts.split() for count in read_counts(text))
        settings = FilmstripSettings(size, length, min_moves=0, first_frame=first, **others)
        problem = learn_problem(bench, name, settings)
        ways = {
            "Ours": solve_as_ours(problem, settings, LARGE_LEVELS),
            "Plain SAT": solve_plainly(problem, 100, LARGE_LEVELS),
        }
        if bench.spacetime:
            folder = f"{name.partition('_')[0]}/{size[1] + 2}x{size[0] + 2}x{length}/diff"
            ways["Published"] = read_published(problem, bench.spacetime / "_out/run" / folder)
        for way, runs in ways.items():
            yield [case, way, *_summarise_large(problem, runs)]


def _summarise_large(problem: FilmstripProblem, runs: Runs) -> list[object]:
    """The density is the share of the first frame, with its border, that is not blank."""
    started, made = time.process_time(), [frames for frames in runs if frames is not None]
    seconds, blank = (time.process_time() - started) / len(made), problem.game.tiles.index("_")
    columns = (list(map(effective_length, made)), [(own[0] != blank).mean() for own in made])
    passed = sum(not any(faults(Filmstrip(problem, own))) for own in made)
    spreads = (f"{np.mean(own):.3g} ({np.std(own):.2g})" for own in columns)
    return [seconds, *spreads, f"{passed} of {len(made)}"]


def _published(bench: Bench, folder: Path) -> Iterator[list[object]]:
    for game, method in product(GAMES, ("block", "diff")):
        problem, _ = open_case(bench, game, method)
        if levels := list(read_published(problem, folder / game / method)):
            passed = sum(not any(faults(Filmstrip(problem, own))) for own in levels)
            yield [
                game,
                method,
                len(levels),
                passed,
                statistics.fmean(map(effective_length, levels)),
            ]
