"""What pip installs, and what the zips hold. Their binaries are read, and not run."""

import json
import os
import re
import subprocess
import sys
import tomllib
import zipfile

import lief
import pytest
from program import ROOT

from tilewright.solver.search.engine_native import _SIGNATURES

PLATFORMS = {
    "linux-x64": ("X86_64", r"libc\.so\.6", "manylinux.*x86_64"),
    "windows-x64": ("X86_64", r"(?i)kernel32\.dll|api-ms-win-crt-.*", "win_amd64"),
    "macos-arm64": ("ARM64", r"/usr/lib/libSystem\.B\.dylib", "macosx.*arm64"),
    "macos-x64": ("X86_64", r"/usr/lib/libSystem\.B\.dylib", "macosx.*x86_64"),
}


def python(*words, **options):
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    python("-m", "build", "--outdir", folder := tmp_path_factory.mktemp("dist"), ROOT)
    return folder


@pytest.mark.parametrize("way", ["wheel", "source", "git", "no compiler"])
def test_pip_installs_the_sets_and_the_engine(built, tmp_path, way):
    if way == "git" and not (ROOT / ".git").exists():
        pytest.skip("This is no clone.")
    source = next(built.glob("*.whl" if way == "wheel" else "*.tar.gz"))
    source = f"git+{ROOT.as_uri()}" if way == "git" else source
    compiler = {"CC": "no-such-compiler"} if way == "no compiler" else {}
    words = ("install", "--no-deps", "--no-cache-dir", "--target", tmp_path / "site", source)
    python("-m", "pip", *words, env=os.environ | compiler)
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    assert str(tmp_path) in python("-c", "import tilewright; print(tilewright.__file__)", **away)
    own = sorted(path.name for path in (tmp_path / "site/tilewright/tilesets").iterdir())
    assert own == sorted(path.name for path in (ROOT / "tilesets").iterdir())
    words = ("generate", "town", "--size", "6x6x4", "--engine", "auto" if compiler else "native")
    said = json.loads(python("-m", "tilewright", *words, "-o", "a.glb", "--json", **away))
    assert (
        any("C engine is not installed" in note for note in said["notes"]) == bool(compiler)
        or os.name == "nt"
    )


@pytest.fixture(scope="module")
def zips(tmp_path_factory):
    python(
        ROOT / "scripts/build_extension.py", "--output", folder := tmp_path_factory.mktemp("zips")
    )
    return folder


@pytest.mark.parametrize("platform", [*PLATFORMS, "no-c-library"])
def test_a_zip_has_what_its_platform_needs(zips, tmp_path, platform):
    with zipfile.ZipFile(next(zips.glob(f"*-{platform}.zip"))) as archive:
        names, manifest = (
            archive.namelist(),
            tomllib.loads(archive.read("blender_manifest.toml").decode()),
        )
        libraries = [archive.extract(name, tmp_path) for name in names if "libengine" in name]
    assert sorted(manifest["wheels"]) == sorted(f"./{n}" for n in names if n.endswith(".whl"))
    for own in manifest["platforms"]:
        for tag in ("cp311", "cp313"):
            assert any(re.search(f"python_sat.*{tag}.*{PLATFORMS[own][2]}", name) for name in names)
    # Windows ignores case, reserves some names, and allows 260 characters in all.
    assert len(set(map(str.lower, names))) == len(names)
    for name in names:
        assert re.fullmatch(r"[\w./-]{1,120}", name, re.ASCII)
        assert not re.search(r"(?i)(^|/)(con|prn|aux|nul|com\d|lpt\d)([./]|$)|\.(/|$)", name)
    assert len(libraries) == (platform in PLATFORMS)
    for binary in map(lief.parse, libraries):
        machine, allowed, _ = PLATFORMS[platform]
        assert binary.abstract.header.architecture.name == machine
        assert {f.name.lstrip("_") for f in binary.exported_functions} >= {
            *_SIGNATURES,
            "engine_interface",
        }
        needed = {getattr(item, "name", item) for item in binary.libraries}
        assert all(re.fullmatch(allowed, name) for name in needed if "libengine" not in name)
        assert platform != "macos-arm64" or binary.has_code_signature


def test_disabling_the_add_on_leaves_nothing(blender):
    import tilewright

    def state():
        handlers = [getattr(blender.app.handlers, n) for n in dir(blender.app.handlers)]
        types = [name for name in dir(blender.types) if "tilewright" in name.lower()]
        owners = [
            hasattr(t, "tilewright") for t in (blender.types.Scene, blender.types.WindowManager)
        ]
        return (
            [list(h) for h in handlers if isinstance(h, list)],
            types,
            owners,
            dir(blender.ops.tilewright),
        )

    before = state()
    for _ in range(2):
        tilewright.register()
        assert state() != before
        blender.ops.tilewright.generate_puzzles()
        tilewright.unregister()
        assert state() == before


def test_a_script_ends_cleanly(tmp_path):
    python(
        "-c", "from tilewright import api; api.save(api.generate('hexes'), 'a.glb')", cwd=tmp_path
    )
    assert (tmp_path / "a.glb").stat().st_size
