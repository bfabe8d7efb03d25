"""Finds why tiles of a kit are dead, which means that they can never appear in a level."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice

from ..learn.kit.cell_size import fit_cell
from ..learn.kit.meshes import Kit
from ..learn.kit.rules import KitRules, match_sides, rules_from_matches
from ..learn.kit.side_reading import AIR, Side, SidedTile
from ..learn.kit.side_shapes import Shape
from ..model.errors import listing
from ..model.grid import DIRECTIONS, DOWN, UP
from ..model.orientations import IDENTITY
from ..model.settings import Settings
from ..pipeline.kit_levels import PROBE_SIDE, default_height_and_edges
from ..search.solve import possible_variants
from .findings import Finding
from .misplaced_tiles import find_short_sides, find_wrong_origin
from .near_misses import TileSide, nearest_miss

NEAR_MISS = 0.05  # of a cell. A side that is further from all others is taken to be meant so
MOST_SUSPECTS = 24
_SWITCHED_OFF = "off", "is switched off", "Switch it on"
_WEIGHTLESS = "weight", "has weight 0", "Give it a weight"


def examine(kit: Kit, settings: Settings) -> list[Finding]:
    """List the faults of a kit, and then the dead tiles that those do not explain."""
    doctor = _Doctor(kit.changed(settings.tiles), settings)
    # A side misses its neighbour if that one is misplaced, so those come first.
    sides = sorted(doctor.shapes(), key=lambda finding: bool(finding.other or not finding.distance))
    found = [*doctor.find_withheld(), *sides, *doctor.find_missing_corners()]
    named = {finding.tile for finding in found}
    found += [finding for finding in doctor.find_open_tops() if finding.tile not in named]
    named = {finding.tile for finding in found}
    layers = f"{doctor.height} layer{'s' * (doctor.height > 1)}"
    cause = "It needs a tile that cannot appear" if found else "Add layers, or tiles that join it"
    return found + [
        Finding("dead", name, f"'{name}' can never appear in a level of {layers}. {cause}.")
        for name in doctor.dead
        if name not in named
    ]


class _Doctor:
    def __init__(self, kit: Kit, settings: Settings) -> None:
        self.kit, self.settings = kit, settings
        self.fit = fit_cell(kit, settings.kit)
        self.joints = match_sides(kit, self.fit, settings.kit.match)
        self.rules = rules_from_matches(self.joints, self.fit).paired(settings.pairs)
        self.height = default_height_and_edges(self.rules, settings)[0]
        self.pieces = [piece for piece in self.joints.pieces if piece.variant.move == IDENTITY]
        names = dict.fromkeys(p.variant.name for p in self.pieces if p.tile.unit.triangles.size)
        alive = self._alive(self.rules)
        self.dead = [name for name in names if name not in alive]
        self.owners: defaultdict[tuple[int, Side], set[str]] = defaultdict(set)
        for piece in self.joints.pieces:
            for direction, offers in enumerate(self.joints.offers[piece]):
                for side in offers:
                    self.owners[direction if direction >= UP else 0, side].add(piece.variant.name)

    def find_withheld(self) -> Iterator[Finding]:
        """Report needed tiles that are off, have weight 0, or are banned from their layers."""
        own = {tile.name: tile.settings for tile in self.kit.tiles}
        off = [name for name, settings in own.items() if not settings.enabled]
        rules = self.rules
        if off:
            every = self.kit.changed({name: {"enabled": True} for name in off})
            matches = match_sides(every, self.fit, self.settings.kit.match)
            rules = rules_from_matches(matches, self.fit)
        missing = {*off, *(name for name, settings in own.items() if not settings.weight)}
        wanted = self._alive(rules) - missing
        lost = wanted - self._alive(rules, missing) if missing else set[str]()
        suspects = sorted(missing)[:MOST_SUSPECTS] if lost else ()
        revivals = {name: lost & self._alive(rules, missing - {name}) for name in suspects}
        for name, revived in revivals.items():
            if revived and not any(revived < more for more in revivals.values()):
                kind, state, remedy = _SWITCHED_OFF if name in off else _WEIGHTLESS
                text = f"'{name}' {state}, and {_names(revived)} cannot appear without it."
                yield Finding(kind, name, f"{text} {remedy}.")
        if lost and not any(revivals.values()):
            text = f"{_names(lost)} cannot appear while {_names(missing)} are off or have weight 0."
            yield Finding("weight", min(missing), f"{text} Bring some back.")
        layered = self._alive(rules, layers=True)
        for name in sorted(wanted - layered):
            if name in own and (own[name].lowest, own[name].highest) != (0, -1):
                text = f"'{name}' has no place in the layers that it is kept to. Widen them."
                yield Finding("layers", name, text)

    def shapes(self) -> Iterator[Finding]:
        """Report sides that no other tile meets, and tiles that do not lie in their cell."""
        shapes, fit, suspects = self.joints.shapes, self.fit, 0
        faces = [TileSide(piece.tile, direction) for piece in self.pieces for direction in range(6)]
        faces = [face for face in faces if face.side != AIR and not face.side.is_inner]
        for piece in sorted(self.pieces, key=lambda piece: piece.variant.name not in self.dead):
            tile, name = piece.tile, piece.variant.name
            offers = self.joints.offers[piece]
            own = [face for face in faces if face.tile is tile]
            lonely = [face for face in own if self._is_unmatched(face, offers[face.direction])]
            whole = tile.unit.triangles.size and name not in fit.spans and not self.joints.shell
            known = self._known(tile, faces) if whole else set[Shape]()
            suspects += bool(lonely or name in self.dead)
            looked_at = (lonely or name in self.dead) and suspects <= MOST_SUSPECTS
            if looked_at and whole and (finding := find_wrong_origin(tile, known, shapes, fit)):
                yield finding
            elif whole and (short := list(find_short_sides(tile, known, shapes, fit))):
                yield from short
            elif looked_at:
                yield from islice(self._misses(lonely, offers, faces), 2)

    def find_missing_corners(self) -> Iterator[Finding]:
        """Report walls that run straight through a tile, and that no tile turns or ends."""
        joints, told = self.joints, set[Side]()

        def is_closed(offers: set[Side]) -> bool:
            return not joints.closed.isdisjoint(offers)

        ended = {
            side
            for piece in joints.pieces
            for direction in range(UP)
            if is_closed(joints.offers[piece][direction ^ 1])
            for side in (piece.sides[direction], piece.sides[direction].mirrored(joints.shapes))
        }
        for piece, axis in ((piece, axis) for piece in self.pieces for axis in (0, 2)):
            side, name, offers = piece.sides[axis], piece.variant.name, joints.offers[piece]
            is_through = side.mirrored(joints.shapes) == piece.sides[axis + 1]
            runs = is_through and not is_closed(offers[axis])
            flanked = is_closed(offers[2 - axis]) or is_closed(offers[3 - axis])
            if name in self.dead and runs and flanked and side not in ended and side not in told:
                told |= {side, side.mirrored(joints.shapes)}
                text = (
                    f"'{name}' {DIRECTIONS[axis]} can only run on straight: no tile turns it round "
                    "an outer corner, or ends it. Add a corner tile."
                )
                yield Finding("corner", name, text, DIRECTIONS[axis])

    def find_open_tops(self) -> Iterator[Finding]:
        """Report tops that can carry other tiles, but that no roof fits."""
        for piece in [] if self.joints.shell or self.height == 1 else self.pieces:
            top, offers, name = piece.sides[UP], self.joints.offers[piece][UP], piece.variant.name
            carries = any(self.owners.get((DOWN, side)) for side in offers - {AIR})
            if carries and AIR in offers and not (top.capped or piece.tile.rises):
                text = f"'{name}' is left open at the top, because no roof fits it. Add one."
                yield Finding("top", name, text, DIRECTIONS[UP])

    def _alive(
        self, rules: KitRules, without: Collection[str] = (), layers: bool = False
    ) -> set[str]:
        """The names of the tiles that survive arc consistency in a small test level."""
        size = (PROBE_SIDE, PROBE_SIDE, min(self.height, PROBE_SIDE))
        probe = rules.problem(size, self.settings.edges)
        weights = tuple(float(variant.name not in without) for variant in probe.variants)
        probe = replace(probe, rules=replace(probe.rules, weights=weights))
        probe = probe if layers else replace(probe, constraints=())
        return {
            probe.variants[index].name for index in possible_variants(probe, self.settings.engine)
        }

    def _partners(self, direction: int, offers: set[Side]) -> set[str]:
        keys = (
            (direction ^ 1, side) if direction >= UP else (0, side.mirrored(self.joints.shapes))
            for side in offers
        )
        return {name for key in keys for name in self.owners.get(key, ())}

    def _is_unmatched(self, face: TileSide, offers: set[Side]) -> bool:
        """Whether no other tile continues this side. Ending in front of it does not count."""
        if face.direction == DOWN and any(p.tile is face.tile for p in self.joints.on_ground):
            return False
        if face.direction == UP and face.tile.rises:
            return False
        shaped = offers - (self.joints.closed - {face.side})
        return not self._partners(face.direction, shaped) - {face.name}

    def _known(self, tile: SidedTile, faces: list[TileSide]) -> set[Shape]:
        outlines = {f.side.outline for f in faces if f.tile is not tile and f.direction < UP}
        return outlines | {self.joints.shapes.moved(shape, mirror=True) for shape in outlines}

    def _misses(
        self, lonely: list[TileSide], offers: list[set[Side]], faces: list[TileSide]
    ) -> Iterator[Finding]:
        told = set[Side]()
        for face in lonely:
            if face.side in told:
                continue
            told.add(face.side)
            facing = range(UP) if face.direction < UP else [face.direction ^ 1]
            others = [f for f in faces if f.name != face.name and f.direction in facing]
            finding = nearest_miss(face, others, self.joints.shapes, self.fit)
            near = finding.other and finding.distance <= NEAR_MISS * max(self.fit.size)
            unmet = not self._partners(face.direction, offers[face.direction])
            if unmet or face.name in self.dead or (near and face.direction < UP):
                yield finding


def _names(names: Collection[str]) -> str:
    return listing([f"'{name}'" for name in sorted(names)], 3)
