"""Plays text levels by the games' rules, in rows and columns. It shares no product code."""

import json
from collections import deque


def read(path):
    lines = path.read_text().splitlines()
    entries = [json.loads(line[4:]) for line in lines if line.startswith("META")]
    return [line for line in lines if not line.startswith("META")], entries


def find(rows, letters):
    return [(r, c) for r, row in enumerate(rows) for c, tile in enumerate(row) if tile in letters]


def _arc(points, opened=(), closed=()):
    return [(point, [*points[:n], *opened], closed) for n, point in enumerate(points)]


def moves(name):
    """Each is a target, the cells that must be open, and those that must be closed."""
    if name in ("maze", "tomb"):
        found = []
        for r, c in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            line = [(r * k, c * k) for k in range(1, 12)]
            slides = [(line[k - 1], line[: k - 1], [line[k]]) for k in (1, 2, 4, 6, 10)]
            found += slides if name == "tomb" else [(line[0], [], [])]
        return found
    floor, found = [(1, 0)], [((1, 0), [], [])]
    for s in (1, -1):
        found += [((1, s), floor, []), ((0, s), [], floor)]
        if name == "platform":
            found += _arc([(-1, 0), (-2, 0), (-3, 0), (-4, 0), (-4, s)], closed=floor)
            long = [(-n, s * (n - back)) for n in (1, 2, 3, 4) for back in (1, 0)]
            found += _arc(long, closed=floor)
            continue
        for h in range(1, 8):
            wall = [(-n, s) for n in range(h + 1)]
            found.append(((-h, 0), [(-n, 0) for n in range(1, h)], floor + wall))
        leap = [(0, s), (-1, s), (-1, 2 * s), (-2, 2 * s), (-2, 3 * s)]
        found += _arc([*leap, (-3, 3 * s), (-3, 4 * s)], floor, [(-1, -s), (0, -s), (1, -s)])
        found += _arc([*leap, (-2, 4 * s), (-2, 5 * s)], [(1, s)], floor)
    return found


def steps_from(rows, cell, name, opened="-{}", wraps=False):
    def tile(offset):
        r, c = cell[0] + offset[0], cell[1] + offset[1]
        c %= len(rows[0]) if wraps else 1 << 30
        return rows[r][c] if 0 <= r < len(rows) and c < len(rows[0]) else " "

    return {
        (cell[0] + to[0], (cell[1] + to[1]) % len(rows[0]))
        for to, free, solid in moves(name)
        if all(tile(at) in opened for at in (to, *free))
        and all(tile(at) not in opened + " " for at in solid)
    }


def distances(rows, start, name, opened="-{}"):
    found, queue = {start: 0}, deque([start])
    while queue:
        cell = queue.popleft()
        for other in steps_from(rows, cell, name, opened) - found.keys():
            found[other] = found[cell] + 1
            queue.append(other)
    return found


def replays(path, movement, opened="-{}", wraps=False):
    """Whether the path in a .lvl leads from its one start to its one goal."""
    rows, entries = read(path)
    (edges,) = [e["data"] for e in entries if (e.get("shape"), e.get("group")) == ("path", "path")]
    (cell,), (goal,) = find(rows, "{"), find(rows, "}")
    for edge in edges:
        legal = steps_from(rows, cell, movement(cell), opened, wraps)
        if tuple(edge[:2]) != cell or tuple(edge[2:4]) not in legal:
            return False
        cell = tuple(edge[2:4])
    return cell == goal


def windows(rows, offsets):
    """Every window that touches the level, with void outside."""
    cells = {(r, c): tile for r, row in enumerate(rows) for c, tile in enumerate(row)}
    anchors = {(r - a, c - b) for r, c in cells for a, b in offsets}
    return {tuple(cells.get((r + a, c + b), " ") for a, b in offsets) for r, c in anchors}
