"""The Windows zips under Wine, against the Linux zip. scripts/test-zips sets all this up."""

import functools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from program import FIXTURES, ROOT
from zips import install

FOLDER = Path(os.environ.get("TILEWRIGHT_WINE", ""))
pytestmark = pytest.mark.skipif(not FOLDER.name, reason="scripts/test-zips runs these.")

JOB = """
seeds = "1-3"
[[job]]
source = "pipes.json"
size = "40x40"
output = "out-pipes-{seed}.json"
[[job]]
source = "grove"
solver = "sat"
output = "out-grove-{seed}.json"
"""
COMMANDS = {
    "engine": "generate pipes.json --size 150x150 --seed 5 --engine native --jobs 2 -o out.json",
    "batch": "batch job.toml --jobs 2",
    "filmstrip": "filmstrip maze -o out.json",
    "puzzle": "puzzle strimko --size 5 -o out.json",
}
OWN = ["windows-x64 on 3.11", "windows-x64 on 3.13"]
ORDINARY = ["no-c-library on 3.11", "no-c-library-py313 on 3.13"]  # with python-sat's own wheel
own_zip = pytest.mark.parametrize("windows", OWN, indirect=True)
every_zip = pytest.mark.parametrize("windows", OWN + ORDINARY, indirect=True)


def driver(temporary, name, system, python):
    """Returns a function that calls one of drive_zip.py, on that zip and in a new folder."""
    # Windows users have spaces and any letters in their paths.
    home = temporary.mktemp("home") / "Zoë Ōta"
    paths = [*install(next(FOLDER.glob(f"dist/*-{name}.zip")), home, system), ROOT / "tests"]
    joined = ";".join(f"Z:{p}" for p in paths) if "wine" in python else ":".join(map(str, paths))

    @functools.cache
    def call(*words):
        shutil.copy(FIXTURES / "pipes.json", folder := temporary.mktemp("run"))
        (folder / "job.toml").write_text(JOB)
        done = subprocess.run(
            [*python, ROOT / "tests/addon/drive_zip.py", *words],
            env=os.environ | {"PYTHONPATH": joined, "PYTHONDONTWRITEBYTECODE": ""},
            cwd=folder,
            input=b"",
            capture_output=True,
            timeout=180,
        )
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return json.loads(done.stdout.splitlines()[-1])

    return call


@pytest.fixture(scope="module")
def linux(tmp_path_factory):
    return driver(tmp_path_factory, "linux-x64", "linux", [sys.executable])


@pytest.fixture(scope="module")
def windows(request, tmp_path_factory):
    name, version = request.param.split(" on ")
    return driver(tmp_path_factory, name, "win_amd64", ["wine", FOLDER / version / "python.exe"])


@every_zip
def test_the_code_comes_from_the_zips(windows, linux):
    (addon, solver), (linux_addon, linux_solver) = windows("origins"), linux("origins")
    assert all("Zoë Ōta" in path for path in (addon, solver, linux_addon, linux_solver))
    assert solver.endswith(".pyd")


@own_zip
@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_writes_what_it_does_on_linux(windows, linux, name):
    words = ("command", *COMMANDS[name].split())
    assert len(linux(*words)) == (6 if name == "batch" else 1)
    assert windows(*words) == linux(*words)


@every_zip
def test_sat_gives_the_level_that_it_does_on_linux(windows, linux):
    words = ("command", "generate", "crypt", "--solver", "sat", "--key", "K=D", "-o", "out.json")
    assert windows(*words)["out.json"] == linux(*words)["out.json"]


@own_zip
def test_the_worker_lays_a_pack_as_on_linux(windows, linux):
    assert [level["props"] > 0 for level in linux("pack_in_the_worker")] == [True, True]
    assert windows("pack_in_the_worker") == linux("pack_in_the_worker")


@own_zip
def test_a_library_may_touch_a_childs_standard_input(windows):
    assert windows("standard_input_of_a_child") == ""


@every_zip
def test_a_sat_search_stops_where_it_does_on_linux(windows, linux):
    assert [answer for answer, _ in linux("sat_slices")] == [None] * 3
    assert windows("sat_slices") == linux("sat_slices")
