"""Reads how a material looks: its base colour, the picture that feeds it, and its alpha."""

from typing import Any

import numpy as np
from bpy.types import Image, Material
from numpy.typing import NDArray

from ...solver.learn.kit import GAMMA, Finish

MOST_TEXELS = 4096 * 4096
KEPT_SIDE = 256  # texels, which tell the patches of an atlas apart

Textures = dict[Image, NDArray[np.uint8] | None]


def finish_of(material: Material | None, textures: Textures) -> Finish:
    """`textures` keeps each picture that has been read."""
    tree: Any = material and material.node_tree
    nodes = tree.nodes if tree else ()
    shader = next((node for node in nodes if "Base Color" in node.inputs), None) or next(
        (node for node in nodes if node.type in ("BSDF_DIFFUSE", "EMISSION")), None
    )
    if not (material and shader):
        return Finish(tuple(material.diffuse_color)) if material else Finish()
    socket, opacity = shader.inputs[0], shader.inputs.get("Alpha")
    alpha = 1.0 if opacity is None or opacity.is_linked else opacity.default_value
    feeding = [link.from_node for link in socket.links]
    for node in feeding:
        if image := getattr(node, "image", None):
            if image not in textures:
                textures[image] = _texels(image)
            if textures[image] is not None:
                return Finish((1.0, 1.0, 1.0, alpha), textures[image])
        earlier = (link.from_node for inlet in node.inputs for link in inlet.links)
        feeding += [other for other in earlier if other not in feeding]
    return Finish((0.8, 0.8, 0.8, alpha) if feeding else (*socket.default_value[:3], alpha))


def _texels(image: Any) -> NDArray[np.uint8] | None:
    width, height = image.size
    if not 0 < width * height <= MOST_TEXELS or image.channels != 4:
        return None
    pixels = np.empty(4 * width * height, np.float32)
    image.pixels.foreach_get(pixels)
    rows, columns = (
        ((np.arange(kept) + 0.5) * side / kept).astype(int)
        for side in (height, width)
        for kept in [min(side, KEPT_SIDE)]
    )
    colours = pixels.reshape(height, width, 4)[rows][:, columns, :3].clip(0, 1)
    return (255 * colours ** (1 / GAMMA if image.is_float else 1)).round().astype(np.uint8)
