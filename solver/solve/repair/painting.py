"""A level that is being painted. After each stroke it is whole and verified, or as it was."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...model.constraints import Constraint
from ...model.errors import ImpossibleError, InputError, OutOfTimeError
from ...model.grid import Triple
from ...model.mark_constraints import (
    check_inside,
    constraints_of,
    faulty_cells,
    fill_lock,
    settled,
    trim_older_marks,
)
from ...model.marks import LASTING, Mark
from ...model.problem import Level, Problem
from ...model.random import Random
from ...model.rules import Indexes
from ...model.tags import CLEAR, all_tags
from ...model.tiles import AIR_NAME
from ...search.tables import domain_of, from_words
from ...search.watch import Watch
from .building import Attempt, Builder
from .level_repair import repair_for


class Editor:
    def __init__(self, level: Level, engine: str = "auto") -> None:
        own = tuple(item for item in level.problem.constraints if not item.painted)
        self._bare = replace(level.problem, constraints=own, kept=None, marks=())
        self._level = replace(level, cells=level.cells.copy(), notes=(), solve_seconds=0.0)
        self._repair = repair_for(self._bare, self._level.cells, engine)
        self._compiled: dict[int, tuple[Mark, list[Constraint]]] = {}
        self.marks: list[Mark] = list(level.problem.marks)
        self._marks_before = self.marks

    @property
    def cells(self) -> np.ndarray:
        return self._level.cells

    @property
    def problem(self) -> Problem:
        """Without the marks."""
        return self._bare

    def level(self) -> Level:
        return replace(self.view(), cells=self.cells.copy())

    def view(self) -> Level:
        """With the editor's own cells, which the next stroke changes."""
        return replace(self._level, problem=self._problem(self.marks))

    def paint(self, mark: Mark, seed: int = 0, watch: Watch | None = None) -> list[Triple]:
        """Apply a mark, and repair the level around it. Gives the cells that changed."""
        self.keep()
        check_inside(self._bare, mark)
        new = fill_lock(self._level, mark)
        if mark.kind == "props":
            locked = {cell for own in self.marks if own.kind == "lock" for cell in own.cells}
            new = mark.keeping(cell not in locked for cell in mark.cells)
        if not new:
            return []
        marks = trim_older_marks(self._bare, self.marks, new)
        watch = watch or Watch()
        watch.trial = True
        seed = Random(seed ^ self._bare.seed ^ hash(new.cells[0])).next()
        repair, loosened = self._repair, []
        if new.kind == "build":
            attempts = self.builder.to_add(new, marks)
        elif new.kind == "unbuild":
            loosened = self.builder.marks_near(new, marks)
            loose = set(map(id, loosened))
            marks = [mark for mark in marks if id(mark) not in loose]
            attempts = self.builder.to_remove(new, self._constraints(loosened), self._plain_ground)
        else:
            lasting = Attempt([new] * (new.kind in LASTING), ())
            attempts = self._to_erase(new) if new.kind == "erase" else [lasting]
        try:
            marks = self._obey_first(list(attempts), marks, seed, watch)
            if loosened:
                marks += self.builder.standing(loosened, marks)
                repair.repair(problem := self._problem(marks), self._freed(problem), seed, watch)
            problem = self._problem(marks)
            if new.kind in ("redo", "weight"):
                repair.redo(problem, new.cells, seed, watch)
            if new.kind == "redo" and problem.has_global_constraints:
                problem = replace(problem, kept=repair.without(new.cells))
            repair.uphold(problem, new.cells, seed, watch)
            repair.verify(problem, new.cells if new.kind in LASTING else ())
        except BaseException:
            repair.revert()
            raise
        self.marks = marks
        return repair.changed()

    def take_back(self) -> list[Triple]:
        """Undo the latest stroke. Gives the cells that changed."""
        changed, self.marks = self._repair.changed(), self._marks_before
        self._repair.revert()
        return changed

    def keep(self) -> None:
        """What has been painted can no longer be taken back."""
        self._repair.keep()
        self._marks_before, staying = self.marks, set(map(id, self.marks))
        self._compiled = {key: own for key, own in self._compiled.items() if key in staying}

    def drop(self, label: str) -> list[Triple]:
        """Take away the marks and constraints of this label. A tile of weight 0 goes too."""
        self.keep()
        left = tuple(item for item in self._bare.constraints if item.label != label)
        counts = tuple(count for count in self._bare.counts if count.label != label)
        marks = [mark for mark in self.marks if mark.label != label]
        dropped = [item for item in self._problem(self.marks).constraints if item.label == label]
        rules = tuple(rule for rule in self._bare.level_rules if rule.label != label)
        bare = self._bare
        self._bare = replace(bare, constraints=left, counts=counts, level_rules=rules)
        problem = self._problem(marks)
        pinned = (cell for c in dropped if c.kind == "pin" for cell in c.cells or c.box.cells())
        rare = [cell for cell in pinned if self._weightless[self.cells[cell[::-1]]]]
        try:
            self._repair.repair(problem, rare, 0, Watch())
            self._repair.uphold(problem, rare, 0, Watch())
            self._repair.verify(problem, rare)
        except BaseException:
            self._repair.revert()
            self._bare = bare
            raise
        self.marks = marks
        return self._repair.changed()

    def layers_of(self, variants: Indexes) -> list[int]:
        """The layers in which the rules leave room for one of these variants."""
        wanted = domain_of(variants)
        return [z for z, domain in enumerate(self._by_layer) if domain & wanted]

    @cached_property
    def builder(self) -> Builder:
        return Builder(replace(self._level, problem=self._bare))

    @cached_property
    def _by_layer(self) -> list[int]:
        if self._bare.grid.size[2] == 1 and self._bare.needs_sat:
            return [-1]
        rules = replace(self._bare.rules, weights=(1.0,) * self._bare.rules.count)
        return from_words(self._repair.by_layer(replace(self._bare, rules=rules)))

    @cached_property
    def _weightless(self) -> np.ndarray:
        return np.append(np.equal(self._bare.rules.weights, 0), False)

    @cached_property
    def _blanks(self) -> list[Indexes]:
        """What an eraser leaves, the best first: air, plain ground, or anything clear."""
        problem = self._bare
        clear = all_tags(problem).get(CLEAR, ())
        air = tuple(i for i, variant in enumerate(problem.variants) if variant.name == AIR_NAME)
        plain = set(range(problem.rules.count)) - set(problem.rules.roads) - set(air)
        for axis in (0, 1):
            rules = (rule for rule in problem.rules.allowed if rule.axis == axis)
            plain &= {index for rule in rules for index in set(rule.before) & set(rule.after)}

        def rank(index: int) -> tuple[int, float]:
            """In a kit, the ground that most tiles may adjoin disturbs them least."""
            rules = (r for r in problem.rules.allowed if r.axis == 0 and index in r.before)
            beside = {problem.variants[other].name for rule in rules for other in rule.after}
            counted = index in clear and not self._level.scenery
            return -len(beside) * counted, -problem.rules.weights[index]

        ranked = sorted(plain.intersection(clear) or plain, key=rank)
        name = ranked and problem.variants[ranked[0]].name
        ground = tuple(i for i, variant in enumerate(problem.variants) if variant.name == name)
        return [blank for blank in (air, ground, clear) if blank]

    @cached_property
    def _plain_ground(self) -> Indexes:
        grounds = (own for own in self._blanks if self._bare.variants[own[0]].name != AIR_NAME)
        return next((own for own in grounds if 0 in self.layers_of(own)), ())

    def _to_erase(self, mark: Mark) -> list[Attempt]:
        """Each cell gets the best blank that its layer has room for."""
        wishes = []
        for z in sorted({cell[2] for cell in mark.cells}):
            cells = [cell for cell in mark.cells if cell[2] == z]
            fitting = [blank for blank in self._blanks if z in self.layers_of(blank)]
            wishes.append([Constraint.on("only", cells, blank, mark.label) for blank in fitting])
        return [
            Attempt((), [wish[min(choice, len(wish) - 1)] for wish in wishes if wish])
            for choice in range(max(1, *map(len, wishes)))
        ]

    def _obey_first(
        self, attempts: Sequence[Attempt], older: list[Mark], seed: int, watch: Watch
    ) -> list[Mark]:
        """Repair the level for the first attempt that it can obey. Gives all its marks."""
        for attempt in attempts:
            marks, asked = list(older), list(attempt.wishes)
            for mark in attempt.marks:
                marks.append(settled(mark))
                self._compiled[id(marks[-1])] = marks[-1], (own := constraints_of(self._bare, mark))
                asked += own
            problem = self._problem(marks)
            problem = replace(problem, constraints=(*problem.constraints, *attempt.wishes))
            faults = faulty_cells(self.cells, asked) + self._freed(problem)
            try:
                self._repair.repair(problem, faults, seed, watch, attempt.reaches)
                if attempt.refusal:
                    raise InputError(attempt.refusal)
                return marks
            except (ImpossibleError, OutOfTimeError):
                self._repair.revert()
                if attempt is attempts[-1] or watch.is_late:
                    raise
        return older

    def _freed(self, problem: Problem) -> list[Triple]:
        """The cells whose tile of weight 0 is no longer pinned in this problem."""
        if not self._weightless.any():
            return []
        staying = set(map(id, problem.marks))
        gone = [mark for mark in self.marks if id(mark) not in staying]
        pins = (constraint for constraint in self._constraints(gone) if constraint.kind == "pin")
        cells = {cell for pin in pins for cell in pin.cells}
        if rare := {cell for cell in cells if self._weightless[self.cells[cell[::-1]]]}:
            rare -= {cell for c in problem.constraints if c.kind == "pin" for cell in c.cells}
        return sorted(rare)

    def _constraints(self, marks: Sequence[Mark]) -> list[Constraint]:
        for mark in marks:
            if id(mark) not in self._compiled:
                self._compiled[id(mark)] = mark, constraints_of(self._bare, mark)
        return [item for mark in marks for item in self._compiled[id(mark)][1]]

    def _problem(self, marks: list[Mark]) -> Problem:
        constraints = (*self._bare.constraints, *self._constraints(marks))
        return replace(self._bare, constraints=constraints, marks=tuple(marks))
