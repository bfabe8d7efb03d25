import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from glb import Gltf, validator_errors
from hypothesis import given, settings
from hypothesis import strategies as st
from program import FIXTURES, report
from scenes import add_kit, same_surface

from tilewright import api
from tilewright.solver.formats.job_file import read_job_file

MANY = """
[[job]]
source = "pipes.json"
size = "300x300"
seeds = "1-24"
output = "out/{seed}.json"

[[job]]
source = "pipes.json"
size = "800x640"
output = "out/huge.patch.json"
"""


def project(folder, text=None):
    folder.mkdir(exist_ok=True)
    shutil.copy(FIXTURES / "pipes.json", folder)
    (folder / "job.toml").write_text(text or (FIXTURES / "job-v1.toml").read_text())
    return folder / "job.toml"


def made(folder):
    """Each file's content, without the folder that it was made in."""
    return {
        path.name: path.read_text().replace(str(folder), "") for path in (folder / "out").iterdir()
    }


def start(*words):
    command = [sys.executable, "-m", "tilewright", *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_job_file_of_version_1_and_what_a_second_run_skips(tmp_path):
    job = project(tmp_path)
    assert report("batch", job, "--jobs", 2)["made"] == 7
    expected = {f"maze-{size}-00{seed}.json" for size in ("12x10", "8x8") for seed in (1, 2, 7)}
    assert made(tmp_path).keys() == {*expected, "pipes.patch.json"}
    level = api.load(tmp_path / "out/maze-12x10-007.json")
    assert (level.size, level.problem.seed, level.tiles[level.cells[0, 3, 3]].name) == (
        (12, 10, 1),
        7,
        "cross",
    )
    report("generate", job, "--seed", 7, "-o", tmp_path / "single.json")
    assert (api.load(tmp_path / "single.json").cells == level.cells).all()

    (tmp_path / "out/maze-8x8-002.json").unlink()
    job.write_text(job.read_text().replace("seed = 4", "seed = 5"))
    again = report("batch", job)
    assert (again["made"], again["skipped"]) == (2, 5)
    (tmp_path / "pipes.json").write_text(
        (FIXTURES / "pipes.json").read_text().replace("2.5", "2.6")
    )
    assert report("batch", job)["made"] == 7


def test_a_report_of_version_1_is_read(tmp_path):
    shutil.copy(FIXTURES / "report-v1.json", tmp_path / "job.report.json")
    report("batch", project(tmp_path), "--jobs", 1)
    saved = json.loads((FIXTURES / "report-v1.json").read_text())
    assert json.loads((tmp_path / "job.report.json").read_text())["earlier"] == saved["levels"]


def test_one_failure_does_not_stop_the_rest(tmp_path):
    faults = (
        'source = "gone.json"',
        'pin = "0,0=cross"',
        "colour = 3",
        'output = "out/{name}.xyz"',
        "",
    )
    jobs = "".join(f'[[job]]\nname = "n{n}"\n{fault}\n' for n, fault in enumerate(faults))
    found = report(
        "batch",
        project(tmp_path, f'source = "pipes.json"\noutput = "out/{{name}}.json"\n{jobs}'),
        status=1,
    )
    assert [level["status"] for level in found["levels"]] == [
        "bad input",
        "impossible",
        "bad input",
        "bad input",
        "done",
    ]
    assert made(tmp_path).keys() == {"n4.json"}


def test_shards_share_the_work(tmp_path):
    report("batch", project(tmp_path / "whole"), "--jobs", 1)
    job = project(tmp_path / "parts")
    assert [report("batch", job, "--shard", f"{n}/3", "--jobs", 1)["made"] for n in (1, 2, 3)] == [
        3,
        2,
        2,
    ]
    assert made(tmp_path / "parts") == made(tmp_path / "whole")
    assert report("batch", job)["skipped"] == 7


@pytest.fixture(scope="module")
def local_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    report("batch", project(folder, MANY), "--jobs", 1)
    return made(folder)


def test_a_killed_batch_loses_nothing_and_leaves_no_half_file(tmp_path, local_run):
    job = project(tmp_path, MANY)
    with start("batch", job, "--jobs", 2) as process:
        until(lambda: len(list(tmp_path.glob("out/*.json"))) >= 6)
        process.kill()
    half = made(tmp_path)
    assert len(half) < 25
    assert all(local_run[name] == text for name, text in half.items() if name[0] != ".")
    assert report("batch", job, "--jobs", 2)["skipped"] >= 5
    assert {name: text for name, text in made(tmp_path).items() if name[0] != "."} == local_run


def test_a_dask_cluster_gives_the_same_files_though_a_worker_is_killed(tmp_path, local_run):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    dask, address = Path(sys.executable).with_name("dask"), f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [dask, "worker", address, "--no-nanny", "--nthreads", "1", *quiet]
    commands = ([dask, "scheduler", "--port", str(port), *quiet], worker, worker)
    cluster = [
        subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) for command in commands
    ]
    try:
        for process, sign in zip(
            cluster, (b"Scheduler at", b"Registered to", b"Registered to"), strict=True
        ):
            assert any(sign in line for line in process.stderr)
        with start("batch", project(tmp_path, MANY), "--scheduler", address, "--json") as process:
            until(lambda: len(list(tmp_path.glob("out/*.json"))) >= 6)
            cluster[1].kill()
            assert json.loads(process.stdout.read())["made"] == 25
    finally:
        for process in cluster:
            process.kill()
            process.communicate()
    assert made(tmp_path) == local_run


@settings(max_examples=300)
@given(
    st.floats(0, 1),
    st.sampled_from(["", "[", '"', "9" * 30, "-", "\n", "=", "{", "true", "[[]]", "\\u0000"]),
)
def test_any_damage_gives_jobs_or_a_message(tmp_path_factory, where, put):
    text = (FIXTURES / "job-v1.toml").read_text()
    path, at = tmp_path_factory.getbasetemp() / "damaged.toml", int(where * len(text))
    path.write_text(text[:at] + put + text[at + 1 :])
    try:
        assert all(entry.outputs for entry in read_job_file(path, ()).entries)
    except api.InputError as error:
        assert "damaged.toml" in str(error)


def test_chunks_together_are_the_level(addon, tmp_path):
    chosen = addon.context.scene.tilewright
    chosen.collection, chosen.size, chosen.chunk = add_kit(), (10, 7, 1), (4, 0, 0)
    level = api.generate(chosen.collection, api.Settings(size=(10, 7, 1)))
    api.save(level, tmp_path / "whole.glb")
    api.save(level, tmp_path / "script.glb", chunk=4)
    addon.ops.tilewright.generate()
    addon.ops.tilewright.export(filepath=str(tmp_path / "panel.glb"))
    whole = Gltf(tmp_path / "whole.glb")
    for way in ("script", "panel"):
        index = json.loads((tmp_path / f"{way}.chunks.json").read_text())
        assert [chunk["place"] for chunk in index["chunks"]] == [
            [x, y] for y in range(2) for x in range(3)
        ]
        parts = [Gltf(tmp_path / chunk["file"]) for chunk in index["chunks"]]
        joined = np.concatenate([part.triangles(part.nodes[0]) for part in parts])
        assert same_surface(joined, whole.triangles(whole.nodes[0]))
        assert (index["chunks"][-1]["min"], index["chunks"][-1]["max"]) == ([8, 0, -6], [9, 0, -4])
    assert validator_errors(tmp_path / "script_2_1.glb") == []
