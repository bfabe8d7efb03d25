"""What an artist does to a level by hand, and checks of what is then shown and exported."""

import bpy
import numpy as np
from glb import Gltf
from packs import write_pack
from scenes import add_kit, add_mesh, same_surface, scene_triangles
from solids import box

from tilewright.addon.scene.level_objects import LIBRARY_KEY
from tilewright.addon.ui.paint.session import current_level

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
