"""Tables IV and VI of the puzzle paper, and the experiments that explain where ours differ."""

# pyright: reportMissingImports=false

import math
import random
import statistics
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import count, islice

from tilewright.solver.formats.flow_tiles import BUNDLED, read_flow_tiles
from tilewright.solver.pipeline.puzzles import generate_puzzles
from tilewright.solver.puzzles.flow import FlowMaker
from tilewright.solver.puzzles.model import Flow, PuzzleSettings, mean_features
from tilewright.solver.search.watch import Watch

from .timing import Bench, table

SIDE = 10
SMALL_SIDE, SMALL_BOARDS = 6, 10_000
RETRIES = 30  # the contradictions after which a board is started again
FEATURES = ("Longest", "Shortest", "Difference", "Mean", "Deviation", "Flows")
Weights = tuple[float, ...]  # those of the tiles that a cell may still have


def entropy(weights: Weights) -> float:
    shares = [weight / sum(weights) for weight in weights]
    return round(-math.fsum(share * math.log(share) for share in shares), 9)


# By way: the key, of which the least is next; whether the first of ties is taken, or any; and
# the contradictions that are taken back.
WAYS: dict[str, tuple[Callable[[Weights], float], bool, int]] = {
    "Least entropy": (entropy, False, RETRIES),
    "Restarting": (entropy, False, 0),
    "First of ties": (entropy, True, RETRIES),
    "Fewest tiles": (len, False, RETRIES),
    "Restarting, in reading order": (lambda _: 0, True, 0),
}
# By weighting: the weights of straights and corners, the number of boards, and the ways tried.
# With equal weights the differences are small, and take more boards to see.
WEIGHTINGS = {
    "Equal": (1, 1, 4000, ("Least entropy", "Restarting", "Restarting, in reading order")),
    "Straights 50": (
        50,
        1,
        1000,
        ("Least entropy", "Fewest tiles", "Restarting, in reading order"),
    ),
    "Corners 50": (1, 50, 1000, ("Least entropy", "Restarting", "First of ties")),
}


def collapse_plainly(settings: PuzzleSettings, way: str) -> Iterator[Flow]:
    """Boards as a textbook WFC leaves them. Their closed loops count as no flow."""
    maker, size = FlowMaker(settings, read_flow_tiles(BUNDLED), "auto", Watch()), settings.size
    tiles, bans, outside = maker.data.tiles, maker.data.bans, maker.data.outside
    (key, takes_first, retries), dice = WAYS[way], random.Random(0)

    @cache
    def beside(domain: frozenset[int], side: int) -> frozenset[int]:
        return frozenset(
            b
            for a in domain
            for b, tile in enumerate(tiles)
            if (side in tiles[a].sides) == (side ^ 1 in tile.sides)
            and (side // 2, *((b, a) if side % 2 else (a, b))) not in bans
        )

    @cache
    def rank(domain: frozenset[int]) -> float:
        return key(tuple(tiles[n].weight for n in domain)) if len(domain) > 1 else math.inf

    def propagate(domains: list[frozenset[int]], changed: list[int]) -> bool:
        for cell in changed:
            for side, other in enumerate((cell + 1, cell - 1, cell + width, cell - width)):
                if other in inside and not domains[other] <= (fit := beside(domains[cell], side)):
                    domains[other] &= fit
                    if not domains[other]:
                        return False
                    changed.append(other)
        return True

    width = size + 2  # with a frame of empty tiles
    cells = [row * width + column for row in range(1, size + 1) for column in range(1, size + 1)]
    inside, anything = set(cells), frozenset(range(len(tiles))) - {outside}
    start = [anything if cell in inside else frozenset([outside]) for cell in range(width**2)]
    propagate(start, list(range(width**2)))
    while True:
        domains, contradictions = start, 0
        while contradictions <= retries and min(ranks := list(map(rank, domains))) < math.inf:
            least, trial = min(ranks), list(domains)
            tied = [cell for cell in cells if ranks[cell] == least]
            options = sorted(domains[cell := tied[0] if takes_first else dice.choice(tied)])
            trial[cell] = frozenset(dice.choices(options, [tiles[n].weight for n in options]))
            if propagate(trial, [cell]):
                domains = trial
            else:
                contradictions += 1
        if contradictions <= retries and (paths := maker.trace([min(domains[n]) for n in cells])):
            yield Flow(size, tuple(tuple(divmod(cell, size) for cell in path) for path in paths))


def measure(bench: Bench) -> None:
    table("Table IV", ("Weights", "Way", *FEATURES, "Error of flows"), _table_four())
    maker = FlowMaker(
        PuzzleSettings("flow", SMALL_SIDE, no_unique=True),
        read_flow_tiles(BUNDLED),
        "auto",
        Watch(),
    )
    boards = islice(filter(None, (maker.make() for _ in count())), SMALL_BOARDS)
    distinct = {tuple(round(n, 6) for n in own.features().values()): own for own in boards}
    row = [len(distinct), *_means(list(distinct.values()))]
    table("Table VI", ("Distinct", *FEATURES, "Error of flows"), [row])


def _table_four() -> Iterator[list[object]]:
    for name, (straights, corners, boards, ways) in WEIGHTINGS.items():
        settings = PuzzleSettings(
            "flow", SIDE, boards, no_unique=True, straights=straights, corners=corners
        )
        yield [name, "Ours", *_means(generate_puzzles(settings))]
        for way in ways:
            yield [name, way, *_means(list(islice(collapse_plainly(settings, way), boards)))]


def _means(boards: Sequence[Flow]) -> list[str]:
    """The mean of each feature, and the standard error of the last."""
    error = statistics.stdev(len(board.paths) for board in boards) / math.sqrt(len(boards))
    return [f"{number:.2f}" for number in (*mean_features(boards).values(), error)]
