"""Brings glTF, OBJ and FBX files into a collection of tiles."""

import contextlib
import hashlib
import math
import re
import shutil
import tempfile
from collections.abc import Generator, Iterable, Mapping
from pathlib import Path
from typing import Any

import bpy
from bpy.types import ID, Collection, Image, Material, Object

from ...solver.formats.files import check_file, encoding_of, read_text
from ...solver.model import limits
from ...solver.model.errors import InputError
from ..quiet import cause_of, quiet
from .scratch import scratch_scene
from .tiles import has_shape

_TEXT_SUFFIXES = (".obj", ".mtl", ".gltf")


def import_folder(name: str, files: Mapping[str, Path]) -> tuple[Collection, dict[ID, str]]:
    """One tile per file, laid out in rows. Also gives the name of each tile."""
    collection = bpy.data.collections.new(name)
    names: dict[ID, str] = {}
    with _importing(files.values()) as clean:
        for tile, path in files.items():
            members = _import(clean[path], path, collection)
            roots: list[Any] = [item for item in members if not item.parent]
            if len(roots) == 1 and max(map(abs, roots[0].location.xy)) > 0.75 * _reach(members):
                roots[0].location.xy = (0, 0)  # exported from where it stood in its kit
            if len(roots) != 1 or any(roots[0].location):
                holder = bpy.data.objects.new(tile, None)
                collection.objects.link(holder)
                for root in roots:
                    root.parent = holder
                roots = [holder]
            roots[0].name = tile
            names[roots[0]] = tile
    # A power of two keeps each tile's place exact in single precision.
    pitch = 2.0 ** math.ceil(math.log2(1.25 * _reach(collection.objects) or 1))
    columns = math.ceil(math.sqrt(len(names)))
    for number, root in enumerate(item for item in collection.objects if item in names):
        root.location = (number % columns * pitch, -(number // columns) * pitch, 0)
    return collection, names


def import_file(path: Path) -> tuple[Collection, dict[ID, str]]:
    """A file in which each object at the top is a tile."""
    collection = bpy.data.collections.new(path.stem)
    taken = set(bpy.data.objects.keys())
    with _importing([path]) as clean:
        members = _import(clean[path], path, collection)
    renamed = {item: _base_name(item) for item in members if _base_name(item) in taken}
    return collection, dict(renamed.items())


def _reach(members: Iterable[Object]) -> float:
    return max((max(item.dimensions[:]) for item in members), default=0.0)


def _base_name(item: ID) -> str:
    return re.sub(r"\.\d{3}$", "", item.name)


@contextlib.contextmanager
def _importing(paths: Iterable[Path]) -> Generator[dict[Path, Path]]:
    """Gives a file that Blender can read for each, and then merges repeated materials.

    Blender's importers read plain UTF-8 only, so a folder with other text is read from a copy.
    """
    clean = {path: path for path in paths}
    for path in clean:
        check_file(path, limits.MESH_FILE_BYTES)
    images, materials = set(bpy.data.images), set(bpy.data.materials)
    with tempfile.TemporaryDirectory() as temporary:
        for number, folder in enumerate(
            {p.parent for p in clean if p.suffix.lower() in _TEXT_SUFFIXES}
        ):
            marked = [path for path in folder.iterdir() if _is_marked_text(path)]
            if marked:
                copy = Path(temporary, str(number))
                shutil.copytree(folder, copy, copy_function=shutil.copyfile)
                for path in marked:
                    (copy / path.name).write_bytes(read_text(path, limits.MESH_FILE_BYTES).encode())
                clean.update({path: copy / path.name for path in clean if path.parent == folder})
        yield clean
        for image in set(bpy.data.images) - images:
            if image.filepath.startswith(temporary) and Path(image.filepath).exists():
                image.pack()
    _merge(set(bpy.data.images) - images, _image_key)
    _merge(set(bpy.data.materials) - materials, _material_key)


def _is_marked_text(path: Path) -> bool:
    if path.suffix.lower() not in _TEXT_SUFFIXES or path.name[0] == "." or not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(4)
    return encoding_of(start) != "utf-8-sig" or start.startswith(b"\xef\xbb\xbf")


def _import(path: Path, shown: Path, collection: Collection) -> list[Object]:
    operators: Any = bpy.ops
    importer = {".obj": operators.wm.obj_import, ".fbx": operators.import_scene.fbx}.get(
        path.suffix.lower(), operators.import_scene.gltf
    )
    advice = "Export it again, or take it out of the kit."
    with scratch_scene() as scene:
        try:
            with quiet():
                importer(filepath=str(path.absolute()))
        except RuntimeError as error:
            raise InputError(f"{shown} cannot be imported: {cause_of(error)}. {advice}") from None
        scene.view_layers[0].update()
        members = list(scene.objects)
        for item in members:
            item.select_set(False, view_layer=scene.view_layers[0])
        scene.view_layers[0].update()
        for item in members:
            collection.objects.link(item)
    if not members:
        raise InputError(f"{shown} has no objects. {advice}")
    if path.suffix.lower() == ".obj" and not any(_has_faces(item) for item in members):
        raise InputError(f"{shown} has no faces. {advice}")
    return members


def _has_faces(item: Any) -> bool:
    return has_shape(item) and (item.type != "MESH" or len(item.data.polygons) > 0)


def _merge(items: Iterable[Any], key_of: Any) -> None:
    """Each file brings its own copy of the kit's material and texture. Keep one."""
    kept: dict[object, ID] = {}
    for item in sorted(items, key=lambda item: item.name):
        first = kept.setdefault(key_of(item), item)
        if first != item:
            item.user_remap(first)
            bpy.data.batch_remove([item])


def _image_key(image: Image) -> object:
    packed: Any = image.packed_file
    content = hashlib.sha256(packed.data).digest() if packed else image.filepath or image.name
    return content, image.colorspace_settings and image.colorspace_settings.name


def _material_key(material: Material) -> object:
    def value(socket: Any) -> object:
        default = getattr(socket, "default_value", None)
        return tuple(default) if hasattr(default, "__len__") else default  # pyright: ignore

    tree = material.node_tree
    nodes = tuple(
        (
            node.name,
            tuple(getattr(node, key, None) for key in ("image", "interpolation", "extension")),
            tuple(map(value, node.inputs)),
        )
        for node in (tree.nodes if tree else ())
    )
    links = len(tree.links) if tree else 0
    return _base_name(material), material.use_backface_culling, nodes, links
