"""Hand work in a level is exported as it is shown, outlasts our actions, and spares the kit."""

import random

import bpy
import numpy as np
import pytest
from glb import Gltf, validator_errors
from packs import write_pack
from program import FIXTURES
from scenes import add_collection, add_kit, add_mesh, census, same_surface, scene_triangles
from solids import box

from tilewright.addon.scene.hand_work import Family, HandWorkError
from tilewright.addon.scene.level_data import stored_level
from tilewright.addon.scene.level_objects import LIBRARY_KEY
from tilewright.addon.scene.prototypes import prototype_roots
from tilewright.addon.scene.shown import shown_in
from tilewright.addon.ui.doctor.staleness import is_stale
from tilewright.addon.ui.generate.run import Run
from tilewright.addon.ui.paint.session import current_level, stroke
from tilewright.addon.ui.status import STATUS
from tilewright.solver.model.marks import Mark

KINDS = ("objects", "instances", "hexagons", "quads", "pack", "pack instances")
CRATE = box((-0.1, 0.1), (-0.1, 0.1), (0, 0.2))[0]
ops = bpy.ops.tilewright


def chosen():
    return bpy.context.scene.tilewright


def start(kind, folder):
    """A small level of this kind. The house of the plain kit has a chimney as a part."""
    chosen().size, chosen().form = (7, 6, 0), "instances" if "instances" in kind else "objects"
    if kind == "hexagons":
        ops.load_hexes()
    elif "pack" in kind:
        ops.import_kit(directory=str(write_pack(folder / "pack")))
    else:
        kit = add_kit()
        add_mesh(kit, "chimney", CRATE / 2, (0.1, 0.15, 0.5), kit.objects["house"])
        chosen().collection, chosen().size = kit, (7, 6, 1)
    if kind == "quads":
        chosen().size = (5, 5, 1)
        ops.add_surface(shape="irregular")
    ops.generate()
    return chosen().level


def paint(mode, cell, to=None, **values):
    for key, value in {**values, "mode": mode}.items():
        setattr(bpy.context.window_manager.tilewright, key, value)
    ops.paint(cell=cell, to=to or cell)


def tiles_of(root):
    found = [item for item in root.children if "cell" in item and item.type == "MESH"]
    return sorted(found, key=lambda item: (item["cell"][:][::-1], item.name))


def tile_at(cell):
    return next(item for item in tiles_of(chosen().level) if item["cell"][:] == cell)


def select(items):
    bpy.context.view_layer.update()
    for item in bpy.context.view_layer.objects:
        item.select_set(item in items)
    bpy.context.view_layer.objects.active = items[0] if items else None


def duplicate(root):
    select([root, *root.children_recursive])
    bpy.ops.object.duplicate()
    bpy.context.object.location.y += 40
    return bpy.context.object


def reshape(item):
    item.data = item.data.copy()
    item.data.vertices[0].co.z += 0.37


def recolour(item):
    item.material_slots[0].link = "OBJECT"
    item.material_slots[0].material = bpy.data.materials.new("Gilt")


def stack(item):
    item.modifiers.new("Array", "ARRAY").relative_offset_displace = (0, 0, 1)


def lift(item):
    item.location.z += 0.61


def label(item):
    item["loot"] = 5


def hide(item):
    item.hide_set(True)


def carry(item):
    add_mesh(item.users_collection[0], "crate", CRATE, (0, 0, 0.9), item)


def delete(item):
    bpy.data.batch_remove([item, *item.children_recursive])


def copy(item):
    select([item])
    bpy.ops.object.duplicate(linked=True)
    bpy.context.object.location.z += 2
    return bpy.context.object


def join(item):
    """Ctrl+J with its neighbours in the list, on meshes that other tiles share."""
    others = [tile for tile in tiles_of(chosen().level) if tile != item and tile.visible_get()]
    select([item, *others[:3]])
    bpy.ops.object.join()


EDITS = (reshape, recolour, stack, lift, label, hide, carry, delete, copy)


def by_material(path):
    """The triangles of a glTF in the world, for each material's name."""
    gltf, found = Gltf(path), {}
    meshes = [mesh["primitives"] for mesh in gltf.json.get("meshes", ())]
    for number, material in enumerate(gltf.json.get("materials", ())):
        gltf = Gltf(path)
        for index, parts in enumerate(meshes):
            own = gltf.json["meshes"][index]["primitives"] = [
                part for part in parts if part.get("material") == number
            ]
            if not own:
                gltf._meshes[index, "POSITION"] = np.zeros((0, 3, 3))
        tops = (gltf.nodes[n] for n in gltf.json["scenes"][0]["nodes"])
        found.setdefault(material["name"], []).extend(map(gltf.triangles, tops))
    joined = {name: np.concatenate(parts) for name, parts in found.items()}
    return {name: triangles for name, triangles in joined.items() if len(triangles)}


def exports_as_blender(folder, shift=0.0):
    """Whether Export and Blender's exporter give the same triangles in the same materials."""
    root, selected = current_level(bpy.context), bpy.context.selected_objects
    ops.export(filepath=str(folder / "ours.glb"))
    tops = [item for item in root.users_collection[0].objects if not item.parent]
    # Copies of a level lie far off, and what is under no level lies by the first.
    loose = [top for top in tops if LIBRARY_KEY not in top and root.name == "Level"]
    loose += [item for top in loose for item in top.children_recursive]
    select([item for item in (root, *root.children_recursive, *loose) if item.visible_get()])
    bpy.ops.export_scene.gltf(
        filepath=str(folder / "theirs.glb"),
        use_selection=True,
        export_apply=True,
        export_gn_mesh=True,
    )
    select(selected)
    ours, theirs = (by_material(folder / f"{name}.glb") for name in ("ours", "theirs"))
    assert ours.keys() == theirs.keys()
    return all(same_surface(ours[name] + (shift, 0, 0), theirs[name]) for name in ours)


def kit_state():
    return sorted(
        (
            np.array(item.matrix_basis).tolist(),
            [vertex.co[:] for vertex in item.data.vertices],
            [slot.material and slot.material.name for slot in item.material_slots],
            list(item.data.keys()),
        )
        for item in chosen().collection.all_objects
        if item.type == "MESH"
    )


def shown(root=None):
    own = set((root or chosen().level).children_recursive)
    return scene_triangles(lambda item: item in own and item.visible_get())


def edit_many(root):
    """Each kind of edit on a tile of its own. Gives their cells."""
    tiles = tiles_of(root)[: len(EDITS)]
    cells = [tile["cell"][:] for tile in tiles]
    for edit, tile in zip(EDITS, tiles, strict=True):
        edit(tile)
    select([])
    return cells


@pytest.mark.parametrize("kind", ["objects", "hexagons", "quads", "pack"])
def test_hand_work_is_exported_and_outlasts_refresh_and_a_lock(addon, tmp_path, kind):
    root = start(kind, tmp_path)
    kit, cells = kit_state(), edit_many(root)
    add_mesh(root.users_collection[0], "barrel", CRATE, (2, 2, 1))
    assert exports_as_blender(tmp_path)
    assert [n.get("extras", {}).get("loot") for n in Gltf(tmp_path / "ours.glb").tiles].count(
        5
    ) == 1
    before, edited = shown(), Family(root).hand_work()
    assert edited >= set(cells[:6])
    ops.refresh_level()
    assert same_surface(shown(), before)
    assert bpy.data.objects["crate"].parent["cell"][:] == cells[6]

    def in_cells():
        own = {item for item in root.children if item.get("cell", [])[:] in cells}
        return scene_triangles(lambda item: item in own or item.parent in own)

    for cell in set(cells):
        paint("lock", cell)
    locked, chosen().seed = in_cells(), 3
    ops.generate()
    assert not same_surface(shown(), before)
    assert same_surface(in_cells(), locked)
    assert Family(root).hand_work() == edited
    assert exports_as_blender(tmp_path)
    assert (kit_state(), bpy.data.orphans_purge()) == (kit, 0)


@pytest.mark.parametrize("kind", ["objects", "quads", "pack"])
def test_only_edited_tiles_leave_the_fast_path(addon, tmp_path, kind):
    root = duplicate(start(kind, tmp_path))
    reshape(tiles_of(root)[0])
    carry(tiles_of(root)[1])
    bpy.context.view_layer.update()
    own = prototype_roots(root[LIBRARY_KEY])
    assert sum(number not in own for number, _, _ in shown_in(root, (), kind == "quads")[1]) == 2


def test_hand_work_is_in_chunks_and_with_gpu_instancing(addon, tmp_path):
    edit_many(start("objects", tmp_path))
    chosen().chunk, chosen().gpu_instancing, counts = (4, 0, 0), True, census()
    ops.export(filepath=str(tmp_path / "level.glb"))
    files = [Gltf(path) for path in tmp_path.glob("level_*.glb")]
    assert (len(files), census()) == (4, counts)
    assert same_surface(np.concatenate([own.triangles(own.nodes[0]) for own in files]), shown())
    assert not validator_errors(tmp_path / "level_0_0.glb")


def test_a_level_that_is_all_hidden_is_not_exported(addon, tmp_path):
    start("objects", tmp_path).users_collection[0].hide_viewport = True
    with pytest.raises(RuntimeError, match="All of 'Level' is hidden"):
        ops.export(filepath=str(tmp_path / "level.glb"))


@pytest.mark.parametrize("name", ["scene-v1.blend", None])
def test_joining_tiles_spares_the_kit_and_later_strokes(addon, tmp_path, name):
    if name:
        bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / name))
    root = chosen().level or start("objects", tmp_path)
    assert not Family(root).hand_work()
    paint("tile", (4, 1, 0), tile="house", turn="0")
    paint("tile", (2, 1, 0), tile="house")
    kit, faces = kit_state(), len(tile_at((4, 1, 0)).data.polygons)
    join(tile_at((4, 1, 0)))
    join(tiles_of(root)[3])
    assert len(tile_at((2, 1, 0)).data.polygons) > faces
    assert exports_as_blender(tmp_path)
    paint("tile", cell := (0, 4, 0), tile="plot")
    paint("tile", cell, tile="house")
    assert (len(tile_at(cell).data.polygons), kit_state()) == (faces, kit)


def test_instances_that_are_made_real_do_not_share_the_kits_meshes(addon, tmp_path):
    select(list(start("instances", tmp_path).children))
    bpy.ops.object.duplicates_make_real()
    pieces = set(chosen().collection.all_objects)
    others = {item.data for item in bpy.context.scene.objects if item not in pieces}
    assert len(others) > 4
    assert others.isdisjoint(item.data for item in pieces)


@pytest.mark.parametrize("kind", ["instances", "pack instances"])
def test_work_on_instances_is_exported_and_kept(addon, tmp_path, kind):
    (item,) = (root := start(kind, tmp_path)).children
    item.data.vertices[0].co.z += 0.5
    item.location.z = 1
    item.data.update()
    assert exports_as_blender(tmp_path)
    before = shown()
    ops.refresh_level()
    assert same_surface(shown(), before)
    item.location.z, chosen().form = 0, "objects"
    ops.refresh_level()
    assert same_surface(shown() + (0, 0, 1), before)
    assert Family(root).hand_work() == {(0, 0, 0)}
    chosen().form = "instances"
    ops.refresh_level()
    assert same_surface(shown() + (0, 0, 1), before)
    assert exports_as_blender(tmp_path)


def test_a_changed_node_tree_is_exported_and_kept(addon, tmp_path):
    (item,) = start("instances", tmp_path).children
    item.modifiers[0].node_group.nodes["Instance on Points"].inputs["Scale"].default_value[2] = 2
    before = shown()
    assert exports_as_blender(tmp_path)
    ops.start_painting()
    ops.refresh_level()
    assert same_surface(shown(), before)
    carry(item)
    ops.export(filepath=str(tmp_path / "level.glb"))
    gltf = Gltf(tmp_path / "level.glb")
    assert same_surface(shown(), gltf.triangles(gltf.nodes[0]))


@pytest.mark.parametrize("size", [(4, 4, 1), (40, 30, 1)])
def test_locked_hand_work_outlasts_a_change_of_size(addon, tmp_path, size):
    root = start("objects", tmp_path)
    lift(tile_at((1, 1, 0)))
    paint("lock", (1, 1, 0))
    chosen().size = size
    ops.generate()
    delete(tile_at(last := (size[0] - 1, size[1] - 1, 0)))
    assert Family(root).hand_work() == {(1, 1, 0), last}


def test_a_kept_tile_follows_the_kit_in_what_was_not_edited(addon, tmp_path):
    start("objects", tmp_path)
    paint("tile", (3, 3, 0), tile="house")
    stack(house := tile_at((3, 3, 0)))
    piece = chosen().collection.objects["house"]
    piece.data.materials[0] = bpy.data.materials.new("Brick")
    assert is_stale(bpy.context.scene)
    ops.refresh_level()
    assert (house.data.materials[0].name, len(house.modifiers)) == ("Brick", 1)


def test_a_stroke_mends_round_hand_work_and_spares_copies(addon, tmp_path):
    root = start("objects", tmp_path)
    bpy.ops.ed.undo_push()
    before = stored_level(root).cells
    paint("redo", (1, 1, 0), (5, 4, 0))
    first, second = (
        tuple(c[::-1]) for c in np.argwhere(stored_level(root).cells != before)[:2].tolist()
    )
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    bpy.context.window_manager.tilewright.seed -= 1
    reshape(edited := tile_at(first))
    double = copy(tile_at(second))
    paint("redo", (1, 1, 0), (5, 4, 0))
    assert (stored_level(chosen().level).cells != before).any()
    paint("tile", second, tile="house" if double["tile"] != "house" else "plot")
    assert {edited, double} <= set(chosen().level.children)
    assert [mark.kind for mark in stored_level(chosen().level).problem.marks] == ["pin"]
    ops.generate()
    assert double.parent == chosen().level


def test_what_would_discard_hand_work_asks_first(addon, tmp_path):
    root = start("objects", tmp_path)
    paint("tile", (3, 3, 0), tile="house")
    reshape(tile_at((3, 3, 0)))
    before = shown()
    assert not stroke(bpy.context, root, Mark("pin", [(3, 3, 0)], "plot"))
    assert "would discard the hand work in the cell (3,3,0)" in STATUS.lines[0][0]
    assert same_surface(shown(), before)
    ops.discard_hand_work()
    assert (tile_at((3, 3, 0))["tile"], ops.discard_hand_work.poll()) == ("plot", False)

    delete(tile_at((1, 1, 0)))
    run, counts = Run(bpy.context.scene), census()
    run.may_discard = False  # as after a click
    with pytest.raises(HandWorkError, match=r"Replacing 'Level' .* \(1,1,0\)") as caught:
        run.finish(run.job.run())
    run.fail(caught.value)
    assert census() == counts
    ops.discard_hand_work()
    lift(tile_at((1, 1, 0)))
    ops.generate()
    assert STATUS.lines[-1][0] == "Discarded the hand work in the cell (1,1,0)."


@pytest.mark.parametrize("kind", ["objects", "instances"])
def test_a_material_that_is_linked_to_a_piece_is_on_its_tiles(addon, tmp_path, kind):
    start(kind, tmp_path)
    recolour(chosen().collection.objects["plot"])
    paint("tile", (3, 3, 0), tile="plot")
    ops.generate()
    assert exports_as_blender(tmp_path)
    assert "Gilt" in by_material(tmp_path / "ours.glb")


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


def test_the_brush_and_export_take_the_same_level(addon, tmp_path):
    double = duplicate(root := start("objects", tmp_path))

    def exported():
        ops.export(filepath=str(tmp_path / "level.glb"))
        return Gltf(tmp_path / "level.glb").nodes[0]["name"]

    assert exported() == double.name
    paint("tile", (3, 3, 0), tile="house")
    assert chosen().level == double
    chosen().level = root
    assert (exported(), current_level(bpy.context)) == (root.name, root)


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


def act_at_random(draw, folder):
    root = current_level(bpy.context)
    size = stored_level(root).size
    cell, other = (tuple(draw.randrange(side) for side in size) for _ in range(2))
    actions = ["generate", "refresh", "paint", "paint", "lock", "rename", "duplicate", "reopen"]
    action = draw.choice(actions + ["edit"] * 5)
    if action in ("generate", "refresh"):
        chosen().level, chosen().seed = root, draw.randrange(99)
        ops.generate() if action == "generate" else ops.refresh_level()
    elif action == "paint":
        tile = draw.choice(stored_level(root).tiles).name
        paint(draw.choice(["tile", "tile", "erase", "redo"]), cell, tile=tile)
    elif action == "lock":
        paint("lock", cell, other)
    elif action == "rename":
        draw.choice(chosen().kits[0].tiles).source().name += draw.choice([", 2", "=3", ":4"])
        ops.refresh()
    elif action == "duplicate":
        chosen().level = duplicate(root)
    elif action == "reopen":
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "saved.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(folder / "saved.blend"))
    elif tiles := [tile for tile in tiles_of(root) if tile.visible_get()]:
        (action := draw.choice([*EDITS, join]))(draw.choice(tiles))
    else:
        points = next(item for item in root.children if item.modifiers)
        draw.choice(points.data.vertices).co.z += 0.25
        action = draw.choice([lift, carry, label])
        action(root if action is carry else points)  # Blender 4.2 cannot export a child of points
    return getattr(action, "__name__", action)


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_after_any_steps_the_export_is_blenders_and_the_kit_is_unchanged(addon, tmp_path, seed):
    draw, steps = random.Random(seed), []
    start(kind := KINDS[seed % len(KINDS)], tmp_path)
    if kind in ("objects", "instances"):  # a kit that lies where the level would
        for item in chosen().collection.objects:
            item.location.y *= item.parent is not None
        ops.generate()
    kit, shift = kit_state(), chosen().level.location.x
    assert bool(shift) == (kind in ("objects", "instances"))
    for _ in range(12):
        try:
            steps.append(act_at_random(draw, tmp_path))
        except RuntimeError as error:
            assert "Impossible" in str(error) or "No way" in str(error), steps
        assert exports_as_blender(tmp_path, shift), steps
        assert kit_state() == kit, steps
