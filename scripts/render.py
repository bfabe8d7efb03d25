"""Renders a glTF from above, as for the README: `python scripts/render.py town.glb town.png`."""

import argparse
import math
from typing import Any

import bpy
import numpy as np
from mathutils import Euler, Vector

BACKDROP = (0.025, 0.035, 0.055)


def drop_doubled_faces(mesh: Any) -> None:
    """Some packs model both sides of a face. An engine culls one, and Cycles draws them black."""
    import bmesh  # which exists only once bpy is loaded

    shape: Any = bmesh.new()
    shape.from_mesh(mesh)
    firsts: dict[object, Any] = {}
    keys = ((f, frozenset(v.co.to_tuple(4) for v in f.verts)) for f in shape.faces)
    if doubled := [face for face, key in keys if firsts.setdefault(key, face) != face]:
        bmesh.ops.delete(shape, geom=doubled, context="FACES")
        shape.to_mesh(mesh)
    shape.free()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("level")
    parser.add_argument("picture")
    parser.add_argument("--zoom", type=float, default=1.0)
    parser.add_argument("--width", type=int, default=1600)
    parser.add_argument("--samples", type=int, default=24)
    parser.add_argument("--exposure", type=float, default=0.0, help="In stops")
    parser.add_argument("--dark", action="store_true", help="On a dark backdrop")
    arguments = parser.parse_args()
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=arguments.level)
    scene: Any = bpy.context.scene
    meshes = [item for item in scene.objects if item.type == "MESH"]
    for mesh in bpy.data.meshes:
        drop_doubled_faces(mesh)
    corners = np.array([item.matrix_world @ Vector(c) for item in meshes for c in item.bound_box])

    def add(name: str, data: Any, *degrees: float) -> Any:
        item = bpy.data.objects.new(name, data)
        item.rotation_euler = Euler([math.radians(angle) for angle in degrees])
        scene.collection.objects.link(item)
        return item

    sun = add("Sun", bpy.data.lights.new("Sun", "SUN"), 48, 0, -25)
    sun.data.energy, sun.data.angle, sun.data.color = 2.7, 0.06, (1, 0.94, 0.84)
    scene.camera = camera = add("Camera", bpy.data.cameras.new("Camera"), 58, 0, 38)
    rotation = np.array(camera.rotation_euler.to_matrix())
    seen = corners @ rotation
    low, high = seen.min(axis=0), seen.max(axis=0)
    width, height, depth = high - low
    camera.data.type, camera.data.clip_end = "ORTHO", 4 * depth
    camera.data.ortho_scale = 1.04 * max(width, height * 16 / 9) / arguments.zoom
    camera.location = rotation @ ((low + high) / 2 + (0, 0, depth))
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.use_nodes = True
    world: Any = scene.world
    sky = world.node_tree.nodes["Background"].inputs
    sky["Color"].default_value, sky["Strength"].default_value = (0.72, 0.82, 1, 1), 0.62
    if arguments.dark:
        tree = world.node_tree
        seen, mix = (tree.nodes.new(kind) for kind in ("ShaderNodeLightPath", "ShaderNodeMixRGB"))
        mix.inputs[1].default_value = sky[0].default_value
        mix.inputs[2].default_value = (*np.multiply(BACKDROP, 2**-arguments.exposure), 1)
        tree.links.new(seen.outputs["Is Camera Ray"], mix.inputs[0])
        tree.links.new(mix.outputs[0], sky["Color"])
    scene.render.engine, scene.cycles.samples = "CYCLES", arguments.samples
    scene.view_settings.view_transform = "Standard"
    scene.view_settings.exposure = arguments.exposure
    scene.render.resolution_x, scene.render.resolution_y = (
        arguments.width,
        arguments.width * 9 // 16,
    )
    if arguments.picture.endswith(".jpg"):
        scene.render.image_settings.file_format = "JPEG"
    scene.render.use_stamp_filename = scene.render.use_stamp_date = False
    scene.render.filepath = arguments.picture
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
