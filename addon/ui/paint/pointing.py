"""The cell under the pointer: on the level's geometry, or on the plane of a layer."""

from typing import Any, NamedTuple

import numpy as np
from bpy_extras import view3d_utils

from ....solver.model.grid import Grid, Triple
from ....solver.model.surface import unit
from ....solver.solve.repair.painting import Editor
from ...scene.cell_space import OUTSIDE
from ...scene.ray_casting import RayHit, cast_ray
from ..overlay import pen
from ..overlay.cell_shapes import CellShapes, SurfaceShapes, shapes_of
from .session import SESSION

SURFACE = 0.12  # of a cell above its floor, which is about where the ground lies
LEVEL = 0.35  # a face whose normal rises by more than this is a top, as the steepest roof is
BEHIND = 0.3  # of a cell from its middle. A wall that stands so far back is seen from inside


class Aim(NamedTuple):
    """A place on a cell's tile: near the side towards `beside`, and `height` above its floor."""

    cell: Triple
    beside: Triple | None = None
    on_top: bool = True
    height: float = SURFACE

    def path(self, brush: Any) -> list[Triple]:
        """The cells of a click here."""
        return [self.cell, self.beside] if self.beside and brush.mode == "build" else [self.cell]


def aim_at(
    context: Any, root: Any, editor: Editor, place: tuple[int, int], to_paint: bool = True
) -> Aim | None:
    """What lies under a point of the region, or with `to_paint`, where the brush would paint."""
    brush, view = context.window_manager.tilewright, (context.region, context.region_data, place)
    if not context.region_data:
        return None
    if not brush.is_on_geometry():
        cell = cell_under(context, root, editor.problem.grid, brush.layer, place)
        return cell and Aim(cell)
    origin = np.array(view3d_utils.region_2d_to_origin_3d(*view))
    way = np.array(view3d_utils.region_2d_to_vector_3d(*view))
    if not (aim := aim_along(context, root, editor, origin, way)):
        cell = cell_under(context, root, editor.problem.grid, 0, place)
        aim = cell and Aim(cell)
    if not (aim and to_paint) or aim.cell[2] in (layers := brush.layers(editor)) or not layers:
        return aim
    # A fountain goes to the foot of the house that is pointed at, and a roof above the ground.
    x, y, z = aim.cell
    return Aim((x, y, min(layers, key=lambda layer: abs(layer - z))))


def aim_along(context: Any, root: Any, editor: Editor, origin: Any, way: Any) -> Aim | None:
    """What a ray in the world's space meets first."""
    floor, hit = shapes_of(root), cast_ray(context, root, SESSION.meshes_of(root), origin, way)
    return (
        _aim_of(hit, floor, editor) if floor and hit and editor.problem.grid.has(hit.cell) else None
    )


def _aim_of(hit: RayHit, floor: CellShapes, editor: Editor) -> Aim:
    def middle(cell: Triple, height: float = 0) -> Any:
        return pen.transform(floor.inside(cell, np.zeros(1, complex), height), floor.matrix)[0]

    cell, inside = hit.cell, floor.cell_at(hit.point)
    if editor.problem.grid.has(inside) and editor.problem.variants[editor.cells[inside[::-1]]].part:
        cell = inside  # of a tile that is larger than a cell
    centre = middle(cell)
    rise, offset = middle(cell, 1) - centre, hit.point - centre
    up, steps = unit(rise), {c: middle(c) - centre for c in editor.builder.beside(cell)}
    width = max(map(np.linalg.norm, steps.values()), default=1)
    way = unit(hit.normal - up * (hit.normal @ up))
    if abs(hit.normal @ up) > LEVEL or offset @ way < -BEHIND * width:
        way = unit(offset - up * (offset @ up))
    beside = max(steps, key=lambda other: unit(steps[other]) @ way, default=OUTSIDE)
    beside = beside if beside in steps and unit(steps[beside]) @ way > 0.6 else OUTSIDE
    return Aim(cell, beside, bool(hit.normal @ up > LEVEL), float(offset @ rise / (rise @ rise)))


def cell_under(
    context: Any,
    root: Any,
    grid: Grid,
    layer: int,
    place: tuple[int, int],
    clamp: bool = False,
    height: float = SURFACE,
) -> Triple | None:
    """The cell of a layer under a point of the region. With `clamp`, the nearest if outside."""
    floor, view = shapes_of(root), (context.region, context.region_data, place)
    if not floor or not context.region_data or abs(np.linalg.det(floor.matrix)) < 1e-30:
        return None
    inverse, z = np.linalg.inv(floor.matrix), min(layer, grid.size[2] - 1)
    origin = (inverse @ (*view3d_utils.region_2d_to_origin_3d(*view), 1))[:3]
    way = inverse[:3, :3] @ view3d_utils.region_2d_to_vector_3d(*view)[:]
    if isinstance(floor, SurfaceShapes):
        cell = floor.cell_hit(origin, way, z + height)
        return cell and (*cell[:2], z)
    if abs(way[2]) < 1e-9:
        return None
    distance = (z + height - origin[2]) / way[2]
    if distance < 0 and context.region_data.is_perspective:
        return None
    found = np.floor(origin + distance * way)[:2]
    x, y = found.clip(0, np.subtract(grid.size[:2], 1)).astype(int).tolist()
    return (x, y, z) if clamp or (found == (x, y)).all() else None
