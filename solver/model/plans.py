"""A plan as plain data: one letter for the use of each cell.

`Uses` run as cells are numbered, with X fastest and from Y 0 up. Rows run as they are drawn, from
the top.
"""

from collections.abc import Sequence

Uses = str
FREE, GROUND, WALL, DOOR, CORRIDOR = "?", ".", "#", "+", ":"
ROAD, SQUARE, WATER, WOOD, PARK, HILL = "=", "o", "~", "T", "*", "^"
TOWER, KEEP = "@", "K"
ROOMS = "ABCD"  # cells of one letter that touch are one room
HOUSES = "123"  # from low to high


def rows_of(uses: Uses, width: int) -> tuple[str, ...]:
    return tuple(uses[first : first + width] for first in range(len(uses) - width, -1, -width))


def uses_of(rows: Sequence[str], width: int, depth: int) -> Uses:
    """Stretched or shrunk to a level of this size."""
    columns = [(2 * x + 1) * len(rows[0]) // (2 * width) for x in range(width)]
    own = (rows[-1 - (2 * y + 1) * len(rows) // (2 * depth)] for y in range(depth))
    return "".join(row[x] for row in own for x in columns)
