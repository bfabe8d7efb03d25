"""Runs a part of the benchmark in the window of a real Blender, with the zip installed."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from .timing import Bench, timed

HERE = Path(__file__).parent


def in_window(bench: Bench, script: str) -> dict[str, Any] | None:
    """What a function of `window_strokes.py` measured, or None if there is no Blender."""
    if not (blender := os.environ.get("TILEWRIGHT_BLENDER")):
        print(f"\nSkipped {script}: set TILEWRIGHT_BLENDER to a blender executable.")
        return None

    def run(*words: object) -> None:
        done = timed(words, HERE, BLENDER_USER_RESOURCES=str(profile))
        assert not done.status, done.output

    if not (profile := bench.work / "profile").exists():
        profile.mkdir()
        build = HERE.parent / "build_extension.py"
        run(sys.executable, build, "--platform", "linux-x64", "--output", bench.work)
        (archive,) = bench.work.glob("*-linux-x64.zip")
        run(blender, "--command", "extension", "install-file", "-r", "user_default", "-e", archive)
    words = (HERE / "window_strokes.py", "--", script, output := bench.work / f"{script}.json")
    run(blender, "--enable-event-simulate", "--python", *words)
    found = json.loads(output.read_text())
    assert isinstance(found, dict), found
    return found
