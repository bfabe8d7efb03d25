"""Plain, slow checks that share no code with the product."""

import collections
import itertools

import numpy as np

STEPS = ((1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1))


def cells_of(size):
    return [cell[::-1] for cell in itertools.product(*map(range, size[::-1]))]


def _allows(problem, cell, tile):
    allowed, pinned = tile in range(len(problem.variants)), False
    for constraint in problem.constraints:
        inside = all(constraint.box.low[a] <= cell[a] < constraint.box.high[a] for a in range(3))
        if cell in constraint.cells if constraint.cells else inside:
            listed = tile in constraint.variants
            pinned |= constraint.kind in ("pin", "force")
            allowed = {
                "only": allowed and listed,
                "pin": allowed and listed,
                "ban": allowed and not listed,
                "add": allowed or listed,
                "force": listed,
                "weight": allowed,
            }[constraint.kind]
    for direction, step in enumerate(STEPS):
        axis = direction // 2
        outside = not 0 <= cell[axis] + step[axis] < problem.grid.size[axis]
        if outside and problem.grid.edges[axis] == "hard":
            allowed &= tile in problem.rules.at_edge[direction]
    return allowed and (pinned or problem.rules.weights[tile] > 0)


def _followers(problem):
    """By axis and tile, the sets of tiles that its rules let come next."""
    found = collections.defaultdict(list)
    for rule in problem.rules.allowed:
        after = set(rule.after)
        for tile in rule.before:
            found[rule.axis, tile].append(after)
    return found


def _links(problem):
    """Two cells, with the axis of their rule, and the turns that bring each tile into line."""
    topology, (width, _, height) = problem.topology, problem.grid.size
    for cell, axis in itertools.product(cells_of(problem.grid.size), [2] if topology else range(3)):
        other = list(cell)
        other[axis] += 1
        if problem.grid.edges[axis] == "wrap":
            other[axis] %= problem.grid.size[axis]
        if other[axis] < problem.grid.size[axis]:
            yield cell, tuple(other), axis, 0, 0
    for a, b, axis, i, j in topology.links.tolist() if topology else ():
        for z in range(height):
            turns = -i % topology.sides, (topology.sides // 2 - j) % topology.sides
            yield (a % width, a // width, z), (b % width, b // width, z), axis, *turns


def _checker(problem):
    followers, links = _followers(problem), list(_links(problem))

    def turned(tile, turns):
        return turned(problem.topology.turned[tile], turns - 1) if turns else tile

    return lambda held: all(
        any(turned(held[b], j) in after for after in followers[axis, turned(held[a], i)])
        for a, b, axis, i, j in links
        if a in held and b in held
    )


def obeys(problem, cells):
    held = {cell: int(cells[cell[::-1]]) for cell in cells_of(problem.grid.size)}
    allowed = all(_allows(problem, cell, tile) for cell, tile in held.items())
    return allowed and _checker(problem)(held)


def has_level(problem):
    """By trying everything."""
    fits, tiles = _checker(problem), range(len(problem.variants))
    options = {c: [t for t in tiles if _allows(problem, c, t)] for c in cells_of(problem.grid.size)}
    order = sorted(options)

    def extend(held):
        if not fits(held) or len(held) == len(order):
            return fits(held)
        cell = order[len(held)]
        return any(extend({**held, cell: tile}) for tile in options[cell])

    return all(options.values()) and extend({})


def patch_faults(rules, patch):
    """Checks a .patch.json against the JSON of a POMS rule file, in the file's own terms."""
    size = patch["size"]
    held = dict(zip(cells_of(size), patch["patch"], strict=True))
    allowed = {tuple(row[:3]) for row in rules["rule"] if row[3]}
    everything = range(len(rules["name"]))
    pinned, faults = set(), []
    for entry in rules.get("constraint", []):
        kind = entry["type"].lower().removeprefix("quilt")
        tiles, *spans = (
            range(limit)[slice(*[*entry["range"].get(key, []), None, None][:2])]
            for key, limit in zip(("tile", "x", "y", "z"), (len(everything), *size), strict=True)
        )
        for cell in itertools.product(*spans):
            if kind == "pin":
                pinned.add(cell)
            if kind in ("add", "force") and held[cell] in tiles and faults:
                faults = [fault for fault in faults if fault != ("constraint", cell)]
            if kind == ("remove" if held[cell] in tiles else "force") and held[cell] >= 0:
                faults.append(("constraint", cell))
    for cell, tile in held.items():
        if cell in pinned:
            continue
        for direction, step in enumerate(STEPS[: 6 if size[2] > 1 else 4]):
            other = held.get(tuple(a + b for a, b in zip(cell, step, strict=True)), 0)
            if tile < 0 or (other >= 0 and (tile, other, direction) not in allowed):
                faults.append(("rule", cell, direction))
    return faults


def nearest(held, wraps=(False, False)):
    """The least by which two of these cells differ, in X or in Y. `held` is by [z, y, x]."""
    sides = held.shape[:0:-1]

    def gap(a, b, axis):
        return min(abs(a - b), sides[axis] - abs(a - b)) if wraps[axis] else abs(a - b)

    pairs = itertools.combinations(np.argwhere(held).tolist(), 2)
    return min((max(gap(a[2], b[2], 0), gap(a[1], b[1], 1)) for a, b in pairs), default=np.inf)


def longest_run(held, along="xy", wraps=(False, False)):
    """A run that closes on itself is endless."""
    longest = 0
    for axis in map("xy".index, along):
        lines = np.moveaxis(held, 2 - axis, 2)
        for line in lines.reshape(-1, lines.shape[2]).tolist():
            if wraps[axis] and all(line):
                return np.inf
            runs = (list(run) for on, run in itertools.groupby(line * (1 + wraps[axis])) if on)
            longest = max([longest, *map(len, runs)])
    return longest
