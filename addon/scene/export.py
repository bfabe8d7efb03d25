"""Exports a level as glTF, the same from objects, from instances and straight from the solver."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from bpy.types import Collection, Object

from ...solver.formats.chunks import Chunk, Place, chunk_boxes, write_index
from ...solver.formats.files import write_atomically
from ...solver.formats.gltf import TILE_NUMBER, Document, Placements
from ...solver.model.errors import InputError
from ...solver.model.problem import Level
from ...solver.model.settings import OutputSettings
from ...solver.model.transforms import Matrices
from .instancer import is_instancer, read_instancer
from .level_data import stored_level
from .level_objects import LIBRARY_KEY, PARTIAL_KEY
from .path_curves import path_extras, stored_extras
from .prototypes import Drawing, Instances, make_prototypes, prototype_roots
from .scratch import scratch_data
from .surfaces import LAYING_KEY, Laying, space_of, surface_library
from .tile_gltf import exported_tiles
from .tiles import custom_properties

# A placed tile: its prototype's number, its matrix and its extras.
Placed = tuple[int, Matrices, dict[str, Any]]
Piece = tuple[Place, Collection, list[Placed]]  # a chunk, with its prototypes


def export_level(
    path: Path, level: Level, drawing: Drawing, settings: OutputSettings
) -> list[Path]:
    if level.problem.topology and not level.scenery:
        matrix, used = (
            space_of(level, drawing)[1],
            np.unique(level.cells[level.cells >= 0]).tolist(),
        )
        with scratch_data():
            laying = Laying.of(level, library := surface_library(level, drawing, "Level", used))
            parts = (
                (place, library, list(laying.placed(box.cells())))
                for place, box in chunk_boxes(level.size, settings.chunk)
            )
            return _write_pieces(
                path, "Level", np.eye(4), parts, settings, path_extras(level, matrix), laying
            )

    def pieces() -> Iterator[Piece]:
        for place, box in chunk_boxes(level.size, settings.chunk):
            with scratch_data():
                library, instances = make_prototypes(level, drawing, "Level", box)
                yield place, library, list(_placed(instances, np.eye(4)))

    extras = path_extras(level, space_of(level, drawing)[1])
    return _write_pieces(path, "Level", np.eye(4), pieces(), settings, extras)


def export_scene_level(path: Path, root: Object, settings: OutputSettings) -> list[Path]:
    """The level as it stands, with the tiles that the artist has moved, copied or deleted."""
    if PARTIAL_KEY in root:
        raise InputError(f"'{root.name}' is unfinished, and only to be looked at. Generate again.")
    library = root.get(LIBRARY_KEY)
    if not isinstance(library, Collection):
        raise InputError(f"'{root.name}' has lost its tiles. Generate it again.")
    placed: list[Placed] = []
    for item in root.children:
        matrix = np.array(item.matrix_parent_inverse @ item.matrix_basis)
        # Single precision blurs a quarter turn.
        matrix = np.where(abs(matrix - matrix.round()) < 1e-6, matrix.round(), matrix)
        if is_instancer(item):
            placed += _placed(read_instancer(item), matrix)
        elif TILE_NUMBER in item:
            placed.append((item[TILE_NUMBER], matrix, custom_properties(item)))
    placed.sort(key=lambda entry: list(entry[2].get("cell", ()))[::-1])
    chunks: defaultdict[Place, list[Placed]] = defaultdict(list)
    width, depth = settings.chunk[0], settings.chunk[1] or settings.chunk[0]
    for entry in placed:
        x, y, _ = entry[2].get("cell", (0, 0, 0))
        chunks[(x // width, y // depth) if width else (0, 0)].append(entry)
    pieces = (
        (place, library, chunks[place])
        for place in sorted(chunks or [(0, 0)], key=lambda p: p[::-1])
    )
    laying = Laying.of(stored_level(root), library) if LAYING_KEY in library else None
    return _write_pieces(
        path, root.name, np.array(root.matrix_world), pieces, settings, stored_extras(root), laying
    )


def _write_pieces(
    path: Path,
    name: str,
    matrix: Matrices,
    pieces: Iterable[Piece],
    settings: OutputSettings,
    extras: dict[str, Any],
    laying: Laying | None = None,
) -> list[Path]:
    """One file, or one for each chunk that has tiles, and their index."""
    chunks = []
    for place, library, placed in pieces:
        if not settings.chunk[0]:
            _write(path, name, matrix, library, placed, settings.gpu_instancing, extras, laying)
        elif placed:
            chunks.append(
                chunk := Chunk.of(path, place, matrix @ np.array([entry[1] for entry in placed]))
            )
            _write(
                chunk.path,
                f"{name} {place[0]},{place[1]}",
                matrix,
                library,
                placed,
                settings.gpu_instancing,
                extras if len(chunks) == 1 else {},
                laying,
            )
    if not settings.chunk[0]:
        return [path]
    return [write_index(path, settings.chunk, chunks), *(chunk.path for chunk in chunks)]


def _placed(instances: Instances, matrix: Matrices) -> Iterable[Placed]:
    where = zip(instances.turns.tolist(), instances.cells.tolist(), strict=True)
    extras = ({"turn": turn, "cell": cell} for turn, cell in where)
    return zip(instances.numbers.tolist(), matrix @ instances.matrices(), extras, strict=True)


def _write(
    path: Path,
    name: str,
    matrix: Matrices,
    library: Collection,
    placed: Iterable[Placed],
    instancing: bool,
    extras: dict[str, Any],
    laying: Laying | None = None,
) -> None:
    roots = prototype_roots(library)
    copies: defaultdict[int, list[Placed]] = defaultdict(list)
    for entry in placed:
        copies[entry[0]].append(entry)
    used = sorted(copies.keys() & roots.keys())
    groups = [
        Placements(
            n, roots[n]["tile"], np.array([c[1] for c in copies[n]]), [c[2] for c in copies[n]]
        )
        for n in used
    ]
    document = Document(exported_tiles([roots[number] for number in used]))
    bends = (
        [laying.bend(own.get("cell", (-1, 0, 0))) for group in groups for own in group.extras]
        if laying
        else []
    )
    nodes = document.build(name, matrix, groups, instancing and not any(bends), extras)
    for node, bend in zip(nodes, bends, strict=False):
        if bend:
            document.bend(node, bend)
    write_atomically(path, document.bytes_for(path.suffix))


def export_plainly(path: Path, root: Any) -> None:
    """The collection that an object is in."""
    document = Document(exported_tiles([root]))
    document.json["scenes"][0]["name"] = root.name
    write_atomically(path, document.bytes_for(path.suffix))
