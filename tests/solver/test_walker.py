"""A walker has a width, and its path lies on the floor."""

import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from landscapes import made
from program import FIXTURES
from solids import box, tile
from walls import ANY, KIT, across, settings

from tilewright import api
from tilewright.solver.compose.props import prop_edits, props_of
from tilewright.solver.formats.level_file import level_bytes, level_from_data
from tilewright.solver.model.base_level import Base
from tilewright.solver.model.scenery import PlacedProp
from tilewright.solver.pipeline.generate import generate
from tilewright.solver.play.paths import paths_of
from tilewright.solver.play.walker.footpaths import footpath, highest_step

NO_WAY = (api.ImpossibleError, api.OutOfTimeError)


def cells_of(level):
    return [cell[:2] for cell in api.paths(level)["walker"]]


def lines_of(level):
    return footpath(level, level.problem.reach.ways[0], paths_of(level)[0])


def radius_of(level):
    walker = level.problem.reach.ways[0].walker
    return walker.radius if walker else 0


def test_a_walker_goes_round_to_the_gap_that_it_fits():
    assert (1, 1) not in cells_of(across("slit", "gate", walker_radius=0))
    assert (1, 1) not in cells_of(across("slit", "gate", walker_radius=0.03))
    assert (1, 1) in cells_of(across("slit", "gate"))
    with pytest.raises(NO_WAY, match="the path by 'walker'"):
        across("slit", "gate", walker_radius=0.2)


def test_a_radius_that_fits_no_cell_is_refused():
    with pytest.raises(api.InputError, match=r"radius of 0\.6 .* up to 0\.4"):
        across("floor", walker_radius=0.6)


def test_the_path_is_taut_and_keeps_the_radius_from_the_wall():
    (line,) = lines_of(across("slit", "gate"))
    points = np.concatenate([np.linspace(a, b, 200) for a, b in pairwise(line)])
    aside = (abs(points[:, 0] - 1.5) - 0.05).clip(0)
    inside = (0.175 - abs(points[:, 1] - 1.725)).clip(0)
    assert np.hypot(aside, inside).min() >= 0.075
    assert len(line) <= 7 and np.allclose(line[:, 2], 0.1, atol=0.002)
    assert np.linalg.norm(np.diff(line, axis=0), axis=1).sum() < 3.7  # by the middles, over 4.4


def test_two_openings_that_barely_overlap_are_no_way():
    """Each has room for the walker, but it cannot get from the one to the other."""

    def lane(name, low, high):
        sides = (box(ys=ys, zs=(0.1, 0.9)) for ys in ((-0.5, low), (high, 0.5)))
        return tile(name, box(), *sides, sockets=ANY, turn=False, mirror=False)

    kit = replace(KIT, tiles=(KIT.tiles[0], lane("low", -0.45, 0.08), lane("high", -0.08, 0.45)))
    pins = (api.Pin((0, 0, 0), "low"), api.Pin((1, 0, 0), "high"), api.Pin((2, 0, 0), "floor"))
    assert generate(kit, replace(settings("floor", walker_radius=0.02), pins=pins))
    with pytest.raises(NO_WAY):
        generate(kit, replace(settings("floor"), pins=pins))


def test_a_walker_does_not_step_onto_the_flank_of_a_steep_ramp():
    """Floor and ramp are level at one point, but not under the whole walker."""
    faces, materials = box(zs=(0, 0.9))
    faces[..., 2] = np.where(faces[..., 2] > 0.5, 0.5 + faces[..., 1], 0)
    tiles = (
        tile(name, solid, sockets=ANY, turn=False, mirror=False)
        for name, solid in (("floor", box(zs=(0, 0.5))), ("bank", (faces, materials)))
    )
    kit = replace(KIT, tiles=tuple(tiles))
    assert generate(kit, settings("bank", walker_radius=0))
    with pytest.raises(NO_WAY):
        generate(kit, settings("bank"))


def test_a_path_over_high_stairs_tells_of_their_step():
    treads = box((-0.3, 0.5), zs=(0.1, 0.3)), box((0.1, 0.5), zs=(0.3, 0.5))
    more = (
        tile("stairs", box(), *treads, sockets=ANY, turn=False, mirror=False),
        tile("deck", box(zs=(0, 0.5)), sockets=ANY),
    )
    pins = tuple(api.Pin((x, 0, 0), name) for x, name in enumerate(("floor", "stairs", "deck")))
    level = generate(replace(KIT, tiles=(*KIT.tiles, *more)), replace(settings(""), pins=pins))
    (line,) = lines_of(level)
    assert sorted({*line[:, 2].round(2)}) == [0.1, 0.3, 0.5]
    step = highest_step(level, level.problem.reach.ways[0].walker, paths_of(level)[0])
    assert step == pytest.approx(0.27)


def test_a_path_that_wraps_ends_at_the_edge_and_begins_again():
    lines = lines_of(across("slit", reach_wrap="columns"))
    assert np.allclose([line[[0, -1], 0] for line in lines], [(0.5, 0), (3, 2.5)], atol=0.04)


@pytest.mark.parametrize(("name", "radius"), [("walker-v3.json", 0), ("walker-v4.json", 0.09)])
def test_a_saved_level_keeps_its_radius(name, radius):
    api.verify(level := api.load(FIXTURES / name))
    plain = api.Settings(kit=api.KitSettings((1, 1, 1)))
    again = generate(KIT, replace(plain, base=Base(level)))
    painted = api.paint(level, api.Mark("ban", [(0, 1, 0)], ["gate"]))
    for own in (level, again, generate(KIT, replace(plain, base=Base(again))), painted):
        assert radius_of(own) == radius and ((1, 1) in cells_of(own)) == bool(radius)
        assert (own.cells == level.cells).all()


def test_a_refresh_gives_no_width_to_a_walker_that_had_none():
    base = Base(api.load(FIXTURES / "walker-v3.json"), lenient=True)
    assert radius_of(generate(KIT, replace(settings("slit", "gate"), base=base))) == 0


def test_a_stored_level_draws_the_same_path_and_refuses_damaged_floors():
    level = across("slit", "gate")
    data = json.loads(b"".join(level_bytes(level)))
    assert data["version"] == 4
    assert np.array_equal(lines_of(level_from_data(data, "a.json")), lines_of(level))
    walker = data["reach"]["ways"][0]["walker"]
    floors = walker["floors"]
    for damage in ({"floors": [text[:24] for text in floors]}, {"floor_of": [9]}, {"radius": 7}):
        data["reach"]["ways"][0]["walker"] = walker | damage
        with pytest.raises(api.InputError, match=r"a\.json"):
            level_from_data(data, "a.json")


def test_a_prop_that_reaches_into_the_path_is_left_out():
    level = made(play=api.PlaySettings(("walker",), start="15,0", goal="0,15"))
    path, scenery = cells_of(level), level.scenery
    x, y = next((x, y) for x, y in path if x and (x - 1, y) not in path)
    cell = y * level.size[0] + x - 1
    prop = max(range(len(scenery.props)), key=lambda n: -abs(scenery.props[n].outline[0] - 0.3))
    for offset, stays in ((0, True), (0.45, False)):
        placed = [*scenery.placed]
        placed[cell] = (PlacedProp(prop, offset, 0, 0, 0),)
        moved = replace(level, scenery=replace(scenery, placed=tuple(placed)))
        assert bool(next(props_of(moved, [cell]))) == stays
        assert ((cell, prop) in prop_edits(moved)) != stays
