import gc
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["TILEWRIGHT_CACHE"] = ""
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the other cores run other tests
gc.set_threshold(50_000)  # at the usual 700, collecting takes a twentieth of the time

# Files with few tests that take long. They start first, so that no worker is left alone at the end.
SLOW_FILES = ("test_packages", "test_manual", "test_sanitizers", "test_flag_pairs", "test_engines")


@pytest.fixture(scope="session")
def data():
    """Other people's kits and rule files, which are no part of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("TILEWRIGHT_DATA", default)).absolute()
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("TILEWRIGHT_REQUIRE_DATA") == "1" else pytest.skip
        stop(f"{folder} is absent. Set TILEWRIGHT_DATA to the reference data.")
    return folder


@pytest.fixture(scope="session")
def zips(tmp_path_factory):
    """The folder of the add-on's zips. They are built here unless TILEWRIGHT_ZIPS names one."""
    if built := os.environ.get("TILEWRIGHT_ZIPS"):
        return Path(built).absolute()
    script = Path(__file__).parents[1] / "scripts/build_extension.py"
    folder = tmp_path_factory.mktemp("zips")
    subprocess.run([sys.executable, script, "--output", folder], check=True)
    return folder


@pytest.fixture
def blender():
    """An empty Blender file."""
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    return bpy


@pytest.fixture
def addon(blender):
    """An empty Blender file with the add-on registered."""
    import tilewright

    tilewright.register()
    yield blender
    tilewright.unregister()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Orders the files for xdist: the slow ones, and then those with the most tests."""
    counts = Counter(item.path for item in items)
    items.sort(key=lambda item: (item.path.stem not in SLOW_FILES, -counts[item.path], item.path))


def pytest_sessionfinish(session, exitstatus):
    session.config.status = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    # Blender's own shutdown can hang or crash after its glTF add-on has run.
    if "bpy" in sys.modules:
        sys.stdout.flush()
        os._exit(getattr(config, "status", 1))
