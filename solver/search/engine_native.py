"""engine.c through ctypes, which serves every Python version and releases the interpreter lock."""

import ctypes
import functools
import weakref
from ctypes import c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .engine import Block, State, Tactics
from .tables import Tables, Words, to_words

INTERFACE = 6
NO_MEMORY = 4


class _Tables(ctypes.Structure):
    _fields_ = (
        ("variants", c_int32),
        ("directions", c_int32),
        ("no_road", c_int64),
        ("arrays", c_void_p * 9),
    )


class _Block(ctypes.Structure):
    _fields_ = (("cells", c_int32), ("arrays", c_void_p * 6))


class _Tactics(ctypes.Structure):
    _fields_ = (("seed", c_uint64), ("numbers", c_int32 * 8))


_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "engine_new": (c_void_p, c_void_p, c_int32),
    "engine_free": (None, c_void_p),
    "engine_narrow": (c_int32, c_void_p, c_void_p, c_void_p),
    "engine_clashes": (c_int32, c_void_p, c_void_p, c_int32, c_int32, c_void_p, c_void_p),
    "engine_begin": (c_int32, c_void_p, c_void_p, c_void_p),
    "engine_prefer": (None, c_void_p, c_int32, c_void_p, c_void_p),
    "engine_run": (c_int32, c_void_p, c_int32),
    "engine_spread": (c_int32, c_void_p, c_int32, c_int32, c_void_p),
    "engine_steps": (c_int64, c_void_p),
    "engine_trouble": (c_int32, c_void_p),
    "engine_variants": (None, c_void_p, c_void_p),
}


@functools.cache
def load_library(folder: Path = Path(__file__).parent) -> ctypes.CDLL | None:
    """The C library, or None where none was built for this platform and this release."""
    for path in sorted(folder.glob("libengine.*")):
        try:
            library = ctypes.CDLL(str(path))
            if library.engine_interface() != INTERFACE:
                continue
        except (OSError, AttributeError):
            continue
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
        return library
    return None


def _sparse(sets: list[int], words: int) -> list[NDArray[Any]]:
    dense = to_words(sets, words)
    rows, places = np.divmod(np.flatnonzero(dense != 0), words)
    first = np.searchsorted(rows, np.arange(len(sets) + 1))
    return [first.astype(np.int32), places.astype(np.int32), dense[rows, places]]


def _addresses(arrays: list[NDArray[Any]]) -> tuple[int, ...]:
    return tuple(array.ctypes.data for array in arrays)


def _state(code: int) -> State:
    if code == NO_MEMORY:
        raise MemoryError
    return State(code)


class NativeEngine:
    """With `portable`, the engine leaves the processor's vector instructions unused."""

    def __init__(self, tables: Tables, library: ctypes.CDLL, portable: bool = False) -> None:
        side_class: list[int] = []
        members: list[int] = []
        support: list[int] = []
        for side in tables.sides:
            side_class += [len(members) + number for number in side.of_variant]
            members += side.members
            support += side.support
        # The library reads these arrays in place, so they live as long as this object.
        self._tables = [
            np.array(tables.weights, np.int32),
            np.array(side_class, np.int32),
            to_words([tables.roads], tables.words),
            *_sparse(members, tables.words),
            *_sparse(support, tables.words),
        ]
        self._block: list[NDArray[Any]] = []
        self._words = tables.words
        self._library = library
        packed = _Tables(tables.count, len(tables.sides), tables.no_road, _addresses(self._tables))
        self._handle = library.engine_new(ctypes.byref(packed), portable)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, library.engine_free, self._handle)

    @property
    def steps(self) -> int:
        return self._library.engine_steps(self._handle)

    @property
    def trouble(self) -> int:
        return self._library.engine_trouble(self._handle)

    def narrow(self, block: Block) -> Words | None:
        domains = np.empty((len(block.start), self._words), np.uint64)
        code = self._library.engine_narrow(self._handle, self._pack(block), domains.ctypes.data)
        return None if _state(code) == State.IMPOSSIBLE else domains

    def clashes(self, block: Block, order: NDArray[np.int32], horizon: int) -> NDArray[np.bool_]:
        order = np.ascontiguousarray(order, np.int32)
        found = np.empty(len(order), np.bool_)
        arguments = (horizon, len(order), *_addresses([order, found]))
        _state(self._library.engine_clashes(self._handle, self._pack(block), *arguments))
        return found

    def begin(self, block: Block, tactics: Tactics) -> State:
        numbers = (
            tactics.horizon,
            tactics.sweep,
            tactics.refute,
            *tactics.radius,
            tactics.patience,
            tactics.entropy,
            tactics.waste,
        )
        packed = ctypes.byref(_Tactics(tactics.seed, numbers))
        return _state(self._library.engine_begin(self._handle, self._pack(block), packed))

    def prefer(self, order: NDArray[np.int32], wishes: Words) -> None:
        arrays = [np.ascontiguousarray(order, np.int32), np.ascontiguousarray(wishes, np.uint64)]
        self._library.engine_prefer(self._handle, len(order), *_addresses(arrays))

    def run(self, steps: int) -> State:
        return _state(self._library.engine_run(self._handle, steps))

    def spread(self, cell: int, variant: int) -> NDArray[np.int32] | None:
        altered = np.empty(len(self._block[1]), np.int32)
        count = self._library.engine_spread(self._handle, cell, variant, altered.ctypes.data)
        return altered[:count] if count else None

    def variants(self) -> NDArray[np.int32]:
        variants = np.empty(len(self._block[1]), np.int32)
        self._library.engine_variants(self._handle, variants.ctypes.data)
        return variants

    def _pack(self, block: Block) -> Any:
        self._block = [
            np.ascontiguousarray(block.neighbours, np.int32),
            np.ascontiguousarray(block.start, np.int32),
            np.ascontiguousarray(block.pinned, np.bool_),
            np.ascontiguousarray(block.domains, np.uint64),
        ]
        if block.weighting is not None:
            own = (block.weighting, block.weights)
            self._block += [np.ascontiguousarray(array, np.int32) for array in own]
        return ctypes.byref(_Block(len(block.start), _addresses(self._block)))
