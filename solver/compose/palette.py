"""A pack's variants as a plan asks for them: by kind, terrace and sides. Each set is bits."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from operator import and_

from ..learn.kit.pack_rules import PackRules, Posed
from ..learn.kit.sockets import CLOSED
from ..learn.kit.tiles import PackTile

Link = tuple[int, int] | None  # the shape and the terrace of an open side, or None for a closed one


class Palette:
    """Only tiles of the theme that have a weight are offered."""

    def __init__(self, rules: PackRules) -> None:
        self.theme, self.sides, self.terraces = rules.theme, rules.sides, rules.terraces
        self.on = [0] * rules.terraces
        self._turns = [0] * self.sides
        self.large: list[list[tuple[int, Posed]]] = []
        self._links = [defaultdict[Link, int](int) for _ in range(self.sides)]
        self._corners = defaultdict[tuple[int, ...], int](int)
        own, self._ways = defaultdict[str, int](int), dict[object, int]()
        for index, posed in enumerate(rules.posed):
            bit, tile = 1 << index, posed.tile
            self.on[posed.variant.terrace] |= bit
            self._turns[posed.variant.turn] |= bit
            own[tile.name] |= bit
            for links, (shape, terrace, _) in zip(self._links, posed.sockets, strict=True):
                links[None if shape == CLOSED else (shape, terrace)] |= bit
            if tile.kind == "cliff":
                self._corners[tuple(n for socket in posed.sockets for n in socket[1:])] |= bit
            if tile.span != (1, 1) and tile.in_theme and tile.weight:
                self.large += [[]] * (posed.variant.part == 0)
                self.large[-1] = [*self.large[-1], (bit, posed)]
        usable = (tile for tile in self.theme.tiles if tile.in_theme and tile.weight)
        self.tiles = {tile: own[tile.name] for tile in usable if tile.span == (1, 1)}
        self.plain, self._way = self.kind("plain"), self.kind("way")
        self.unlined = self.kind("way", "")
        self.closed = reduce(and_, (links[None] for links in self._links))
        self.level = self.where(
            lambda t: (
                not any(s and s.first for s in t.sockets[0]) and t.kind not in ("prop", "other")
            )
        )
        self.unturned = self._turns[0]

    def where(self, holds: Callable[[PackTile], object]) -> int:
        return sum(bits for tile, bits in self.tiles.items() if holds(tile))

    def kind(self, kind: str, group: str | None = None) -> int:
        return self.where(lambda tile: tile.kind == kind and group in (None, tile.group))

    def groups(self, kind: str) -> list[str]:
        return list(dict.fromkeys(t.group for t in self.tiles if t.kind == kind and t.group))

    def side(self, side: int, link: Link) -> int:
        return self._links[side].get(link, 0)

    def fronting(self, marked: int) -> int:
        """The variants whose front, which is -Y before a turn, is at one of these sides."""
        front = self.sides * 3 // 4
        return sum(
            self._turns[(side - front) % self.sides]
            for side in range(self.sides)
            if marked >> side & 1
        )

    def way(self, terrace: int, links: tuple[Link, ...]) -> int:
        """The roads and rivers on a terrace that have these sides."""
        if (terrace, links) not in self._ways:
            found = self._way & self.on[terrace]
            for side, link in enumerate(links):
                found &= self.side(side, link)
            self._ways[terrace, links] = found
        return self._ways[terrace, links]

    def cliff(self, corners: Sequence[int]) -> int:
        """Those whose corners are on these terraces. Side n runs from corner n to the next."""
        ends = (corners[(side + n) % self.sides] for side in range(self.sides) for n in (0, 1))
        return self._corners.get(tuple(ends), 0)

    def level_side(self, side: int, terrace: int) -> int:
        """The cliffs whose side is level, on this terrace."""
        found = self._corners.items()
        return sum(bits for ends, bits in found if ends[2 * side : 2 * side + 2] == (terrace,) * 2)

    def networks(self, kind: str) -> list[int]:
        """The shapes of those that have a straight piece in the theme, the richest first."""
        rest = (None,) * (self.sides // 2 - 1)
        shapes = (network.shape for network in self.theme.networks if network.kind == kind)
        return [shape for shape in shapes if self.way(0, ((shape, 0), *rest) * 2)]

    def has_slope(self, shape: int) -> bool:
        rest = (None,) * (self.sides // 2 - 1)
        return bool(self.way(0, ((shape, 1), *rest, (shape, 0), *rest)))
