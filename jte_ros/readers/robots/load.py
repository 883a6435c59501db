"""A robot, from its files or from the text of its descriptions."""

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from jte_ros.errors import InvalidInputError, UnknownNameError, about
from jte_ros.model.robot import Robot
from jte_ros.readers.notes import Notes
from jte_ros.readers.packages import DATA, Packages
from jte_ros.readers.robots.srdf import read_srdf
from jte_ros.readers.robots.urdf_tags import has_xacro_tags
from jte_ros.readers.syntax.text import files_read, read_text, source_of
from jte_ros.readers.syntax.xml import parse_robot_xml

if TYPE_CHECKING:
    from urdf_parser_py.urdf import URDF

BUNDLED = "gp50"

_READ_PARTS = {"urdf": ("link", "link/collision//*", "joint", "joint/*"), "srdf": (".//*",)}
"""The elements whose attributes are read. In others, such as plugins, `$(…)` may be left over."""


def load_robot(
    urdf: "str | PathLike[str] | URDF",
    srdf: str | PathLike[str] | None = None,
    *,
    package_paths: Sequence[str | PathLike[str]] = (),
    xacro_args: Mapping[str, str] | None = None,
) -> Robot:
    """Load a robot.

    Args:
        urdf: "gp50", a URDF or xacro file by path or `package://`, the XML itself, or a `URDF`
            of urdf_parser_py. That object is read as it is now, and is not changed or kept.
        srdf: An SRDF, by name or as XML. It turns on self-collision, less its disabled pairs.
        package_paths: Folders that hold packages, at any depth. They are searched before the
            ament index, ROS_PACKAGE_PATH and the surroundings of the two files.
        xacro_args: Arguments for whichever of the two files is xacro.

    Raises:
        InvalidInputError: A file is missing or cannot be used. A link whose shapes cannot be
            read is refused later, by any check that involves it.
    """
    packages = Packages([Path(folder) for folder in package_paths])
    return read_robot(urdf, srdf, packages, xacro_args or {})


def read_robot(
    urdf: "str | PathLike[str] | URDF",
    srdf: str | PathLike[str] | None,
    packages: Packages,
    arguments: Mapping[str, str],
) -> Robot:
    """As `load_robot`, with a way to find packages."""
    # These import urdf_parser_py, which a command that loads no robot need not wait for.
    from jte_ros.readers.robots.urdf import build_robot
    from jte_ros.readers.robots.urdf_object import check_object, lost_shape_warnings
    from jte_ros.readers.robots.urdf_xml import parse_urdf

    descriptions = []
    with files_read() as files:
        if isinstance(urdf, str | PathLike):
            with about("URDF" if is_xml(urdf) else urdf):
                description = _Description(urdf, "urdf", packages, arguments)
                packages, notes = description.packages, description.notes
                find = partial(packages.locate, folder=description.folder)
                robot = build_robot(*parse_urdf(description.root, notes), notes, find)
            descriptions.append(description)
        else:
            with about("URDF"):
                check_object(urdf, notes := Notes())
                robot = build_robot(urdf, {}, notes, partial(packages.locate, folder=Path()))
            robot.warnings += tuple(lost_shape_warnings(robot))
        if srdf is not None:
            with about("SRDF" if is_xml(srdf) else srdf):
                semantics = _Description(srdf, "srdf", packages, arguments)
                robot.semantics = read_srdf(semantics.root, robot, semantics.notes)
            robot.sources += tuple(semantics.notes.sources)
            robot.warnings += tuple(semantics.notes.warnings)
            descriptions.append(semantics)
    robot.files = files
    taken = [item.arguments for item in descriptions if item.arguments is not None]
    if arguments and not taken:
        raise InvalidInputError("xacro_args were given, but this is not a xacro file")
    known = set[str]().union(*taken)
    for name in sorted(arguments.keys() - known):
        raise UnknownNameError("xacro argument", name, sorted(known))
    return robot


def is_xml(description: str | PathLike[str]) -> bool:
    """Whether a description is given as text rather than by name."""
    return isinstance(description, str) and description.lstrip("\ufeff \t\r\n").startswith("<")


class _Description:
    """A URDF or SRDF, parsed, and expanded if it is a file of xacro.

    Attributes:
        root: Its `<robot>`.
        folder: Where its relative names start from.
        packages: How the packages that it names are found.
        arguments: The names of the arguments that it takes; None unless it is xacro.
        notes: Its files, and warnings about them.
    """

    def __init__(
        self,
        given: str | PathLike[str],
        kind: str,
        packages: Packages,
        arguments: Mapping[str, str],
    ) -> None:
        self.folder, self.packages, self.notes = Path(), packages, Notes()
        self.arguments: set[str] | None = None
        if is_xml(given):
            self.notes.cite(source_of(f"{kind} text", str(given).encode(errors="replace")))
            self.root = parse_robot_xml(str(given))
            return
        if given == BUNDLED:
            path = DATA / f"{BUNDLED}.{kind}"
        else:
            path = packages.locate(str(given), Path())
            self.packages = packages.asked_by(path)
        self.folder = path.parent
        text, source = read_text(path)
        self.notes.cite(source)
        self.root = parse_robot_xml(text)
        if path.suffix.lower() == ".xacro" or "<xacro:" in text or _uses_xacro(self.root, kind):
            from jte_ros.readers.robots.xacro_file import expand_xacro  # It is slow to import.

            text, self.arguments = expand_xacro(path, arguments, self.packages, self.notes)
            self.root = parse_robot_xml(text)


def _uses_xacro(root: Element, kind: str) -> bool:
    elements = (element for path in _READ_PARTS[kind] for element in root.iterfind(path))
    values = (value for element in elements for value in element.attrib.values())
    return has_xacro_tags(root) or any("$(" in value or "${" in value for value in values)
