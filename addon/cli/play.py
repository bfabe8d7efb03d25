"""The flags for paths, counts, templates and blends."""

import argparse
import re
from collections.abc import Callable
from typing import Any

from ...solver.model.errors import InputError
from ...solver.model.grid import Box
from ...solver.model.play import Amount, PlaySettings, StyleSettings
from ...solver.model.tiles import words_of
from .parsing import add_options, given_options, read_box

_MANY: dict[str, Any] = {"action": "append", "default": []}
_PLACES = (
    "X,Y[,Z], a region, left, right, top, bottom, top-left and so on with :N cells, or anywhere"
)


def add_play(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("paths and counts").add_argument
    add(
        "--reach",
        **_MANY,
        metavar="[GAME=]NAME",
        help="How the player moves: maze, platform, tomb, supercat, walker, auto, none or a .json. "
        "With several, the level suits them all",
    )
    add("--start", default="", metavar="PLACE", help=f"Where the path begins: {_PLACES}")
    add("--goal", default="", metavar="PLACE", help="Where it ends, or none")
    add("--visit", **_MANY, metavar="TAG", help="Every such tile can be reached from the start")
    add(
        "--key",
        **_MANY,
        type=_pair_reader("--key", "K=D"),
        metavar="KEY=DOOR",
        help="One key lies before its doors, and the goal or the next key behind them",
    )
    add(
        "--open", **_MANY, metavar="[GAME=]TILE,...", help="Tiles that a path may pass, besides -{}"
    )
    for flag, text in (("exactly", "Exactly"), ("at-least", "At least"), ("at-most", "At most")):
        add(
            f"--{flag}",
            **_MANY,
            dest="amounts",
            type=_amount_reader(flag),
            metavar="[RANGES=]TILE,...=N",
            help=f"{text} so many of these tiles or tags. N%% is a share, and N~ is soft",
        )
    add_options(parser, "rules across a level", PlaySettings)
    add = parser.add_argument_group("templates and blends").add_argument
    add(
        "--template",
        **_MANY,
        metavar="[GAME=]NAME",
        help="Learn by nbr-2, nbr-l, nbr-plus, block2, ring, diamond or another, or a .json",
    )
    add("--image", **_MANY, metavar="FILE", help="The looks of each .lvl in turn, or none")
    add("--example-tags", **_MANY, metavar="FILE", help="The tags of each example in turn, or none")
    add(
        "--games", default="", metavar="A,B", help="Blend the sources. A letter for each one's game"
    )
    add("--game-grid", default="", metavar="FILE", help="The game of each cell, where , is open")
    add(
        "--game-map",
        **_MANY,
        type=_pair_reader("--game-map", "X=A"),
        metavar="TILE=GAME",
        help="For a level as the game grid. * is any other tile",
    )
    add("--tag-grid", default="", metavar="FILE", help="The tag of each cell: , any, a space void")
    add("--layout", default="", metavar="FILE", help="Lay the sources' tiles on this level's")


def play_of(arguments: argparse.Namespace) -> PlaySettings:
    return PlaySettings(
        tuple(arguments.reach),
        arguments.start,
        arguments.goal,
        tuple(name for names in arguments.visit for name in words_of(names)),
        tuple(arguments.key),
        tuple(arguments.open),
        tuple(arguments.amounts),
        **given_options(arguments, PlaySettings),
    )


def styles_of(arguments: argparse.Namespace) -> StyleSettings:
    return StyleSettings(
        tuple(arguments.template),
        arguments.games,
        tuple(arguments.image),
        tuple(arguments.example_tags),
        arguments.game_grid,
        tuple(arguments.game_map),
        arguments.tag_grid,
        arguments.layout,
    )


def _pair_reader(flag: str, example: str) -> Callable[[str], tuple[str, str]]:
    def read(text: str) -> tuple[str, str]:
        found = re.fullmatch(r"(?s)(.+)=(.+)", text)
        if not found:
            raise InputError(f"{flag} {text} lacks a part. Write it like {example}.")
        return found[1], found[2]

    return read


def _amount_reader(flag: str) -> Callable[[str], Amount]:
    def read(text: str) -> Amount:
        found = re.fullmatch(
            r"(?s)(?:([\d\s]*:[\d\s]*,[\d\s:,]*)=)?(.+)=\s*([0-9]{1,12})(%?)(~?)", text
        )
        if not found:
            raise InputError(
                f"--{flag} {text} is not a count. Write it like tower=3 or 0:8,0:8=tree=20%."
            )
        box, number = read_box(found[1]) if found[1] else Box((0, 0, 0), (0, 0, 0)), int(found[3])
        least, most = number * (flag != "at-most"), None if flag == "at-least" else number
        tiles = words_of(found[2]) or (found[2],)
        return Amount(tiles, least, most, box.low, box.high, bool(found[4]), bool(found[5]))

    return read
