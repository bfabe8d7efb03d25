"""Appends a kit from a .blend, which runs none of its scripts, and writes a scene to one."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
from bpy.types import ID, Collection, Scene

from ...solver.formats.files import check_file, write_atomically
from ...solver.model import limits
from ...solver.model.errors import InputError, listing, suggestion
from ...solver.model.tiles import name_key
from ..quiet import quiet
from .tiles import find_tiles, has_shape


@dataclass(frozen=True, eq=False)
class BlendContents:
    """`names` has the names in the file, which Blender changes where they are taken."""

    path: Path
    scenes: list[Scene]
    collections: list[Collection]
    names: dict[ID, str]

    def named(self, wanted: str) -> Collection:
        known = {self.names.get(item, item.name): item for item in self.collections}
        alike = [item for name, item in known.items() if name_key(name) == name_key(wanted)]
        if not alike:
            raise InputError(
                f"{self.path} has no collection '{wanted}'. {suggestion(wanted, known)}"
            )
        return known.get(wanted, alike[0])

    def everything(self) -> Collection:
        """All that the first scene with meshes has."""
        shaped = (s.collection for s in self.scenes if any(map(has_shape, s.objects)))
        return next(shaped, None) or self.only_kit()

    def only_kit(self) -> Collection:
        """The collection that holds the tiles, where that is plain to see."""
        nested = {child for item in self.collections for child in item.children}
        nested |= {item.instance_collection for c in self._holders() for item in c.objects}
        tops = [item for item in self.collections if item not in nested and find_tiles(item)]
        for scene in self.scenes:
            single = len(tops) > 1 and all(len(find_tiles(item)) == 1 for item in tops)
            if single or (not tops and any(map(has_shape, scene.objects))):
                return scene.collection
        if len(tops) == 1:
            return tops[0]
        if not tops:
            raise InputError(f"{self.path} has no meshes. Save the kit's tiles in it.")
        names = listing(
            [
                f"'{self.names.get(item, item.name)}'"
                for item in sorted(tops, key=lambda item: item.name)
            ],
            12,
        )
        raise InputError(
            f"{self.path} has the collections {names}. Name the kit with --collection."
        )

    def _holders(self) -> list[Collection]:
        return [*self.collections, *(scene.collection for scene in self.scenes)]


def append_blend(path: Path) -> BlendContents:
    """The scenes and collections of a file. Those of the open file are used as they are."""
    check_file(path, limits.MESH_FILE_BYTES)
    if bpy.data.filepath and Path(bpy.data.filepath).resolve() == path.resolve():
        return BlendContents(path, list(bpy.data.scenes), list(bpy.data.collections), {})
    kinds = ("scenes", "collections", "objects")
    libraries: Any = bpy.data.libraries
    try:
        with quiet(), libraries.load(str(path.absolute())) as (stored, loaded):
            wanted = {kind: list(getattr(stored, kind)) for kind in kinds}
            for kind in kinds:
                setattr(loaded, kind, list(wanted[kind]))
    except (OSError, RuntimeError):
        raise InputError(
            f"{path} is cut off, is not a .blend, or is from a newer Blender than "
            f"{bpy.app.version_string}. Save it again."
        ) from None
    pairs = (zip(getattr(loaded, kind), wanted[kind], strict=True) for kind in kinds)
    names = {item: name for pair in pairs for item, name in pair if item}
    scenes, collections = (list(filter(None, getattr(loaded, kind))) for kind in kinds[:2])
    return BlendContents(path, scenes, collections, names)


def write_blend(path: Path, scene: Scene) -> None:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "level.blend")
        try:
            with quiet():
                bpy.data.libraries.write(str(draft), {scene}, path_remap="ABSOLUTE", compress=True)
        except (OSError, RuntimeError):
            raise InputError(
                f"{path} cannot be written. Free some space in {Path(folder).parent}."
            ) from None
        write_atomically(path, [draft.read_bytes()])
