"""Random clouds and octomaps, which the oracle knows as their cubes."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from benchmark.campaign.solids import Concave
from support import meshes
from support.problems import words

_LEVELS = 16
"""Of an octomap's tree. Its root is centred on the origin."""


def cloud(rng: np.random.Generator, count: int, voxel: float, stem: Path) -> Concave:
    """Up to `count` points, each in a cube of its own."""
    cells, file = np.unique(rng.integers(-3, 3, (count, 3)), axis=0), stem.with_suffix(".ply")
    points = (cells + rng.uniform(0.1, 0.9, cells.shape)) * voxel
    header = ["ply", "format ascii 1.0", f"element vertex {len(points)}"]
    header += [*(f"property double {axis}" for axis in "xyz"), "end_header"]
    file.write_text("\n".join([*header, *map(words, points), ""]))
    cubes = [meshes.box([voxel] * 3, (cell + 0.5) * voxel) for cell in cells]
    return _of_cubes({"cloud": file.name, "voxel": voxel}, cubes)


def octomap(rng: np.random.Generator, count: int, voxel: float, stem: Path) -> Concave:
    """Up to `count` leaves, free and occupied, of one or two voxels across; in either form."""
    root: dict[int, Any] = {}
    cubes = []
    for number in range(count):
        width = int(rng.choice([1, 2], p=[0.8, 0.2]))
        corner, is_occupied = rng.integers(-3, 3, 3) // width * width, not number or number % 4 > 0
        if _insert(root, corner + 2 ** (_LEVELS - 1), width, is_occupied) and is_occupied:
            cubes.append(meshes.box([width * voxel] * 3, (corner + width / 2) * voxel))
    is_binary = rng.random() < 0.5
    file = stem.with_suffix(".bt" if is_binary else ".ot")
    title = "# Octomap OcTree binary file" if is_binary else "# Octomap OcTree file"
    header = f"{title}\nid OcTree\nsize {_size(root)}\nres {float(voxel)!r}\ndata\n"
    file.write_bytes(header.encode() + (_binary(root) if is_binary else _full(root)))
    return _of_cubes({"octomap": file.name}, cubes)


def _of_cubes(entry: dict[str, Any], cubes: list[Any]) -> Concave:
    vertices, triangles = meshes.together(*cubes)
    return Concave(entry, vertices, triangles, [triangles], vertices[::8], piece_size=12)


def _insert(root: dict[int, Any], key: np.ndarray, width: int, is_occupied: bool) -> bool:
    """Add a leaf, unless its place is taken. An inner node holds its children by octant."""
    bits = range(_LEVELS - 1, width.bit_length() - 2, -1)
    *way, last = (int((key >> bit & 1) @ (1, 2, 4)) for bit in bits)
    node = root
    for octant in way:
        node = node.setdefault(octant, {})
        if not isinstance(node, dict):
            return False
    if last in node:
        return False
    node[last] = is_occupied
    return True


def _children(node: Any) -> list[tuple[int, Any]]:
    return sorted(node.items()) if isinstance(node, dict) else []


def _size(node: Any) -> int:
    return 1 + sum(_size(child) for _, child in _children(node))


def _binary(node: dict[int, Any]) -> bytes:
    """Two bits for each child: 1 if it is free, 2 if it is occupied, and 3 if it has children."""
    inner = [child for _, child in _children(node) if isinstance(child, dict)]
    codes = ((3 if isinstance(c, dict) else 1 + c) << 2 * octant for octant, c in node.items())
    return struct.pack("<H", sum(codes)) + b"".join(map(_binary, inner))


def _full(node: Any) -> bytes:
    """The log odds, and a bit for each child."""
    children = _children(node)
    record = struct.pack("<fB", 2.0 if node else -2.0, sum(1 << octant for octant, _ in children))
    return record + b"".join(_full(child) for _, child in children)
