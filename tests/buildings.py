"""Judges the rooms and houses of an exported level from its triangles. Lengths are in cells.

Names only tell which pieces are parts of buildings, and which of those are doors and windows.
Each check returns what is at fault, as places or names, so a sound level gives empty lists.
"""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
from glb import Gltf
from lattice import STEP, Lattice, least, patches, regions
from solids import box
from soundness import tops

DOORS = {"door", "doorway", "gate", "opening", "arch"}
WINDOWS = {"window", "archedwindow", "gated", "grate", "grates"}
POSTS = {"pillar", "column", "post"}
WALLS = {"wall", "tower", "building", "buildings"}
BUILT = DOORS | WINDOWS | POSTS | WALLS | {"roof", "floor", "ground", "road", "street", "pavement"}
HUNG = {"display", "switch"}

STRIDE, TALL = 0.1, 0.45  # what the walker steps over, and its height. It is three steps wide
INDOORS = 0.35  # a place is indoors if all is covered so far round it
FRAME = 0.9  # a shorter piece is a frame or a shutter, whatever its name
ROOM = 0.2  # the least area of a room in which the walker can stand


def words_of(name):
    return re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


class Piece(NamedTuple):
    """Its triangles leave out the leaf of its door, which opens."""

    name: str
    triangles: np.ndarray

    def says(self, words):
        own = words_of(self.name)
        own += ["opening"] * (own[:2] == ["wall", "open"])
        return not (words.isdisjoint(own) or HUNG.intersection(own))

    @property
    def bounds(self):
        return np.array([self.triangles.min(axis=(0, 1)), self.triangles.max(axis=(0, 1))])


def read(path, width):
    gltf = Gltf(path)

    def without_leaves(node):
        children = [gltf.nodes[number] for number in node.get("children", [])]
        kept = [own for own in children if words_of(own["name"])[-1:] not in (["door"], ["gate"])]
        gltf.nodes += [without_leaves(own) for own in kept]
        return {**node, "children": range(len(gltf.nodes) - len(kept), len(gltf.nodes))}

    pieces = []
    for node in gltf.tiles:
        whole = gltf.triangles(node) / width
        frame = gltf.triangles(without_leaves(node)) / width if "children" in node else whole
        pieces.append(Piece(node["name"], frame if len(frame) else whole))
    return Buildings(pieces)


def joined(parts):
    return np.concatenate([np.zeros((0, 3, 3)), *parts])


class Buildings:
    def __init__(self, pieces):
        self.pieces = pieces
        self.built = [piece for piece in pieces if piece.says(BUILT)]
        walls = (piece for piece in self.built if piece.says(WALLS))
        self.walls = [piece for piece in walls if np.ptp(piece.bounds, axis=0)[:2].max() > FRAME]
        bounds = np.array([piece.bounds for piece in pieces])
        self.lattice = Lattice(bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0))
        self.cuts, self.top = self._survey(self.built)
        plates = [high[2] for low, high in bounds if min((high - low)[:2]) > 0.45 > (high - low)[2]]
        self.floor = float(np.quantile(plates, 0.3, method="lower"))
        self.knee = self.lattice.layer(self.floor + 0.3)

    def _survey(self, pieces):
        """The links that they cut, and the highest layer that they cover in each column."""
        cuts = self.lattice.cuts(joined(piece.triangles for piece in pieces))
        highest = cuts.shape[3] - 1 - cuts[2, ..., ::-1].argmax(axis=2)
        return cuts, np.where(cuts[2].any(axis=2), highest, -1)

    @cached_property
    def plugs(self):
        """The links that a box round each door and window cuts."""
        opened = (piece for piece in self.built if piece.says(DOORS | WINDOWS))
        return self.lattice.cuts(joined(box(*piece.bounds.T)[0] for piece in opened))

    @cached_property
    def enclosed(self):
        """The regions of the plan at the height of a knee, with the doors shut. Outside is 0."""
        return regions((self.cuts | self.plugs)[:2, ..., self.knee])

    @cached_property
    def ceiling(self):
        """The lowest cover round each place."""
        return least(self.top, INDOORS)

    def _standing(self, cuts):
        """Where the walker has a floor under it, and nothing in its way."""
        low, step, head = (self.lattice.layer(self.floor + z) for z in (-0.15, STRIDE, TALL))
        x, y, z = cuts[..., step : head + 1].any(axis=3)
        clear = ~z & self.cuts[2, ..., low:step].any(axis=2)
        x, y = (~cut & clear & np.roll(clear, -1, axis) for axis, cut in enumerate((x, y)))
        return least(x & np.roll(x, -1, 1) & y & np.roll(y, -1, 0), STEP)

    @cached_property
    def rooms(self):
        """The numbered patches of bare floor between walls and doors, and -1 for the rest."""
        blocks = [piece for piece in self.built if piece.says(WALLS | DOORS | POSTS)]
        found = patches(self._standing(self.cuts | self.plugs) & (self._survey(blocks)[1] < 0))
        numbers, counts = np.unique(found, return_counts=True)
        return np.where(np.isin(found, numbers[counts * STEP**2 >= ROOM]), found, -1)

    @cached_property
    def free(self):
        """Where the walker can stand, with the furniture in place."""
        loose = joined(piece.triangles for piece in self.pieces if not piece.says(BUILT))
        return self._standing(self.cuts | self.lattice.cuts(loose))

    @cached_property
    def reached(self):
        """The largest patch that the walker can cross."""
        found = patches(self.free)
        return found == np.bincount(found[self.free & (self.rooms >= 0)], minlength=1).argmax()

    def room_count(self):
        return len(np.unique(self.rooms)) - 1

    def room_gaps(self):
        """Rooms that share their air with the outside or with each other, under a lid."""
        lid = np.median([piece.bounds[1, 2] for piece in self.walls])
        cuts = (self.cuts | self.plugs)[..., : self.lattice.layer(0.75 * lid + 0.25 * self.floor)]
        air = regions(cuts)[..., self.knee]
        numbers, firsts = np.unique(self.rooms, return_index=True)
        own = air.ravel()[firsts[numbers >= 0]]
        leaky = firsts[numbers >= 0][(own == 0) | ((own[:, None] == own).sum(axis=1) > 1)]
        return self.lattice.cells(np.isin(np.arange(air.size), leaky).reshape(air.shape))

    def house_gaps(self):
        """Places under a roof that the outside air reaches. The recess of a window is too small."""
        outside = regions(self.cuts | self.plugs)[..., self.knee :] == 0
        layers = np.arange(self.knee, self.lattice.shape[2])
        under = (outside & (layers < self.ceiling[..., None] - 1)).any(axis=2)
        return self.lattice.cells(least(under, 0.1))

    def rained_on(self):
        """Places between walls that nothing covers."""
        inside = self.enclosed
        roomy = (least(inside, 0.25) == -least(-inside, 0.25)) & (inside > 0)
        wet = (self.top < self.knee) & ~self.plugs[2, ..., self.knee :].any(axis=2)
        return self.lattice.cells(np.isin(inside, inside[roomy]) & wet)

    def doubled_walls(self):
        """Pairs of walls, or of posts, that share a third of the smaller one's volume."""
        posts = [piece for piece in self.built if piece.says(POSTS) and not piece.says(WALLS)]
        found = []
        for pieces in filter(None, (self.walls, posts)):
            low, high = np.array([piece.bounds for piece in pieces]).transpose(1, 0, 2)
            shared = (np.minimum(high[:, None], high) - np.maximum(low[:, None], low)).clip(0)
            volumes = (high - low).prod(axis=1)
            near = shared.prod(axis=2) > 0.15 * np.minimum(volumes[:, None], volumes)
            for a, b in np.argwhere(np.triu(near, 1)):
                own, other = self._filled(pieces[a]), self._filled(pieces[b])
                if len(own & other) > min(len(own), len(other)) / 3:
                    found.append((pieces[a].name, pieces[b].name, *low[b].round(1).tolist()))
        return found

    def _filled(self, piece):
        """The points between its lowest and highest faces. It may have no underside."""
        columns, base = {}, self.lattice.layer(piece.bounds[0, 2])
        for x, y, z in self.lattice.crossings(piece.triangles, 2)[1].astype(int).tolist():
            columns.setdefault((x, y), []).append(z)
        spans = {at: range(min(zs) if zs[1:] else base, max(zs)) for at, zs in columns.items()}
        return {(*at, z) for at, span in spans.items() for z in span}

    def unreached_rooms(self):
        """A place in each room where the walker gets to no more than half of the free floor."""
        reached, found = self.reached, []
        for number in np.unique(self.rooms[self.rooms >= 0]):
            room = self.rooms == number
            if 2 * (room & reached).sum() <= (room & self.free).sum():
                found.append(self.lattice.cells(room)[0])
        return found

    @cached_property
    def doors(self):
        """The middle of each door's faces on the ground floor, the way that it looks, and
        whether its name says that it is one."""
        found = []
        for piece in self.built:
            low, high = piece.bounds
            if low[2] < self.floor + STRIDE and high[2] > self.floor + TALL:
                size, named = (high - low)[:2], piece.says(DOORS)
                for way in np.array([(1, 0), (-1, 0), (0, 1), (0, -1)]):
                    if size.min() < 0.6:
                        opens = named and abs(way) @ size == size.min()
                    else:
                        opens = (named or piece.says(WALLS)) and self._is_recessed(piece, way)
                    if opens:
                        found.append(((low + high)[:2] / 2 + way * size / 2, way, named))
        return found

    def _is_recessed(self, piece, way):
        """Whether a side of a block has a hollow that reaches down to the floor."""
        seen = piece.triangles @ np.array([(way[1], 0, way[0]), (-way[0], 0, way[1]), (0, 1, 0)])
        across = np.linspace(seen[..., 0].min() + 0.06, seen[..., 0].max() - 0.06, 23)
        hollow = True
        for z in (0.083, 0.151, 0.252):
            depths = tops(seen, np.column_stack([across, np.full(23, self.floor + z)]))
            flanks = (np.maximum.accumulate(depths[::step])[::step] for step in (1, -1))
            hollow &= depths < np.minimum(*flanks) - 0.004
        return hollow.sum() >= 3

    def _opens(self, place, way):
        """Whether the walker gets to the ground before a door."""
        before = place + np.outer((0.1, 0.15, 0.2, 0.25), way)
        return self.reached[tuple(self.lattice.index(before).T)].any()

    def blocked_doors(self):
        """The faces of doors that the walker cannot get to. An entrance has no floor before it."""
        return [
            tuple(at.round(1).tolist())
            for at, way, named in self.doors
            if named and self.top[tuple(self.lattice.index(at + 0.2 * way))] >= 0
            if not self._opens(at, way)
        ]

    @cached_property
    def houses(self):
        """The numbered houses in the plan, and -1 for the rest. Blocks that touch are one house."""
        blocks = [piece for piece in self.walls if len(self._columns(piece)) * STEP**2 > 0.6]
        solid = self._survey(blocks)[1] >= 0
        cuts = (self.cuts | self.plugs)[:2, ..., self.knee]
        after = np.array([np.roll(solid, -1, axis) for axis in (0, 1)])
        parts = regions(np.where(solid | after, solid != after, cuts))
        indoors = parts[(self.ceiling > self.knee) & (parts > 0)]
        numbers, counts = np.unique(parts, return_counts=True)
        roomy = np.isin(parts, indoors) & np.isin(parts, numbers[counts * STEP**2 > 0.3])
        return np.where(roomy, parts, -1)

    def _columns(self, piece):
        if np.ptp(piece.bounds, axis=0)[:2].min() < 0.6:
            return set()
        return set(map(tuple, self.lattice.crossings(piece.triangles, 2)[1][:, :2].tolist()))

    def house_count(self):
        return len(np.unique(self.houses)) - 1

    def doorless_houses(self):
        """A place in each house that has no door to which the walker gets from outside."""
        entered = set()
        for place, way, _ in self.doors:
            behind, before = (tuple(self.lattice.index(place + own * way)) for own in (-0.5, 0.2))
            if self._opens(place, way) and self.enclosed[before] == 0:
                entered.add(self.houses[behind])
        shut = set(np.unique(self.houses)) - entered - {-1}
        return [self.lattice.cells(self.houses == number)[0] for number in sorted(shut)]

    def faults(self, plan):
        """What each check finds that suits the plan, if anything."""
        checks = {
            "rooms": (self.room_gaps, self.unreached_rooms, self.blocked_doors),
            "village": (self.house_gaps, self.rained_on, self.doorless_houses),
            "castle": (),
        }
        found = {check.__name__: check() for check in (self.doubled_walls, *checks[plan])}
        return {name: own for name, own in found.items() if own}
