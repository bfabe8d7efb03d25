"""After any steps of an artist, the export is Blender's own and the kit is unchanged."""

import random

import bpy
import pytest
from hand_edits import (
    EDITS,
    KINDS,
    carry,
    chosen,
    duplicate,
    exports_as_blender,
    join,
    kit_state,
    label,
    lift,
    ops,
    paint,
    start,
    tiles_of,
)

from tilewright.addon.scene.level_data import stored_level
from tilewright.addon.ui.paint.session import current_level


def act_at_random(draw, folder):
    root = current_level(bpy.context)
    size = stored_level(root).size
    cell, other = (tuple(draw.randrange(side) for side in size) for _ in range(2))
    actions = ["generate", "refresh", "paint", "paint", "lock", "rename", "duplicate", "reopen"]
    action = draw.choice(actions + ["edit"] * 5)
    if action in ("generate", "refresh"):
        chosen().level, chosen().seed = root, draw.randrange(99)
        ops.generate() if action == "generate" else ops.refresh_level()
    elif action == "paint":
        tile = draw.choice(stored_level(root).tiles).name
        paint(draw.choice(["tile", "tile", "erase", "redo"]), cell, tile=tile)
    elif action == "lock":
        paint("lock", cell, other)
    elif action == "rename":
        draw.choice(chosen().kits[0].tiles).source().name += draw.choice([", 2", "=3", ":4"])
        ops.refresh()
    elif action == "duplicate":
        chosen().level = duplicate(root)
    elif action == "reopen":
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "saved.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(folder / "saved.blend"))
    elif tiles := [tile for tile in tiles_of(root) if tile.visible_get()]:
        (action := draw.choice([*EDITS, join]))(draw.choice(tiles))
    else:
        points = next(item for item in root.children if item.modifiers)
        draw.choice(points.data.vertices).co.z += 0.25
        action = draw.choice([lift, carry, label])
        action(root if action is carry else points)  # Blender 4.2 cannot export a child of points
    return getattr(action, "__name__", action)


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_after_any_steps_the_export_is_blenders_and_the_kit_is_unchanged(addon, tmp_path, seed):
    draw, steps = random.Random(seed), []
    start(kind := KINDS[seed % len(KINDS)], tmp_path)
    if kind in ("objects", "instances"):  # a kit that lies where the level would
        for item in chosen().collection.objects:
            item.location.y *= item.parent is not None
        ops.generate()
    kit, shift = kit_state(), chosen().level.location.x
    assert bool(shift) == (kind in ("objects", "instances"))
    for _ in range(12):
        try:
            steps.append(act_at_random(draw, tmp_path))
        except RuntimeError as error:
            assert "Impossible" in str(error) or "No way" in str(error), steps
        assert exports_as_blender(tmp_path, shift), steps
        assert kit_state() == kit, steps
