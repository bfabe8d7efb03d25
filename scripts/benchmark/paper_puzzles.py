"""Tables I and III of the puzzle paper, and the experiments that explain where ours differ."""

# pyright: reportMissingImports=false

import contextlib
import random
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count, islice, product
from unittest.mock import patch

import numpy as np

from tilewright.solver.model.random import Random
from tilewright.solver.puzzles import board_search, strimko
from tilewright.solver.puzzles.model import PuzzleSettings
from tilewright.solver.puzzles.streams import grow_streams
from tilewright.solver.puzzles.strimko import StrimkoMaker, encode_units, units_of
from tilewright.solver.sat.formula import Formula
from tilewright.solver.search.tables import variants_in
from tilewright.solver.search.watch import Watch

from . import paper_flow
from .puzzle_baselines import Streams, evolve_strimko, search_strimko
from .timing import Bench, table

# By size: how many grids are drawn, and how many the paper had.
GRIDS = {
    3: (1000, 132),
    4: (1000, 67_214),
    5: (1000, 1_541_516),
    6: (500, 648_888),
    7: (200, 408_340),
    8: (200, 79_279),
    9: (100, 6_497),
    10: (100, 3_534),
}
LEVELS, CACHED = 1000, 1 << 18
TRADES = 40  # that are tried for each cell of a drawn grid
LISTED = (3, 4)
LARGEST_DRAWN = 7  # beyond it, counting paths takes too long
PATIENCE = 300  # dead ends, after which a search without SAT gives a grid up
BASELINE_GRIDS = 300
CAPS = (50, 100, 1_000, 10_000)  # placings, after which the depth-first search gives a grid up


class PathCounter:
    """Counts the paths through a set of cells, which is the bits of an integer.

    The paper's stream is such a path, in eight directions. Two through the same cells differ.
    """

    def __init__(self, size: int) -> None:
        self.size, places = size, list(product(range(size), repeat=2))
        self.around = [
            sum(1 << n for n, (y, x) in enumerate(places) if max(abs(y - b), abs(x - a)) == 1)
            for b, a in places
        ]
        self._onward = lru_cache(CACHED)(self._count_onward)

    def count(self, cells: int) -> int:
        part, before = cells & -cells, 0
        while part != before:  # most sets fall apart, which is quicker to see
            before = part
            for cell in variants_in(part):
                part |= self.around[cell] & cells
        if part != cells:
            return 0
        return sum(self._onward(cell, cells ^ 1 << cell) for cell in variants_in(cells)) // 2

    def _count_onward(self, cell: int, left: int) -> int:
        steps = variants_in(self.around[cell] & left)
        return sum(self._onward(other, left ^ 1 << other) for other in steps) if left else 1


def list_grids(size: int) -> Iterator[tuple[Streams, int]]:
    """Every way to share out the cells, with the number of the paper's grids that it stands for."""
    counter, streams = PathCounter(size), dict[int, int]()
    for cells in range(1 << size * size):
        if cells.bit_count() == size and (paths := counter.count(cells)):
            streams[cells] = paths

    def share_out(free: int, taken: tuple[int, ...], grids: int) -> Iterator[tuple[Streams, int]]:
        if not free:
            yield [[own >> cell & 1 for own in taken].index(1) for cell in range(size**2)], grids
        for cells, paths in streams.items():
            if cells & free == cells and cells & free & -free:
                yield from share_out(free ^ cells, (*taken, cells), grids * paths)

    return share_out((1 << size * size) - 1, (), 1)


def draw_grids(size: int) -> Iterator[Streams]:
    """Draw evenly from the paper's grids, or nearly so where they are too many to list.

    There each is one of ours, after Metropolis steps in which two cells trade streams.
    """
    dice, count_paths = random.Random(0), lru_cache(CACHED)(PathCounter(size).count)
    if size in LISTED:
        grids, weights = zip(*list_grids(size), strict=True)
        while True:
            yield from dice.choices(grids, weights, k=LEVELS)
    cells = range(size * size)
    for owners in grow_grids(size):
        streams = [sum(1 << n for n in cells if owners[n] == own) for own in range(size)]
        trades = (dice.choices(cells, k=TRADES * len(cells)) for _ in range(2))
        for first, second in zip(*trades, strict=True):
            a, b, pair = owners[first], owners[second], 1 << first | 1 << second
            after = a != b and count_paths(streams[a] ^ pair)
            after = after and after * count_paths(streams[b] ^ pair)
            if after and dice.random() * count_paths(streams[a]) * count_paths(streams[b]) < after:
                streams[a], streams[b] = streams[a] ^ pair, streams[b] ^ pair
                owners[first], owners[second] = b, a
        yield owners


def grow_grids(size: int) -> Iterator[list[int]]:
    dice = Random(0)
    return (grow_streams(size, dice) for _ in count())


def is_fillable(streams: Streams) -> bool:
    """Decided by SAT, with no limit. The numbers of the first row are a matter of naming."""
    size = max(streams) + 1
    with contextlib.closing(Formula(Watch())) as formula:
        held = encode_units(formula, units_of(streams, size))
        return bool(formula.solve(np.diagonal(held).tolist()))


def fill_as_ours(size: int, grids: Iterable[Streams]) -> Iterator[bool]:
    maker = StrimkoMaker(PuzzleSettings(size=size), "auto", watch := Watch())
    for streams in grids:
        watch.begin(1_000_000)
        yield bool(maker.filled(streams))


def fill_without_sat(size: int, grids: Iterable[Streams]) -> Iterator[bool]:
    """As the paper does: WFC alone, which gives a grid up after some work."""
    with (
        patch.object(strimko, "ENGINE_SIDE", size),
        patch.object(board_search, "PATIENCE", PATIENCE),
    ):
        yield from fill_as_ours(size, grids)


def measure(bench: Bench) -> None:
    table("Strimko, every grid", ("Size", "Grids", "Fillable"), map(_every_grid, LISTED))
    heads = ("Size", "Grids", "Ours: filled", "Our grids: fillable", "The paper's grids: fillable")
    table("Table I", (*heads, "Our grids: filled without SAT"), _table_one(bench))
    heads = ("Size", "Ours", "Our grids, by SAT", "The paper's grids, by SAT")
    table(f"Table III: grids for {LEVELS:,} levels", heads, map(_table_three, (4, 5, 6)))
    heads = ("Size", "SAT", *(f"Depth first, {cap:,}" for cap in CAPS), "Genetic", "With drift")
    table("Table III: the baselines, on the paper's grids", heads, map(_baselines, (4, 5, 6)))
    paper_flow.measure(bench)


def _every_grid(size: int) -> list[int]:
    listed = list(list_grids(size))
    return [size, sum(n for _, n in listed), sum(n for own, n in listed if is_fillable(own))]


def _table_one(bench: Bench) -> Iterator[list[object]]:
    for size, numbers in GRIDS.items():
        number = max(numbers) if bench.full else numbers[0]
        grown = list(islice(grow_grids(size), number))
        found = (
            fill_as_ours(size, grown),
            map(is_fillable, grown),
            map(is_fillable, islice(draw_grids(size), number)) if size <= LARGEST_DRAWN else None,
            fill_without_sat(size, grown),
        )
        yield [size, number, *(f"{sum(own) / number:.0%}" if own else "" for own in found)]


def _table_three(size: int) -> list[int]:
    found = (
        fill_as_ours(size, grow_grids(size)),
        map(is_fillable, grow_grids(size)),
        map(is_fillable, draw_grids(size)),
    )
    filled = ((number for number, is_so in enumerate(own, 1) if is_so) for own in found)
    return [size, *(next(islice(own, LEVELS - 1, None)) for own in filled)]


def _baselines(size: int) -> list[object]:
    """The grids that `LEVELS` levels would take, from the share that is filled in a sample."""
    grids = list(filter(is_fillable, islice(draw_grids(size), BASELINE_GRIDS)))
    searched = (sum(map(bool, search_strimko(grids, cap, 0))) for cap in CAPS)
    filled = (len(grids), *searched, evolve_strimko(grids, False), evolve_strimko(grids, True))
    return [size, *(f"{LEVELS * BASELINE_GRIDS / n:,.0f} ({n})" if n else "none" for n in filled)]
