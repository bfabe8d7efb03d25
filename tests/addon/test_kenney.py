"""A real kit, judged from the exported vertices alone."""

import numpy as np
import pytest
from glb import Gltf, heights, validator_errors
from program import report
from scenes import same_surface, scene_triangles

SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))


@pytest.fixture(scope="module")
def city(data, tmp_path_factory):
    path = tmp_path_factory.mktemp("kenney") / "city.glb"
    report("generate", data / "kits/kenney-city", "--size", "16x16x1", "--seed", 3, "-o", path)
    return path


def ground_at_sides(gltf):
    """Per cell and side, the ground's height just inside the wall, at nine places along it."""
    found = {}
    for node in gltf.tiles:
        triangles = gltf.triangles(node)
        cell = tuple(
            np.median(triangles.reshape(-1, 3)[:, :2], axis=0).round().astype(int).tolist()
        )
        for side in SIDES:
            along = np.linspace(-0.43, 0.43, 9)[:, None] * np.abs(side[::-1])
            hits = heights(triangles, np.add(cell, np.multiply(side, 0.4995)) + along)
            found[cell, side] = np.array([max(hit[hit < 0.1]) for hit in hits])
    return found


def test_every_cell_is_filled_and_no_road_runs_into_a_kerb(city):
    gltf = Gltf(city)
    ground = ground_at_sides(gltf)
    assert len(gltf.tiles) == 256
    assert {cell for cell, _ in ground} == {(x, y) for x in range(16) for y in range(16)}
    assert len({node["extras"]["tile"] for node in gltf.tiles}) >= 12
    links = {}
    for ((x, y), (dx, dy)), profile in ground.items():
        other = ground.get(((x + dx, y + dy), (-dx, -dy)))
        if other is not None:
            assert abs(profile - other).max() < 0.005
            if profile[4] < profile[0] - 0.01:
                links.setdefault((x, y), []).append((x + dx, y + dy))
    network = [max(links, key=lambda cell: len(links[cell]))]
    for cell in network:
        network += [other for other in links[cell] if other not in network]
    assert len(network) >= max(40, 0.7 * len(links))
    assert sum(len(links[cell]) > 2 for cell in network) >= 3


def test_the_export_is_valid_and_holds_each_mesh_and_texture_once(city):
    gltf = Gltf(city)
    assert validator_errors(city) == []
    looks = {(node["extras"]["tile"], node["extras"]["mirror"]) for node in gltf.tiles}
    assert len(gltf.json["meshes"]) <= len(looks) + 2  # two tiles have a second part
    assert len(gltf.json["images"]) == len(gltf.json["materials"]) == 1


def test_mirrored_tiles_keep_their_faces_and_normals_outwards(city):
    gltf = Gltf(city)
    assert any(node["extras"]["mirror"] for node in gltf.tiles)
    assert all(min(node.get("scale", [1])) > 0 for node in gltf.nodes)
    for mesh in range(len(gltf.json["meshes"])):
        a, b, c = gltf.corners(mesh).transpose(1, 0, 2)
        agree = (np.cross(b - a, c - a) * gltf.corners(mesh, "NORMAL").sum(axis=1)).sum(axis=1)
        assert (agree >= 0).mean() > 0.99


def test_importing_it_back_gives_the_same_placements(city, blender):
    blender.ops.import_scene.gltf(filepath=str(city))
    gltf = Gltf(city)
    assert same_surface(scene_triangles(), gltf.triangles(gltf.nodes[0]))
    for item in blender.data.objects["Level"].children:
        assert item.matrix_world.translation[:] == pytest.approx(item["cell"][:], abs=1e-5)
