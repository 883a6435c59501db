"""An MCAP file that ends early, as after a crash, shown to its reader as one that is whole.

The view has the file's complete records and then a footer that names no index. The format allows
that, and a reader then goes through all records.
"""

import struct
from io import SEEK_CUR, SEEK_END, BufferedReader, RawIOBase
from pathlib import Path
from typing import Any

from jte_ros.readers.syntax.text import opened

_MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")
"""An opcode, and the length of what follows."""

_FOOTER, _DATA_END = 0x02, 0x0F
_ENDING = _RECORD.pack(_FOOTER, 20) + bytes(20) + _MAGIC


class CutMcap:
    """Stands for the file's path.

    Attributes:
        end: Where its complete records end; None if the file is whole.
    """

    def __init__(self, path: Path) -> None:
        self._path, self.end = path, None
        with opened(path) as file:
            size, end = file.seek(0, SEEK_END), len(_MAGIC)
            file.seek(max(end, size - len(_MAGIC)))
            if file.read() == _MAGIC:
                return
            while file.seek(end) + _RECORD.size <= size:
                opcode, length = _RECORD.unpack(file.read(_RECORD.size))
                if opcode in (0, _FOOTER, _DATA_END) or end + _RECORD.size + length > size:
                    break
                end += _RECORD.size + length
            self.end = end

    def open(self, _mode: str) -> BufferedReader:
        """The view."""
        return BufferedReader(_View(self._path, self.end or 0))


class _View(RawIOBase):
    def __init__(self, path: Path, end: int) -> None:
        self._file, self._end, self._place = path.open("rb", buffering=0), end, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        origin = {SEEK_CUR: self._place, SEEK_END: self._end + len(_ENDING)}.get(whence, 0)
        self._place = origin + offset
        return self._place

    def readinto(self, buffer: Any) -> int:
        if self._place < self._end:
            self._file.seek(self._place)
            data = self._file.read(min(len(buffer), self._end - self._place))
        else:
            data = _ENDING[self._place - self._end :][: len(buffer)]
        buffer[: len(data)] = data
        self._place += len(data)
        return len(data)

    def close(self) -> None:
        self._file.close()
        super().close()
