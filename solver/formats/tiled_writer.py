"""Writes a level as a Tiled map: on the exemplar's tile sets, or on a sheet beside it."""

import json
import os
import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ..model.art import Art, from_above
from ..model.problem import Level
from ..model.tiles import AIR_NAME
from .files import write_atomically
from .images import png_bytes
from .inputs import spare_name
from .pictures import level_tiles, sheet_of
from .tiled_data import FLAG_SHIFT, MOVE_OF_FLAGS, Data

_FLAGS = {move: flags << FLAG_SHIFT for flags, move in MOVE_OF_FLAGS.items()}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_map(path: Path, level: Level, art: Art) -> None:
    own = art.kind == "map" and all(
        tile.stack or name == AIR_NAME for name, tile in art.tiles.items()
    )
    tilesets, layers = (
        _on_own_tilesets(path, level, art) if own else _on_new_sheet(path, level, art)
    )
    size = {"width": level.size[0], "height": level.size[1]}
    head = {"version": "1.10", "orientation": "orthogonal", "renderorder": "right-down", **size}
    head |= {"tilewidth": art.shape[2], "tileheight": art.shape[1]}
    head |= {"nextlayerid": len(layers) + 1, "nextobjectid": 1}
    listed = [
        {"id": number, "name": name, **size, "data": cells.ravel().tolist()}
        for number, (name, cells) in enumerate(layers, 1)
    ]
    if path.suffix.lower() == ".tmj":
        usual = {"type": "tilelayer", "x": 0, "y": 0, "opacity": 1, "visible": True}
        parts = {"tilesets": tilesets, "layers": [usual | layer for layer in listed]}
        data = json.dumps({"type": "map", "infinite": False, **head, **parts}).encode()
    else:
        data = _xml(head, tilesets, listed)
    write_atomically(path, [data, b"\n"])


def _on_own_tilesets(
    path: Path, level: Level, art: Art
) -> tuple[list[Data], list[tuple[str, np.ndarray]]]:
    def near(target: str) -> str:
        try:
            return Path(os.path.relpath(target, path.absolute().parent)).as_posix()
        except ValueError:  # on another drive
            return Path(target).as_posix()

    tilesets, firsts, first = [], {}, 1
    for name, tileset in art.tilesets.items():
        entry = {"source": tileset["source"]} if "source" in tileset else dict(tileset)
        entry |= {key: near(entry[key]) for key in ("source", "image") if key in entry}
        if "tiles" in entry:
            entry["tiles"] = [{**tile, "image": near(tile["image"])} for tile in entry["tiles"]]
        tilesets.append({"firstgid": first, **entry})
        firsts[name] = first
        used = [p.number for tile in art.tiles.values() for p in tile.stack if p.tileset == name]
        used += [tile["id"] for tile in tileset.get("tiles", [])]
        first += max(tileset.get("tilecount", 1), max(used, default=0) + 1)
    table = np.zeros((len(art.layers), len(level.tiles) + 1), np.uint32)
    for index, variant in enumerate(level.tiles):
        for part in art.tiles[variant.name].stack if variant.name in art.tiles else ():
            flags = _FLAGS[variant.move.after(part.move)]
            table[part.layer, index] = flags | firsts[part.tileset] + part.number
    return tilesets, [
        (name, row[level.cells[0]]) for name, row in zip(art.layers, table, strict=True)
    ]


def _on_new_sheet(
    path: Path, level: Level, art: Art
) -> tuple[list[Data], list[tuple[str, np.ndarray]]]:
    """A map layer for each layer of the level, seen from above."""
    tiles, cells = level_tiles(level, art)
    step = 1 if art.flat else -1
    sprites = from_above(tiles)[:, ::step]
    sheet, columns = sheet_of(sprites[:-1], border=1)
    picture = spare_name(path.with_name(f"{path.stem}.tiles.png"))
    write_atomically(picture, png_bytes(sheet))
    tileset = {
        "firstgid": 1,
        "name": path.stem,
        "tilewidth": art.shape[2],
        "tileheight": art.shape[1],
    }
    tileset |= {"margin": 1, "spacing": 2, "tilecount": len(sprites) - 1, "columns": columns}
    tileset |= {"image": picture.name, "imagewidth": sheet.shape[1], "imageheight": sheet.shape[0]}
    numbers = np.arange(1, len(sprites) + 1) * sprites.any(axis=(1, 2, 3))
    return [tileset], [(f"Layer {z}", numbers[layer[::step]]) for z, layer in enumerate(cells)]


def _xml(head: Data, tilesets: list[Data], layers: list[Data]) -> bytes:
    def add(parent: Element, tag: str, values: Data) -> Element:
        plain = {
            k: _NOT_XML.sub("?", str(v)) for k, v in values.items() if isinstance(v, str | int)
        }
        image = {
            "source": "image",
            "width": "imagewidth",
            "height": "imageheight",
            "trans": "transparentcolor",
        }
        picture = {own: plain.pop(key) for own, key in image.items() if key in plain}
        element = SubElement(parent, tag, plain)
        if picture:
            SubElement(
                element,
                "image",
                {k: v.lstrip("#") if k == "trans" else v for k, v in picture.items()},
            )
        for tile in values.get("tiles", []):
            add(element, "tile", tile)
        return element

    root = add(Element("file"), "map", {**head, "infinite": 0})
    for tileset in tilesets:
        add(root, "tileset", tileset)
    for layer in layers:
        words, width = list(map(str, layer["data"])), layer["width"]
        rows = (",".join(words[start : start + width]) for start in range(0, len(words), width))
        SubElement(add(root, "layer", layer), "data", encoding="csv").text = (
            "\n" + ",\n".join(rows) + "\n"
        )
    indent(root, " ")
    return tostring(root, "UTF-8", xml_declaration=True)
