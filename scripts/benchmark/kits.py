"""From a kit on disk to a glTF, beside the least that Blender needs to read that kit."""

import sys
from statistics import median

from .timing import Bench, table, tilewright, timed

IMPORT_KIT = """
import os, pathlib, sys, bpy
for path in pathlib.Path(sys.argv[1]).glob("*.glb"):
    bpy.ops.import_scene.gltf(filepath=str(path))
os._exit(0)
"""


def measure(bench: Bench) -> None:
    kit = bench.data / "kits" / "kenney-city"
    ours, least = [], []
    for seed in bench.seeds[:7]:
        words = ("generate", kit, "--size", "64x64x1", "--seed", seed, "-o", "city.glb")
        run = tilewright(bench, *words)
        assert not run.status, run.output
        ours.append(run.seconds)
        least.append(timed([sys.executable, "-c", IMPORT_KIT, kit], bench.work).seconds)
    row = (median(ours), median(least), f"{median(ours) / median(least):.2f}x")
    table("Kenney's city kit", ("To a 64x64 .glb, s", "Start bpy and import, s", "Ratio"), [row])
