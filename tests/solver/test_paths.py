"""Paths and blends of text levels, replayed by the games' own rules."""

import json
import runpy
from dataclasses import replace

import numpy as np
import pytest
import replay
from hypothesis import given, settings
from hypothesis import strategies as st
from program import FIXTURES, ROOT, report, run

from tilewright import api
from tilewright.solver.play.movements import motions_of

CASES = runpy.run_path(str(ROOT / "scripts/benchmark/blend_cases.py"))
OPEN = "-{}KD*"


def rows_of(level):
    return ["".join(level.tiles[index].name[0] for index in row) for row in level.cells[0]]


def generated(capsys, *words):
    status = api.main(["generate", *words, "--json"])
    return status, json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("name", "count"),
    [("maze", 4), ("tomb", 20), ("platform", 25), ("supercat", 47), ("supercat-new", 43)],
)
def test_the_templates_have_the_papers_moves(name, count):
    assert len(motions_of(name)) == count


def test_twenty_caves(data, tmp_path, capsys):
    caves = set()
    for seed in range(20):
        words = ("--solver", "sat", "--template", "nbr-plus", "--reach", "maze", "--size", "15x15")
        source, path = data / "sturgeon/levels/cave.lvl", tmp_path / "a.lvl"
        assert generated(capsys, source, *words, "--seed", seed, "-o", path)[0] == 0
        rows = replay.read(path)[0]
        (start,), (goal,) = replay.find(rows, "{"), replay.find(rows, "}")
        assert len(replay.find(rows, "-{}")) >= 225 / 4
        assert replay.distances(rows, start, "maze")[goal] >= 10
        caves.add(tuple(rows))
    assert len(caves) == 20


# The fewest broken patterns that Sturgeon's optimum has.
OPTIMA = {"cave": 0, "mario": 0, "mario + cave": 25, "mario by icarus": 319, "cave + tomb": 40}


@pytest.mark.parametrize("name", [*CASES["EXAMPLES"], *list(CASES["FIGURES"])[:9]])
def test_the_examples_and_figures_replay(name, data, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chequered.game").write_text(CASES["CHEQUERED"])
    case = {**CASES["EXAMPLES"], **CASES["FIGURES"]}[name]
    words = CASES["words_of"](case, data / "sturgeon")
    status, result = generated(capsys, *words, "-o", "a.lvl", "-o", "a.game", "-o", "a.json")
    assert status == 0 and api.main(["verify", "a.json"]) == 0
    assert result["broken_patterns"] == OPTIMA.get(name, result["broken_patterns"])
    games = replay.read(tmp_path / "a.game")[0]
    for flag, output in (("--game-grid", games), ("--layout", replay.read(tmp_path / "a.lvl")[0])):
        if flag in words:
            assert output == replay.read(tmp_path / words[words.index(flag) + 1])[0]
    if "--layout" not in words:
        reach = dict(
            words[n + 1].rpartition("=")[::2] for n, w in enumerate(words) if w == "--reach"
        )
        assert replay.replays(
            tmp_path / "a.lvl",
            lambda cell: reach.get("") or reach[games[cell[0]][cell[1]]],
            "-{}" + "DLOMS" * ("zelda" in name),
            "--reach-wrap" in words,
        )


@pytest.mark.parametrize("suffix", [".lvl", ".json"])
def test_a_generated_level_is_a_game_grid(suffix, tmp_path):
    first = api.generate("crypt", api.Settings((14, 12)))
    api.save(first, tmp_path / f"first{suffix}")
    styles = api.StyleSettings(
        "nbr-plus", "CG", game_grid=tmp_path / f"first{suffix}", game_map={"X": "C", "*": "G"}
    )
    api.save(api.generate(["crypt", "grove"], api.Settings(styles=styles)), tmp_path / "a.game")
    expected = ["".join("GC"[tile == "X"] for tile in row) for row in rows_of(first)]
    assert replay.read(tmp_path / "a.game")[0] == expected


def test_the_solver_places_the_border_in_open_cells(tmp_path):
    (tmp_path / "open.game").write_text("CCC,,,,,,,,,,GGG\n" * 9)
    borders = set()
    for seed in range(3):
        styles = api.StyleSettings("block2", game_grid=tmp_path / "open.game")
        api.save(
            api.generate(["crypt", "grove"], api.Settings(seed=seed, styles=styles)),
            tmp_path / "a.game",
        )
        rows = replay.read(tmp_path / "a.game")[0]
        assert all(row.startswith("CCC") and row.endswith("GGG") and "," not in row for row in rows)
        borders.add(tuple(rows))
    assert len(borders) > 1


def test_a_tag_grid_shapes_the_level(tmp_path):
    shape = ["X" * 14, *["X" + "," * 6 + "X" * 7] * 4, *["X" + "," * 13] * 6]
    shape[:4] = [row[:8] for row in shape[:4]]  # as an editor leaves it, without its last spaces
    (tmp_path / "shape.tag").write_text("\n".join(shape))
    styles = api.StyleSettings("nbr-plus", tag_grid=tmp_path / "shape.tag")
    rows = rows_of(api.generate("crypt", api.Settings(styles=styles)))
    for row, tags in zip(rows, shape, strict=True):
        assert all(
            t in (tag, tag == "," and t.strip()) for t, tag in zip(row, tags.ljust(14), strict=True)
        )


@pytest.mark.parametrize(("solver", "size"), [("sat", (20, 14)), ("poms", (40, 30))])
def test_a_key_a_long_path_and_every_chest(solver, size):
    play = api.PlaySettings(
        "maze",
        keys=[("K", "D")],
        visit=["c"],
        min_path=sum(size) + 4,
        amounts=[api.Amount("c", 3, 3)],
    )
    chosen = api.Settings(size, 1, solver=solver, play=play, styles=api.StyleSettings("nbr-plus"))
    rows = rows_of(api.generate("crypt", chosen))
    (start,), (goal,), (key,) = (replay.find(rows, letter) for letter in "{}K")
    shut, opened = (replay.distances(rows, start, "maze", tiles) for tiles in ("-{}K", OPEN))
    assert key in shut and goal not in shut and opened[goal] >= play.min_path
    chests = replay.find(rows, "c")
    assert len(chests) == 3
    assert all(any(abs(r - a) + abs(c - b) == 1 for a, b in opened) for r, c in chests)


def test_several_movements_at_once_and_one_from_a_file():
    play = api.PlaySettings(["platform", "supercat", str(FIXTURES / "movement-v1.json")])
    level = api.generate("cliffs", api.Settings((20, 13), play=play))
    rows, paths = rows_of(level), api.paths(level)
    (start,), (goal,) = replay.find(rows, "{"), replay.find(rows, "}")
    assert all(
        goal in replay.distances(rows, start, name, OPEN) for name in ("platform", "supercat")
    )
    assert {tuple(sorted(map(abs, step[:2]))) for step in np.diff(paths["knight"], axis=0)} == {
        (1, 2)
    }


@settings(max_examples=25)
@given(
    st.sampled_from(["maze", "tomb", "platform", "supercat"]),
    st.lists(st.text("--X", min_size=6, max_size=6), min_size=5, max_size=5),
)
def test_a_fixed_level_is_impossible_exactly_if_it_has_no_path(tmp_path_factory, movement, rows):
    rows = [*rows[:3], "{" + rows[3][1:-1] + "}", rows[4]]
    path = tmp_path_factory.getbasetemp() / "fixed.lvl"
    path.write_text("\n".join(rows))
    play = api.PlaySettings(movement, "anywhere", "anywhere")
    chosen = api.Settings(play=play, styles=api.StyleSettings("single", tag_grid=path))
    steps = replay.distances(rows, (3, 0), movement).get((3, 5))
    if steps:
        assert len(api.paths(api.generate(path, chosen))[movement]) == steps + 1
    else:
        with pytest.raises(api.ImpossibleError):
            api.generate(path, chosen)


@pytest.mark.parametrize("template", ["nbr-plus", "block2"])
@settings(max_examples=6)
@given(
    st.lists(st.tuples(st.sampled_from("XX-ro"), st.integers(0, 13), st.integers(0, 9)), max_size=6)
)
def test_painting_keeps_the_path_and_the_counts(template, strokes):
    play = api.PlaySettings(amounts=[api.Amount("o", 2, 2)])
    level = api.generate(
        "crypt", api.Settings((14, 10), play=play, styles=api.StyleSettings(template))
    )
    for tile, x, y in strokes:
        cells = [(x, row, 0) for row in range(y // 2, y + 1)]
        mark = (
            api.Mark("redo", cells)
            if tile == "r"
            else api.Mark("pin", cells[: 1 if tile == "o" else 9], tile)
        )
        try:
            level = api.paint(level, mark)
        except api.ImpossibleError as error:
            assert error.causes
        rows = rows_of(level)
        (start,), (goal,) = replay.find(rows, "{"), replay.find(rows, "}")
        assert (
            goal in replay.distances(rows, start, "maze", OPEN) and len(replay.find(rows, "o")) == 2
        )


def test_the_verifier_sees_a_cut_path():
    level = api.generate("crypt", api.Settings(styles=api.StyleSettings("single")))
    wall = next(n for n, variant in enumerate(level.tiles) if variant.name == "X")
    cells = level.cells.copy()
    cells[0, 8] = wall
    with pytest.raises(api.BrokenLevelError, match="no path by 'maze'"):
        api.verify(replace(level, cells=cells))


def test_a_walker_climbs_steps_between_blocks(tmp_path):
    """Merrell's label grids have no meshes, so the walker goes by whole cells."""
    hills = np.array([[1, 1, 2, 2, 1, 1], [1, 2, 3, 3, 2, 1], [1, 2, 3, 4, 4, 1]] * 2)
    labels = (np.arange(6)[:, None, None] < hills).astype(int)
    text = "\n\n".join("\n".join(" ".join(map(str, row)) for row in layer) for layer in labels)
    (tmp_path / "hills.txt").write_text(f"x, y, and z extents\n6 6 6\n\n{text}\n")
    level = api.generate(
        tmp_path / "hills.txt", api.Settings((12, 12, 6), play=api.PlaySettings("walker"))
    )
    solid = np.array([variant.name != "air" for variant in level.tiles])[level.cells]
    path = api.paths(level)["walker"]
    assert all(solid[z - 1, y, x] and not solid[z : z + 2, y, x].any() for x, y, z in path)
    assert all(abs(x) + abs(y) == 1 and abs(z) <= 1 for x, y, z in np.diff(path, axis=0))


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (
            "crypt grove --game-grid a.game --tag-grid b.tag",
            2,
            "a.game is 4x2, and the tag grid b.tag is 3x2",
        ),
        ("crypt grove --game-grid a.game --size 9x9", 2, "a.game is 4x2, and the size is 9x9"),
        ("crypt grove --game-grid q.game", 2, "q.game has the unknown game 'Q' in row 2, column 3"),
        ("crypt grove --games C,G --reach Z=maze", 2, "There is no game 'Z'"),
        ("walls.lvl --template nbr-2 --reach maze", 2, "walls.lvl has no start"),
        ("crypt --tag-grid q.game", 2, "q.game has the tag 'C'"),
        ("crypt --template rign", 2, "Did you mean 'ring'?"),
        ("crypt --reach q.json", 2, "q.json is no movement template"),
        ("crypt --template q.json", 2, "q.json is no pattern template"),
        ("crypt --solver poms", 2, "need the SAT solver"),
        ("crypt --start 99,2", 2, "the place 99,2 is not inside"),
        ("crypt --size 4000x4000 --reach none", 2, "limit"),
        ("crypt --size 9x9 --at-least o=80", 1, "at least 80 o cannot hold, because only"),
        (
            "crypt --at-least o=5 --at-most o,t=4",
            1,
            "at least 5 o and the count of at most 4 o and t",
        ),
        (
            "grove --template single --at-least X=60% --at-least ~=60%",
            1,
            "cannot hold together in 384",
        ),
    ],
)
def test_bad_input_names_its_cause(words, status, said, tmp_path, monkeypatch, capsys):
    files = {"a.game": "CCGG\nCCGG", "b.tag": ",,,\n,,,", "q.game": "CCGG\nCCQG"}
    for name, text in {**files, "walls.lvl": "XXX\nX-X\nXXX", "q.json": '{"moves": 3}'}.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    found, result = generated(capsys, *words.split())
    assert found == status and said in result["error"]


@pytest.mark.parametrize("use", ["layout", "movement", "games"])
def test_the_bundled_jobs(use, tmp_path):
    files = ("-o", tmp_path / "a.lvl", "-o", tmp_path / "a.game")
    assert report("generate", ROOT / f"tilesets/blend-{use}.toml", *files)["broken_patterns"] == 0
    games = replay.read(tmp_path / "a.game")[0]
    if use == "layout":
        assert replay.read(tmp_path / "a.lvl")[0] == replay.read(ROOT / "tilesets/crypt.lvl")[0]
        assert {games[r][c] for r, c in replay.find(replay.read(tmp_path / "a.lvl")[0], "X-")} == {
            "G"
        }
    else:
        assert replay.replays(
            tmp_path / "a.lvl", lambda at: {"C": "maze"}.get(games[at[0]][at[1]], "tomb"), OPEN
        )
    assert (
        run("generate", tmp_path / "a.lvl", "--template", "single", "--size", "5x5").returncode == 0
    )
