"""What pip installs, and what the zips hold. test_wine.py runs the Windows zips."""

import io
import json
import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import zipfile

import lief
import pytest
from program import ROOT
from zips import install

from tilewright.solver.search.engine_native import _SIGNATURES

PLATFORMS = {
    "linux-x64": ("X86_64", r"libc\.so\.6", "manylinux.*x86_64"),
    "windows-x64": ("X86_64", r"(?i)kernel32\.dll|api-ms-win-crt-.*", "win_amd64"),
    "macos-arm64": ("ARM64", r"/usr/lib/libSystem\.B\.dylib", "macosx.*arm64"),
    "macos-x64": ("X86_64", r"/usr/lib/libSystem\.B\.dylib", "macosx.*x86_64"),
}

WITHOUT_LIBRARY = {
    "no-c-library": ("cp311-cp311", "4.2.0", "5.1.0"),
    "no-c-library-py313": ("cp313-cp313", "4.3.2", None),
}
linux = pytest.mark.skipif(
    sysconfig.get_platform() != "linux-x86_64", reason="It runs what the Linux zip holds."
)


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
    words = ("install", "--no-deps", "--no-cache-dir", "--no-compile", source)
    python("-m", "pip", *words, "--target", tmp_path / "site", env=os.environ | compiler)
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


@pytest.mark.parametrize("platform", [*PLATFORMS, *WITHOUT_LIBRARY])
def test_a_zip_has_what_its_platform_needs(zips, tmp_path, platform):
    with zipfile.ZipFile(next(zips.glob(f"*-{platform}.zip"))) as archive:
        names, manifest = (
            archive.namelist(),
            tomllib.loads(archive.read("blender_manifest.toml").decode()),
        )
        libraries = [archive.extract(name, tmp_path) for name in names if "libengine" in name]
    assert sorted(manifest["wheels"]) == sorted(f"./{n}" for n in names if n.endswith(".whl"))
    tag, *versions = WITHOUT_LIBRARY.get(platform, ("cp311-abi3", "4.2.0", None))
    assert [manifest.get(f"blender_version_{end}") for end in ("min", "max")] == versions
    assert manifest["platforms"] == ([platform] if platform in PLATFORMS else list(PLATFORMS))
    for own in manifest["platforms"]:
        # Given two, Blender 4.2.0 takes the later name, whichever Python it is for.
        (wheel,) = (name for name in names if re.search(f"python_sat.*{PLATFORMS[own][2]}", name))
        assert tag in wheel
    assert manifest["copyright"]
    assert all(re.fullmatch(r"\d{4}(-\d{4})? \S.*", line) for line in manifest["copyright"])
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


def solvers_in(path):
    """The solvers that the binaries of a zip offer, and whether any binary names Lingeling."""
    with zipfile.ZipFile(path) as archive:
        files = [(name, archive.read(name)) for name in archive.namelist()]
    for wheel in [zipfile.ZipFile(io.BytesIO(data)) for name, data in files if ".whl" in name]:
        files += [(name, wheel.read(name)) for name in wheel.namelist()]
    code = b"".join(data for name, data in files if re.search(r"\.(so|pyd|dll|dylib)$", name))
    return set(re.findall(rb"([a-z0-9]+)_add_cl\0", code)), b"lingeling" in code.lower()


@pytest.mark.parametrize("platform", PLATFORMS)
def test_a_systems_zip_holds_minicard_and_no_lingeling(zips, tmp_path, platform):
    path = next(zips.glob(f"*-{platform}.zip"))
    assert solvers_in(path) == ({b"minicard"}, False)
    _, site = install(path, tmp_path, "")
    assert "Mark Liffiton" in next(site.glob("*.dist-info/licenses/minicard.txt")).read_text()
    binary = lief.parse(next(site.glob("pysolvers.*")))
    machine, allowed, _ = PLATFORMS[platform]
    assert binary.abstract.header.architecture.name == machine
    exported = {f.name.lstrip("_") for f in binary.exported_functions}
    assert exported - {"mh_dylib_header", "dso_handle"} == {"PyInit_pysolvers"}
    needed = {getattr(item, "name", item) for item in binary.libraries}
    needed -= {"python3.dll", "libm.so.6", "pysolvers.abi3.so"}
    assert all(re.fullmatch(allowed, name) for name in needed)
    assert platform != "macos-arm64" or binary.has_code_signature
    if platform != "windows-x64":  # whose linker allows no unknown symbol
        assert not [s.name for s in binary.imported_symbols if re.match("_+Z|_+Unwind", s.name)]


def test_the_extension_platforms_zip_holds_the_ordinary_wheel(zips):
    solvers, names_lingeling = solvers_in(next(zips.glob("*-no-c-library.zip")))
    assert solvers >= {b"minicard", b"lingeling"} and names_lingeling


@pytest.fixture(scope="module")
def with_linux_wheel(zips, tmp_path_factory):
    """Options for a process that finds python-sat in the Linux zip."""
    _, site = install(next(zips.glob("*-linux-x64.zip")), tmp_path_factory.mktemp("linux"), "")
    options = {"env": os.environ | {"PYTHONPATH": str(site)}, "cwd": site.parent}
    assert str(site) in python("-c", "import pysolvers; print(pysolvers.__file__)", **options)
    return options


@linux
def test_the_zips_minicard_gives_the_level_of_the_ordinary_one(with_linux_wheel, tmp_path):
    words = ("-m", "tilewright", "generate", "crypt", "--solver", "sat", "--key", "K=D", "-o")
    python(*words, ordinary := tmp_path / "ordinary.json")
    python(*words, own := tmp_path / "own.json", **with_linux_wheel)
    assert json.loads(own.read_bytes())["cells"] == json.loads(ordinary.read_bytes())["cells"]


@linux
def test_the_zips_minicard_raises_when_memory_runs_out(with_linux_wheel):
    script = """
import resource
from pysat.solvers import Minicard
resource.setrlimit(resource.RLIMIT_AS, (2**27, 2**27))
try:
    with Minicard() as solver:
        solver.add_clause([10**9])
except MemoryError:
    print(Minicard([[1, 2], [-1]]).solve())
"""
    assert python("-c", script, **with_linux_wheel) == "True\n"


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
