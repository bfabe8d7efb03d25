"""The searches that the puzzle paper compares WFC with, written from its description."""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

Streams = Sequence[int]  # the stream of each cell
Fits = Callable[[list[int], int], bool]
# The paper's 100,000, 200,000 and 400,000 boards, in populations of 32, 64 and 128.
GENERATIONS = 3125


def depth_first(
    cells: int, values: int, fits: Fits, cap: int, dice: random.Random
) -> list[int] | None:
    """Cell by cell, with the values in a random order. It gives up after `cap` placings."""
    held, left = list[int](), [dice.sample(range(values), values)]
    while left and cap and len(held) < cells:
        if not left[-1]:
            left.pop()
            del held[-1:]
        elif fits(held, value := left[-1].pop()):
            held.append(value)
            left.append(dice.sample(range(values), values))
            cap -= 1
    return held if len(held) == cells else None


def search_strimko(grids: Iterable[Streams], cap: int, seed: int) -> Iterator[list[int] | None]:
    """Each grid's numbers, if the depth-first search finds them."""
    dice = random.Random(seed)
    for streams in grids:
        size = max(streams) + 1
        earlier = [
            [
                b
                for b in range(a)
                if a // size == b // size or (a - b) % size == 0 or streams[b] == own
            ]
            for a, own in enumerate(streams)
        ]

        def fits(held: list[int], value: int, earlier: list[list[int]] = earlier) -> bool:
            return value not in map(held.__getitem__, earlier[len(held)])

        yield depth_first(len(streams), size, fits, cap, dice)


def evolve_strimko(grids: Sequence[Streams], drift: bool) -> int:
    """How many of these grids, all of one size up to 8, the genetic algorithm fills.

    Each row holds each number once. The fitter half of a population stays, and each of them has a
    child with two numbers of a row swapped. With `drift`, a child outranks an elder that is as fit.
    """
    size, dice = max(grids[0]) + 1, np.random.default_rng(0)
    elite, ones = 2**size, np.array([bits.bit_count() for bits in range(256)], np.uint8)
    members = np.argsort(grids).reshape(-1, size, size)  # the cells, by [grid, stream]

    def count_distinct(boards: np.ndarray) -> np.ndarray:
        """The fitness by [grid, board], of boards by [grid, cell, board]. A number is a bit."""
        columns = np.bitwise_or.reduce(boards.reshape(len(boards), size, size, -1), axis=1)
        streams = np.bitwise_or.reduce(boards[np.arange(len(boards))[:, None, None], members], 2)
        return (ones[columns] + ones[streams]).sum(axis=1, dtype=np.int16)

    rows = dice.random((len(grids), size, size, 2 * elite)).argsort(axis=2)
    boards = (1 << rows).astype(np.uint8).reshape(len(grids), size * size, -1)
    for _ in range(GENERATIONS):
        fitness = count_distinct(boards)
        unfilled = fitness.max(axis=1) < 2 * size * size
        members, fittest = members[unfilled], np.argsort(-fitness[unfilled], kind="stable")
        if not len(members):
            break
        elders = np.take_along_axis(boards[unfilled], fittest[:, None, :elite], axis=2)
        row, column = dice.integers(size, size=(2, len(elders), elite))
        other = (column + dice.integers(1, size, column.shape)) % size
        grid, board = np.indices(row.shape)
        first, second = (grid, row * size + column, board), (grid, row * size + other, board)
        children = elders.copy()
        children[first], children[second] = elders[second], elders[first]
        boards = np.concatenate((children, elders) if drift else (elders, children), axis=2)
    return len(grids) - len(members)
