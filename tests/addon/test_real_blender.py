"""The zip in a real Blender. TILEWRIGHT_BLENDER names it, or scripts/debian-blender."""

import json
import os
import shutil
import subprocess

import pytest
from drawings import DUNGEON, painted
from glb import Gltf
from packs import write_pack
from program import FIXTURES, ROOT

from tilewright import api

BLENDER = os.environ.get("TILEWRIGHT_BLENDER")
pytestmark = pytest.mark.skipif(
    not BLENDER, reason="Set TILEWRIGHT_BLENDER to a blender executable."
)


@pytest.fixture(scope="module")
def launch(zips, tmp_path_factory):
    """Starts Blender with a clean profile, into which the Linux zip has been installed."""
    folder = tmp_path_factory.mktemp("profile")

    def run(*words, status=0):
        environment = {**os.environ, "BLENDER_USER_RESOURCES": str(folder)}
        done = subprocess.run([BLENDER, *words], env=environment, capture_output=True, timeout=600)
        assert done.returncode == status, done.stderr
        assert b"Traceback" not in done.stderr, done.stderr
        return done.stdout

    (archive,) = zips.glob("*-linux-x64.zip")
    run("--command", "extension", "validate", archive)
    run("--command", "extension", "install-file", "-r", "user_default", "-e", archive)
    run.profile = folder
    return run


def drive(launch, name, folder, *words):
    """Plays a `drive_` script in a window."""
    script = ROOT / f"tests/addon/drive_{name}.py"
    said = launch("--enable-event-simulate", *words, "--python", script, "--", folder)
    if (outcome := (folder / "outcome.txt").read_text()) != "passed":
        pytest.fail(outcome)
    assert b"Traceback" not in said


def test_the_command(launch, tmp_path):
    outputs = ("-o", tmp_path / "town.glb", "-o", tmp_path / "town.json")
    words = ("generate", "town", "--size", "12x12x5", "--engine", "native", *outputs, "--json")
    assert json.loads(launch("--command", "tilewright", *words))["status"] == "done"
    assert len(Gltf(tmp_path / "town.glb").tiles) > 144
    launch("--command", "tilewright", "verify", tmp_path / "town.json")
    launch("--command", "tilewright", "generate", "town", "--size", "eight", status=2)


def test_a_background_script(launch, tmp_path):
    (tmp_path / "make.py").write_text(
        "from bl_ext.user_default.tilewright import api\n"
        "level = api.generate('town', api.Settings(size=(8, 8, 4)))\n"
        "api.verify(level)\n"
        f"api.save(level, {str(tmp_path / 'town.glb')!r})\n"
    )
    launch("--background", "--python-exit-code", "1", "--python", tmp_path / "make.py")
    assert len(Gltf(tmp_path / "town.glb").tiles) > 64


def test_generating_cancelling_undoing_and_exporting_in_a_window(launch, tmp_path):
    drive(launch, "window", tmp_path)
    assert len(Gltf(tmp_path / "level.glb").tiles) > 256


def test_the_first_view_and_every_panel_fit_a_laptop(launch, tmp_path):
    drive(launch, "sidebar", tmp_path, "--window-geometry", "0", "232", "1366", "768")


def test_a_batch_from_a_collection_in_a_blend(launch, tmp_path):
    shutil.copy(FIXTURES / "scene-v1.blend", tmp_path / "kit.blend")
    job = 'source = "kit.blend"\ncollection = "Roads"\nsize = "12x12"\n'
    job += 'seeds = "1-4"\noutput = "{seed}.glb"\n'
    (tmp_path / "job.toml").write_text(job)
    launch("--background", "--command", "tilewright", "batch", tmp_path / "job.toml", "--jobs", "2")
    assert [len(Gltf(tmp_path / f"{seed}.glb").tiles) for seed in range(1, 5)] == [144] * 4


def test_an_image_without_pillow(launch, tmp_path):
    launch("--command", "tilewright", "generate", "garden", "-o", tmp_path / "garden.png")
    api.save(api.generate("garden"), tmp_path / "expected.png")
    assert (tmp_path / "garden.png").read_bytes() == (tmp_path / "expected.png").read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "examples",
        "downloads",
        "building",
        "painting",
        "hand_work",
        "play",
        "filmstrip",
        "surfaces",
        "world",
    ],
)
def test_with_mouse_events_in_a_window(launch, tmp_path, name):
    drive(launch, name, tmp_path)


def test_a_pack_is_imported_and_a_role_corrected_in_two_clicks_each(launch, tmp_path):
    write_pack(tmp_path / "pack")
    drive(launch, "packs", tmp_path)


def test_a_plan_is_shown_and_rooms_and_houses_are_painted(launch, tmp_path):
    painted(DUNGEON, 20).save(tmp_path / "drawn.png")
    drive(launch, "plans", tmp_path)


def test_upgrading_and_removing_leave_nothing(launch, zips):
    """This test comes last."""
    folder = launch.profile
    launch("--command", "tilewright", "generate", "town", "--size", "4x4")
    (stale := folder / "extensions/user_default/tilewright/stale.py").write_text("")
    said = launch("--background", "--python-expr", "import sys; print(sys.version_info[:2])")
    archive = next(zips.glob(f"*-no-c-library{'-py313' * (b'(3, 13)' in said)}.zip"))
    launch("--command", "extension", "install-file", "-r", "user_default", "-e", archive)
    assert not stale.exists()
    said = launch("--command", "tilewright", "generate", "town", "--size", "4x4", "--json")
    assert "C engine is not installed" in str(json.loads(said)["notes"])
    launch("--command", "extension", "remove", "tilewright")
    launch("--background")
    left = [path.name for path in (folder / "extensions").rglob("*")]
    assert not [name for name in left if "tilewright" in name or "pysat" in name]
