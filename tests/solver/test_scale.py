"""Regions, jobs, checkpoints and growing."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from oracles import obeys, patch_faults
from problems import problems, stop_half_way
from program import FIXTURES, read_rule_file, report
from solids import road_kit
from windows import names

from tilewright import api
from tilewright.solver.learn.kit import cache as kit_cache
from tilewright.solver.pipeline.generate import generate
from tilewright.solver.search import poms, regions, watch
from tilewright.solver.search.checkpoint import Checkpoint
from tilewright.solver.search.solve import solve

PIPES = FIXTURES / "pipes.json"
LARGE = api.Settings(size=(470, 470), seed=3)


class Threads(ThreadPoolExecutor):
    size, start_seconds = 3, 0

    def warm_up(self):
        pass


@settings(max_examples=60)
@given(problems(sides=(40, 40, 2), tiles=(8, 30, 100)))
def test_any_workers_and_either_engine_give_one_good_level(problem):
    found = []
    with pytest.MonkeyPatch.context() as patch, Threads(3) as pool:
        for key, value in {"SIDE": 8, "REACH": 3, "LEAST_REGIONS": 2}.items():
            patch.setattr(regions, key, value)
        patch.setattr(watch, "BASE_STEPS", 500)
        patch.setattr(watch, "STEPS_PER_CELL", 5)
        for engine, workers in (("native", None), ("native", pool), ("python", None)):
            try:
                found.append(
                    solve(
                        problem, api.Settings(engine=engine), watch.Watch(pool=workers)
                    ).cells.tolist()
                )
            except api.TilewrightError as error:
                found.append(error.status)
    assert found[0] == found[1] == found[2]
    assert isinstance(found[0], str) or obeys(problem, np.array(found[0]))


def test_the_level_does_not_depend_on_jobs(data, tmp_path):
    path = data / "poms/pillMortal_poms.json"
    for jobs in (1, 3):
        report(
            "generate",
            path,
            "--size",
            "1100x800",
            "--jobs",
            jobs,
            "-o",
            tmp_path / f"{jobs}.patch.json",
        )
    patch = (tmp_path / "1.patch.json").read_text()
    assert patch == (tmp_path / "3.patch.json").read_text()
    assert patch_faults(json.loads(path.read_text()), json.loads(patch)) == []


def test_a_losing_pass_is_left_early(data, monkeypatch):
    """Jawbreaker's blocks cost several times their area in rework, and its strips do not."""
    shares, resolve = [], poms._GridState.resolve

    def first_pass(state):
        assert not resolve(state)
        shares.append(state.search.watch.done)
        raise KeyboardInterrupt

    monkeypatch.setattr(poms._GridState, "resolve", first_pass)
    monkeypatch.setattr(regions, "LEAST_REGIONS", 99)
    with pytest.raises(KeyboardInterrupt):
        generate(read_rule_file(data / "poms/jawbreaker_poms.json"), LARGE)
    assert shares[0] < 0.25


def test_a_stopped_run_resumes_to_the_same_level(tmp_path):
    rules, shares = read_rule_file(PIPES), []

    with pytest.raises(KeyboardInterrupt):
        generate(rules, LARGE, stop_half_way, checkpoint=tmp_path / "run")
    resumed = generate(rules, LARGE, shares.append, checkpoint=tmp_path / "run")
    assert min(share for share in shares if share) > 0.5
    assert (resumed.cells == generate(rules, LARGE).cells).all()


@pytest.mark.parametrize("name", ["checkpoint-v1-pipes", "checkpoint-v2-pipes"])
def test_a_checkpoint_of_each_version_resumes(tmp_path, name):
    rules, shares = read_rule_file(PIPES), []
    shutil.copy(FIXTURES / name, tmp_path / "run")
    unrelated = replace(LARGE, timeout=999, kit=api.KitSettings(match="shape"))
    level = generate(rules, unrelated, shares.append, checkpoint=tmp_path / "run")
    assert not any("checkpoint" in note for note in level.notes)
    assert min(share for share in shares if share) > 0.2
    assert (level.cells == generate(rules, LARGE).cells).all()


@pytest.mark.parametrize("words", [("470x470", "--seed", 4), ("470x470", "--soften", 4), ("9x9",)])
def test_another_runs_checkpoint_is_set_aside_and_taken_back(tmp_path, words):
    path = Path(shutil.copy(FIXTURES / "checkpoint-v2-pipes", tmp_path / "run"))
    stored, shares = path.read_bytes(), []
    words = ("generate", PIPES, "--jobs", 1, "--seed", 3, "--size", *words)
    (note,) = report(*words, "--checkpoint", path)["notes"]
    (aside,) = tmp_path.iterdir()
    assert f"set aside as {aside.name}" in note
    assert aside.read_bytes() == stored
    assert generate(read_rule_file(PIPES), LARGE, shares.append, checkpoint=path).notes == ()
    assert min(share for share in shares if share) > 0.2
    assert not aside.exists()


def test_a_checkpoint_never_replaces_another_file(tmp_path):
    (tmp_path / "notes").write_text("mine")
    assert (
        "is no checkpoint"
        in report("generate", PIPES, "--checkpoint", tmp_path / "notes", status=2)["error"]
    )
    assert (tmp_path / "notes").read_text() == "mine"


def test_a_checkpoint_of_version_1_is_read():
    path = FIXTURES / "checkpoint-v1"
    run = json.loads(path.read_bytes().partition(b"\n")[0])["run"]
    cells, done = np.zeros((470, 470), np.int16), np.zeros((3, 3), bool)
    Checkpoint(path, run, cells.ravel(), done).resume(9)
    assert np.argwhere(done).tolist() == [[0, 0]]
    assert cells[:156, :156].min() > 0 > cells[157:].max()


@pytest.mark.parametrize("at", [None, (0, 2, 0)])
def test_a_level_grows_outwards_and_keeps_its_cells(at):
    old = generate(road_kit(), api.Settings(size=(10, 8, 1), seed=1))
    new = generate(road_kit(), api.Settings(size=(30, 20, 1), seed=2, base=api.Base(old, at)))
    x, y, _ = at or (10, 6, 0)
    assert (new.cells[:, y : y + 8, x : x + 10] == old.cells).all()
    assert obeys(new.problem, new.cells)


def test_a_framed_level_gives_up_its_frame_to_grow(data, tmp_path):
    path = data / "poms/pillMortal_poms.json"
    report("generate", path, "--size", "48x48", "-o", tmp_path / "old.json")
    found = report(
        "generate",
        path,
        "--from",
        tmp_path / "old.json",
        "--size",
        "96x96",
        "-o",
        tmp_path / "new.json",
        "-o",
        tmp_path / "new.patch.json",
    )
    assert "outer rows changed" in found["notes"][0]
    old, new = (api.load(tmp_path / f"{name}.json").cells[0] for name in ("old", "new"))
    assert (new[32:64, 32:64] == old[8:40, 8:40]).all()
    assert (
        patch_faults(*(json.loads(p.read_text()) for p in (path, tmp_path / "new.patch.json")))
        == []
    )


def test_a_region_is_redone_and_the_rest_stays(tmp_path):
    report("generate", PIPES, "--size", "20x20", "-o", tmp_path / "old.json")
    report(
        "generate",
        PIPES,
        "--from",
        tmp_path / "old.json",
        "--region",
        "4:14,6:16",
        "--seed",
        1,
        "-o",
        tmp_path / "new.json",
    )
    changed = np.argwhere(
        names(api.load(tmp_path / "old.json")) != names(api.load(tmp_path / "new.json"))
    )
    assert len(changed) > 20
    assert (changed.min(axis=0) >= (0, 6, 4)).all()
    assert (changed.max(axis=0) < (1, 16, 14)).all()


def test_a_kits_analysis_is_kept_until_the_kit_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("TILEWRIGHT_CACHE", str(tmp_path))
    learned = []
    learn = kit_cache.learn_kit
    monkeypatch.setattr(kit_cache, "learn_kit", lambda *given: learned.append(1) or learn(*given))

    def rules(kit):
        kit_cache._latest.clear()
        return vars(kit_cache.cached_rules(kit, api.KitSettings()))

    assert rules(road_kit()) == rules(road_kit())
    assert len(learned) == 1
    rules(road_kit(kerb=0.06))
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    rules(road_kit())
    assert len(learned) == 3
