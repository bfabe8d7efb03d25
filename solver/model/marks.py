"""Marks: what the artist has painted on some cells, in the artist's own words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from . import limits
from .errors import InputError, listing
from .grid import Box, Triple, cell_text
from .tiles import Variant

LASTING = ("pin", "only", "path", "ban", "weight", "lock", "style", "build", "props")
PASSING = ("erase", "unbuild", "release", "redo")
NEWER = ("build", "props")  # files that hold these have a later version
MOST_FACTOR = 1e6
MOST_PROPS = 20  # of one stroke in one cell


@dataclass(frozen=True)
class Mark:
    """`tiles` are names of tiles or tags. The last four kinds act once, and leave no mark.

    pin      each cell holds one of the tiles, even at weight 0, with this `turn` and `mirror`
    only     each cell holds one of the tiles
    path     as `only`, and each cell's tile joins the next one's, where such tiles can
    ban      no cell holds one of the tiles
    weight   the tiles are `weight` times as likely
    lock     the cells stay as they are. `held` has what they hold
    style    the cells, and all above them, are of the game that `tiles` names
    build    each cell holds a block, even at weight 0, which joins the next one's where it can
    props    each cell gets `weight` more props, of these or of the level's. At 0 it loses all
    erase    the cells become air or plain ground
    unbuild  each cell loses a block, and whatever that held up
    release  the cells lose their marks and locks
    redo     the cells are solved anew, and no others change

    A mark replaces an earlier one of the same `name`. One that is `settled` has been part of a
    level, and is passed over where its cells or tiles have gone.
    """

    kind: str
    cells: tuple[Triple, ...]
    tiles: tuple[str, ...] = ()
    turn: int | None = None
    mirror: bool | None = None
    weight: float = 1.0
    name: str = ""
    held: tuple[Variant, ...] = ()
    settled: bool = False

    def __post_init__(self) -> None:
        if self.kind not in (*LASTING, *PASSING):
            raise InputError(
                f"'{self.kind}' is no kind of mark. Use {listing(LASTING + PASSING, 12)}."
            )
        given: Any = self.cells
        count = given.size[0] * given.size[1] * given.size[2] if isinstance(given, Box) else 0
        if (count or (not isinstance(given, Box) and len(given))) > limits.MARKED_CELLS:
            raise InputError(f"A mark has over {limits.MARKED_CELLS:,} cells. Use a region.")
        try:
            cells = given.cells() if isinstance(given, Box) else given
            object.__setattr__(self, "cells", tuple((int(x), int(y), int(z)) for x, y, z in cells))
        except (TypeError, ValueError, OverflowError):
            raise InputError("A mark's cells are triples. Write them like [(4, 4, 0)].") from None
        tiles = (self.tiles,) if isinstance(self.tiles, str) else tuple(map(str, self.tiles))
        object.__setattr__(self, "tiles", tiles)
        if not self.cells or not (tiles or self.kind in ("lock", *NEWER, *PASSING)):
            raise InputError(
                f"A mark of the kind '{self.kind}' has no cells or no tiles. Add some."
            )
        most = MOST_PROPS if self.kind == "props" else MOST_FACTOR
        if not 0 <= self.weight <= most:
            raise InputError(f"A weight cannot be {self.weight}. Use 0 to {most:,.0f}.")

    @cached_property
    def box(self) -> Box:
        return Box.around(self.cells)

    @cached_property
    def label(self) -> str:
        where = cell_text(self.cells[0]) if len(self.cells) == 1 else str(self.box)
        tiles = listing([name.removeprefix("tag:") for name in self.tiles])
        if self.kind == "style":
            return f"the style {tiles} on {where}"
        if self.name:
            return f"the {'curve' if self.kind == 'path' else 'mask'} '{self.name}'"
        if self.kind == "pin":
            return f"the pin {where}={tiles}" + (f" turned {90 * self.turn}" if self.turn else "")
        if self.kind == "build":
            return f"the block at {cell_text(self.cells[-1])}"
        if self.kind in ("lock", "props", *PASSING):
            return f"the {'eraser' if self.kind in ('erase', 'unbuild') else self.kind} on {where}"
        word = {"ban": "no", "weight": "the weight of"}.get(self.kind, "any")
        return f"'{word} {tiles}' on {where}"

    def keeping(self, wanted: Iterable[bool]) -> "Mark | None":
        """The mark, cut down to the cells that are wanted."""
        kept = [number for number, keep in enumerate(wanted) if keep]
        if len(kept) == len(self.cells) or not kept:
            return self if kept else None
        held = tuple(self.held[number] for number in kept) if self.held else ()
        return replace(self, cells=tuple(self.cells[number] for number in kept), held=held)

    def moved(self, by: Triple) -> "Mark":
        return replace(
            self, cells=tuple((x + by[0], y + by[1], z + by[2]) for x, y, z in self.cells)
        )

    def data(self) -> dict[str, Any]:
        """The mark as JSON data, for a level file."""
        fields = ([*vars(variant).values()] for variant in self.held)
        held = [own if any(own[5:]) else own[: 5 if own[4] == 6 else 4] for own in fields]
        own = {key: getattr(self, key) for key in ("tiles", "turn", "mirror", "weight", "name")}
        return {"kind": self.kind, "cells": self.cells, **own, "held": held}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Mark":
        kinds: tuple[Any, ...] = (str, int, bool, int, int, int, int, bool)
        held = tuple(
            Variant(*(kind(value) for kind, value in zip(kinds, own, strict=False)))
            for own in data["held"]
        )
        if data["kind"] not in LASTING or len(held) != len(data["cells"]) * (
            data["kind"] == "lock"
        ):
            raise ValueError
        turn, mirror = data["turn"], data["mirror"]
        return cls(
            data["kind"],
            data["cells"],
            data["tiles"],
            None if turn is None else int(turn),
            None if mirror is None else bool(mirror),
            float(data["weight"]),
            str(data["name"]),
            held,
            settled=True,
        )
