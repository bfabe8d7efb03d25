"""The tiles that the brush offers: their pictures, their groups, and those used last."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....solver.learn.kit.buildings.house_tiles import HOUSE
from ....solver.learn.kit.buildings.room_tiles import CORRIDOR, ROOM
from ....solver.model.problem import Level
from ....solver.model.tags import PREFIX, all_tags, offered_tags
from ....solver.model.tile_roles import PROPS, tiles_by_role
from ....solver.model.tiles import name_key
from ...scene.level_objects import LIBRARY_KEY, level_bounds
from ...scene.surfaces import PLACEMENT_KEY
from ...scene.tile_meshes import TileMeshes
from .. import previews
from .level_painter import LevelPainter

MOST_THUMBNAILS = 512
MOST_RECENT = 6
THUMBNAIL = "\ntile "  # before a tile's name, as the key of its preview
ALL = "All Tiles"
Item = tuple[str, str, str, int, int]


@dataclass
class Palette:
    """Blender needs the items of a menu to be kept alive, so they are all held here."""

    names: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    spaces: list[str] = field(default_factory=list)  # a pack's rooms, which are offered as tags
    props: list[str] = field(default_factory=list)  # the tags and the names of props
    groups: dict[str, list[str]] = field(default_factory=dict)  # by role, and then by tag
    group_items: list[Any] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    recent: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, level: Level) -> "Palette":
        problem, roles = level.problem, tiles_by_role(level)
        names = list(dict.fromkeys(variant.name for variant in problem.variants))
        spaces = [name for name in (ROOM, CORRIDOR, HOUSE) if name in names and level.scenery]
        tagged = {
            tag: list(dict.fromkeys(problem.variants[index].name for index in indexes))
            for tag, indexes in all_tags(problem).items()
        }
        tags = offered_tags(problem)
        given = [tag for tag in tags if tag in problem.tags and len(tagged[tag]) > 1]
        groups = {**roles, ALL: names, **{PREFIX + tag: tagged[tag] for tag in given}}
        entries = [(key, key.removeprefix(PREFIX), "", n) for n, key in enumerate(groups)]
        count, props = len(roles) + 1, roles.get(PROPS, [])
        return cls(
            names,
            sorted({*tags, *spaces}),
            spaces,
            [tag for tag in given if 2 * len({*tagged[tag]} & {*props}) > len(tagged[tag])] + props,
            groups,
            [
                ("", "Role", ""),
                *entries[:count],
                *[("", "Tag", "")] * bool(given),
                *entries[count:],
            ],
            [(str(number), name, name, 0, number) for number, name in enumerate(names)],
        )

    def draw_pictures(self, root: Any, painter: LevelPainter, meshes: TileMeshes) -> None:
        """Give each tile a thumbnail. A pack's tile of several pieces is put together for it."""
        problem = painter.editor.problem
        low, high = level_bounds(root)
        cell = np.array([low, low + (high - low) / problem.grid.size])
        if problem.topology:
            size, corner = np.reshape(root[LIBRARY_KEY][PLACEMENT_KEY][:6], (2, 3))
            cell = np.array([corner, corner + size])
        for number, name in enumerate(self.names[:MOST_THUMBNAILS]):
            if name in meshes.names:
                mesh = meshes.meshes[meshes.names.index(name)]
            else:
                index = next(
                    i for i, variant in enumerate(problem.variants) if variant.name == name
                )
                mesh = meshes.assemble(painter.pieces(root, {(0, 0, 0): index}))
            previews.show(THUMBNAIL + name, meshes.thumbnailer.thumbnail(mesh, cell))
            self.items[number] = (str(number), name, name, previews.icon(THUMBNAIL + name), number)

    def found(self, group: str, search: str) -> list[Item]:
        """The tiles of a group, or else all those whose name or group has each searched word."""
        words = name_key(search).split()
        wanted = set(self.names if words else self.groups.get(group, self.names))
        for word in words:
            groups = (own for key, own in self.groups.items() if word == _group_key(key))
            wanted &= {name for name in self.names if word in name_key(name)}.union(*groups)
        return [item for item in self.items if item[1] in wanted]

    def note_use(self, name: str) -> None:
        if name in self.names and name not in self.recent:  # so that the buttons keep their places
            self.recent = [name, *self.recent][:MOST_RECENT]


def _group_key(key: str) -> str:
    return name_key(key.removeprefix(PREFIX))
