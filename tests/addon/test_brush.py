"""The Build and prop brushes, the palette, the ghost, and what the pointer hits."""

import json
from collections import Counter

import numpy as np
import pytest
from glb import Gltf
from hypothesis import given, settings
from hypothesis import strategies as st
from landscapes import made
from packs import write_pack
from program import FIXTURES
from scenes import add_kit, same_surface, scene_triangles
from soundness import tops

from tilewright import api
from tilewright.addon.scene.hand_work import LevelTree
from tilewright.addon.scene.level_data import stored_level
from tilewright.addon.ui.paint import ghost, level_painter
from tilewright.addon.ui.paint.pointing import Aim, aim_along
from tilewright.addon.ui.paint.session import SESSION
from tilewright.solver.compose.piece_placement import placed_pieces
from tilewright.solver.model.errors import ImpossibleError, InputError, OutOfTimeError
from tilewright.solver.solve.repair.building import Builder
from tilewright.solver.solve.repair.painting import Editor

WALLS = ("-ground-", "-storey", "core", "tower-base", "shaft", "clock", "skyway")


@pytest.fixture(scope="module")
def town():
    return api.generate("town", api.Settings(size=(16, 16, 6), seed=1))


def names(level):
    return np.array([variant.name for variant in level.tiles])[level.cells]


def walls(level):
    """The town's blocks, known by their names."""
    found = np.vectorize(lambda name: any(word in name for word in WALLS))(names(level))
    return {(x, y, z) for z, y, x in np.argwhere(found).tolist()}


def two_towers(town):
    editor = Editor(town)
    for x in (2, 5):
        for _ in range(3):
            editor.paint(editor.builder.adding((x, 0, 0)))
    for x in (2, 3):
        editor.paint(editor.builder.adding((x, 0, 2), (x + 1, 0, 2)))
    return editor


def test_towers_and_their_bridge_outlast_a_file_and_a_new_seed(town, tmp_path):
    level = two_towers(town).level()
    towers = {(x, 0, z) for x in (2, 5) for z in range(3)}
    assert walls(level) - walls(town) == towers | {(3, 0, 2), (4, 0, 2)}
    api.save(level, tmp_path / "built.json")
    assert json.loads((tmp_path / "built.json").read_text())["version"] == 5
    marks = api.load(tmp_path / "built.json").problem.marks
    again = api.generate("town", api.Settings(size=(16, 16, 6), seed=7, marks=marks))
    assert walls(again) >= towers
    assert all(name.startswith(("skyway", "tower")) for name in names(again)[2, 0, 2:6])


def test_a_bridge_stays_until_the_last_tower_under_it_goes(town):
    editor = two_towers(town)
    editor.paint(editor.builder.removing((2, 0, 3)))  # the roof
    assert list(names(editor.view())[2, 0, 2:5]) == ["tower-roof", "skyway-end", "skyway-straight"]
    editor.paint(editor.builder.removing((5, 0, 0)))
    assert walls(editor.view()) - walls(town) == {(2, 0, 0), (2, 0, 1)}
    assert names(editor.view())[0, 0, 5] == "pavement"
    assert {mark.cells for mark in editor.marks} == {((2, 0, 0),), ((2, 0, 1),)}
    for kind in ("erase", "release"):
        api.verify(api.paint(editor.level(), api.Mark(kind, [(2, 0, 0), (2, 0, 1)])))


def test_a_house_gains_storeys_as_one_house_until_its_walls_go_no_higher(town):
    editor, style = Editor(town), names(town)[0, 0, 0].split("-")[0]
    editor.paint(editor.builder.adding((0, 0, 1)))
    assert names(editor.view())[1, 0, 0].startswith(f"{style}-storey")
    with pytest.raises(InputError, match="walls may go no higher"):
        for _ in range(4):
            editor.paint(editor.builder.adding((0, 0, 0)))
    assert "-ground-" in names(editor.view())[0, 0, 0]


CLICKS = st.tuples(st.integers(0, 7), st.integers(0, 5), st.integers(0, 3), st.integers(-2, 3))


@settings(max_examples=12)
@given(clicks=st.lists(CLICKS, min_size=8, max_size=14))
def test_building_takes_no_block_away_and_removing_adds_none(town, clicks):
    editor = Editor(town)
    for x, y, z, action in clicks:
        before, cells, builder = walls(editor.view()), editor.cells.copy(), editor.builder
        cell = (x, y, min(z, sum((x, y, own) in before for own in range(6))))
        sides = builder.beside(cell)
        try:
            beside = sides[action % len(sides)] if action >= 0 else None
            mark = builder.removing(cell) if action == -2 else builder.adding(cell, beside)
            editor.paint(mark)
        except (ImpossibleError, OutOfTimeError, InputError):
            assert (editor.cells == cells).all()
            continue
        after = walls(editor.view())
        if mark.kind == "build":
            assert after >= before | {mark.cells[-1]}
        elif mark.kind == "unbuild":
            assert after <= before - set(mark.cells)
        api.verify(editor.level())


@pytest.mark.parametrize("kind", ["village", "landscape"])
def test_a_click_raises_a_house_or_a_terrace_and_ctrl_lowers_it(kind, tmp_path):
    source = "manor" if kind == "village" else write_pack(tmp_path / "pack")
    level = api.generate(source, api.Settings(size=(10, 10, 0), seed=1, props=0))

    def heights():
        """Of the exported level, over the middle of each cell."""
        api.save(level, tmp_path / "level.glb")
        gltf, width = Gltf(tmp_path / "level.glb"), level.scenery.width
        triangles = np.concatenate([gltf.triangles(node) for node in gltf.tiles])
        return [tops(triangles, np.array([[x, 4.0]]) * width + 0.01)[0] for x in range(2, 8)]

    ground = heights()
    x = int(np.argmin(np.abs(ground)))
    seen = [ground[x]]
    for click in (Builder.adding, Builder.adding, Builder.removing):
        level = api.paint(level, click(Builder(level), (x + 2, 4, 0)))
        seen.append(heights()[x])
    assert seen[0] < seen[1] < seen[2]
    assert seen[0] < seen[3] < seen[2]


def test_tiles_with_no_blocks_say_so():
    with pytest.raises(InputError, match="no blocks to build with"):
        api.paint(api.generate("garden"), api.Mark("build", [(3, 3, 0)]))


def props(level, cells):
    placed = placed_pieces(level)
    own = zip(placed.pieces, placed.cells, placed.positions, placed.is_prop, strict=True)
    return Counter(
        (placed.names[piece], *position.round(4))
        for piece, cell, position, is_prop in own
        if is_prop and tuple(cell) in cells
    )


def test_props_are_cleared_and_scattered_and_a_file_keeps_each_once(tmp_path):
    level, cells = made(), set(api.Box((2, 2, 0), (9, 9, 1)).cells())
    others = set(level.problem.grid.box.cells()) - cells
    more = api.paint(level, api.Mark("props", sorted(cells), weight=3))
    assert props(more, cells) > props(level, cells) > Counter()
    bare = api.paint(more, api.Mark("props", sorted(cells), weight=0))
    assert not props(bare, cells)
    trees = api.paint(bare, api.Mark("props", sorted(cells), "tag:tree"))
    assert props(trees, cells)
    assert all("tree" in name for name, *_ in props(trees, cells))
    locked = api.paint(level, [api.Mark(kind, sorted(cells)) for kind in ("lock", "props")])
    assert props(locked, cells) == props(level, cells)
    for painted in (more, bare, trees):
        assert props(painted, others) == props(level, others)
        api.save(painted, tmp_path / "level.json")
        assert props(api.load(tmp_path / "level.json"), cells) == props(painted, cells)


def test_stored_blocks_and_props_open(addon):
    level = api.load(FIXTURES / "level-v5.json")
    api.verify(level)
    addon.ops.wm.open_mainfile(filepath=str(FIXTURES / "painted-v2.blend"))
    for own in (level, stored_level(addon.context.scene.tilewright.level)):
        assert [mark.kind for mark in own.problem.marks] == ["build", "props"]
        assert own.tiles[own.cells[0, 1, 1]].terrace == 1
        assert props(own, set(own.problem.marks[1].cells))


def open_town(bpy, form="objects"):
    chosen = bpy.context.scene.tilewright
    chosen.size, chosen.seed, chosen.form = (10, 10, 5), 1, form
    bpy.ops.tilewright.generate()
    painter = SESSION.open(bpy.context.scene, chosen.level)
    return chosen.level, painter, bpy.context.window_manager.tilewright


@pytest.mark.parametrize("form", ["objects", "instances"])
def test_the_pointer_hits_the_tile_that_blenders_own_ray_does(addon, form):
    root, painter, _ = open_town(addon, form)
    root.location, root.rotation_euler, root.scale = (300, 5, 2), (0.2, 0.1, 1), (2, 2, 2)
    addon.context.view_layer.update()
    matrix, draw, faces = np.array(root.matrix_world), np.random.default_rng(1), set()
    for _ in range(60):
        target = matrix[:3] @ (*draw.uniform(0, 36, 2), 0.2, 1)
        way = matrix[:3, :3] @ (*draw.uniform(-1, 1, 2), -0.7)
        way /= np.linalg.norm(way)
        origin = target - 150 * way
        aim = aim_along(addon.context, root, painter.editor, origin, way)
        *_, normal, _, _, placed = addon.context.scene.ray_cast(
            addon.context.view_layer.depsgraph, origin, way
        )
        own = np.linalg.inv(matrix) @ np.array(placed)[:, 3]
        assert aim.cell == tuple(np.round(own[:3] / (4, 4, 3.2)))
        facing = matrix[:3, :3].T @ normal / 2
        if (
            abs(facing[:2]).max() > 0.999
            and "-storey-wall" in names(painter.editor.view())[aim.cell[::-1]]
        ):
            assert not aim.on_top
            assert aim.beside in (tuple(np.add(aim.cell, facing.round())), (-1, -1, -1))
        faces.add((aim.on_top, aim.cell[2] > 0))
    assert len(faces) == 4


def test_the_ghost_is_the_tile_that_a_click_places_and_moving_solves_nothing(addon, monkeypatch):
    root, painter, brush = open_town(addon)
    monkeypatch.setattr(ghost, "PATIENCE", 60)
    brush.tile, shown, before = "street-bend", ghost.Ghost(), painter.editor.cells.copy()
    with monkeypatch.context() as patch:
        patch.setattr(Editor, "paint", None)
        shown.follow(addon.context, root, painter, Aim((4, 4, 0)))
    assert len(shown.triangles)
    shown.try_stroke(root, painter)
    assert (painter.editor.cells == before).all()
    assert not painter.editor.marks
    addon.ops.tilewright.paint(cell=(4, 4, 0))
    placed = scene_triangles(lambda item: tuple(item.get("cell", ())) == (4, 4, 0))
    assert same_surface(shown.triangles, placed)
    brush.tile = "canal"
    addon.ops.tilewright.paint(cell=(7, 7, 0))
    brush.tile, brush.turn = "street-crossing", "0"
    shown.follow(addon.context, root, painter, Aim((7, 8, 0)))
    shown.try_stroke(root, painter)
    assert shown.reason == "This clashes with the pin 7,7,0=canal."
    shown.clear()


def test_the_palette_has_groups_a_search_and_the_last_used(addon):
    _, _, brush = open_town(addon)
    groups = SESSION.palette.groups
    roles = ("Ground", "Roads", "Buildings", "Roofs", "Bridges", "Props")
    assert sorted(name for role in roles for name in groups[role]) == sorted(groups["All Tiles"])
    examples = ("pavement", "canal", "brick-storey-wall", "tower-roof", "skyway-end", "fountain")
    assert all(name in groups[role] for role, name in zip(roles, examples, strict=True))
    brush.group = "tag:water"
    assert brush.tile.startswith("canal")
    brush.search = "BRICK door"
    found = [item[1] for item in SESSION.palette.found(brush.group, brush.search)]
    assert found == ["brick-ground-corner-door", "brick-ground-door", "brick-ground-shop"]
    assert brush.tile == found[0]
    brush.search = ""
    for brush.tile in ("fountain", "cafe", "fountain"):
        addon.ops.tilewright.paint(cell=(4, 4, 0))
    assert (brush.group, SESSION.palette.recent) == ("Props", ["cafe", "fountain"])


def test_in_a_kit_the_prop_brush_swaps_bare_tiles_and_furnished_ones(addon):
    root, _, brush = open_town(addon)
    brush.mode, brush.width, before = "props", 21, names(stored_level(root))
    addon.ops.tilewright.paint(cell=(5, 5, 0), erase=True)
    bare = names(stored_level(root))
    assert not {"tree", "blossom-tree", "cypresses", "market"} & set(bare.flat)
    brush.props, brush.amount = "cafe", 2
    addon.ops.tilewright.paint(cell=(5, 5, 0))
    after = names(stored_level(root))
    assert ((after == "cafe") == (bare == "pavement")).all()
    assert (after[1:] == before[1:]).all()


def test_many_objects_are_painted_as_instances_and_nothing_is_lost(addon, monkeypatch, tmp_path):
    chosen = addon.context.scene.tilewright
    chosen.collection, chosen.size = add_kit(), (12, 10, 1)
    addon.ops.tilewright.generate()
    root, tiles = chosen.level, {item["cell"][:]: item for item in chosen.level.children}
    tiles[1, 1, 0].location.z, tiles[2, 1, 0].name = 1, "Mine"
    addon.data.objects.remove(tiles[3, 1, 0])
    marker = addon.data.objects.new("Marker", None)
    marker.constraints.new("COPY_LOCATION").target = tiles[4, 1, 0]
    addon.context.view_layer.update()

    def surface():
        addon.context.view_layer.update()
        own = set(root.children_recursive)
        return scene_triangles(lambda item: item in own)

    before, painter = surface(), SESSION.open(addon.context.scene, root)
    assert not painter.instance_if_large(root)
    monkeypatch.setattr(level_painter, "MOST_PAINTED_OBJECTS", 100)
    assert painter.instance_if_large(root)
    assert set(LevelTree(root).by_cell) == {(1, 1, 0), (2, 1, 0), (4, 1, 0)}
    assert same_surface(before, surface())
    addon.ops.tilewright.export(filepath=str(tmp_path / "level.glb"))
    assert len(Gltf(tmp_path / "level.glb").tiles) == 119
    addon.ops.tilewright.finish_painting()
    assert len(root.children) == 119
    assert same_surface(before, surface())
    assert LevelTree(root).hand_work() == {(1, 1, 0), (3, 1, 0)}
    assert marker.constraints[0].target == tiles[4, 1, 0]
