"""A level stands clear of its source, and only a move by the artist is exported."""

import numpy as np
import pytest
from hand_edits import chosen, exports_as_blender, ops, shown, start
from scenes import add_collection, add_kit, scene_triangles


@pytest.mark.parametrize("source", ["kit", "example"])
def test_a_level_stands_clear_of_its_source_and_only_the_artists_move_is_exported(
    addon, tmp_path, source
):
    kit, chosen().size = add_kit(), (7, 6, 1)
    for item in kit.objects:
        item.location.y = 1
    chosen().collection = kit
    if source == "example":
        example = add_collection("Example")
        for x, y in np.ndindex(5, 5):
            example.objects.link(item := kit.objects["plot" if (x + y) % 3 else "house"].copy())
            item.location = (x, y, 0)
        ops.add_example(kind="collection")
        chosen().learning.examples[0].collection = kit = example
    ops.generate()
    right = scene_triangles(lambda item: item.name in kit.objects)[..., 0].max()
    assert shown()[..., 0].min() > right
    shift = chosen().level.location.x
    chosen().level.location.x -= 3
    ops.generate()
    assert chosen().level.location.x == shift - 3
    assert exports_as_blender(tmp_path, shift)
    chosen().level.location.x = 0
    assert exports_as_blender(tmp_path)


def test_an_imported_kit_lies_in_front_of_the_level(addon, tmp_path):
    root = start("hexagons", tmp_path)
    kit = scene_triangles(lambda item: item.name in chosen().collection.objects)
    assert kit[..., 1].max() < shown()[..., 1].min()
    assert not any(root.location)
