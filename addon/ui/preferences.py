"""The add-on's preferences, with the keys of its tools."""

from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import AddonPreferences

from ..worker.processes import PACKAGE
from .assets.library import offer_library


def preference(name: str) -> bool:
    """A switch. All are on where the add-on was registered by a script, and has no preferences."""
    context: Any = bpy.context
    addon = context.preferences.addons.get(PACKAGE)
    return getattr(addon and addon.preferences, name, True)


class TilewrightPreferences(AddonPreferences):
    bl_idname = PACKAGE
    __annotations__ = {
        "automatic_variations": BoolProperty(
            name="After Each Level",
            description="Make six variations in the background while their panel is open",
            default=True,
        ),
        "offer_on_drop": BoolProperty(
            name="Offer to Make a Level",
            description="When a model file is dropped on the viewport, offer to make a level from "
            "its folder, beside Blender's own import",
            default=True,
        ),
        "asset_library": BoolProperty(
            name="Show the Bundled Kits",
            description="List the bundled kits as the library Tilewright Kits",
            default=True,
            update=lambda own, context: offer_library(preference("asset_library")),
        ),
    }

    def draw(self: Any, context: Any) -> None:
        layout = self.layout
        layout.label(text="In the 3D viewport, press N and open the Tilewright tab.", icon="INFO")
        column = layout.column()
        column.use_property_split = True
        column.column(heading="Variations").prop(self, "automatic_variations")
        column.column(heading="Dropped Files").prop(self, "offer_on_drop")
        column.column(heading="Asset Browser").prop(self, "asset_library")
        for keymap in context.window_manager.keyconfigs.user.keymaps:
            if keymap.name.startswith("3D View Tool") and any(map(_is_ours, keymap.keymap_items)):
                _draw_keys(layout.box(), keymap)


def _is_ours(item: Any) -> bool:
    return item.idname.startswith("tilewright.")


def _draw_keys(layout: Any, keymap: Any) -> None:
    """These are the user's own keys, which Blender saves with the preferences."""
    layout.context_pointer_set("keymap", keymap)
    row = layout.row()
    row.label(text=f"Keys of {keymap.name.rpartition(', ')[2]}", icon="KEYINGSET")
    if keymap.is_user_modified:
        row.operator("preferences.keymap_restore", text="Restore")
    column = layout.column(align=True)
    for item in keymap.keymap_items[:][::-1]:
        split = column.split(factor=0.55)
        row = split.row(align=True)
        row.prop(item, "active", text="", emboss=False)
        row.label(text=_purpose(item), translate=False)
        split.prop(item, "type", text="", full_event=True)


def _purpose(item: Any) -> str:
    """A key's operator, and the switches and choices that the key gives it."""
    given, words = item.properties, []
    for own in given.bl_rna.properties if given else ():
        if given.is_property_set(own.identifier) and (value := getattr(given, own.identifier)):
            choice = own.type == "ENUM" and own.enum_items.get(value)
            words += [choice.name] if choice else [own.name] * (own.type == "BOOLEAN")
    return ": ".join([item.name, *words])
