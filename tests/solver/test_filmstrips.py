"""Filmstrips, checked by the games' real rules."""

import contextlib
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from program import FIXTURES, report
from simulators import (
    BlockDude,
    Board,
    Maze,
    Sokoban,
    Walk,
    by_moves,
    fewest_moves,
    moves_seen,
    shortest_win,
    wins,
)

from tilewright import api
from tilewright.addon.cli.filmstrip import read_counts
from tilewright.solver.formats.playthrough_file import frames_from_data, read_frames

Settings = api.FilmstripSettings


def counts(*texts):
    return tuple(item for text in texts for item in read_counts(text))


def small(border, first):
    return Settings(
        (4, 4), 6, symmetry="all", window=(3, 3), border=border, first_frame=counts(first)
    )


def dude(width, frames, crates):
    first = counts("P=1,D=1", "0:2,:=P=1", f"{width}:,:=D=1", crates)
    return Settings((width, 4), frames, first_frame=first)


SMALL = {
    "path_3_2_nw": (Walk, small("_", "P=1,D=1"), (55, 41, 159)),
    "small_maze": (Walk, small("W", "P=1,D=1"), (356, 124, 692)),
    "soko_0": (Sokoban, small("_", "P=1,B=1,O=1"), (220, 41, 443)),
}
LARGE = [
    ("soko_og", Sokoban, Settings((7, 7), 10, border="W", first_frame=counts("P=1,B=2"))),
    ("soko_og", Sokoban, Settings((10, 10), 20, border="W", first_frame=counts("P=1,B=3"))),
    ("blockdude", BlockDude, dude(10, 15, "2:10,:=B=1")),
    ("blockdude", BlockDude, dude(16, 24, "2:,:=B=2")),
]
OUTPUTS = {
    "path_3_2_nw": "_ 5,5; P 5,5; D 1,1",
    "small_maze": "_ 5,5; P 5,5; D 1,1; W 1,1",
    "soko_0": "_ 9,13; P 13,13; B 9,5; O 5,1; G 1,5",
    "soko_og": "W 1,1; _ 13,21; P 21,17; B 9,5; O 17,9; G 9,13; Q 8,12",
    "blockdude": "W 1,1; _ 30,32; P 16,14; Q 9,9; B 12,12; D 3,1; G 1,3",
}


@pytest.fixture
def played(data):
    return lambda name: data / "sturgeon" / "playthroughs" / f"{name}.json"


def ten(source, chosen):
    return [api.filmstrip(source, replace(chosen, seed=seed)) for seed in range(10)]


@pytest.mark.parametrize("method", ["diff", "block"])
@pytest.mark.parametrize("name", SMALL)
def test_the_small_games_by_both_methods(played, name, method):
    game, chosen, (first, last, blocks) = SMALL[name]
    strips = ten(played(name), replace(chosen, method=method))
    for strip in strips:
        assert wins(game, strip.frames)
        assert shortest_win(game, strip.frames[0]) >= 3
    found = strips[0].puzzle.game.found
    assert (found["first_patterns"], found["last_patterns"]) == (first, last)
    assert method == "diff" or found["block_patterns"] == blocks


@pytest.mark.parametrize(("name", "game", "chosen"), LARGE)
def test_the_large_games(played, name, game, chosen):
    """The benchmark's paper-filmstrips part runs and verifies ten seeds of each."""
    for seed in range(10 if chosen.frames < 20 else 3):
        strip = api.filmstrip(played(name), replace(chosen, min_moves=0, seed=seed))
        assert wins(game, strip.frames)
        assert np.shape(strip.frames) == (chosen.frames, chosen.size[1] + 2, chosen.size[0] + 2)


@pytest.mark.parametrize("name", OUTPUTS)
def test_the_outputs_of_each_tile_are_the_papers(played, name):
    found = api.filmstrip(played(name), Settings((6, 4), 8)).puzzle.game.found["outputs_by_tile"]
    assert {f"{tile} {a},{b}" for tile, (a, b) in found.items()} == set(OUTPUTS[name].split("; "))


def test_stwfc_gives_a_win(played):
    strip = api.filmstrip(played("small_maze"), replace(SMALL["small_maze"][1], method="stwfc"))
    assert wins(Walk, strip.frames)


def test_no_shorter_win_exists_under_the_learned_moves(played, tmp_path):
    flags = "--method diff --size 7x7 --frames 14 --border W --symmetry all --first-frame P=1,B=2"
    words = (*flags.split(), "--min-moves", 8, "--count", 10, "-o", tmp_path / "a.frames.json")
    report("filmstrip", played("soko_og"), *words)
    moves = moves_seen(json.loads(played("soko_og").read_text()))
    strips = [json.loads(path.read_text()) for path in tmp_path.iterdir()]
    assert len({str(frames[0]) for frames in strips}) == 10
    for frames in strips:
        assert wins(Sokoban, frames)
        start = tuple(Board(frames[0]).cells.items())
        least = fewest_moves(
            start, lambda s: by_moves(moves, s), lambda s: "B" not in dict(s).values()
        )
        assert 8 <= least <= 13


def test_the_bundled_pusher_holds_to_its_least_moves_under_the_real_rules():
    strips = ten("pusher", Settings((7, 7), 14, min_moves=8, first_frame=counts("P=1,B=2")))
    assert len({strip.cells[0].tobytes() for strip in strips}) == 10
    for strip in strips:
        assert wins(Sokoban, strip.frames)
        assert shortest_win(Sokoban, strip.frames[0], 7) is None


@pytest.mark.parametrize(
    ("name", "game"), [("maze", Maze), ("pusher", Sokoban), ("climber", BlockDude)]
)
def test_default_settings_give_no_trivial_level(name, game):
    for seed in range(4):
        strip = api.filmstrip(name, Settings(seed=seed))
        assert wins(game, strip.frames)
        assert shortest_win(game, strip.frames[0], 2) is None


def test_a_needed_crate_cannot_be_done_without():
    for seed in range(3):
        frames = api.filmstrip("climber", Settings((9, 4), 12, seed, needs="B")).frames
        assert wins(BlockDude, frames)
        assert any("Q" in row for frame in frames for row in frame)
        assert not shortest_win(BlockDude, ["".join(row).replace("B", "_") for row in frames[0]])


def test_a_move_that_is_switched_off_is_never_made():
    game = api.filmstrip("pusher").puzzle.game
    onto_targets = [n for n, (move, *_) in enumerate(game.moves, 1) if "Q" in move.after]
    for seed in range(3):
        strip = api.filmstrip("pusher", Settings(seed=seed, skipped=tuple(onto_targets)))
        assert "Q" not in strip.letters


def test_frames_with_layers():
    def frame(player):
        cells = np.full((3, 3, 3), "_")
        cells[2, 2, 2] = "D"
        cells[player] = "G" if player == (2, 2, 2) else "P"
        cells[0, 2, 0] = cells[1, 0, 0] = "W"
        return cells.tolist()

    path = [(0, 0, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (1, 2, 1), (1, 2, 2), (2, 2, 2)]
    strip = api.filmstrip([list(map(frame, path))], Settings((3, 3, 3), 7, min_moves=5, border="W"))
    places = np.argwhere(np.isin(strip.letters, ["P", "G"]))[:, 1:]
    assert strip.cells.shape == (7, 5, 5, 5)
    assert abs(np.diff(places, axis=0)).sum(axis=1).max() == 1
    assert places[-1].tolist() == np.argwhere(strip.letters[0] == "D")[0].tolist()
    assert places[-1, 0] > places[0, 0]


PAINT = st.builds(
    api.Paint,
    st.integers(0, 6),
    st.tuples(st.integers(1, 4), st.integers(1, 4), st.just(0)),
    st.sampled_from("_WPBOG"),
)


@settings(max_examples=40)
@given(paint=st.lists(PAINT, max_size=4), seed=st.integers(0, 99))
def test_paint_holds_or_its_clash_is_named(paint, seed):
    chosen = Settings((4, 4), 7, seed, paint=tuple(paint))
    try:
        strip = api.filmstrip("pusher", chosen)
    except api.ImpossibleError as error:
        blamed = [item for item in paint if item.label in str(error)]
        assert blamed
        with pytest.raises(api.ImpossibleError):
            api.filmstrip("pusher", replace(chosen, paint=tuple(blamed)))
    else:
        assert wins(Sokoban, strip.frames)
        assert all(strip.letters[item.frame][item.cell[::-1]] == item.tiles for item in paint)


def test_a_path_a_frame_and_a_match_grid_are_kept(tmp_path):
    def make(name, *words):
        path = tmp_path / f"{name}.frames.json"
        report("filmstrip", "pusher", "--frames", 10, *words, "-o", path)
        return np.array(json.loads(path.read_text()))

    first, source = make("a", "-o", tmp_path / "a.lvl"), tmp_path / "a.lvl"
    assert (read_frames(source).frames[:, 0] == first).all()
    same_path = make("b", "--keep-path", source, "--seed", 1)
    assert (np.isin(same_path, ["P", "Q"]) == np.isin(first, ["P", "Q"])).all()
    assert (same_path != first).any()
    same_frame = make("c", "--keep-frame", f"{source}:4", "--seed", 2)
    assert (same_frame[4] == first[4])[np.isin(first[4], list("PQBGO"))].all()
    (tmp_path / "walls.json").write_text(json.dumps(np.where(first == "W", "W", ",").tolist()))
    assert (make("d", "--match", tmp_path / "walls.json", "--seed", 3)[first == "W"] == "W").all()


@pytest.mark.parametrize(
    ("frames", "words", "status", "cause"),
    [
        ([["P_D", "__"], ["_PD", "___"]], "", 2, "frame 0 is ragged"),
        ([["P_D"], ["_PD_"]], "", 2, "frame 1 is 4x1x1"),
        ([["P_D"]], "", 2, "only one frame"),
        (None, "--first-frame X=1", 2, "no tile 'X'"),
        (None, "--border X", 2, "no tile 'X'"),
        (None, "--needs X", 2, "no tile 'X'"),
        (None, "--frames 5 --min-moves 8", 1, "5 frames are too few"),
        (None, "--frames 4 --first-frame B=4", 1, "too few frames"),
        (None, "--size 900x900", 2, "over the limit"),
    ],
)
def test_bad_input_is_named(tmp_path, frames, words, status, cause):
    (path := tmp_path / "play.json").write_text(json.dumps(frames))
    found = report("filmstrip", path if frames else "pusher", *words.split(), status=status)
    assert cause in found["error"]


@settings(max_examples=150)
@given(
    st.recursive(
        st.text("P_W ,\0", max_size=3) | st.none(), lambda item: st.lists(item, max_size=3)
    )
)
def test_any_nested_list_is_frames_or_an_input_error(data):
    with contextlib.suppress(api.InputError):
        assert frames_from_data(data, "It").ndim == 4


def test_a_saved_filmstrip_is_verified_and_a_changed_one_is_not(tmp_path):
    strip = api.load(FIXTURES / "filmstrip-v1.json")
    assert wins(Sokoban, strip.frames)
    api.save(strip, tmp_path / "again.json")
    assert report("verify", tmp_path / "again.json")["status"] == "done"
    data = json.loads((tmp_path / "again.json").read_text())
    for change in ({"min_moves": 13}, {"frames": data["frames"][:1] * 2 + data["frames"][2:]}):
        (tmp_path / "changed.json").write_text(json.dumps(data | change))
        assert report("verify", tmp_path / "changed.json", status=1)["status"] == "broken"
