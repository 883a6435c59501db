"""glTF 2 files, as JSON or packed into a GLB: the meshes that their scene places."""

import binascii
import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from jte_ros import limits
from jte_ros.errors import MALFORMED, InvalidInputError, about, brief
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, pose_from_quaternion
from jte_ros.readers.meshes.geometry import Geometry, fan, join, strip
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.text import as_indices, decode

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_HEADER_BYTES = 12
_WIDTHS = {"SCALAR": 1, "VEC3": 3}
_POINTS_AND_LINES, _TRIANGLES, _STRIP, _FAN = range(4), 4, 5, 6
_READ_EXTENSIONS = (
    "KHR_mesh_quantization",
    "KHR_materials_",
    "KHR_lights_",
    "KHR_texture_",
    "EXT_texture_",
)
"""The prefixes of the extensions that may be required. All but the first only affect looks."""


def read(data: bytes, folder: Path, notes: Notes) -> Geometry:
    """Read the default scene. Buffers that are files of their own are looked for in `folder`."""
    text, packed = _unpack(data) if data.startswith(b"glTF") else (data, b"")
    try:
        geometry = _Document(json.loads(decode(text)), packed, folder, notes).scene()
    except InvalidInputError:
        raise
    except KeyError as error:
        cause = f"the entry {error} is missing or unknown"
        raise InvalidInputError(f"cannot be read: {cause}") from None
    except MALFORMED as error:
        raise InvalidInputError(f"cannot be read: {error}") from None
    notes.warn(
        "it is checked in its own axes, as MoveIt does; Blender and newer RViz turn glTF's y axis "
        "upward, so they show it turned by 90° about x"
    )
    return geometry


def _unpack(data: bytes) -> tuple[bytes, bytes]:
    """The JSON and the buffer of a GLB. After a header, each chunk has its length and type."""
    chunks, at = list[bytes](), _HEADER_BYTES
    try:
        _, version, length = struct.unpack_from("<4sII", data)
        if version != 2:
            raise InvalidInputError(f"only glTF 2 is read, not version {version}")
        while at < length and len(chunks) < 2:
            (size,) = struct.unpack_from("<I", data, at)
            chunks += struct.unpack_from(f"{size}s", data, at + 8)
            at += 8 + size
    except struct.error:
        raise InvalidInputError("it is cut off") from None
    text, buffer, *_ = *chunks, b"", b""
    return text.rstrip(b"\0"), buffer


class _Document:
    def __init__(self, root: Any, packed: bytes, folder: Path, notes: Notes) -> None:
        self._root, self._packed, self._folder, self._notes = root, packed, folder, notes
        self._buffers: dict[int, bytes] = {}
        self._meshes: dict[int, Geometry] = {}
        self._nodes: set[int] = set()

    def scene(self) -> Geometry:
        if not self._root["asset"]["version"].startswith("2."):
            raise InvalidInputError("only glTF 2 is read")
        for name in self._root.get("extensionsRequired", ()):
            if not name.startswith(_READ_EXTENSIONS):
                raise InvalidInputError(f"it needs the extension {brief(name)}, which is not read")
        tops = self._entry("scenes", self._root.get("scene", 0))["nodes"]
        geometry = join(part for top in tops for part in self._parts(top, IDENTITY, 1))
        if len(tops) == 1 and not np.allclose(_transform(self._entry("nodes", tops[0])), IDENTITY):
            self._notes.warn("the transform of its one top node is applied, which MoveIt drops")
        if len(self._meshes) < len(self._root.get("meshes", ())):
            self._notes.warn("it has meshes that its scene does not place, which are not checked")
        return geometry

    def _entry(self, kind: str, index: Any) -> Any:
        if type(index) is not int or not 0 <= index < len(self._root.get(kind, ())):
            raise InvalidInputError(f"it has no entry {brief(index)} in {kind}")
        return self._root[kind][index]

    def _parts(self, index: int, parent: Array, depth: int) -> Iterator[Geometry]:
        node = self._entry("nodes", index)
        if index in self._nodes:
            raise InvalidInputError(f"node {index} has two parents, or is its own")
        self._nodes.add(index)
        limits.require_at_most(depth, limits.MESH_NESTING, "levels of nodes")
        matrix = parent @ _transform(node)
        if "mesh" in node:
            mesh = self._entry("meshes", node["mesh"])
            if "skin" in node or any(node.get("weights", mesh.get("weights", ()))):
                raise InvalidInputError("cannot be read: it has skinned or morphed geometry")
            if "EXT_mesh_gpu_instancing" in node.get("extensions", ()):
                raise InvalidInputError("it uses EXT_mesh_gpu_instancing, which is not read")
            if node["mesh"] not in self._meshes:
                self._meshes[node["mesh"]] = join(map(self._primitive, mesh["primitives"]))
            yield self._meshes[node["mesh"]].moved(matrix)
        for child in node.get("children", ()):
            yield from self._parts(child, matrix, depth + 1)

    def _primitive(self, primitive: Any) -> Geometry:
        vertices = self._values(primitive["attributes"]["POSITION"], "VEC3")
        if "indices" in primitive:
            indices = as_indices(self._values(primitive["indices"], "SCALAR")[:, 0], len(vertices))
        else:
            indices = np.arange(len(vertices))
        mode = primitive.get("mode", _TRIANGLES)
        if mode in _POINTS_AND_LINES:
            return Geometry(loose=vertices[indices].astype(float))
        limits.require_at_most(len(indices), 3 * limits.TRIANGLES, "corners")
        if mode == _TRIANGLES and len(indices) % 3:
            raise InvalidInputError("its last triangle is cut off")
        cut = {_TRIANGLES: lambda rows: rows.reshape(-1, 3), _STRIP: strip, _FAN: fan}[mode]
        return Geometry(vertices[cut(indices)].astype(float))

    def _values(self, index: int, kind: str) -> Array:
        """An accessor's values, a row for each element."""
        accessor = self._entry("accessors", index)
        if "sparse" in accessor or accessor["type"] != kind:
            raise InvalidInputError(f"accessor {index} is sparse, or not of the type {kind}")
        view = self._entry("bufferViews", accessor["bufferView"])
        component = np.dtype(_COMPONENTS[accessor["componentType"]])
        start, offset = view.get("byteOffset", 0), accessor.get("byteOffset", 0)
        stride = view.get("byteStride") or _WIDTHS[kind] * component.itemsize
        if min(start, offset, stride, view["byteLength"]) < 0:
            raise InvalidInputError(f"accessor {index} has a negative offset or length")
        limits.require_at_most(accessor["count"], limits.POINTS, "elements in an accessor")
        data = memoryview(self._buffer(view["buffer"]))[start : start + view["byteLength"]]
        needed = offset + (accessor["count"] - 1) * stride + _WIDTHS[kind] * component.itemsize
        if needed > len(data) or accessor["count"] < 1:
            raise InvalidInputError(f"accessor {index} is empty, or its data is cut off")
        shape, strides = (accessor["count"], _WIDTHS[kind]), (stride, component.itemsize)
        values: Array = np.ndarray(shape, component, data, offset, strides)
        if accessor.get("normalized"):
            return np.maximum(values / np.iinfo(component).max, -1)
        return values

    def _buffer(self, index: int) -> bytes:
        uri = self._entry("buffers", index).get("uri")
        if index not in self._buffers:
            if uri is None:
                self._buffers[index] = self._packed if index == 0 else b""
            elif uri.startswith("data:"):
                self._buffers[index] = binascii.a2b_base64(uri.partition(";base64,")[2])
            else:
                left = limits.MESH_BYTES - sum(map(len, self._buffers.values()))
                with about(f"buffer {brief(uri)}"):
                    self._buffers[index] = self._notes.read(self._folder / unquote(uri), left)
        return self._buffers[index]


def _transform(node: Any) -> Array:
    if "matrix" in node:
        if node.keys() & {"translation", "rotation", "scale"}:
            raise InvalidInputError(
                "a node has a matrix, and also a translation, rotation or scale"
            )
        return np.array(node["matrix"], float).reshape(4, 4).T
    matrix = pose_from_quaternion((0, 0, 0), node.get("rotation", (0, 0, 0, 1)))
    matrix[:3, :3] *= np.array(node.get("scale", (1, 1, 1)), float).reshape(3)
    matrix[:3, 3] = np.array(node.get("translation", (0, 0, 0)), float).reshape(3)
    return matrix
