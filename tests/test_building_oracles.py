"""Each check in buildings.py passes a level that is laid by hand, and finds a fault made in it."""

import itertools
import json
import struct

import numpy as np
import pytest
from buildings import Buildings, Piece, read
from glb import Gltf
from hypothesis import given, settings
from hypothesis.extra.numpy import arrays
from lattice import regions
from program import ROOT
from solids import WHOLE, box

MANOR = Gltf(ROOT / "tilesets" / "manor.glb")
STOREY = 1.1


def boxes(*extents):
    return np.concatenate([box(*own)[0] for own in extents]).astype(float)


JAMBS = ((-0.5, -0.2), (0.2, 0.5))
SHAPES = {own["name"]: MANOR.triangles({"mesh": own["mesh"]}) / 2 for own in MANOR.nodes} | {
    "wall-block": boxes((WHOLE, WHOLE, (0, 1))),
    "wall-opening": boxes(*((xs, WHOLE, (0, 0.7)) for xs in JAMBS), (WHOLE, WHOLE, (0.7, 1))),
    "building-1": boxes((WHOLE, WHOLE, (0, 0.6))),
    "building-2": boxes(  # its door is a hollow in the side at -Y
        *((xs, WHOLE, (0, 0.4)) for xs in JAMBS),
        ((-0.2, 0.2), (-0.47, 0.5), (0, 0.4)),
        (WHOLE, WHOLE, (0.4, 0.6)),
    ),
}


def judged(rows):
    """A row is a name, X and Y, and perhaps quarter turns and Z."""

    def placed(name, x, y, turn=0, z=0):
        quarter = np.linalg.matrix_power([(0, 1, 0), (-1, 0, 0), (0, 0, 1)], turn)
        return Piece(name, SHAPES[name] @ quarter + (x, y, z))

    return Buildings([placed(*row) for row in rows])


def floor(name, xs, ys):
    return [(name, x, y) for x in xs for y in ys]


DOOR, SIDE, PARTITION = (
    ("wall_stone_doorway", 1.5, 0, 1),
    ("wall_stone", 0, -0.5),
    ("wall_stone", 1.5, 1, 1),
)
THIN = [
    *floor("floor_planks", range(4), range(2)),
    *(("wall_stone", x, -0.5) for x in range(4)),
    *(("wall_stone_window_barred", x, 1.5) for x in range(4)),
    *(("wall_timber", x, y, 1) for x in (-0.5, 3.5) for y in range(2)),
    *(("pillar_stone", x, y) for x in (-0.5, 3.5) for y in (-0.5, 1.5)),
    *(DOOR, PARTITION, ("table_long", 0.4, 0.9), ("bed", 3, 0.9), ("key", 1.5, 0)),
]
BLOCKS = [
    *floor("floor_planks", range(5), range(3)),
    *floor("wall-block", range(5), (0, 2)),
    *(("wall-block", 0, 1), ("wall-opening", 2, 1, 1), ("wall-block", 4, 1)),
]
ENTRANCE, GABLE, BACK = (
    ("wall_timber_doorway", 0, -0.5),
    ("roof_clay_ridge_end", 1, 0, 0, STOREY),
    ("wall_timber", 1, 0.5),
)
HOUSE = [
    *floor("ground_grass", range(-1, 3), range(-2, 2)),
    *(ENTRANCE, BACK, ("wall_timber_window", 1, -0.5), ("wall_timber", 0, 0.5)),
    *(("wall_timber", x, 0, 1) for x in (-0.5, 1.5)),
    *(GABLE, ("roof_clay_ridge_end", 0, 0, 2, STOREY), ("stall", 2, -1.5)),
]
FRONT = ("building-2", 0, 0)
TERRACE = [*floor("ground_grass", range(-1, 3), range(-2, 2)), FRONT, ("building-1", 1, 0)]


@pytest.mark.parametrize(
    ("rows", "plan", "count"),
    [(THIN, "rooms", 2), (BLOCKS, "rooms", 2), (HOUSE, "village", 1), (TERRACE, "village", 1)],
)
def test_a_sound_level_passes(rows, plan, count):
    level = judged(rows)
    assert level.faults(plan) == {}
    assert (level.room_count() if plan == "rooms" else level.house_count()) == count


@pytest.mark.parametrize(
    ("check", "rows", "removed", "added"),
    [
        ("room_gaps", THIN, SIDE, None),
        ("room_gaps", THIN, ("wall_stone", 1, -0.5), ("wall_stone", 1.02, -0.5)),
        ("room_gaps", THIN, PARTITION, ("wall_stone", 1.5, 1.06, 1)),
        ("room_gaps", THIN, SIDE, (*SIDE, 0, 0.1)),
        ("room_gaps", THIN, ("floor_planks", 2, 1), None),
        ("room_gaps", BLOCKS, ("wall-block", 1, 0), None),
        ("doubled_walls", THIN, None, ("wall_timber", 0, -0.5, 2)),
        ("doubled_walls", THIN, None, ("wall_stone", 0.5, -0.5)),
        ("doubled_walls", THIN, None, ("pillar_timber", -0.5, -0.5)),
        ("doubled_walls", BLOCKS, None, ("wall-block", 1, 0, 1)),
        ("unreached_rooms", THIN, DOOR, ("wall_stone", 1.5, 0, 1)),
        ("unreached_rooms", THIN, None, ("bookcase", 1.32, 0, 1)),
        ("unreached_rooms", BLOCKS, None, ("crate", 2, 1)),
        ("blocked_doors", THIN, None, ("bookcase", 1.32, 0, 1)),
        ("blocked_doors", BLOCKS, ("wall-opening", 2, 1, 1), ("wall-opening", 2, 1)),
        ("house_gaps", HOUSE, BACK, None),
        ("house_gaps", HOUSE, GABLE, ("roof_clay_ridge", 1, 0, 0, STOREY)),
        ("house_gaps", HOUSE, GABLE, ("roof_clay_ridge_end", 1, 0, 0, STOREY + 0.1)),
        ("rained_on", HOUSE, GABLE, None),
        ("rained_on", HOUSE, GABLE, ("roof_clay_ridge_end", 1.02, 0, 0, STOREY)),
        ("doorless_houses", HOUSE, ENTRANCE, ("wall_timber", 0, -0.5)),
        ("doorless_houses", HOUSE, None, ("crate_stack", 0, -0.75)),
        ("doorless_houses", TERRACE, FRONT, ("building-1", 0, 0)),
        ("doorless_houses", TERRACE, FRONT, ("building-2", 0, 0, 1)),
    ],
)
def test_a_fault_is_found(check, rows, removed, added):
    assert removed is None or removed in rows
    assert getattr(judged([row for row in (*rows, added) if row and row != removed]), check)()


@pytest.mark.parametrize(("child", "opens"), [("wall_door", True), ("planks", False)])
def test_only_a_child_that_is_named_as_a_door_opens(tmp_path, child, opens):
    meshes = {own["name"]: own["mesh"] for own in MANOR.nodes}
    nodes = [
        {"children": [1, 2]},
        {"name": "floor", "mesh": meshes["floor_planks"]},
        {"name": "doorway", "mesh": meshes["wall_stone_doorway"], "children": [3]},
        {"name": child, "mesh": meshes["bookcase"]},
    ]
    text = json.dumps(MANOR.json | {"nodes": nodes}).encode()
    head = b"glTF" + struct.pack("<4I", 2, 0, len(text), 0)
    (tmp_path / "level.glb").write_bytes(head + text + bytes(8) + MANOR.binary)
    assert (read(tmp_path / "level.glb", 2).blocked_doors() == []) == opens


@settings(max_examples=40)
@given(arrays(bool, (3, 3, 3, 4)))
def test_regions_are_what_uncut_links_join(cuts):
    groups = {point: {point} for point in np.ndindex(cuts.shape[1:])}
    for point, axis in itertools.product(list(groups), range(3)):
        after = tuple(np.add(point, np.eye(3, dtype=int)[axis]))
        if after in groups and not cuts[axis][point]:
            both = groups[point] | groups[after]
            groups.update(dict.fromkeys(both, both))
    found = regions(cuts)
    for point, group in groups.items():
        assert set(map(tuple, np.argwhere(found == found[point]))) == group
