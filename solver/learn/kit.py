"""A kit as plain geometry, which needs no Blender."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.options import options_of
from ..model.settings import TileSettings
from ..model.tiles import Variant, Vector, variants_named

Floats = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class KitTile:
    """`triangles` is [triangle, corner, axis] about the tile's origin, with a material each."""

    name: str
    triangles: Floats
    materials: NDArray[np.int32]
    settings: TileSettings


@dataclass(frozen=True, eq=False)
class Kit:
    """A kit that knows its `cell` has origins at the bottom centre."""

    name: str
    tiles: tuple[KitTile, ...]
    cell: Vector | None = None

    def fingerprint(self) -> bytes:
        """Equal for kits that have the same rules."""
        digest = hashlib.sha256(repr(self.cell).encode())
        for tile in self.tiles:
            digest.update(ascii((tile.name, tile.settings, len(tile.triangles))).encode())
            digest.update(tile.triangles.tobytes() + tile.materials.tobytes())
        return digest.digest()

    def changed(self, changes: Mapping[str, Mapping[str, Any]]) -> "Kit":
        """The kit with some settings of some tiles replaced."""
        tiles = list(self.tiles)
        known = [*options_of(TileSettings), "sockets", "tags", "walk"]
        for name, values in changes.items():
            for key in values.keys() - known:
                raise InputError(f"'{key}' is no setting of a tile. Use {', '.join(known)}.")
            for index in variants_named([Variant(tile.name) for tile in tiles], name):
                settings = replace(tiles[index].settings, **values)
                tiles[index] = replace(tiles[index], settings=settings)
        return replace(self, tiles=tuple(tiles))
