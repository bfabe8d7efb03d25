"""Where tiles come from."""

import math

import numpy as np
import pytest
from glb import Gltf, heights, validator_errors
from program import report
from scenes import add_collection, add_kit, add_mesh, census, same_surface, scene_triangles
from solids import ROADS, box, moved, road, road_kit

from tilewright import api

SMALL = api.Settings(size=(10, 10, 1), seed=1)


def exported(source, path, settings=SMALL, **options):
    api.save(api.generate(source, settings), path, **options)
    return Gltf(path)


def surface(gltf):
    return gltf.triangles(gltf.nodes[0])


def assert_seamless(gltf, side, corner):
    """The ground has one height on both sides of each seam."""
    places = [(n, m + part) for n in range(1, 10) for m in range(10) for part in (0.13, 0.47, 0.9)]
    for flip in (1, -1):
        near, far = (
            heights(surface(gltf), (np.add(places, (step, 0))[:, ::flip] * side + corner))
            for step in (-0.003, 0.003)
        )
        assert [hit[-1] for hit in near] == pytest.approx([hit[-1] for hit in far], abs=1e-4)


def test_objects_families_instances_and_child_collections_are_tiles(blender, tmp_path):
    kit = add_kit(road_kit())
    lamp = box((-0.02, 0.02), (-0.02, 0.02), (0, 0.5))[0]
    plot = road("", "").triangles
    add_mesh(kit, "lamp", lamp, (0.2, 0.1, 0.15), parent=add_mesh(kit, "lit", plot, (0, 9, 0)))
    group = add_collection("group", kit)
    add_mesh(group, "group floor", plot, (7, 7, 0))
    add_mesh(group, "group post", lamp, (7.1, 7, 0.15))
    hidden = blender.data.collections.new("elsewhere")
    add_mesh(hidden, "fork mesh", road("", "EWS").triangles)
    instance = blender.data.objects.new("instance", None)
    instance.instance_type, instance.instance_collection = "COLLECTION", hidden
    instance.location = (3, 3, 0)
    kit.objects.link(instance)
    kit.objects.link(blender.data.objects.new("Camera", blender.data.cameras.new("Camera")))
    before, counts = scene_triangles(), census()

    level = api.generate(kit, SMALL)
    assert {variant.name for variant in level.tiles} == {*ROADS, "lit", "group", "instance", "air"}
    gltf = exported(kit, tmp_path / "level.glb")
    assert_seamless(gltf, 1, -0.5)
    assert "lamp" in {node["name"] for node in gltf.nodes}
    assert census() == counts
    assert np.array_equal(scene_triangles(), before)


def test_modifiers_and_unapplied_transforms_count(blender, tmp_path):
    kit = add_kit(road_kit())
    kit.objects["bend"].rotation_euler.z = math.pi / 2
    kit.objects["fork"].scale.y = -1
    half = road("", "EW").triangles * (0.5, 1, 1) - (0.25, 0, 0)
    array = add_mesh(kit, "arrayed", half, (0, 5, 0)).modifiers.new("Array", "ARRAY")
    array.count = 2
    gltf = exported(kit, tmp_path / "level.glb")
    assert "arrayed" in {node["extras"]["tile"] for node in gltf.tiles}
    assert_seamless(gltf, 1, -0.5)


@pytest.mark.parametrize("offset", [(0.5, 0.5, 0), (0, 0, -0.5)])
def test_tiles_turn_about_their_cell_wherever_the_origin_is(blender, tmp_path, offset):
    house = road("house", "", extra=[box((0, 0.3), (0.1, 0.2), (0.15, 0.5))])
    gltf = exported(add_kit(moved(road_kit(house), 2, offset)), tmp_path / "level.glb")
    assert_seamless(gltf, 2, 2 * offset[0] - 1)


@pytest.mark.parametrize("suffix", [".glb", ".gltf", ".obj", ".FBX"])
def test_a_folder_gives_the_level_that_the_collection_gives(blender, tmp_path, suffix):
    kit = add_kit()
    expected = surface(exported(kit, tmp_path / "expected.glb"))
    folder = tmp_path / "Mon kit é"
    folder.mkdir()
    for item in kit.objects:
        blender.ops.object.select_all(action="DESELECT")
        item.select_set(True)
        item.location = (0, 0, 0)
        path = str(folder / f"{item.name}{suffix}")
        if suffix == ".obj":
            blender.ops.wm.obj_export(filepath=path, export_selected_objects=True)
        elif suffix == ".FBX":
            blender.ops.export_scene.fbx(filepath=path, use_selection=True)
        else:
            kind = "GLB" if suffix == ".glb" else "GLTF_SEPARATE"
            blender.ops.export_scene.gltf(filepath=path, use_selection=True, export_format=kind)
    for path in folder.glob("bend.[og][bl][jt]*"):
        path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert same_surface(surface(exported(folder, tmp_path / "level.glb")), expected)


def test_a_blend_is_a_source_and_an_output(blender, tmp_path):
    expected = surface(exported(add_kit(), tmp_path / "expected.glb"))
    add_mesh(add_collection("Props"), "crate", box()[0])
    source, output = tmp_path / "kit.blend", tmp_path / "level.blend"
    blender.ops.wm.save_as_mainfile(filepath=str(source))
    words = ["generate", source, "--size", "10x10x1", "--seed", 1, "-o", output]
    assert "'Props' and 'Roads'" in report(*words, status=2)["error"]
    report(*words, "--collection", "roads")
    blender.ops.wm.open_mainfile(filepath=str(output))
    assert same_surface(scene_triangles(), expected)


def test_names_and_custom_properties_reach_extras(blender, tmp_path):
    kit = add_kit()
    house = kit.objects["house"]
    house.name = 'maison "é" \\ 家'
    house["health"], house["loot"], house["tile"] = 3, {"gold": [1, 2]}, "own"
    house["tilewright_weight"] = 50
    gltf = exported(kit, tmp_path / "level.gltf")
    houses = [node["extras"] for node in gltf.tiles if node["extras"]["tile"] == house.name]
    assert len(houses) > 30
    assert houses[0].keys() == {"tile", "turn", "mirror", "cell", "health", "loot", "custom_tile"}
    assert houses[0]["loot"] == {"gold": [1, 2]}
    assert validator_errors(tmp_path / "level.gltf") == []


def test_gpu_instancing_places_the_same_surface(blender, tmp_path):
    kit = add_kit()
    post = box((-0.02, 0.02), (-0.02, 0.04), (0, 0.5))[0]
    add_mesh(kit, "post", post, (-0.2, 0.1, 0.15), parent=kit.objects["house"]).rotation_euler.z = 1
    plain = exported(kit, tmp_path / "plain.glb")
    instanced = exported(kit, tmp_path / "gpu.glb", gpu_instancing=True)
    assert len(instanced.nodes) < 15
    assert same_surface(surface(instanced), surface(plain))
    assert validator_errors(tmp_path / "gpu.glb") == []


def test_an_empty_collection_is_named(blender):
    with pytest.raises(api.InputError, match="'Bare' is empty"):
        api.generate(add_collection("Bare"))


def test_a_kit_of_shared_parts_laid_out_edge_to_edge_is_still_a_kit(blender):
    kit = add_collection("Parts")
    for number in range(9):
        group, place = add_collection(f"tile {number}", kit), (number % 3, number // 3, 0)
        add_mesh(group, "slab", box()[0], place)
        for post in range(number):
            post_at = np.add(place, (post / 12 - 0.3, 0, 0.1))
            add_mesh(group, "post", box((-0.02, 0.02), (-0.02, 0.02), (0, 0.3))[0], post_at)
    assert "tile 4" in api.generate(kit, SMALL).tile_counts()
    assert "window" in api.generate(kit, SMALL, read="example").recipe["found"]
