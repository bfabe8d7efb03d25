import json
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import patch_faults
from program import FIXTURES, read_rule_file

from tilewright import api

PIPES = (FIXTURES / "pipes.json").read_text(encoding="utf-8")
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 12)
    | st.integers()
    | st.floats()
    | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=5)
        | st.dictionaries(st.sampled_from(["type", "range", "x", "tile", "x+", "value"]), inner)
    ),
    max_leaves=12,
)


def patch_of(path, folder, **options):
    api.save(api.generate(path, api.Settings(**options)), folder / "level.patch.json")
    return json.loads((folder / "level.patch.json").read_text())


@pytest.mark.parametrize(
    ("name", "size", "least_tiles", "commonest"),
    [
        ("pillMortal_poms", (128, 128, 1), 170, 0.06),
        ("brutal-plum_poms", (32, 32, 32), 40, 0.88),
        ("forestmicro_poms", (64, 64, 1), 80, 0.5),
        ("2bmmv_poms", (64, 64, 1), 500, 0.2),
        ("amarelo_poms", (64, 64, 1), 80, 0.6),
        ("jawbreaker_poms", (64, 64, 1), 80, 0.6),
        ("oarpgo_poms_wUbW3x3", (64, 64, 1), 500, 0.2),
    ],
)
def test_reference_files_give_varied_levels_that_obey_them(
    data, tmp_path, name, size, least_tiles, commonest
):
    path = data / "poms" / f"{name}.json"
    patch = patch_of(path, tmp_path, size=size, seed=1)
    assert patch_faults(json.loads(path.read_text()), patch) == []
    counts = Counter(patch["patch"])
    assert len(counts) >= least_tiles
    assert max(counts.values()) <= commonest * len(patch["patch"])


@pytest.mark.parametrize(
    ("name", "size"), [("pillMortal_poms", (128, 128, 1)), ("brutal-plum_poms", (32, 32, 32))]
)
def test_both_engines_give_the_same_cells(data, tmp_path, name, size):
    path = data / "poms" / f"{name}.json"
    native, python = (patch_of(path, tmp_path, size=size, engine=e) for e in ("native", "python"))
    assert native == python


def test_height_is_y_in_the_patch_of_a_3d_file(data, tmp_path):
    path = data / "poms" / "brutal-plum_poms.json"
    patch = patch_of(path, tmp_path, size=(14, 12, 9))
    assert patch["size"] == [14, 9, 12]
    assert patch_faults(json.loads(path.read_text()), patch) == []


def test_the_plain_check_sees_a_wrong_cell(tmp_path):
    patch = patch_of(FIXTURES / "pipes.json", tmp_path)
    assert patch_faults(json.loads(PIPES), patch) == []
    patch["patch"][0] = 8
    assert patch_faults(json.loads(PIPES), patch)


def test_pinned_cells_hold_their_one_tile_or_stay_void(tmp_path):
    rules = json.loads(PIPES)
    rules["constraint"] += [
        {"type": "quiltForce", "range": {"tile": [2, 3], "x": [0, 1], "y": [3, 4]}},
        {"type": "quiltPin", "range": {"x": [0, 1]}},
    ]
    (tmp_path / "rules.json").write_text(json.dumps(rules))
    patch = patch_of(tmp_path / "rules.json", tmp_path)
    assert patch["patch"][::10] == [-1, -1, -1, 2, -1, -1, -1, -1]
    assert patch_faults(rules, patch) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_as_people_save_it_gives_the_same_level(tmp_path, encoding):
    path = tmp_path / "Règles de jeu.JSON"
    path.write_bytes(PIPES.replace("\n", "\r\n").encode(encoding))
    assert patch_of(path, tmp_path) == patch_of(FIXTURES / "pipes.json", tmp_path)
    assert read_rule_file(path).variants[4].name == "bend é"


@settings(max_examples=400)
@given(
    st.sampled_from(["name", "rule", "weight", "constraint", "boundaryCondition", "quiltSize"]),
    st.booleans(),
    JSON,
)
def test_any_damage_gives_rules_or_a_message(tmp_path_factory, key, inside, value):
    rules = json.loads(PIPES)
    if inside and key in rules:
        rules[key][0] = value
    else:
        rules[key] = value
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_text(json.dumps(rules))
    try:
        assert read_rule_file(path).problem(api.Settings(size=(4, 4, 1))).variants
    except api.InputError as error:
        assert "damaged.json" in str(error)
