"""MiniCard from python-sat. This is the only module that imports python-sat.

A system's zip has a build with MiniCard alone. pip and the extension platform give the ordinary
wheel, whose two faults on Windows are mended here. That wheel also holds Lingeling, whose licence
forbids commercial use, and which is never chosen.
"""

import contextlib
import ctypes
import functools
import importlib.util
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..model.errors import InputError

MARK = 0x5EED_1E55  # a budget to recognise in memory
SEARCHED_BYTES = 1024


def new_solver() -> Any:
    _add_dll_folder()
    try:
        from pysat.solvers import Minicard
    except ImportError:
        raise InputError(
            "The SAT solver needs python-sat. Install that, or the zip for your platform."
        ) from None
    return Minicard()


def clause_adder(solver: Any) -> Callable[[Sequence[int]], object]:
    """The same as `solver.add_clause`, in half the time."""
    with contextlib.suppress(ImportError, AttributeError):
        import pysolvers  # pyright: ignore

        return functools.partial(pysolvers.minicard_add_cl, solver.minicard)
    return solver.add_clause


def set_budget(solver: Any, propagations: int) -> None:
    """Make `solve_limited` stop after this many more propagations.

    python-sat reads a budget as a C `long` into 64 bits. On Windows that leaves the upper half
    undefined, and the search may never stop. So there the solver's field is then written whole.
    """
    solver.prop_budget(propagations)
    if sys.platform == "win32" and (field := budget_field(solver)) is not None:
        field.value = solver.accum_stats()["propagations"] + propagations


def budget_field(solver: Any) -> ctypes.c_int64 | None:
    """The count of propagations at which the solver stops. None if its layout is not known."""
    offset = _budget_offset()
    return None if offset is None else ctypes.c_int64.from_address(_address(solver) + offset)


@functools.cache
def _budget_offset() -> int | None:
    """Find a budget in a new solver's memory. It follows that of conflicts, which is -1."""
    with new_solver() as solver:
        solver.prop_budget(MARK)
        start, wanted = _address(solver), b"\xff" * 8 + MARK.to_bytes(4, "little")
        for offset in range(8, SEARCHED_BYTES, 8):
            if ctypes.string_at(start + offset - 8, len(wanted)) == wanted:
                return offset
    return None


def _address(solver: Any) -> int:
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return signature(("PyCapsule_GetPointer", ctypes.pythonapi))(solver.minicard, None)


@functools.cache
def _add_dll_folder() -> None:
    """Blender 4.2 and 4.3 leave the wheel's C++ runtime in a folder that Windows never searches."""
    if sys.platform == "win32" and (spec := importlib.util.find_spec("pysolvers")) and spec.origin:
        for folder in Path(spec.origin).parent.glob("python_sat-*.data/platlib"):
            os.add_dll_directory(str(folder.absolute()))
