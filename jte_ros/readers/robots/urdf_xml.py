"""From a URDF's XML to urdf_parser_py's objects.

urdf_parser_py prints whatever it does not know, and gives up on the whole file for a flaw in a
part that plays no role here, such as a transmission. So it gets a tidy copy, with only the joints
and the collision shapes. It knows neither capsules nor quaternions, which are put in afterwards.
"""

from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from urdf_parser_py import urdf, xml_reflection

from jte_ros import limits
from jte_ros.errors import InvalidInputError, require_known
from jte_ros.model.kinematics import MOVING_KINDS, MULTI_AXIS_KINDS
from jte_ros.readers.notes import Notes
from jte_ros.readers.robots import urdf_tags
from jte_ros.readers.robots.urdf_tags import SHAPES, check_children, check_tree, require_expanded
from jte_ros.readers.syntax.text import is_number, plain_number

KINDS = (*MOVING_KINDS, "fixed", *MULTI_AXIS_KINDS)

_DEMANDED = {"limit": {"effort": "0"}, "safety_controller": {"k_velocity": "0"}}
"""What urdf_parser_py insists on, and nothing here uses."""

_NAMES = ("link", "joint", "filename")
_LENGTHS = {"xyz": 3, "rpy": 3, "size": 3, "scale": 3, "quat_xyzw": 4}
_MAY_BE_UNREADABLE = ("velocity", "soft_lower_limit", "soft_upper_limit")
"""These move no shape, so a bad one becomes NaN and the robot still loads."""

# urdf_parser_py registers these classes on first use, which fails if two threads do it at once.
for _class in (urdf.URDF, urdf.Box, urdf.Sphere, urdf.Cylinder, urdf.Mesh):
    xml_reflection.get_type(_class)


class Capsule(NamedTuple):
    """The geometry of a `<capsule>`."""

    radius: float
    length: float


class QuaternionPose(NamedTuple):
    """An `<origin>` with `quat_xyzw`."""

    xyz: list[float]
    xyzw: list[float]


def parse_urdf(root: Element, notes: Notes) -> tuple[urdf.URDF, dict[str, str]]:
    """The robot of a `<robot>` element, and by link, why its shapes could not be read."""
    require_expanded(root)
    joints, links = root.findall("joint"), root.findall("link")
    require_few(len(links), len(joints), len(root.findall("link/collision")))
    check_children(root, notes)
    quaternions = ("joint/origin[@quat_xyzw]", "link/collision/origin[@quat_xyzw]")
    if root.get("version", "1.0") == "1.0" and any(map(root.findall, quaternions)):
        notes.warn("quat_xyzw counts here, but ROS passes over it in this file; write it as rpy")

    tidy, faults = Element("robot", name=root.get("name", "robot")), {}
    for element in joints:
        with notes.about(f"joint {_name(element)!r}") as own:
            tidy.append(_tidy_joint(element, own))
    for element in links:
        link = SubElement(tidy, "link", name=_name(element))
        if element.find("visual") is not None:  # It only matters that there is one.
            SubElement(SubElement(SubElement(link, "visual"), "geometry"), "sphere", radius="0")
        with notes.about(f"link {_name(element)!r}") as own:
            try:
                check_children(element, own)
                link.extend([_tidy_collision(item, own) for item in element.findall("collision")])
            except InvalidInputError as error:
                faults[_name(element)] = str(error)

    try:
        model = urdf.URDF.from_xml_string(tostring(tidy))
    except Exception as error:  # It has no one class for its errors.
        raise InvalidInputError(f"urdf_parser_py cannot read it: {error}") from None
    for element, joint in zip(joints, model.joints):
        _restore(element, joint)
    for element, parsed in zip(links, model.links):
        for item, collision in zip(element.findall("collision"), parsed.collisions):
            _restore(item, collision)
    return model, faults


def require_few(links: int, joints: int, shapes: int) -> None:
    """Refuse a robot with too many parts."""
    limits.require_at_most(links, limits.LINKS, "links")
    limits.require_at_most(joints, limits.LINKS, "joints")
    limits.require_at_most(shapes, limits.SHAPES, "collision shapes")


def _tidy_joint(element: Element, notes: Notes) -> Element:
    kind = element.get("type", "")
    require_known("joint type", element.get("type"), KINDS)
    of_motion = ("axis", "limit", "safety_controller", "mimic")
    if kind not in MOVING_KINDS:  # Exporters leave anything in these.
        for unused in [child for child in element if child.tag in of_motion]:
            element.remove(unused)
    elif kind == "continuous" and (limit := element.find("limit")) is not None:
        limit.attrib.update(lower="0", upper="0")
    check_tree(element, notes)
    tidy = Element("joint", name=_name(element), type=kind)
    for tag in ("parent", "child", "origin", *of_motion):
        if (child := element.find(tag)) is not None:
            tidy.append(_tidy_leaf(child))
        elif tag in ("parent", "child"):
            raise InvalidInputError(f"it has no <{tag}>")
    return tidy


def _tidy_collision(element: Element, notes: Notes) -> Element:
    shapes = element.findall("geometry/*")
    if len(shapes) != 1:
        raise InvalidInputError(f"a <collision> needs one shape, not {len(shapes)}")
    require_known("collision shape", shapes[0].tag, SHAPES)
    tidy, shape = Element("collision"), _tidy_leaf(shapes[0])
    check_tree(element, notes)
    if shape.tag == "capsule":
        shape.tag = "cylinder"
    SubElement(tidy, "geometry").append(shape)
    if (origin := element.find("origin")) is not None:
        tidy.append(_tidy_leaf(origin))
    return tidy


def _tidy_leaf(element: Element) -> Element:
    tidy = Element(element.tag, _DEMANDED.get(element.tag, {}))
    for name, default in urdf_tags.ATTRIBUTES[element.tag].items():
        text = element.get(name, default)
        if text is None:
            raise InvalidInputError(f"<{element.tag}> lacks the attribute {name}")
        if name in _MAY_BE_UNREADABLE and not is_number(text):
            text = "nan"
        tidy.set(name, text if name in _NAMES else _plain_numbers(text, name, element.tag))
    if element.tag == "origin" and "quat_xyzw" in element.attrib:
        if "rpy" in element.attrib:
            raise InvalidInputError("origin: give rpy or quat_xyzw, not both")
        element.set("quat_xyzw", _plain_numbers(element.attrib["quat_xyzw"], "quat_xyzw", "origin"))
    return tidy


def _plain_numbers(text: str, name: str, tag: str) -> str:
    """urdf_parser_py would take `1_0` for ten, and does not say which value it cannot read."""
    what = f"the {name} of <{tag}>"
    if name not in _LENGTHS:
        return plain_number(text, what)
    words = text.split()
    if len(words) != _LENGTHS[name]:
        raise InvalidInputError(f"{what} has the length {len(words)}, not {_LENGTHS[name]}")
    return " ".join(plain_number(word, f"each value in {what}") for word in words)


def _restore(element: Element, parsed: Any) -> None:
    """Give a parsed joint or collision its element's quaternion and capsule."""
    origin = element.find("origin")
    if origin is not None and "quat_xyzw" in origin.attrib:
        xyzw = list(map(float, origin.attrib["quat_xyzw"].split()))
        parsed.origin = QuaternionPose(parsed.origin.xyz, xyzw)
    if element.tag == "collision" and element.find("geometry/capsule") is not None:
        parsed.geometry = Capsule(parsed.geometry.radius, parsed.geometry.length)


def _name(element: Element) -> str:
    if not element.get("name"):
        raise InvalidInputError(f"a <{element.tag}> has no name")
    return element.attrib["name"]
