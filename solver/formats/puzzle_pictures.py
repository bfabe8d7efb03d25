"""Draws puzzles beside their solutions."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..model.art import Texels
from ..puzzles.boards import GAP, Stroke, corners_of, strokes_of
from ..puzzles.model import Puzzle

ROUNDING = 0.1


def puzzle_picture(puzzles: Sequence[Puzzle]) -> Texels:
    corners, side = corners_of(puzzles), max(puzzle.size for puzzle in puzzles)
    scale = 72 if len(puzzles) * side**2 <= 2000 else 32
    far = np.array([(-end.imag, end.real) for _, end in corners]).max(axis=0) + side + 2 * GAP
    pixels = np.full((*(far * scale).astype(int).tolist(), 4), 255, np.uint8)
    for puzzle, own in zip(puzzles, corners, strict=True):
        for solved, corner in enumerate(own):
            for stroke in strokes_of(puzzle, bool(solved)):
                _draw(pixels, stroke, corner + GAP * (1 - 1j), scale)
    return pixels


def _draw(pixels: Texels, stroke: Stroke, corner: complex, scale: int) -> None:
    points, radius = (np.array(stroke.points) + corner).conj() * scale, stroke.radius * scale
    rows, columns = (
        slice(int(part.min() - radius - 1), int(part.max() + radius + 2))
        for part in (points.imag, points.real)
    )
    y, x = np.ogrid[rows, columns]
    places = x + 0.5 + 1j * (y + 0.5)
    if stroke.kind == "plate":
        inner, away = radius - ROUNDING * scale, places - points[0]
        distance = inner + np.hypot(*((abs(n) - inner).clip(0) for n in (away.real, away.imag)))
    else:
        distance = abs(places - points[0])
        for start, end in pairwise(points):
            share = ((places - start) / (end - start)).real.clip(0, 1)
            distance = np.minimum(distance, abs(places - start - share * (end - start)))
    cover, under = (radius + 0.5 - distance).clip(0, 1)[..., None], pixels[rows, columns, :3]
    under[:] = under * (1 - cover) + cover * stroke.colour + 0.5
