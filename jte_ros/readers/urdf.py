"""URDF: the joints and the collision shapes. Nothing else is read, so nothing else can block."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief
from jte_ros.model.kinematics import MOVING_KINDS, MULTI_AXIS_KINDS, Joint, Mimic
from jte_ros.model.numbers import Array, finite, finite_array, non_negative
from jte_ros.model.poses import IDENTITY, pose, pose_from_quaternion
from jte_ros.model.robot import Link, Robot
from jte_ros.model.shapes import Box, ConvexShape, Cylinder, Hull, Sphere, convex_shape
from jte_ros.readers.angles import look_like_degrees
from jte_ros.readers.meshes import EmptyMeshError, read_mesh
from jte_ros.readers.notes import Notes
from jte_ros.readers.text import parse_number
from jte_ros.readers.urdf_tags import SHAPES, check_children, check_tree, require_expanded

_KINDS = (*MOVING_KINDS, "fixed", *MULTI_AXIS_KINDS)


def read_urdf(root: Element, notes: Notes, locate: Callable[[str], Path]) -> Robot:
    """Build a robot from a parsed URDF, with the `notes` on its file. `locate` finds its meshes."""
    require_expanded(root)
    limits.require_at_most(len(root.findall("link")), limits.LINKS, "links")
    limits.require_at_most(len(root.findall("joint")), limits.LINKS, "joints")
    limits.require_at_most(len(root.findall("link/collision")), limits.SHAPES, "collision shapes")
    check_children(root, notes)
    if root.get("version", "1.0") == "1.0" and _needs_version_1_1(root):
        notes.warn(
            'quat_xyzw and <capsule> count here, but ROS drops them without <robot version="1.1">'
        )
    joints, links, meshes = [], [], _Meshes(locate)
    for element in root.findall("joint"):
        own, subject = Notes(), f"joint {_name(element)!r}"
        with about(subject):
            joints.append(_joint(element, own))
        notes.include(own, subject)
    for element in root.findall("link"):
        own = Notes()
        links.append(_link(element, meshes, own))
        notes.include(own, f"link {_name(element)!r}")
    return Robot(root.get("name", "robot"), links, joints, notes.sources, notes.warnings)


def capsule(radius: float, length: float) -> Hull:
    """All within `radius` of a line of `length` along z. The caps add to that length."""
    half = non_negative(length, "length") / 2
    ends = np.array([[0, 0, -half], [0, 0, half]])
    return Hull(ends, np.zeros(3), non_negative(radius, "radius"))


def _needs_version_1_1(root: Element) -> bool:
    paths = (
        "joint/origin[@quat_xyzw]",
        "link/collision/origin[@quat_xyzw]",
        "link/collision/*/capsule",
    )
    return any(root.find(path) is not None for path in paths)


def _joint(element: Element, notes: Notes) -> Joint:
    kind = element.get("type")
    if kind not in _KINDS:
        raise UnknownNameError("joint type", kind, _KINDS)
    if kind not in MOVING_KINDS:  # Exporters leave anything in these.
        for unused in [child for child in element if child.tag in ("axis", "limit", "mimic")]:
            element.remove(unused)
    check_tree(element, notes)
    parent, child = (_attribute(_child(element, end), "link") for end in ("parent", "child"))
    axis = finite_array(_vector(element.find("axis"), "xyz", (1, 0, 0)), (3,), "axis")
    length = math.hypot(*axis)
    if length < 1e-12:
        raise InvalidInputError("its axis is zero")
    bounds = soft = None
    if kind in ("revolute", "prismatic"):
        bounds = _bounds(element.find("limit"), notes)
        soft = _soft_bounds(element.find("safety_controller"), bounds, notes)
    origin, mimic = _origin(element.find("origin"), notes), _mimic(element.find("mimic"))
    speed = _speed_limit(element.find("limit"))
    name = _name(element)
    return Joint(name, kind, parent, child, origin, axis / length, bounds, mimic, speed, soft)


def _speed_limit(limit: Element | None) -> float:
    """Exporters write 0 for none. Only repair needs it, so only repair refuses a bad one."""
    try:
        return math.inf if limit is None else abs(_number(limit, "velocity", "0")) or math.inf
    except InvalidInputError:
        return math.nan


def _bounds(limit: Element | None, notes: Notes) -> tuple[float, float] | None:
    """As in ROS, an end that is left out is 0, and equal ends lock the joint."""
    if limit is None:
        return None
    lower, upper = _number(limit, "lower", "0"), _number(limit, "upper", "0")
    if math.isnan(lower) or math.isnan(upper):
        raise InvalidInputError("a limit is NaN")
    if lower > upper:
        notes.warn("its lower limit is above its upper limit, so neither counts")
        return None
    return lower, upper


def _soft_bounds(
    safety: Element | None, bounds: tuple[float, float] | None, notes: Notes
) -> tuple[float, float] | None:
    """The range that MoveIt plans in: the soft limits, cut to the joint's own `bounds`."""
    if safety is None:
        return None
    try:
        lower, upper = (_number(safety, f"soft_{end}_limit", "0") for end in ("lower", "upper"))
    except InvalidInputError:
        lower = upper = math.nan
    if bounds is not None:
        lower, upper = max(lower, bounds[0]), min(upper, bounds[1])
    if not lower <= upper:
        notes.warn("its soft limits are not a range within its limits, so they do not count")
        return None
    return lower, upper


def _mimic(mimic: Element | None) -> Mimic | None:
    if mimic is None:
        return None
    multiplier = finite(_number(mimic, "multiplier", "1"), "mimic multiplier")
    offset = finite(_number(mimic, "offset", "0"), "mimic offset")
    return Mimic(_attribute(mimic, "joint"), multiplier, offset)


def _origin(origin: Element | None, notes: Notes) -> Array:
    if origin is None:
        return IDENTITY
    with about("origin"):
        xyz = _vector(origin, "xyz", (0, 0, 0))
        if "quat_xyzw" not in origin.attrib:
            rpy = _vector(origin, "rpy", (0, 0, 0))
            if look_like_degrees(rpy):
                notes.warn(f"rpy={brief(origin.get('rpy'))} looks like degrees, but is radians")
            return pose(xyz, rpy)
        if "rpy" in origin.attrib:
            raise InvalidInputError("give rpy or quat_xyzw, not both")
        xyzw = _numbers(origin, "quat_xyzw", 4)
        if not any(xyzw):
            raise InvalidInputError("quat_xyzw is zero")
        return pose_from_quaternion(xyz, xyzw)


class _Meshes:
    """The link meshes of one robot. Fingers and wheels repeat theirs, and each is read once."""

    def __init__(self, locate: Callable[[str], Path]) -> None:
        self._locate = locate
        self._known: dict[tuple[Path, bytes], tuple[ConvexShape, Notes]] = {}

    def shape(self, element: Element, notes: Notes) -> ConvexShape | None:
        """The shape of a <mesh>, or None if its file is an empty one."""
        name = _attribute(element, "filename")
        scale = finite_array(_vector(element, "scale", (1, 1, 1)), (3,), "mesh scale")
        with about(name):
            path = self._locate(name)
        key = path, scale.tobytes()
        if key not in self._known:
            try:
                mesh, own = read_mesh(path, scale)
            except EmptyMeshError as error:
                notes.cite(error.source)
                notes.warn(f"{path.name} is empty, so it adds no shape")
                return None
            self._known[key] = convex_shape(mesh), own
        shape, own = self._known[key]
        notes.include(own, path.name)
        return shape


def _link(element: Element, meshes: _Meshes, notes: Notes) -> Link:
    name, has_visual, shapes = _name(element), element.find("visual") is not None, []
    try:
        check_children(element, notes)
        for collision in element.findall("collision"):
            shape = _shape(collision, meshes, notes)
            check_tree(collision, notes)
            if shape is not None:
                shapes.append((shape, _origin(collision.find("origin"), notes)))
    except InvalidInputError as error:
        return Link(name, (), has_visual, fault=str(error))
    return Link(name, shapes, has_visual)


def _shape(collision: Element, meshes: _Meshes, notes: Notes) -> ConvexShape | None:
    shapes = collision.findall("geometry/*")
    if len(shapes) != 1:
        raise InvalidInputError(f"a <collision> needs one shape, not {len(shapes)}")
    (shape,) = shapes
    if shape.tag not in SHAPES:
        raise UnknownNameError("collision shape", shape.tag, SHAPES)
    if shape.tag == "mesh":
        return meshes.shape(shape, notes)
    if shape.tag == "box":
        return Box(_numbers(shape, "size", 3))
    if shape.tag == "sphere":
        return Sphere(_number(shape, "radius"))
    radius, length = _number(shape, "radius"), _number(shape, "length")
    return Cylinder(radius, length) if shape.tag == "cylinder" else capsule(radius, length)


def _name(element: Element) -> str:
    if not element.get("name"):
        raise InvalidInputError(f"a <{element.tag}> has no name")
    return element.attrib["name"]


def _child(element: Element, tag: str) -> Element:
    child = element.find(tag)
    if child is None:
        raise InvalidInputError(f"it has no <{tag}>")
    return child


def _attribute(element: Element, name: str, default: str | None = None) -> str:
    value = element.get(name, default)
    if value is None:
        raise InvalidInputError(f"<{element.tag}> lacks the attribute {name}")
    return value


def _number(element: Element, name: str, default: str | None = None) -> float:
    return parse_number(_attribute(element, name, default), f"the {name} of <{element.tag}>")


def _numbers(element: Element, name: str, count: int) -> list[float]:
    what = f"the {name} of <{element.tag}>"
    words = _attribute(element, name).split()
    if len(words) != count:
        raise InvalidInputError(f"{what} has the length {len(words)}, not {count}")
    return [parse_number(word, f"each value in {what}") for word in words]


def _vector(element: Element | None, name: str, default: Sequence[float]) -> Sequence[float]:
    if element is None or name not in element.attrib:
        return default
    return _numbers(element, name, len(default))
