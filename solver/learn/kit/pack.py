"""Reads a kit as a pack: its pieces get roles, and each of its themes gets tiles and props."""

from typing import NamedTuple

from ...model.plain_data import reader_of
from ...model.scenery import Slab
from ...model.settings import KitSettings
from ..kit_cache import cached
from . import Kit
from . import words as vocabulary
from .ground import plains_of
from .overlays import all_tiles
from .props import PackProp, props_of
from .roles import Role, roles_of
from .sockets import Area, Network
from .survey import Piece, survey
from .themes import Themes
from .tile import Filler, PackTile
from .tiles import TileMaker
from .votes import cell_guesses
from .words import says

LOOSE = 0.15  # the share of loose pieces that makes a kit a pack
MOST_THEMES = 6


class Theme(NamedTuple):
    """All that a level is made from. Terraces are `step` cell widths apart, or there are none."""

    words: tuple[str, ...]
    tiles: tuple[PackTile, ...]
    props: tuple[PackProp, ...]
    networks: tuple[Network, ...]
    mirrors: tuple[int, ...]
    areas: tuple[Area, ...]
    step: float
    filler: Filler | None
    slabs: tuple[Slab, ...]

    def pieces(self) -> set[str]:
        """Those that a plan may place."""
        wholes = [tile.parts for tile in self.tiles if tile.in_theme and tile.kind != "other"]
        wholes += [(self.filler.placement,)] if self.filler else []
        return {part.piece for parts in wholes for part in parts}


class Reading(NamedTuple):
    """What a kit's pieces are for, if its cell is `width` wide. There are so many `guesses` of it.

    `loose` is the share of the pieces that are too small to be tiles. `setting` is "track",
    "streets" or "land", as their names suggest.
    """

    width: float
    sides: int
    guesses: int
    roles: tuple[Role, ...]
    loose: float
    setting: str


def read_roles(kit: Kit, settings: KitSettings, guess: int = 0) -> Reading:
    def work_out() -> Reading:
        cells = cell_guesses(kit, settings)
        pieces = survey(kit, cells[guess])
        roles = roles_of(pieces)
        loose = sum(
            role.role in ("prop", "fixture", "overlay", "unused") and _is_loose(piece)
            for piece, role in zip(pieces, roles, strict=True)
        )
        cell, share = cells[guess], loose / len(pieces)
        return Reading(cell.width, cell.sides, len(cells), tuple(roles), share, _setting(pieces))

    return cached("roles", _key(kit, settings, guess), work_out, reader_of(Reading))


def read_themes(kit: Kit, settings: KitSettings, guess: int = 0) -> tuple[Theme, ...]:
    def work_out() -> tuple[Theme, ...]:
        reading = read_roles(kit, settings, guess)
        roles = {role.name: role.role for role in reading.roles}
        pieces = survey(kit, cell_guesses(kit, settings)[guess])
        pieces = [p for p in pieces if roles[p.name] != "unused" and p.tile.settings.enabled]
        plains, themes = plains_of(pieces, roles, reading.sides), Themes(pieces)
        found: dict[object, Theme] = {}
        for number in range(min(MOST_THEMES, max(themes.count, len(plains)))):
            plain = plains[number % len(plains)]
            words, left_out = themes.chosen(number, plain.piece)
            rivals = [other for other in plains if other is not plain]
            maker = TileMaker(pieces, roles, plain, rivals, left_out)
            props = props_of(pieces, roles, plain, maker.step, left_out)
            found[plain, words] = Theme(
                words,
                tuple(all_tiles(maker, props)),
                tuple(props),
                tuple(maker.sides.networks),
                tuple(maker.sides.mirrors),
                tuple(maker.sides.areas),
                maker.step,
                maker.filler,
                (plain.slab,) if plain.slab else (),
            )
        return tuple(found.values())

    return cached("themes", _key(kit, settings, guess), work_out, reader_of(tuple[Theme, ...]))


def _key(kit: Kit, settings: KitSettings, guess: int) -> bytes:
    return kit.fingerprint() + repr((settings.cell_size, settings.shape, guess)).encode()


def _is_loose(piece: Piece) -> bool:
    return piece.tile.settings.enabled and piece.cover < 0.9


def _setting(pieces: list[Piece]) -> str:
    def count(words: frozenset[str]) -> int:
        return sum(says(piece.words, words) for piece in pieces)

    nature = count(vocabulary.TREE | vocabulary.PLANT | vocabulary.ROCK | vocabulary.WATER)
    if count(vocabulary.RACING) >= 3:
        return "track"
    return "streets" if count(vocabulary.CITY) and count(vocabulary.ROAD) > nature else "land"
