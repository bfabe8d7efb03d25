"""Tags: names for groups of tiles."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from .errors import InputError, suggestion
from .problem import Problem
from .rules import Indexes
from .tiles import AIR_NAME, Variant, letter_of, name_key

PREFIX = "tag:"
SOLID, CLEAR, ROAD = "solid", "clear", "road"
DOORLESS = "doorless"  # the corner of a pack's house that would have its door, but has none
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")


def given_tags(
    variants: Sequence[Variant], by_tile: Mapping[str, Sequence[str]]
) -> dict[str, Indexes]:
    found: defaultdict[str, list[int]] = defaultdict(list)
    keys = {name: dict.fromkeys(map(name_key, tags)) for name, tags in by_tile.items()}
    for index, variant in enumerate(variants):
        for tag in keys.get(variant.name, ()):
            found[tag].append(index)
    return {tag: tuple(indexes) for tag, indexes in found.items()}


def all_tags(problem: Problem) -> dict[str, Indexes]:
    """The variants of each tag: the given tags, and each word of a tile's name that is none."""
    names = {variant.name for variant in problem.variants}
    words = {
        name: [word for word in _WORDS.findall(name) if len(word) > 1]
        for name in names
        if not letter_of(name)
    }
    air = {name: [CLEAR if is_air(name) else SOLID] for name in names}
    variants = problem.variants
    terraces = {
        terrace_tag(terrace): tuple(i for i, v in enumerate(variants) if v.terrace == terrace)
        for terrace in {variant.terrace for variant in variants} - {0}
    }
    return given_tags(variants, words) | given_tags(variants, air) | terraces | {**problem.tags}


def is_air(name: str) -> bool:
    return (letter_of(name) or name) in (AIR_NAME, " ", "-")


def storeys_tag(count: int) -> str:
    return f"{count} storey{'s' * (count > 1)}"


def terrace_tag(terrace: int) -> str:
    return f"terrace {terrace}"


def offered_tags(problem: Problem) -> list[str]:
    """The tags for a menu: without the words that only one tile has."""
    return sorted(
        tag
        for tag, indexes in all_tags(problem).items()
        if tag in (*problem.tags, SOLID, CLEAR)
        or len({problem.variants[i].name for i in indexes}) > 1
    )


def variants_called(problem: Problem, names: Sequence[str]) -> Indexes:
    """A name is a tile's, in any letter case, or else a tag. `tag:NAME` is always a tag."""
    return tuple(sorted({index for name in names for index in _called(problem, name)}))


def _called(problem: Problem, name: str) -> Sequence[int]:
    variants, key = problem.variants, name_key(name)
    found = [i for i, v in enumerate(variants) if name in (v.name, letter_of(v.name) or None)]
    alike = () if found else {n for n in {v.name for v in variants} if name_key(n) == key}
    if found := found or [i for i, variant in enumerate(variants) if variant.name in alike]:
        return found
    if key.removeprefix(PREFIX) in problem.tags:
        return problem.tags[key.removeprefix(PREFIX)]
    tags = all_tags(problem)
    if (tag := key.removeprefix(PREFIX)) in tags:
        return tags[tag]
    if key.startswith(PREFIX):
        raise InputError(f"No tile has the tag '{tag}'. {suggestion(tag, sorted(tags))}")
    advice = suggestion(name, (variant.name for variant in variants))
    raise InputError(f"There is no tile '{name}', or it is switched off. {advice}")
