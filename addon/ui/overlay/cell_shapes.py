"""The overlay's shapes for a level's cells, whether they are cubes or the faces of a surface."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....solver.model.errors import InputError
from ....solver.model.grid import Grid, Triple
from ....solver.model.problem import Level
from ....solver.model.surface import HEX_DEPTH, Surface
from ...scene.cell_space import face_tree
from ...scene.level_assets import LevelAssets
from ...scene.level_data import stored_level
from ...scene.level_objects import LIBRARY_KEY, cell_matrix, is_on_surface
from ...scene.surfaces import space_of, surface_in
from . import pen

Shapes = tuple[Any, Any]  # triangles and lines, in cells
_latest: dict[int, tuple[Surface, Grid]] = {}


@dataclass(frozen=True, eq=False)
class CellShapes:
    """A grid of cubes. `matrix` leads from cells to the world."""

    matrix: Any

    def flat(self, cells: Sequence[Triple], height: float) -> Shapes:
        """Return the cells' floors as triangles, and the outline round all of them."""
        return pen.quads(pen.floors(cells, height)), pen.outline(cells, height)

    def solid(self, cells: Sequence[Triple]) -> Shapes:
        sides = pen.cubes(cells)
        return pen.quads(sides), pen.borders(sides)

    def lattice(self, size: Triple, z: float) -> Any:
        lines = [[(x, 0, z), (x, size[1], z)] for x in range(size[0] + 1)]
        lines += [[(0, y, z), (size[0], y, z)] for y in range(size[1] + 1)]
        return np.reshape(lines, (-1, 3))

    def inside(self, cell: Triple, plan: Any, height: float) -> Any:
        """Place points, given as complex offsets from a cell's centre, in that cell."""
        return np.stack([plan.real + 0.5, plan.imag + 0.5, 0 * plan.real + height], axis=1) + cell

    def cell_at(self, point: Any) -> Triple:
        x, y, z = np.floor(pen.transform(point, np.linalg.pinv(self.matrix))).astype(int).tolist()
        return x, y, z

    def draw(self, shapes: Shapes, colour: Any, fill: float, width: float = 2) -> None:
        pen.faces(pen.transform(shapes[0], self.matrix), (*colour, fill))
        pen.lines(pen.transform(shapes[1], self.matrix), (*colour, 1), width)


@dataclass(frozen=True, eq=False)
class SurfaceShapes(CellShapes):
    surface: Surface
    grid: Grid

    def flat(self, cells: Sequence[Triple], height: float) -> Shapes:
        (faces, z), count = self._faces(cells), len(self.surface.faces)
        corners, sides = self.surface.corners(faces, z + height), self.surface.sides
        beyond = self.surface.across[faces] // sides
        outer = (beyond < 0) | ~np.isin(beyond + z[:, None] * count, faces + z * count)
        fan = [corner for n in range(1, sides - 1) for corner in (0, n, n + 1)]
        return corners[:, fan].reshape(-1, 3), _edges(corners)[outer].reshape(-1, 3)

    def solid(self, cells: Sequence[Triple]) -> Shapes:
        faces, z = self._faces(cells)
        low, high = (self.surface.corners(faces, z + height) for height in (0, 1))
        walls = np.concatenate([_edges(low), _edges(high)[:, :, ::-1]], axis=2).reshape(-1, 4, 3)
        return pen.quads(walls), pen.borders(walls)

    def lattice(self, size: Triple, z: float) -> Any:
        return _edges(self.surface.corners(slice(None), z)).reshape(-1, 3)

    def inside(self, cell: Triple, plan: Any, height: float) -> Any:
        if self.surface.sides == 6:
            plan = plan.real + 1j * plan.imag / HEX_DEPTH
        places = super().inside((0, 0, cell[2]), plan, height)
        return self.surface.bend(int(self._faces([cell])[0][0]), places)[0]

    def cell_at(self, point: Any) -> Triple:
        own = pen.transform(point, np.linalg.pinv(self.matrix)).tolist()
        _, _, face, distance = face_tree(self.surface, 0).find_nearest(own)
        z = min(int(distance / self.surface.layer), self.grid.size[2] - 1)
        return self.grid.cell_at(z * len(self.surface.faces) + face)

    def cell_hit(self, origin: Any, way: Any, z: float) -> Triple | None:
        """The lowest cell of the column that a ray meets at this height."""
        face = face_tree(self.surface, z).ray_cast(origin.tolist(), way.tolist())[2]
        return None if face is None else self.grid.cell_at(face)

    def _faces(self, cells: Sequence[Triple]) -> tuple[Any, Any]:
        x, y, z = np.array(list(filter(self.grid.has, cells)), int).reshape(-1, 3).T
        return y * self.grid.size[0] + x, z


def _edges(corners: Any) -> Any:
    return np.stack([corners, np.roll(corners, -1, axis=1)], axis=2)


def shapes_of(root: Any) -> CellShapes | None:
    if (matrix := cell_matrix(root)) is None or not is_on_surface(root):
        return None if matrix is None else CellShapes(matrix)
    if (key := root[LIBRARY_KEY].session_uid) not in _latest:
        try:
            level = stored_level(root)
        except InputError:
            return None
        if len(_latest) > 4:
            _latest.clear()
        _latest[key] = surface_in(level), level.problem.grid
    return SurfaceShapes(matrix, *_latest[key])


def planned_shapes(level: Level, assets: LevelAssets, place: Any) -> CellShapes:
    """Return the shapes for a level that is not in the scene yet."""
    if not level.problem.topology:
        return CellShapes(place @ assets.cell_matrix(level.size))
    return SurfaceShapes(place @ space_of(level, assets)[1], surface_in(level), level.problem.grid)
