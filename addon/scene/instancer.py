"""A level as one object: points that Geometry Nodes turns into instances."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, NodeTree, Object

from ...solver.model.scenery import TURNS
from .parts import read_array
from .prototypes import OWNED, Instances


def make_instancer(name: str, nodes: NodeTree, instances: Instances) -> Object:
    item = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    fill_instancer(item, instances)
    modifier: Any = item.modifiers.new("Tilewright", "NODES")
    modifier.node_group, item[OWNED] = nodes, True
    return item


def fill_instancer(item: Any, instances: Instances) -> None:
    if item.data.users > 1:  # a linked copy of the level stays as it is
        item.data = bpy.data.meshes.new(item.name)
    mesh: Any = item.data
    mesh.clear_geometry()
    mesh.vertices.add(len(instances.numbers))
    mesh.vertices.foreach_set("co", instances.positions.ravel())
    for key, kind, field, values in (
        ("tile", "INT", "value", instances.numbers),
        ("turn", "INT", "value", instances.turns),
        ("angle", "INT", "value", instances.angles),
        ("cell", "FLOAT_VECTOR", "vector", instances.cells.astype(np.float32).ravel()),
    ):
        attribute = mesh.attributes.get(key) or mesh.attributes.new(key, kind, "POINT")
        attribute.data.foreach_set(field, values)
    mesh[OWNED] = True
    mesh.update()


def is_instancer(item: Any) -> bool:
    names = item.data.attributes if item.type == "MESH" and OWNED in item.data else ()
    return all(key in names for key in ("tile", "turn", "cell"))


def read_instancer(item: Any) -> Instances:
    attributes = item.data.attributes
    numbers, turns = (read_array(attributes[k].data, "value", np.int32) for k in ("tile", "turn"))
    cells = read_array(attributes["cell"].data, "vector", np.float32, 3).astype(np.int32)
    places = numbers, turns, cells, read_array(item.data.vertices, "co", np.float32, 3)
    if "angle" not in attributes:  # as in version 1 of our data in a .blend
        return Instances.turned(*places)
    return Instances(*places, read_array(attributes["angle"].data, "value", np.int32))


def instancing_nodes(name: str, library: Collection) -> NodeTree:
    tree: Any = bpy.data.node_groups.new(name, "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")

    def node(kind: str, column: int, row: int, **settings: Any) -> Any:
        made = tree.nodes.new(kind)
        made.location = (220 * column, -200 * row)
        for key, value in settings.items():
            setattr(made, key, value)
        return made

    def attribute(key: str, column: int, row: int) -> Any:
        made = node("GeometryNodeInputNamedAttribute", column, row, data_type="INT")
        made.inputs["Name"].default_value = key
        return made.outputs["Attribute"]

    tiles = node("GeometryNodeCollectionInfo", 1, 1)
    tiles.inputs["Collection"].default_value = library
    tiles.inputs["Separate Children"].default_value = True
    angle = node("ShaderNodeVectorMath", 1, 3, operation="SCALE")
    angle.inputs[0].default_value = (0, 0, math.tau / TURNS)
    place = node("GeometryNodeInstanceOnPoints", 2, 0)
    place.inputs["Pick Instance"].default_value = True
    tree.links.new(attribute("angle", 0, 3), angle.inputs["Scale"])
    tree.links.new(node("NodeGroupInput", 1, 0).outputs[0], place.inputs["Points"])
    tree.links.new(tiles.outputs[0], place.inputs["Instance"])
    tree.links.new(attribute("tile", 1, 2), place.inputs["Instance Index"])
    tree.links.new(angle.outputs["Vector"], place.inputs["Rotation"])
    tree.links.new(place.outputs[0], node("NodeGroupOutput", 3, 0).inputs[0])
    tree[OWNED] = True
    return tree
