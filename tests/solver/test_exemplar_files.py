"""Each format that an exemplar comes in, and that a level goes out in."""

import base64
import gzip
import json
import re
import shutil
import struct
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
import zstandard
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from program import run
from windows import names, pixels, sprites, symmetric, windows

from tilewright import api

SPRITES = np.random.default_rng(0).integers(0, 256, (4, 16, 4), np.uint8) | np.uint8([0, 0, 0, 255])
GIDS = np.array([[1, 1, 1, 1, 1], [1, 2, 3, 1, 1], [1, 4, 2, 3, 1], [1, 1, 1, 1, 1]], np.uint32)
GIDS[1:3, 1:4] |= np.array([[1, 2, 3], [4, 5, 7]], np.uint32) << 29
EXACT = api.Settings(size=(5, 4), learn=api.LearnSettings(window=(5, 4), boundary="hard"))


def plain_voxels(path):
    """The colours of a file with one model, by [z, y, x]."""
    data = path.read_bytes()
    size = struct.unpack_from("<3i", data, data.index(b"SIZE") + 12)
    at = data.index(b"XYZI") + 12
    palette = np.frombuffer(data, "<u4", 256, data.index(b"RGBA") + 12) | 0xFF000000
    grid = np.zeros(size[::-1], np.uint32)
    for x, y, z, colour in struct.iter_unpack(
        "4B", data[at + 4 : at + 4 + 4 * struct.unpack_from("<i", data, at)[0]]
    ):
        grid[z, y, x] = palette[colour - 1]
    return grid


def plain_gids(path):
    root = ElementTree.parse(path).getroot()
    return np.array(root.find(".//layer/data").text.split(","), np.uint32).reshape(
        -1, int(root.get("width"))
    )


def test_merrells_castle_keeps_its_neighbours_and_its_ground(data):
    words = (data / "merrell/castle.txt").read_text().partition("extents")[2].split()
    model = np.array(words[3 : 3 + 16 * 16 * 8], int).reshape(8, 16, 16).transpose(0, 2, 1)
    level = api.generate(data / "merrell/castle.txt", api.Settings(size=(32, 32, 8)))
    made = np.char.replace(names(level), "air", "0").astype(int)
    for size in ((2, 1, 1), (1, 2, 1), (1, 1, 2)):
        assert windows(made, size) <= windows(model, size)
    assert (made[0] == 5).all()
    assert len(np.unique(made)) > 20


def test_columns_vox(data, tmp_path):
    source = data / "vox/columns.vox"
    level = api.generate(source, api.Settings(size=(24, 24, 8)))
    api.save(level, tmp_path / "level.vox")
    size = level.recipe["found"]["window"][::-1]
    model = np.pad(plain_voxels(source), ((0, 3), (0, 0), (0, 0)))
    known = set().union(
        *(windows(np.tile(copy, (1, 2, 2)), size) for copy in symmetric(model, (1, 2)))
    )
    made = plain_voxels(tmp_path / "level.vox")
    assert windows(made, size) <= known
    assert len(np.unique(made)) > 4


def test_a_folder_of_vox_files_is_a_kit(data, tmp_path):
    level = api.generate(data / "vox/castle", api.Settings(size=(10, 10, 4)))
    api.save(level, tmp_path / "level.vox")
    side = len(plain_voxels(data / "vox/castle/solid.vox"))
    assert plain_voxels(tmp_path / "level.vox").shape == (4 * side, 10 * side, 10 * side)
    assert len(level.tile_counts()) >= 8


def test_a_vox_of_several_models_reads_back(tmp_path):
    (tmp_path / "a.lvl").write_text("abc\n" * 3)
    level = api.generate(
        tmp_path / "a.lvl", api.Settings(size=(301, 3), learn=api.LearnSettings(boundary="wrap"))
    )
    api.save(level, tmp_path / "wide.vox")
    learned = api.learn(
        tmp_path / "wide.vox",
        api.LearnSettings(tile_size=1, window=2, symmetry="none", boundary="free"),
    )
    assert (tmp_path / "wide.vox").read_bytes().count(b"XYZI") == 2
    assert learned.found["patterns"] == 3


def test_the_tiled_map(data, tmp_path):
    source = data / "tiled/map.tmx"
    level = api.generate(source, api.Settings(size=(24, 24)))
    api.save(level, tmp_path / "level.tmx")
    assert windows(plain_gids(tmp_path / "level.tmx"), (2, 2)) <= windows(
        plain_gids(source), (2, 2)
    )
    assert len(np.unique(plain_gids(tmp_path / "level.tmx"))) > 5
    assert (
        tmp_path / ElementTree.parse(tmp_path / "level.tmx").find("tileset").get("source")
    ).exists()


@pytest.mark.parametrize(("name", "side"), [("Circuit", 14), ("Knots", 10), ("Summer", 48)])
def test_gumins_tile_sets_put_only_listed_neighbours_side_by_side(data, tmp_path, name, side):
    """By the pictures: only a listed pair, turned and mirrored as a whole, may appear."""
    path = data / f"wfc/tilesets/{name}.xml"
    root = ElementTree.parse(path).getroot()
    level = api.generate(path, api.Settings(size=(14, 14)))
    api.save(level, tmp_path / "level.png")
    made = sprites(pixels(tmp_path / "level.png"), side)
    assert len(windows(made, (1, 1))) > 10
    kinds = {tile.get("name"): tile.get("symmetry") for tile in root.find("tiles")}

    def picture(tile, turn):
        turn %= {"X": 1, "I": 2, "\\": 2}.get(kinds[tile], 4)
        if root.get("unique"):
            return pixels(path.with_suffix("") / f"{tile} {turn}.png")
        return np.rot90(pixels(path.with_suffix("") / f"{tile}.png"), turn)

    def mirrored(tile, turn):
        return tile, {"L": 1 - turn, "\\": 1 - turn}.get(kinds[tile], -turn)

    across, down = set(), set()
    for entry in root.find("neighbors"):
        left, right = (
            (text.split()[0], int([*text.split(), 0][1]))
            for text in (entry.get("left"), entry.get("right"))
        )
        for (a, i), (b, j) in ((left, right), (mirrored(*right), mirrored(*left))):
            for turn in range(4):
                pair = [picture(a, i + turn), picture(b, j + turn)][:: -1 if turn in (1, 2) else 1]
                (down if turn % 2 else across).add(np.array(pair).tobytes())
    assert windows(made, (1, 2)) <= across
    assert windows(made, (2, 1)) <= down


def test_a_subset_of_a_tile_set(data):
    assert api.generate(data / "wfc/tilesets/Knots.xml", subset="dense").tile_counts().keys() == {
        "corner",
        "cross",
        "line",
    }


def tiled_map(folder, encoding, suffix=".tmx", infinite=False):
    Image.fromarray(SPRITES).save(folder / "sheet.png")
    tileset = {"name": "set", "tilewidth": 4, "tileheight": 4, "tilecount": 4, "columns": 4}
    packers = {
        "zlib": zlib.compress,
        "gzip": gzip.compress,
        "zstd": zstandard.compress,
        "base64": bytes,
    }
    layer, cells = {}, GIDS.ravel().tolist()
    if encoding in packers:
        cells = base64.b64encode(packers[encoding](GIDS.tobytes())).decode()
        layer = {"encoding": "base64"} | ({"compression": encoding} if encoding != "base64" else {})
    size, head = (
        {"width": 5, "height": 4},
        {"tilewidth": 4, "tileheight": 4, "infinite": int(infinite)},
    )
    if suffix == ".tmj":
        (folder / "set.tsj").write_text(json.dumps({**tileset, "image": "sheet.png"}))
        body = (
            {"chunks": [{"x": -16, "y": 0, **size, "data": cells}]} if infinite else {"data": cells}
        )
        layers = [{"type": "group", "layers": [{"type": "tilelayer", **size, **layer, **body}]}]
        text = json.dumps(
            {**head, "tilesets": [{"firstgid": 1, "source": "set.tsj"}], "layers": layers}
        )
    else:

        def listed(values):
            return " ".join(f'{key}="{value}"' for key, value in values.items())

        if encoding == "csv":
            layer, cells = {"encoding": "csv"}, ",".join(map(str, cells))
        elif encoding == "xml":
            cells = "".join(f'<tile gid="{gid}"/>' for gid in cells)
        cells = f'<chunk x="-16" y="0" {listed(size)}>{cells}</chunk>' if infinite else cells
        text = (
            f'<?xml version="1.0" encoding="UTF-8"?>\n<map {listed(head)}>\n'
            f'<tileset firstgid="1" {listed(tileset)}>'
            f'<image source="art\\SHEET.png"/></tileset>\n'
            f"<layer {listed(size)}><data {listed(layer)}>{cells}</data></layer>\n</map>"
        )
    (folder / f"map{suffix}").write_text(text)
    return folder / f"map{suffix}"


@pytest.mark.parametrize("infinite", [False, True])
@pytest.mark.parametrize("suffix", [".tmx", ".tmj"])
@pytest.mark.parametrize("encoding", ["csv", "xml", "base64", "zlib", "gzip", "zstd"])
def test_every_layer_encoding_and_flip_flag(tmp_path, encoding, suffix, infinite):
    level = api.generate(tiled_map(tmp_path, encoding, suffix, infinite), EXACT)
    for name in ("level.png", "level.tmx", "level.tmj"):
        api.save(level, tmp_path / name)
    assert (plain_gids(tmp_path / "level.tmx") == GIDS).all()
    for gid, made in zip(
        GIDS.flat, sprites(pixels(tmp_path / "level.png"), 4).reshape(-1, 4, 4, 4), strict=True
    ):
        sprite = sprites(SPRITES, 4)[0, (gid & 7) - 1]
        sprite = sprite.transpose(1, 0, 2) if gid >> 29 & 1 else sprite
        assert (made == sprite[:: -1 if gid >> 30 & 1 else 1, :: -1 if gid >> 31 else 1]).all()
    assert (names(api.generate(tmp_path / "level.tmj", EXACT)) == names(level)).all()


@pytest.mark.parametrize("suffix", [".tmx", ".tmj"])
def test_a_map_from_an_image_shows_that_image(data, tmp_path, suffix):
    level = api.generate(data / "poms/pill_mortal_map0.png", api.Settings(size=(20, 16)))
    api.save(level, tmp_path / "level.png")
    api.save(level, tmp_path / f"level{suffix}")
    whole = api.Settings(size=(20, 16), learn=api.LearnSettings(window=(20, 16), boundary="hard"))
    api.save(api.generate(tmp_path / f"level{suffix}", whole), tmp_path / "again.png")
    assert (pixels(tmp_path / "again.png") == pixels(tmp_path / "level.png")).all()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_reads_and_writes_as_it_is(tmp_path, encoding):
    rows = ["XXXXX", "X é-X", "X{-}X", "XXXXX"]
    (tmp_path / "à b.LVL").write_bytes(
        "\r\n".join([*rows, 'META {"type": "comment"}', ""]).encode(encoding)
    )
    api.save(api.generate(tmp_path / "à b.LVL", EXACT), tmp_path / "level.lvl")
    assert (tmp_path / "level.lvl").read_text(encoding="utf-8").splitlines() == rows


@pytest.mark.parametrize("reader", ["pillow", "blender"])
@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA", "I;16"])
def test_any_colour_mode_with_either_reader(tmp_path, mode, reader):
    from tilewright.addon.scene.images import read_image as with_blender
    from tilewright.solver.formats.images import read_image

    grey = np.uint8([[0, 255, 0], [255, 255, 0]] if mode == "1" else [[0, 255, 90], [17, 200, 0]])
    image = (
        Image.fromarray(grey * np.uint16(257))
        if mode == "I;16"
        else Image.fromarray(grey).convert(mode)
    )
    expected = np.dstack([grey, grey, grey, grey * 0 + 255])
    if "A" in mode:
        image.putalpha(Image.fromarray(np.uint8([[255, 0, 128], [255] * 3])))
        expected[0, 1], expected[0, 2, 3] = 0, 128
    image.save(tmp_path / "a.png")
    assert (
        (read_image if reader == "pillow" else with_blender)(tmp_path / "a.png")[0] == expected
    ).all()


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    (folder / "a.lvl").write_text("aab\nabb\nbba\n")
    (folder / "a.txt").write_text("A model\n\nx, y, and z extents\n2 2 2\n\n1 1\n1 1\n\n0 2\n0 0\n")
    (folder / "a.xml").write_text(
        '<set><tiles><tile name="t" symmetry="L" weight="2"/></tiles>'
        '<neighbors><neighbor left="t 1" right="t"/></neighbors></set>'
    )
    Image.fromarray(SPRITES[:, :4]).save(folder / "t.png")
    api.save(api.generate(folder / "a.lvl", api.Settings(size=(4, 4))), folder / "a.vox")
    return [folder / name for name in ("a.lvl", "a.txt", "a.xml", "t.png", "a.vox")] + [
        tiled_map(folder, "zlib"),
        tiled_map(folder, "csv", ".tmj", True),
    ]


@settings(max_examples=500)
@given(
    st.integers(0, 6),
    st.floats(0, 1),
    st.sampled_from([None, b"", b"9", b"-", b"99999999999", b"\xff", b"\0", b'"', b"\n"]),
)
def test_any_damage_gives_rules_or_a_message(samples, which, where, put):
    path = samples[which]
    data = path.read_bytes()
    at = int(where * (len(data) - 1))
    path.write_bytes(data[:at] + (b"" if put is None else put + data[at + 1 :]))
    try:
        assert api.learn(path).variants
    except api.InputError as error:
        assert re.search(r"samples|\.png", str(error))
    finally:
        path.write_bytes(data)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            ["maze.png", "--tile-size", "9"],
            "does not divide into tiles of 9x9. Its tiles look like 8x8",
        ),
        (["photo.png"], "as a photograph would"),
        (["grey.png"], "as a photograph would"),
        (["cut.png"], "cut.png is cut off"),
        (["cut.tmx"], "cut.tmx is cut off"),
        (["cut.vox"], "cut.vox is cut off"),
        (["cut.txt"], "cut.txt is cut off"),
        (["ragged.lvl"], "line 2 has 2 characters"),
        (["bomb.xml"], "entities"),
        (["maze.png", "--window", "40"], "Choose a smaller"),
    ],
)
def test_bad_exemplars_exit_2_with_the_remedy(data, tmp_path, words, message):
    random = np.random.default_rng(0)
    shutil.copy(data / "poms/pill_mortal_map0.png", tmp_path / "maze.png")
    if "photograph" in message:
        Image.fromarray(
            random.integers(0, 256, (1000, 1000, 3)[: 2 + (words == ["photo.png"])], np.uint8)
        ).save(tmp_path / words[0])
    for source in (
        "wfc/samples/Lake.png",
        "tiled/map.tmx",
        "vox/columns.vox",
        "merrell/castle.txt",
    ):
        (tmp_path / f"cut{source[-4:]}").write_bytes((data / source).read_bytes()[:200])
    (tmp_path / "ragged.lvl").write_text("abc\nab\nabc\n")
    (tmp_path / "bomb.xml").write_text('<!DOCTYPE a [<!ENTITY b "bb">]><set>&b;</set>')
    done = run("learn", *words, "-o", "rules.json", cwd=tmp_path, memory=4 << 30)
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "rules.json").exists()
