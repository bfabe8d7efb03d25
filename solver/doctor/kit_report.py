"""Reports on a kit or a pack: how it was read, its pieces' roles, and its findings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ..learn.kit.buildings.architecture import plans_of
from ..learn.kit.buildings.parts import Architecture
from ..learn.kit.meshes import Kit
from ..learn.kit.pack.analysis import read_architecture, read_roles, read_themes
from ..learn.kit.pack.roles import Role
from ..learn.kit.pack.tile_data import LANDSCAPE
from ..model.errors import listing
from ..model.settings import Settings
from ..pipeline.kit_levels import default_height_and_edges, rules_of
from ..pipeline.kit_readings import TILES, apply_corrections, guesses_of, likeliest_cell
from ..pipeline.pack_themes import plan_for, themes_for
from .dead_tiles import examine
from .findings import Finding, length_text

_REMEDIES = {
    "ground": "Its sides fit no road, river or shore that the plan lays",
    "block": "It is neither the ground, nor what fills the terraces",
    "overlay": "No ground was found for it to lie on",
    "stairs": "It is not as high as a terrace",
    "prop": "It is too large for its cells. Check the cell size",
}
_BUILDING_REMEDIES = {
    "ground": "It is not a level plate that looks like the plainest of its kind",
    "wall": "It is not a whole panel of the usual height, or is a ruin",
    "post": "Whole panels with one post at each joint need no corner pieces",
    "roof": "Its sides continue no other roof",
    "stairs": "Buildings are walked on one floor",
}


def piece_roles(kit: Kit, settings: Settings) -> tuple[Role, ...]:
    """The role that each piece has if the kit is read as a pack."""
    kit, settings = apply_corrections(kit, settings)
    return read_roles(kit, settings.kit, max(0, guesses_of(kit, settings)[0])).roles


def guesses_for(kit: Kit, settings: Settings) -> dict[str, Any]:
    """What was guessed, as JSON data: the cell, and a pack's ground, themes and plan."""
    kit, settings = apply_corrections(kit, settings)
    guess, fit = guesses_of(kit, settings)[0], likeliest_cell(kit, settings)
    found: dict[str, Any] = {"pieces": "tiles" if guess == TILES else "pack", "cell": fit.size[0]}
    found["shape"] = "hexagon" if fit.sides == 6 else "square"
    if guess != TILES and (plan := plan_for(kit, settings, guess)) != LANDSCAPE:
        built = read_architecture(kit, settings.kit, guess)
        found |= {
            "themes": [" ".join(words) or "plain" for words in built.words],
            "plan": plan,
            "plans": plans_of(built),
            "features": _parts_of(built),
        }
    elif guess != TILES:
        themes = read_themes(kit, settings.kit, guess)
        kinds = [item.kind for theme in themes for item in (*theme.networks, *theme.areas)]
        found |= {
            "ground": list(dict.fromkeys(theme.tiles[0].name for theme in themes)),
            "themes": [" ".join(theme.words) or "plain" for theme in themes],
            "terrace": round(themes[0].step * fit.size[0], 6),
            "plan": read_roles(kit, settings.kit, guess).setting,
            "features": list(dict.fromkeys(kinds)),
        }
    return found


def _parts_of(built: Architecture) -> list[str]:
    """Describe the walls, roofs and other parts that a pack builds with."""
    place = {True: "inside the edge of their cell", False: "on the line between cells"}
    kinds = [(f"wall panels {place[own.inside]}", own) for own in built.panels]
    kinds += (("storeys with a front", own) for own in built.storeys)
    kinds += [("walls that fill a cell", built.blocks)] if built.blocks else []
    found = []
    for name, walls in kinds:
        counts = Counter(facade.kind for facade in walls.facades)
        found.append(f"{name} ({', '.join(f'{n} {kind}' for kind, n in counts.items())})")
    others = {"roofs": built.roofs, "towers": built.towers, "furniture": built.furniture}
    styles = Counter(found)
    found = [f"{n} styles of {text}" if n > 1 else text for text, n in styles.items()]
    return found + [name for name, own in others.items() if own]


def guess_lines(guesses: Mapping[str, Any], roles: Sequence[str]) -> list[str]:
    """Put the result of `guesses_for` into sentences."""
    if not guesses:
        return []
    cell = f"{guesses['shape']}s, {length_text(guesses['cell'])} wide"
    if guesses["pieces"] == "tiles":
        return [f"Read as a kit of tiles, on {cell}."]
    counts = [f"{count} {role}" for role, count in Counter(roles).most_common()]
    read = f"Read as a pack, on {cell}. Roles: {listing(counts, 12)}."
    if "plans" in guesses:
        return [
            read,
            f"It builds with {listing(guesses['features'], 12)}.",
            f"The plan is {guesses['plan']}. It has the pieces for {listing(guesses['plans'])}. "
            f"Themes: {listing(guesses['themes'])}.",
        ]
    terraces = [f"terraces of {length_text(guesses['terrace'])}"] * bool(guesses["terrace"])
    return [
        read,
        f"Plain ground: {listing(list(map(repr, guesses['ground'])))}. "
        f"Themes: {listing(guesses['themes'])}.",
        f"The plan is for {guesses['plan']}, with "
        f"{listing([*guesses['features'], *terraces]) or 'level ground alone'}.",
    ]


def findings_of(kit: Kit, settings: Settings) -> list[Finding]:
    kit, settings = apply_corrections(kit, settings)
    if (guess := guesses_of(kit, settings)[0]) != TILES:
        return _pack_findings(kit, settings, guess)
    rules = rules_of(kit, settings)
    if rules.fit.sides == 4:
        return examine(kit, settings)
    usable = default_height_and_edges(rules, settings)[2]
    return [
        Finding("dead", name, f"'{name}' can never appear. Add tiles that join its sides.")
        for name in rules.fit.shifts
        if name in rules.settings and name not in usable
    ]


def _pack_findings(kit: Kit, settings: Settings, guess: int) -> list[Finding]:
    """Report the pieces that no plan places in any theme."""
    placed, plan = set[str](), plan_for(kit, settings, guess)
    remedies = _REMEDIES if plan == LANDSCAPE else _BUILDING_REMEDIES
    # A dungeon's beds are no fault in a village.
    plans = plans_of(read_architecture(kit, settings.kit, guess))[:2] if plan != LANDSCAPE else []
    for theme in (t for own in {plan, *plans} for t in themes_for(kit, settings, guess, own)):
        props = (item.prop.parts for item in theme.props if item.in_theme and plan != LANDSCAPE)
        placed.update(theme.pieces(), (part.piece for parts in props for part in parts))
    found = []
    for name, role, _ in read_roles(kit, settings.kit, guess).roles:
        if name not in placed and role != "unused":
            cause = remedies.get(role, f"The plan '{plan}' has no place for it")
            text = f"'{name}' has the role {role}, and is left out. {cause}."
            found.append(Finding("dead", name, text))
    return found
