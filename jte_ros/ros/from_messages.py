"""From ROS messages to model values."""

from collections.abc import Sequence
from itertools import combinations, zip_longest
from typing import Any

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, pose_from_quaternion
from jte_ros.model.robot import Contacts
from jte_ros.model.scene_object import SceneObject
from jte_ros.model.shapes import Box, Cone, Cylinder, HalfPlane, Mesh, Prism, Shape, Sphere
from jte_ros.model.trajectory import Trajectory
from jte_ros.ros.joint_states import NANOSECONDS, nanoseconds

_BOX, _SPHERE, _CYLINDER, _CONE, _PRISM = range(1, 6)
_DIMENSIONS = {_BOX: 3, _SPHERE: 1, _CYLINDER: 2, _CONE: 2, _PRISM: 1}


def pose_of(message: Any) -> Array:
    """A geometry_msgs Pose or Transform."""
    if hasattr(message, "position"):
        p, q = message.position, message.orientation
    else:
        p, q = message.translation, message.rotation
    return pose_from_quaternion((p.x, p.y, p.z), (q.x, q.y, q.z, q.w))


def is_identity(pose: Array) -> bool:
    """Whether a pose is exactly the identity, which MoveIt takes for "not set"."""
    return bool((pose == IDENTITY).all())


def has_shapes(message: Any) -> bool:
    """Whether a CollisionObject carries geometry."""
    return bool(message.primitives or message.meshes or message.planes)


def object_of(message: Any, header_pose: Array) -> SceneObject:
    """A CollisionObject, whose header frame is at `header_pose`."""
    count = len(message.primitives) + len(message.meshes) + len(message.planes)
    limits.require_at_most(count, limits.SHAPES, "shapes")
    triangles = sum(len(mesh.triangles) for mesh in message.meshes)
    limits.require_at_most(triangles, limits.TRIANGLES, "triangles")
    shapes: list[tuple[Shape, Array]] = []
    for read, given, poses in (
        (_primitive, message.primitives, message.primitive_poses),
        (_mesh, message.meshes, message.mesh_poses),
        (half_plane_of, message.planes, message.plane_poses),
    ):
        if len(poses) > len(given):
            raise InvalidInputError("it has more shape poses than shapes")
        shapes += [(read(s), pose_of(p) if p else IDENTITY) for s, p in zip_longest(given, poses)]
    pose = pose_of(message.pose)
    if len(shapes) == 1 and is_identity(pose):
        pose, shapes = shapes[0][1], [(shapes[0][0], IDENTITY)]
    if len(message.subframe_names) < len(message.subframe_poses):
        raise InvalidInputError("it has more subframe poses than names")
    subframes = dict(zip(message.subframe_names, map(pose_of, message.subframe_poses)))
    return SceneObject(message.id, header_pose @ pose, tuple(shapes), subframes)


def half_plane_of(message: Any) -> HalfPlane:
    """A shape_msgs/Plane."""
    return HalfPlane(*message.coef.tolist())


def contacts_of(message: Any) -> Contacts | None:
    """An AllowedCollisionMatrix, of which only the upper triangle counts; None if it is empty."""
    names, rows = message.entry_names, [row.enabled for row in message.entry_values]
    square = len(rows) == len(names) and all(len(row) == len(names) for row in rows)
    if not square or len(message.default_entry_names) != len(message.default_entry_values):
        raise InvalidInputError("its names and values differ in number")
    defaults = Contacts({}, dict(zip(message.default_entry_names, message.default_entry_values)))
    pairs = {
        frozenset((a, b)): bool(rows[i][j])
        for (i, a), (j, b) in combinations(enumerate(names), 2)
        if rows[i][j] or a in defaults.defaults or b in defaults.defaults
    }
    return Contacts(pairs, defaults.defaults) if names or defaults.defaults else None


def named_positions(message: Any) -> dict[str, float]:
    """A sensor_msgs/JointState."""
    if len(message.name) != len(message.position):
        counts = f"{len(message.name)} names and {len(message.position)} positions"
        raise InvalidInputError(f"a joint state has the wrong length: {counts}")
    return unique(list(zip(message.name, message.position)))


def unique(items: Sequence[tuple[str, float]]) -> dict[str, float]:
    """Values by joint name, none of which may be lost to a repeated name."""
    named: dict[str, float] = {}
    for name, value in items:
        if name in named:
            raise InvalidInputError(f"joint {name!r} is named twice")
        named[name] = value
    return named


def trajectory_of(message: Any, linear: bool) -> Trajectory:
    """A trajectory_msgs/JointTrajectory. One whose times are all zero has not been timed yet."""
    points = message.points
    limits.require_at_most(len(points), limits.WAYPOINTS, "waypoints")
    times = [nanoseconds(point.time_from_start) / NANOSECONDS for point in points]
    return Trajectory(
        list(message.joint_names),
        [point.positions for point in points],
        times if any(times) or len(times) == 1 else None,
        [] if linear else [point.velocities for point in points],
        [] if linear else [point.accelerations for point in points],
    )


def _primitive(message: Any) -> Shape:
    kind, sizes = message.type, list(message.dimensions)
    if kind not in _DIMENSIONS:
        raise InvalidInputError(f"unknown primitive type {kind}")
    if len(sizes) < _DIMENSIONS[kind]:
        raise InvalidInputError(f"primitive type {kind} needs {_DIMENSIONS[kind]} dimensions")
    if kind == _BOX:
        return Box(sizes)
    if kind == _SPHERE:
        return Sphere(sizes[0])
    if kind == _PRISM:
        return Prism(np.reshape([(p.x, p.y) for p in message.polygon.points], (-1, 2)), sizes[0])
    return (Cylinder if kind == _CYLINDER else Cone)(radius=sizes[1], length=sizes[0])


def _mesh(message: Any) -> Mesh:
    vertices = np.reshape([(point.x, point.y, point.z) for point in message.vertices], (-1, 3))
    return Mesh(vertices, [triangle.vertex_indices for triangle in message.triangles])
