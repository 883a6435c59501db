"""The faces of a PLY file."""

from pathlib import Path

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.readers.meshes.geometry import FaceCutter, Geometry, join
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.ply import positions, read_ply
from jte_ros.readers.syntax.text import as_indices

_CORNER_LISTS = ("vertex_indices", "vertex_index")


def read(data: bytes, folder: Path, notes: Notes) -> Geometry:
    """Read the element `face`. A vertex that no face uses counts as a loose point."""
    tables = read_ply(data)
    vertices, faces = positions(tables), tables.pop("face", None)
    for name, table in tables.items():
        if table.keys() & _CORNER_LISTS:
            raise InvalidInputError(f"its element {name!r} is not read; save it with plain faces")
    if faces is None:
        raise InvalidInputError("it has no faces; give a file of points as a `cloud`")
    corners = next((faces[name] for name in _CORNER_LISTS if name in faces), None)
    if corners is None:
        raise InvalidInputError("its faces lack the property vertex_indices")
    indices = as_indices(corners.values, len(vertices))
    unused = Geometry(loose=np.delete(vertices, indices, axis=0))
    return join([FaceCutter(notes).cut(vertices, indices, corners.sizes), unused])
