"""Filmstrips in a scene, in the panels, and as glTF."""

import numpy as np
import pytest
from glb import Gltf, validator_errors
from program import FIXTURES
from scenes import add_mesh, census
from simulators import Sokoban, wins
from solids import box

from tilewright import api
from tilewright.addon.scene.filmstrips import stored_filmstrip

ROWS = [
    ["WWWWWW", "W_B_OW", "WP___W", "WWWWWW"],
    ["WWWWWW", "WPB_OW", "W____W", "WWWWWW"],
    ["WWWWWW", "W_PBOW", "W____W", "WWWWWW"],
    ["WWWWWW", "W__PGW", "W____W", "WWWWWW"],
]
NAMES = {"W": "Wall", "P": "Player", "B": "Box", "O": "Outline"}


@pytest.fixture
def group(addon):
    group = addon.context.scene.tilewright.filmstrip
    group.size, group.frames = (5, 5, 0), 8
    return group


def cells_of(frame, tiles):
    return sorted((x, y) for y, row in enumerate(frame) for x, t in enumerate(row) if t in tiles)


def standing(items, tile):
    places = (item.matrix_world.translation for item in items if item.get("tile") == tile)
    return sorted((round(place.x / 2, 2), round(-place.y / 2, 2)) for place in places)


def test_the_frames_lie_side_by_side_and_replace_the_last_ones(addon, group):
    addon.ops.tilewright.generate_filmstrip()
    assert wins(Sokoban, stored_filmstrip(group.root).frames)
    addon.context.view_layer.update()
    assert len(set(standing(group.root.children, "P"))) == 8
    counts = census()
    for animated in (True, False):
        addon.ops.tilewright.show_filmstrip(animated=animated)
    assert census() == counts
    assert addon.data.orphans_purge() == 0


def test_an_exported_animation_is_valid_and_plays_when_imported(addon, group, tmp_path):
    addon.ops.tilewright.generate_filmstrip()
    addon.ops.tilewright.show_filmstrip(animated=True)
    frames = stored_filmstrip(group.root).frames
    addon.ops.tilewright.export_filmstrip(filepath=str(tmp_path / "a.glb"))
    assert Gltf(tmp_path / "a.glb").nodes[0]["extras"]["frames"][0] == list(map("".join, frames[0]))
    for imported in (False, True):
        if imported:
            addon.ops.wm.read_homefile(use_empty=True)
            addon.context.scene.render.fps = 25
            addon.ops.import_scene.gltf(filepath=str(tmp_path / "a.glb"))
        scene = addon.context.scene
        for number, frame in enumerate(frames):
            scene.frame_set(10 * number + (not imported))
            assert standing(scene.objects, "P") == cells_of(frame, "PQ")
            assert standing(scene.objects, "B") == cells_of(frame, "BG")
        scene.frame_set(5 + (not imported))
        assert 0.2 < sum(standing(scene.objects, "P")[0]) % 1 < 0.8
    assert validator_errors(tmp_path / "a.glb") == []


@pytest.mark.parametrize("game", ["maze", "climber"])
def test_each_game_is_written_in_each_format(blender, tmp_path, game):
    strip, before = api.filmstrip(game), census()
    for suffix in ("glb", "gltf", "blend", "png"):
        api.save(strip, tmp_path / f"a.{suffix}")
    assert census() == before
    assert validator_errors(tmp_path / "a.gltf") == []
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    assert stored_filmstrip(blender.data.objects["Filmstrip"]).frames == strip.frames


def test_paint_is_solved_and_a_clash_keeps_the_last_filmstrip(addon, group):
    ops = addon.ops.tilewright
    ops.generate_filmstrip()
    ops.choose_frame_tile(tile="B")
    ops.paint_frame(frame=3, cell=(3, 3, 0))
    good = stored_filmstrip(group.root).frames
    assert good[3][3][3] == "B"
    ops.choose_frame_tile(tile="W")
    with pytest.raises(RuntimeError, match="B at 3,3 in frame 3 and the paint W at 3,3 in frame 6"):
        ops.paint_frame(frame=6, cell=(3, 3, 0))
    assert stored_filmstrip(group.root).frames == good
    ops.clear_frame_paint(label="the paint W at 3,3 in frame 6")
    good = stored_filmstrip(group.root)
    ops.keep_in_filmstrip(part="path")
    ops.generate_filmstrip(aim="vary")
    varied = stored_filmstrip(group.root).frames
    assert varied[0] != good.frames[0]
    assert all(
        cells_of(varied[n], "PQ") == cells_of(good.frames[n], "PQ") for n in range(good.moves)
    )


def place(collection, frame, shift=0):
    found = {}
    for tile, name in NAMES.items():
        for x, y in cells_of(frame, tile + "G" * (tile in "BO")):
            found[tile] = add_mesh(collection, name, box()[0])
            found[tile].location = (1.5 * x + shift, -1.5 * y, 0)
    return found


@pytest.mark.parametrize("way", ["timeline", "row"])
def test_a_recorded_game_is_learned_and_shown_with_its_objects(addon, group, way):
    group.stage = addon.data.collections.new("Stage")
    addon.context.scene.collection.children.link(group.stage)
    pieces = place(group.stage, ROWS[0]) if way == "timeline" else {}
    for number, frame in enumerate(ROWS):
        if way == "row":
            group.stage.children.link(child := addon.data.collections.new(f"Frame {9 + number}"))
            place(child, frame, 13.3 * number)
        for tile in pieces.keys() & {"P", "B"}:
            ((x, y),) = cells_of(frame, tile + "G" * (tile == "B"))
            pieces[tile].location = (1.5 * x, -1.5 * y, 0)
            pieces[tile].keyframe_insert("location", frame=1 + 7 * number)
    addon.ops.tilewright.record_playthrough(way=way)
    seen = group.playthroughs[0].playthrough().frames[:, 0]
    assert np.char.replace(seen, "a", "G").tolist() == [list(map(list, rows)) for rows in ROWS]
    assert [move.enabled for move in group.moves] == [True] * 3
    addon.ops.tilewright.generate_filmstrip()
    assert wins(Sokoban, np.char.replace(stored_filmstrip(group.root).frames, "a", "G").tolist())
    for move in group.moves:
        move.enabled = False
    with pytest.raises(RuntimeError, match="Impossible"):
        addon.ops.tilewright.generate_filmstrip()


def test_a_saved_filmstrip_opens_and_is_edited(addon):
    with addon.data.libraries.load(str(FIXTURES / "filmstrip-v1.blend")) as (source, loaded):
        loaded.scenes = source.scenes
    with addon.context.temp_override(scene=loaded.scenes[0]):
        group = addon.context.scene.tilewright.filmstrip
        assert stored_filmstrip(group.root).frames[3][3][3] == "B"
        addon.ops.tilewright.generate_filmstrip(aim="vary")
        assert stored_filmstrip(group.root).frames[3][3][3] == "B"
