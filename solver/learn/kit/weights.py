"""Default weights, which the artist's weights multiply."""

from collections import Counter

from .side_matching import SideMatches
from .side_reading import AIR, BOTTOM, TOP, Side
from .variants import KitVariant

AIR_SHARE = 0.5  # of the weight of all tiles that compete with air for a cell
# In a kit of shells: air, bare ground, and each side at which a tile ends a building.
SHELL_AIR, SHELL_GROUND, SHELL_END = 30.0, 8.0, 1.5

# At equal weights a road bends or forks in most cells, and roads become a knot. So the tiles of
# each kind of road piece weigh this much together, where the tiles without a road weigh 1.
ROAD_SHARES = {"end": 0.003, "straight": 0.42, "bend": 0.03, "fork": 0.085, "crossing": 0.025}


def road_kinds(joints: SideMatches) -> dict[str, str | None]:
    """For each tile, its key in ROAD_SHARES, or None."""
    # A road runs straight through some tile, with nothing on either hand.
    roads = {
        piece.sides[axis]
        for piece in joints.pieces
        for axis in (0, 2)
        if _exits(joints, piece) == [axis, axis + 1]
        and piece.sides[axis] == piece.sides[axis + 1] == piece.sides[axis].mirrored(joints.shapes)
    }
    large = {piece.variant.name for piece in joints.pieces if piece.variant.part}
    kinds = {piece.variant.name: _road_kind(joints, piece, roads) for piece in joints.pieces}
    aloft = {p.variant.name for p in joints.pieces if not (p.weight or p in joints.on_ground)}
    return kinds | dict.fromkeys(kinds if joints.shell else large | aloft)


def default_weights(joints: SideMatches, kinds: dict[str, str | None]) -> tuple[float, ...]:
    if joints.shell:
        return _shell_weights(joints)
    # A tile of weight 0 appears only where it is painted, so it takes no share from the others.
    used = {piece.variant.name for piece in joints.pieces if piece.weight}
    tiles = Counter(kinds[name] for name in used)
    ground = {piece.variant.name for piece in joints.on_ground if not _is_air(piece)} & used
    plots = max(1, sum(kinds[name] is None for name in ground))
    rivals = {
        piece.variant.name
        for piece in joints.pieces
        if AIR in joints.offers[piece][BOTTOM]
        or (joints.ground is None and piece in joints.on_ground)
    } & used

    def factor(piece: KitVariant) -> float:
        kind = kinds[piece.variant.name]
        if _is_air(piece):
            return max(1.0, AIR_SHARE * (len(rivals) - 1))
        return 1.0 if kind is None else ROAD_SHARES[kind] * plots / max(1, tiles[kind])

    return tuple(piece.weight * factor(piece) for piece in joints.pieces)


def _shell_weights(joints: SideMatches) -> tuple[float, ...]:
    """Favour open ground and air, for which a kit of shells has few tiles."""
    plots = [
        p for p in joints.pieces if set(p.sides[:TOP]) == {joints.ground} and p.sides[TOP] == AIR
    ]
    plainest = min(plots, key=lambda piece: len(piece.tile.unit.triangles), default=None)

    def factor(piece: KitVariant) -> float:
        if _is_air(piece):
            return SHELL_AIR
        if piece in plots:
            return SHELL_GROUND if plainest and piece.tile is plainest.tile else 0.3
        ends = sum(side in joints.closed for side in piece.sides[:TOP])
        return (SHELL_END**ends if ends < 3 else 0.2) * (0.1 if piece.sides[BOTTOM] == AIR else 1)

    return tuple(piece.weight * factor(piece) for piece in joints.pieces)


def _is_air(piece: KitVariant) -> bool:
    return set(piece.sides) == {AIR} and not piece.has_faces


def _exits(joints: SideMatches, piece: KitVariant) -> list[int]:
    return [d for d in joints.upright if not joints.offers[piece][d] & joints.closed]


def _road_kind(joints: SideMatches, piece: KitVariant, roads: set[Side]) -> str | None:
    """Classify a variant by its exits. Rivers, walls and corridors count as roads."""
    exits = _exits(joints, piece)
    if not roads.issuperset(piece.sides[direction] for direction in exits):
        return None
    if len(exits) == 2:
        return "straight" if exits[0] == exits[1] ^ 1 else "bend"
    return {1: "end", 3: "fork", 4: "crossing"}.get(len(exits))
