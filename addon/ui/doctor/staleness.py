"""Notices when the tiles that a level was made from have been edited."""

import hashlib
import re
from typing import Any

import bpy
import numpy as np

from ....solver.model.errors import InputError
from ...scene.stamps import OWNED, Checksums
from ...scene.tiles import KEY_PREFIX, LEVEL_KEY
from ...scene.visuals import read_array
from ...sources.saved.settings import scene_settings
from ..status import STATUS, redraw_sidebars

DIGEST_KEY = f"{KEY_PREFIX}digest"
DELAY = 0.4
_PLAIN = ("BOOLEAN", "INT", "FLOAT", "ENUM")
# Settings that came after version 1 count only once they are changed, so its levels stay fresh.
_LATER_DEFAULTS = re.compile(r", (role|pieces)='auto'|, (floats|floating)=False")
_VIEW_ONLY = ("show_expanded", "is_active", "execution_time", "persistent_uid")


def source_digest(scene: Any) -> str:
    """Hash the source's meshes and settings. Moving a tile does not change the hash."""
    settings, digest = scene_settings(scene), hashlib.sha256()
    kit = settings.kit_of(settings.collection) if settings.source == "collection" else None
    objects, finish = settings.source_objects(), hashlib.sha256()
    if kit:
        own = [(entry.name, _plain(entry)) for entry in kit.tiles]
        text = ascii((own, kit.settings(), kit.active_pairs()))
        digest.update(_LATER_DEFAULTS.sub("", text).encode())
    seen = set(objects)
    for item in objects:
        inner = set(item.instance_collection.all_objects if item.instance_collection else ()) - seen
        objects += sorted(inner, key=lambda other: other.name)
        seen |= inner
        if OWNED not in item and LEVEL_KEY not in item:
            matrix = np.array(item.matrix_basis)
            digest.update(
                matrix[:3, : 3 + bool(item.parent or not kit)].round(5).tobytes() + _shape(item)
            )
            finish.update(_finish(item))
    return digest.hexdigest()[:24] + finish.hexdigest()[:8]


def _finish(item: Any) -> bytes:
    """Return an object's materials and UVs as bytes. Version 1 did not hash these."""
    materials = [slot.material and slot.material.name for slot in item.material_slots]
    return ascii((materials, Checksums()[item.data])).encode()


def _plain(tile: Any) -> object:
    try:
        return tile.settings()
    except InputError:  # Generate says what is wrong
        return None


def _shape(item: Any) -> bytes:
    settings = [
        np.ravel(getattr(modifier, p.identifier)).tolist()
        for modifier in item.modifiers
        for p in modifier.bl_rna.properties
        if p.type in _PLAIN and p.identifier not in _VIEW_ONLY and not getattr(p, "is_enum_flag", 0)
    ]
    if item.type != "MESH":
        return ascii(settings).encode()
    points = read_array(item.data.vertices, "co", np.float32, 3)
    return ascii((settings, len(item.data.polygons))).encode() + points.tobytes()


def is_stale(scene: Any) -> bool:
    level = scene_settings(scene).level
    if not (level and DIGEST_KEY in level):
        return False
    STATUS.digest = source_digest(scene)
    return not STATUS.digest.startswith(level[DIGEST_KEY])


def _check() -> None:
    before = STATUS.stale, STATUS.digest
    STATUS.stale = is_stale(bpy.context.scene)
    if before != (STATUS.stale, STATUS.digest):
        redraw_sidebars()


def check_soon(*_: object) -> None:
    stop_checking()
    bpy.app.timers.register(_check, first_interval=DELAY)


def stop_checking() -> None:
    if bpy.app.timers.is_registered(_check):
        bpy.app.timers.unregister(_check)


@bpy.app.handlers.persistent
def after_update(scene: Any, depsgraph: Any) -> None:
    if scene == bpy.context.scene and scene_settings(scene).level:
        check_soon()
