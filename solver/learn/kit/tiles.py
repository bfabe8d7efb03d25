"""Makes the tiles of a pack. Several pieces may make one: a bridge on a river, a cliff on grass."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.scenery import SPOTS, TURNS, Footing, Placement
from . import Floats
from . import words as vocabulary
from .ground import Plain, is_water, level_top, rise_of, step_and_filler
from .props import PackProp, kind_of
from .roles import extended
from .sockets import CLOSED, Area, Cell, Network, Sides, Socket, is_at_home
from .survey import LEVEL, Piece, View, alike, inside
from .words import says

CLEARANCE = 0.002  # between two level faces, which would flicker at one height
DECK = 0.02  # how far the end of a bridge may lie above the ground
MOST_PLOT = 4  # cells along a side, under one large prop
SNUG = 0.54  # a prop that reaches no further from its middle fits one cell


class PackTile(NamedTuple):
    """A tile on the lowest terrace, before it is turned. Its `kind` is one of:

    plain   bare ground              decor  ground with something on it, of the `group` of props
    way     part of a network        shore  the edge of an area, which `area` tiles fill
    cliff   closed, with corners on two terraces. Those of one `group` continue each other
    prop    plain ground with a prop, for pins and for props that need several cells
    other   it appears only where asked

    `sockets` and `footings` have one entry for each of its cells. Blocks fill up to its `bottom`.
    A `way` has the word for what lines it, if anything does, as its `group`. A cliff is
    `topped` if it has the colour of plain ground at its top.
    """

    name: str
    kind: str
    parts: tuple[Placement, ...]
    span: tuple[int, int]
    sockets: tuple[tuple[Socket | None, ...], ...]
    footings: tuple[Footing, ...]
    bottom: float
    turns: int
    group: str = ""
    ramp: bool = False
    wet: bool = False
    weight: float = 1.0
    in_theme: bool = True
    topped: bool = False


class Filler(NamedTuple):
    """A block with its top at height 0."""

    placement: Placement
    thickness: float


@dataclass(frozen=True, eq=False)
class _Laid:
    """A piece at its height in a tile. One that is `standing` has plain ground under it."""

    piece: Piece
    height: float
    standing: bool
    views: list[View]


class TileMaker:
    """For one theme, which has its `plain` ground where other themes have the `rivals`."""

    def __init__(
        self,
        pieces: Sequence[Piece],
        roles: Mapping[str, str],
        plain: Plain,
        rivals: Sequence[Plain],
        left_out: set[str],
    ) -> None:
        self.plain, self.rivals, self.left_out, self.roles = plain, rivals, left_out, roles
        self.pieces = [piece for piece in pieces if piece.fits]
        self.sides = plain.sides
        laid = [self._laid(piece) for piece in self.pieces if self._may_be_tile(piece)]
        own = [item for item in laid if self._in_theme(item) and item.piece.span == (1, 1)]
        self.step, block = step_and_filler(
            plain,
            [rise_of(item.views[0]) for item in own],
            [
                i.piece
                for i in laid
                if i.piece.name not in left_out and roles[i.piece.name] in _SOLID
            ],
        )
        self.filler = None
        if block and (top := level_top(block.views[0], 0.8)) is not None:
            placement = block.placement.moved(z=-float(top[0]))
            self.filler = Filler(placement, round(float(top[0] - block.low[2]), 5))
        self.laid = [item for item in laid if not item.standing or self._is_cliff(item)]
        cells = [
            Cell(view, self._outer(item.piece.span, number), item.piece.words)
            for item in self.laid
            if not item.standing
            for number, view in enumerate(item.views)
        ]
        self.shapes = Sides(plain, self.step, cells)
        self.networks: list[Network] = self.shapes.networks
        self.areas: list[Area] = self.shapes.areas

    def tiles(self, props: Sequence[PackProp]) -> list[PackTile]:
        """Plain ground is the first."""
        plain = self._plain()
        made = {item: self._tile(item) for item in self.laid if item.piece is not self.plain.piece}
        ground = list(self._grouped(made).values())
        found = {plain.name: plain}
        for tile in (
            *self._waterfalls(ground),
            *ground,
            *self._overlaid(plain, ground),
            *(self._with_prop(plain, prop) for prop in props),
        ):
            if tile and (tile.name not in found or found[tile.name].kind == "other"):
                found[tile.name] = tile
        return list(found.values())

    def _may_be_tile(self, piece: Piece) -> bool:
        role = self.roles[piece.name]
        if role in ("wall", "post"):
            return not says(piece.words, vocabulary.FENCE) and says(piece.words, _NATURAL)
        return role in ("ground", "block", "stairs") and not says(piece.words, vocabulary.TOWER)

    def _laid(self, piece: Piece) -> _Laid:
        """Ground lies as its author made it, unless it is a wedge for putting on the plain."""
        plain, role = self.plain, self.roles[piece.name]
        thick = plain.top - plain.bottom > 0.1
        tops = [level_top(view) for view in piece.views]
        twin = all(top is not None and abs(top[0] - plain.top) <= LEVEL for top in tops)
        rim = np.ptp(piece.rim) if len(piece.rim) else 0
        wedge = thick and rim > 0.1 and piece.rim.min() - max(piece.low[2], plain.bottom) < 0.05
        if (role == "ground" and not wedge) or (twin and _is_full(piece)):
            return _Laid(
                piece, -plain.top, False, [view.raised(-plain.top) for view in piece.views]
            )
        height = -max(float(piece.low[2]), min(plain.bottom, 0) if wedge else 0)
        views = [view.raised(height).over(plain.view) for view in piece.views]
        return _Laid(piece, height, True, views)

    def _in_theme(self, item: _Laid) -> bool:
        rims = np.array([view.raised(0).sides for view in item.piece.views])
        return item.piece.name not in self.left_out and is_at_home(rims, self.plain, self.rivals)

    def _is_cliff(self, item: _Laid) -> bool:
        """Whether it leads from plain ground up to the next terrace."""
        corners = item.views[0].sides[:, [0, -1], 0]
        top = abs(np.nanmax(item.views[0].sides[..., 0]) - self.step) <= 0.12 * self.step
        rises = corners.min() < 0.5 * self.step < corners.max()
        return bool(self.step and item.piece.span == (1, 1) and top and rises)

    def _outer(self, span: tuple[int, int], number: int) -> list[int]:
        y, x = divmod(number, span[0])
        inner = (x < span[0] - 1, y < span[1] - 1, x > 0, y > 0, False, False)
        return [side for side in range(self.sides) if not inner[side]]

    def _plain(self) -> PackTile:
        plain = self.plain
        weight = plain.piece.tile.settings.weight if plain.piece else 1.0
        sockets, footing = ((Socket(CLOSED),) * self.sides,), self._footing(plain.view)
        bottom = round(plain.bottom - plain.top, 5)
        parts = (plain.placement,)
        return PackTile(
            plain.name, "plain", parts, (1, 1), sockets, (footing,), bottom, 1, weight=weight
        )

    def _under(self, span: tuple[int, int], height: float = 0.0) -> list[Placement]:
        cells = ((x, y) for y in range(span[1]) for x in range(span[0]))
        return [self.plain.placement.moved(0, x, y, height) for x, y in cells]

    def _tile(self, item: _Laid) -> PackTile:
        piece, views = item.piece, item.views
        sockets = tuple(tuple(self.shapes.sockets(view, item.standing)) for view in views)
        outer = [socket for own in sockets for socket in own if socket]
        levels = {level for socket in outer for level in socket[1:]}
        parts, bottom = [piece.placement.moved(z=item.height)], float(piece.low[2]) + item.height
        hollow = len(levels) > 1 and max(piece.fill[:2]) < 0.8
        heights = np.ravel([view.inner[:, 0] for view in views])
        if item.standing or hollow or np.isnan(heights).any() or bottom > LEVEL:
            lowest = min(0, np.nanmin(heights, initial=0) - CLEARANCE) * (not item.standing)
            parts += self._under(piece.span, float(lowest))
            bottom = self.plain.bottom - self.plain.top + float(lowest)
        kind, group = self._kind(item, {socket.shape for socket in outer}, levels)
        water = [n.shape for n in (*self.networks, *self.areas) if n.kind in ("river", "water")]
        shapes = {socket.shape for socket in outer}
        roads = {network.shape for network in self.networks if network.kind == "road"}
        wet = (
            bool(shapes & set(water)) or (kind == "shore" and group == "water") or group == "water"
        )
        stands = kind in ("plain", "decor", "cliff") or (kind, group) == ("area", "water")
        return PackTile(
            piece.name,
            kind,
            tuple(parts),
            piece.span,
            sockets,
            tuple(self._footing(view, wet) if stands else Footing() for view in views),
            round(bottom, 5),
            self._turns(item),
            group,
            len(levels) > 1 and (len(views) > 1 or rise_of(views[0]) > 0.8 * self.step),
            wet and not shapes & roads,
            piece.tile.settings.weight,
            self._in_theme(item),
            bool(
                alike(views[0].sides[..., 1:], np.array(self.plain.colour))[
                    views[0].sides[..., 0] > 0.8 * self.step
                ].any()
            ),
        )

    def _kind(self, item: _Laid, shapes: set[int], levels: set[int]) -> tuple[str, str]:
        opened, piece = shapes - {CLOSED}, item.piece
        top = level_top(item.views[0])
        corners = np.ravel([view.sides[:, [0, -1], 0] for view in item.views])
        between = np.nan_to_num(corners).clip(0) % (self.step or 9)
        astray = not item.standing and (np.minimum(between, (self.step or 9) - between) > 0.1).any()
        if min(levels) > 0 or max(levels) > 1 or (astray and piece.span == (1, 1)):
            return "other", ""
        if opened and opened <= {network.shape for network in self.networks}:
            return "way", ""
        for area in self.areas if opened else ():
            if shapes == {area.shape}:
                return "area", area.kind
        if opened:
            return (
                ("shore", "")
                if opened.isdisjoint(n.shape for n in self.networks)
                else ("other", "")
            )
        if top is not None and is_water(top[1:], piece.words):
            return (
                ("area", "water")
                if top[0] >= self.plain.bottom - self.plain.top - LEVEL
                else ("other", "")
            )
        if levels != {0}:
            return ("cliff", "") if levels == {0, 1} and piece.span == (1, 1) else ("other", "")
        spots = np.concatenate([view.inner for view in item.views])
        bare = (abs(spots[:, 0]) <= LEVEL) & alike(spots[:, 1:], np.array(self.plain.colour))
        if bare.mean() > 0.95:
            return "plain", ""
        if np.nanmax(spots[:, 0]) > 0.1 and not says(piece.words, vocabulary.ROAD):
            return "decor", kind_of(piece)
        rims = np.ravel([view.sides[..., 0] for view in item.views])
        flush = np.nanquantile(abs(rims), 0.9) <= 2 * LEVEL if np.isfinite(rims).any() else True
        fills = self.filler and self.filler.placement.piece == piece.name
        return ("decor", "patch") if flush and piece.cover > 0.9 and not fills else ("other", "")

    def _turns(self, item: _Laid) -> int:
        """How many of its turns look different."""
        view, sides = item.views[0], self.sides
        if not item.piece.tile.settings.turn:
            return 1
        for count in (n for n in range(1, sides) if sides % n == 0 and item.piece.span == (1, 1)):
            pairs = [(own, np.roll(own, count, axis=0)) for own in (view.sides, view.lines)]
            if sides == 4:
                spots = view.spots.reshape(SPOTS, SPOTS, 4)
                pairs.append((spots, np.rot90(spots, count)))
            if all(np.allclose(a, b, atol=0.01, equal_nan=True) for a, b in pairs):
                return count
        return sides

    def _footing(self, view: View, wet: bool = False) -> Footing:
        heights, colours = view.spots[:, 0], view.spots[:, 1:]
        if wet:
            top = float(np.nanmedian(heights))
            return Footing(water=self._bits(abs(heights - top) <= LEVEL), water_z=round(top, 5))
        return Footing(
            self._bits((abs(heights) <= 0.005) & alike(colours, np.array(self.plain.colour)))
        )

    def _bits(self, free: np.ndarray) -> int:
        free = free | (~inside(self.sides) & (free[inside(self.sides)].mean() > 0.85))
        return int.from_bytes(np.packbits(free, bitorder="little").tobytes(), "little")

    def _grouped(self, made: dict[_Laid, PackTile]) -> dict[_Laid, PackTile]:
        """Gives each straight cliff the outer and the inner corner that continue it best."""
        cliffs = [i for i, tile in made.items() if tile.kind == "cliff" and tile.in_theme]
        flanks = {item: _flanks(item.views[0], made[item]) for item in cliffs}
        highs = {item: sum(s.first for s in made[item].sockets[0] if s) for item in cliffs}
        straights = [item for item in cliffs if highs[item] == 2 and len(flanks[item]) == 2]
        grouped = dict(made)
        for straight in sorted(straights, key=lambda item: len(item.piece.words)):
            members = [straight]
            for count in (1, 3):
                gaps = {
                    item: _gap(flanks[straight], flanks[item])
                    + 0.01 * len(set(item.piece.words) ^ set(straight.piece.words))
                    for item in cliffs
                    if highs[item] == count and len(flanks[item]) == 2 and not grouped[item].group
                }
                if gaps and min(gaps.values()) < 0.12:
                    members.append(min(gaps, key=gaps.__getitem__))
            if len(members) == 3 and self.sides == 4:
                grouped |= {
                    item: made[item]._replace(group=straight.piece.name) for item in members
                }
        return grouped

    def _straight_river(self, ground: Sequence[PackTile]) -> tuple[PackTile, int] | None:
        """The plainest, and a side at which the river leaves it."""
        rivers = {network.shape for network in self.networks if network.kind == "river"}
        for tile in sorted(ground, key=lambda tile: len(tile.name)):
            own = [n for n, s in enumerate(tile.sockets[0]) if s and s.shape]
            level = all(s and not s.first and s.shape in (CLOSED, *rivers) for s in tile.sockets[0])
            if tile.in_theme and level and len(own) == 2 and own[1] - own[0] == self.sides // 2:
                return tile, own[0]
        return None

    def _waterfalls(self, ground: Sequence[PackTile]) -> Iterator[PackTile]:
        """A cliff that is named so, at the upper end of a straight river."""
        river = self._straight_river(ground)
        falls = [i for i in self.laid if i.standing and says(i.piece.words, {"waterfall", "fall"})]
        for item in falls if river else ():
            assert river
            tile, sockets = river[0], self.shapes.sockets(item.views[0], True)
            high = [
                n for n, socket in enumerate(sockets) if socket and socket.first == socket.last == 1
            ]
            notched = len(high) == 1 and np.ptp(item.views[0].sides[high[0], :, 0]) > LEVEL
            if notched or (len(high) == 1 and len(falls) == 1):
                own, turn = list(tile.sockets[0]), (river[1] - high[0]) * TURNS // self.sides
                own[river[1]] = own[river[1]]._replace(first=1, last=1)  # pyright: ignore
                parts = (item.piece.placement.moved(turn, z=item.height), *tile.parts)
                yield self._made_of(item.piece, tile, parts)._replace(sockets=(tuple(own),))

    def _made_of(self, piece: Piece, base: PackTile, parts: Sequence[Placement]) -> PackTile:
        return base._replace(
            name=piece.name,
            parts=tuple(parts),
            turns=self.sides if piece.tile.settings.turn else 1,
            weight=piece.tile.settings.weight,
            in_theme=base.in_theme and piece.name not in self.left_out,
            footings=(Footing(),) * len(base.footings),
        )

    def _overlaid(self, plain: PackTile, ground: Sequence[PackTile]) -> Iterator[PackTile | None]:
        names = {piece.words: piece for piece in self.pieces if self.roles[piece.name] == "ground"}
        tiles = {tile.name: tile for tile in ground}
        for piece in (piece for piece in self.pieces if self.roles[piece.name] == "overlay"):
            base = extended(piece, names)
            if base and (tile := tiles.get(names[base].name)) and tile.span == piece.span:
                # Its author made it to share the origin of what it lines.
                (word,) = set(piece.words) - set(base) or {""}
                parts = (tile.parts[0]._replace(piece=piece.name), *tile.parts)
                kind = "way" if tile.kind == "way" else "other"
                yield self._made_of(piece, tile, parts)._replace(kind=kind, group=word)
            elif says(piece.words, vocabulary.BRIDGE) and piece.span == (1, 1):
                yield self._bridge(piece, ground)
            elif piece.span == (1, 1) and piece.size[2] < 0.25:
                height = -float(piece.low[2]) if piece.low[2] > 0 else 0.0
                parts = (piece.placement.moved(z=height + CLEARANCE), *plain.parts)
                farmed = says(piece.words, vocabulary.CROP | {"dirt"})
                partial = says(piece.words, vocabulary.CORNER | vocabulary.ROAD | {"end"})
                kind = "other" if partial else "decor"
                made = self._made_of(piece, plain, parts)
                soil = plain.footings[0]._replace(land_z=round(float(piece.high[2]) * 0.6, 5))
                yield made._replace(
                    kind=kind,
                    group="crop" if farmed else "patch",
                    turns=self.sides // 2,
                    footings=(soil,) if farmed and piece.size[2] < 0.1 else made.footings,
                )

    def _bridge(self, piece: Piece, ground: Sequence[PackTile]) -> PackTile | None:
        """Over a ford if the pack has one, or else over its straight river."""
        half, lines = self.sides // 2, piece.views[0].lines[..., 0]
        roads = [n.shape for n in self.networks if n.kind == "road"]
        roads = [shape for shape in roads if self.shapes.is_at_home(shape, self.rivals)]
        spanned = [n for n in range(half) if np.isfinite(lines[n]).all()]
        river = self._straight_river(ground)
        if not (river and roads and spanned):
            return None
        deck = min(spanned, key=lambda n: lines[n][[0, 1, -2, -1]].max())
        if says(piece.words, {"side", "half", "end", "ramp"}):
            return None
        shapes = {socket.shape for socket in river[0].sockets[0] if socket} | {roads[0]}
        fords = [
            t
            for t in ground
            if t.kind == "way" and {s.shape for s in t.sockets[0] if s} | {CLOSED} == shapes
        ]
        if fords:
            base = fords[len(piece.name) % len(fords)]
            side = next(n for n, s in enumerate(base.sockets[0]) if s and s.shape == roads[0])
        else:
            base, side = river[0], (river[1] + 1) % self.sides
        sockets = list(base.sockets[0])
        sockets[side] = sockets[(side + half) % self.sides] = Socket(roads[0])
        height = min(0.0, DECK - float(lines[deck][[0, -1]].max()))
        parts = (piece.placement.moved((side - deck) * TURNS // self.sides, z=height), *base.parts)
        made = self._made_of(piece, base, parts)
        return made._replace(
            sockets=(tuple(sockets),), wet=False, group="", weight=BRIDGED * made.weight
        )

    def _with_prop(self, plain: PackTile, item: PackProp) -> PackTile | None:
        """On as many cells as it needs."""
        reach = np.array(item.prop.outline)
        reach = (
            np.array(item.prop.foot) if item.kind == "tree" or reach[::3].max() < 0.68 else reach
        )
        if self.sides == 6 or item.kind in ("fence", "afloat"):
            across = reach[:: TURNS // self.sides].max()
            span = (1, 1) if across <= SNUG + 0.1 else (MOST_PLOT + 1,) * 2
        else:
            width, depth = (
                math.ceil(2 * max(reach[n], reach[n + 6]) + 1 - 2 * SNUG) for n in (0, 3)
            )
            span = (max(1, width), max(1, depth))
        if max(span) > MOST_PLOT:
            return None
        middle = (span[0] - 1) / 2, (span[1] - 1) / 2
        cells = range(span[0] * span[1])
        outer = [self._outer(span, number) for number in cells]
        return plain._replace(
            name=item.prop.name,
            kind="prop",
            parts=(*(part.moved(0, *middle) for part in item.prop.parts), *self._under(span)),
            span=span,
            sockets=tuple(
                tuple(Socket(CLOSED) if side in own else None for side in range(self.sides))
                for own in outer
            ),
            footings=(Footing(),) * len(cells),
            turns=self.sides if len(cells) > 1 else 1,
            group=item.kind,
            weight=item.weight,
            in_theme=item.in_theme,
        )


BRIDGED = 1000.0  # times the weight of the ford that a bridge spans
_SOLID = ("ground", "block")
_NATURAL = frozenset({"cliff", "rock", "terrain", "ledge"}) | vocabulary.SLOPE


def _is_full(piece: Piece) -> bool:
    """Whether its bottom is as wide as its cells, so that it leaves no gap under its top."""
    points = piece.triangles.reshape(-1, 3)
    base = points[points[:, 2] <= piece.low[2] + 0.05, :2]
    return bool((np.ptp(base, axis=0) >= np.multiply(piece.span, 0.95)).all())


def _flanks(view: View, tile: PackTile) -> list[Floats]:
    """The sides that rise from one terrace to the next, each from its low end."""
    rising = [(side, s) for side, s in enumerate(tile.sockets[0]) if s and s.first != s.last]
    return [view.sides[side][:: s.last - s.first] for side, s in rising]


def _gap(first: Sequence[Floats], second: Sequence[Floats]) -> float:
    return float(np.mean([np.nanmean(abs(a - b).sum(axis=1)) for a in first for b in second]))
