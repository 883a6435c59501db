"""Checks on a urdf_parser_py `URDF` that a user's program has parsed, built or edited.

Such an object holds its parts three times: in lists, in maps by name, and in the order in which it
writes XML. An edit seldom reaches all three; `link.collision = …` never reaches the XML. The lists
are what is read here.
"""

from collections.abc import Iterator
from typing import Any

from urdf_parser_py import urdf

from jte_ros.errors import InvalidInputError, about, brief, listed
from jte_ros.model.robot import Robot
from jte_ros.readers.notes import Notes
from jte_ros.readers.robots.urdf_xml import require_few

_JOINT_PARTS = {
    "origin": urdf.Pose,
    "limit": urdf.JointLimit,
    "safety_controller": urdf.SafetyController,
    "mimic": urdf.JointMimic,
}


def check_object(model: Any, notes: Notes) -> None:
    """Refuse an object whose parts are not of urdf_parser_py's classes, or contradict its maps."""
    if not isinstance(model, urdf.URDF):
        raise InvalidInputError(
            f"expected a file name, XML text or urdf_parser_py's URDF, not {brief(model)}"
        )
    _require(model.name, str, "its name", optional=True)
    for kind, parts, expected in (
        ("link", model.links, urdf.Link),
        ("joint", model.joints, urdf.Joint),
    ):
        _require_all(parts, expected, f"{kind}s")
        for part in parts:
            if not (isinstance(part.name, str) and part.name):
                raise InvalidInputError(f"a {kind} has no name")
        _check_map(model, kind, notes)
    for link in model.links:
        with notes.about(f"link {link.name!r}") as own:
            _require_all(link.collisions, urdf.Collision, "collisions")
            for collision in link.collisions:
                _require(collision.origin, urdf.Pose, "a collision's origin", optional=True)
            if link.origin is not None:
                own.warn("the origin of a link has no effect, as in ROS")
    for joint in model.joints:
        with about(f"joint {joint.name!r}"):
            _require(joint.parent, str, "its parent")
            _require(joint.child, str, "its child")
            for name, expected in _JOINT_PARTS.items():
                _require(getattr(joint, name), expected, f"its {name}", optional=True)
            if joint.mimic is not None:
                _require(joint.mimic.joint, str, "the joint that it mimics")
    shapes = sum(len(link.collisions) for link in model.links)
    require_few(len(model.links), len(model.joints), shapes)


def lost_shape_warnings(robot: Robot) -> Iterator[str]:
    """Name the moving links that may have lost their shape, as `Link(collision=…)` drops it.

    That leaves no trace, and a parsed frame such as `tool0` is just as bare. So a bare link is
    named if nothing that moves with it has a shape, or if a program seems to have made it: a
    program gives a link and its joint the very same string, where the parser makes two.
    """
    frames = {name: frame for name, (frame, _) in robot.kinematics.mounts.items()}
    shaped = {frames[link.name] for link in robot.links.values() if link.collisions}
    bare = []
    for joint in robot.joints.values():
        link, frame = robot.links[joint.child], frames[joint.child]
        is_bare = not (link.collisions or link.has_visual or link.fault)
        if frame and is_bare and (frame not in shaped or joint.child is link.name):
            bare.append(link.name)
    if bare:
        yield (
            f"these moving links have no shapes: {listed(bare)}. If one was made by "
            "Link(collision=…), urdf_parser_py has dropped that argument; set link.collision"
        )


def _check_map(model: urdf.URDF, kind: str, notes: Notes) -> None:
    """Look for parts that were put only in a map.

    One that is also in `aggregate_order` was there before, and has been taken out of the list.
    """
    parts = getattr(model, f"{kind}s")
    seen, names = set(map(id, [*parts, *model.aggregate_order])), {part.name for part in parts}
    for name, part in getattr(model, f"{kind}_map").items():
        if id(part) in seen:
            continue
        if name in names:
            raise InvalidInputError(f"{kind}_map and {kind}s hold different {kind}s named {name!r}")
        notes.warn(f"{kind} {name!r} is in {kind}_map but not in {kind}s, so it is left out")


def _require_all(values: Any, expected: type, what: str) -> None:
    if not isinstance(values, list | tuple):
        raise InvalidInputError(f"its {what} must be a list, not a {type(values).__name__}")
    for value in values:
        _require(value, expected, f"each of its {what}")


def _require(value: Any, expected: type, what: str, optional: bool = False) -> None:
    if not (isinstance(value, expected) or (optional and value is None)):
        found = type(value).__name__
        raise InvalidInputError(f"{what} must be a {expected.__name__}, not a {found}")
