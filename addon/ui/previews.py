"""Pictures that the panels show. They are not saved, and are made again with the rules."""

from pathlib import Path
from typing import Any

import bpy.utils.previews
import numpy as np

from ...solver.model.art import Texels

ICONS = Path(__file__).with_name("icons")  # which scripts/icons.py writes
SIDE = 32
_collections: list[Any] = []


def show(key: str, pixels: Texels) -> None:
    """Store a preview under `key`, from RGBA pixels by [y, x], top row first."""
    preview = _previews().get(key) or _previews().new(key)
    for kind, side in (("icon", SIDE), ("image", max(SIDE, *pixels.shape[:2]))):
        rows, columns = (np.arange(side) * length // side for length in pixels.shape[:2])
        setattr(preview, f"{kind}_size", (side, side))
        getattr(preview, f"{kind}_pixels").foreach_set(
            np.ascontiguousarray(pixels[rows[::-1]][:, columns]).view(np.int32).ravel()
        )


def icon(key: str) -> int:
    return _collections[0][key].icon_id if _collections and key in _collections[0] else 0


def bundled(name: str) -> int:
    """The icon of one of our own pictures."""
    path = str(ICONS / f"{name}.png")
    return icon(path) or _previews().load(path, path, "IMAGE").icon_id


def _previews() -> Any:
    if not _collections:
        _collections.append(bpy.utils.previews.new())
    return _collections[0]


def clear() -> None:
    while _collections:
        bpy.utils.previews.remove(_collections.pop())
