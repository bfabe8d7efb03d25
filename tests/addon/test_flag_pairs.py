"""Each flag of `generate`, on each kind of source and topology, acts, is refused or is noted."""

import contextlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from packs import write_pack
from program import FIXTURES
from scenes import add_kit

from tilewright import api
from tilewright.addon.cli.main import make_parser
from tilewright.addon.cli.requests import LevelRequest
from tilewright.addon.sources.opening import open_source
from tilewright.solver.formats.level_file import level_bytes

KINDS = {
    "kit": "kit.glb --size 6x6",
    "hexagons": "hexes --size 2x2x2 --pieces tiles",
    "irregular": "kit.glb --size 5x5 --topology irregular",
    "sphere": "kit.glb --size 5x5 --topology sphere",
    "surface": "kit.glb --surface quads.obj",
    "pack": "pack --size 6x6 --pieces pack",
    "example": "dots.png --size 8x8 --window 2 --tile-size 1",
    "template": "dots.lvl --size 8x8 --template nbr-plus",
    "blend": "kit.glb kit.glb --games A,B --size 6x6",
    "rules": "pipes.json --size 8x8",
    "graph": "graph-v1.json",
}
# A and B stand for the two commonest tiles of the level that is made without the flag.
VALUES = """size 7x7; seed 5; edges wrap; solver wfc; block 2x2; scheduler centre; soften 3
topology sphere; plan none; props 0; surface quads.obj; collection Kit; read example; read kit
negative dots.png; objects kit.glb; subset Some; tile-size 2; offset 1,1; window 3; boundary wrap
boundary hard; symmetry mirror; view side; neighbours seen; anchor last
cell-size 2; origin corner; match material
shape hexagon; shape square; pieces tiles; pieces pack; floating; role {A}=prop; pin 1,0={B}
only 1:2,0:1={B}; ban 1:2,0:1={A}; weight {A}=9; weight-in 0:2,0:1={A}=9; tag {A}=odd
path 1,0:2,0={A}; mask quads.obj={A}; forbid {A}:{A}; allow {A}:+X:{B}; from saved.json; at 1,1
region 0:2,0:1; lock 0:2,0:1; drop pins; reach maze; start 1,0; goal 2,0; visit {A}; key {A}={B}
open {A}; exactly {B}=1; at-least {B}=1; at-most {A}=900; min-path 2; reach-wrap both
apart {B}=1; in-a-row {A}=2:x; mirror x
walker-height 0.2; walker-radius 0.1; step-height 0.01; distribution 2x2; soft; hard; template ring
image dots.png; example-tags dots.lvl; games Q; game-grid games.txt; game-map X=A
plan plan.txt; plan-seed 3; learn-plan
tag-grid dots.lvl; layout dots.lvl; merge 2; shared-meshes; for godot
form instances; gpu-instancing; chunk 2; strict"""
CASES = [f"--{case.strip()}" for line in VALUES.splitlines() for case in line.split(";")]
# These say how a run goes or where it is written, and by design leave the level as it is.
OF_THE_RUN = "help json output count jobs checkpoint film partial engine timeout"
# Where they act only on a search in trouble, or on what a level this small and sound lacks.
# test_topologies.py shows that --block, --scheduler and --soften act on hexagons.
KITS = {"kit", "hexagons", "irregular", "sphere", "surface", "pack"}
LATENT = {
    "--match": KITS - {"pack"},
    "--solver": {"pack", "graph", "hexagons"},
    "--block": {"pack", "graph", "hexagons"},
    "--soften": set(KINDS),
    "--scheduler": set(KINDS),
    "--floating": KITS,
    "--strict": KITS,
}
# The flag only says what was guessed.
GUESSED = {
    "--boundary wrap": {"example"},
    "--boundary hard": {"template"},
    "--image dots.png": {"template"},
    "--example-tags dots.lvl": {"template"},
    "--read kit": KITS,
    "--read example": {"example", "template"},
    "--pieces tiles": KITS - {"pack"},
    "--shape square": KITS - {"hexagons"},
    "--shape hexagon": {"hexagons"},
}
DOTS = ["--------", "-XX--X--", "-XX-----", "------X-", "---X--X-", "--------", "-XY-----", "-" * 8]


@pytest.fixture
def files(blender, tmp_path, monkeypatch):
    from PIL import Image

    monkeypatch.chdir(tmp_path)
    add_kit()
    blender.ops.export_scene.gltf(filepath=str(tmp_path / "kit.glb"))
    blender.ops.wm.read_factory_settings(use_empty=True)
    write_pack(tmp_path / "pack")
    for name in ("pipes.json", "graph-v1.json"):
        shutil.copy(FIXTURES / name, name)
    Path("dots.lvl").write_text("\n".join(DOTS))
    Path("plan.txt").write_text("TT=...\nTT=.22\n======\n..=.22\n..=...\n..=...")
    Path("games.txt").write_text("\n".join(["ABABAB"] * 6))
    Image.frombytes("L", (8, 8), "".join(DOTS).encode()).save("dots.png")
    points = [f"v {x} 0 {-y}" for y in range(5) for x in range(5)]
    corners = [5 * y + x + 1 for y in range(4) for x in range(4)]
    faces = [f"f {n} {n + 1} {n + 6} {n + 5}" for n in corners]
    Path("quads.obj").write_text("\n".join([*points, *faces]))


def test_every_flag_has_a_case():
    (verbs,) = (action for action in make_parser("generate")._actions if action.dest == "verb")
    flags = {
        action.option_strings[-1]
        for action in verbs.choices["generate"]._actions
        if action.option_strings
    }
    known = {case.split()[0] for case in CASES} | {f"--{name}" for name in OF_THE_RUN.split()}
    assert flags - known == set()


@pytest.mark.parametrize("kind", KINDS)
def test_a_flag_has_an_effect_or_is_refused_or_noted(files, kind):
    parser, sources = make_parser("generate"), {}

    def made(words):
        request = LevelRequest.of(parser.parse_args(["generate", *words, "--timeout", "20"]))
        if request.source not in sources:
            sources[request.source] = stack.enter_context(open_source(request.source))
        source = sources[request.source]
        request = request.fit_to(source)
        level = source.generate(request.settings)
        found = {key: level.recipe.get(key) for key in ("cell", "found", "pack")}
        content = b"".join(level_bytes(replace(level, recipe=found)))
        drawn = request.source.objects if kind in ("example", "template") else None
        return (
            level,
            (content, drawn, source.art().upright),
            " ".join(request.write(level, source, [])["notes"]),
        )

    with contextlib.ExitStack() as stack:
        usual = KINDS[kind].split()
        level, before, notes = made(usual)
        assert "no effect" not in notes
        counts = level.tile_counts()
        first, second, *_ = [*sorted(counts, key=counts.get, reverse=True)] * 2
        api.save(level, "saved.json")
        data = json.loads(Path("saved.json").read_text())
        data["marks"] = [api.Mark("weight", [(0, 0, 0)], first, weight=2).data()]
        Path("saved.json").write_text(json.dumps(data))
        ignored = []
        for case in CASES:
            flag, *value = case.split()
            if case in KINDS[kind] or kind in {*LATENT.get(flag, ()), *GUESSED.get(case, ())}:
                continue
            words = [flag + "".join(f"={text.format(A=first, B=second)}" for text in value)]
            with contextlib.suppress(api.TilewrightError):
                _, after, notes = made([*usual, *words])
                if (
                    after == before
                    and flag not in notes
                    and (flag != "--negative" or value[0] not in notes)
                ):
                    ignored.append(case)
    assert not ignored, "; ".join(ignored)
