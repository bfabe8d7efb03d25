"""The real rules of the puzzle games, on rows of text. They share no code with the product."""

from collections import deque
from itertools import pairwise

SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))


class Board:
    """Walls, goals and the size never change. A state is the player, the crates, and a load."""

    def __init__(self, frame):
        self.cells = {(x, y): tile for y, row in enumerate(frame) for x, tile in enumerate(row)}
        self.goals = self.find("ODGQ")
        self.open = set(self.cells) - self.find("W")

    def find(self, tiles):
        return frozenset(cell for cell, tile in self.cells.items() if tile in tiles)


class Walk(Board):
    """The player wins beside the door."""

    def state(self):
        (player,) = self.find("P")
        return player

    def won(self, state):
        return any((state[0] + x, state[1] + y) in self.goals for x, y in SIDES)

    def after(self, state):
        return {(state[0] + x, state[1] + y) for x, y in SIDES} & self.open - self.goals


class Maze(Board):
    def state(self):
        (player,) = self.find("PG")
        return player

    def won(self, state):
        return state in self.goals

    def after(self, state):
        return {(state[0] + x, state[1] + y) for x, y in SIDES} & self.open


class Sokoban(Board):
    def state(self):
        (player,) = self.find("PQ")
        return player, self.find("BG")

    def won(self, state):
        return state[1] == self.goals

    def after(self, state):
        (x, y), crates = state
        for dx, dy in SIDES:
            to, beyond = (x + dx, y + dy), (x + 2 * dx, y + 2 * dy)
            if to in self.open - crates:
                yield to, crates
            elif to in crates and beyond in self.open - crates:
                yield to, crates - {to} | {beyond}


class BlockDude(Board):
    """A fall takes a frame for each cell. A carried crate is among the crates, above the player."""

    def __init__(self, frame):
        super().__init__(frame)
        self.goals = self.find("DG")

    def state(self):
        (player,) = self.find("PQG")
        return player, self.find("B"), bool(self.find("Q"))

    def won(self, state):
        return state[0] in self.goals

    def after(self, state):
        (x, y), crates, laden = state
        loose = crates - {(x, y - 1)} if laden else crates
        free = self.open - loose

        def go(to):
            above = (to[0], to[1] - 1)
            if to in free and (not laden or above in free):
                yield to, loose | {above} if laden else loose, laden

        if (x, y + 1) in free:
            yield from go((x, y + 1))
            return
        for side in (x - 1, x + 1):
            yield from go((side, y))
            clear = {(x, y - 1), (side, y - 1)} <= free
            if (side, y) not in free and clear:
                yield from go((side, y - 1))
            if (side, y) in loose and clear and not laden:
                yield (x, y), loose - {(side, y)} | {(x, y - 1)}, True
            if laden and clear and (side, y) in free and (side, y + 1) not in free:
                yield (x, y), loose | {(side, y)}, False


def wins(game, frames):
    """Whether each frame is the one before, or one move on, and the last is a win."""
    boards = [game(frame) for frame in frames]
    first, states = boards[0], [board.state() for board in boards]
    fixed = all((board.open, board.goals) == (first.open, first.goals) for board in boards)
    steps = pairwise(states)
    return fixed and all(a == b or b in first.after(a) for a, b in steps) and first.won(states[-1])


def fewest_moves(start, after, won, most=10**9):
    """Or None, if no win takes `most` moves or fewer."""
    queue, seen = deque([(start, 0)]), {start}
    while queue:
        state, moves = queue.popleft()
        if won(state):
            return moves
        if moves < most:
            later = set(after(state)) - seen
            seen |= later
            queue.extend((other, moves + 1) for other in later)
    return None


def shortest_win(game, frame, most=10**9):
    board = game(frame)
    return fewest_moves(board.state(), board.after, board.won, most)


def moves_seen(frames):
    """Each change between two frames, in all its turns and mirrors: tiles before and after."""
    found = set()
    for before, after in pairwise(frames):
        a, b = Board(before).cells, Board(after).cells
        change = [(cell, a[cell], b[cell]) for cell in a if a[cell] != b[cell]]
        for turn in range(8 * bool(change)):
            change = [((y, x) if turn % 2 else (-x, y), *tiles) for (x, y), *tiles in change]
            left, top = min(change)[0]
            found.add(tuple(sorted(((x - left, y - top), *t) for (x, y), *t in change)))
    return found


def by_moves(moves, state):
    cells = dict(state)
    for move in moves:
        (ax, ay), tile, _ = next(item for item in move if item[1] in "PQ")
        for x, y in (cell for cell in cells if cells[cell] == tile):
            placed = [((x + dx - ax, y + dy - ay), *tiles) for (dx, dy), *tiles in move]
            if all(cells.get(cell) == before for cell, before, _ in placed):
                yield tuple((cells | {cell: after for cell, _, after in placed}).items())
