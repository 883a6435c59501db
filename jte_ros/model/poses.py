"""Rigid transforms as 4x4 matrices."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array, finite_array

IDENTITY = finite_array(np.eye(4), (4, 4), "identity")


def pose(xyz: Sequence[float] = (0, 0, 0), rpy: Sequence[float] = (0, 0, 0)) -> Array:
    """The 4x4 pose at `xyz` [m], turned about the fixed x, y and z axes by `rpy` [rad]."""
    angles = finite_array(rpy, (3,), "rpy")
    (cr, cp, cy), (sr, sp, sy) = np.cos(angles).tolist(), np.sin(angles).tolist()
    rotation = [
        [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
        [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
        [-sp, cp * sr, cp * cr],
    ]
    return _assemble(rotation, xyz)


def pose_from_quaternion(xyz: Sequence[float], xyzw: Sequence[float]) -> Array:
    """The pose at `xyz` [m]. The quaternion is normalised; all zeros mean no rotation."""
    quaternion = finite_array(xyzw, (4,), "quaternion")
    if not quaternion.any():
        return _assemble(IDENTITY[:3, :3], xyz)
    quaternion = quaternion / np.abs(quaternion).max()  # A tiny one would lose its digits.
    x, y, z, w = (quaternion / math.hypot(*quaternion)).tolist()
    rotation = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
    ]
    return _assemble(rotation, xyz)


def quaternion_of(transform: Array) -> list[float]:
    """The rotation of a pose as a unit quaternion (x, y, z, w)."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = transform[:3, :3].tolist()
    # Each row is the quaternion times four of one of its entries. The largest is most accurate.
    rows = [
        [1 + xx - yy - zz, xy + yx, xz + zx, zy - yz],
        [xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx],
        [xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy],
        [zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz],
    ]
    row = rows[max(range(4), key=lambda k: rows[k][k])]
    return [entry / math.hypot(*row) for entry in row]


def rigid(transform: Any) -> Array:
    """Check that a user's matrix is a pose."""
    if transform is IDENTITY:
        return IDENTITY
    matrix = finite_array(transform, (4, 4), "pose")
    rotation = matrix[:3, :3]
    error = np.abs(rotation.T @ rotation - IDENTITY[:3, :3]).max()
    if error > 1e-12 or np.linalg.det(rotation) < 0 or (matrix[3] != IDENTITY[3]).any():
        raise InvalidInputError("pose must be a rotation and a translation, in double precision")
    return matrix


def inverse(transform: Array) -> Array:
    """The pose that undoes `transform`."""
    result = IDENTITY.copy()
    result[:3, :3] = transform[:3, :3].T
    result[:3, 3] = -transform[:3, 3].dot(transform[:3, :3])
    return result


def apply(transform: Array, points: Array) -> Array:
    """Move points, whose coordinates are on the last axis, by a pose."""
    return points @ transform[:3, :3].T + transform[:3, 3]


def _assemble(rotation: Any, xyz: Sequence[float]) -> Array:
    result = IDENTITY.copy()
    result[:3, :3] = rotation
    result[:3, 3] = finite_array(xyz, (3,), "xyz")
    return result
