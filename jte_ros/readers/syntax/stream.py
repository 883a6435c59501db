"""Reading a file of any size, a block at a time."""

import codecs
import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import TextIOWrapper
from pathlib import Path
from typing import TextIO

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.robot import Source
from jte_ros.readers.syntax.text import marked_encoding, opened

_BLOCK = 1 << 18
_QUOTED_LINES = 50


@contextmanager
def opened_text(path: Path) -> Iterator[TextIO]:
    """A file as text with plain line ends. Its start tells the encoding, as for `decode`."""
    with opened(path) as file:
        head = file.read(_BLOCK)
        file.seek(0)
        try:
            if not (encoding := marked_encoding(head)):
                codecs.getincrementaldecoder(encoding := "utf-8")().decode(head)
        except UnicodeDecodeError:
            encoding = "cp1252"
        with TextIOWrapper(file, encoding, "replace") as text:
            yield text


def blocks_of(text: TextIO) -> Iterator[str]:
    """Whole lines, some thousands at a time. A quoted note of several lines stays together."""
    while block := text.read(_BLOCK):
        for _ in range(_QUOTED_LINES):
            block += text.readline(limits.TEXT_BYTES)
            limits.require_at_most(len(block), limits.TEXT_BYTES, "characters in a line")
            if block.count('"') % 2 == 0 and not _is_amid_notice(block):
                break
        if "\0" in block:
            raise InvalidInputError("not a text file")
        yield block.lstrip("\ufeff")


def numbered(blocks: Iterable[str], start: int = 1) -> Iterator[tuple[int, str]]:
    """Each block after the number of its first line."""
    for block in blocks:
        yield start, block
        start += block.count("\n")


def source_of_files(name: str, paths: Iterable[Path]) -> Source:
    """Name some files, and hash their bytes in turn."""
    digest = hashlib.sha256()
    for path in paths:
        with opened(path) as file:
            while data := file.read(_BLOCK):
                digest.update(data)
    return Source(name, digest.hexdigest())


def _is_amid_notice(block: str) -> bool:
    """Whether the three lines with which `ros2 topic echo` reports a loss would be parted."""
    last = block[block.rfind("\n", 0, -1) + 1 :][:40]
    return last.startswith("A message was lost") or "total count change" in last
