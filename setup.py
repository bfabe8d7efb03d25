"""What pyproject.toml cannot say: the root is the package, and the C engine is optional."""

import os
import tomllib
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py


class BuildLibrary(build_ext):
    """Builds a plain library for ctypes, which is tied to no Python version."""

    def get_ext_filename(self, fullname: str) -> str:
        return os.path.join(*fullname.split(".")) + (".dll" if os.name == "nt" else ".so")

    def get_export_symbols(self, ext: Extension) -> list[str]:
        return []


class BuildModules(build_py):
    def find_package_modules(self, package: str, package_dir: str) -> list[tuple[str, str, str]]:
        found = super().find_package_modules(package, package_dir)
        return [module for module in found if module[:2] != ("tilewright", "setup")]


manifest = tomllib.loads(Path("blender_manifest.toml").read_text(encoding="utf-8"))
inner = find_packages(include=["addon*", "solver*"])
setup(
    version=manifest["version"],
    package_dir={"tilewright": "."},
    packages=["tilewright", *(f"tilewright.{name}" for name in inner)],
    package_data={"tilewright": ["blender_manifest.toml", "tilesets/*", "addon/ui/icons/*"]},
    include_package_data=False,
    ext_modules=[
        Extension(
            "tilewright.solver.search.libengine",
            ["solver/search/engine.c"],
            depends=["solver/search/engine_state.h", "solver/search/engine_propagation.h"],
            extra_compile_args=["-O3"],
            optional=True,
        )
    ],
    cmdclass={"build_ext": BuildLibrary, "build_py": BuildModules},
)
