"""Rejoins tile names that a flag's commas, colons or equals signs have split."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...solver.formats.graph_file import GraphFile
from ...solver.learn.blends.sources import Blend
from ...solver.learn.kit.meshes import Kit
from ...solver.model.grid import DIRECTIONS
from ...solver.model.pairs import Pair
from ...solver.model.settings import Settings
from ...solver.model.tiles import name_key, words_of
from ...solver.pipeline.generate import Rulebook

CUT_BYTES = range(60, 64)  # Blender 4 cuts a name to 63 bytes, and not within a character


class TileNames:
    """A source's tile names. Text that spells one is taken as that tile, and not as a list."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules

    # Most runs name no tile, and a rule file may have thousands.
    @cached_property
    def _known(self) -> dict[str, str]:
        return {_key(name): name for name in _names_in(self._rules) if len(name) > 1}

    @cached_property
    def _cut(self) -> list[str]:
        return [name for name in self._known.values() if len(name.encode()) in CUT_BYTES]

    @cached_property
    def _most_words(self) -> int:
        return 1 + max((key.count(",") for key in self._known), default=0)

    def find(self, text: str) -> str | None:
        cut = (name for name in self._cut if len(text.encode()) > 63 and text.startswith(name))
        return self._known.get(_key(text)) or next(cut, None)

    def one(self, text: str) -> str:
        return text if _key(text) in self._known else self.find(text) or text

    def regroup(self, words: Sequence[str]) -> tuple[str, ...]:
        names, first = [], 0
        while first < len(words):
            ends = range(min(len(words), first + self._most_words), first + 1, -1)
            end = next(
                (n for n in ends if _key(",".join(words[first:n])) in self._known), first + 1
            )
            joined = self.find(",".join(words[first:end])) if end > first + 1 else None
            names.append(joined or self.one(words[first]))
            first = end
        return tuple(names)

    def pair(self, pair: Pair) -> Pair:
        if self.find(pair.tile) and self.find(pair.other):
            return replace(pair, tile=self.one(pair.tile), other=self.one(pair.other))
        turn = [] if pair.turn is None else [f"{pair.turn}{'m' * pair.mirror}"]
        text = ":".join(filter(None, [pair.tile, pair.side, pair.other]))
        for whole, own in (
            (text, pair),
            (":".join([text, *turn]), replace(pair, turn=None, mirror=False)),
        ):
            for tile, rest in _splits(whole, ":"):
                side, _, last = rest.partition(":")
                side, other = (side, last) if side.upper() in DIRECTIONS else ("", rest)
                if (first := self.find(tile)) and (second := self.find(other)):
                    return replace(own, tile=first, other=second, side=side)
        return pair

    def key_and_door(self, key: str, door: str) -> tuple[str, str]:
        splits = _splits(f"{key}={door}", "=")
        best = max(reversed(list(splits)), key=lambda two: sum(bool(self.find(n)) for n in two))
        return self.one(best[0]), self.one(best[1])

    def respell(self, settings: Settings) -> Settings:
        def regrouped(items: Sequence[Any]) -> tuple[Any, ...]:
            return tuple(replace(item, tiles=self.regroup(item.tiles)) for item in items)

        play = replace(
            settings.play,
            amounts=regrouped(settings.play.amounts),
            visit=self.regroup(settings.play.visit),
            keys=tuple(self.key_and_door(*two) for two in settings.play.keys),
        )
        return replace(
            settings,
            pins=tuple(replace(pin, tile=self.one(pin.tile)) for pin in settings.pins),
            regions=regrouped(settings.regions),
            marks=regrouped(settings.marks),
            pairs=tuple(map(self.pair, settings.pairs)),
            tiles={self.one(name): own for name, own in settings.tiles.items()},
            play=play,
        )


def _key(name: str) -> str:
    return name_key(",".join(words_of(name)))


def _splits(text: str, sign: str) -> Iterator[tuple[str, str]]:
    return ((text[:at], text[at + 1 :]) for at, own in enumerate(text) if own == sign)


def _names_in(rules: Rulebook) -> set[str]:
    if isinstance(rules, Blend):
        return {name for style in rules.styles for name in _names_in(style.rules)}
    if isinstance(rules, Kit):
        return {tile.name for tile in rules.tiles}
    return {v.name for v in (rules.own if isinstance(rules, GraphFile) else rules).variants}
