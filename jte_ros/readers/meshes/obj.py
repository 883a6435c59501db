"""Wavefront OBJ files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from jte_ros.errors import InvalidInputError, brief
from jte_ros.readers.meshes.geometry import FaceCutter, Geometry, join
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.text import as_indices, decode, parse_number, parse_numbers

_FACES, _LINES = ("f", "fo"), ("l", "p")
_APPEARANCE = {"vt", "vn", "vp", "vc", "o", "g", "s", "mg", "mtllib", "usemtl", "maplib", "usemap"}
_REFUSED = {"surf": "a free-form surface", "call": "a call of another file"}


def read(data: bytes, folder: Path, notes: Notes) -> Geometry:
    """Read the faces of all objects and groups."""
    coordinates, corners, loose, sizes = list[str](), list[float](), list[float](), list[int]()
    unknown = set()
    for word, values in _statements(decode(data)):
        if word in _APPEARANCE:
            continue
        if word in ("v", *_FACES) and len(values) < 3:
            raise InvalidInputError(f"cannot be read at {brief(' '.join([word, *values]))}")
        if word == "v":  # Three more values are a colour.
            if len(values) == 4 and parse_number(values[3], "a vertex's weight") != 1:
                raise InvalidInputError("a vertex has a weight, which programs read differently")
            coordinates += values[:3]
        elif word in _FACES:
            corners += _indices(values, len(coordinates) // 3)
            sizes.append(len(values))
        elif word in _LINES:
            loose += _indices(values, len(coordinates) // 3)
        elif word in _REFUSED:
            raise InvalidInputError(f"cannot be read: it has {_REFUSED[word]}")
        else:
            unknown.add(word)
    if unknown:
        notes.warn(f"these statements are not read: {brief(' '.join(sorted(unknown)))}")
    vertices = parse_numbers(coordinates, "a vertex").reshape(-1, 3)
    indices = as_indices(np.array(corners), len(vertices))
    lines = Geometry(loose=vertices[as_indices(np.array(loose), len(vertices))])
    return join([FaceCutter(notes).cut(vertices, indices, np.array(sizes, int)), lines])


def _statements(text: str) -> Iterator[tuple[str, list[str]]]:
    """A backslash continues a list of numbers. After a comment or a name it is part of a path."""
    words: list[str] = []
    for line in [*text.lower().replace("\ufeff", "").split("\n"), ""]:
        line = line.partition("#")[0].rstrip()
        words += line.removesuffix("\\").split()
        if words and not (line.endswith("\\") and words[0] in ("v", "vt", "vn", *_FACES, *_LINES)):
            yield words[0], words[1:]
            words = []


def _indices(values: list[str], vertices: int) -> list[float]:
    """From 0. The file counts from 1, or back from the last vertex so far."""
    try:
        numbers = [float(value.partition("/")[0]) for value in values]
    except ValueError:
        raise InvalidInputError(f"cannot be read at the face {brief(' '.join(values))}") from None
    return [number + vertices if number < 0 else number - 1 for number in numbers]
