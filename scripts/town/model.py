"""A small modelling kit: flat-coloured faces in metres, about the middle of a cell's floor."""

import contextlib
import math
import random
from collections.abc import Generator, Sequence
from itertools import pairwise
from typing import Any

import bpy
from mathutils import Matrix, Vector

HALF = 2.0  # a cell is 4 m square
HEIGHT = 3.2
GROUND = 0.5  # the top of the pavement; streets and canals are cut into it

PALETTE = {
    "pavement": "cfc3ac",
    "flagstone": "d9cfba",
    "stone": "e6dcc6",
    "old stone": "a99d8a",
    "street": "8b8580",
    "cobble": "99938d",
    "water": "4f9fb5",
    "sand": "ecd9a0",
    "shallows": "7cc4c4",
    "grass": "8fb25a",
    "leaf": "6a9e48",
    "dark leaf": "3f7548",
    "blossom": "e9a3ae",
    "wood": "7c5236",
    "iron": "353a42",
    "glass": "3c566b",
    "light": "ffe2a0",
    "white": "f6f1e4",
    "cream": "f1e0bb",
    "brick": "bb6a52",
    "ochre": "e5b263",
    "terracotta": "c9603c",
    "slate": "55657a",
    "teal": "3f8c85",
    "red": "c4453c",
    "blue": "3d67a8",
    "flame": "ffa53a",
    "gold": "e8b93f",
    "mortar": "6f6a66",
    "granite": "a5a19b",
    "pale granite": "b5b0a6",
    "dark granite": "93908e",
    "dressed stone": "cfc7b6",
    "oak": "5c3d2a",
    "pine": "b5834f",
    "pale pine": "c2925c",
    "dark pine": "a67646",
    "pale terracotta": "d46f46",
    "dark terracotta": "b85435",
    "pale slate": "62748b",
    "dark slate": "4a586c",
}

Point = Sequence[float]


class Model:
    """One tile. Keyword arguments become its `tilewright_` settings."""

    def __init__(self, name: str, **settings: Any) -> None:
        self.name, self.settings = name, settings
        self.faces: list[tuple[list[Vector], str]] = []
        self.matrix = Matrix.Identity(4)
        self.random = random.Random(name)

    @contextlib.contextmanager
    def at(
        self, x: float = 0, y: float = 0, z: float = 0, turn: float = 0, scale: float = 1
    ) -> Generator[None]:
        """Model about another origin, turned by degrees."""
        before = self.matrix
        move = Matrix.Translation((x, y, z)) @ Matrix.Rotation(math.radians(turn), 4, "Z")
        self.matrix = before @ move @ Matrix.Scale(scale, 4)
        yield
        self.matrix = before

    def face(self, points: Sequence[Point], colour: str) -> None:
        """Points run anticlockwise, seen from outside."""
        placed = [self.matrix @ Vector(point) for point in points]
        kept = [b for a, b in pairwise([placed[-1], *placed]) if (a - b).length > 1e-5]
        if len(kept) > 2:
            self.faces.append((kept, colour))

    def strip(self, lower: Sequence[Point], upper: Sequence[Point], colour: str) -> None:
        for (a, b), (d, c) in zip(pairwise(lower), pairwise(upper), strict=True):
            self.face([a, b, c, d], colour)

    def flat(self, plan: Sequence[Point], z: float, colour: str) -> None:
        self.face([(x, y, z) for x, y in plan], colour)

    def prism(
        self, plan: Sequence[Point], z0: float, z1: float, colour: str, top: str = ""
    ) -> None:
        ring = [*plan, plan[0]]
        self.strip([(x, y, z0) for x, y in ring], [(x, y, z1) for x, y in ring], colour)
        self.flat(plan, z1, top or colour)
        self.flat(plan[::-1], z0, colour)

    def box(self, xs: Point, ys: Point, zs: Point, colour: str, top: str = "") -> None:
        self.prism(rectangle(xs, ys), zs[0], zs[1], colour, top)

    def panel(self, outline: Sequence[Point], ys: Point, colour: str) -> None:
        """An outline in X and Z, anticlockwise from -Y, drawn out from front to back."""
        front, back = ([(x, y, z) for x, z in (*outline, outline[0])] for y in ys)
        self.strip(back, front, colour)
        self.face(front[:-1], colour)
        self.face(back[:0:-1], colour)

    def lathe(self, profile: Sequence[Point], colour: str, sides: int = 8) -> None:
        """Turn (radius, z) points about Z. The radius reaches the middle of each side."""
        angles = [(2 * step + 1) * math.pi / sides for step in range(sides + 1)]
        reach = 1 / math.cos(math.pi / sides)
        rings = [
            [(r * reach * math.cos(a), r * reach * math.sin(a), z) for a in angles]
            for r, z in profile
        ]
        for lower, upper in pairwise(rings):
            self.strip(lower, upper, colour)

    def blob(self, radius: float, colour: str) -> None:
        """A faceted ball, a little uneven."""
        rings = []
        for level, (r, z) in enumerate(((0, -0.85), (0.72, -0.55), (1, 0), (0.72, 0.6), (0, 0.92))):
            angles = [(step + level / 2) * math.tau / 7 for step in range(7)]
            sizes = [radius * r * self.random.uniform(0.92, 1.08) for _ in angles]
            ring = [
                (s * math.cos(a), s * math.sin(a), radius * z)
                for s, a in zip(sizes, angles, strict=True)
            ]
            rings.append([*ring, ring[0]])
        for lower, upper in pairwise(rings):
            for (a, b), (d, c) in zip(pairwise(lower), pairwise(upper), strict=True):
                self.face([a, b, d], colour)
                self.face([b, c, d], colour)

    def to_object(self) -> bpy.types.Object:
        numbers: dict[tuple[float, ...], int] = {}
        faces = [
            [numbers.setdefault(point.to_tuple(4), len(numbers)) for point in points]
            for points, _ in self.faces
        ]
        mesh = bpy.data.meshes.new(self.name)
        mesh.from_pydata(list(numbers), [], faces)
        colours = list(dict.fromkeys(colour for _, colour in self.faces))
        for colour in colours:
            mesh.materials.append(_material(colour))
        mesh.polygons.foreach_set("material_index", [colours.index(c) for _, c in self.faces])
        mesh.validate()  # drops faces that lie on one another
        item = bpy.data.objects.new(self.name, mesh)
        for key, value in self.settings.items():
            item[f"tilewright_{key}"] = value
        return item


def rectangle(xs: Point, ys: Point) -> list[Point]:
    return [(xs[0], ys[0]), (xs[1], ys[0]), (xs[1], ys[1]), (xs[0], ys[1])]


def arc(x: float, y: float, radius: float, start: float, end: float, steps: int = 6) -> list[Point]:
    angles = (math.radians(start + (end - start) * step / steps) for step in range(steps + 1))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def _material(colour: str) -> bpy.types.Material:
    if colour not in bpy.data.materials:
        material: Any = bpy.data.materials.new(colour)
        material.use_nodes = material.use_backface_culling = True
        inputs = material.node_tree.nodes["Principled BSDF"].inputs
        linear = [((part / 255 + 0.055) / 1.055) ** 2.4 for part in bytes.fromhex(PALETTE[colour])]
        inputs["Base Color"].default_value = (*linear, 1)
        inputs["Roughness"].default_value = 0.25 if colour in ("water", "glass") else 0.9
    return bpy.data.materials[colour]
