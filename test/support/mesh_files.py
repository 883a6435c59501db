"""Meshes and clouds in each file format, written from the formats' specifications."""

import base64
import json
import struct

import numpy as np

from jte_ros.readers.meshes import read_mesh
from support.problems import words


def read(folder, name, data, scale=(1, 1, 1)):
    """The corners of a mesh's triangles, and the warnings."""
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    mesh, notes = read_mesh(folder / name, np.array(scale))
    return mesh.vertices[mesh.triangles], notes.warnings


def normals(corners):
    """Each as long as its triangle's area."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def area(corners):
    return np.linalg.norm(normals(corners), axis=1).sum()


def volume(corners):
    """Positive if a closed mesh faces outward."""
    return (normals(corners) * corners[:, 0]).sum() / 3


def bounds(corners):
    return [corners.min(axis=(0, 1)), corners.max(axis=(0, 1))]


def obj(vertices, faces):
    lines = [f"v {words(v)}" for v in vertices] + [f"f {_indices(np.add(f, 1))}" for f in faces]
    return "\n".join(lines) + "\n"


def ascii_stl(vertices, triangles):
    facet = (
        "facet normal -1.#IND 0 0\n outer  loop\n" + "  vertex {}\n" * 3 + " endloop\nendfacet\n"
    )
    facets = [facet.format(*map(words, corners)) for corners in vertices[triangles]]
    return f"solid box\n{''.join(facets)}endsolid box\n"


def dae(vertices, primitives, nodes='<node><instance_geometry url="#g"/></node>'):
    """`primitives` has `{v}` where the input of vertices goes."""
    inputs = '<input semantic="VERTEX" source="#v" offset="0"/>'
    return f"""<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="1"/><up_axis>Y_UP</up_axis></asset>
<library_geometries><geometry id="g"><mesh><source id="p">
<float_array id="a" count="{np.size(vertices)}">{words(np.ravel(vertices))}</float_array>
<technique_common><accessor source="#a" count="{len(vertices)}" stride="3">
<param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
</accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
{primitives.format(v=inputs)}</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def dae_triangles(triangles):
    return f'<triangles count="{len(triangles)}">{{v}}<p>{_indices(triangles)}</p></triangles>'


def _indices(values):
    """Without decimal points, on which Assimp reads on until memory runs out."""
    return " ".join(map(str, np.ravel(values)))


def ply(vertices, faces=(), form="ascii"):
    """Each vertex has a grey value before its position, and each face one after its corners."""
    header = f"ply\nformat {form} 1.0\ncomment made for a test\nelement vertex {len(vertices)}\n"
    header += "property uchar grey\nproperty double x\nproperty double y\nproperty double z\n"
    header += f"element face {len(faces)}\nproperty list uchar int vertex_indices\n"
    header += "property uchar grey\nend_header\n"
    rows = [("B3d", [7, *vertex]) for vertex in vertices]
    rows += [(f"B{len(face)}iB", [len(face), *face, 7]) for face in faces]
    if form == "ascii":
        return (header + "".join(" ".join(map(str, row)) + "\n" for _, row in rows)).encode()
    order = "<" if "little" in form else ">"
    return header.encode() + b"".join(struct.pack(order + layout, *row) for layout, row in rows)


def pcd(points, form="ascii"):
    """Each point has two bytes of a label before its position."""
    header = (
        "# .PCD v0.7\nVERSION 0.7\nFIELDS label x y z\nSIZE 1 4 4 8\nTYPE U F F F\nCOUNT 2 1 1 1\n"
        f"WIDTH {len(points)}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\n"
        f"POINTS {len(points)}\nDATA {form}\n"
    ).encode()
    if form == "ascii":
        return header + "".join(f"1 2 {words(point)}\n" for point in points).encode()
    if form == "binary":
        return header + b"".join(struct.pack("<2Bffd", 1, 2, *point) for point in points)
    x, y, z = np.transpose(points)
    plain = b"".join(
        axis.astype(kind).tobytes() for axis, kind in ((x, "<f4"), (y, "<f4"), (z, "<f8"))
    )
    # In LZF: the first label as it is, a copy that overlaps itself for the others, then plain runs.
    packed = bytes([1, 1, 2, 7 << 5, 2 * len(points) - 11, 1])
    packed += b"".join(bytes([15]) + plain[at : at + 16] for at in range(0, len(plain), 16))
    return header + struct.pack("<II", len(packed), 18 * len(points)) + packed


def gltf(vertices, indices, nodes=({"mesh": 0},), tops=(0,), mode=4):
    """The document, and its buffer. Four spare bytes follow each vertex."""
    positions = np.column_stack([vertices, np.full(len(vertices), 99)]).astype("<f4").tobytes()
    indices = np.ravel(indices).astype("<u2")
    buffer = positions + indices.tobytes()
    low, high = np.min(vertices, axis=0).tolist(), np.max(vertices, axis=0).tolist()
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": list(tops)}],
        "nodes": list(nodes),
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "mode": mode}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": len(vertices), "type": "VEC3"}
            | {"min": low, "max": high},
            {"bufferView": 1, "componentType": 5123, "count": len(indices), "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": len(positions), "byteStride": 16},
            {"buffer": 0, "byteOffset": len(positions), "byteLength": indices.nbytes},
        ],
        "buffers": [{"byteLength": len(buffer)}],
    }
    return document, buffer


def embedded(document, buffer):
    uri = "data:application/octet-stream;base64," + base64.b64encode(buffer).decode()
    return json.dumps(document | {"buffers": [{"byteLength": len(buffer), "uri": uri}]})


def glb(document, buffer):
    text = json.dumps(document).encode()
    chunks = (b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", buffer + bytes(-len(buffer) % 4))
    body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks)
    return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body
