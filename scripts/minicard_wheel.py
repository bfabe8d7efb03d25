"""Builds python-sat with MiniCard as its only solver, as one wheel for Python 3.11 and later.

The ordinary wheel also holds Lingeling, whose licence forbids commercial use.
"""

import base64
import hashlib
import re
import zipfile
from pathlib import Path

from minicard_source import VERSION
from platforms import Platform, zig

GLUE = Path(__file__).resolve().with_name("minicard")
# Those of pysat's modules that its Minicard class needs.
MODULES = ("__init__", "_fileio", "_utils", "engines", "formula", "solvers")
COMPILER_FLAGS = (
    *("-std=c++17", "-O3", "-DNDEBUG", "-fPIC", "-fno-strict-aliasing"),
    *("-w", "-Wno-reserved-user-defined-literal"),
    # No C++ runtime library: module.cc says why.
    *("-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics"),
    "-D_LIBCPP_VERBOSE_ABORT(...)=__builtin_abort()",
    # Our `new` and `delete` must not take the place of Blender's.
    *("-fvisibility=hidden", "-fvisibility-global-new-delete=force-hidden"),
    "-D_LIBCPP_DISABLE_VISIBILITY_ANNOTATIONS",
    "-ffp-contract=off",  # so that Arm rounds as Intel does, and searches in the same order
    "-ftrivial-auto-var-init=zero",  # on Windows the binding fills only half of a budget
)
METADATA = f"""Metadata-Version: 2.1
Name: python-sat
Version: {VERSION}
Summary: python-sat with MiniCard as its only solver, built for Tilewright
License: MIT
"""


def compile_module(platform: Platform, source: Path, work: Path) -> Path:
    target, includes = ("-target", platform.target), (f"-I{GLUE}", f"-I{source / 'solvers'}")
    unit = ("-c", GLUE / "module.cc", "-o", "module.o")
    zig("c++", *target, *COMPILER_FLAGS, *includes, *unit, folder=work)
    name, python = "pysolvers.abi3.so", ()
    if platform.suffix == "dll":
        imports = re.findall(r"(?m)^IMPORT .*?(\w+)[(;]", (GLUE / "Python.h").read_text())
        (work / "python3.def").write_text("\n".join(["LIBRARY python3.dll", "EXPORTS", *imports]))
        zig("dlltool", "-m", "i386:x86-64", "-d", "python3.def", "-l", "python3.lib", folder=work)
        name, python = "pysolvers.pyd", ("python3.lib",)
    elif platform.suffix == "dylib":
        python = ("-undefined", "dynamic_lookup")
    zig("cc", *target, "-O3", "-s", "-shared", "module.o", *python, "-o", name, folder=work)
    return work / name


def build_wheel(platform: Platform, source: Path, work: Path) -> Path:
    """`source` is what `fetch_source` returns."""
    module, tag = compile_module(platform, source, work), f"cp311-abi3-{platform.wheel_tags[0]}"
    # Blender replaces an installed wheel only if this folder's name differs.
    info = f"python_sat-{VERSION}.minicard.dist-info"
    # Of two add-ons' wheels of one version, Blender takes the later name: the ordinary one.
    build = "0minicard"
    wheel = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nBuild: {build}\nTag: {tag}\n"
    files = {
        module.name: module.read_bytes(),
        **{f"pysat/{name}.py": (source / f"pysat/{name}.py").read_bytes() for name in MODULES},
        f"{info}/licenses/python-sat.txt": (source / "LICENSE.txt").read_bytes(),
        f"{info}/licenses/minicard.txt": (source / "solvers/minicard/LICENSE").read_bytes(),
        f"{info}/METADATA": METADATA.encode(),
        f"{info}/WHEEL": wheel.encode(),
    }
    record = [f"{name},sha256={digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    path = work / f"python_sat-{VERSION}-{build}-{tag}.whl"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
