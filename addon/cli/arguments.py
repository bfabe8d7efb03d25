"""The notation of the command line: sizes, pins and regions, and a flag for each setting."""

import argparse
import re
from collections.abc import Callable
from itertools import islice, pairwise
from typing import Any, NoReturn

from ...solver.model import limits
from ...solver.model.errors import InputError
from ...solver.model.grid import Box, Triple, check_size, line_of
from ...solver.model.marks import Mark
from ...solver.model.options import Option, options_of
from ...solver.model.pairs import Pair
from ...solver.model.settings import Pin, Region
from ...solver.model.tiles import words_of

_NUMBER = r"\s*([0-9]{1,30})\s*"


class Parser(argparse.ArgumentParser):
    """Reports a mistake as bad input, so that `--json` has it too."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")


def add_options(parser: argparse.ArgumentParser, title: str, settings: type, *only: str) -> None:
    group = parser.add_argument_group(title)
    for name, option in options_of(settings).items():
        if only and name not in only:
            continue
        flag = f"--{name.replace('_', '-')}"
        details: dict[str, Any] = {
            "help": option.help.replace("%", "%%"),
            "default": argparse.SUPPRESS,
        }
        if isinstance(option.default, bool):
            details["action"] = "store_true"
        elif option.choices:
            details.update(choices=list(option.choices), type=str.lower)
        elif isinstance(option.default, tuple):
            shape = {
                "--size": "WxD[xH]",
                "--block": "WxD[xH]",
                "--offset": "X,Y[,Z]",
                "--chunk": "W[xD]",
                "--distribution": "W[xD]",
            }
            details.update(type=_size_reader(flag, option), metavar=shape.get(flag, "W[xD[xH]]"))
            details["help"] = re.sub(r"\. (0|-1) ", ". The default ", option.help)
        else:
            details.update(type=_number_reader(flag, type(option.default)), metavar="N")
        group.add_argument(flag, **details)


def given_options(arguments: argparse.Namespace, settings: type) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in options_of(settings) if name in arguments}


def _number_reader(flag: str, kind: type) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return kind(text)
        except ValueError:
            noun = "a whole number" if kind is int else "a number"
            raise InputError(f"{flag} {text} is not {noun}. Write it in digits.") from None

    return read


def _size_reader(flag: str, option: Option) -> Callable[[str], tuple[float, ...]]:
    kind = type(option.default[0])

    def read(text: str) -> tuple[float, ...]:
        if flag == "--distribution" and text.lower() in ("0", "none"):
            return (0,)
        try:
            sides = [
                kind(part) for part in re.split("," if flag == "--offset" else "[xX\u00d7]", text)
            ]
        except ValueError:
            sides = []
        if flag == "--offset":
            if len(sides) not in (2, 3) or min(sides) < 0:
                raise InputError(f"--offset {text} is not an offset. Write it like 4,4.")
            return (*sides, -1)[:3]
        if not (2 if flag in ("--size", "--block") else 1) <= len(sides) <= 3:
            example = "16x16 or 12x12x5" if flag in ("--size", "--block") else "2 or 4x4x3"
            raise InputError(f"{flag} {text} is not a size. Write it in digits, like {example}.")
        if not all(side > 0 for side in sides):
            raise InputError(f"{flag} {text} has a side of 0 or less. Make each side above 0.")
        if kind is int and flag == "--size":
            check_size((sides[0], sides[1], (*sides, 1)[2]))
        return tuple(sides)

    return read


def read_pin(text: str) -> Pin:
    found = re.fullmatch(rf"{_NUMBER},{_NUMBER}(?:,{_NUMBER})?=(.+)", text, re.DOTALL)
    if not found:
        raise InputError(f"--pin {text} is not a pin. Write it like 4,4,0=road.")
    x, y, z = (int(number or 0) for number in found.groups()[:3])
    return Pin((x, y, z), found[4])


def read_cell(text: str) -> Triple:
    found = re.fullmatch(rf"{_NUMBER},{_NUMBER}(?:,{_NUMBER})?", text)
    if not found:
        raise InputError(f"{text} is not a cell. Write it like 4,4.")
    x, y, z = (int(number or 0) for number in found.groups())
    return x, y, z


def read_box(text: str) -> Box:
    """An end that is left out is 0, which stands for the level's far edge."""
    ranges = [re.fullmatch(f"(?:{_NUMBER})?:(?:{_NUMBER})?", part) for part in text.split(",")]
    ends = [(int(r[1] or 0), int(r[2] or 0)) for r in ranges if r and r[2] != "0"]
    if len(ends) != len(ranges) or len(ends) not in (2, 3):
        raise InputError(f"{text} is not a region. Write it like 0:8,0:8.")
    (x0, x1), (y0, y1), (z0, z1) = [*ends, (0, 0)][:3]
    return Box((x0, y0, z0), (x1, y1, z1))


def region_reader(ban: bool) -> Callable[[str], Region]:
    def read(text: str) -> Region:
        where, _, names = text.partition("=")
        if not names:
            raise InputError(f"{text} names no tiles. Write it like 0:8,0:8=grass,tree.")
        box = read_box(where)
        return Region(box.low, box.high, tuple(names.split(",")), ban)

    return read


def read_weighted_region(text: str) -> Region:
    where, _, rest = text.partition("=")
    names, _, weight = rest.rpartition("=")
    if not names:
        raise InputError(f"--weight-in {text} lacks a part. Write it like 0:8,0:8=tree=3.")
    box, factor = read_box(where), _number_reader(f"--weight-in {where}={names} =", float)(weight)
    return Region(box.low, box.high, tuple(names.split(",")), weight=factor)


def read_path(text: str) -> Mark:
    where, _, names = text.partition("=")
    corners = [read_cell(part) for part in where.split(":")]
    if not names or len(corners) < 2 or max(map(max, corners)) > limits.SIDE:
        raise InputError(f"--path {text} is not a path. Write it like 0,4:8,4:8,9=road.")
    cells = [cell for a, b in pairwise(corners) for cell in islice(line_of(a, b), 1, None)]
    return Mark("path", (corners[0], *cells), tuple(names.split(",")))


def pair_reader(allow: bool) -> Callable[[str], Pair]:
    def read(text: str) -> Pair:
        found = re.fullmatch(r"(?is)(.+?):(?:([+-][xyz]):)?(.+?)(?::([0-3])(m?))?", text)
        if not found:
            raise InputError(f"{text} is not a pair. Write it like wall:door or wall:+X:door:1.")
        turn = int(found[4]) if found[4] else None
        return Pair(found[1], found[3], found[2] or "", turn, bool(found[5]), allow)

    return read


def read_named(flag: str, example: str) -> Callable[[str], tuple[str, tuple[str, ...]]]:
    def read(text: str) -> tuple[str, tuple[str, ...]]:
        name, _, words = text.rpartition("=")
        if not name or not words_of(words):
            raise InputError(f"{flag} {text} lacks a part. Write it like {example}.")
        return name, words_of(words)

    return read


def read_weight(text: str) -> tuple[str, float]:
    name, _, weight = text.rpartition("=")
    if not name:
        raise InputError(f"--weight {text} is not a weight. Write it like road=3.")
    return name, _number_reader(f"--weight {name} =", float)(weight)
