"""Exporting the scene's level."""

import contextlib
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Operator

from ....solver.files.inputs import record_inputs, recorded_inputs
from ....solver.files.writing import check_writable, write_atomically
from ....solver.formats.gltf.cost import Cost
from ....solver.formats.search_pictures import film_bytes
from ....solver.model.errors import InputError
from ....solver.model.output_settings import OutputSettings
from ....solver.verify.level import verify
from ...outputs.level_formats import (
    DATA_FORMATS,
    LEVEL_FORMATS,
    MESH_FORMATS,
    RULE_FORMATS,
    check_output,
    format_of,
    write_art,
    write_data,
    write_rules,
)
from ...scene.export import export_scene_level
from ...scene.hand_work import LevelTree
from ...scene.level_data import stored_level
from ...scene.upgrading import upgrade
from ...sources.opening import open_source
from ...sources.saved.options import RELATIVE_PATH, values_of
from ...sources.saved.settings import scene_settings
from ..common import OBJECT_MODE, FileAction, Outcome, draw_number, needs
from ..paint.session import current_level
from ..status import STATUS


def export(path: Path, root: Any, settings: Any) -> Cost | None:
    """Write the level under `root`. For a glTF, return what it costs."""
    with contextlib.suppress(InputError):  # a level needs no source to be exported
        settings.request().record()
    record_inputs(filter(None, [settings.drawing.path()]))
    check_writable(path)
    if format_of(path) == ".blend":
        raise InputError("The level is in this .blend already. Use File > Save As.")
    settings.follow_renames()
    if format_of(path) in MESH_FORMATS:
        upgrade(root)
        output = OutputSettings(**values_of(settings, OutputSettings))
        export_scene_level(path, root, output, settings.foreign_objects(), cost := Cost())
        return cost
    level = stored_level(root)
    verify(level)
    if format_of(path) in DATA_FORMATS:
        write_data(path, level)
    else:
        with open_source(settings.request()) as source:
            write_art(path, level, source.art())
    return None


def draw_export_settings(layout: Any, settings: Any) -> None:
    """For the Output panel, and for the side of the file browser."""
    layout.use_property_split, layout.use_property_decorate = True, False
    layout.prop(settings, "target", text="Game Engine")
    draw_number(layout, settings, "merge", {0: "Off"})
    row = layout.row()
    row.active = settings.target == "none" and not settings.merge
    row.prop(settings, "gpu_instancing")
    draw_number(layout, settings, "chunk", {0: "Off"}, "Chunks", 0)
    row = layout.row()
    row.active = bool(settings.chunk[0])
    row.prop(settings, "shared_meshes")


class SaveAction(FileAction):
    """An operator that asks for a file. A name with no suffix gets `suffix`."""

    name_stem = suffix = ""
    bl_options = set()

    def invoke(self: Any, context: Any, event: Event) -> Outcome:
        usual = Path(bpy.data.filepath or self.name_stem).with_suffix(self.suffix)
        self.filepath = self.filepath or str(usual)
        return FileAction.invoke(self, context, event)

    def check(self: Any, context: Context) -> bool:
        bare = bool(Path(self.filepath).name) and not Path(self.filepath).suffix
        self.filepath += self.suffix * bare
        return bare

    def act(self: Any, context: Any) -> None:
        self.write(context, path := Path(bpy.path.abspath(self.filepath)))
        self.report({"INFO"}, f"Wrote {path}")


def file_properties(suffixes: tuple[str, ...]) -> dict[str, Any]:
    return {
        "filepath": StringProperty(
            name="File Path", subtype="FILE_PATH", options={"HIDDEN", *RELATIVE_PATH}
        ),
        "filter_glob": StringProperty(
            default=";".join(f"*{suffix}" for suffix in suffixes), options={"HIDDEN"}
        ),
        "check_existing": bpy.props.BoolProperty(default=True, options={"HIDDEN"}),
    }


class TILEWRIGHT_OT_save_rules(SaveAction, Operator):
    """Write the learned rules as .json, or as .poms.json for the POMS reference"""

    bl_idname = "tilewright.save_rules"
    bl_label = "Save Rules"
    name_stem, suffix = "rules", ".json"
    __annotations__ = file_properties(RULE_FORMATS)
    poll = needs((lambda c: scene_settings(c.scene).learning.found, "Add an example first"))

    def write(self, context: Any, path: Path) -> None:
        learning = scene_settings(context.scene).learning
        check_writable(path)
        if not (learned := learning.refresh()):
            raise InputError(learning.notes)
        write_rules(path, learned)


class TILEWRIGHT_OT_save_film(SaveAction, Operator):
    """Write the search that was watched last as an animated PNG"""

    bl_idname = "tilewright.save_film"
    bl_label = "Save Animation"
    name_stem, suffix = "search", ".png"
    __annotations__ = file_properties((".png",))
    poll = needs((lambda _: STATUS.film, "Switch on Watch, and generate"))

    def write(self, context: Any, path: Path) -> None:
        assert STATUS.film
        film, art, level = STATUS.film
        with recorded_inputs():
            record_inputs(filter(None, [scene_settings(context.scene).drawing.path()]))
            check_output(path, (".png",))
        write_atomically(path, film_bytes(film, art, level.tiles))


def _has_level(context: Any) -> bool:
    return bool(root := current_level(context)) and context.scene in root.users_scene


class TILEWRIGHT_OT_export(SaveAction, Operator):
    """Write the level as .glb or .gltf, or as .png, .tmx, .tmj, .vox, .csv, .lvl or .json"""

    bl_idname = "tilewright.export"
    bl_label = "Export glTF"
    name_stem, suffix = "level", ".glb"
    __annotations__ = file_properties(LEVEL_FORMATS)
    poll = needs((_has_level, "Generate a level first"), OBJECT_MODE)

    def draw(self, context: Context) -> None:
        draw_export_settings(self.layout, scene_settings(context.scene))

    def act(self: Any, context: Any) -> None:
        path = Path(bpy.path.abspath(self.filepath))
        context.view_layer.update()
        with recorded_inputs() as inputs:
            cost = export(path, root := current_level(context), scene_settings(context.scene))
        STATUS.exported = cost and (path.name, cost)
        if self.options.is_invoke:
            STATUS.say((f"Exported {path.name}", "CHECKMARK"), (f"It is in {path.parent}", "INFO"))
        self.report({"INFO"}, f"Wrote {path}, from '{root.name}'" + f": {cost}" * bool(cost))
        for note in dict.fromkeys(inputs.notes):
            self.report({"WARNING"}, note)
        if format_of(path) not in MESH_FORMATS and LevelTree(root).hand_work():
            self.report({"WARNING"}, f"{path.name} has the cells alone. Only glTF holds hand work.")
