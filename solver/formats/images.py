"""Reads pictures with Pillow, and writes PNG."""

import io
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ..model import limits
from ..model.art import Texels, cleaned
from ..model.errors import InputError
from .files import read_bytes

SUFFIXES = (".png", ".bmp", ".gif", ".tga", ".tif", ".tiff", ".webp", ".jpg", ".jpeg")
PNG_MARK = b"\x89PNG\r\n\x1a\n"
ImageReader = Callable[[Path], Texels]


def check_pixels(name: object, width: int, height: int) -> None:
    if width * height > limits.TEXELS:
        raise InputError(
            f"{name} is {width}x{height}, and the limit is {limits.TEXELS:,} pixels. Use a "
            "part of it."
        )


def unreadable(path: object) -> InputError:
    return InputError(
        f"{path} is cut off, or is no picture that can be read. Save it again as PNG."
    )


def image_bytes(path: Path) -> bytes:
    """The file, checked as far as it can be without decoding it."""
    data = read_bytes(path, limits.EXEMPLAR_FILE_BYTES)
    if data.startswith(PNG_MARK):
        if len(data) < 45 or b"IEND" not in data:
            raise unreadable(path)
        check_pixels(path, *struct.unpack_from(">II", data, 16))
    return data


def read_image(path: Path) -> Texels:
    from PIL import Image

    data = image_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(
                io.BytesIO(data), formats=("PNG", "BMP", "GIF", "TIFF", "WEBP", "JPEG", "TGA")
            )
            check_pixels(path, *image.size)
            if image.mode.startswith("I"):  # 16 bits of grey, which Pillow would clip
                image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
            return cleaned(np.asarray(image.convert("RGBA"))[None])
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise unreadable(path) from None


def png_bytes(pixels: Texels) -> Iterator[bytes]:
    """From RGBA by [y, x]."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    height, width, _ = pixels.shape
    yield PNG_MARK + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0))
    packer = zlib.compressobj(4)
    for first in range(0, height, 256):
        rows = pixels[first : first + 256].reshape(-1, 4 * width)
        yield chunk(b"IDAT", packer.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes()))
    yield chunk(b"IDAT", packer.flush()) + chunk(b"IEND", b"")
