"""URDF, through urdf_parser_py.

That parser trips over tags that do not concern us, and passes values that the specification
forbids. So it is given only what we use, and what it returns is checked.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from urdf_parser_py import urdf

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about
from jte_ros.model.kinematics import MOVING_KINDS, MULTI_AXIS_KINDS, Joint, Mimic
from jte_ros.model.numbers import Array, finite, finite_array
from jte_ros.model.poses import IDENTITY, pose
from jte_ros.model.robot import Link, Robot, Source
from jte_ros.model.shapes import Box, ConvexShape, Cylinder, Sphere, convex_shape
from jte_ros.readers.meshes import read_mesh

_KINDS = (*MOVING_KINDS, "fixed", *MULTI_AXIS_KINDS)

# For each tag that we use: its attributes, and the tags within it.
_USED: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "joint": (("name", "type"), ("origin", "parent", "child", "axis", "limit", "mimic")),
    "origin": (("xyz", "rpy"), ()),
    "parent": (("link",), ()),
    "child": (("link",), ()),
    "axis": (("xyz",), ()),
    "limit": (("lower", "upper"), ()),
    "mimic": (("joint", "multiplier", "offset"), ()),
    "collision": ((), ("origin", "geometry")),
    "geometry": ((), ("box", "sphere", "cylinder", "mesh")),
    "box": (("size",), ()),
    "sphere": (("radius",), ()),
    "cylinder": (("radius", "length"), ()),
    "mesh": (("filename", "scale"), ()),
}
_DEFAULTS = {"axis": {"xyz": "1 0 0"}, "limit": {"effort": "0", "velocity": "0"}}


def read_urdf(root: Element, files: list[Source], locate: Callable[[str], Path]) -> Robot:
    """Build a robot from a parsed URDF. `locate` finds the meshes that it names."""
    if any("xacro" in element.tag for element in root.iter() if element.tag.startswith("{")):
        raise InvalidInputError("the description still holds xacro tags; expand it first")
    limits.require_at_most(len(root.findall("link")), limits.LINKS, "links")
    limits.require_at_most(len(root.findall("joint")), limits.LINKS, "joints")
    limits.require_at_most(len(root.findall("link/collision")), limits.SHAPES, "collision shapes")
    sources = list(files)
    joints = [_joint(element) for element in root.findall("joint")]
    links = [_link(element, locate, sources) for element in root.findall("link")]
    return Robot(root.get("name", "robot"), links, joints, list(dict.fromkeys(sources)))


def _joint(element: Element) -> Joint:
    with about(f"joint {_name(element)!r}"):
        if element.get("type") not in _KINDS:
            raise UnknownNameError("joint type", element.get("type"), _KINDS)
        moves = element.get("type") in MOVING_KINDS
        joint = _parse(urdf.Joint, element, skip=() if moves else ("axis", "limit", "mimic"))
        axis = finite_array(joint.axis or (1, 0, 0), (3,), "axis")
        length = math.hypot(*axis)
        if length < 1e-12:
            raise InvalidInputError("its axis is zero")
        bounds = mimic = None
        if joint.limit and joint.type != "continuous":
            bounds = (joint.limit.lower, joint.limit.upper)
            if math.isnan(bounds[0]) or math.isnan(bounds[1]):
                raise InvalidInputError("a limit is NaN")
            bounds = bounds if bounds[0] < bounds[1] else None
        if joint.mimic:
            multiplier = 1.0 if joint.mimic.multiplier is None else joint.mimic.multiplier
            offset = finite(joint.mimic.offset or 0.0, "mimic offset")
            mimic = Mimic(joint.mimic.joint, finite(multiplier, "mimic multiplier"), offset)
        origin = _origin(joint.origin)
        return Joint(
            joint.name, joint.type, joint.parent, joint.child, origin, axis / length, bounds, mimic
        )


def _link(element: Element, locate: Callable[[str], Path], sources: list[Source]) -> Link:
    name, has_visual = _name(element), element.find("visual") is not None
    try:
        shapes = [_collision(child, locate, sources) for child in element.findall("collision")]
    except InvalidInputError as error:
        return Link(name, (), has_visual, fault=str(error))
    return Link(name, shapes, has_visual)


def _collision(
    element: Element, locate: Callable[[str], Path], sources: list[Source]
) -> tuple[ConvexShape, Array]:
    shapes = element.findall("geometry/*")
    if len(shapes) != 1:
        raise InvalidInputError(f"a <collision> needs one shape, not {len(shapes)}")
    if shapes[0].tag not in _USED["geometry"][1]:
        raise UnknownNameError("collision shape", shapes[0].tag, _USED["geometry"][1])
    collision = _parse(urdf.Collision, element)
    geometry, origin = collision.geometry, _origin(collision.origin)
    if isinstance(geometry, urdf.Box):
        return Box(geometry.size), origin
    if isinstance(geometry, urdf.Sphere):
        return Sphere(geometry.radius), origin
    if isinstance(geometry, urdf.Cylinder):
        return Cylinder(geometry.radius, geometry.length), origin
    scale = finite_array(geometry.scale or np.ones(3), (3,), "mesh scale")
    with about(geometry.filename):
        path = locate(geometry.filename)
    mesh, source = read_mesh(path, scale)
    sources.append(source)
    return convex_shape(mesh), origin


def _parse(kind: Any, element: Element, skip: tuple[str, ...] = ()) -> Any:
    used = Element(element.tag)
    _copy_used(element, used, skip)
    try:
        return kind.from_xml_string(tostring(used))
    except Exception as error:  # It wraps some of its errors in a ParseError, but not all.
        where = getattr(error, "path", element.tag)
        raise InvalidInputError(f"in {where}: {getattr(error, 'e', error)}") from None


def _copy_used(source: Element, target: Element, skip: tuple[str, ...] = ()) -> None:
    """Copy what we use. Of a repeated tag only the first counts, as in ROS's C++ parser."""
    attributes, children = _USED[source.tag]
    target.attrib.update(_DEFAULTS.get(source.tag, {}))
    target.attrib.update(
        {name: source.attrib[name] for name in attributes if name in source.attrib}
    )
    for tag in children:
        child = source.find(tag)
        if child is not None and tag not in skip:
            _copy_used(child, SubElement(target, tag))


def _name(element: Element) -> str:
    if not element.get("name"):
        raise InvalidInputError(f"a <{element.tag}> has no name")
    return element.attrib["name"]


def _origin(origin: Any) -> Array:
    with about("origin"):
        return pose(origin.xyz or (0, 0, 0), origin.rpy or (0, 0, 0)) if origin else IDENTITY
