"""The occupied cells of a serialised OcTree."""

import struct

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import finite, finite_array
from jte_ros.model.shapes import Cells

_ROOT_SIDE = 1 << 16
_OCCUPIED, _INNER = 2, 3

_Cube = tuple[int, int, int, int]  # Its least corner and its side, in cells of the finest size.


def read_octomap(data: bytes, resolution: float, binary: bool) -> Cells | None:
    """The occupied leaves, or None if there are none. Unknown space counts as free."""
    limits.require_at_most(len(data), limits.OCTOMAP_BYTES, "bytes of octomap")
    if finite(resolution, "the resolution") <= 0:
        raise InvalidInputError("the resolution must be above 0")
    node = struct.Struct("<H" if binary else "<fB")
    if len(data) % node.size:
        raise InvalidInputError("the octomap's data is cut off")
    occupied: list[_Cube] = []
    pending: list[_Cube] = [(0, 0, 0, _ROOT_SIDE)]
    for record in node.iter_unpack(data):  # Nodes come depth first.
        if not pending:
            raise InvalidInputError("the octomap's data goes on past its last node")
        cube = pending.pop()
        if binary:  # Only inner nodes have a record, with two bits for each child.
            for state, child in zip(
                (record[0] >> 2 * i & 3 for i in range(7, -1, -1)), _split(cube)
            ):
                if state in (_OCCUPIED, _INNER):
                    (pending if state == _INNER else occupied).append(child)
        elif record[1]:
            pending += [child for i, child in enumerate(_split(cube)) if record[1] & 128 >> i]
        elif not record[0] < 0:  # Log odds; NaN is not known to be free.
            occupied.append(cube)
        if len(occupied) > limits.CELLS:
            limits.require_at_most(len(occupied), limits.CELLS, "occupied cells")
    if pending:
        raise InvalidInputError("the octomap's data is cut off")
    if not occupied:
        return None
    cubes = np.array(occupied, dtype=float)
    centres = (cubes[:, :3] + (cubes[:, 3:] - _ROOT_SIDE) / 2) * resolution
    sides = finite_array(cubes[:, 3] * resolution, (-1,), "a cell's size")
    return Cells(finite_array(centres, (-1, 3), "a cell's position"), sides)


def _split(cube: _Cube) -> list[_Cube]:
    """A cube's children, last first."""
    x, y, z, side = cube
    if side == 1:
        raise InvalidInputError("the octomap is deeper than 16 levels")
    half = side // 2
    return [(a, b, c, half) for c in (z + half, z) for b in (y + half, y) for a in (x + half, x)]
