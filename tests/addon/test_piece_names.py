"""Pieces that are renamed, or have long or odd names, keep their pins, paint and names."""

import bpy
import pytest
from glb import Gltf
from hand_edits import KINDS, chosen, ops, paint, select, shown, start, tile_at
from scenes import add_kit, same_surface

from tilewright.addon.scene.level_data import stored_level


def held(cell):
    level = stored_level(chosen().level)
    return level.tiles[level.cells[cell[::-1]]].name


@pytest.mark.parametrize("kind", KINDS)
def test_pins_paint_and_locks_follow_a_renamed_piece(addon, tmp_path, kind):
    start(kind, tmp_path)
    old = {"hexagons": "hamlet", "pack": "road_cross"}.get(kind.split()[0], "house")
    pinned, painted = ((3, 0, 0), (7, 0, 0)) if kind == "quads" else ((2, 2, 0), (4, 3, 0))
    ops.add_constraint()
    chosen().constraints[0].tile, chosen().constraints[0].cell = old, pinned
    ops.generate()
    paint("tile", painted, tile=old)
    paint("lock", pinned)
    chosen().collection.objects[old].name = new = "odd, but: a=name"
    paint("tile", painted, tile=new)
    chosen().collection.objects[new].name = new = "another"
    chosen().seed = 2
    ops.generate()
    assert (held(pinned), held(painted), chosen().constraints[0].tile) == (new, new, new)
    assert {v.name for mark in stored_level(chosen().level).problem.marks for v in mark.held} == {
        new
    }


def test_props_stay_where_they_are_when_one_is_renamed(addon, tmp_path):
    start("pack", tmp_path)
    before = shown()
    chosen().collection.objects["bush"].name = "wild bush"
    ops.refresh_level()
    assert same_surface(shown(), before)


@pytest.mark.parametrize("as_one_file", [False, True])
def test_long_and_odd_names_are_whole_in_the_scene_and_the_export(addon, tmp_path, as_one_file):
    long = "a tile, with a very long name = one that Blender has no room för, "
    names = {"house": long + "house", "plot": long + "plot", "crossing": "x: a, b=c"}
    (folder := tmp_path / "kit").mkdir()
    kit = add_kit()
    for item in [None] if as_one_file else kit.objects:
        select([item] if item else list(kit.objects))
        stem = names.get(item.name, item.name).replace(":", "") if item else "kit"
        path = folder / f"{stem}.gltf"
        bpy.ops.export_scene.gltf(
            filepath=str(path), use_selection=True, export_format="GLTF_SEPARATE"
        )
    for old, new in names.items() if as_one_file else ():
        path.write_text(path.read_text().replace(f'"{old}"', f'"{new}"'), "utf-8")
    names["crossing"] = names["crossing"] if as_one_file else "x a, b=c"
    bpy.ops.wm.read_homefile(use_empty=True)
    ops.import_kit(directory=str(folder))
    chosen().size = (7, 6, 1)
    for kind, tile, cell in (
        ("pin", names["crossing"], (4, 4, 0)),
        ("only", f"{names['house']},{names['plot']}", (0, 0, 0)),
    ):
        ops.add_constraint()
        entry = chosen().constraints[-1]
        entry.kind, entry.tile, entry.cell, entry.size = kind, tile, cell, (2, 2, 0)
    ops.generate()
    paint("tile", (0, 0, 0), tile=names["house"])
    paint("tile", (1, 1, 0), tile=names["plot"])
    assert tile_at((1, 1, 0)).name.endswith(" 1,1,0")
    ops.export(filepath=str(tmp_path / "level.glb"))
    found = {tuple(n["extras"]["cell"]): n["name"] for n in Gltf(tmp_path / "level.glb").tiles}
    assert [found[n, n, 0] for n in (0, 1, 4)] == list(names.values())
    house = chosen().kits[0].tiles[names["house"]].object
    assert house.dimensions.z > 0.4
