"""`window_manager.tilewright`: the brush. It lies outside the scene, so that undo leaves it be."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import PropertyGroup

from ....solver.compose.prop_paint import prop_mark
from ....solver.model.errors import InputError
from ....solver.model.grid import Box, Triple
from ....solver.model.marks import MOST_PROPS, Mark
from ....solver.model.tags import PREFIX, variants_called
from ....solver.model.topology import Topology
from ....solver.solve.repair.painting import Editor
from .session import SESSION

MODES = (
    ("build", "Build", "Add a block on the face that is clicked. Ctrl takes one away", "HOME", 9),
    ("props", "Props", "Scatter props. Ctrl clears them", "OUTLINER_OB_POINTCLOUD", 10),
    ("tile", "Tile", "Place the palette's tile", "MESH_CUBE", 0),
    ("only", "Any", "Ask for any tile with a tag. Roads are joined along the stroke", "ADD", 1),
    ("ban", "None", "Keep the tiles with a tag out, in every layer", "REMOVE", 2),
    ("weight", "Weight", "Make a tag more or less likely, in every layer", "MOD_VERTEX_WEIGHT", 3),
    ("erase", "Erase", "Leave air or plain ground. Ctrl does this with most brushes", "TRASH", 4),
    ("lock", "Lock", "Drag a box of cells that no stroke and no Generate may change", "LOCKED", 5),
    ("release", "Release", "Drag a box to take its paint and locks away", "UNLOCKED", 6),
    ("redo", "Redo", "Drag a box to solve it anew, with the rest untouched", "FILE_REFRESH", 7),
    ("style", "Style", "Give cells to one of the styles of a blend", "COLOR", 8),
)
BOXES = ("lock", "release", "redo")
TAGGED = ("only", "ban", "weight")
LAYERED = ("tile", "only", "erase")
ON_GEOMETRY = ("build", "props")  # which never paint on a plane
TURNS: dict[int, Any] = {
    sides: [
        ("any", "Any", "Whichever fits best"),
        *(
            (str(n), f"{360 // sides * n}\N{DEGREE SIGN}", "Anticlockwise. R turns it on")
            for n in range(sides)
        ),
    ]
    for sides in (4, 6)
}
_NO_TILES: Any = [("0", "No Level", "", 0, 0)]


def _items(brush: Any, context: Any) -> Any:
    return SESSION.palette.items or _NO_TILES


def _found_items(brush: Any, context: Any) -> Any:
    """The tiles of the group or the search, and always the brush's own, to show its picture."""
    items = SESSION.palette.items
    found = SESSION.palette.found(brush.group, brush.search)
    own = [item for item in items if item[4] == _number(brush) and item not in found]
    return [*own, *found] or _NO_TILES


def _number(brush: Any) -> int:
    names = SESSION.palette.names
    return names.index(brush.tile) if brush.tile in names else 0


def _choose(brush: Any, number: int) -> None:
    if number < len(SESSION.palette.names):
        brush.tile = SESSION.palette.names[number]


def _filtered(brush: Any, context: Any) -> None:
    """The brush takes the first tile that is found, unless its own is among them."""
    found = [item[1] for item in SESSION.palette.found(brush.group, brush.search)]
    if found and brush.tile not in found:
        brush.tile = found[0]


def _group_chosen(brush: Any, context: Any) -> None:
    brush.search = ""  # whose own update chooses a tile


def _tile_chosen(brush: Any, context: Any) -> None:
    """The brush goes to the tile's group, and to the nearest layer that has room for it."""
    brush.mode, groups = "tile", SESSION.palette.groups
    own = [group for group, names in groups.items() if brush.tile in names]
    if own and not brush.search and brush.group not in own:
        brush.group = own[0]
    if SESSION.painter:
        layers = brush.layers(SESSION.painter.editor)
        brush.layer = min(layers, key=lambda z: abs(z - brush.layer), default=brush.layer)


def _columns_on(topology: Topology, path: list[int], mode: str, width: int) -> list[int]:
    """Return the columns that a drag covers on a surface, where a box becomes a disc."""
    if mode in BOXES:
        return topology.within(path[:1], len(topology.line(path[0], path[-1])) - 1)
    return path if mode == "tile" or width == 1 else topology.within(path, width // 2)


class TilewrightBrush(PropertyGroup):
    __annotations__ = {
        "mode": EnumProperty(
            name="Brush", description="What a stroke does", items=MODES, default="tile"
        ),
        "tile": StringProperty(
            name="Tile",
            description="The tile to place. Shift and a click picks one from the level",
            update=_tile_chosen,
            search=lambda brush, context, text: SESSION.palette.names,
        ),
        "palette": EnumProperty(
            name="Tile",
            description="The tile to place",
            items=_items,
            get=_number,
            set=_choose,
        ),
        "group": EnumProperty(
            name="Group",
            description="The tiles that the palette shows, by their role or by a tag",
            items=lambda brush, context: SESSION.palette.group_items or _NO_TILES,
            update=_group_chosen,
        ),
        "search": StringProperty(
            name="Search",
            description="Words of a tile's name, role or tags. All groups are searched",
            options={"TEXTEDIT_UPDATE"},
            update=_filtered,
        ),
        "found": EnumProperty(
            name="Tile",
            description="The tile to place. Click to see the others of the group",
            items=_found_items,
            get=_number,
            set=_choose,
        ),
        "props": StringProperty(
            name="Props",
            description="A prop, or a tag such as tree. Leave it empty for the level's own mix",
            search=lambda brush, context, text: SESSION.palette.props,
        ),
        "amount": FloatProperty(
            name="Amount",
            description="How many props a stroke adds to each cell",
            default=1,
            min=0.05,
            soft_max=6,
            max=MOST_PROPS,
        ),
        "on_geometry": BoolProperty(
            name="On Surface",
            description="Paint the tile under the pointer. Switch it off to paint in one layer",
            default=True,
        ),
        "turn": EnumProperty(
            name="Turn",
            description="How the tile lies",
            items=lambda brush, context: TURNS[SESSION.sides],
        ),
        "mirror": BoolProperty(name="Mirror", description="Place its mirror image (Shift R)"),
        "tag": StringProperty(
            name="Tag",
            description="A group of tiles: a word of their names, or a tag that you gave them",
            default="road",
            search=lambda brush, context, text: SESSION.palette.tags,
        ),
        "style": StringProperty(
            name="Style",
            description="The letter of one of the blend's styles",
            search=lambda brush, context, text: SESSION.styles,
        ),
        "weight": FloatProperty(
            name="Weight",
            description="How many times as likely the tiles are",
            default=10,
            min=0,
            soft_max=100,
            max=1e6,
        ),
        "width": IntProperty(
            name="Width", description="In cells", default=1, min=1, soft_max=9, max=64
        ),
        "layer": IntProperty(
            name="Layer", description="The layer that is painted (Page Up and Page Down)", min=0
        ),
        "seed": IntProperty(name="Seed", description="Of the region that was redone last"),
        "overlays": BoolProperty(
            name="Show Paint", description="Draw pins, locks and masks over the level", default=True
        ),
    }

    def take_up(self: Any, editor: Editor) -> None:
        """Choose one of this level's tiles. The first brush is Build, if the level has blocks."""
        is_new, mode = not self.is_property_set("mode"), self.mode
        if self.tile not in SESSION.palette.names:
            self.tile = next(iter(SESSION.palette.groups.values()))[0]
        self.mode = "build" if is_new and editor.builder.blocks.between(1) else mode

    def is_on_geometry(self: Any) -> bool:
        return self.on_geometry or self.mode in ON_GEOMETRY

    def layers(self: Any, editor: Editor) -> list[int]:
        """The layers that have room for what the brush paints. Empty if any will do."""
        if self.mode not in ("tile", "only"):
            return []
        try:
            names = self.tags() if self.mode == "only" else [self.tile]
            return editor.layers_of(variants_called(editor.problem, names))
        except InputError:
            return []

    def choices(self: Any) -> tuple[object, ...]:
        """All that a mark depends on."""
        keys = ("mode", "tile", "turn", "mirror", "tag", "style", "width", "props", "amount")
        return tuple(getattr(self, key) for key in keys)

    def tags(self: Any, mode: str = "only") -> tuple[str, ...]:
        """Return the brush's tag, or the tile of that name where that is more exact."""
        if not self.tag.strip():
            raise InputError("The brush has no tag. Choose one under Paint.")
        palette = SESSION.palette
        is_tile = self.tag in palette.names and self.tag not in palette.tags
        is_space = self.tag in palette.spaces and mode == "only"
        return (self.tag if is_tile or is_space else PREFIX + self.tag,)

    def footprint(self: Any, mode: str, path: Sequence[Triple], editor: Editor) -> list[Triple]:
        """The cells that a drag along this path covers."""
        grid = editor.problem.grid
        layers = range(grid.size[2]) if mode in (*BOXES, "ban", "weight") else [path[0][2]]
        if topology := editor.problem.topology:
            columns = _columns_on(
                topology, [grid.place_of((x, y, 0)) for x, y, _ in path], mode, self.width
            )
            return [grid.cell_at(z * topology.count + n) for n in columns for z in layers]
        if mode in BOXES:
            box = Box.around([path[0], path[-1]])
            return list(Box((*box.low[:2], 0), (*box.high[:2], grid.size[2])).cells())
        width = 1 if mode in ("tile", "build") else self.width
        around = list(product(range(-((width - 1) // 2), width // 2 + 1), repeat=2))
        cells = [(x + dx, y + dy, z) for x, y, _ in path for dx, dy in around for z in layers]
        joined = mode == "only" and width == 1
        return [cell for cell in (cells if joined else dict.fromkeys(cells)) if grid.has(cell)]

    def mark(
        self: Any, path: Sequence[Triple], editor: Editor, erase: bool = False, on_top: bool = False
    ) -> Mark:
        """The mark of a drag. For Build, `path` is the clicked cell and the one beside it."""
        mode = "erase" if erase and self.mode not in ("build", "props") else self.mode
        if mode == "build":
            builder, beside = editor.builder, path[1] if path[1:] else None
            return builder.removing(path[0]) if erase else builder.adding(path[0], beside, on_top)
        cells = tuple(self.footprint(mode, path, editor) or path)
        if mode == "props":
            names = (self.props,) * bool(self.props.strip())
            return prop_mark(editor.view(), cells, names, 0 if erase else self.amount)
        if mode == "tile":
            turn = int(self.turn) if self.turn.isdigit() else None
            mirror = self.mirror if self.mirror or turn is not None else None
            return Mark("pin", cells, (self.tile or SESSION.palette.names[0],), turn, mirror)
        if mode == "style":
            if not SESSION.styles:
                raise InputError("This level has one style. Choose Blend as the source.")
            ground = tuple(dict.fromkeys((x, y, 0) for x, y, _ in cells))
            return Mark(mode, ground, (self.style or SESSION.styles[-1],))
        if mode not in TAGGED:
            return Mark(mode, cells)
        kind = "path" if mode == "only" and self.width == 1 and len(cells) > 1 else mode
        return Mark(kind, cells, self.tags(mode), weight=self.weight if mode == "weight" else 1)


def brush_of(context: Any) -> Any:
    return context.window_manager.tilewright
