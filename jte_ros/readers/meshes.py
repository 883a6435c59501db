"""STL, OBJ and DAE files, as triangles in metres and in the file's own axes."""

import io
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree.ElementTree import tostring

import numpy as np
from defusedxml.ElementTree import fromstring

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.model.numbers import Array
from jte_ros.model.robot import Source
from jte_ros.model.shapes import Mesh
from jte_ros.readers.text import decode, read_bytes

_APPEARANCE = {"library_images", "library_effects", "library_materials", "bind_material"}
_IRRELEVANT = {"library_animations", "library_cameras", "library_lights", "extra"}
_IRRELEVANT |= {"instance_camera", "instance_light"}


def read_mesh(path: Path, scale: Array) -> tuple[Mesh, Source]:
    """Read a mesh and scale it along each axis. A negative factor mirrors it."""
    with about(f"mesh {path}"):
        kind = path.suffix.lower()
        if kind not in _READERS:
            raise InvalidInputError("only STL, OBJ and DAE meshes are read")
        data, source = read_bytes(path, limits.MESH_BYTES)
        try:
            corners = _READERS[kind](data)
        except InvalidInputError:
            raise
        except Exception as error:  # The libraries raise whatever a broken file leads them to.
            raise InvalidInputError(f"cannot be read: {error or type(error).__name__}") from None
        if not len(corners):
            raise InvalidInputError("cannot be read: no triangles were found")
        if not np.all(scale):
            raise InvalidInputError("its scale is zero")
        corners = _facing(corners * scale, float(np.prod(scale)))
        return Mesh(corners.reshape(-1, 3), np.arange(3 * len(corners)).reshape(-1, 3)), source


def _read_stl(data: bytes) -> Array:
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return _through_meshio(data, "stl")
    with about("its length does not fit a binary STL"):
        lines = [" ".join(line.split()) for line in decode(data).lower().split("\n")]
    # The normals are not needed, and some exporters write ones that are no numbers.
    lines = ["facet normal 0 0 0" if line.startswith("facet") else line for line in lines if line]
    if not lines or not lines[-1].startswith("endsolid"):
        raise InvalidInputError("cannot be read: it is cut off, or no STL")
    corners = _through_meshio("\n".join(lines).encode(), "stl")
    if lines.count("endfacet") != len(corners):
        raise InvalidInputError("cannot be read: it has broken facets")
    return corners


def _read_obj(data: bytes) -> Array:
    """Keep only vertices and triangles: meshio would misread relative indices and colours."""
    kept, vertices = [], 0
    for line in decode(data).replace("\\\n", " ").split("\n"):
        word, *values = line.partition("#")[0].split() or [""]
        if word == "surf" or (word in ("v", "f") and len(values) < 3):
            raise InvalidInputError(f"cannot be read at {brief(line)}")
        if word == "v":
            kept.append(" ".join(["v", *values[:3]]))
            vertices += 1
        elif word == "f":
            indices = [int(value.partition("/")[0]) for value in values]
            indices = [index + vertices + 1 if index < 0 else index for index in indices]
            if min(indices) < 1:
                raise InvalidInputError(f"cannot be read at {brief(line)}")
            kept += [f"f {indices[0]} {b} {c}" for b, c in pairwise(indices[1:])]
    return _through_meshio("\n".join(kept).encode(), "obj")


def _through_meshio(data: bytes, kind: str) -> Array:
    import meshio  # Many robots have no mesh, and need not wait for this.

    # It reads only from files, and its test for a binary STL overflows on a text.
    with TemporaryDirectory() as folder, np.errstate(over="ignore"):
        Path(folder, "mesh").write_bytes(data)
        mesh = getattr(meshio, kind).read(Path(folder, "mesh"))
    return np.concatenate([np.empty((0, 3, 3)), *(mesh.points[block.data] for block in mesh.cells)])


def _read_dae(data: bytes) -> Array:
    """Strip all but the geometry, and then let pycollada raise on anything that is amiss."""
    import collada

    root = fromstring(data)
    for parent in root.iter():
        for child in list(parent):
            if _local(child) in _APPEARANCE | _IRRELEVANT:
                parent.remove(child)
            elif _local(child) == "instance_controller":
                raise InvalidInputError("cannot be read: it has skinned or morphed geometry")
    units = [unit.get("meter", "1") for unit in root.findall("{*}asset/{*}unit")]
    document = collada.Collada(io.BytesIO(tostring(root)))
    pieces, count = [np.empty((0, 3, 3))], 0
    for geometry in document.scene.objects("geometry"):
        matrix = np.array(geometry.matrix, dtype=float)
        for primitive in geometry.original.primitives:
            faces = primitive.triangleset() if hasattr(primitive, "triangleset") else primitive
            if len(faces) and faces.vertex_index.shape[1] == 3:
                count += len(faces)
                limits.require_at_most(count, limits.TRIANGLES, "triangles")
                corners = faces.vertex[faces.vertex_index] @ matrix[:3, :3].T + matrix[:3, 3]
                pieces.append(_facing(corners, np.linalg.det(matrix)))
    metres = float(units[0]) if units else 1.0
    if not metres > 0:
        raise InvalidInputError(f"cannot be read: its unit is {metres:g} m")
    return np.concatenate(pieces) * metres


def _local(element: Any) -> str:
    return element.tag.rpartition("}")[2]


def _facing(corners: Array, determinant: float) -> Array:
    """Keep faces pointing outward through a mirroring."""
    return corners[:, ::-1] if determinant < 0 else corners


_READERS = {".stl": _read_stl, ".obj": _read_obj, ".dae": _read_dae}
