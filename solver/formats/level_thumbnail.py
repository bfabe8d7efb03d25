"""A small picture of a whole level, made with no window."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..compose.piece_placement import placed_pieces
from ..learn.kit.cell_size import CellFit
from ..learn.kit.meshes import GAMMA, Floats, Kit
from ..model.art import Art, Texels
from ..model.problem import Level
from ..model.scenery import TURNS, slab_corners
from ..model.surface import turn_matrix, unit
from .pictures import level_picture
from .raster import rasterise, view_matrix

MOST_CELLS = 96  # along each side. Of a larger grid, the middle is shown
BATCH = 100_000  # triangles
VIEW = view_matrix(42, 18)  # steeper and squarer than the viewport, to fill the picture
LIGHT = np.array([0.45, -0.35, 0.82])


class _Copies(NamedTuple):
    """A mesh's triangles, each of `places` to which they are moved, and what colours them."""

    triangles: Floats
    places: Floats
    colours: Callable[[Any, Floats], Any]  # sRGB, from faces and barycentric shares


def level_thumbnail(level: Level, looks: Kit | Art, side: int) -> Texels:
    """Draw a level as RGBA by [y, x], top row first: a kit's at a slant, and others from above."""
    if isinstance(looks, Art):
        pixels = _from_above(level, looks, 2 * side)
    else:
        copies = _pack_copies(level, looks) if level.scenery else _tile_copies(level, looks)
        pixels = _render([own for own in copies if len(own.triangles)], 2 * side)
    pixels[..., :3] *= pixels[..., 3:]
    pixels = pixels.reshape(side, 2, side, 2, 4).mean(axis=(1, 3))
    pixels[..., :3] /= np.maximum(pixels[..., 3:], 1e-9)
    return (255 * pixels).round().clip(0, 255).astype(np.uint8)


def _middle(level: Level) -> tuple[slice, slice]:
    """The rows and the columns that are shown."""
    y, x = (max(0, length - MOST_CELLS) // 2 for length in level.cells.shape[1:])
    return slice(y, y + MOST_CELLS), slice(x, x + MOST_CELLS)


def _from_above(level: Level, art: Art, side: int) -> Floats:
    picture = level_picture(replace(level, cells=level.cells[:, *_middle(level)]), art)
    step = max(picture.shape[:2]) / side
    rows, columns = (np.arange(step / 2, n, step).astype(int) for n in picture.shape[:2])
    pixels, (y, x) = np.zeros((side, side, 4)), ((side - len(n)) // 2 for n in (rows, columns))
    pixels[y : y + len(rows), x : x + len(columns)] = picture[rows][:, columns] / 255
    return pixels


def _tile_copies(level: Level, kit: Kit) -> Iterator[_Copies]:
    fit, tiles = CellFit(**level.recipe["cell"]), {tile.name: tile for tile in kit.tiles}
    surface = level.problem.topology and level.problem.topology.surface
    cells = level.cells if surface else level.cells[:, *_middle(level)]
    for index in np.unique(cells[cells >= 0]).tolist():
        variant = level.tiles[index]
        if variant.part or not (tile := tiles.get(variant.name)):
            continue
        colours = partial(kit.colours, tile)
        points = tile.triangles @ turn_matrix(fit.twist).T + fit.shifts.get(tile.name, 0)
        points -= np.add(fit.corner, np.multiply(fit.size, (0.5, 0.5, 0)))
        points[..., 0] *= -1 if variant.mirror else 1
        points = points @ turn_matrix(variant.turn * 360 / fit.sides).T
        z, y, x = np.nonzero(cells == index)
        if not surface:
            yield _Copies(points, np.column_stack([x, y, z]) * fit.size, colours)
        elif surface.sides == 6:
            middles = surface.corners(y * level.size[0] + x, z).mean(axis=1)
            yield _Copies(points, middles * fit.size[0], colours)
        else:
            inside = points.reshape(-1, 3) / fit.size + (0.5, 0.5, 0)
            for face, layer in zip(y * level.size[0] + x, z, strict=True):
                bent = surface.bend(face, inside + (0, 0, layer))[0]
                yield _Copies(bent.reshape(-1, 3, 3), np.zeros((1, 3)), colours)


def _pack_copies(level: Level, kit: Kit) -> Iterator[_Copies]:
    scenery = level.scenery
    assert scenery
    meshes: dict[str, Any] = {t.name: (t.triangles, partial(kit.colours, t)) for t in kit.tiles}
    for slab in scenery.slabs:
        points, faces = slab_corners(slab, scenery.sides)
        fans = [(face[0], *face[n : n + 2]) for face in faces for n in range(1, len(face) - 1)]
        triangles = np.array(points)[np.array(fans)] * scenery.width
        meshes[slab.name] = triangles, lambda faces, shares, colour=slab.colour[:3]: colour
    numbers = np.arange(level.cells[0].size).reshape(level.cells[0].shape)
    placed = placed_pieces(level, numbers[_middle(level)].ravel().tolist())
    for piece, turn in set(zip(placed.pieces.tolist(), placed.turns.tolist(), strict=True)):
        triangles, colours = meshes[placed.names[piece]]
        places = placed.positions[(placed.pieces == piece) & (placed.turns == turn)]
        yield _Copies(triangles @ turn_matrix(turn * 360 / TURNS).T, places, colours)


def _render(copies: list[_Copies], side: int) -> Floats:
    """Rasterise a batch at a time into one depth buffer, so that a large level needs no memory."""
    pixels, nearness = np.zeros((side * side, 4)), np.full(side * side, -np.inf)
    seen = [(own.triangles @ VIEW.T, own.places @ VIEW.T) for own in copies]
    low = np.min([t.min(axis=(0, 1)) + p.min(axis=0) for t, p in seen] or [[0, 0, 0]], axis=0)
    high = np.max([t.max(axis=(0, 1)) + p.max(axis=0) for t, p in seen] or [[0, 0, 0]], axis=0)
    width = (high - low)[:2].max() or 1
    for own, (triangles, places) in zip(copies, seen, strict=True):
        edges = own.triangles[:, 1:] - own.triangles[:, :1]
        lit = (0.15 + 0.8 * abs(unit(np.cross(edges[:, 0], edges[:, 1])) @ LIGHT)) ** (1 / GAMMA)
        triangles = (triangles / width).astype(np.float32)
        places = ((places - (low + high) / 2) / width + 0.5).astype(np.float32)
        for part in np.array_split(places, min(len(places), 1 + len(places) * len(lit) // BATCH)):
            batch = (triangles + part[:, None, None]).reshape(-1, 3, 3)
            samples = rasterise(batch, side)
            near = (batch[samples.faces, :, 2] * samples.shares).sum(axis=1)
            front = near > nearness[samples.pixels]
            at, faces = samples.pixels[front], samples.faces[front] % len(lit)
            nearness[at], pixels[at, 3] = near[front], 1
            pixels[at, :3] = own.colours(faces, samples.shares[front]) * lit[faces, None]
    pixels = pixels.reshape(side, side, 4)
    pixels[..., :3] *= 1 - 0.7 * _hollows(nearness.reshape(side, side))[..., None]
    return pixels[::-1]


def _hollows(nearness: Floats) -> Floats:
    """How far each pixel lies behind those round it, from 0 to 1. It sets walls off from floors."""
    own, found = np.nan_to_num(nearness, neginf=9), []
    for reach in (2, 5):
        for step in np.array([(0, 1), (1, 0), (1, 1), (1, -1)]) * reach:
            round_it = (np.roll(nearness, step, (0, 1)) + np.roll(nearness, -step, (0, 1))) / 2
            found.append(((round_it - own) * len(own) / reach).clip(0, 1))
    return np.mean(found, axis=0)
