"""Hostile files, hostile names, and a machine that fails."""

import base64
import contextlib
import ctypes
import json
import os
import signal
import struct
import subprocess
import sys
import time
import zlib
from pathlib import Path

import pytest
from glb import Gltf, validator_errors
from program import FIXTURES, report, run
from random_jobs import run_jobs
from scenes import add_kit

from tilewright import api

linux = pytest.mark.skipif(sys.platform != "linux", reason="It needs Linux's limits on a process.")
PIPES = FIXTURES / "pipes.json"
NAMES = ('say "hi"', "../../up", "C:\\a'b", "<道&🏠>", "شارع", "=1+1")


def bomb():
    """2 GB of zeros in 2 MB."""
    packer = zlib.compressobj(9)
    head, more = (packer.compress(bytes(1 << 24)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in "ab")
    return base64.b64encode(head + more * 127).decode()


def changed(name, **values):
    return json.dumps(json.loads((FIXTURES / name).read_text()) | values)


def tiled(side, data):
    return (
        f'<map tilewidth="1" tileheight="1"><layer width="{side}" height="{side}">'
        f'<data encoding="base64" compression="zlib">{data}</data></layer></map>'
    )


def vox(side):
    body = b"SIZE" + struct.pack("<5i", 12, 0, *[side] * 3) + b"XYZI" + struct.pack("<3i", 4, 0, 0)
    return b"VOX " + struct.pack("<i4sii", 150, b"MAIN", 0, len(body)) + body


GRAPH = "graph-v1.json"
HOSTILE = {
    "bomb.tmx": ("generate", lambda: tiled(4, bomb())),
    "wide.tmx": ("generate", lambda: tiled(10**6, "")),
    "entities.tmx": ("generate", lambda: '<!DOCTYPE a [<!ENTITY a "b">]><map>&a;</map>'),
    "deep.xml": ("generate", lambda: "<a>" * 10**6 + "</a>" * 10**6),
    "bomb.json": (
        "generate",
        lambda: changed("rules-v1.json", texels=bomb(), texel_size=[9999] * 3),
    ),
    "wide.png": (
        "generate",
        lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"\0\1\0\0" * 6 + b"IEND" * 2,
    ),
    "wide.vox": ("generate", lambda: vox(10**6)),
    "wide.txt": ("generate", lambda: "x, y, and z extents\n9999 9999 9999\n1"),
    "ragged.lvl": ("generate", lambda: "X" * 60_000 + "\nX" * 60_000),
    "cells.json": ("generate", lambda: changed(GRAPH, cells=10**12)),
    "hub.json": (
        "generate",
        lambda: changed(GRAPH, cells=60_000, edges=[[0, n] for n in range(1, 60_000)]),
    ),
    "level.json": ("verify", lambda: changed("level-v1.json", size=[60_000] * 3)),
    "puzzle.json": ("verify", lambda: '[{"size": 1000000, "paths": []}]'),
    "seeds.toml": ("batch", lambda: 'source = "town"\noutput = "a.json"\nseeds = "1-99999999999"'),
    "deep.toml": ("batch", lambda: "a = " + "[" * 10**6),
    "frames.json": ("filmstrip", lambda: json.dumps([[[chr(300 + n) for n in range(999)]]] * 2)),
}


@linux
@pytest.mark.parametrize("name", HOSTILE)
def test_a_file_over_a_limit_is_refused_in_1_gb_and_20_s_of_processor_time(tmp_path, name):
    verb, make = HOSTILE[name]
    (tmp_path / name).write_bytes(data if isinstance(data := make(), bytes) else data.encode())
    said = report(verb, name, status=2, cwd=tmp_path, caps={"AS": 1 << 30, "CPU": 20})["error"]
    assert name in said or "The graph" in said
    assert os.listdir(tmp_path) == [name]


def test_names_stay_text_in_every_format_and_lead_nowhere(blender, tmp_path):
    kit, out = add_kit(), tmp_path / "a" / "b"
    for item, name in zip(kit.objects, NAMES, strict=False):
        item.name = name
    level = api.generate(kit, api.Settings(size=(24, 24)))
    used = set(level.tile_counts())
    assert len(used & set(NAMES)) >= 5
    for suffix in ("glb", "gltf", "blend", "json", "patch.json", "png", "tmx", "tmj", "vox", "lvl"):
        api.save(level, out / f"ré 道.{suffix}")
    assert all(path.parent == out for path in tmp_path.rglob("*.*"))
    assert validator_errors(out / "ré 道.glb") == []
    assert {node["name"] for node in Gltf(out / "ré 道.gltf").tiles} == used
    assert set(api.load(out / "ré 道.json").tile_counts()) == used
    assert all(json.dumps(name)[1:-1] in (out / "ré 道.lvl").read_text() for name in used)
    for suffix in ("tmx", "tmj", "vox", "lvl"):
        assert (
            api.learn(out / f"ré 道.{suffix}", api.LearnSettings(window=(2, 2))).found["tiles"] > 1
        )
    blender.ops.wm.open_mainfile(filepath=str(out / "ré 道.blend"))
    assert {item["tile"] for item in blender.data.objects if "tile" in item} == used


@pytest.mark.parametrize("name", ["..", "../../up"])
def test_a_jobs_name_stays_in_the_output_folder(tmp_path, name):
    job = f'name = "{name}"\nsource = "crypt"\noutput = "out/{{name}}/a.lvl"'
    (tmp_path / "job.toml").write_text(job)
    report("batch", tmp_path / "job.toml", "--jobs", 1)
    assert len(list(tmp_path.glob("out/*/a.lvl"))) == 1


@linux
@pytest.mark.parametrize("suffix", [".json", ".glb", ".blend", ".tmx"])
def test_a_full_disk_leaves_the_old_file(tmp_path, suffix):
    (path := tmp_path / f"a{suffix}").write_text("old")
    said = report("generate", "garden", "-o", path, status=2, caps={"FSIZE": 2000})["error"]
    assert "space" in said
    assert path.read_text() == "old"
    assert {own.name for own in tmp_path.iterdir()} <= {path.name, "a.tiles.png"}


@linux
def test_a_read_only_folder_is_refused_before_the_work(tmp_path):
    def obey_modes():
        ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)  # root gives up CAP_DAC_OVERRIDE

    (tmp_path / "a.json").write_text("old")
    tmp_path.chmod(0o555)
    done = run("generate", PIPES, "-o", tmp_path / "a.json", before=obey_modes)
    tmp_path.chmod(0o755)
    assert done.returncode == 2
    assert "no writable folder" in done.stderr
    assert (tmp_path / "a.json").read_text() == "old"


@linux
def test_killed_solvers_end_in_a_message(tmp_path):
    (tmp_path / "a.json").write_text("old")
    words = ["generate", PIPES, "--size", "4000x4000", "--jobs", "2", "-o", tmp_path / "a.json"]
    command = [sys.executable, "-m", "tilewright", *words]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None:
            with contextlib.suppress(OSError):
                for listed in Path(f"/proc/{process.pid}/task").glob("*/children"):
                    for child in listed.read_text().split():
                        os.kill(int(child), signal.SIGKILL)
            time.sleep(0.05)
        said = process.stderr.read()
    assert process.returncode == 1
    assert "process was stopped" in said
    assert "Traceback" not in said
    assert (tmp_path / "a.json").read_text() == "old"


def test_random_jobs_end_in_a_level_or_a_true_explanation(blender):
    outcomes = run_jobs(range(70))
    assert not outcomes["kit", "failed"] + outcomes["rules", "failed"]
    assert min(outcomes[a, b] for a in ("kit", "rules") for b in ("level", "impossible")) > 3
