import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import has_level, obeys
from problems import problem_of, problems

from tilewright.solver.model.constraints import Constraint
from tilewright.solver.model.errors import ImpossibleError, InputError, OutOfTimeError
from tilewright.solver.model.grid import Box
from tilewright.solver.model.problem import Level
from tilewright.solver.model.rules import Rule
from tilewright.solver.model.settings import Settings
from tilewright.solver.search import engine_native, mms, regions, search, watch
from tilewright.solver.search.engine import State
from tilewright.solver.search.engine_python import fixed_log2
from tilewright.solver.search.solve import StalledError, solve
from tilewright.solver.verify.level import find_faults

SOLVERS = st.sampled_from(["poms", "bms", "wfc", "mms"])
SCHEDULERS = st.sampled_from(["auto", "uniform", "diagonal", "centre"])
CHECKERS = [(0, 1)]


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(watch, "BASE_STEPS", 3000)
    monkeypatch.setattr(watch, "STEPS_PER_CELL", 10)


def outcome(problem, **options):
    try:
        return solve(problem, Settings(**options)).cells.tolist()
    except (ImpossibleError, OutOfTimeError) as error:
        return str(error)


def pin(cell, tile):
    return Constraint("pin", Box.of_cell(cell), (tile,), f"the pin at {cell[0]}")


@settings(max_examples=400)
@given(problems(), SOLVERS | st.just("paper"))
def test_the_verdict_agrees_with_trying_everything(problem, solver):
    found = outcome(problem, solver=solver)
    if isinstance(found, list):
        assert obeys(problem, np.array(found))
    else:
        assert not has_level(problem), found


@settings(max_examples=150)
@given(
    problems(sides=(14, 14, 3), tiles=(5, 20, 64, 65, 150, 300, 450, 600, 760, 900)),
    SOLVERS,
    SCHEDULERS,
    st.sampled_from([(0, 0, 0), (1, 1, 1), (4, 3, 2), (7, 7, 7)]),
    st.sampled_from([0, 1, 6]),
)
def test_both_engines_take_the_same_steps(problem, solver, scheduler, block, soften):
    options = {"solver": solver, "scheduler": scheduler, "block": block, "soften": soften}
    found = outcome(problem, engine="native", **options)
    assert found == outcome(problem, engine="python", **options)
    assert isinstance(found, str) or obeys(problem, np.array(found))


@settings(max_examples=20)
@given(problems(sides=(8, 8, 2), tiles=(5, 20, 70)), st.sampled_from([(0, 0, 0), (4, 3, 2)]))
def test_both_engines_take_the_same_steps_as_the_paper(problem, block):
    found = outcome(problem, engine="native", solver="paper", block=block)
    assert found == outcome(problem, engine="python", solver="paper", block=block)
    assert isinstance(found, str) or obeys(problem, np.array(found))


@settings(max_examples=40)
@given(problems(sides=(14, 14, 3), tiles=(20, 150, 300, 600)))
def test_vector_instructions_change_nothing(problem):
    found = outcome(problem)
    with pytest.MonkeyPatch.context() as patch:
        native = engine_native.NativeEngine
        patch.setattr(search, "NativeEngine", lambda *given: native(*given, portable=True))
        assert outcome(problem) == found


@settings(max_examples=400)
@given(problems(sides=(2, 2, 2)), st.integers(0, 2**32))
def test_the_verifier_agrees_with_a_plain_check(problem, seed):
    found, random = outcome(problem), np.random.default_rng(seed)
    cells = np.array(found if isinstance(found, list) else np.zeros(problem.grid.shape), np.int16)
    cells.flat[random.integers(cells.size)] = random.integers(len(problem.variants))
    assert (not find_faults(Level(problem, cells))) == obeys(problem, cells)


def test_a_seed_gives_one_level_and_other_seeds_others():
    anything = [(a, b) for a in range(3) for b in range(3)]
    levels = [outcome(problem_of((8, 8, 1), anything, 3, seed=seed)) for seed in (1, 1, 2)]
    assert levels[0] == levels[1] != levels[2]


def test_tiles_follow_their_weights_and_weight_0_needs_a_pin():
    anything = [(a, b) for a in range(3) for b in range(3)]
    problem = problem_of(
        (80, 80, 1), anything, 3, weights=(1, 3, 0), constraints=[pin((5, 5, 0), 2)]
    )
    counts = solve(problem, Settings()).tile_counts()
    assert counts["t2"] == 1
    assert counts["t1"] / counts["t0"] == pytest.approx(3, rel=0.1)


def test_only_the_pins_that_clash_are_named():
    pins = [pin((0, 0, 0), 0), pin((3, 0, 0), 0), pin((20, 0, 0), 2)]
    message = outcome(problem_of((30, 1, 1), [(0, 1), (1, 2), (2, 2)], 3, constraints=pins))
    assert "the pin at 0 and the pin at 3 cannot hold together" in message
    assert "no tile fits cell" in message


def test_a_chessboard_cannot_wrap_at_an_odd_size():
    wrapped = ("wrap", "wrap", "free")
    assert isinstance(outcome(problem_of((6, 4, 1), CHECKERS, 2, wrapped)), list)
    assert outcome(problem_of((5, 4, 1), CHECKERS, 2, wrapped)).startswith("Impossible")


def test_a_search_without_proof_ends_out_of_time():
    problem = problem_of((41, 41, 1), CHECKERS, 2, ("wrap", "wrap", "free"))
    assert outcome(problem, block=(8, 8, 1)).startswith("Out of time")
    assert "after 0.05 s" in outcome(problem, block=(8, 8, 1), timeout=0.05)


def beams(size, axis):
    """Beams of two colours run along an axis, and its far end takes them only if all are alike.

    Arc consistency does not show that, and no block sees both ends.
    """
    along = [Rule(axis, (0,), (0, 2)), Rule(axis, (1,), (1, 3))]
    groups = ((0, 1), (2,), (3,))
    across = [Rule(other, group, group) for other in range(3) if other != axis for group in groups]
    end = Box(tuple((size[a] - 1) * (a == axis) for a in range(3)), size)
    problem = problem_of(size, [], 4, constraints=[Constraint("only", end, (2, 3), "the end")])
    return replace(problem, rules=replace(problem.rules, allowed=(*along, *across)))


@pytest.mark.parametrize(("size", "axis"), [((900, 12, 1), 0), ((12, 900, 1), 1), ((9, 9, 400), 2)])
def test_a_strip_repairs_a_fault_whose_cause_is_far_away(monkeypatch, size, axis):
    monkeypatch.setattr(watch, "BASE_STEPS", 10**6)
    problem = beams(size, axis)
    assert len(solve(problem, Settings(), restarts=False).tile_counts()) == 2
    with pytest.raises(StalledError):  # a given block size rules strips out
        solve(problem, Settings(block=(24, 24, 24)), restarts=False)


def test_both_engines_solve_strips_alike(monkeypatch):
    monkeypatch.setattr(watch, "BASE_STEPS", 10**6)
    levels = [outcome(beams((4, 300, 2), 1), engine=engine) for engine in ("native", "python")]
    assert isinstance(levels[0], list) and levels[0] == levels[1]


def test_both_engines_solve_a_large_sparse_set_alike():
    """Most sides allow one word of variants, some allow many, and the last variant's none."""
    count = 1000
    pairs = [(a, (a + step) % (count - 1)) for a in range(count - 1) for step in (0, 1)]
    hubs = [(a, b) for a in range(0, count - 1, 90) for b in range(5, count - 1, 7)]
    problem = problem_of((12, 12, 2), pairs + hubs, count)
    native, python = (outcome(problem, engine=engine) for engine in ("native", "python"))
    assert native == python and obeys(problem, np.array(native))


@pytest.mark.parametrize("engine", ["native", "python"])
def test_a_block_fails_once_contradictions_have_undone_too_much(engine):
    odd_ring = problem_of((9, 1, 1), [(0, 1), (2, 3), (4, 5), (6, 7)], 8, ("wrap", "free", "free"))
    ring = search.Search.of(odd_ring, Settings(engine=engine), watch.Watch())
    ends = []
    for waste in (0, 1):
        ring.engine.begin(ring.whole()[1], replace(ring.tuning.tactics(1, 0), waste=waste))
        ends.append((ring.engine.run(100), ring.engine.steps))
    assert ends == [(State.IMPOSSIBLE, 4), (State.FAILED, 2)]


def test_after_an_early_stall_the_grid_is_solved_without_regions(monkeypatch):
    for key, value in {"SIDE": 100, "LEAST_REGIONS": 3}.items():
        monkeypatch.setattr(regions, key, value)
    monkeypatch.setattr(watch, "BASE_STEPS", 10**6)
    solved, solve_region = [], regions.solve_region
    monkeypatch.setattr(regions, "solve_region", lambda *of: solved.append(1) or solve_region(*of))
    assert len(solve(beams((300, 600, 1), 0), Settings()).tile_counts()) == 2
    assert len(solved) < 6  # of 18


def test_the_integer_logarithm_is_close_and_never_falls():
    values = [*range(1, 9000), *(3**power for power in range(9, 29))]
    logs = [fixed_log2(value) for value in values]
    assert logs == sorted(logs)
    assert all(abs(log / 4096 - math.log2(v)) < 0.01 for v, log in zip(values, logs, strict=True))


def test_a_block_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="POMS"):
        solve(problem_of((4000, 4000, 1), CHECKERS, 2), Settings(solver="wfc"))


def test_without_the_library_python_solves_and_native_is_refused(monkeypatch):
    problem = problem_of((4, 4, 1), CHECKERS, 2)
    expected = outcome(problem)
    monkeypatch.setattr(search, "load_library", lambda: None)
    assert outcome(problem) == expected
    with pytest.raises(InputError, match="not installed"):
        outcome(problem, engine="native")


def test_mms_starts_from_a_plain_level_and_changes_it_all(monkeypatch):
    monkeypatch.setattr(mms, "punch_out", None)
    cells = np.array(outcome(problem_of((40, 40, 1), [(0, 0), (0, 1), (1, 2)], 3), solver="mms"))
    assert all(
        len(np.unique(part)) == 3 for half in np.split(cells, 2, 1) for part in np.split(half, 2, 2)
    )
