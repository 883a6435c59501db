"""STL files, binary or as text."""

import re
from pathlib import Path

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.numbers import Array
from jte_ros.readers.meshes.geometry import Geometry
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.text import decode, parse_numbers

_TITLE_BYTES = 80
_HEADER_BYTES = _TITLE_BYTES + 4
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_PADDING = b"\0\x1a\xff \t\r\n"
_FACET = ["outer", "loop", *["vertex", "", "", ""] * 3, "endloop", "endfacet"]
"""The words of a facet in a text, after its normal. The empty ones are coordinates."""


def read(data: bytes, folder: Path, notes: Notes) -> Geometry:
    """Read either kind. Both may start with `solid`, so the length tells them apart."""
    count = int.from_bytes(data[_TITLE_BYTES:_HEADER_BYTES], "little")
    end = _HEADER_BYTES + count * _RECORD.itemsize
    if len(data) == _TITLE_BYTES and b"facet" not in data.lower():  # SolidWorks, for no body.
        triangles = np.empty((0, 3, 3))
    elif end <= len(data):
        if len(data) - end >= _RECORD.itemsize and data[end:].strip(_PADDING):
            raise InvalidInputError(f"it has more than the {count:,} triangles that it announces")
        limits.require_at_most(count, limits.TRIANGLES, "triangles")
        triangles = np.frombuffer(data, _RECORD, count, _HEADER_BYTES)["corners"].astype(float)
    else:
        with about("it is too short for a binary STL"):
            text = decode(data.removesuffix(b"\x1a"))
        triangles = _read_text(text.lower().strip())
    return Geometry(triangles)


def _read_text(text: str) -> Array:
    if not re.match(r"\s*end\s?solid", text.rpartition("\n")[2]):
        raise InvalidInputError("cannot be read: it is cut off, or no STL")
    # The normals are not needed, and some exporters write ones that are no numbers.
    text, facets = re.subn(r"(?m)^[^\S\n]*facet\b.*?(?=outer|$)", "", text)
    titles = r"(?m)^[^\S\n]*(end\s?)?solid(?!.*\bendloop\b).*"
    words = re.sub(titles, "", text).split()
    columns = [words[place :: len(_FACET)] for place in range(len(_FACET))]
    in_order = all(set(found) <= {word} for word, found in zip(_FACET, columns) if word)
    if len(words) != facets * len(_FACET) or not in_order:
        raise InvalidInputError("cannot be read: it has broken facets")
    numbers = [parse_numbers(found, "a vertex") for word, found in zip(_FACET, columns) if not word]
    return np.column_stack(numbers).reshape(-1, 3, 3)
