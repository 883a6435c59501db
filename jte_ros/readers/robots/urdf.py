"""From urdf_parser_py's objects to a robot: its joints and its collision shapes.

The objects come from a file or from a user's program, so any value in them may be absent or wrong.
"""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from urdf_parser_py import urdf

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief, require_known
from jte_ros.model.kinematics import MOVING_KINDS, Joint, Mimic
from jte_ros.model.numbers import Array, finite, finite_array
from jte_ros.model.poses import IDENTITY, pose, pose_from_quaternion
from jte_ros.model.robot import Link, Robot
from jte_ros.model.shapes import Box, ConvexShape, Cylinder, Sphere, convex_shape
from jte_ros.readers.meshes import EmptyMeshError, read_mesh
from jte_ros.readers.notes import Notes
from jte_ros.readers.robots.urdf_xml import KINDS, Capsule, QuaternionPose
from jte_ros.readers.shape_entries import capsule
from jte_ros.readers.units import look_like_degrees

_Range = tuple[float, float]

_AXIS_SLACK = 1e-5
"""An axis that is this near to length 1, such as 0.7071 0.7071 0, is off by 10 µm in a metre."""


def build_robot(
    model: urdf.URDF, faults: Mapping[str, str], notes: Notes, locate: Callable[[str], Path]
) -> Robot:
    """Build a robot, with the `notes` on its file. `locate` finds its meshes.

    The links in `faults` cannot be checked, for the causes that it gives.
    """
    joints, links, meshes = [], [], _Meshes(locate)
    for joint in model.joints:
        with notes.about(f"joint {joint.name!r}") as own:
            joints.append(_joint(joint, own))
    for link in model.links:
        with notes.about(f"link {link.name!r}") as own:
            links.append(_link(link, faults.get(link.name, ""), meshes, own))
    return Robot(_or(model.name, "robot"), links, joints, notes.sources, notes.warnings)


def _joint(joint: urdf.Joint, notes: Notes) -> Joint:
    kind = joint.type
    require_known("joint type", kind, KINDS)
    place = joint.name, kind, joint.parent, joint.child, _origin(joint.origin, notes)
    if kind not in MOVING_KINDS:
        return Joint(*place, IDENTITY[0, :3])
    bounds = soft = None
    if kind != "continuous":
        bounds = _bounds(joint.limit, notes)
        soft = _soft_bounds(joint.safety_controller, bounds, notes)
    # Exporters write 0 for no speed limit.
    speed = math.inf if joint.limit is None else abs(_limit(joint.limit.velocity)) or math.inf
    return Joint(*place, _axis(joint, notes), bounds, _mimic(joint.mimic), speed, soft)


def _axis(joint: urdf.Joint, notes: Notes) -> Array:
    axis = finite_array(_or(joint.axis, (1, 0, 0)), (3,), "axis")
    length = math.hypot(*axis)
    if length < 1e-12:
        raise InvalidInputError("its axis is zero")
    if joint.type == "prismatic" and abs(length - 1) > _AXIS_SLACK:
        notes.warn(
            f"its axis has the length {length:g}, so MoveIt slides it {length:g} times as far as "
            "is checked here; give the axis the length 1"
        )
    return axis / length


def _bounds(limit: urdf.JointLimit | None, notes: Notes) -> _Range | None:
    """As in ROS, equal ends lock the joint."""
    if limit is None:
        return None
    lower, upper = _limit(limit.lower), _limit(limit.upper)
    if math.isnan(lower) or math.isnan(upper):
        raise InvalidInputError("a limit is NaN")
    if lower > upper:
        notes.warn("its lower limit is above its upper limit, so neither counts")
        return None
    return lower, upper


def _soft_bounds(
    safety: urdf.SafetyController | None, bounds: _Range | None, notes: Notes
) -> _Range | None:
    """The range that MoveIt plans in: the soft limits, cut to the joint's own `bounds`."""
    if safety is None:
        return None
    lower, upper = _limit(safety.soft_lower_limit), _limit(safety.soft_upper_limit)
    if bounds is not None:
        lower, upper = max(lower, bounds[0]), min(upper, bounds[1])
    if not lower <= upper:
        notes.warn("its soft limits are not a range within its limits, so they do not count")
        return None
    return lower, upper


def _limit(value: Any) -> float:
    """As in ROS, a limit that is left out is 0. One that is no number is NaN."""
    try:
        return float(_or(value, 0))
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _mimic(mimic: urdf.JointMimic | None) -> Mimic | None:
    if mimic is None:
        return None
    multiplier = finite(_or(mimic.multiplier, 1.0), "mimic multiplier")
    return Mimic(mimic.joint, multiplier, finite(_or(mimic.offset, 0.0), "mimic offset"))


def _origin(origin: urdf.Pose | QuaternionPose | None, notes: Notes) -> Array:
    if origin is None:
        return IDENTITY
    with about("origin"):
        if isinstance(origin, QuaternionPose):
            if not any(origin.xyzw):
                raise InvalidInputError("quat_xyzw is zero")
            return pose_from_quaternion(origin.xyz, origin.xyzw)
        rpy = finite_array(_or(origin.rpy, (0, 0, 0)), (3,), "rpy").tolist()
        if look_like_degrees(rpy):
            notes.warn("rpy='{:g} {:g} {:g}' looks like degrees, but is radians".format(*rpy))
        return pose(_or(origin.xyz, (0, 0, 0)), rpy)


class _Meshes:
    """The link meshes of one robot. Fingers and wheels repeat theirs, and each is read once."""

    def __init__(self, locate: Callable[[str], Path]) -> None:
        self._locate = locate
        self._known: dict[tuple[Path, bytes], tuple[ConvexShape, Notes]] = {}
        self._triangles = 0

    def shape(self, geometry: urdf.Mesh, notes: Notes) -> ConvexShape | None:
        """The shape of a mesh, or None if its file is an empty one."""
        if not isinstance(geometry.filename, str | Path):
            raise InvalidInputError(f"a mesh needs a filename, not {brief(geometry.filename)}")
        scale = finite_array(_or(geometry.scale, (1, 1, 1)), (3,), "mesh scale")
        with about(geometry.filename):
            path = self._locate(str(geometry.filename))
        key = path, scale.tobytes()
        if key not in self._known:
            self._count(0, path)  # Once the limit is passed, no more files are read.
            try:
                mesh, own = read_mesh(path, scale)
            except EmptyMeshError as error:
                notes.cite(error.source)
                notes.warn(f"{path.name} is empty, so it adds no shape")
                return None
            self._count(len(mesh.triangles), path)
            self._known[key] = convex_shape(mesh), own
        shape, own = self._known[key]
        notes.include(own, path.name)
        return shape

    def _count(self, triangles: int, path: Path) -> None:
        self._triangles += triangles
        with about(path.name):
            what = "triangles in the robot's meshes together"
            limits.require_at_most(self._triangles, limits.ROBOT_TRIANGLES, what)


def _link(link: urdf.Link, fault: str, meshes: _Meshes, notes: Notes) -> Link:
    has_visual, shapes = bool(link.visuals), []
    try:
        for collision in link.collisions:
            if (shape := _shape(collision.geometry, meshes, notes)) is not None:
                shapes.append((shape, _origin(collision.origin, notes)))
    except InvalidInputError as error:
        return Link(link.name, (), has_visual, str(error))
    return Link(link.name, shapes, has_visual, fault)


def _shape(geometry: Any, meshes: _Meshes, notes: Notes) -> ConvexShape | None:
    if isinstance(geometry, urdf.Mesh):
        return meshes.shape(geometry, notes)
    if isinstance(geometry, urdf.Box):
        return Box(geometry.size)
    if isinstance(geometry, urdf.Sphere):
        return Sphere(geometry.radius)
    if isinstance(geometry, urdf.Cylinder):
        return Cylinder(geometry.radius, geometry.length)
    if isinstance(geometry, Capsule):
        notes.warn(
            "its capsule is checked here, but MoveIt leaves capsules out; "
            "write it as a cylinder and two spheres"
        )
        return capsule(geometry.radius, geometry.length)
    raise InvalidInputError(f"a collision's geometry is a {type(geometry).__name__}, not a shape")


def _or(value: Any, default: Any) -> Any:
    return default if value is None else value
