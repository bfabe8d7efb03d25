import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import patch_faults
from PIL import Image
from program import FIXTURES
from windows import names, pixels, sprites, symmetric, windows

from tilewright import api


def learning(**options):
    return api.LearnSettings(**options)


def write_text(path, grid):
    path.write_text("".join("".join(row) + "\n" for row in grid))
    return path


@pytest.mark.parametrize(
    ("file", "window", "boundary", "symmetry", "tile", "patterns"),
    [
        ("poms/pill_mortal_map0.png", 2, "hard", "auto", 8, 189),
        ("poms/thkaspar_forestmicro.png", 2, "hard", "auto", 16, 158),
        ("poms/2bit_micro_metroidvania.png", 2, "hard", "auto", 24, 1806),
        ("poms/lunarsignals_oarpgo.png", 3, "wrap", "auto", 16, 2955),
        ("wfc/samples/Lake.png", 3, "wrap", "all", 1, 437),
    ],
)
def test_the_papers_counts_and_tile_sizes(data, file, window, boundary, symmetry, tile, patterns):
    found = api.learn(
        data / file, learning(window=window, boundary=boundary, symmetry=symmetry)
    ).found
    assert (found["tile_size"], found["patterns"]) == ((tile, tile, 1), patterns)


@settings(max_examples=150)
@given(
    st.integers(0, 2**32),
    st.tuples(st.integers(1, 3), st.integers(1, 3)),
    st.sampled_from(["hard", "wrap", "free"]),
    st.sampled_from(["none", "mirror", "turn", "all"]),
    st.sampled_from(["first", "middle", "last"]),
    st.sampled_from(["overlap", "seen"]),
)
def test_patterns_and_levels_agree_with_a_plain_count(
    tmp_path_factory, seed, window, boundary, symmetry, anchor, neighbours
):
    random = np.random.default_rng(seed)
    grid = random.choice(list("aab."), random.integers(3, 8, 2))
    path = write_text(tmp_path_factory.getbasetemp() / "random.lvl", grid)
    copies = [
        symmetric(grid)[n]
        for n in {"none": [0], "mirror": [0, 4], "turn": range(4), "all": range(8)}[symmetry]
    ]
    size = window[::-1]
    if boundary == "hard":
        before = [{"first": 0, "middle": n // 2, "last": n - 1}[anchor] for n in size]
        copies = [
            np.pad(
                c, [(b, n - 1 - b) for b, n in zip(before, size, strict=True)], constant_values="?"
            )
            for c in copies
        ]
    expected = set().union(*(windows(copy, size, boundary == "wrap") for copy in copies))
    options = learning(
        window=window,
        boundary=boundary,
        symmetry=symmetry,
        anchor=anchor,
        neighbours=neighbours,
        view="top",
    )
    learned = api.learn(path, options)
    assert learned.found["patterns"] == len(expected)
    if boundary != "free":  # the exemplar itself is then a level
        edges = "hard" if boundary == "hard" else "free"
        level = api.generate(learned, api.Settings(size=grid.shape[::-1], seed=seed, edges=edges))
        assert windows(names(level)[0], size) <= expected


def test_only_seen_neighbours_is_stricter_than_any_overlap(data, tmp_path):
    lake = data / "wfc/samples/Lake.png"
    known = set().union(*(windows(copy, (3, 4), True) for copy in symmetric(pixels(lake))))
    for neighbours in ("seen", "overlap"):
        options = api.Settings(size=(30, 30), learn=learning(neighbours=neighbours))
        api.save(api.generate(lake, options), tmp_path / "level.png")
        assert (windows(pixels(tmp_path / "level.png"), (3, 4)) <= known) == (neighbours == "seen")


def test_symmetry_turns_the_sprites_with_the_window(data, tmp_path):
    source = data / "poms/thkaspar_forestmicro.png"
    options = learning(window=2, symmetry="all", boundary="free")
    level = api.generate(source, api.Settings(size=(12, 12), learn=options))
    api.save(level, tmp_path / "level.png")
    known = set().union(*(windows(sprites(copy, 16), (2, 2)) for copy in symmetric(pixels(source))))
    assert windows(sprites(pixels(tmp_path / "level.png"), 16), (2, 2)) <= known
    assert len({level.tiles[index].turn for index in level.cells.flat}) > 1


@pytest.mark.parametrize("boundary", ["auto", "wrap", "free", "hard"])
def test_a_side_view_keeps_its_ground_at_the_bottom(data, tmp_path, boundary):
    flowers = data / "wfc/samples/Flowers.png"
    options = api.Settings(size=(30, 40), learn=learning(boundary=boundary))
    api.save(api.generate(flowers, options), tmp_path / "level.png")
    soil = (pixels(tmp_path / "level.png") == pixels(flowers)[-1, 0]).all(axis=2)
    assert soil[-1].all()
    assert not soil[:-3].any()


def test_weights_follow_frequency(tmp_path):
    grid = np.random.default_rng(0).choice(list("aaab"), (30, 30))
    options = api.Settings(size=(60, 60), learn=learning(window=1))
    counts = api.generate(write_text(tmp_path / "a.lvl", grid), options).tile_counts()
    assert counts["a"] / 3600 == pytest.approx((grid == "a").mean(), abs=0.03)


def test_exemplars_of_different_sizes_add_up(tmp_path):
    first = write_text(tmp_path / "a.lvl", ["......", ".aa...", ".aa...", "......", "......"])
    second = write_text(tmp_path / "b.lvl", ["...", ".b.", "..."])
    assert api.generate([first, second]).tile_counts().keys() == {".", "a", "b"}


def test_the_offset_is_guessed_and_the_rest_left_out(data, tmp_path):
    forest = pixels(data / "poms/thkaspar_forestmicro.png")
    Image.fromarray(np.pad(forest, ((3, 1), (5, 2), (0, 0)), constant_values=255)).save(
        tmp_path / "framed.png"
    )
    found = api.learn(tmp_path / "framed.png", learning(window=2, boundary="hard")).found
    assert (found["tile_size"], found["offset"], found["patterns"]) == ((16, 16, 1), (5, 3, 0), 158)


def test_a_large_drawing_without_tiles_is_read_pixel_by_pixel(tmp_path):
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 255, (24, 24), np.uint8))
    blobs = np.asarray(noise.resize((96, 96), Image.BICUBIC)) // 90 * 90
    Image.fromarray(blobs).save(tmp_path / "blobs.png")
    assert api.learn(tmp_path / "blobs.png").found["tile_size"] == (1, 1, 1)


@pytest.mark.parametrize("file", ["wfc/samples/Flowers.png", "tiled/map.tmx", "merrell/castle.txt"])
def test_saved_rules_give_the_same_level(data, tmp_path, file):
    api.save(api.learn(data / file), tmp_path / "rules.json")
    for name, source in (("first", data / file), ("second", tmp_path / "rules.json")):
        api.save(api.generate(source, api.Settings(size=(14, 12))), tmp_path / f"{name}.vox")
    assert (tmp_path / "first.vox").read_bytes() == (tmp_path / "second.vox").read_bytes()


@pytest.mark.parametrize(
    "file", ["poms/pill_mortal_map0.png", "wfc/samples/Flowers.png", "merrell/castle.txt"]
)
def test_rules_written_for_the_reference_can_be_solved(data, tmp_path, file):
    path = tmp_path / "rules.poms.json"
    api.save(api.learn(data / file), path)
    api.save(api.generate(path), tmp_path / "level.patch.json")
    assert (
        patch_faults(*(json.loads(p.read_text()) for p in (path, tmp_path / "level.patch.json")))
        == []
    )


def test_rules_of_version_1_open_whole(tmp_path):
    saved = json.loads((FIXTURES / "rules-v1.json").read_text())
    level = api.generate(FIXTURES / "rules-v1.json", api.Settings(size=(20, 20)))
    assert [variant.name for variant in level.tiles] == [tile["name"] for tile in saved["tiles"]]
    assert level.problem.rules.weights == tuple(saved["weights"])
    assert saved["removed"][0]["pairs"]
    for axis, before, after in saved["removed"][0]["pairs"]:
        assert not any(
            r.axis == axis and before in r.before and after in r.after
            for r in level.problem.rules.allowed
        )
    api.save(level, tmp_path / "level.png")
    assert {
        f"#{bytes(p[:3]).hex()}" for p in pixels(tmp_path / "level.png").reshape(-1, 4)
    } == level.tile_counts().keys()


@settings(max_examples=200)
@given(st.data())
def test_any_damage_to_saved_rules_gives_a_level_or_a_message(tmp_path_factory, chance):
    saved = json.loads((FIXTURES / "rules-v1.json").read_text())
    holder, key = saved, chance.draw(st.sampled_from(sorted(saved)))
    while holder[key] and isinstance(holder[key], list | dict) and chance.draw(st.booleans()):
        holder = holder[key]
        key = chance.draw(
            st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder)))
        )
    holder[key] = chance.draw(st.sampled_from([None, -1, 0, 10**12, 0.5, "x", [], [7], {}]))
    path = tmp_path_factory.getbasetemp() / "rules.json"
    path.write_text(json.dumps(saved))
    try:
        api.save(api.generate(path, api.Settings(size=(5, 5, 1))), path.with_suffix(".png"))
    except api.TilewrightError as error:
        assert str(error).endswith(".")


def test_the_taccl_of_the_reference_sets(data):
    found = {
        name: api.analyze(data / f"poms/{name}_poms.json")
        for name in ("pillMortal", "brutal-plum", "forestmicro")
    }
    assert [(f["taccl"], f["taccl_span"]) for f in found.values()] == [
        (20, 21),
        (12, 15),
        ("unbounded", None),
    ]


def test_both_engines_measure_one_taccl(tmp_path):
    path = write_text(tmp_path / "a.lvl", [".......", ".abcd..", ".efgh..", ".......", "......."])
    options = {"learn": learning(window=1, boundary="wrap")}
    native, python = (
        api.analyze(path, api.Settings(engine=e, **options)) for e in ("native", "python")
    )
    assert native == python
    assert native["taccl_by_axis"] > (4, 2, 1)
