"""The engine's property tests again, on a C library with AddressSanitizer and UBSan."""

import os
import shutil
import subprocess
import sys

import pytest
from program import ROOT


def test_the_c_engine_under_sanitizers(tmp_path):
    if sys.platform != "linux" or not shutil.which("gcc"):
        pytest.skip("It needs gcc on Linux.")
    flags = [
        "-O0",
        "-g",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "-shared",
        "-fPIC",
    ]
    subprocess.run(
        ["gcc", *flags, ROOT / "solver/search/engine.c", "-o", tmp_path / "libengine.so"],
        check=True,
    )
    (tmp_path / "sanitized.py").write_text(
        "import pathlib\n"
        "from tilewright.solver.search import engine_native, search\n"
        "search.load_library = lambda: engine_native.load_library(pathlib.Path(__file__).parent)\n"
        "assert search.load_library()\n"
    )
    runtime = subprocess.run(
        ["gcc", "-print-file-name=libasan.so"], capture_output=True, text=True
    ).stdout.strip()
    options = "detect_leaks=0:malloc_context_size=0"  # Python's own allocations need no history
    changes = {"LD_PRELOAD": runtime, "ASAN_OPTIONS": options, "PYTHONPATH": str(tmp_path)}
    chosen = "verdict or same_steps or vector or one_taccl"
    files = [ROOT / "tests/solver" / name for name in ("test_search.py", "test_learning.py")]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-s", "-p", "sanitized", "-k", chosen, *files],
        env={**os.environ, **changes},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    assert "5 passed" in done.stdout
