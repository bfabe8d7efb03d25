"""A drawn plan on the command line, in jobs, in the API and in the panel."""

import json
from pathlib import Path

import numpy as np
import pytest
from buildings import read
from drawings import DUNGEON, LAND, as_jpeg, cells, painted
from packs import write_pack

from tilewright import api
from tilewright.addon.scene.level_data import stored_level, stored_plan


@pytest.fixture
def folder(blender, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_pack(tmp_path / "pack")
    painted(LAND, 20).save("my plän.PNG")
    return tmp_path


def test_the_flag_takes_a_file_and_no_output_replaces_it(folder, capsys):
    words, before = ["generate", "pack", "--plan", "my plän.PNG"], Path("my plän.PNG").read_bytes()
    assert api.main([*words, "--plan", "landscape", "-o", "level.json"]) == 0
    level = api.load("level.json")
    assert level.size == (16, 12, 1) and level.recipe["plan"] == list(LAND)
    assert "was read as 16x12 cells" in capsys.readouterr().err
    for flag in ("-o", "--film", "--checkpoint"):
        assert api.main([*words, flag, "my plän.PNG"]) == 2
        assert "would be lost" in capsys.readouterr().err
    level = api.generate("pack", api.Settings(drawn_plan=api.plan("my plän.PNG")))
    with pytest.raises(api.InputError, match="would be lost"):
        api.save(level, "my plän.PNG")
    assert Path("my plän.PNG").read_bytes() == before
    assert api.main(["generate", "pack", "--plan", "vilage"]) == 2
    assert "no kind of plan, and no file" in capsys.readouterr().err


def test_a_job_finds_its_plan_and_is_made_again_when_that_changes(folder, capsys):
    def run():
        assert api.main(["batch", "jobs/job.toml", "--jobs", "1", "--json"]) == 0
        return json.loads(capsys.readouterr().out)["skipped"], api.load("jobs/out.json").size

    Path("jobs").mkdir()
    Path("jobs/job.toml").write_text('source = "../pack"\nplan = "a.txt"\noutput = "out.json"')
    Path("jobs/a.txt").write_text("\n".join(LAND[:6]))
    assert [run(), run()] == [(0, (16, 6, 1)), (1, (16, 6, 1))]
    Path("jobs/a.txt").write_text("\n".join(LAND[:7]))
    assert run() == (0, (16, 7, 1))


def test_the_panel_follows_a_file_or_an_image_with_unsaved_paint(addon, folder):
    operators, settings = addon.ops.tilewright, addon.context.scene.tilewright
    operators.import_kit(directory=str(folder / "pack"))
    settings.drawing.file = str(folder / "my plän.PNG")
    operators.generate()
    assert tuple(stored_plan(settings.level).split()) == LAND
    with pytest.raises(RuntimeError, match="would be lost"):
        operators.export(filepath=settings.drawing.file)

    pixels = np.ones((6, 8, 4), np.float32)
    pixels[1, :, :3] = 0.5
    settings.drawing.image = addon.data.images.new("Plan", 8, 6)
    settings.drawing.image.pixels.foreach_set(pixels.ravel())
    settings.drawing.own_size, settings.size = False, (4, 6, 0)
    operators.generate()
    assert [row.count("=") for row in stored_plan(settings.level).split()] == [0, 0, 0, 0, 4, 0]

    settings.drawing.image, settings.drawing.file, settings.plan = None, "", "none"
    settings.seed, settings.one_seed = 7, False
    operators.generate()
    assert not stored_plan(settings.level)
    assert stored_level(settings.level).recipe["settings"]["plan_seed"] == 7


def built(path):
    """The manor's pieces in a file, and the cells whose middle has a piece with a word over it."""
    found = read(path, 2)

    def under(word):
        boxes = [piece.bounds[:, :2] for piece in found.pieces if piece.says({word})]
        return {
            cell
            for cell in np.ndindex(12, 12)
            if any((low < cell).all() and (cell < high).all() for low, high in boxes)
        }

    return found, under


def test_a_picture_from_a_paint_program_gives_that_dungeon(blender, tmp_path):
    as_jpeg(painted(DUNGEON, 32), 85).save(picture := tmp_path / "dungeon.jpg")
    words = ["generate", "manor", "--plan", "rooms", "--plan", str(picture), "--strict"]
    assert api.main([*words, "-o", str(tmp_path / "level.glb")]) == 0
    dungeon, under = built(tmp_path / "level.glb")
    floor = cells(DUNGEON, "ABCD:+")
    assert under("floor") == floor and not dungeon.faults("rooms")

    # Walls stand on the lines between cells, wherever the colour changes and nowhere else.
    space = {cell: letter for letter in "ABCD" for cell in cells(DUNGEON, letter)}
    space |= dict.fromkeys(cells(DUNGEON, ":+"), ":")
    lines = {
        (x + u / 2, y + v / 2)
        for x, y in floor
        for u, v in ((1, 0), (0, 1), (-1, 0), (0, -1))
        if space.get((x + u, y + v)) != space[x, y]
    }
    places = {tuple(np.round(2 * p.bounds.mean(axis=0)[:2]) / 2): p for p in dungeon.walls}
    assert places.keys() == lines
    drawn_doors = ((3.5, 9), (7.5, 9), (2, 7.5), (9, 7.5))
    assert all(places[line].says({"door", "doorway", "arch"}) for line in drawn_doors)


def test_the_brush_offers_a_house_and_gives_it_a_door_and_a_roof(addon, tmp_path):
    operators, settings = addon.ops.tilewright, addon.context.scene.tilewright
    (tmp_path / "plan.txt").write_text("\n".join(["*" * 6] * 4 + ["=" * 6]))
    operators.load_manor()
    settings.plan, settings.drawing.file = "village", str(tmp_path / "plan.txt")
    operators.generate()
    brush = addon.context.window_manager.tilewright
    brush.mode, brush.tag, brush.width = "only", "house", 2
    operators.paint(cell=(1, 1, 0), to=(2, 1, 0))
    operators.export(filepath=str(tmp_path / "level.glb"))
    village, under = built(tmp_path / "level.glb")
    assert under("roof") == {(x, y) for x in (1, 2, 3) for y in (1, 2)}
    assert village.house_count() == 1 and not village.faults("village")
