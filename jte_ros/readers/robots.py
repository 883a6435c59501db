"""A robot, from its files or from the text of its descriptions."""

from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from jte_ros.errors import InvalidInputError, about
from jte_ros.model.robot import Robot, Source
from jte_ros.readers.packages import DATA, locate
from jte_ros.readers.srdf import read_srdf
from jte_ros.readers.text import read_text, source_of
from jte_ros.readers.urdf import read_urdf
from jte_ros.readers.xacro_file import expand_xacro
from jte_ros.readers.xml import parse_robot_xml

BUNDLED = "gp50"


def load_robot(
    urdf: str | PathLike[str],
    srdf: str | PathLike[str] | None = None,
    *,
    package_paths: Sequence[str | PathLike[str]] = (),
    xacro_args: Mapping[str, str] | None = None,
) -> Robot:
    """Load a robot.

    Args:
        urdf: "gp50", a URDF or xacro file by path or `package://`, or the XML itself.
        srdf: Likewise an SRDF, which turns on self-collision less its disabled pairs.
        package_paths: Folders that hold packages. They are searched before the ament index and
            ROS_PACKAGE_PATH.
        xacro_args: Arguments for a URDF that is xacro.

    Raises:
        InvalidInputError: A file is missing or cannot be used. A link whose shapes cannot be
            read is refused later, by any check that involves it.
    """
    folders = [Path(folder) for folder in package_paths]
    with about("URDF" if is_xml(urdf) else urdf):
        text, folder, sources = _read(urdf, "urdf", folders, xacro_args or {})
        find = partial(locate, folder=folder, package_paths=folders)
        robot = read_urdf(parse_robot_xml(text), sources, find)
    if srdf is not None:
        with about("SRDF" if is_xml(srdf) else srdf):
            text, _, sources = _read(srdf, "srdf", folders, {})
            robot.semantics = read_srdf(parse_robot_xml(text), robot)
        robot.sources += tuple(sources)
    return robot


def is_xml(description: str | PathLike[str]) -> bool:
    """Whether a description is given as text rather than by name."""
    return isinstance(description, str) and description.lstrip("\ufeff \t\r\n").startswith("<")


def _read(
    description: str | PathLike[str], kind: str, folders: list[Path], arguments: Mapping[str, str]
) -> tuple[str, Path, list[Source]]:
    """The expanded text, the folder that relative names start from, and the files read."""
    if is_xml(description):
        text, path = str(description), None
        source = source_of(f"{kind} text", text.encode(errors="replace"))
    else:
        bundled = DATA / f"{BUNDLED}.{kind}"
        path = bundled if description == BUNDLED else locate(str(description), Path(), folders)
        text, source = read_text(path)
    if path and (path.suffix.lower() == ".xacro" or "<xacro:" in text):
        expanded, sources = expand_xacro(path, arguments, folders)
        return expanded, path.parent, sources
    if arguments:
        raise InvalidInputError("xacro_args were given, but this is not a xacro file")
    return text, path.parent if path else Path(), [source]
