"""Plain searches that count the solutions of a puzzle, up to two."""

from itertools import product


def strimko_solutions(streams, clues):
    size = len(streams)
    cells = list(product(range(size), repeat=2))
    units = [
        [c for c in cells if key(*c) == n]
        for key in (lambda r, c: r, lambda r, c: c, lambda r, c: streams[r][c])
        for n in range(size)
    ]
    rivals = {cell: {c for unit in units if cell in unit for c in unit} - {cell} for cell in cells}

    def count(left):
        if not left:
            return 1
        ways = [[(cell, n) for n in own] for cell, own in left.items()]
        for unit in ([cell for cell in unit if cell in left] for unit in units):
            numbers = set().union(*map(left.get, unit))
            if len(numbers) < len(unit):
                return 0
            ways += [[(cell, n) for cell in unit if n in left[cell]] for n in numbers]
        found = 0
        for cell, n in min(ways, key=len):
            found += count(
                {c: own - {n} if c in rivals[cell] else own for c, own in left.items() if c != cell}
            )
            if found > 1:
                break
        return found

    numbers = set(range(1, size + 1))
    given = {(r, c): clues[r][c] for r, c in cells if clues[r][c]}
    return count(
        {cell: numbers - set(map(given.get, rivals[cell])) for cell in cells if cell not in given}
    )


def flow_solutions(size, paths, bridges=()):
    """Row by row, with the lines that cross the front as the state. All cells are filled."""
    ends = {tuple(end): -1 - n for n, path in enumerate(paths) for end in (path[0], path[-1])}
    bridges, states = set(map(tuple, bridges)), {(0,) * (size + 1): 1}
    for row, column in product(range(size), repeat=2):
        after, end = {}, ends.get((row, column), 0)
        for state, ways in states.items():
            came = [line for line in (state[column], state[-1], end) if line]
            rest, joined = [*state[:column], 0, *state[column + 1 : -1], 0], None
            if (row, column) in bridges:
                outs = [(state[column], state[-1])] * (len(came) == 2)
            elif len(came) == 2:
                joined, outs = sorted(came), [(0, 0)]
                # A line below 0 has its colour. One above 0 has both its ends on the front.
                if (joined[1] < 0 and joined[0] != joined[1]) or joined[0] == joined[1] > 0:
                    continue
                rest = [joined[0] if line == joined[1] else line for line in rest]
            else:
                outs = {0: [(99, 99)], 1: [(*came, 0), (0, *came)], 3: []}[len(came)]
            for rest[column], rest[-1] in outs:
                if not ((rest[column] and row == size - 1) or (rest[-1] and column == size - 1)):
                    names = {}
                    key = tuple(names.setdefault(n, len(names) + 1) if n > 0 else n for n in rest)
                    after[key] = min(2, after.get(key, 0) + ways)
        states = after
    return sum(states.values())
