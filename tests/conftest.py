import os
import sys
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


@pytest.fixture(scope="session")
def data():
    """Other people's kits and rule files, which are no part of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("TILEWRIGHT_DATA", default)).absolute()
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("TILEWRIGHT_REQUIRE_DATA") == "1" else pytest.skip
        stop(f"{folder} is absent. Set TILEWRIGHT_DATA to the reference data.")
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


def pytest_sessionfinish(session, exitstatus):
    session.config.status = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    # Blender's own shutdown can hang or crash after its glTF add-on has run.
    if "bpy" in sys.modules:
        sys.stdout.flush()
        os._exit(getattr(config, "status", 1))
