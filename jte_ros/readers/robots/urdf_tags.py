"""The tags of a URDF that place or shape a link, and a check for typos in them.

ROS passes over any tag or attribute that it does not know, so `<orgin>` or `scael` quietly gives
another robot. What looks like such a typo is refused here, and what is misplaced gets a warning.
"""

from collections.abc import Iterable
from difflib import get_close_matches
from xml.etree.ElementTree import Element

from jte_ros.errors import InvalidInputError, UnknownNameError
from jte_ros.readers.notes import Notes

SHAPES = ("box", "sphere", "cylinder", "capsule", "mesh")

_CHILDREN = {
    "robot": ("link", "joint"),
    "link": ("collision",),
    "collision": ("origin", "geometry"),
    "geometry": SHAPES,
    "joint": ("origin", "parent", "child", "axis", "mimic"),
}
ATTRIBUTES: dict[str, dict[str, str | None]] = {
    "parent": {"link": None},
    "child": {"link": None},
    "origin": {"xyz": "0 0 0", "rpy": "0 0 0"},
    "axis": {"xyz": "1 0 0"},
    "limit": {"lower": "0", "upper": "0", "velocity": "0"},
    "safety_controller": {"soft_lower_limit": "0", "soft_upper_limit": "0"},
    "mimic": {"joint": None, "multiplier": "1", "offset": "0"},
    "box": {"size": None},
    "sphere": {"radius": None},
    "cylinder": {"radius": None, "length": None},
    "capsule": {"radius": None, "length": None},
    "mesh": {"filename": None, "scale": "1 1 1"},
}
"""The attributes that are read of each tag, with their defaults; None if one is required.

The defaults are written out. urdf_parser_py shares its own between all robots, so a program that
edits one robot's `rpy` in place changes that of every robot that is parsed later.
"""

_GEOMETRIC = {"origin", "pose", "xyz", "rpy", "axis", "scale", *SHAPES}
_GEOMETRIC |= {"collision", "geometry", "link", "joint", "include"}
"""Names that are meant to place or shape something, wherever they stand."""

_SIMILARITY = 0.75
"""A word of four letters, two of them swapped, is this similar to the right one."""


def check_children(element: Element, notes: Notes) -> None:
    """Check the tags directly within an element."""
    known = _CHILDREN.get(element.tag, ())
    for child in element:
        if child.tag in known:
            first = element.find(child.tag) if child.tag in _CHILDREN["joint"] else child
            if first is not None and first.attrib != child.attrib:
                notes.warn(f"only its first <{child.tag}> counts, as in ROS")
        elif _resembles(child.tag, known):
            raise UnknownNameError("tag", child.tag, known)
        elif child.tag in _GEOMETRIC:
            notes.warn(f"a <{child.tag}> directly in <{element.tag}> has no effect, as in ROS")
        elif element.tag == "link" and child.find(".//collision") is not None:
            notes.warn(f"a <collision> within <{child.tag}> has no effect, as in ROS")


def check_tree(element: Element, notes: Notes) -> None:
    """Check a <joint> or a <collision>, and all that is read within it."""
    check_children(element, notes)
    known = [*ATTRIBUTES.get(element.tag, ()), *["quat_xyzw"] * (element.tag == "origin")]
    absent = [name for name in known if name not in element.attrib]
    for name in element.attrib:
        if name in known or name.startswith("xmlns"):
            continue
        is_strict = element.tag == "origin" or (element.tag == "axis" and absent)
        if is_strict or _resembles(name, absent):
            raise UnknownNameError(f"attribute of <{element.tag}>:", name, known)
        if name in _GEOMETRIC:
            notes.warn(f"the attribute {name} of <{element.tag}> has no effect, as in ROS")
    for tag in _CHILDREN.get(element.tag, ()):
        if (child := element.find(tag)) is not None:
            check_tree(child, notes)


def require_expanded(root: Element) -> None:
    """Refuse a description with xacro tags, which stand for parts that are not there yet."""
    if has_xacro_tags(root):
        raise InvalidInputError("the description still holds xacro tags; expand it first")


def has_xacro_tags(root: Element) -> bool:
    """Whether any tag is xacro's, by its prefix or by what that is declared to mean."""
    declared = (name for name, value in root.attrib.items() if "xacro" in value)
    prefixes = ("xacro:", *(name.removeprefix("xmlns:") + ":" for name in declared))
    return any(element.tag.startswith(prefixes) for element in root.iter())


def _resembles(name: str, known: Iterable[str]) -> bool:
    return bool(get_close_matches(name[:100].lower(), known, 1, _SIMILARITY))
