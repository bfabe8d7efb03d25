"""What a game engine gets."""

import pytest
from glb import Gltf
from scenes import add_collection, add_kit, add_mesh
from solids import box
from three import add_camera, difference, in_blender, in_three

from tilewright import api


@pytest.mark.parametrize(
    ("kit", "instancing", "surface"),
    [("town", False, ""), ("city", False, ""), ("city", True, ""), ("city", False, "sphere")],
)
def test_three_js_draws_what_blender_renders(addon, request, tmp_path, kit, instancing, surface):
    chosen, ops = addon.context.scene.tilewright, addon.ops.tilewright
    if kit == "city":
        ops.import_kit(directory=str(request.getfixturevalue("data") / "kits/kenney-city"))
    chosen.size, chosen.gpu_instancing = (10, 10, 0), instancing
    if surface:
        ops.add_surface(shape=surface)
    ops.generate()
    assert any(item["mirror"] for item in chosen.level.children)
    ops.export(filepath=str(tmp_path / "level.glb"))
    addon.data.batch_remove([*chosen.collection.all_objects, *filter(None, [chosen.surface])])
    add_camera()
    assert difference(in_three(tmp_path), in_blender(tmp_path)) < 0.01


def test_three_js_plays_a_filmstrip_as_blender_does(addon, tmp_path):
    scene, ops = addon.context.scene, addon.ops.tilewright
    ops.generate_filmstrip()
    ops.show_filmstrip(animated=True)
    ops.export_filmstrip(filepath=str(tmp_path / "level.glb"))
    add_camera()
    first, last = in_three(tmp_path), in_three(tmp_path, 99)
    scene.frame_set(scene.frame_preview_end)
    assert difference(last, in_blender(tmp_path)) < 0.005 < difference(first, last) / 2


def test_collision_meshes_and_empties_travel_with_their_names(blender, tmp_path):
    kit, cube = add_kit(), box((-0.2, 0.2), (-0.1, 0.2), (0.15, 0.4))[0]
    house = blender.data.objects["house"]
    for name in ("wall-colonly", "lamp-col", "UCX_house_00"):
        add_mesh(kit, name, cube, parent=house)
    kit.objects.link(spawn := blender.data.objects.new("Spawn", None))
    spawn.parent, spawn.location, spawn["team"] = house, (0.3, 0.1, 0.2), "red"
    slab = box((-0.5, 0.5), (-0.5, 0.5), (0, 0.15))[0]
    add_mesh(add_collection("slab", kit), "lamp-col", slab)
    pins = (api.Pin((1, 1, 0), "house"), api.Pin((3, 3, 0), "slab"))
    level = api.generate(kit, api.Settings(size=(5, 5), pins=pins))
    for instancing in (False, True):
        api.save(level, tmp_path / "a.glb", gpu_instancing=instancing)
        gltf = Gltf(tmp_path / "a.glb")
        names = {node["name"] for node in gltf.nodes}
        assert {"wall-colonly", "lamp-col", "UCX_house_00", "Spawn"} <= names
        assert not any("." in name for name in names)
        spawns = [node for node in gltf.nodes if node["name"] == "Spawn"]
        assert [node["extras"]["team"] for node in spawns] == ["red"] * level.tile_counts()["house"]
        for node in (node for node in gltf.tiles if node["name"] == "slab"):
            assert [gltf.nodes[n]["name"] for n in node["children"]] == ["lamp-col"]


@pytest.mark.parametrize("form", ["objects", "instances"])
def test_a_level_opens_and_renders_without_the_add_on(blender, tmp_path, form):
    words = ["generate", "town", "--size", "6x6", "--form", form, "-o", tmp_path / "a.blend"]
    assert api.main([*words, "-o", tmp_path / "a.glb"]) == 0
    assert not hasattr(blender.types.Scene, "tilewright")
    blender.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    add_camera()
    assert 0.2 < (in_blender(tmp_path)[..., 3] > 0).mean() < 0.9
