"""Plans as an artist would draw them, and as paint programs save them."""

import io

from PIL import Image, ImageDraw, ImageFilter

DUNGEON = (
    "............",
    ".AAA....BBB.",
    ".AAA+::+BBB.",
    ".AAA....BBB.",
    "..+......+..",
    "..:......:..",
    ".CCCC....:..",
    ".CCCC...DDD.",
    ".CCCC:::DDD.",
    ".CCCCAA.DDD.",
    "...+AAA.DDD.",
    "............",
)
LAND = (
    "TTTT..=.....~...",
    "TTTT..=.....~...",
    "TTT.22=22...~...",
    "....22=22...~...",
    "================",
    "......=.....~...",
    "......=.....~~~~",
    ".^^^..=.........",
    ".^^^..=..~~~~...",
    ".^^^..=..~~~~...",
    "......=..~~~~.**",
    "......=.......**",
)
# The swatches of a common paint program, of which few are the legend's own colours.
SWATCHES = {
    ".": "#ffffff",
    "#": "#000000",
    "+": "#ff7f27",
    "^": "#b97a57",
    "*": "#b5e61d",
    **dict.fromkeys(":=", "#7f7f7f"),
    **dict.fromkeys("A2", "#ed1c24"),
    **dict.fromkeys("B~", "#00a2e8"),
    **dict.fromkeys("CT", "#22b14c"),
    **dict.fromkeys("Do", "#fff200"),
}


def cells(rows, letters):
    """As a level counts them, from the lower left."""
    return {
        (x, y) for y, row in enumerate(rows[::-1]) for x, own in enumerate(row) if own in letters
    }


def painted(rows, scale=1, smoothing=Image.Resampling.NEAREST):
    picture = Image.new("RGB", (len(rows[0]), len(rows)))
    for y, row in enumerate(rows):
        for x, letter in enumerate(row):
            picture.paste(SWATCHES[letter], (x, y, x + 1, y + 1))
    return picture.resize([round(scale * side) for side in picture.size], smoothing)


def as_jpeg(picture, quality=60):
    picture.save(data := io.BytesIO(), "JPEG", quality=quality)
    return Image.open(data)


def with_grid(picture, pitch, colour="black"):
    """Lines on all sides of each cell, so the picture is a pixel larger."""
    larger = Image.new("RGB", (picture.width + 1, picture.height + 1))
    larger.paste(picture)
    for at in range(0, max(larger.size), pitch):
        ImageDraw.Draw(larger).line((at, 0, at, larger.height), colour)
        ImageDraw.Draw(larger).line((0, at, larger.width, at), colour)
    return larger


def on_a_layer(picture):
    """Half opaque, and transparent where nothing is drawn."""
    layer = picture.convert("RGBA")
    layer.putalpha(picture.convert("L").point(lambda grey: 128 * (grey < 255)))
    return layer


def with_margin(picture):
    larger = Image.new("RGB", (picture.width + 13, picture.height + 9), "white")
    larger.paste(picture, (7, 4))
    return larger


SAVINGS = {
    "a pixel for each cell": painted,
    "enlarged": lambda rows: painted(rows, 20),
    "by an odd factor": lambda rows: painted(rows, 21.3),
    "jpeg": lambda rows: as_jpeg(painted(rows, 20), 40),
    "blurred": lambda rows: painted(rows, 20).filter(ImageFilter.GaussianBlur(2.5)),
    "bilinear": lambda rows: painted(rows, 20, Image.Resampling.BILINEAR),
    "bicubic jpeg": lambda rows: as_jpeg(painted(rows, 20, Image.Resampling.BICUBIC), 80),
    "grid lines": lambda rows: as_jpeg(with_grid(painted(rows, 20), 20), 80),
    "a layer": lambda rows: on_a_layer(painted(rows, 20)),
    "web palette": lambda rows: painted(rows, 20).convert("P", dither=Image.Dither.NONE),
    "a margin": lambda rows: with_margin(painted(rows, 20)),
}
