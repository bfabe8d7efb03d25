"""Makes small files as Tiled and LDtk save them, and reads and draws maps without our code."""

import json
import os
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from tilewright import api

# Grass, sand and water. Water touches no grass, not even across a corner.
LAKES = np.ones((10, 12), np.uint32)
LAKES[1:5, 1:6] = LAKES[5:9, 7:11] = 2
LAKES[2:4, 2:5] = LAKES[6:8, 8:10] = 3
HEXAGONS = 'orientation="hexagonal" hexsidelength="4" staggeraxis="y" staggerindex="odd"'
PROPERTIES = """<properties>
<property name="speed" type="float" value="1.5"/><property name="count" type="int" value="3"/>
<property name="deadly" type="bool" value="true"/><property name="code" value="007"/>
<property name="sound" type="file" value="sounds/splash.ogg"/>
<property name="story">two&#10;lines</property>
<property name="loot" type="class" propertytype="Loot"><properties>
<property name="gold" type="int" value="5"/></properties></property></properties>"""
TILE_DATA = f"""{PROPERTIES}<tileoffset x="1" y="-2"/>
<tile id="2" type="Water">{PROPERTIES}<objectgroup draworder="index" id="2">
<object id="1" x="1" y="1.5" width="6" height="5"><ellipse/></object>
<object id="2" x="0" y="0"><polygon points="0,0 4,0.5 -2,3"/></object></objectgroup>
<animation><frame tileid="3" duration="300"/><frame tileid="2" duration="200"/></animation></tile>
<wangsets><wangset name="Shore" type="corner" tile="-1">
<wangcolor name="Grass" color="#46a050" tile="-1" probability="0.5"/>
<wangtile tileid="0" wangid="0,1,0,1,0,1,0,1"/></wangset></wangsets>"""


def sprites_file(path, width=8, height=8, count=4, alphas=(255,)):
    """A row of tiles of random pixels, which it gives by [number, y, x]."""
    random = np.random.default_rng([width, height, len(alphas)])
    sprites = random.integers(0, 256, (count, height, width, 4), np.uint8)
    sprites[..., 3] = random.choice(alphas, sprites.shape[:3])
    Image.fromarray(np.hstack(list(sprites))).save(path)
    return sprites


def tileset(folder, name="land", first=1, size=(8, 8), alphas=(255,), inside=""):
    sprites_file(folder / f"{name}.png", *size, alphas=alphas)
    return (
        f'<tileset firstgid="{first}" name="{name}" tilewidth="{size[0]}" tileheight="{size[1]}" '
        f'tilecount="4" columns="4"><image source="{name}.png"/>{inside}</tileset>'
    )


def layer(cells, name="Ground", attributes="", inside=""):
    return (
        f'<layer name="{name}" width="{cells.shape[1]}" height="{cells.shape[0]}" {attributes}>'
        f'{inside}<data encoding="csv">{",".join(map(str, cells.flat))}</data></layer>'
    )


def write_map(path, *parts, grid='orientation="orthogonal"', size=(8, 8)):
    path.write_text(
        f'<?xml version="1.0" encoding="UTF-8"?>\n<map {grid} width="12" height="10" '
        f'tilewidth="{size[0]}" tileheight="{size[1]}">\n' + "\n".join(parts) + "\n</map>\n"
    )
    return path


def rich_map(folder):
    """With all kinds of data on its tile set and its layers."""
    flowers = layer((LAKES == 2) * 4, "Flowers", 'opacity="0.6" tintcolor="#ffc080"', PROPERTIES)
    return write_map(
        folder / "rich.tmx",
        PROPERTIES,
        tileset(folder, inside=TILE_DATA),
        '<imagelayer name="Sky" repeatx="1" repeaty="1"><image source="land.png"/></imagelayer>',
        layer(LAKES, attributes='class="Floor" locked="1"'),
        f'<group name="Above" opacity="0.5" offsetx="3" offsety="-2">{flowers}</group>',
        layer((LAKES == 3) * 1, "Walls", 'visible="0"'),
        '<objectgroup name="Spawns" color="#ff0000"><object id="1" x="4" y="4"/></objectgroup>',
        grid='orientation="orthogonal" backgroundcolor="#102030"',
    )


def terrain_file(folder, places=(1, 3, 5, 7), inside="", keep=range(16)):
    """A tile for each way to put two terrains at four places. Gives the file and the Wang IDs."""
    ids = np.zeros((16, 8), int)
    ids[:, places] = 1 + (np.arange(16)[:, None] >> np.arange(4) & 1)
    sprites_file(folder / "shore.png", count=16)
    tiles = (f'<wangtile tileid="{n}" wangid="{",".join(map(str, ids[n]))}"/>' for n in keep)
    (folder / "shore.tsx").write_text(
        '<tileset name="shore" tilewidth="8" tileheight="8" tilecount="16" columns="16">'
        f'<image source="shore.png"/>{inside}<wangsets><wangset name="Shore">{"".join(tiles)}'
        '</wangset><wangset name="Few"><wangtile tileid="5" wangid="1,1,1,1,1,1,1,1"/></wangset>'
        "</wangsets></tileset>"
    )
    return folder / "shore.tsx", ids


def road_folder(folder, arms=("", "NS", "NE", "NESW")):
    """A picture for each road that leads to these sides."""
    folder.mkdir()
    parts = {"N": np.s_[:3, 2], "S": np.s_[2:, 2], "W": np.s_[2, :3], "E": np.s_[2, 2:]}
    for name, sides in zip("abcdefgh", arms, strict=False):
        picture = np.full((5, 5, 3), (60, 160, 60), np.uint8)
        for side in sides:
            picture[parts[side]] = 120
        Image.fromarray(picture).save(folder / f"{name}.png")
    return folder


def ldtk_layer(cells, name="Ground", key="gridTiles", **of_each):
    tiles = [
        {"px": [8 * x, 8 * y], "src": [8 * (int(number) - 1), 0], "f": 0, **of_each}
        for (y, x), number in np.ndenumerate(cells)
        if number
    ]
    size = {"__cWid": cells.shape[1], "__cHei": cells.shape[0], "__gridSize": 8}
    return {"__identifier": name, "__tilesetDefUid": 1, "layerDefUid": 2, **size, key: tiles}


def ldtk_file(folder, *levels, picture="land.png"):
    """Each level is a list of layers, from the top down."""
    sprites_file(folder / "land.png")
    tiles = {"identifier": "Land", "uid": 1, "relPath": picture, "tileGridSize": 8}
    tiles |= {"pxWid": 32, "pxHei": 8, "enumTags": [{"enumValueId": "Wet", "tileIds": [2]}]}
    values = [
        {"value": 2, "identifier": "sand", "color": "#e0d090"},
        {"value": 3, "color": "#3060c0"},
    ]
    listed = [
        {"identifier": f"Level_{number}", "layerInstances": layers}
        | {"pxWid": 8 * layers[0]["__cWid"], "pxHei": 8 * layers[0]["__cHei"]}
        for number, layers in enumerate(levels)
    ]
    defs = {"tilesets": [tiles], "layers": [{"uid": 2, "intGridValues": values}]}
    (folder / "world.ldtk").write_text(json.dumps({"defs": defs, "levels": listed}))
    return folder / "world.ldtk"


def exactly(cells):
    """Settings whose only level is the example."""
    size = cells.shape[::-1]
    learn = api.LearnSettings(window=size, boundary="hard", symmetry="none")
    return api.Settings(size=size, learn=learn)


def write_samples(folder):
    """For the fuzzer."""
    api.save(api.generate(rich_map(folder), exactly(LAKES)), folder / "rich.tmj")
    write_map(folder / "hexagons.tmx", tileset(folder), layer(LAKES[:6, :7]), grid=HEXAGONS)
    terrain_file(folder, inside='<transformations hflip="1"/><tile id="0" probability="2"/>')
    ground = ldtk_layer(LAKES[:2, :3]) | {"intGridCsv": [0, 2, 3, 0, 0, 2]}
    ldtk_file(folder, [ldtk_layer(LAKES[:2, :3] - 1, "Top", "autoLayerTiles", a=0.5), ground])
    road_folder(folder / "tiles")


def grids(path):
    """The tile numbers of each layer of a .tmx, by name."""
    return {
        own.get("name"): np.array(own.findtext("data").split(","), np.uint32).reshape(
            -1, int(own.get("width"))
        )
        for own in ElementTree.parse(path).iter("layer")
    }


def tiled_picture(path):
    """As Tiled's own program draws it."""
    if not shutil.which("tmxrasterizer"):
        pytest.skip("Tiled's tmxrasterizer is absent. scripts/install --tests installs it.")
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(["tmxrasterizer", path, f"{path}.png"], env=environment, check=True, timeout=120)
    return np.array(Image.open(f"{path}.png").convert("RGBA"))
