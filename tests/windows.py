"""Plain checks of windows, which share no code with the learner."""

import itertools

import numpy as np
from PIL import Image


def windows(grid, size, wrap=False):
    """Every window of an array, as bytes. `size` goes with the array's first axes."""
    grid = np.asarray(grid)
    if wrap:
        grid = np.pad(
            grid, [(0, side - 1) for side in size] + [(0, 0)] * (grid.ndim - len(size)), "wrap"
        )
    starts = itertools.product(
        *(range(n - side + 1) for n, side in zip(grid.shape, size, strict=False))
    )
    return {
        grid[tuple(slice(a, a + n) for a, n in zip(at, size, strict=True))].tobytes()
        for at in starts
    }


def symmetric(grid, axes=(0, 1)):
    return [
        np.rot90(side, turn, axes) for side in (grid, np.flip(grid, axes[1])) for turn in range(4)
    ]


def pixels(path):
    return np.asarray(Image.open(path).convert("RGBA"))


def sprites(picture, side):
    """By [row, column, y, x, channel]."""
    return picture.reshape(-1, side, picture.shape[1] // side, side, 4).transpose(0, 2, 1, 3, 4)


def names(level):
    return np.array([variant.name for variant in level.tiles])[level.cells]


def draw(path, rows, colours):
    Image.fromarray(np.array([[colours[mark] for mark in row] for row in rows], np.uint8)).save(
        path
    )
    return path
