"""Divides a plan into woods, meadows, rocky ground, fields and villages, each with its props."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from ..learn.kit.props import PackProp
from ..learn.kit.words import says, words_in
from ..model.scenery import Scatter, Scenery
from .layout import OUTSIDE
from .plan import Plan

PATCH = 4.2  # cells from one zone to the next
VILLAGE = 2.7  # its radius
CROWDED = 0.62  # the share of the ground that the crowns of a wood may cover
MOST_IN_A_CELL = 3.2
ALIKE = 0.16  # in sRGB, between the colours of one species
COMMON = frozenset({"home", "house", "hut", "cabin"})  # a village has several of these
Group = tuple[Scatter, ...]


class Zoning:
    """`factor` multiplies how many props there are."""

    def __init__(self, plan: Plan, factor: float) -> None:
        self.plan, self.layout, self.palette, self.factor = plan, plan.layout, plan.palette, factor
        self.props: Sequence[PackProp] = plan.palette.theme.props
        large = {tile[0][1].tile.name for tile in self.palette.large}
        self.kinds: dict[str, list[int]] = {}
        for number, item in enumerate(self.props):
            if item.in_theme and item.weight and item.prop.name not in large:
                self.kinds.setdefault(item.kind, []).append(number)
        self._leaders = {kind: self._deck(own) for kind, own in self.kinds.items()}
        self.groups: list[Group] = [()] * self.layout.count
        self.marked = [0] * self.layout.count
        self._roads = set(self.palette.networks("road"))

    def dress(self, scenery: Scenery, claims: bool = True) -> Scenery:
        """With `claims`, the zones also ask for their own tiles: woods, fields and large props."""
        self._claims = claims
        for cell in self.layout.cells:
            self.marked[cell] = self._sides(cell, self._has_road)
        kinds = self._zone_kinds()
        for cells in self._patches():
            self._zone(next(kinds), cells)
        for place in self.plan.places:
            self._village(place)
        for place in self.plan.places:
            self._field(place)
        water = self._scatter("afloat", 4, 0.22, "afloat")
        for cell, use in self.plan.taken.items():
            if use in ("water", "landing", "ramp"):
                self.groups[cell] = water if use == "water" else ()
        numbers = {group: n for n, group in enumerate(dict.fromkeys([(), *self.groups]))}
        zones = tuple(map(numbers.__getitem__, self.groups))
        return replace(scenery, groups=tuple(numbers), zones=zones, marked=tuple(self.marked))

    def _deck(self, numbers: Sequence[int]) -> Iterator[int]:
        """Endless, and each once before any comes again. Heavier ones are in it more often."""
        heaviest = max(1.0, max(self.props[n].weight for n in numbers) / 8)
        copies = [
            n
            for n in numbers
            for _ in range(int(self.props[n].weight / heaviest + self.plan.chance()))
        ]
        return cycle(self.plan.shuffled(copies or numbers))

    def _family(self, kind: str, count: int) -> tuple[int, ...]:
        """The next of a kind, and those that are most like it in name and colour."""
        if kind not in self.kinds:
            return ()
        leader = self.props[next(self._leaders[kind])]
        words = set(words_in(leader.prop.name))

        def distance(number: int) -> tuple[bool, float]:
            other = self.props[number]
            colour = float(np.linalg.norm(np.subtract(other.colour, leader.colour)))
            own = set(words_in(other.prop.name))
            return kind == "tree" and colour > ALIKE, len(own ^ words) / len(
                own | words | {""}
            ) + colour

        ranked = sorted((distance(n), n) for n in self.plan.shuffled(self.kinds[kind]))
        return tuple(n for (strange, _), n in ranked[:count] if not strange)

    def _scatter(self, kind: str, count: int, amount: float, layout: str = "loose") -> Group:
        """No more than there is room for."""
        family = self._family(kind, count)
        if not (family and self.factor):
            return ()
        area = np.mean([np.mean(self.props[n].prop.outline) ** 2 * np.pi for n in family])
        room = max(1.0, min(MOST_IN_A_CELL, CROWDED / float(area))) if layout == "loose" else 1
        heaviest = max(self.props[n].weight for n in family)
        copies = tuple(
            n for n in family for _ in range(round(3 * self.props[n].weight / heaviest) or 1)
        )
        copies = family if len(copies) == 3 * len(family) else copies
        return (Scatter(copies, round(self.factor * min(amount, room), 3), layout),)

    def _has(self, kind: str) -> bool:
        return kind in self.kinds or bool(self.palette.kind("decor", kind))

    def _zone_kinds(self) -> Iterator[str]:
        kinds = ["wood"] * 4 * self._has("tree") + ["meadow"] * 3
        kinds += ["rocks"] * 2 * (self._has("rock") or self._has("hill"))
        kinds += ["yard"] * (1 if self._has("plant") and self._roads else 2) * self._has("thing")
        kinds += ["village"] * 5 * (self._has("building") and not self._has("tree"))
        while True:
            yield from self.plan.shuffled(kinds)

    def _patches(self) -> list[list[int]]:
        """Round points of a shaken lattice, with ragged borders."""
        plan, points = self.plan, np.array(self.layout.points)
        points += 2.5 * np.stack([plan.noise(2.5), plan.noise(2.5)], axis=1)
        rows = np.floor(points[:, 1] / PATCH).astype(int)
        columns = np.floor(points[:, 0] / PATCH + rows % 2 / 2).astype(int)
        found: dict[tuple[int, int], list[int]] = {}
        for cell, key in enumerate(zip(columns.tolist(), rows.tolist(), strict=True)):
            found.setdefault(key, []).append(cell)
        return sorted(found.values(), key=len, reverse=True)

    def _zone(self, kind: str, cells: list[int]) -> None:
        scatter, fenced = self._scatter, kind in ("meadow", "yard") and self.plan.chance() < 0.6
        if kind == "village":
            self._settle(cells, 0.45)
            return
        if kind == "wood":
            self._decorate(cells, "tree", 0.5)
            self._add_plots(cells, ("tree",), 0.1)
            group = scatter("tree", 5, 9) + scatter("plant", 4, 1.2) + scatter("rock", 2, 0.1)
        elif kind == "rocks":
            self._decorate(cells, "hill", 0.2)
            self._decorate(cells, "rock", 0.2)
            self._add_plots(cells, ("hill", "rock"), 0.08)
            group = scatter("hill", 6, 0.45 if self._has("rock") else 0.3)
            group += scatter("rock", 7, 1.0) + scatter("tree", 2, 0.25) + scatter("plant", 3, 0.6)
        elif kind == "yard":
            self._decorate(cells, "patch", 0.08)
            self._add_plots(cells, ("thing",), 0.06)
            group = scatter("thing", 3, 0.3) + scatter("thing", 3, 0.15)
            group += scatter("tree", 2, 0.12) + scatter("plant", 4, 0.9)
        else:
            self._decorate(cells, "plant", 0.1)
            group = scatter("tree", 2, 0.12) + scatter("rock", 3, 0.12) + scatter("plant", 6, 1.6)
        lights = scatter("roadside", 2, 0.12 if self._has("tree") else 0.4, "kerb")
        fence = scatter("fence", 1, 1, "fence") if fenced else ()
        for cell in cells:
            self.groups[cell] = lights + fence + group
            if fence:
                self.marked[cell] |= self._sides(cell, self._drops)

    def _village(self, place: int) -> None:
        height = self.plan.heights[place]
        cells = [c for c in self.layout.within(place, VILLAGE) if self.plan.heights[c] == height]
        if self._has("building") or self._has("thing") or self._plots(("building",)):
            self._settle(cells, 0.8)

    def _settle(self, cells: list[int], share: float) -> None:
        """Buildings face the road, where there is one."""
        plan, scatter = self.plan, self._scatter
        self._add_plots(cells, ("building", "thing"), 0.25)
        self._decorate([cell for cell in cells if self.marked[cell]], "building", share)
        self._decorate(cells, "patch", 0.06)
        yard = (
            scatter("roadside", 3, 0.3, "kerb")
            + scatter("thing", 4, 0.5)
            + scatter("thing", 3, 0.3)
        )
        yard += scatter("tree", 2, 0.1) + scatter("plant", 3, 0.4)
        buildings = self.kinds.get("building", [])
        common = [n for n in buildings if says(words_in(self.props[n].prop.name), COMMON)]
        # A few kinds of building, such as tents, would look stamped if they stood as close.
        share *= min(1.0, 0.3 + len(buildings) / 20) * min(self.factor, 1.25)
        for cell in cells:
            self.groups[cell] = yard
            if (
                buildings
                and plan.is_free(cell)
                and plan.chance() < share * (1 if self.marked[cell] else 0.45)
            ):
                own = (
                    plan.pick(common)
                    if common and plan.chance() < 0.3
                    else next(self._leaders["building"])
                )
                self.groups[cell] = (Scatter((own,), 1.0, "middle"), *yard)

    def _field(self, place: int) -> None:
        """A few cells at the edge of a village, with a fence round them."""
        plan, layout = self.plan, self.layout
        village = set(layout.within(place, VILLAGE - 0.5))
        for first in plan.shuffled(layout.within(place, VILLAGE + 2) if self._has("crop") else ()):
            y, x = divmod(first, layout.width)
            cells = [layout.at(x + u, y + v) for u in range(2 + place % 2) for v in range(2)]
            fits = all(plan.is_free(c) and plan.heights[c] == plan.heights[first] for c in cells)
            if fits and village.isdisjoint(cells):
                tiles = [
                    bits
                    for tile, bits in self.palette.tiles.items()
                    if (tile.kind, tile.group) == ("decor", "crop")
                ]
                fence = self._scatter("fence", 1, 1, "fence")
                for row in (cells[::2], cells[1::2]):
                    crops = self._scatter("crop", 1, 1, "rows")
                    tile = plan.pick(tiles) & self.palette.unturned if tiles else self.palette.plain
                    for cell in row if self._claims else ():
                        plan.take("field", {cell: tile & self.palette.on[plan.heights[cell]]})
                        self.groups[cell] = fence + crops
                        self.marked[cell] = self._sides(cell, lambda _, other: other not in cells)  # noqa: B023
                return

    def _decorate(self, cells: Sequence[int], group: str, share: float) -> None:
        """Ground that comes with its own trees, rocks or buildings."""
        tiles = self.palette.kind("decor", group) if self._claims else 0
        share = share if group in self.kinds or group == "patch" else min(0.9, 1.6 * share)
        for cell in filter(self.plan.is_free, cells if tiles else ()):
            if self.plan.chance() < share:
                wish = tiles & self.palette.on[self.plan.heights[cell]]
                facing = self.palette.fronting(self.marked[cell]) if group == "building" else 0
                self.plan.take("decor", {cell: wish & facing or wish})

    def _plots(self, groups: Sequence[str]) -> list[int]:
        tiles = (tile[0][1].tile for tile in self.palette.large)
        return [n for n, t in enumerate(tiles) if t.kind in ("prop", "decor") and t.group in groups]

    def _add_plots(self, cells: Sequence[int], groups: Sequence[str], share: float) -> None:
        """Props that need several cells are tiles."""
        plan, plots = self.plan, self._plots(groups) if self._claims else []
        large = len({self.palette.large[n][0][1].tile.name for n in plots})
        small = sum(len(self.kinds.get(group, ())) for group in groups)
        share *= self.factor * min(1.0, 2 * large / (large + small or 1))
        for cell in filter(plan.is_free, cells if plots else ()):
            y, x = divmod(cell, self.layout.width)
            options = plan.shuffled(plots)[:12] if plan.chance() < share else []
            options.sort(
                key=lambda n: (
                    not self.palette.large[n][0][0] & self.palette.fronting(self.marked[cell])
                )
            )
            for tile in map(self.palette.large.__getitem__, options):
                wishes = {self.layout.at(x + p.offset[0], y + p.offset[1]): bit for bit, p in tile}
                height = tile[0][1].variant.terrace
                if all(plan.is_free(c) and plan.heights[c] == height for c in wishes) and plan.take(
                    "plot", wishes
                ):
                    break

    def _sides(self, cell: int, holds: Callable[[int, int], bool]) -> int:
        beside = enumerate(self.layout.beside[cell])
        return sum(1 << side for side, other in beside if other != OUTSIDE and holds(cell, other))

    def _has_road(self, cell: int, other: int) -> bool:
        level = self.plan.heights[cell] == self.plan.heights[other]
        return level and not self._roads.isdisjoint(self.plan.links.get(other, {}).values())

    def _drops(self, cell: int, other: int) -> bool:
        return (
            self.plan.heights[other] < self.plan.heights[cell]
            and self.plan.taken.get(other) != "ramp"
        )
