"""A room of real pieces grows into a dungeon, judged from the exported vertices."""

import math
import random

import numpy as np
import pytest
from glb import Gltf, heights, validator_errors
from scenes import add_collection

from tilewright import api

SIDE = 4
PLAN = ["....##", "....##", "......", "......", "......"]
STEPS = ((0, -1), (1, 0), (0, 1), (-1, 0))


def build_room(bpy, data, jitter=0.0, plan=PLAN):
    """Floors, with walls on the lines round them. Some are plain copies and some are linked."""
    room, chance, meshes = add_collection("Room"), random.Random(1), {}

    def place(name, x, y, turn):
        if name not in meshes:
            bpy.ops.import_scene.gltf(
                filepath=str(data / "kits/kaykit-dungeon" / f"{name}.gltf.glb")
            )
            (item,) = bpy.context.selected_objects
            meshes[name] = item.data
            item.data.transform(item.matrix_world)
            bpy.data.objects.remove(item)
        item = bpy.data.objects.new(
            name, meshes[name].copy() if chance.random() < 0.3 else meshes[name]
        )
        off = [chance.uniform(-jitter, jitter) for _ in range(4)]
        item.location = (SIDE * x + 7 + off[0], SIDE * y - 3 + off[1], off[2] / 4)
        item.rotation_euler.z = turn * math.pi / 2 + off[3] / 4
        room.objects.link(item)

    floors = {(x, y) for y, row in enumerate(plan) for x, mark in enumerate(row) if mark == "."}
    for x, y in sorted(floors):
        place("floor_tile_big_grate" if (x, y) == (2, 2) else "floor_tile_large", x, y, 0)
        for turn, (dx, dy) in enumerate(STEPS):
            if (x + dx, y + dy) not in floors:
                name = "wall_window_open" if (x, y, turn) == (2, 4, 2) else "wall"
                place(name, x + dx / 2, y + dy / 2, turn)
    return room


def joined(bpy, room):
    bpy.ops.object.select_all(action="SELECT")
    bpy.context.view_layer.objects.active = room.objects[0]
    bpy.ops.object.join()
    return room


def survey(gltf):
    """The cells with a floor, and the half cells beside which a wall stands."""
    surface = gltf.triangles(gltf.nodes[0])
    low, high = surface.min(axis=1), surface.max(axis=1)
    level = high[:, 2].max() - 4  # a wall is 4 high
    flat, tops = surface[high[:, 2] < level + 0.25], surface[low[:, 2] > level + 3.6]

    def found(triangles, points, reach):
        middles = triangles.mean(axis=1)[:, :2]
        buckets = {}
        for triangle, key in zip(triangles, (middles // (2 * SIDE)).tolist(), strict=True):
            buckets.setdefault(tuple(key), []).append(triangle)
        buckets = {key: np.array(listed) for key, listed in buckets.items()}
        for point in points:
            x, y = np.floor_divide(point, 2 * SIDE)
            near = [
                buckets[key]
                for dx in (-1, 0, 1)
                for dy in (-1, 0, 1)
                if (key := (x + dx, y + dy)) in buckets
            ]
            spots = np.add(point, [(0, 0), (reach, reach), (-reach, reach / 2)])
            yield bool(near) and any(len(hit) for hit in heights(np.concatenate(near), spots))

    return flat, tops, found


@pytest.mark.parametrize(
    ("one_mesh", "jitter"), [(False, 0), (False, 0.06), (True, 0), (True, 0.03)], ids=str
)
def test_a_room_grows_into_a_dungeon_whose_walls_close(blender, data, tmp_path, one_mesh, jitter):
    room = build_room(blender, data, jitter)
    level = api.generate(
        joined(blender, room) if one_mesh else room, api.Settings(size=(24, 24, 0))
    )
    api.save(level, tmp_path / "dungeon.glb")
    assert level.recipe["found"]["tile_size"][0] == pytest.approx(SIDE, abs=0.02)
    gltf = Gltf(tmp_path / "dungeon.glb")
    assert validator_errors(tmp_path / "dungeon.glb") == []
    assert gltf.json["images"]
    flat, tops, found = survey(gltf)

    cells = [(x, y) for x in range(-1, 25) for y in range(-1, 25)]
    floors = {
        cell
        for cell, hit in zip(cells, found(flat, np.multiply(cells, SIDE) + 1.1, 0.2), strict=True)
        if hit
    }
    assert 0.3 * 24 * 24 < len(floors) < 0.95 * 24 * 24
    lines = [(x, y, dx, dy) for x, y in cells for dx, dy in ((1, 0), (0, 1))]
    middles = [
        (SIDE * (x + dx / 2) + 0.7 * dy, SIDE * (y + dy / 2) + 0.7 * dx) for x, y, dx, dy in lines
    ]
    for (x, y, dx, dy), wall in zip(lines, found(tops, middles, 0.1), strict=True):
        # A wall stands wherever a floor ends, and nowhere without a floor.
        assert wall == (((x, y) in floors) != ((x + dx, y + dy) in floors)), (x, y, dx, dy)
