"""What the grid offers works on graphs and hexagons too: keys, soft rules, blocks, schedulers."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import obeys
from problems import problem_of

from tilewright import api
from tilewright.solver.formats.graph_file import graph_from_data
from tilewright.solver.model.settings import SearchSettings
from tilewright.solver.model.surface import hexagons
from tilewright.solver.pipeline.generate import generate
from tilewright.solver.search.film import ERODED, Film
from tilewright.solver.search.solve import solve
from tilewright.solver.search.watch import Watch
from tilewright.solver.topology.on_surface import lay_on_surface

HEAD = {"format": "tilewright-graph", "version": 1}
TILES = ["floor", "wall", "key", "door"]


def level_of(graph, **chosen):
    return generate(graph_from_data({**HEAD, **graph}, "graph.json"), api.Settings(**chosen))


def names_of(level):
    return [level.tiles[n].name for n in level.cells.ravel()]


def reached(edges, names, first, passable):
    found = {first} if names[first] in passable else set()
    for _ in names:
        found |= {b for e in edges for a, b in (e, e[::-1]) if a in found and names[b] in passable}
    return found


def is_locked(edges, names):
    """The key lies before the doors, and the last cell behind them."""
    if names.count("key") != 1 or (key := names.index("key")) in (0, len(names) - 1):
        return False
    before = reached(edges, names, 0, ("floor", "key"))
    after = reached(edges, names, key, ("floor", "key", "door"))
    return key in before and len(names) - 1 in after - before


def with_key(cells, edges, **chosen):
    play = api.PlaySettings(
        "maze", "0,0", f"{cells - 1},0", keys=[("key", "door")], open=("floor",)
    )
    graph = {"tiles": TILES, "cells": cells, "rules": [["*", "*"]], "edges": edges}
    return level_of(graph, play=play, **chosen)


@settings(max_examples=30)
@given(st.lists(st.lists(st.integers(0, 4), min_size=2, max_size=2, unique=True), max_size=7))
def test_a_graph_has_a_key_and_a_door_exactly_when_brute_force_finds_them(edges):
    if any(is_locked(edges, names) for names in product(TILES, repeat=5)):
        assert is_locked(edges, names_of(with_key(5, edges)))
    else:
        with pytest.raises(api.ImpossibleError):
            with_key(5, edges)


def test_a_key_is_repaired_into_a_large_graph_and_outlasts_a_stroke():
    edges = [[n, n + step] for n in range(200) for step in (1, 10) if n + step < 200]
    level = with_key(200, edges, solver="poms")
    names = names_of(level)
    assert is_locked(edges, names)
    level = api.paint(level, api.Mark("ban", [(names.index("key"), 0, 0)], "key"))
    assert is_locked(edges, names_of(level))
    path = [x for x, _, _ in api.paths(level)["maze"]]
    assert names_of(level).index("key") in path
    assert all(sorted(step) in edges for step in pairwise(path))
    opened = np.where(np.equal(names_of(level), "door"), 0, level.cells)
    with pytest.raises(api.BrokenLevelError, match="in spite of the door"):
        api.verify(replace(level, cells=opened.astype(np.int16)))


def test_soft_rules_on_a_graph_are_broken_as_seldom_as_can_be():
    ring = {"tiles": ["a", "b"], "cells": 7, "rules": "different"}
    ring["edges"] = [[n, (n + 1) % 7] for n in range(7)]
    names = names_of(level_of(ring, play=api.PlaySettings(soft=True)))
    assert sum(names[a] == names[b] for a, b in ring["edges"]) == 1


def test_a_repair_reaches_as_far_along_a_chain_as_it_must():
    chain = {"tiles": ["a", "b"], "cells": 300, "rules": "different"}
    level = level_of({**chain, "edges": [[n, n + 1] for n in range(299)]})
    painted = api.paint(level, api.Mark("ban", [(0, 0, 0)], names_of(level)[0]))
    assert (painted.cells != level.cells).all()


def film_on_hexagons(side, colours, **chosen):
    """The frames of a search for hexagons of which no two neighbours have one colour."""
    tiles = tuple(range(colours))
    plain = problem_of((side, side, 1), [(a, b) for a in tiles for b in tiles if a != b], colours)
    plain = replace(plain, rules=replace(plain.rules, at_edge=(tiles,) * 6))
    problem = lay_on_surface(plain, hexagons(side, side), tiles)
    level = solve(problem, SearchSettings(**chosen), Watch(film=(film := Film())))
    assert obeys(problem, level.cells)
    return film.frames


def blocks_on_hexagons(**chosen):
    """The cells that each solved block changed, as x and y."""
    blocks, cells = [], set()
    for frame in film_on_hexagons(15, 5, **chosen):
        cells.update(frame.index.tolist())
        if frame.event == "solved":
            blocks, cells = [*blocks, np.transpose(np.divmod(list(cells), 15))], set()
    return blocks


def test_the_block_size_and_the_scheduler_act_on_hexagons():
    assert len(blocks_on_hexagons()) == 1
    diagonal = blocks_on_hexagons(block=(6, 6, 0))
    assert len(diagonal) >= 7
    assert max(map(len, diagonal)) <= 36
    assert diagonal[0].mean() < 4 < 10 < diagonal[-1].mean()
    middle = blocks_on_hexagons(block=(6, 6, 0), scheduler="centre")[0]
    assert abs(middle.mean(axis=0) - 7).max() < 3


def test_the_soften_size_acts_on_hexagons():
    def first_undone(soften):
        frames = film_on_hexagons(30, 4, solver="bms", soften=soften)
        return next(filter(None, ((frame.values == ERODED).sum() for frame in frames)))

    assert first_undone(2) <= 7 < first_undone(8) <= 61  # the cells within one step, and four
