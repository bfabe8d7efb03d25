"""Rebuilds named tuples from the JSON that they were written as, and checks their types."""

import math
from collections.abc import Callable
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints


@cache
def reader_of(kind: Any) -> Callable[[Any], Any]:
    """For numbers, text, named tuples, `tuple[X, ...]`, `tuple[X, X]` and `X | None`.

    Last fields with defaults may be missing. The reader raises ValueError or TypeError for data of
    another shape.
    """
    if get_origin(kind) is tuple:
        item = reader_of(get_args(kind)[0])
        return lambda data: tuple(map(item, _listed(data)))
    if get_origin(kind) is UnionType:
        given = reader_of(get_args(kind)[0])
        return lambda data: None if data is None else given(data)
    if issubclass(kind, tuple):
        fields = [reader_of(hint) for hint in get_type_hints(kind).values()]

        def named(data: Any) -> Any:
            if len(_listed(data)) > len(fields):
                raise ValueError
            return kind(*[field(value) for field, value in zip(fields, data, strict=False)])

        return named

    def plain(data: Any) -> Any:
        if type(data) is not kind and (type(data), kind) != (int, float):
            raise TypeError
        if kind is float and not math.isfinite(data):
            raise ValueError
        return data

    return plain


def _listed(data: Any) -> Any:
    if not isinstance(data, list | tuple):
        raise TypeError
    return data
