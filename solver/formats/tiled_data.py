"""Tiled's maps and tile sets as its JSON has them, from that or from its XML."""

import base64
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from ..model import limits
from ..model.moves import Move
from .files import read_json, read_xml

# A tile number's top three bits flip it across, down, and along the diagonal.
FLAG_SHIFT = 29
NUMBER_MASK = (1 << 28) - 1
MOVE_OF_FLAGS = {
    0b000: Move(False, 0),
    0b011: Move(False, 1),
    0b110: Move(False, 2),
    0b101: Move(False, 3),
    0b100: Move(True, 0),
    0b001: Move(True, 1),
    0b010: Move(True, 2),
    0b111: Move(True, 3),
}
_TEXTS = ("name", "source", "encoding", "compression", "orientation", "trans")

Data = dict[str, Any]


def read_tiled(path: Path) -> Data:
    if path.suffix.lower() in (".tmx", ".tsx", ".xml"):
        return _converted(read_xml(path, limits.EXEMPLAR_FILE_BYTES))
    return read_json(path, limits.EXEMPLAR_FILE_BYTES)


def _converted(element: Element) -> Data:
    data: Data = {
        key: int(value) if key not in _TEXTS and value.strip().lstrip("-").isdecimal() else value
        for key, value in element.items()
    }
    for child in element:
        if child.tag == "tileset":
            data.setdefault("tilesets", []).append(_converted(child))
        elif child.tag in ("layer", "group"):
            kind = "tilelayer" if child.tag == "layer" else "group"
            data.setdefault("layers", []).append({**_converted(child), "type": kind})
        elif child.tag == "image":
            data.update(image=child.get("source"), transparentcolor=child.get("trans"))
        elif child.tag == "tile" and element.tag == "tileset":
            data.setdefault("tiles", []).append(_converted(child))
        elif child.tag == "data":
            data.update(child.items(), data=_cells(child, child))
            if chunks := child.findall("chunk"):
                data["chunks"] = [{**_converted(c), "data": _cells(c, child)} for c in chunks]
    return data


def _cells(element: Element, holder: Element) -> str | list[int]:
    if holder.get("encoding") == "base64":
        return element.text or ""
    if holder.get("encoding") == "csv":
        return [int(word) for word in (element.text or "").replace(",", " ").split()]
    return [int(tile.get("gid", 0)) for tile in element.iterfind("tile")]


def numbers_of(part: Data, compression: str | None) -> NDArray[np.uint32]:
    """The cells of a layer or a chunk, by [y, x]. Unpacking stops at the size that it states."""
    shape = (part["height"], part["width"])
    if isinstance(part["data"], list):
        return np.array(part["data"], np.int64).astype(np.uint32).reshape(shape)
    data, size = base64.b64decode(part["data"]), 4 * shape[0] * shape[1]
    if compression == "zstd":
        import zstandard

        try:
            data = zstandard.ZstdDecompressor().stream_reader(data).read(size + 1)
        except zstandard.ZstdError:
            raise ValueError from None
    elif compression:
        data = zlib.decompressobj(47).decompress(data, size + 1)  # zlib or gzip
    return np.frombuffer(data, "<u4").reshape(shape)
