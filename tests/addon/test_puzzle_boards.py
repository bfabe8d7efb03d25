"""Puzzles in the scene, as glTF and as pictures."""

import numpy as np
import pytest
from glb import Gltf, validator_errors
from PIL import Image
from program import FIXTURES

from tilewright import api


@pytest.mark.parametrize("game", ["strimko", "flow"])
def test_the_panel_makes_boards_in_place_of_the_last_and_exports_them(addon, tmp_path, game):
    group, ops = addon.context.scene.tilewright.puzzle, addon.ops.tilewright
    group.game, group.size, group.count = game, 5, 3
    ops.generate_puzzles()
    group.count = 2
    ops.generate_puzzles()
    assert (len(addon.data.meshes), len(addon.data.objects)) == (4, 5)
    assert all(material.users for material in addon.data.materials)
    for name in ("a.glb", "a.json", "a-{n}.png"):
        ops.export_puzzles(filepath=str(tmp_path / name))
    assert api.load(tmp_path / "a.json") == api.puzzles(api.PuzzleSettings(game, 5, 2))
    assert validator_errors(tmp_path / "a.glb") == []
    gltf = Gltf(tmp_path / "a.glb")
    sizes = {
        n["name"].partition(".")[0]: len(gltf.corners(n["mesh"])) for n in gltf.nodes if "mesh" in n
    }
    assert sizes["Solution 1"] > sizes["Puzzle 1"] > 0
    for mesh in range(4):
        assert np.linalg.det(gltf.corners(mesh)).sum() > 0  # the faces look outwards
    first, second = (np.array(Image.open(tmp_path / f"a-{n}.png")) for n in (1, 2))
    assert 0.02 < (first != second).any(axis=2).mean() < 0.9


def test_stored_boards_and_a_stored_surface_open(addon, tmp_path):
    with addon.data.libraries.load(str(FIXTURES / "puzzles-v1.blend")) as (stored, loaded):
        loaded.scenes = stored.scenes
    with addon.context.temp_override(scene=loaded.scenes[0]):
        addon.ops.tilewright.export_puzzles(filepath=str(tmp_path / "a.json"))
        addon.ops.tilewright.export(filepath=str(tmp_path / "level.json"))
    assert api.load(tmp_path / "a.json")[0].size == 3
    assert api.load(tmp_path / "level.json").size[0] == 6
