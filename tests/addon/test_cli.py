import json
import signal
import subprocess
import sys

import pytest
from glb import Gltf, validator_errors
from program import FIXTURES, report, run

PIPES = FIXTURES / "pipes.json"


def bad_sources(folder):
    (folder / "cut.json").write_bytes(PIPES.read_bytes()[:300])
    (folder / "nested.json").write_text('{"name":' + "[" * 5_000_000)
    (folder / "picture.json").write_bytes(b"\x89PNG\r\n\x1a\n\xff\xfe")
    (folder / "cut.blend").write_bytes(b"BLENDER-v405REND")
    (folder / "nothing").mkdir()
    (folder / "broken").mkdir()
    (folder / "broken" / "wall.glb").write_bytes(b"glTF\x02\0\0\0\xff\xff")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.json"], "missing.json does not exist"),
        (["cut.json"], "cut.json is cut off"),
        (["nested.json"], "nested.json is nested too deeply"),
        (["picture.json"], "picture.json"),
        (["cut.blend"], "cut.blend"),
        (["nothing"], "nothing is empty"),
        (["broken"], "wall.glb cannot be imported"),
        (["town", "--size", "0x8"], "0x8 has a side of 0"),
        (["town", "--size", "eight"], "eight is not a size"),
        (["town", "--size", "9999999x9999999"], "too large"),
        ([PIPES, "--seed", "x"], "--seed x"),
        ([PIPES, "--timeout", "nan"], "Time Limit"),
        ([PIPES, "--pin", "1,1=crass"], "Did you mean 'cross'"),
        ([PIPES, "--size", "4x4x4"], "flat rules"),
        ([PIPES, "-o", "level.xyz"], "level.xyz has no suffix"),
        ([PIPES, "--fast"], "--fast"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_spares_the_output(tmp_path, words, cause):
    bad_sources(tmp_path)
    (tmp_path / "old.glb").write_text("old")
    done = run("generate", *words, "-o", "old.glb", cwd=tmp_path, memory=4 << 30)
    assert done.returncode == 2
    assert cause in done.stderr
    assert (tmp_path / "old.glb").read_text() == "old"


def test_impossible_exits_1_with_the_cell(tmp_path):
    found = report("generate", PIPES, "--pin", "0,3=cross", "-o", tmp_path / "a.json", status=1)
    assert (found["status"], found["cell"]) == ("impossible", [0, 3, 0])
    assert "the pin 0,3,0=cross and the hard edges" in found["error"]
    assert not list(tmp_path.iterdir())


def test_out_of_time_exits_1():
    found = report("generate", PIPES, "--size", "4000x4000", "--timeout", 0.01, status=1)
    assert found["status"] == "out of time"


def test_ctrl_c_exits_130_and_writes_nothing(tmp_path):
    words = [
        "generate",
        PIPES,
        "--size",
        "2000x2000",
        "--engine",
        "python",
        "-o",
        tmp_path / "a.json",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "tilewright", *words],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline().startswith(b"Solving")
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert not list(tmp_path.iterdir())


def test_verify_finds_a_changed_cell(tmp_path):
    saved = json.loads((FIXTURES / "level-v1.json").read_text())
    saved["cells"][4 * 10 + 4] = 1
    (tmp_path / "level.json").write_text(json.dumps(saved))
    assert "cell 4,4,0" in report("verify", tmp_path / "level.json", status=1)["error"]


def test_count_writes_one_level_for_each_seed(tmp_path):
    report("generate", PIPES, "--seed", 4, "--count", 2, "-o", tmp_path / "a.patch.json")
    report("generate", PIPES, "--seed", 5, "-o", tmp_path / "b{seed}.patch.json")
    texts = [(tmp_path / f"{name}.patch.json").read_text() for name in ("a-4", "a-5", "b5")]
    assert texts[0] != texts[1] == texts[2]


def test_a_rule_file_needs_no_blender(tmp_path):
    script = (
        "import sys; from tilewright import api; "
        "sys.exit(api.main(sys.argv[1:]) or 'bpy' in sys.modules)"
    )
    words = ["generate", PIPES, "-o", tmp_path / "a.json"]
    assert subprocess.run([sys.executable, "-c", script, *words]).returncode == 0


def test_a_rule_file_does_not_wait_for_kits_repairs_or_workers():
    command = [sys.executable, "-v", "-m", "tilewright", "generate", PIPES]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "solver.search.poms'" in loaded
    for module in ("kit.rules", "repair.level_repair", "concurrent.futures", "tomllib"):
        assert f"{module}'" not in loaded


def test_a_rule_file_exports_with_its_sprites(data, tmp_path):
    path = tmp_path / "maze.glb"
    report("generate", data / "poms/pillMortal_poms.json", "--size", "24x24", "-o", path)
    assert len(Gltf(path).tiles) == 24 * 24
    assert len(Gltf(path).json["images"]) == 1
    assert validator_errors(path) == []
