"""Maps, tables and tile pictures in the panels, with objects standing in for their tiles."""

import maps
import numpy as np
import pytest
from glb import Gltf
from maps import LAKES
from scenes import add_collection, add_mesh
from solids import box

from tilewright import api


def text_file(path, text):
    path.write_text(text)
    return path


SOURCES = {
    "a": lambda folder: f"{maps.road_folder(folder / 'roads')}/",
    "shore:0": lambda folder: maps.terrain_file(folder)[0],
    "Land:0": lambda folder: maps.ldtk_file(folder, [maps.ldtk_layer(LAKES)]),
    "1": lambda folder: text_file(
        folder / "a.csv", "\n".join(";".join(map(str, r)) for r in LAKES)
    ),
    "2": lambda folder: text_file(folder / "a.txt", "\n".join("".join(map(str, r)) for r in LAKES)),
}


@pytest.mark.parametrize("tile", SOURCES)
def test_an_ordinary_source_is_listed_and_takes_objects(addon, tmp_path, tile):
    settings, operators = addon.context.scene.tilewright, addon.ops.tilewright
    operators.add_example(kind="file")
    entry = settings.learning.examples[0]
    entry.file = str(SOURCES[tile](tmp_path))
    assert entry.label() != "No file"
    assert "tiles" in settings.learning.found, settings.learning.notes
    settings.learning.tiles[tile].object = add_mesh(add_collection("Own"), "Crate", box()[0])
    settings.size = (12, 10, 0)
    assert operators.generate() == {"FINISHED"}
    for name in ("level.glb", "level.json", "level.tmx"):
        assert operators.export(filepath=str(tmp_path / name)) == {"FINISHED"}
    gltf = Gltf(tmp_path / "level.glb")
    crates = [node for node in gltf.tiles if len(gltf.triangles(node)) == 12]
    assert len(crates) == api.load(tmp_path / "level.json").tile_counts()[tile] > 0


def test_the_panels_grow_a_map(addon, tmp_path):
    settings, operators = addon.context.scene.tilewright, addon.ops.tilewright
    source = maps.write_map(tmp_path / "map.tmx", maps.tileset(tmp_path), maps.layer(LAKES))
    operators.add_example(kind="file")
    settings.learning.examples[0].file = settings.learning.start_file = str(source)
    settings.size = (20, 20, 0)
    assert operators.generate() == {"FINISHED"}
    assert operators.export(filepath=str(tmp_path / "level.tmx")) == {"FINISHED"}
    assert np.array_equal(maps.grids(tmp_path / "level.tmx")["Ground"][5:15, 4:16], LAKES)


def test_hexagons_lie_in_a_scene_as_in_their_map(blender, tmp_path):
    parts = maps.tileset(tmp_path), maps.layer(LAKES)
    source = maps.write_map(tmp_path / "map.tmx", *parts, grid=maps.HEXAGONS)
    api.save(api.generate(source, maps.exactly(LAKES)), tmp_path / "level.glb")
    gltf = Gltf(tmp_path / "level.glb")
    middles = {
        tuple(n["extras"]["cell"][:2]): gltf.triangles(n).mean(axis=(0, 1)) for n in gltf.tiles
    }
    assert np.allclose(middles[0, 1] - middles[0, 0], (0.5, -0.75, 0))
    assert np.allclose(middles[1, 2] - middles[0, 0], (1, -1.5, 0))
