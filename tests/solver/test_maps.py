"""A Tiled map comes back whole, in any orientation, and is drawn as Tiled draws it."""

import json
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maps import (
    HEXAGONS,
    LAKES,
    exactly,
    grids,
    layer,
    rich_map,
    sprites_file,
    tiled_picture,
    tileset,
    write_map,
)
from program import FIXTURES
from windows import pixels, sprites

from tilewright import api

FIXED = api.LearnSettings(window=2, boundary="hard", symmetry="none")
STAGGERS = [f'staggeraxis="{a}" staggerindex="{i}"' for a in "xy" for i in ("odd", "even")]
GRIDS = [
    'orientation="orthogonal" renderorder="right-down"',
    'orientation="orthogonal" renderorder="left-up"',
    'orientation="isometric"',
    *(f'orientation="staggered" {stagger}' for stagger in STAGGERS[1:3]),
    *(f'orientation="hexagonal" hexsidelength="4" {stagger}' for stagger in STAGGERS),
]


def saved(level, folder, *suffixes):
    for suffix in suffixes:
        api.save(level, folder / f"level{suffix}")
    return [folder / f"level{suffix}" for suffix in suffixes]


def lacks(written, original):
    """The attributes and elements of the original XML that are not in the written one."""
    wanted = original.attrib | (
        {"value": original.text} if original.tag == "property" and original.text else {}
    )
    lost = [key for key, value in wanted.items() if written.get(key) != value]
    for child in original:
        if not (child.tag == "object" and original.get("name") == "Spawns"):
            others = [lacks(own, child) for own in written.findall(child.tag)]
            lost += min(others, key=len, default=[child.tag])
    return lost


def test_all_that_tile_sets_and_layers_have_is_kept_through_both_formats(tmp_path):
    source = rich_map(tmp_path)
    level = api.generate(source, exactly(LAKES))
    (tmp_path / "out").mkdir()
    (as_json,) = saved(level, tmp_path / "out", ".tmj")
    for own in (level, api.generate(as_json, exactly(LAKES))):
        (path,) = saved(own, tmp_path, ".tmx")
        written, original = (ElementTree.parse(file).getroot() for file in (path, source))
        assert lacks(written, original) == []
        assert [child.tag for child in written] == [child.tag for child in original]
        assert written.find("objectgroup/object") is None
        assert (grids(path)["Walls"] == (LAKES == 3)).all()
    assert any("objects on 'Spawns'" in note for note in level.notes)
    water = json.loads(as_json.read_text())["tilesets"][0]["tiles"][0]
    assert {own["name"]: own["value"] for own in water["properties"]} == {
        "speed": 1.5,
        "count": 3,
        "deadly": True,
        "code": "007",
        "story": "two\nlines",
        "sound": "../sounds/splash.ogg",
        "loot": {"gold": 5},
    }
    assert water["objectgroup"]["objects"][1]["polygon"][1] == {"x": 4, "y": 0.5}


def test_tiled_draws_offsets_groups_tints_animations_and_image_layers_as_we_do(tmp_path):
    level = api.generate(rich_map(tmp_path), api.Settings(size=(14, 12), learn=FIXED))
    ours, as_xml, as_json = saved(level, tmp_path, ".png", ".tmx", ".tmj")
    assert np.array_equal(tiled_picture(as_xml), pixels(ours))
    inside = np.s_[2:-2, 1:-3]  # Tiled 1.8 does not read from JSON that an image repeats
    assert np.array_equal(tiled_picture(as_json)[inside], pixels(ours)[inside])


@pytest.mark.parametrize(
    ("grid", "size"),
    [
        *((grid, (12, 8)) for grid in GRIDS),
        (GRIDS[2], (11, 8)),
        (GRIDS[3], (11, 7)),
        (GRIDS[5], (11, 7)),
    ],
)
def test_tiled_draws_large_flipped_tiles_on_each_grid_as_we_do(tmp_path, grid, size):
    flips = np.arange(LAKES.size, dtype=np.uint32).reshape(LAKES.shape) % 8 << 29
    flips &= np.uint32(0b110 << 29 if "hexagonal" in grid else 0b111 << 29)
    source = write_map(
        tmp_path / "map.tmx",
        tileset(tmp_path, size=size, alphas=(0, 255, 255)),
        tileset(tmp_path, "trees", 9, (15, 21), (0, 255), '<tileoffset x="-2" y="3"/>'),
        layer(LAKES),
        layer((LAKES > 1) * (LAKES + 7 | flips), "Trees"),
        grid=grid,
        size=size,
    )
    ours, path = saved(api.generate(source, exactly(LAKES)), tmp_path, ".png", ".tmx")
    assert np.array_equal(tiled_picture(path), pixels(ours))
    assert all(np.array_equal(cells, grids(source)[name]) for name, cells in grids(path).items())


def test_tiled_blends_as_we_do_and_within_1_where_nothing_solid_lies_below(tmp_path):
    source = write_map(
        tmp_path / "map.tmx",
        tileset(tmp_path),
        tileset(tmp_path, "mist", 5, alphas=range(256)),
        layer(LAKES % 3),
        layer(LAKES + 4, "Mist", 'opacity="0.7" tintcolor="#c080ff40"'),
    )
    ours, path = saved(api.generate(source, exactly(LAKES)), tmp_path, ".png", ".tmx")
    ours, theirs = pixels(ours).astype(int), tiled_picture(path)
    assert abs(ours - theirs)[theirs[..., 3] > 0].max() <= 1
    assert (ours == theirs)[theirs[..., 3] == 255].all()


@pytest.mark.parametrize("name", ["a.lvl", "a.txt"])
def test_tiled_draws_a_map_on_a_new_sheet_as_we_do(tmp_path, name):
    texts = {"a.lvl": "XXXX\nX- X\nXXXX\n", "a.txt": "2 2 2\n1 1\n1 1\n0 2\n0 0\n"}
    (tmp_path / name).write_text(texts[name])
    level = api.generate(
        tmp_path / name,
        api.Settings(
            size=(7, 6, 0), learn=api.LearnSettings(window=1, boundary="wrap", symmetry="none")
        ),
    )
    ours, *maps = saved(level, tmp_path, ".png", ".tmx", ".tmj")
    for path in maps:
        assert np.array_equal(tiled_picture(path), pixels(ours))


def test_parts_of_an_atlas_are_kept_and_drawn(tmp_path):
    """Debian 12's Tiled is too old for them."""
    atlas = sprites_file(tmp_path / "atlas.png", 30, 20, 1)[0]
    corners = [(1, 2), (11, 2), (20, 12)]
    tiles = "".join(
        f'<tile id="{n}" x="{x}" y="{y}" width="8" height="8"><image source="atlas.png"/></tile>'
        for n, (x, y) in enumerate(corners)
    )
    parts = f'<tileset firstgid="1" name="parts" tilewidth="8" tileheight="8">{tiles}</tileset>'
    source = write_map(tmp_path / "map.tmx", parts, layer(LAKES))
    ours, path = saved(api.generate(source, exactly(LAKES)), tmp_path, ".png", ".tmx")
    assert lacks(*(ElementTree.parse(file).getroot() for file in (path, source))) == []
    cut = np.array([atlas[y : y + 8, x : x + 8] for x, y in corners])
    assert np.array_equal(sprites(pixels(ours), 8), cut[LAKES - 1])


def touching(cells, stagger):
    """The pairs of hexagons that touch, found by the distance between their middles."""
    cells = cells.T if 'axis="x"' in stagger else cells
    y, x = np.indices(cells.shape).reshape(2, -1)
    middles = x + (y % 2 == ("odd" in stagger)) / 2 + y * 0.75**0.5 * 1j
    pairs = np.argwhere(np.isclose(abs(middles[:, None] - middles), 1))
    return set(map(tuple, cells.ravel()[pairs].tolist()))


@pytest.mark.parametrize("stagger", STAGGERS)
@pytest.mark.parametrize("size", [(20, 20), (19, 21)])
def test_hexagons_keep_their_six_neighbours(tmp_path, stagger, size):
    """Rings round single cells of water, which are wrong if a row is out of step."""
    y, x = np.indices((12, 12))
    middles = x + (y % 2 == ("odd" in stagger)) / 2 + y * 0.75**0.5 * 1j
    nearest = abs(middles[..., None] - middles[[3, 8, 2], [3, 7, 8]]).min(axis=-1)
    cells = 1 + (nearest < 1.1) + (nearest < 0.1)
    cells = cells.T if 'axis="x"' in stagger else cells
    grid = f'orientation="hexagonal" hexsidelength="4" {stagger}'
    source = write_map(tmp_path / "map.tmx", tileset(tmp_path), layer(cells), grid=grid)
    level = api.generate(source, api.Settings(size=size, learn=FIXED, edges="free"))
    (path,) = saved(level, tmp_path, ".tmx")
    assert all(word in path.read_text() for word in grid.split())
    assert touching(grids(path)["Ground"], stagger) == touching(cells, stagger)


def test_a_hexagon_keeps_its_sixths_of_a_turn_through_saved_rules(tmp_path, monkeypatch):
    cells = LAKES | (LAKES == 3) * np.uint32(0b1011 << 28)
    source = write_map(tmp_path / "map.tmx", tileset(tmp_path), layer(cells), grid=HEXAGONS)
    api.save(api.learn(source, FIXED), tmp_path / "rules.json")
    monkeypatch.chdir(tmp_path)  # the fixture names land.png
    for rules in (tmp_path / "rules.json", FIXTURES / "rules-v2.json"):
        level = api.generate(rules, api.Settings(size=(24, 24)))
        ours, path = saved(level, tmp_path, ".png", ".tmx")
        assert all(word in path.read_text() for word in HEXAGONS.split())
        assert set(grids(path)["Ground"].flat) == set(cells.flat)
        assert (tiled_picture(path) == pixels(ours)).all(axis=-1).mean() > 0.8


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"learn": api.LearnSettings(symmetry="all")}, "cannot turn or mirror"),
        ({"learn": api.LearnSettings(window=1)}, "misses some neighbours"),
        ({"styles": api.StyleSettings(templates=("ring",))}, "misses some neighbours"),
        ({"learn": FIXED, "size": (8, 9), "edges": "wrap"}, "even number of rows"),
    ],
)
def test_what_needs_squares_is_refused_on_hexagons(tmp_path, given, message):
    source = write_map(tmp_path / "map.tmx", tileset(tmp_path), layer(LAKES), grid=HEXAGONS)
    with pytest.raises(api.InputError, match=message):
        api.generate(source, api.Settings(**given))


def test_a_probability_moves_a_share_but_only_among_tiles_of_the_same_terrain(tmp_path):
    cells = np.random.default_rng(0).integers(1, 4, (16, 16))
    rare = '<tile id="2" probability="0.01"/>'
    alone = (
        '<wangsets><wangset><wangtile tileid="2" wangid="1,1,1,1,1,1,1,1"/></wangset></wangsets>'
    )
    shares = []
    for inside in ("", rare, rare + alone):
        source = write_map(tmp_path / "map.tmx", tileset(tmp_path, inside=inside), layer(cells))
        level = api.generate(source, api.Settings(size=(32, 32), learn=FIXED, edges="free"))
        shares.append(level.tile_counts().get("land:2", 0))
    assert 3 * shares[1] < shares[0] == shares[2]


def test_a_missing_file_is_an_error_only_where_a_cell_needs_it(tmp_path):
    spare = '<tileset firstgid="9" source="gone.tsx"/>'
    source = write_map(tmp_path / "map.tmx", tileset(tmp_path), spare, layer(LAKES))
    api.save(api.learn(source, exactly(LAKES).learn), tmp_path / "rules.json")
    level = api.generate(source, exactly(LAKES))
    assert any("gone.tsx" in note for note in level.notes)
    before = pixels(*saved(level, tmp_path, ".png"))
    (tmp_path / "land.png").unlink()
    with pytest.raises(api.InputError, match=r"needs .*land\.png, which does not exist"):
        api.generate(source)
    level = api.generate(tmp_path / "rules.json", api.Settings(size=(12, 10)))
    assert np.array_equal(pixels(*saved(level, tmp_path, ".png")), before)


def test_no_picture_that_a_map_names_is_overwritten(tmp_path):
    parts = tileset(tmp_path), tileset(tmp_path, "unused", 9), layer(LAKES)
    level = api.generate(write_map(tmp_path / "map.tmx", *parts), exactly(LAKES))
    for name in ("land.png", "unused.png"):
        with pytest.raises(api.InputError, match=f"{name} is a source"):
            api.save(level, tmp_path / name)


def test_json_from_before_tiled_1_2_keeps_its_properties(tmp_path):
    sprites_file(tmp_path / "land.png")
    size = {"tilewidth": 8, "tileheight": 8}
    tiles = {"firstgid": 1, "image": "land.png", "tileproperties": {"2": {"wet": True}}, **size}
    ground = {"type": "tilelayer", "width": 12, "height": 10, "data": LAKES.ravel().tolist()}
    data = {**size, "tilesets": [tiles], "layers": [ground | {"properties": {"depth": 2}}]}
    (tmp_path / "map.json").write_text(json.dumps(data))
    (path,) = saved(api.generate(tmp_path / "map.json", exactly(LAKES)), tmp_path, ".tmx")
    found = [own.attrib for own in ElementTree.parse(path).iter("property")]
    assert found == [
        {"name": "wet", "type": "bool", "value": "true"},
        {"name": "depth", "type": "int", "value": "2"},
    ]


@settings(max_examples=25)
@given(st.data())
def test_any_damaged_attribute_gives_a_map_or_a_message(tmp_path_factory, chance):
    folder = tmp_path_factory.getbasetemp()
    tree = ElementTree.parse(source := rich_map(folder))
    element, key = chance.draw(st.sampled_from([(e, key) for e in tree.iter() for key in e.attrib]))
    element.set(key, chance.draw(st.sampled_from(["", "-1", "0", "x", "1e99", "99999999999"])))
    tree.write(source)
    try:
        saved(api.generate(source, exactly(LAKES)), folder, ".png", ".tmx", ".tmj")
    except api.TilewrightError as error:
        assert str(error).endswith(".")


def scene_vox(hidden):
    """Three voxels in a row, of colours 1 to 3. The last is in a group. Layers are 0, 1 and 2."""

    def chunk(kind, *parts):
        body = b"".join(p if isinstance(p, bytes) else struct.pack("<i", p) for p in parts)
        return kind + struct.pack("<2i", len(body), 0) + body

    body = chunk(b"nTRN", 0, 0, 1, -1, 0, 1, 0) + chunk(b"nGRP", 1, 0, 3, 10, 11, 2)
    body += chunk(b"nTRN", 2, 0, 3, -1, 2, 1, 0) + chunk(b"nGRP", 3, 0, 1, 12)
    for n in range(3):
        body += chunk(b"SIZE", 1, 1, 1) + chunk(b"XYZI", 1, bytes([0, 0, 0, n + 1]))
        body += chunk(b"nTRN", 10 + n, 0, 20 + n, -1, min(n, 1), 1, 1, 2, b"_t", 5, b"%d 0 0" % n)
        body += chunk(b"nSHP", 20 + n, 0, 1, n, 0)
        body += chunk(b"LAYR", n, 1, 7, b"_hidden", 1, b"%d" % (n in hidden), -1)
    body += chunk(b"RGBA", b"".join(bytes([n % 256, 0, 0, 255]) for n in range(1, 257)))
    return b"VOX " + struct.pack("<i4s2i", 150, b"MAIN", 0, len(body)) + body


@pytest.mark.parametrize(
    ("hidden", "shown"), [((), "123"), ((0,), "23"), ((1,), "1"), ((2,), "12")]
)
def test_hidden_layers_of_a_vox_are_left_out(tmp_path, hidden, shown):
    (tmp_path / "a.vox").write_bytes(scene_vox(hidden))
    learn = api.LearnSettings(tile_size=1, window=1, boundary="wrap", symmetry="none")
    learned = api.learn(tmp_path / "a.vox", learn)
    assert {variant.name for variant in learned.variants} - {"air"} == {f"#0{n}0000" for n in shown}
    (tmp_path / "a.vox").write_bytes(scene_vox((0, 1)))
    with pytest.raises(api.InputError, match="no visible model"):
        api.learn(tmp_path / "a.vox")
