"""Where a ray first meets a level's tiles. Rays and hits are in the world's space."""

import math
from typing import Any, NamedTuple

import numpy as np
from mathutils import Vector

from ...solver.model.grid import Triple
from ...solver.model.surface import unit
from .instancer import PATCH, PATCH_KEY, is_instancer, read_instancer
from .level_objects import CELLS_KEY, level_bounds
from .tile_meshes import TileMeshes
from .visuals import read_array

MOST_OTHERS = 32  # faces of other objects that a ray passes through


class RayHit(NamedTuple):
    """`cell` is the one whose tile was hit, which may reach out of it."""

    point: Any
    normal: Any
    cell: Triple


def cast_ray(context: Any, root: Any, meshes: TileMeshes, origin: Any, way: Any) -> RayHit | None:
    """Blender's own ray cast visits every instance of a scene, so instances have ours."""
    children = root.children
    patches = [item for item in children if PATCH_KEY in item and is_instancer(item)]
    if patches:
        steps = np.reshape(root[CELLS_KEY][:], (4, 4))[:3, :2]
        span = PATCH * np.linalg.norm(steps) + np.ptp(level_bounds(root)[:, 2])
        shown = (item for item in patches if item.visible_get() and item.data.vertices)
        hits = [_on_instances(item, span, meshes, origin, way) for item in shown]
        hits += (_on_object(item, origin, way) for item in children if "cell" in item)
    else:
        hits = [_in_scene(context, root, origin, way)]
    hit = min(filter(None, hits), key=lambda own: np.dot(own.point - origin, way), default=None)
    return hit and hit._replace(normal=hit.normal * -math.copysign(1, np.dot(hit.normal, way)))


def _in_scene(context: Any, root: Any, origin: Any, way: Any) -> RayHit | None:
    step = 1e-4 * np.linalg.norm(np.ptp(level_bounds(root), axis=0)) * way
    for _ in range(MOST_OTHERS):
        _, point, normal, _, item, _ = context.scene.ray_cast(
            context.view_layer.depsgraph, origin.tolist(), way.tolist()
        )
        if not item:
            break
        tile = item.original
        while tile and tile.parent != root:
            tile = tile.parent
        if tile and "cell" in tile:
            return RayHit(np.array(point), np.array(normal), tile["cell"][:])
        origin = np.array(point) + step
    return None


def _on_object(item: Any, origin: Any, way: Any) -> RayHit | None:
    """For a tile that stayed an object among instances, because it has hand work."""
    if item.type != "MESH" or not item.visible_get():
        return None
    inverse = np.array(item.matrix_world.inverted_safe())
    is_hit, point, normal, _ = item.ray_cast(*_transform_ray(inverse, origin, way))
    return _hit(inverse, point, normal, item["cell"][:]) if is_hit else None


def _on_instances(
    item: Any, span: float, meshes: TileMeshes, origin: Any, way: Any
) -> RayHit | None:
    """Try the instances whose bounding spheres the ray meets, the nearest first.

    No two of them are further apart than `span`.
    """
    inverse, radius = np.array(item.matrix_world.inverted_safe()), meshes.radii.max()
    start, along = map(np.array, _transform_ray(inverse, origin, way))
    if _distances_to_ray(np.array([item.data.vertices[0].co]), start, along)[0] > span + radius:
        return None
    if (
        _distances_to_ray(read_array(item.data.vertices, "co", np.float32, 3), start, along).min()
        > radius
    ):
        return None
    instances = read_instancer(item)
    radii = meshes.radii.take(instances.numbers, mode="clip")
    near = _distances_to_ray(instances.positions, start, along) <= radii
    instances, radii = instances.select(near), radii[near]
    entries, matrices = (instances.positions - start) @ along - radii, instances.matrices()
    best, nearest = None, math.inf
    for n in np.argsort(entries).tolist():
        if entries[n] > nearest:
            break
        own = np.linalg.inv(matrices[n])
        tree = meshes.tree(min(int(instances.numbers[n]), len(meshes.meshes) - 1))
        point, normal, _, distance = tree.ray_cast(*_transform_ray(own, start, along))
        if point is not None and distance < nearest:
            cell = tuple(instances.cells[n].tolist())
            best, nearest = _hit(own @ inverse, point, normal, cell), distance
    return best


def _distances_to_ray(points: Any, origin: Any, way: Any) -> Any:
    """How far each point lies from a line, whose `way` has the length 1."""
    offsets = points - origin
    return np.sqrt(abs(np.einsum("ij,ij->i", offsets, offsets) - (offsets @ way) ** 2))


def _transform_ray(matrix: Any, origin: Any, way: Any) -> tuple[Vector, Vector]:
    start, along = (matrix @ (*origin, 1))[:3], matrix[:3, :3] @ way
    return Vector(start.tolist()), Vector(along.tolist()).normalized()


def _hit(inverse: Any, point: Any, normal: Any, cell: Any) -> RayHit:
    """From a point and a normal in the space to which `inverse` leads from the world."""
    turned = inverse[:3, :3].T @ normal[:]
    place = (np.linalg.pinv(inverse) @ (*point, 1))[:3]
    return RayHit(place, unit(turned), cell)
