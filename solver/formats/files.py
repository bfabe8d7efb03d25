"""Reads text as people save it, and writes files whole or not at all."""

import codecs
import contextlib
import io
import json
import os
import re
import sys
import unicodedata
from collections.abc import Generator, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..model import limits
from ..model.errors import InputError
from ..model.tiles import name_key
from .inputs import check_spared, record_inputs

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def check_file(path: Path, most_bytes: int) -> None:
    """For a file that is about to be read, which makes it one of the run's inputs."""
    record_inputs([path])
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    if not path.is_file():
        raise InputError(f"{path} is not a file. Give the path of a file.")
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{path} is empty. Save or copy it again.")
    if size > most_bytes:
        raise InputError(
            f"{path} is over the limit of {most_bytes // limits.MEGABYTE:,} MB. Use a smaller file."
        )


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        check_file(path, most_bytes)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the file.") from None


def encoding_of(data: bytes) -> str:
    """From the byte-order mark, or from the zero bytes of UTF-16 that has none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 2 and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def read_text(path: Path, most_bytes: int, code_page: str = "") -> str:
    """Text that is no Unicode is read in the `code_page`, if there is one."""
    data = read_bytes(path, most_bytes)
    try:
        return data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        if code_page and error.encoding == "utf-8":
            return data.decode(code_page, "replace")
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path} is cut off, or is not UTF-8 or UTF-16 text, at line {line}. "
            "Save it again as UTF-8."
        ) from None


def first_text(path: Path) -> str:
    """Enough of a file's start to tell its format. Its reader says what is wrong with it."""
    try:
        with path.open("rb") if path.is_file() else io.BytesIO() as file:
            data = file.read(1 << 16)
    except OSError:
        return ""
    return re.sub("\r\n?", "\n", data.decode(encoding_of(data), "replace"))


def read_lines(path: Path, most_bytes: int, code_page: str = "") -> list[str]:
    text = unicodedata.normalize("NFC", read_text(path, most_bytes, code_page))
    return re.split(r"\r\n|\r|\n", text.rstrip("\r\n\x1a"))


def _number(text: str) -> float:
    """Some programs write each whole number with a point."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def read_json(path: Path, most_bytes: int) -> Any:
    text = read_text(path, most_bytes)
    brackets = _STRING.sub(b"", text.encode()).translate(None, _NOT_BRACKETS)
    opens = (np.frombuffer(brackets, np.uint8) & 2).astype(np.int8) - 1  # [ and { have bit 1 set
    depth = np.cumsum(opens, dtype=np.int32)
    if depth.max(initial=0) > limits.NESTING:
        raise InputError(
            f"{path} is nested too deeply: the limit is {limits.NESTING} levels. "
            "Check that it is the file you meant."
        )
    try:
        return json.loads(text, parse_float=_number)
    except json.JSONDecodeError as error:
        if len(depth) and depth[-1] > 0:
            cause = f"is cut off: its JSON is unfinished at line {error.lineno}"
        else:
            cause = f"is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}"
        raise InputError(f"{path} {cause}. Mend it, or save it again.") from None
    except ValueError:
        raise InputError(f"{path} holds a number that is too long. Mend it.") from None


def read_xml(path: Path, most_bytes: int) -> "Element":
    from xml.etree.ElementTree import ParseError, fromstring

    data = read_bytes(path, most_bytes)
    declared = re.match(rb"<\?xml[^>]*encoding=.(iso-8859-\d|windows-125\d)\b", data, re.IGNORECASE)
    text = data.decode(declared[1].decode(), "replace") if declared else read_text(path, most_bytes)
    if "<!ENTITY" in text:
        raise InputError(f"{path} declares XML entities, which are not read. Write them out.")
    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        raise InputError(
            f"{path} is cut off, or is not valid XML: {error}. Save it again."
        ) from None
    level = [root]
    for _ in range(limits.NESTING):
        level = [child for element in level for child in element]
    if level:
        raise InputError(
            f"{path} is nested too deeply: the limit is {limits.NESTING} levels. Check the file."
        )
    return root


def find_beside(holder: Path, name: str) -> Path:
    """A file that another names: where it says, in any letter case, or else in the same folder."""
    stated = holder.absolute().parent / name.replace("\\", "/")
    for folder in (stated.parent, holder.absolute().parent):
        record_inputs([folder / stated.name])
        if os.path.isfile(folder / stated.name):
            return (folder / stated.name).resolve()
        for other in folder.iterdir() if os.path.isdir(folder) else ():
            if name_key(other.name) == name_key(stated.name) and other.is_file():
                record_inputs([other])
                return other.resolve()
    raise InputError(f"{holder} needs {name}, which does not exist. Put it beside that file.")


def json_entries(head: Mapping[str, Any]) -> Iterator[bytes]:
    """The start of a JSON object, with an entry on each line."""
    yield b"{\n"
    for name, value in head.items():
        text = json.dumps(value, separators=(",", ":"))
        yield f'"{name}":{text},\n'.encode()


def json_with_cells(head: Mapping[str, Any], key: str, cells: NDArray[np.int16]) -> Iterator[bytes]:
    """A JSON object that ends with the cells, a row on each line."""
    yield from json_entries(head)
    yield f'"{key}":['.encode()
    words = np.array([str(number) for number in (*range(int(cells.max()) + 1), -1)], object)
    for number, row in enumerate(cells.reshape(-1, cells.shape[-1])):
        yield ((",\n" if number else "\n") + ",".join(words[row].tolist())).encode()
    yield b"\n]\n}\n"


def check_writable(path: Path) -> None:
    """Refuse an output before any work is spent on it."""
    check_spared(path)
    folder = next(parent for parent in path.absolute().parents if os.path.exists(parent))
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give the output a file name.")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(
            f"{path} cannot be written: {folder} is no writable folder. Choose another."
        )


@contextlib.contextmanager
def _unnamed_until_closed(path: Path) -> Generator[BinaryIO]:
    """Where the system can, so that even a killed process leaves no half of a file."""
    with contextlib.ExitStack() as stack:
        descriptor = numbers = None
        if sys.platform == "linux":
            with contextlib.suppress(OSError):
                stack.callback(os.close, numbers := os.open("/proc/self/fd", os.O_RDONLY))
                descriptor = os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666)
        with path.open("xb") if descriptor is None else open(descriptor, "wb") as file:
            yield file
            if descriptor is not None:
                os.link(str(descriptor), path, src_dir_fd=numbers)


def write_atomically(path: Path, parts: Iterable[bytes]) -> None:
    """Write beside the target and rename, so that an existing file is replaced only when done."""
    check_spared(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".tilewright-{os.urandom(6).hex()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _unnamed_until_closed(draft) as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Free some space, or choose another place."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
