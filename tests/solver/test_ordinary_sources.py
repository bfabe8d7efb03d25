"""Tile pictures, terrains, text, tables and LDtk projects, as people have them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maps import (
    LAKES,
    exactly,
    grids,
    ldtk_file,
    ldtk_layer,
    road_folder,
    sprites_file,
    terrain_file,
    tiled_picture,
)
from PIL import Image
from windows import names, pixels, sprites

from tilewright import api
from tilewright.solver.model import limits

SIZE = api.Settings(size=(16, 16))
TABLE = np.array([[7, 7, 7, 7], [7, 12, 105, 7], [7, 7, 12, 7]])


def picture(level, folder):
    api.save(level, folder / "level.png")
    return pixels(folder / "level.png")


def test_tile_pictures_match_across_every_seam_and_are_turned(tmp_path):
    folder = road_folder(tmp_path / "roads")
    sprites_file(folder / "preview.png")
    level = api.generate(folder, SIZE)
    made = picture(level, tmp_path)
    for lines in (made, made.swapaxes(0, 1)):
        assert np.array_equal(lines[4:-1:5], lines[5::5])
    assert len({cell.tobytes() for row in sprites(made, 5) for cell in row}) == 8
    assert any("preview.png" in note for note in level.notes)
    fixed = replace(SIZE, learn=api.LearnSettings(symmetry="none"))
    assert len(api.generate(folder, fixed).tiles) == 4


def test_no_picture_is_turned_where_the_turns_are_drawn_or_the_view_is_from_the_side(tmp_path):
    drawn = road_folder(tmp_path / "drawn", ("", "NS", "EW", "NE", "ES", "SW", "WN"))
    assert len(api.learn(drawn).variants) == 7
    (side := tmp_path / "side").mkdir()
    for name, rows in (("sky", [9, 9, 9]), ("grass", [9, 5, 1]), ("earth", [1, 1, 1])):
        Image.fromarray(np.uint8([rows] * 3).T).save(side / f"{name}.png")
    assert len(api.learn(side).variants) == 3


def test_pictures_whose_edges_differ_are_named_or_refused(tmp_path):
    folder = road_folder(tmp_path / "roads")
    sprites_file(folder / "odd.png", 5, 5, 1)
    level = api.generate(folder, SIZE)
    assert any("sides: 'odd'" in note for note in level.notes)
    assert not any(
        w for v, w in zip(level.tiles, level.problem.rules.weights, strict=True) if v.name == "odd"
    )
    for name in "bcd":
        (folder / f"{name}.png").unlink()
    with pytest.raises(api.InputError, match="same pixels along their edges"):
        api.generate(folder)


def terrains_of(level, ids, folder):
    """By [row, column], each cell's terrains as three by three, with Tiled's flips."""
    api.save(level, folder / "level.tmx")
    (cells,) = grids(folder / "level.tmx").values()

    def square(gid):
        own = np.append(ids[(gid & 0xFFF) - 1], 0)[[[7, 0, 1], [6, 8, 2], [5, 4, 3]]]
        own = own.T if gid >> 29 & 1 else own
        return own[:: -1 if gid >> 30 & 1 else 1, :: -1 if gid >> 31 else 1]

    return np.array([[square(gid) for gid in row] for row in cells.tolist()])


@pytest.mark.parametrize("kind", ["corners", "edges", "turned", "before 1.5"])
def test_neighbours_agree_in_terrain(tmp_path, kind):
    given = {
        "edges": {"places": (0, 2, 4, 6)},
        "turned": {"inside": '<transformations rotate="1"/>', "keep": (0, 1, 3, 5, 7, 15)},
    }
    path, ids = terrain_file(tmp_path, **given.get(kind, {}))
    if kind == "before 1.5":
        corners = (",".join(map(str, own[[7, 1, 5, 3]] - 1)) for own in ids)
        tiles = "".join(f'<tile id="{n}" terrain="{own}"/>' for n, own in enumerate(corners))
        path.write_text(path.read_text().partition("<wangsets>")[0] + tiles + "</tileset>")
    level = api.generate(path, api.Settings(size=(24, 24)))
    made = terrains_of(level, ids, tmp_path)
    assert (made[:, :-1, :, 2] == made[:, 1:, :, 0]).all()
    assert (made[:-1, :, 2] == made[1:, :, 0]).all()
    assert len({cell.tobytes() for row in made for cell in row}) >= 14
    assert np.array_equal(picture(level, tmp_path), tiled_picture(tmp_path / "level.tmx"))


def test_a_terrain_set_is_chosen_by_name_and_a_tile_set_needs_one(tmp_path):
    path, _ = terrain_file(tmp_path)
    assert any("'Shore' is used" in note for note in api.generate(path, SIZE).notes)
    assert api.generate(path, SIZE, subset="few").tile_counts() == {"shore:5": 256}
    with pytest.raises(api.InputError, match="no terrain set 'Many'"):
        api.generate(path, subset="Many")
    path.write_text(path.read_text().partition("<wangsets>")[0] + "</tileset>")
    with pytest.raises(api.InputError, match="has no terrains"):
        api.generate(path)


@pytest.mark.parametrize("name", ["set.tsj", "set.json"])
def test_a_tile_set_in_json_with_an_isometric_grid(tmp_path, name):
    sprites_file(tmp_path / "land.png")
    tiles = [{"tileid": n, "wangid": [0, 1] * 4} for n in (0, 1)]
    data = {"name": "land", "image": "land.png", "tilewidth": 8, "tileheight": 8}
    data |= {"grid": {"orientation": "isometric", "width": 8, "height": 4}}
    data |= {"wangsets": [{"wangtiles": tiles}], "tiles": [{"id": 1, "probability": 0.1}]}
    (tmp_path / name).write_text(json.dumps(data))
    level = api.generate(tmp_path / name, SIZE)
    assert picture(level, tmp_path).shape == (64, 128, 4)
    assert 0 < level.tile_counts()["land:1"] < 50


@pytest.mark.parametrize("rows", [["--o--", "-----", "XX-XX"], ["00100", "01110", "11111"]])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_text_level_may_be_named_txt(tmp_path, rows, encoding):
    (tmp_path / "stage.TXT").write_bytes("\r\n".join(rows).encode(encoding))
    level = api.generate(tmp_path / "stage.TXT", exactly(np.zeros((3, 5))))
    assert ["".join(row) for row in names(level)[0]] == rows


def table(separator=",", field="{}", start="", end="\n"):
    return "".join(start + separator.join(map(field.format, row)) + end for row in TABLE)


TABLES = {
    "plain.csv": table(),
    "semicolons.csv": table(";", "{},00", end="\r\n"),
    "quoted.csv": table(", ", '"{}"'),
    "decimals.csv": table(field="{}.0", end=",\n"),
    "scientific.csv": table(field="{:.2E}"),
    "stated.csv": "sep=|\n" + table("|"),
    "titled.csv": "Höhle 1,,,\n,,,\n" + table() + ",,,\nby me,,,\n",
    "indented.csv": ",,,,,\n" + table(start=",", end=",\n") + ",,,,,\n",
    "indexed.csv": ",0,1,2,3\n" + "".join(f"{n},{r}\n" for n, r in enumerate(table().split())),
    "tabs.tsv": table("\t"),
    "tabs.txt": table("\t"),
    "spaces.txt": table(" ", "{:>3}"),
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_as_a_spreadsheet_saves_it(tmp_path, name, encoding):
    (tmp_path / name).write_bytes(TABLES[name].encode(encoding))
    api.save(api.generate(tmp_path / name, exactly(TABLE)), tmp_path / "level.csv")
    assert (tmp_path / "level.csv").read_text() == table()


def test_a_row_of_numbers_with_one_word_is_no_heading(tmp_path):
    (tmp_path / "a.csv").write_text("S,\uff11,1\n1,2,1\n1,1,1\n", "utf-8")
    level = api.generate(tmp_path / "a.csv", exactly(np.zeros((3, 3))))
    assert level.tile_counts() == {"S": 1, "1": 7, "2": 1}


def test_a_word_in_another_case_is_the_same_tile_and_a_letter_is_not(tmp_path):
    (tmp_path / "a.csv").write_text("Rock,rock,a\nROCK,rock,A\n")
    level = api.generate(tmp_path / "a.csv", exactly(np.zeros((2, 3))))
    assert level.tile_counts() == {"rock": 4, "a": 1, "A": 1}


@pytest.mark.parametrize("text", ["-1,-1,-1\n-1,4,-1\n0,0,0\n", ',,\n,"a, b",\nrock,rock,rock\n'])
def test_empty_fields_and_minus_one_are_air(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    level = api.generate(tmp_path / "a.csv", exactly(np.zeros((3, 3))))
    api.save(level, tmp_path / "level.csv")
    assert level.tile_counts()["air"] == 5
    assert (tmp_path / "level.csv").read_text() == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n1,2\n1,2,3\n", "line 2 has 2 cells"),
        (",,\n,,\n", "has no rows"),
        ("1,2,3,1,2,3\n", "only one row"),
        ("#REF!,2,3\n1,2,3\n1,2,3\n", "line 1 has '#REF!'"),
        (f"a,{'b' * 99}\n", "up to 64 characters"),
        ("1," * 70_000 + "1", "the limit"),
    ],
    ids=["ragged", "empty", "line", "formula", "long", "wide"],
)
def test_a_bad_table_gets_its_cause(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(api.InputError, match=message):
        api.learn(tmp_path / "a.csv")


@settings(max_examples=100)
@given(st.text('01a-,;\t "\n\r.\0', max_size=30), st.sampled_from([".csv", ".txt"]))
def test_any_text_gives_rules_or_a_message(tmp_path_factory, text, suffix):
    path = tmp_path_factory.getbasetemp() / f"any{suffix}"
    path.write_bytes(text.encode())
    try:
        assert api.learn(path, exactly(np.zeros((1, 1))).learn).variants
    except api.InputError as error:
        assert "any." in str(error)


def test_ldtk_keeps_its_layers_flips_stacks_and_tags(tmp_path):
    water = LAKES == 3
    top = ldtk_layer(water * 1, "Top", "autoLayerTiles")
    top["autoLayerTiles"] += ldtk_layer(water * 4, f=1)["gridTiles"]
    hidden = ldtk_layer(LAKES * 0 + 4, "Notes") | {"visible": False}
    level = api.generate(ldtk_file(tmp_path, [hidden, top, ldtk_layer(LAKES)]), exactly(LAKES))
    tiles = sprites_file(tmp_path / "copy.png")
    expected = tiles[LAKES - 1]
    expected[water] = tiles[3, :, ::-1]
    assert np.array_equal(sprites(picture(level, tmp_path), 8), expected)
    api.save(level, path := tmp_path / "level.tmx")
    assert list(grids(path)) == ["Ground", "Top 1", "Top 2"]
    assert '<property name="Wet" type="bool" value="true"' in path.read_text()
    assert np.array_equal(tiled_picture(path), picture(level, tmp_path))


def test_ldtk_learns_from_every_level_and_from_files_of_levels(tmp_path, monkeypatch):
    path = ldtk_file(tmp_path, [ldtk_layer(LAKES)], [ldtk_layer(np.where(LAKES == 3, 4, LAKES))])
    project = json.loads(path.read_text())
    (tmp_path / "second.ldtkl").write_text(json.dumps(project["levels"][1]))
    project["levels"][1] = {"layerInstances": None, "externalRelPath": "second.ldtkl"}
    (path := tmp_path / "world.json").write_text(json.dumps(project))
    learned = api.learn(path, api.LearnSettings(window=2, boundary="hard", symmetry="none"))
    assert learned.art.tiles.keys() == {f"Land:{n}" for n in range(4)}
    monkeypatch.setattr(limits, "LDTK_LEVELS", 1)
    with pytest.raises(api.InputError, match="over 1 levels"):
        api.learn(path)


def test_ldtk_without_a_picture_gives_its_int_grid(tmp_path):
    own = ldtk_layer(LAKES) | {"intGridCsv": (LAKES * (LAKES > 1)).ravel().tolist()}
    level = api.generate(ldtk_file(tmp_path, [own], picture="land.aseprite"), exactly(LAKES))
    assert (names(level)[0] == np.array(["air", "sand", "3"])[LAKES - 1]).all()
    assert picture(level, tmp_path)[1, 1].tolist() == [0xE0, 0xD0, 0x90, 255]
    assert any("land.aseprite" in note for note in level.notes)
