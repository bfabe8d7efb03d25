"""The Build brush: where a click adds or removes a block, and what should stay as it is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.blocks import Blocks, block_variants, blocks_of
from ...model.constraints import Constraint
from ...model.errors import InputError
from ...model.grid import UP, Triple
from ...model.mark_constraints import constraints_of, faulty_cells
from ...model.marks import Mark
from ...model.problem import VOID, Level
from ...model.rules import Indexes
from ...model.tags import DOORLESS, is_air
from ...topology.spaces import space_of

NEAR = 5  # cells round a click in which other blocks are protected
REACHES, FAR = (2, NEAR), (2, NEAR, 2 * NEAR)
NO_FIT = "No block fits here, unless others go. The walls may go no higher. Build elsewhere."
OTHERS = "the blocks around it"


class Attempt(NamedTuple):
    """One way to obey a stroke: the marks that it adds, and constraints for this repair alone.

    With `reaches`, the repair looks no further than those. An attempt with a `refusal` is a
    probe: if it fails, that names the true causes, and if it succeeds, this is the reason.
    """

    marks: Sequence[Mark]
    wishes: Sequence[Constraint]
    reaches: Sequence[int] = ()
    refusal: str = ""


class Builder:
    """Turns clicks into marks, and marks into attempts. The level's cells may change meanwhile."""

    def __init__(self, level: Level) -> None:
        self.cells, self.problem = level.cells, level.problem
        self.scenery = level.scenery
        self.grid, self.space = level.problem.grid, space_of(level.problem)
        self.blocks: Blocks = blocks_of(level.problem)

    def height(self, cell: Triple) -> int:
        return int(self.blocks.heights[self.cells[cell[::-1]]]) if self.grid.has(cell) else 0

    def adding(self, cell: Triple, beside: Triple | None = None, on_top: bool = False) -> Mark:
        """The mark for a click on a cell's tile, near its side towards `beside`."""
        height, names, (x, y, z) = self.height(cell), self.blocks.names, cell
        # The ground before a house's wall is no top, and nor is a floor that can get no higher.
        is_top = len(names) > 1 if names else self._is_open((x, y, z + 1))
        beside = None if on_top and is_top else beside
        if height and beside:
            if not self.grid.has(beside):
                raise InputError("That is the edge of the level. Choose a larger size.")
            cells = (cell, beside) if self.blocks.joins else (beside,)
            return Mark("build", cells, names[height - 1 : height])
        if names:
            if height == len(names):
                raise InputError(f"These tiles build no higher than {height}. Build beside it.")
            return Mark("build", (cell,), (names[height],))
        while self.height((x, y, z)):
            z += 1
        needs_roof = not self.blocks.heights[list(self.problem.rules.at_edge[UP])].any()
        if z and z + (needs_roof and self.grid.edges[2] == "hard") >= self.grid.size[2]:
            raise InputError("That is the top of the level. Generate it with more layers.")
        return Mark("build", ((x, y, z),))

    def removing(self, cell: Triple) -> Mark:
        """The mark for a Ctrl-click. On a roof it takes the block below, and elsewhere erases."""
        x, y, z = cell
        found = next((own for own in (cell, (x, y, z - 1)) if self.height(own)), None)
        return Mark("unbuild", (found,)) if found else Mark("erase", (cell,))

    def to_add(self, mark: Mark, older: Sequence[Mark]) -> Iterator[Attempt]:
        """Ways to build, the best first. None takes another block away.

        The best joins the new block to all built ones beside it, and adds no other.
        """
        new = mark.cells[-1]
        lower, higher = self._keep_heights(mark.cells)
        under = self._keep_ground_floor(mark.cells)
        alike = (own for own in older if own.kind == "build" and own.tiles == mark.tiles)
        built = {cell for own in alike for cell in own.cells} - set(mark.cells)
        touching = built.intersection(self.beside(new)) if self.blocks.joins else ()
        joined = [replace(mark, cells=(new, cell)) for cell in sorted(touching)]
        for marks in [[mark, *joined], [mark]] if joined else [[mark]]:
            if looks := self._keep_door_and_style(mark):
                yield Attempt(marks, [*lower, *higher, *looks], REACHES)
            yield Attempt(marks, [*lower, *higher, *under], REACHES)
        yield Attempt([mark], [*lower, *under], FAR)
        lower += self._keep_joins(mark.cells)  # from here on, the building may change its style
        if len(mark.cells) > 1:
            yield Attempt([mark], lower, FAR)
        unjoined = [cell for cell in mark.cells if cell == new or not self.height(cell)]
        singles = [replace(mark, cells=(cell,)) for cell in unjoined]
        yield Attempt(singles, lower, FAR)
        yield Attempt(singles, (), refusal=NO_FIT)

    def to_remove(
        self, mark: Mark, kept: Sequence[Constraint], plain: Indexes
    ) -> Iterator[Attempt]:
        """Ways to take blocks away, the best first. What rests or hangs on them goes too.

        `kept` are the constraints of marks that may give way. A bare plot should become `plain`.
        """
        gone = [c for c in self._unsupported(mark.cells) if self.height(c)]
        lower, higher = self._keep_heights(gone or mark.cells)
        lasting, wishes = [], []
        for x, y, z in gone:
            height, below = self.height((x, y, z)), (x, y, z - 1)
            if height > 1:
                lasting.append(Mark("build", ((x, y, z),), (self.blocks.names[height - 2],)))
                continue
            wishes.append(Constraint.on("ban", [(x, y, z)], self.blocks.between(1), mark.label))
            if self.height(below) and below not in gone:
                lasting.append(Mark("build", (below,)))
        # Tiles of weight 0 may stay where they were built.
        wishes += (constraint for constraint in kept if constraint.kind == "pin")
        best = self._keep_ground_floor(gone)
        best += (own for block in lasting for own in self._keep_door_and_style(block))
        if plain and (plots := [cell for cell in gone if not cell[2] and self.height(cell) == 1]):
            best.append(Constraint.on("only", plots, plain, mark.label))
        yield Attempt(lasting, [*wishes, *lower, *higher, *best], REACHES)
        yield Attempt(lasting, [*wishes, *higher, *best], REACHES)
        yield Attempt(lasting, [*wishes, *higher, *self._keep_joins(gone)], REACHES)
        yield Attempt(lasting, wishes)

    def marks_near(self, mark: Mark, marks: Sequence[Mark]) -> list[Mark]:
        """The built blocks that may have to give way when this mark takes one away."""
        around = self.space.around(self.grid.places_of(mark.cells), NEAR)
        near = set(self.grid.cells_at(around.inside))
        return [own for own in marks if own.kind == "build" and not near.isdisjoint(own.cells)]

    def standing(self, marks: Sequence[Mark], others: Sequence[Mark]) -> list[Mark]:
        """The marks that still hold, and of the rest each block that does, unless in `others`."""
        found = []
        for mark in marks:
            singles = [replace(mark, cells=(cell,)) for cell in mark.cells]
            found += [mark] if self._holds(mark) else filter(self._holds, singles)
        known = {(mark.cells, mark.tiles) for mark in others if mark.kind == "build"}
        return [mark for mark in dict.fromkeys(found) if (mark.cells, mark.tiles) not in known]

    def _holds(self, mark: Mark) -> bool:
        return not faulty_cells(self.cells, constraints_of(self.problem, mark))

    def _is_open(self, cell: Triple) -> bool:
        held = self.cells[cell[::-1]] if self.grid.has(cell) else VOID
        return held == VOID or is_air(self.problem.variants[held].name)

    def beside(self, cell: Triple) -> list[Triple]:
        """A cell's neighbours in its layer."""
        crossings = self.space.crossings()
        places = {self.space.beyond(cell, own.offset, (False,) * 3) for own in crossings}
        return [self.grid.cell_at(place) for place in sorted(places) if place >= 0]

    def _keep_heights(self, cells: Sequence[Triple]) -> tuple[list[Constraint], list[Constraint]]:
        """Constraints that no cell near these gets lower, and that none gets higher."""
        places = self.space.around(own := self.grid.places_of(cells), NEAR).inside
        places = places[~np.isin(places, own)]
        heights = self.blocks.heights[self.cells.reshape(-1)[places]]
        lower, higher = [], []
        for height in np.unique(heights).tolist():
            level = self.grid.cells_at(places[heights == height])
            if under := self.blocks.between(0, height - 1):
                lower.append(Constraint.on("ban", level, under, OTHERS))
            if over := self.blocks.between(height + 1):
                higher.append(Constraint.on("ban", level, over, OTHERS))
        return lower, higher

    def _keep_door_and_style(self, mark: Mark) -> list[Constraint]:
        """Constraints that give a pack's house a door, and keep its style at another height."""
        cell, doorless = mark.cells[-1], self.problem.tags.get(DOORLESS)
        if not (self.scenery and doorless):
            return []
        found = [Constraint.on("ban", [cell], doorless, mark.label)]
        if self.height(cell):
            tiles = self.scenery.tiles
            own = {part.piece for part in tiles[self.cells[cell[::-1]]]}
            variants = np.array(block_variants(self.problem, mark.tiles))
            shared = np.array([len(own.intersection(p.piece for p in tiles[i])) for i in variants])
            alike = variants[2 * shared >= shared.min() + shared.max()]
            found.append(Constraint.on("only", [cell], tuple(alike.tolist()), mark.label))
        return found

    def _grounds(self, cells: Sequence[Triple]) -> list[Triple]:
        """The blocks of the lowest layer that lie under these cells."""
        return sorted(filter(self.height, {(x, y, 0) for x, y, _ in cells} - set(cells)))

    def _keep_ground_floor(self, cells: Sequence[Triple]) -> list[Constraint]:
        """Constraints that keep the ground floor under these cells, and so the building's style."""
        return [
            Constraint.on("only", [cell], (int(self.cells[cell[::-1]]),), OTHERS)
            for cell in self._grounds(cells)
        ]

    def _keep_joins(self, cells: Sequence[Triple]) -> list[Constraint]:
        """Constraints that keep the building under these cells in one piece, in any style."""
        pairs = (
            Mark("build", (c, other)) for c in self._grounds(cells) for other in self.beside(c)
        )
        joins = (constraints_of(self.problem, pair) for pair in filter(self._holds, pairs))
        return [replace(c, label=OTHERS) for own in joins for c in own if c.kind != "pin"]

    def _unsupported(self, cells: Sequence[Triple]) -> list[Triple]:
        """These cells, the blocks stacked on them, and the bridges that only they hold up."""
        found = dict.fromkeys(cells)
        for x, y, z in cells:
            while self.height(above := (x, y, z := z + 1)) and not self._hangs(above):
                found[above] = None
        for first in [other for cell in found for other in self.beside(cell)]:
            bridge, held = [first] * (self._hangs(first) and first not in found), False
            for cell in bridge:
                near = [c for c in self.beside(cell) if c not in found and c not in bridge]
                held |= any(self.height(other) and not self._hangs(other) for other in near)
                bridge += [] if held else filter(self._hangs, near)
            found |= {} if held else dict.fromkeys(bridge)
        return list(found)

    def _hangs(self, cell: Triple) -> bool:
        return self.cells[cell[::-1]] in self.blocks.hanging
