"""PCD files, as the Point Cloud Library writes them: ascii, binary or binary_compressed."""

import re
from itertools import accumulate

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief, require_known
from jte_ros.model.numbers import Array
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.text import decode, parse_count, parse_numbers

_HEADER_END = re.compile(rb"(?<=[\r\n])[ \t]*DATA[ \t]+(\w+)[ \t]*(\r\n|\n|\r|\Z)")
_FORMS = ("ascii", "binary", "binary_compressed")
_TYPES = ("F4", "F8", "I1", "I2", "I4", "I8", "U1", "U2", "U4", "U8")
_NO_VIEWPOINT = [0, 0, 0, 1, 0, 0, 0]


def read_pcd(data: bytes, notes: Notes) -> Array:
    """The points, shape (n, 3), with NaN where the sensor saw nothing."""
    if b"\0" in data[:4] or not data[:1].isascii():  # A text that was saved in another encoding.
        data = decode(data).encode()
    end = _HEADER_END.search(data, 0, limits.HEADER_BYTES)
    if end is None:
        raise InvalidInputError("it lacks the header of a PCD file")
    form, body = end[1].decode(), data[end.end() :]
    require_known("kind of DATA", form, _FORMS)
    header = _Header(data[: end.start()])
    if header.viewpoint != _NO_VIEWPOINT:
        notes.warn("its VIEWPOINT does not move its points; place them with xyz and rpy")
    if form == "ascii":
        return _text_points(header, body)
    return _binary_points(header, body) if form == "binary" else _compressed_points(header, body)


class _Header:
    """The layout of the points.

    Attributes:
        points: How many there are.
        counts: How many values each field has.
        types: The type of each field's values.
        starts: [bytes] where each field starts in a point; the last entry is a point's size.
        axes: The indices of the fields x, y and z.
        viewpoint: The sensor's position, and its quaternion wxyz.
    """

    def __init__(self, text: bytes) -> None:
        rows = [line.decode("latin-1").partition("#")[0].split() for line in text.splitlines()]
        self._lines = {row[0]: row[1:] for row in rows if row}
        names = self._lines.get("FIELDS", self._lines.get("COLUMNS", []))
        if any(names.count(axis) != 1 for axis in "xyz"):
            raise InvalidInputError("its FIELDS must have x, y and z, once each")
        self.axes = [names.index(axis) for axis in "xyz"]
        self.counts = [parse_count(word, "COUNT") for word in self._words("COUNT", len(names), "1")]
        if any(self.counts[axis] != 1 for axis in self.axes):
            raise InvalidInputError("x, y and z must each have a COUNT of 1")
        kinds, sizes = self._words("TYPE", len(names), "F"), self._words("SIZE", len(names), "4")
        self.types = [_type(kind + size) for kind, size in zip(kinds, sizes)]
        widths = (count * kind.itemsize for count, kind in zip(self.counts, self.types))
        self.starts = list(accumulate(widths, initial=0))
        limits.require_at_most(self.starts[-1], limits.MESH_BYTES, "bytes in a point")
        self.points = self._points()
        viewpoint = parse_numbers(self._lines.get("VIEWPOINT", []), "VIEWPOINT").tolist()
        self.viewpoint = viewpoint or _NO_VIEWPOINT

    def _words(self, key: str, count: int, default: str) -> list[str]:
        words = self._lines.get(key, [default] * count)
        if len(words) != count:
            raise InvalidInputError(f"its {key} has {len(words)} values, not {count}")
        return words

    def _points(self) -> int:
        width, height = (parse_count(self._words(k, 1, "1")[0], k) for k in ("WIDTH", "HEIGHT"))
        points = parse_count(self._words("POINTS", 1, str(width * height))[0], "POINTS")
        if "WIDTH" in self._lines and points != width * height:
            raise InvalidInputError(f"its POINTS is {points:,}, which is not WIDTH times HEIGHT")
        limits.require_at_most(points, limits.POINTS, "points")
        return points


def _type(name: str) -> np.dtype:
    if name not in _TYPES:
        raise InvalidInputError(f"{brief(name)} is no TYPE and SIZE of a field")
    return np.dtype("<" + name.lower())


def _text_points(header: _Header, body: bytes) -> Array:
    words, width = body.decode("latin-1").split(), sum(header.counts)
    if len(words) != header.points * width:
        raise InvalidInputError(
            f"it has {len(words):,} values, but its header announces {header.points * width:,}"
        )
    columns = [words[sum(header.counts[:axis]) :: width] for axis in header.axes]
    return np.column_stack([parse_numbers(column, "a coordinate") for column in columns])


def _binary_points(header: _Header, body: bytes) -> Array:
    """Point after point."""
    body = _exactly(body, header.points * header.starts[-1])
    rows = np.frombuffer(body, np.uint8).reshape(header.points, header.starts[-1])
    fields = [rows[:, header.starts[axis] : header.starts[axis + 1]] for axis in header.axes]
    return _coordinates(header, [field.tobytes() for field in fields])


def _compressed_points(header: _Header, body: bytes) -> Array:
    """Two lengths, and then field after field, compressed."""
    packed, unpacked = (int.from_bytes(body[start : start + 4], "little") for start in (0, 4))
    limits.require_at_most(unpacked, limits.MESH_BYTES, "bytes, once unpacked")
    starts = [start * header.points for start in header.starts]
    if unpacked != starts[-1]:
        raise InvalidInputError("its data does not have the size that its header announces")
    body = _unpack_lzf(_exactly(body[8:], packed), unpacked)
    return _coordinates(header, [body[starts[axis] : starts[axis + 1]] for axis in header.axes])


def _coordinates(header: _Header, fields: list[bytes]) -> Array:
    columns = [np.frombuffer(data, header.types[axis]) for data, axis in zip(fields, header.axes)]
    return np.column_stack([column.astype(float) for column in columns])


def _exactly(body: bytes, size: int) -> bytes:
    """The first `size` bytes. PCL pads its files with zeros."""
    if len(body) < size:
        raise InvalidInputError("it is cut off")
    if body[size:].strip(b"\0\r\n"):
        raise InvalidInputError("it has more data than its header announces")
    return body[:size]


def _unpack_lzf(packed: bytes, size: int) -> bytes:
    """Undo LZF. Each step is a run of plain bytes, or a copy of earlier output."""
    output, at = bytearray(), 0
    while at + 1 < len(packed) and len(output) < size:
        length, rest = divmod(packed[at], 32)
        if not length:
            output += packed[at + 1 : at + 2 + rest]
            at += 2 + rest
            continue
        if length == 7 and at + 2 < len(packed):  # The next byte adds to the length.
            at += 1
            length += packed[at]
        length, distance = length + 2, 256 * rest + packed[at + 1] + 1
        if distance > len(output):
            break
        start = len(output) - distance
        copied = output[start : start + length]  # A copy that overlaps itself repeats.
        output += copied if distance >= length else (copied * length)[:length]
        at += 2
    if at != len(packed) or len(output) != size:
        raise InvalidInputError("its compressed data is broken")
    return bytes(output)
