"""Draws the tiles of a rule file: with its meshes, its sprite sheet, or else coloured boxes."""

import colorsys
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

import bpy
from bpy.types import Image, Material, Mesh
from mathutils import Matrix

from ...solver.formats.poms_rules import RuleFile
from ...solver.learn.cell import CellFit, fit_cell
from ...solver.model.settings import KitSettings
from ..paths import MESH_SUFFIXES
from .importing import import_folder
from .parts import Look, Part, kit_of, read_looks
from .tiles import find_tiles

UNIT_CELL = CellFit((1.0, 1.0, 1.0), (-0.5, -0.5, 0.0), "bottom", {})
_SQUARE = ((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5))
_BOX_FACES = ((3, 2, 1, 0), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7))


def rule_looks(rules: RuleFile, used: Sequence[int]) -> tuple[dict[int, Look], CellFit]:
    """A look for each of the `used` tile numbers that is drawn, and the cell that they fill."""
    listed = rules.looks.get("objMap")
    paths = enumerate(listed if isinstance(listed, list) else [])
    files = {str(n): path for n, name in paths if (path := _beside(rules.path, name))}
    files = {name: path for name, path in files.items() if path.suffix.lower() in MESH_SUFFIXES}
    # The reference gives its empty tile a file with no faces.
    files = {name: path for name, path in files.items() if _may_have_faces(path)}
    if files:
        tiles = find_tiles(*import_folder(rules.path.stem, files))
        looks = read_looks(tiles)
        fit = fit_cell(kit_of(str(rules.path), tiles, looks), KitSettings())
        found = {int(name): look for name, look in looks.items()}
        return found, CellFit(fit.size, fit.corner, fit.origin, {})
    names = [variant.name for variant in rules.variants]
    if sheet := _sheet(rules):
        material = _material(rules.path.stem, (1, 1, 1), sheet[0])
        meshes = {n: _sprite(names[n], n - 1, material, *sheet) for n in used if n}
    else:
        meshes = {n: _box(names[n], n, rules.y_up) for n in used if n or not rules.y_up}
    return {n: Look(Part(names[n], mesh, Matrix())) for n, mesh in meshes.items()}, UNIT_CELL


def _beside(rule_file: Path, name: object) -> Path | None:
    """Paths are relative to where the author ran the program, so try each tail beside the file."""
    if not isinstance(name, str) or "\0" in name or len(name) > 250:
        return None
    parts = PureWindowsPath(name).parts
    folders = (rule_file.parent, rule_file.absolute().parent.parent)
    tails = (folder.joinpath(*parts[skip:]) for folder in folders for skip in range(len(parts)))
    return next((path for path in tails if path.is_file()), None)


def _may_have_faces(path: Path) -> bool:
    return path.suffix.lower() != ".obj" or b"\nf" in path.read_bytes().replace(b"\0", b"")


def _sheet(rules: RuleFile) -> tuple[Image, int, int] | None:
    """The sprite sheet with the width and height of a sprite."""
    entry = rules.looks.get("tileset")
    if not isinstance(entry, dict) or not (path := _beside(rules.path, entry.get("image"))):
        return None
    image = bpy.data.images.load(str(path.absolute()))
    width, height = entry.get("tilewidth"), entry.get("tileheight")
    if not (isinstance(width, int) and isinstance(height, int)):
        return None
    if not (0 < width <= image.size[0] and 0 < height <= image.size[1]):
        return None
    image.pack()
    return image, width, height


def _material(name: str, colour: tuple[float, ...], image: Image | None = None) -> Material:
    material: Any = bpy.data.materials.new(name)
    if not material.node_tree:
        material.use_nodes = True
    tree = material.node_tree
    shader = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    material.diffuse_color = shader.inputs["Base Color"].default_value = (*colour, 1)
    shader.inputs["Roughness"].default_value = 1
    if image:
        texture = tree.nodes.new("ShaderNodeTexImage")
        texture.image, texture.interpolation = image, "Closest"
        tree.links.new(texture.outputs["Color"], shader.inputs["Base Color"])
    return material


def _sprite(
    name: str, place: int, material: Material, image: Image, width: int, height: int
) -> Mesh:
    mesh = _mesh(name, [(x, y, 0) for x, y in _SQUARE], [(0, 1, 2, 3)], material)
    row, column = divmod(place, image.size[0] // width)
    inset = 0.998  # so that no sample falls on the next sprite
    for corner, (x, y) in zip(mesh.uv_layers.new().data, _SQUARE, strict=True):
        across, down = column + 0.5 + x * inset, row + 0.5 - y * inset
        corner.uv = (across * width / image.size[0], 1 - down * height / image.size[1])
    return mesh


def _box(name: str, number: int, solid: bool) -> Mesh:
    material = _material(name, colorsys.hsv_to_rgb(number * 0.618 % 1, 0.6, 0.3 + number % 3 / 4))
    points = [(x, y, z) for z in (0, 1) for x, y in _SQUARE]
    if solid:
        return _mesh(name, points, _BOX_FACES, material)
    return _mesh(name, points[:4], [(0, 1, 2, 3)], material)


def _mesh(name: str, points: Any, faces: Any, material: Material) -> Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, [], faces)
    mesh.materials.append(material)
    return mesh
