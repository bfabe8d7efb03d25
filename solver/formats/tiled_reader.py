"""Reads a Tiled map as an exemplar. All that its layers have in one cell is one tile."""

import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..learn.examples.exemplar import Exemplar, check_cells, too_varied
from ..model import limits
from ..model.art import Art, MapTile, Texels, Tile, cleaned, symmetries_of
from ..model.errors import InputError
from ..model.moves import ALL_MOVES, STILL
from ..model.tiles import AIR_NAME, Variant
from .files import find_beside
from .images import ImageReader, check_pixels
from .tiled_data import FLAG_SHIFT, MOVE_OF_FLAGS, NUMBER_MASK, Data, numbers_of, read_tiled

_KEPT = ("name", "tilewidth", "tileheight", "tilecount", "columns", "margin", "spacing")
_DAMAGE = (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError, zlib.error)


def read_map(path: Path, read_image: ImageReader) -> Exemplar:
    try:
        return _Map(path, read_image).exemplar()
    except _DAMAGE:
        raise InputError(
            f"{path} is damaged, or is no Tiled map. Save it again from Tiled."
        ) from None


class _Map:
    def __init__(self, path: Path, read_image: ImageReader) -> None:
        self.path, self.read_image = path, read_image
        self.data = read_tiled(path)
        if self.data.get("orientation", "orthogonal") != "orthogonal":
            raise InputError(f"{path} is {self.data['orientation']}. Use an orthogonal map.")
        self.width, self.height = int(self.data["tilewidth"]), int(self.data["tileheight"])
        if min(self.width, self.height) < 1:
            raise ValueError
        self.tilesets: dict[str, Data] = {}
        self.firsts: list[tuple[int, str]] = []
        self.images: dict[str, Texels] = {}
        for entry in self.data.get("tilesets", []):
            self._add_tileset(entry)

    def _add_tileset(self, entry: Data) -> None:
        home = find_beside(self.path, entry["source"]) if "source" in entry else self.path
        data = read_tiled(home) if "source" in entry else entry
        kept: Data = {k: (str if k == "name" else int)(data[k]) for k in _KEPT if k in data}
        if "source" in entry:
            kept["source"] = str(home)
        if data.get("image"):
            kept["image"] = str(find_beside(home, data["image"]))
            if data.get("transparentcolor"):
                kept["transparentcolor"] = "#" + data["transparentcolor"].lstrip("#")
        else:
            kept["tiles"] = [
                {"id": int(tile["id"]), "image": str(find_beside(home, tile["image"]))}
                for tile in data.get("tiles", [])
                if tile.get("image")
            ]
        name = str(data.get("name", "tiles"))
        while name in self.tilesets:
            name += "'"
        self.tilesets[name] = kept
        self.firsts.append((int(entry["firstgid"]), name))

    def exemplar(self) -> Exemplar:
        layers = list(_tile_layers(self.data))
        numbers = self._numbers(layers)
        cells = np.zeros(numbers[0].size, np.int64)
        for layer in numbers:
            cells = np.unique(cells << 32 | layer.ravel(), return_inverse=True)[1]
        firsts = np.unique(cells, return_index=True)[1]
        if len(firsts) > limits.VARIANTS:
            raise too_varied(str(self.path), "tiles")
        check_pixels(
            f"The sheet of the tiles of {self.path}", self.width * len(firsts), self.height
        )
        tiles: dict[str, Tile] = {}
        stacks = numbers.reshape(len(layers), -1)[:, firsts].T.tolist()
        variants = tuple(self._variant(stack, tiles) for stack in stacks)
        names = tuple(str(layer.get("name", "")) for layer in layers)
        art = Art("map", tiles, layers=names, tilesets=self.tilesets)
        return Exemplar(
            str(self.path), cells.reshape(1, *numbers.shape[1:]).astype(np.int32), variants, art
        )

    def _numbers(self, layers: list[Data]) -> NDArray[np.uint32]:
        """By [layer, y, x]. An infinite map is cut down to its tiles."""
        parts = [
            (number, int(part.get("x", 0)), int(part.get("y", 0)), part)
            for number, layer in enumerate(layers)
            for part in layer.get("chunks") or ([layer] if layer.get("data") else [])
        ]
        if not parts or len(layers) > limits.MAP_LAYERS:
            raise InputError(f"{self.path} must have 1 to {limits.MAP_LAYERS} visible tile layers.")
        left, top = min(part[1] for part in parts), min(part[2] for part in parts)
        width = max(x + int(part["width"]) for _, x, _, part in parts) - left
        height = max(y + int(part["height"]) for _, _, y, part in parts) - top
        check_cells(str(self.path), (width, height))
        check_pixels(f"The sum of the layers of {self.path}", width * len(layers), height)
        numbers = np.zeros((len(layers), height, width), np.uint32)
        for number, x, y, part in parts:
            found = numbers_of(part, layers[number].get("compression"))
            numbers[number, y - top :, x - left :][: len(found), : found.shape[1]] = found
        rows, columns = np.nonzero(numbers.any(axis=0))
        if not len(rows):
            raise InputError(f"{self.path} has no tiles. Paint some.")
        if self.data.get("infinite"):
            return numbers[:, rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
        return numbers

    def _variant(self, numbers: list[int], tiles: dict[str, Tile]) -> Variant:
        """A stack is named as it is with its lowest tile unflipped."""
        used = [
            (n, gid & NUMBER_MASK, MOVE_OF_FLAGS[gid >> FLAG_SHIFT])
            for n, gid in enumerate(numbers)
            if gid & NUMBER_MASK
        ]
        move = used[0][2] if used else STILL
        texels = np.zeros((1, self.height, self.width, 4), np.uint8)
        if move.turn % 2 and self.width != self.height:
            move = STILL
        stack, names, alike = [], [], frozenset(ALL_MOVES)
        for layer, gid, flips in used:
            first, tileset = max(entry for entry in self.firsts if entry[0] <= gid)
            own = move.undone.after(flips)
            stack.append(MapTile(layer, tileset, gid - first, own))
            sprite = own.array(self._sprite(tileset, gid - first), True)
            alike &= symmetries_of(sprite, True)
            texels = _over(sprite, texels)
            flipped = f"/{4 * own.mirror + own.turn}" * (own != STILL)
            names.append(f"{tileset}:{gid - first}{flipped}" + f"@{layer}" * (layer != len(names)))
        name = "+".join(names) or AIR_NAME
        tiles.setdefault(name, Tile(texels, alike, stack=tuple(stack)))
        return Variant(name, move.turn, move.mirror)

    def _sprite(self, name: str, number: int) -> Texels:
        tileset = self.tilesets[name]
        if "image" not in tileset:
            return self._image({tile["id"]: tile["image"] for tile in tileset["tiles"]}[number])
        image = self._image(tileset["image"])
        tileset.update(imagewidth=image.shape[2], imageheight=image.shape[1])
        width, height = tileset["tilewidth"], tileset["tileheight"]
        margin, spacing = tileset.get("margin", 0), tileset.get("spacing", 0)
        columns = tileset.get("columns") or (image.shape[2] - margin + spacing) // (width + spacing)
        row, column = divmod(number, max(1, columns))
        sprite = image[
            :, margin + row * (height + spacing) :, margin + column * (width + spacing) :
        ]
        sprite = sprite[:, :height, :width]
        if sprite.shape[1:3] != (height, width):
            raise InputError(
                f"{self.path} uses tile {number} of '{name}', whose image is too small. Check "
                f"{tileset['image']}."
            )
        if key := tileset.get("transparentcolor"):
            keyed = (sprite[..., :3] == list(bytes.fromhex(key[-6:]))).all(axis=-1, keepdims=True)
            return sprite * ~keyed
        return sprite

    def _image(self, path: str) -> Texels:
        if path not in self.images:
            self.images[path] = self.read_image(Path(path))
        return self.images[path]


def _tile_layers(group: Data) -> Iterator[Data]:
    for layer in group.get("layers", []):
        if layer.get("visible", True):
            yield from [layer] if layer["type"] == "tilelayer" else _tile_layers(layer)


def _over(sprite: Texels, below: Texels) -> Texels:
    """A sprite of another size stands on the cell's bottom left corner, and is cut off."""
    top = np.zeros(below.shape)
    part = sprite[:, -below.shape[1] :, : below.shape[2]]
    top[:, -part.shape[1] :, : part.shape[2]] = part
    upper = top[..., 3:] / 255
    lower = below[..., 3:] / 255 * (1 - upper)
    colour = (top[..., :3] * upper + below[..., :3] * lower) / np.maximum(upper + lower, 1e-9)
    return cleaned(
        np.concatenate([colour, 255 * (upper + lower)], axis=-1).round().astype(np.uint8)
    )
