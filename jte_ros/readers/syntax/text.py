"""Reading a file's bytes, within a limit, and decoding them as people's editors save them."""

import codecs
import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from io import BufferedReader
from pathlib import Path

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.numbers import Array
from jte_ros.model.robot import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")
_NUMBER = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.I | re.A)
_LFS_POINTER = re.compile(rb"version https://(git-lfs|hawser)\.github\.com/spec/")
_MOST_DIGITS = 18
"""A count with no more than these fits NumPy's integers."""

_listeners: ContextVar[tuple[set[Path], ...]] = ContextVar("listeners", default=())


@contextmanager
def files_read() -> Iterator[set[Path]]:
    """Collect the absolute path of every file that this thread reads, or tries to, meanwhile."""
    paths: set[Path] = set()
    token = _listeners.set((*_listeners.get(), paths))
    try:
        yield paths
    finally:
        _listeners.reset(token)


@contextmanager
def opened(path: Path) -> Iterator[BufferedReader]:
    """A regular file, to be read as bytes. What the system refuses is an InvalidInputError."""
    for paths in _listeners.get():
        paths.add(path.absolute())
    try:
        if not path.is_file():
            raise InvalidInputError("not a file" if path.exists() else "no such file")
        with path.open("rb") as file:
            if _LFS_POINTER.match(file.peek()):
                raise InvalidInputError(
                    "it is a Git LFS pointer, not the file itself; run `git lfs pull`"
                )
            yield file
    except OSError as error:
        raise InvalidInputError(error.strerror or str(error)) from None


def read_bytes(path: Path, limit: int) -> tuple[bytes, Source]:
    """A regular file's contents, and its name and hash."""
    with opened(path) as file:
        limits.require_at_most(path.stat().st_size, limit, "bytes")
        data = file.read()
    return data, source_of(path.name, data)


def source_of(name: str, data: bytes) -> Source:
    """Name some bytes, and hash them."""
    return Source(name, hashlib.sha256(data).hexdigest())


def read_text(path: Path) -> tuple[str, Source]:
    """A text file's contents with plain line ends, and its name and hash."""
    data, source = read_bytes(path, limits.TEXT_BYTES)
    return decode(data), source


def decode(data: bytes) -> str:
    """Decode by a byte-order mark, the zeros of UTF-16, an XML declaration, or as UTF-8.

    Failing those, a Windows code page is assumed. That can garble a name but not a number, and a
    name that matches nothing is an error.
    """
    try:
        if encoding := marked_encoding(data):
            text = data.decode(encoding)
        else:
            try:
                text = data.decode("utf-8")
            except UnicodeDecodeError:
                declared = _DECLARED.match(data)
                text = data.decode(declared[1].decode() if declared else "cp1252", "replace")
    except (UnicodeError, LookupError) as error:
        raise InvalidInputError(f"the text cannot be decoded: {error}") from None
    if "\0" in text:
        raise InvalidInputError("not a text file")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark or the zeros of UTF-16 show."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def is_number(text: str) -> bool:
    """Whether `parse_number` takes a text."""
    return bool(_NUMBER.fullmatch(text.strip().replace("\u2212", "-")))


def parse_number(text: str, what: str) -> float:
    """A decimal number, perhaps with a typographic minus sign. It need not be finite."""
    return float(plain_number(text, what))


def plain_number(text: str, what: str) -> str:
    """The same number, still as text, in a form that any parser takes."""
    if not is_number(text):
        raise InvalidInputError(f"{what} must be a number, not {brief(text)}")
    return text.strip().replace("\u2212", "-")


def parse_count(text: str, what: str) -> int:
    """A whole number that is not negative."""
    if not (text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS):
        raise InvalidInputError(f"{what} must be a count, not {brief(text)}")
    return int(text)


def parse_numbers(words: Sequence[str], what: str) -> Array:
    """Many numbers at once."""
    try:
        return np.array(words, dtype=float)
    except ValueError:  # Go through them again, to name the one at fault.
        return np.array([parse_number(word, what) for word in words])


def as_indices(values: Array, count: int) -> Array:
    """Check that numbers are indices of `count` vertices, and return them as integers."""
    wrong = ~((values >= 0) & (values < count) & (values == np.floor(values)))
    if wrong.any():
        raise InvalidInputError(f"it names vertex {values[wrong][0]:g}, of {count:,} from 0")
    return values.astype(int)
