"""The conversation of Karth and Smith's paper, on pictures of our own."""

import numpy as np
import pytest
from program import report
from windows import draw, pixels

from tilewright import api

COLOURS = {
    ".": (200, 230, 250),
    "#": (110, 80, 50),
    "|": (40, 140, 60),
    "Y": (250, 210, 40),
    "R": (220, 40, 60),
}
MEADOW = (
    "............",
    "............",
    "..Y.........",
    "..|.....Y...",
    "..|.....|...",
    "..|..Y..|...",
    "..|..|..|...",
    "..|..|..|...",
    "############",
)
# A red blossom, whose stem the artist let end in the air.
BLOSSOM = ("....", "....", ".R..", ".|..", "....", "....")
FLOATING = (".|.", ".|.", "...")
OPTIONS = api.LearnSettings(window=2, view="side")


def features(sources, negatives, folder):
    """Of 100 levels: in how many a stem of two or more floats, and a red flower stands."""
    learned = api.learn(sources, OPTIONS, negative=negatives)
    flawed = red = 0
    for seed in range(100):
        api.save(
            api.generate(learned, api.Settings(size=(40, 12), seed=seed)), folder / "level.png"
        )
        held = {
            mark: (pixels(folder / "level.png")[..., :3] == c).all(axis=2)
            for mark, c in COLOURS.items()
        }
        flawed += (held["|"][:-2] & held["|"][1:-1] & held["."][2:]).any()
        red += (held["R"][:-2] & held["|"][1:-1] & held["|"][2:]).any()
    return flawed, red


@pytest.fixture
def pictures(tmp_path):
    listed = {"meadow": MEADOW, "blossom": BLOSSOM, "floating": FLOATING}
    return [draw(tmp_path / f"{name}.png", rows, COLOURS) for name, rows in listed.items()]


def test_a_second_example_adds_a_flaw_and_a_negative_one_removes_it(pictures, tmp_path):
    meadow, blossom, floating = pictures
    assert features([meadow], [], tmp_path) == (0, 0)
    flawed, red = features([meadow, blossom], [], tmp_path)
    assert flawed > 20
    assert red > 20
    flawed, red = features([meadow, blossom], [floating], tmp_path)
    assert flawed == 0
    assert red > 20


def test_one_that_removes_nothing_offers_the_window_that_would(tmp_path):
    (tmp_path / "short.lvl").write_text("........\n" * 3 + "..###...\n" + "........\n" * 3)
    (tmp_path / "long.lvl").write_text("......\n.####.\n......\n")
    words = (
        "learn",
        tmp_path / "short.lvl",
        "--negative",
        tmp_path / "long.lvl",
        "--boundary",
        "wrap",
    )
    found = report(*words, "--window", 2)
    assert found["removed_pairs"] == 0
    assert "long.lvl removes nothing" in found["notes"][0]
    assert "A window of 3 would" in found["notes"][0]
    assert report(*words, "--window", 3)["removed_pairs"] > 0


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (("Y", "|"), "must hold two windows"),
        (MEADOW[-4:], "shows all of it"),
        (("###", "...", "..."), "already forbid"),
    ],
)
def test_other_reasons_for_removing_nothing(pictures, tmp_path, rows, reason):
    negative = draw(tmp_path / "negative.png", rows, COLOURS)
    assert reason in api.learn(pictures[0], OPTIONS, negative=[negative]).notes[0]


def test_the_one_that_makes_every_level_impossible_is_named(tmp_path):
    texts = {"small": "abbc\nabbc\n", "harmless": "abc\nabc\n", "wide": "bbb\nbbb\n"}
    for name, text in texts.items():
        (tmp_path / f"{name}.lvl").write_text(text)
    words = ["small.lvl", "--window", 2, "--boundary", "hard", "--view", "top"]
    negatives = ("--negative", "harmless.lvl", "--negative", "wide.lvl")
    assert report("generate", *words, "--size", "9x2", cwd=tmp_path)["status"] == "done"
    error = report("generate", *words, "--size", "9x2", *negatives, status=1, cwd=tmp_path)["error"]
    assert "negative example wide.lvl" in error
    assert "harmless" not in error
    assert np.any(
        ["wide.lvl" in note for note in report("learn", *words, *negatives, cwd=tmp_path)["notes"]]
    )
