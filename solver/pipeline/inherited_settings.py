"""Carries what shaped a saved level into a run that starts from it."""

from dataclasses import fields, replace
from typing import TypeVar

from ..model.base_level import Base, placed_plan
from ..model.errors import InputError, listing
from ..model.global_constraints import End
from ..model.grid import Box, Triple
from ..model.plans import followed_rows
from ..model.play_settings import Amount, PlaySettings
from ..model.settings import Region, Settings
from ..model.user_constraints import label_of
from ..play.level_rules import kinds
from ..play.movements import WALKER
from ..play.play_constraints import label_of_amount

Boxed = TypeVar("Boxed", bound=Region | Amount)
_SOFTNESS = ("soft", "hard")
_NOT_OF_THE_PATH = ("amounts", "distribution", *_SOFTNESS, *kinds())
_WORD_OF_MARK = {"pin": "pins", "ban": "bans", "only": "bans", "weight": "weights", "lock": "locks"}
_WORD_OF_MARK |= {"build": "pins", "props": "pins"}


def inherit_settings(settings: Settings) -> tuple[Settings, tuple[str, ...]]:
    """The settings on top of the saved level's, and a note on what was kept.

    A new pin, region or count replaces a saved one for the same cells and tiles. What was taken
    off the level after it was made stays off.
    """
    base = settings.base
    if not base or base.lenient:
        return _with_thin_walker(settings), ()
    saved, problem = _saved_settings(base), base.level.problem
    box = base.box(settings.size_or(base.level.size))
    labels = {item.label for item in (*problem.constraints, *problem.counts)}

    pins = [p for p in saved.pins if base.keeps("pins") and label_of(p, problem.grid) in labels]
    pins = [replace(pin, cell=_shifted(pin.cell, box)) for pin in pins]
    taken = {pin.cell for pin in settings.pins}
    pins = [pin for pin in pins if pin.cell not in taken]

    regions = [
        _moved(region, box)
        for region in saved.regions
        if base.keeps("weights" if region.weight else "bans")
        and label_of(region, problem.grid) in labels
    ]
    regions = _not_replaced(regions, settings.regions)
    amounts = [
        _moved(amount, box)
        for amount in saved.play.amounts
        if base.keeps("counts") and label_of_amount(amount, problem.grid) in labels
    ]
    amounts = _not_replaced(amounts, settings.play.amounts)

    pairs = [p for p in saved.pairs if base.keeps("pairs") and p not in settings.pairs]
    tiles = {
        name: {key: value for key, value in own.items() if key != "weight" or base.keeps("weights")}
        for name, own in saved.tiles.items()
    }
    for name, own in settings.tiles.items():
        tiles[name] = tiles.pop(name, {}) | dict(own)

    has_path = bool(problem.reach) and base.keeps("path") and "none" not in settings.play.reach
    play = _play(saved.play, settings, box, has_path)
    marks = tuple(
        mark
        for mark in problem.marks
        if mark.kind == "style" or base.keeps(_WORD_OF_MARK.get(mark.kind, "path"))
    )
    level = replace(base.level, problem=replace(problem, marks=marks))
    merged = replace(
        _planned(settings, saved),
        base=replace(base, level=level),
        pins=(*pins, *settings.pins),
        regions=(*regions, *settings.regions),
        pairs=(*pairs, *settings.pairs),
        tiles={name: own for name, own in tiles.items() if own},
        play=replace(play, amounts=(*amounts, *settings.play.amounts)),
    )
    found = {
        "path": has_path,
        "counts": amounts,
        "pins": pins,
        "bans": any(not region.weight for region in regions),
        "weights": any(region.weight for region in regions),
        "pairs": pairs,
        "plan": merged.drawn_plan and not settings.drawn_plan,
    }
    kept = [word for word, held in found.items() if held]
    note = f"The saved level keeps its {listing(kept)}. To let go, use --drop {','.join(kept)}."
    return merged, (note,) * bool(kept)


def _with_thin_walker(settings: Settings) -> Settings:
    """A saved level's walker that has no width gets none, unless a radius is given."""
    reach = settings.base and settings.base.level.problem.reach
    walkers = [way.walker for way in reach.ways if way.name == WALKER] if reach else []
    if settings.play.walker_radius >= 0 or all(own and own.radius for own in walkers):
        return settings
    return replace(settings, play=replace(settings.play, walker_radius=0))


def _planned(settings: Settings, saved: Settings) -> Settings:
    """With the saved level's drawn plan as it was followed, unless another plan is asked for."""
    base = settings.base
    assert base
    rows = saved.drawn_plan and followed_rows(base.level.recipe)
    if not (rows and base.keeps("plan")) or settings.drawn_plan or settings.plan != "auto":
        return settings
    placed = placed_plan(base, rows, settings.size_or(base.level.size))
    return replace(settings, plan=saved.plan, drawn_plan=placed)


def _saved_settings(base: Base) -> Settings:
    data = base.level.recipe.get("settings")
    if data is None or "all" in base.drop:
        return Settings()
    try:
        saved = Settings.from_data(data)
        for region in saved.regions:
            _moved(region, base.level.problem.grid.box)
        for amount in saved.play.amounts:
            _moved(amount, base.level.problem.grid.box)
        for pin in saved.pins:
            _shifted(pin.cell, base.level.problem.grid.box)
        names = [*saved.tiles, *(name for pair in saved.pairs for name in (pair.tile, pair.other))]
        texts = (*names, saved.play.start, saved.play.goal)
        if all(isinstance(text, str) for text in texts):
            return replace(saved, tiles={name: dict(own) for name, own in saved.tiles.items()})
    except (KeyError, TypeError, ValueError, AttributeError, InputError):
        pass
    raise InputError(
        "The saved level has a damaged record of its settings. Use --drop all to go on without."
    )


def _shifted(cell: Triple, box: Box) -> Triple:
    x, y, z = (own + corner for own, corner in zip(cell, box.low, strict=True))
    return x, y, z


def _moved(item: Boxed, box: Box) -> Boxed:
    """To the saved level's new place. An axis with neither end given still spans the level."""
    low, high = list(item.low), list(item.high)
    for axis in range(3):
        if low[axis] or high[axis]:
            low[axis] += box.low[axis]
            high[axis] = high[axis] + box.low[axis] if high[axis] else box.high[axis]
    return replace(item, low=tuple(low), high=tuple(high))


def _not_replaced(saved: list[Boxed], given: tuple[Boxed, ...]) -> list[Boxed]:
    def subject(item: Boxed) -> tuple[object, ...]:
        return item.low, item.high, frozenset(item.tiles), isinstance(item, Amount) and item.rule

    taken = set(map(subject, given))
    return [item for item in saved if subject(item) not in taken]


def _play(saved: PlaySettings, settings: Settings, box: Box, has_path: bool) -> PlaySettings:
    base, given, usual = settings.base, settings.play, PlaySettings()
    assert base
    names = [item.name for item in fields(usual) if has_path or item.name in _NOT_OF_THE_PATH]
    values = {n: getattr(saved, n) for n in names if getattr(given, n) == getattr(usual, n)}
    if given.soft or given.hard:
        values |= {name: getattr(given, name) for name in _SOFTNESS}
    reach = base.level.problem.reach
    if has_path and reach and settings.size_or(base.level.size) != base.level.size:
        ends = {"start": reach.start, "goal": reach.goal}
        values |= {n: _place(end, values[n], box) for n, end in ends.items() if end and n in values}
    return replace(given, **values)


def _place(end: End, written: str, box: Box) -> str:
    """In a grown level, the path's ends stay on their cells."""
    ranges = zip(_shifted(end.box.low, box), _shifted(end.box.high, box), strict=True)
    axes = 3 if end.box.low[2] or written.count(",") == 2 else 2
    return ",".join([f"{low}:{high}" for low, high in ranges][:axes])
