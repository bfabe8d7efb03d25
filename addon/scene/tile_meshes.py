"""The triangles of a level's prototypes, for pictures of tiles and for rays."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from mathutils import Matrix
from mathutils.bvhtree import BVHTree

from ...solver.formats.gltf.document import TILE_NUMBER
from ...solver.learn.kit.meshes import Floats
from .face_arrays import PLACE, WIDTH
from .thumbnails import ColouredMesh, Thumbnailer
from .visuals import Part, Visual

Piece = tuple[int, Callable[[Floats], Floats]]  # a prototype, and what puts its points in place


class TileMeshes:
    """`meshes`, `names` and `radii` are by prototype. None of it is Blender data."""

    def __init__(self, library: Any) -> None:
        self.thumbnailer = Thumbnailer()
        self.meshes: list[ColouredMesh] = []
        self.names: list[str] = []
        for holder in library.children:
            parts = (Part(i.name, i.data, Matrix(i.matrix_basis)) for i in holder.objects)
            self.meshes.append(self.thumbnailer.surface(Visual(None, tuple(parts))))
            self.names.append(next((i["tile"] for i in holder.objects if TILE_NUMBER in i), ""))
        lengths = (np.linalg.norm(mesh.points, axis=2) for mesh in self.meshes)
        self.radii = np.array([own.max(initial=0) for own in lengths])
        self._trees: dict[int, Any] = {}

    def tree(self, number: int) -> Any:
        """A search tree of one prototype's triangles."""
        if number not in self._trees:
            points = self.meshes[number].points.reshape(-1, 3)
            faces = np.arange(len(points)).reshape(-1, 3)
            self._trees[number] = BVHTree.FromPolygons(points.tolist(), faces.tolist())
        return self._trees[number]

    def assemble(self, pieces: Iterable[Piece]) -> ColouredMesh:
        """One mesh of all these pieces in their places."""
        found = [ColouredMesh(np.zeros((0, 3, WIDTH)), np.zeros(0, int))]
        for number, move in pieces:
            mesh = replace(self.meshes[number], soup=self.meshes[number].soup.copy())
            mesh.soup[..., PLACE] = move(mesh.points.reshape(-1, 3)).reshape(-1, 3, 3)
            found.append(mesh)
        soups, slots = zip(*((mesh.soup, mesh.slots) for mesh in found), strict=True)
        return ColouredMesh(np.concatenate(soups), np.concatenate(slots))

    def colours(self, mesh: ColouredMesh) -> Floats:
        """One lit colour for each triangle."""
        count = len(mesh.slots)
        return self.thumbnailer.colours(mesh, np.arange(count), np.full((count, 3), 1 / 3))
