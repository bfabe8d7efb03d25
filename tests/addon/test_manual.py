"""Runs the commands and the scripts of the manual, and follows its links."""

import contextlib
import importlib.util
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from drawings import DUNGEON, painted
from packs import write_pack
from PIL import Image
from program import FIXTURES, ROOT
from scenes import add_kit

from tilewright import api

DOCS = sorted(ROOT.glob("docs/**/*.md"))
PAGES = {"README": ROOT / "README.md"} | {p.stem.replace("README", "contents"): p for p in DOCS}
# .ci/run runs the checks, test_packages.py installs, and test_batch.py starts a cluster.
ELSEWHERE = (
    ".ci/run",
    "lint-imports",
    "TILEWRIGHT_BLENDER=",
    "cd scripts/walk",  # a server. test_collision.py opens that page
    "scripts/start",
    "scripts/test",
    "pip install",
    "dask ",
    "tilewright batch job.toml --sch",
)
SHORTER = {
    r"map\.tmx 60": "map.tmx 2",
    "0 1000": "0 5",
    "64x64 --plan": "12x12 --plan",
    "irregular --size 17x17": "irregular --size 7x7",  # the page of topologies has larger ones
    "26x26x4": "8x8x4",
    "--seeds 10": "--seeds 1",
    r"(render\.py .*)": r"\1 --width 64 --samples 1",
    r"--full --patience \d+": "--patience 0.1",
    r"(scripts\.benchmark (?!--part).*)": r"\1 --part connectors",
}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page].read_text("utf-8"))


def status_of(line):
    """The exit status that the page gives a command: 0, unless its comment says "status N"."""
    said = re.search(r" # .*\bstatus (\d+)", line)
    return int(said[1]) if said else 0


@pytest.fixture(scope="module")
def own_files(tmp_path_factory):
    """What the manual takes a user to have."""
    import bpy

    folder = tmp_path_factory.mktemp("user")
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=6, y_subdivisions=6, size=24)
    bpy.ops.export_scene.gltf(filepath=str(folder / "hills.glb"))
    (folder / "path/to/kit").mkdir(parents=True)
    write_pack(folder / "path/to/pack")
    for name, own in (("Dungeon", ["stairs"]), ("Harbour", ["lighthouse", "crane"])):
        for item, tile in zip(list(add_kit(name=name).objects)[::-1], own, strict=False):
            item.name = tile
    for item in bpy.data.collections["Dungeon"].objects:
        bpy.ops.object.select_all(action="DESELECT")
        item.select_set(True)
        bpy.ops.export_scene.gltf(
            filepath=str(folder / f"path/to/kit/{item.name}.glb"), use_selection=True
        )
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "kits.blend"), copy=True)
    shutil.copytree(ROOT / "tilesets", folder / "tilesets")
    garden = np.array(Image.open(ROOT / "tilesets/garden.png").convert("RGB"))
    for name, pixels in (("drawing", garden), ("meadow", garden), ("blossom", garden[::-1])):
        Image.fromarray(pixels).save(folder / f"{name}.png")
    Image.fromarray(garden[::3, ::3]).save(folder / "floating.png")
    shutil.copy(ROOT / "tilesets/grove.lvl", folder / "cave.lvl")
    shutil.copy(FIXTURES / "pipes.json", folder / "rules.json")
    (folder / "graph.json").write_text(blocks("topologies", "json")[0])
    (folder / "plan.txt").write_text(blocks("plans", "text")[0])
    painted(DUNGEON, 20).save(folder / "dungeon.png")
    (folder / "job.toml").write_text(blocks("batch", "toml")[0].replace("1-20", "1-2"))
    api.save(api.generate("town", api.Settings(size=(16, 16, 6))), folder / "old.json")
    return folder


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_the_commands_of_a_page(own_files, blender, tmp_path, page):
    lines = [line.removeprefix(".venv/bin/") for b in blocks(page, "sh") for line in b.splitlines()]
    with contextlib.chdir(shutil.copytree(own_files, tmp_path / "own")):
        for line in (line for line in lines if not line.startswith(ELSEWHERE)):
            for pattern, short in SHORTER.items():
                line = re.sub(pattern, short, line)
            program, *words = shlex.split(line, comments=True)
            if program == "tilewright":
                assert api.main(words) == status_of(line), line
            elif "fuzz" not in line or importlib.util.find_spec("atheris"):
                assert program == "python"
                words = [ROOT / word if word.endswith(".py") else word for word in words]
                subprocess.run(
                    [sys.executable, *words], cwd=ROOT if "-m" in words else None, check=True
                )


def test_the_scripts_and_the_files_of_the_manual(addon, own_files, tmp_path):
    add_kit(name="Kit").objects[-1].name = "tree"
    addon.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    with contextlib.chdir(shutil.copytree(own_files, tmp_path, dirs_exist_ok=True)):
        for script in blocks("python", "python"):
            exec(script, {"bpy": addon})
        (tmp_path / "moves.json").write_text(blocks("playability", "json")[0])
        assert api.main(["generate", "cliffs", "--reach", "moves.json", "--open", "="]) == 0
        assert api.main(["batch", "job.toml", "--jobs", "1"]) == 0
    assert {"town.glb", "level.glb", "meadow.png"} <= {path.name for path in tmp_path.rglob("*")}


def test_no_page_is_hidden_by_another_of_its_name():
    assert set(DOCS) < set(PAGES.values())


@pytest.mark.parametrize("page", PAGES)
def test_each_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        path = PAGES[page].parent / (target or PAGES[page].name)
        assert path.is_file()
        if anchor:
            heads = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", head.lower()).replace(" ", "-") for head in heads
            ]
