"""Filled boards of Strimko and Flow beside a randomised depth-first search, and unique puzzles."""

# pyright: reportMissingImports=false

import random
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from tilewright.solver.formats.flow_tiles import BUNDLED, read_flow_tiles
from tilewright.solver.model.random import Random
from tilewright.solver.pipeline.puzzles import generate_puzzles
from tilewright.solver.puzzles.flow import FlowMaker
from tilewright.solver.puzzles.model import PuzzleSettings, mean_features
from tilewright.solver.puzzles.streams import grow_streams
from tilewright.solver.puzzles.strimko import StrimkoMaker
from tilewright.solver.search.watch import Watch

from .puzzle_baselines import depth_first, search_strimko
from .timing import Bench, table

SIDE, BOARDS = 6, 100
CAPS = (300, 3_000, 30_000)  # placings after which the search gives a board up. The best counts


def searched_flow(grids: object, cap: int, seed: int) -> Iterator[object]:
    data, dice = read_flow_tiles(BUNDLED), random.Random(seed)
    sides, out = [tile.sides for tile in data.tiles], data.outside
    allowed = {
        (axis, a, b)
        for axis, a, b in product((0, 1), range(len(sides)), range(len(sides)))
        if (2 * axis in sides[a]) == (2 * axis + 1 in sides[b])
    } - set(data.bans)

    def fits(held: list[int], value: int) -> bool:
        row, column = divmod(len(held), SIDE)
        return (
            (0, held[-1] if column else out, value) in allowed
            and (1, held[-SIDE] if row else out, value) in allowed
            and (column < SIDE - 1 or (0, value, out) in allowed)
            and (row < SIDE - 1 or (1, value, out) in allowed)
        )

    while True:  # it is spared the tracing of flows, and the removal of loops
        yield depth_first(SIDE * SIDE, out, fits, cap, dice)


def solved_strimko(grids: Sequence[list[int]], engine: str, seed: int) -> Iterator[object]:
    yield from map(StrimkoMaker(PuzzleSettings(seed=seed), engine, Watch()).filled, grids)


def solved_flow(grids: object, engine: str, seed: int) -> Iterator[object]:
    maker = FlowMaker(
        PuzzleSettings("flow", seed=seed, no_unique=True), read_flow_tiles(BUNDLED), engine, Watch()
    )
    while True:
        yield maker.make()


def milliseconds(boards: Iterator[object]) -> float:
    started = time.perf_counter()
    assert len(list(islice(filter(None, boards), BOARDS))) == BOARDS
    return 1000 * (time.perf_counter() - started)


def measure(bench: Bench) -> None:
    seeds, dice, rows = bench.seeds[:5], Random(0), []
    grids = [grow_streams(SIDE, dice) for _ in range(20_000)]

    def median(boards: Callable[..., Iterator[object]], way: object) -> float:
        return statistics.median(milliseconds(boards(grids[500 * s :], way, s)) for s in seeds)

    for game, solved, searched in (
        ("Strimko", solved_strimko, search_strimko),
        ("Flow", solved_flow, searched_flow),
    ):
        ours, slow = median(solved, "native"), median(solved, "python")
        theirs = min(median(searched, cap) for cap in CAPS)
        rows.append((game, round(theirs), round(slow), theirs / slow, ours, theirs / ours))
    heads = ("Game", "Depth first in Python, ms", "Python engine, ms", "Gain, both in Python")
    heads += ("C engine, ms", "Gain, C against Python")
    table(f"{BOARDS} filled boards of {SIDE}x{SIDE}", heads, rows)
    table("Unique puzzles", ("Game", "Size", "ms each", "Clues or flows"), _unique())


def _unique() -> Iterator[tuple[object, ...]]:
    for game, size in (*product(["strimko"], (6, 9, 10)), *product(["flow"], (6, 10, 20))):
        started = time.perf_counter()
        *_, amount = mean_features(generate_puzzles(PuzzleSettings(game, size, BOARDS))).values()
        yield game.title(), size, 1000 * (time.perf_counter() - started) / BOARDS, amount
