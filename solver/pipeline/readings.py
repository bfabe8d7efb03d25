"""Chooses how a kit is read, as tiles or as a pack, and tries the next guess after a fault."""

import contextlib
from dataclasses import asdict, replace

from ..kit_levels import kit_level, kit_problems, rules_of
from ..learn.cell import CellFit, fit_cell
from ..learn.kit import Kit
from ..learn.kit.pack import LOOSE, read_roles
from ..model.errors import ImpossibleError, InputError
from ..model.problem import Level, void_level
from ..model.settings import Settings, TileSettings
from ..search.watch import Watch
from .assembly import defects_of
from .pack_levels import pack_level, pack_problem, pack_rules

TILES = -1  # the guess that every piece is a tile. From 0 up, guesses are those of a pack's cell
_PLAIN = TileSettings()


def corrected(kit: Kit, settings: Settings) -> tuple[Kit, Settings]:
    """The kit with the run's settings of tiles in it, over the roles of a saved level."""
    base = settings.base
    saved = base.level.recipe.get("roles") if base and not base.lenient else None
    roles = saved if isinstance(saved, dict) else {}
    kit = kit.changed({t.name: {"role": roles[t.name]} for t in kit.tiles if t.name in roles})
    kit = kit.changed(settings.tiles)
    unused = {t.name: {"enabled": False} for t in kit.tiles if t.settings.role == "unused"}
    return kit.changed(unused), replace(settings, tiles={})


def guesses_of(kit: Kit, settings: Settings) -> list[int]:
    """For a `corrected` kit, the likeliest first."""
    chosen, own = settings.kit.pieces, [tile.settings for tile in kit.tiles]
    if settings.base:
        saved = settings.base.level.recipe.get("pack")
        if not isinstance(saved, dict):
            return [TILES]
        return [int(saved.get("guess") == 1 and read_roles(kit, settings.kit).guesses > 1)]
    if settings.surface or settings.topology != "grid":
        if chosen == "pack":
            raise InputError("A pack is laid on its own grid. Leave the surface out.")
        return [TILES]
    if any(tile.role not in ("auto", "unused") for tile in own) and chosen == "auto":
        chosen = "pack"
    # Sockets, layers and pairs are written for tiles, and so is what says how sides match.
    authored = any(
        any(t.sockets) or (t.lowest, t.highest) != (_PLAIN.lowest, _PLAIN.highest) for t in own
    )
    if chosen == "tiles" or (
        chosen == "auto" and (authored or kit.cell or settings.kit.match != "auto")
    ):
        return [TILES]
    reading = read_roles(kit, settings.kit)
    packs = list(range(reading.guesses))
    if chosen == "pack":
        return packs
    if reading.loose >= LOOSE:
        return [*packs, TILES]
    return [TILES, *packs] if reading.loose else [TILES]


def inspected_level(kit: Kit, settings: Settings, watch: Watch) -> Level:
    """The level of the first guess that passes the inspection, or else that of the likeliest."""
    kit, settings = corrected(kit, settings)
    first, *others = guesses_of(kit, settings)
    level = _level(kit, settings, watch, first)
    for guess in others if level.defects else ():
        with contextlib.suppress(InputError, ImpossibleError):
            if not (other := _level(kit, settings, watch, guess)).defects:
                note = f"The likeliest reading failed the inspection. {level.defects[0]['text']}"
                note = note.partition(". Correct")[0].removesuffix(".") + ". The next was taken."
                return replace(other, notes=(note, *other.notes))
    return level


def _level(kit: Kit, settings: Settings, watch: Watch, guess: int) -> Level:
    if guess == TILES:
        level = kit_level(kit, settings, watch)
    else:
        level = pack_level(kit, settings, watch, guess)
    found = {
        "roles": {t.name: t.settings.role for t in kit.tiles if t.settings.role != "auto"},
        "defects": [defect._asdict() for defect in defects_of(level, kit, settings.kit.floating)],
    }
    return replace(level, recipe={**level.recipe, **{k: v for k, v in found.items() if v}})


def likeliest_cell(kit: Kit, settings: Settings) -> CellFit:
    kit, settings = corrected(kit, settings)
    if (guess := guesses_of(kit, settings)[0]) == TILES:
        return fit_cell(kit, settings.kit)
    return pack_rules(kit, settings, guess)[0].fit


def blank_kit_level(kit: Kit, settings: Settings) -> Level:
    """A level of void, as the likeliest guess would lay it out."""
    kit, settings = corrected(kit, settings)
    if (guess := guesses_of(kit, settings)[0]) == TILES:
        problem = kit_problems(kit, settings)(settings.size)
        return void_level(problem, {"cell": asdict(rules_of(kit, settings).fit)})
    rules = pack_rules(kit, settings, guess)[0]
    blank = void_level(pack_problem(rules, settings), {"cell": asdict(rules.fit)})
    return replace(blank, scenery=rules.scenery)
