"""Rigid transforms as 4x4 matrices."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array, finite_array

IDENTITY = finite_array(np.eye(4), (4, 4), "identity")


def pose(xyz: Sequence[float] = (0, 0, 0), rpy: Sequence[float] = (0, 0, 0)) -> Array:
    """The 4x4 pose at `xyz` [m], turned about the fixed x, y and z axes by `rpy` [rad]."""
    return _assemble(Rotation.from_euler("xyz", finite_array(rpy, (3,), "rpy").tolist()), xyz)


def pose_from_quaternion(xyz: Sequence[float], xyzw: Sequence[float]) -> Array:
    """The pose at `xyz` [m]. The quaternion is normalised; all zeros mean no rotation."""
    quaternion = finite_array(xyzw, (4,), "quaternion")
    length = math.hypot(*quaternion)
    return _assemble(Rotation.from_quat(quaternion / length if length else (0, 0, 0, 1)), xyz)


def quaternion_of(transform: Array) -> list[float]:
    """The rotation of a pose as a unit quaternion (x, y, z, w)."""
    return Rotation.from_matrix(transform[:3, :3].copy()).as_quat().tolist()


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


def _assemble(rotation: Rotation, xyz: Sequence[float]) -> Array:
    result = IDENTITY.copy()
    result[:3, :3] = rotation.as_matrix()
    result[:3, 3] = finite_array(xyz, (3,), "xyz")
    return result
