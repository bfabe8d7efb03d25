"""Lines, faces, pictures and text on the GPU, and the shapes of cells."""

from collections.abc import Sequence
from typing import Any

import blf
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ....solver.model.art import Texels

Colour = Sequence[float]
_SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
_TWO_TRIANGLES = [0, 1, 2, 0, 2, 3]


def _draw(name: str, kind: str, points: Any, **more: Any) -> tuple[Any, Any]:
    shader: Any = gpu.shader.from_builtin(name)  # pyright: ignore
    content = {k: np.ascontiguousarray(v, np.float32) for k, v in {"pos": points, **more}.items()}
    gpu.state.blend_set("ALPHA")
    shader.bind()
    return shader, batch_for_shader(shader, kind, content)  # pyright: ignore


def lines(points: Any, colour: Colour, width: float = 2) -> None:
    """Each two points are a line."""
    if len(points):
        shader, batch = _draw("POLYLINE_UNIFORM_COLOR", "LINES", points)
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])  # pyright: ignore
        shader.uniform_float("lineWidth", width)
        shader.uniform_float("color", colour)
        batch.draw(shader)


def faces(points: Any, colours: Any) -> None:
    """Each three points are a triangle. They have one colour, or one each."""
    if len(points):
        shader, batch = _draw(
            "SMOOTH_COLOR", "TRIS", points, color=np.broadcast_to(colours, (len(points), 4))
        )
        batch.draw(shader)


def veil(colour: Colour) -> None:
    """Dims the scene, and lets what follows be drawn in front of it."""
    with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():  # pyright: ignore
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix())
        faces(quads(rectangle(-1, -1, 2, 2)), colour)
    gpu.state.depth_mask_set(True)
    gpu.state.active_framebuffer_get().clear(depth=1.0)  # pyright: ignore
    gpu.state.depth_mask_set(False)


def quads(corners: Any) -> Any:
    """The triangles of [quad, corner, axis]."""
    return np.asarray(corners)[:, _TWO_TRIANGLES].reshape(-1, 3)


def borders(corners: Any) -> Any:
    return np.asarray(corners)[:, [0, 1, 1, 2, 2, 3, 3, 0]].reshape(-1, 3)


def rectangle(x: float, y: float, width: float, height: float) -> Any:
    return (_SQUARE * (width, height, 0) + (x, y, 0))[None]


def linear(colours: Any) -> Any:
    """Blender's shaders for pictures take sRGB as linear light."""
    return np.concatenate([colours[..., :3] ** 2.2, colours[..., 3:]], axis=-1)


def texture(pixels: Texels) -> Any:
    """From RGBA by [y, x], with the bottom row first."""
    values = np.ascontiguousarray(linear(pixels / np.float32(255)), np.float32)
    data = gpu.types.Buffer("FLOAT", values.size, values.ravel())  # pyright: ignore
    return gpu.types.GPUTexture(pixels.shape[1::-1], format="RGBA16F", data=data)  # pyright: ignore


def picture(image: Any, corners: Any) -> None:
    shader, batch = _draw("IMAGE", "TRIS", quads(corners), texCoord=_SQUARE[_TWO_TRIANGLES, :2])
    shader.uniform_sampler("image", image)
    batch.draw(shader)


def text(words: str, x: float, y: float, size: float, colour: Colour) -> None:
    blf.size(0, size)
    blf.color(0, *colour)
    blf.position(0, x, y, 0)
    blf.draw(0, words)


def note(rows: Sequence[str], x: float, y: float, size: float) -> None:
    """Lines of white text on a dark card, which hangs from x, y."""
    blf.size(0, size)
    width, step = max(blf.dimensions(0, row)[0] for row in rows), 1.35 * size
    height = step * len(rows) + size
    faces(quads(rectangle(x, y - height, width + 1.5 * size, height)), (0.1, 0.1, 0.1, 0.92))
    for number, row in enumerate(rows, 1):
        text(row, x + 0.75 * size, y - step * number - 0.15 * size, size, (1, 1, 1, 1))


def floors(cells: Any, height: float) -> Any:
    """A quad in each cell."""
    return np.reshape(cells, (-1, 1, 3)) + _SQUARE + (0, 0, height)


def outline(cells: Any, height: float) -> Any:
    """The lines round a set of cells, without those between them."""
    edges = borders(floors(cells, 0)).reshape(-1, 2, 3)
    _, first, counts = np.unique(edges.sum(axis=1), axis=0, return_index=True, return_counts=True)
    return edges[first[counts == 1]].reshape(-1, 3) + (0, 0, height)


def cubes(cells: Any) -> Any:
    """Six quads for each cell, in the order of the directions."""
    sides = [np.roll(_SQUARE + (0, 0, 1 - d % 2), d // 2 + 1, axis=1) for d in range(6)]
    return (np.reshape(cells, (-1, 1, 1, 3)) + np.array(sides)).reshape(-1, 4, 3)


def transform(points: Any, matrix: Any) -> Any:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def on_screen(context: Any, points: Any) -> Any:
    """From the world to the region's pixels."""
    seen = (
        np.column_stack([points, np.ones(len(points))])
        @ np.array(context.region_data.perspective_matrix).T
    )
    flat = (
        (seen[:, :2] / np.maximum(seen[:, 3:], 1e-6) + 1)
        / 2
        * (context.region.width, context.region.height)
    )
    return np.column_stack([flat, np.zeros(len(flat))])
