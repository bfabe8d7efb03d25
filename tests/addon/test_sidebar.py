"""The first view's operators, variations, menus and the asset library."""

import time

import numpy as np
import pytest
from packs import write_pack
from scenes import add_kit, census, scene_triangles

from tilewright.addon.scene.level_data import stored_level
from tilewright.addon.sources.input_formats import bundled_sets
from tilewright.addon.sources.opening import open_source
from tilewright.addon.ui import previews
from tilewright.addon.ui.assets.write_kits import write_kit
from tilewright.addon.ui.doctor.staleness import is_stale
from tilewright.addon.ui.grid.shapes import set_shape, shape_of
from tilewright.addon.ui.variations.maker import PICTURE, VARIATIONS
from tilewright.solver.formats.level_thumbnail import VIEW, level_thumbnail
from tilewright.solver.formats.raster import rasterise


@pytest.fixture
def chosen(addon):
    settings = addon.context.scene.tilewright
    settings.collection, settings.size = add_kit(), (9, 8, 1)
    return settings


def thumbnail_of(settings):
    """Of the level in the scene."""
    level = stored_level(settings.level)
    with open_source(settings.request()) as source:
        looks = source.rules if settings.source == "collection" else source.art()
        return level_thumbnail(level, looks, 128)


def finished_variations(bpy):
    bpy.ops.tilewright.make_variations()
    while VARIATIONS.busy:
        VARIATIONS.step(bpy.context)
        time.sleep(0.02)
    pictures = (previews._previews()[f"{PICTURE}{place}"] for place in range(6))
    pixels = (np.array(own.image_pixels, np.int32).view(np.uint8) for own in pictures)
    return dict(zip(VARIATIONS.seeds, (p.reshape(128, 128, 4)[::-1] for p in pixels), strict=True))


def test_a_variation_gives_the_level_of_its_thumbnail_until_something_changes(addon, chosen):
    ops, scene = addon.ops.tilewright, addon.context.scene
    ops.generate()
    pictures = finished_variations(addon)
    assert list(pictures) == [1, 2, 3, 4, 5, 6] == sorted(VARIATIONS.ready)
    assert len({pixels.tobytes() for pixels in pictures.values()}) == 6
    ops.take_variation(seed=4)
    assert (thumbnail_of(chosen) == pictures[4]).all() and VARIATIONS.holds(scene)

    for group, key, value in ((chosen, "edges", "free"), (chosen.kits[0].tiles[0], "weight", 9)):
        before = getattr(group, key)
        setattr(group, key, value)
        is_stale(scene)  # as a timer does after each change
        assert not VARIATIONS.holds(scene)
        setattr(group, key, before)
    assert list(finished_variations(addon)) == [7, 8, 9, 10, 11, 12]

    for item in chosen.level.children:
        item.select_set(max(item["cell"]) < 4)
    ops.paint_selection(mode="lock")
    assert not VARIATIONS.holds(scene)
    locked = finished_variations(addon)
    ops.take_variation(seed=5)
    assert (thumbnail_of(chosen) == locked[5]).all() and (locked[5] != pictures[5]).any()

    ops.load_example(example="garden")
    ops.generate()
    pictures = finished_variations(addon)
    ops.take_variation(seed=7)
    assert (thumbnail_of(chosen) == pictures[7]).all() and pictures[7][..., 3].mean() > 200


@pytest.mark.parametrize("sample", ["town", "irregular", "hexes", "manor"])
def test_a_thumbnail_has_the_outline_of_the_level_in_the_scene(addon, sample):
    settings = addon.context.scene.tilewright
    settings.size = (6, 5, 0)
    addon.ops.tilewright.generate_sample(sample=sample)
    assert not any(item.visible_get() for item in settings.collection.all_objects)
    seen = scene_triangles(set(settings.level.children_recursive).__contains__) @ VIEW.T
    low, high = seen.min(axis=(0, 1)), seen.max(axis=(0, 1))
    covered = np.zeros(128 * 128, bool)
    covered[rasterise((seen - (low + high) / 2) / (high - low)[:2].max() + 0.5, 128).pixels] = True
    assert ((thumbnail_of(settings)[::-1, :, 3] > 127).ravel() != covered).mean() < 0.015


def test_a_shape_follows_the_size_until_it_is_edited_and_leaves_nothing(addon, chosen):
    ops = addon.ops.tilewright
    ops.generate()
    counts = census()
    ops.generate_shape(shape="sphere")
    assert (shape_of(chosen), stored_level(chosen.level).size[0]) == ("sphere", 54)
    chosen.size = (12, 12, 1)
    ops.reseed()
    assert chosen.seed and stored_level(chosen.level).size[0] == 150
    chosen.size, chosen.seed = (9, 8, 1), 0
    ops.generate_shape(shape="grid")
    assert census() == counts

    ops.generate_shape(shape="irregular")
    (edited := chosen.surface).data.vertices[0].co.z += 0.1
    chosen.size = (12, 12, 1)
    ops.generate()
    assert (chosen.surface, shape_of(chosen)) == (edited, "")
    ops.generate_shape(shape="grid")
    assert not chosen.surface and edited.users_collection
    with pytest.raises(RuntimeError, match="six sides"):
        ops.generate_shape(shape="hexagons")
    assert all(item.visible_get() for item in chosen.collection.objects), "it is the artist's own"


def test_shapes_change_between_the_bundled_kits_and_a_dropped_pack_leaves_them(addon, tmp_path):
    ops, settings = addon.ops.tilewright, addon.context.scene.tilewright
    for shape, size in (("sphere", (26, 26, 4)), ("grid", (16, 16, 0))):
        set_shape(addon.context.scene, shape)
        assert settings.size[:] == size
    settings.size = (5, 5, 0)
    for shape, kit in (("hexagons", "Hexagon"), ("irregular", "Town"), ("hexagons", "Hexagon")):
        ops.generate_shape(shape=shape)
        assert (shape_of(settings), settings.collection.name) == (shape, f"{kit} Kit")
    assert len(settings.kits) == 2
    ops.select_tile(tile="sea")
    assert addon.context.active_object.name == "sea"

    ops.generate_shape(shape="irregular")
    ops.drop_pack(filepath=str(next(write_pack(tmp_path / "pack").rglob("*.obj"))))
    ops.generate()
    assert settings.collection.name == "pack"
    assert stored_level(settings.level).scenery and "Surface" not in addon.data.objects


def test_a_kit_from_the_asset_library_gives_the_bundled_kits_level(addon, tmp_path):
    path = str(tmp_path / "hexes.blend")
    write_kit(path, "Asset", str(bundled_sets()["hexes"]), str(previews.ICONS / "hexes.png"))
    addon.ops.wm.read_homefile(use_empty=True)
    addon.ops.wm.append(
        directory=f"{path}/Collection/", filename="Asset", instance_collections=True
    )
    ops, settings = addon.ops.tilewright, addon.context.scene.tilewright
    addon.context.view_layer.objects.active = addon.context.selected_objects[0]
    ops.generate_from_collection()
    assert settings.collection.name == "Asset"
    # `temp_data()` would leave an object that crashes a later garbage collection.
    with addon.data.libraries.load(path, assets_only=True) as (found, _):
        assert found.collections == ["Asset"]
    cells = stored_level(settings.level).cells
    addon.ops.wm.read_homefile(use_empty=True)
    ops.generate_sample(sample="hexes")
    assert (stored_level(addon.context.scene.tilewright.level).cells == cells).all()
