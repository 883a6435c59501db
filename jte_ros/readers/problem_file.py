"""Problem files, in YAML or JSON. docs/files.md lists the keys."""

import math
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief
from jte_ros.model.numbers import finite_array
from jte_ros.model.poses import IDENTITY, pose
from jte_ros.model.problem import Obstacle, Point, Problem, Provenance
from jte_ros.model.robot import Robot, Source
from jte_ros.model.scene_object import PLANE_SIGN_WARNING
from jte_ros.model.shapes import Box, Cone, Cylinder, HalfPlane, Prism, Shape, Sphere
from jte_ros.readers.clouds import read_cloud
from jte_ros.readers.documents import parse_document
from jte_ros.readers.meshes import read_mesh
from jte_ros.readers.octomap import read_octomap_file
from jte_ros.readers.packages import locate
from jte_ros.readers.robots import BUNDLED, load_robot
from jte_ros.readers.scene_file import read_scene
from jte_ros.readers.text import parse_number, read_text
from jte_ros.readers.units import DEGREE, angle_unit

_KEYS = (
    *("robot", "srdf", "xacro_args", "package_paths", "reference", "angle_unit"),
    *("joints", "group", "weights", "links", "points", "half_planes", "obstacles"),
    *("scene", "moveit_plane_sign", "margin", "max_tolerance"),
)
_SHAPES = ("box", "sphere", "cylinder", "cone", "prism", "mesh", "octomap", "cloud")


def load_problem(path: str | PathLike[str]) -> Problem:
    """Load a problem file, with the robot, meshes and scene that it names.

    Raises:
        InvalidInputError: One of the files is missing or cannot be used.
    """
    with about(path):
        text, source = read_text(Path(path))
        return _Reader(Path(path).parent, _fields(parse_document(text), _KEYS), source).problem()


class _Reader:
    def __init__(self, folder: Path, fields: dict[str, Any], source: Source) -> None:
        self._folder, self._fields = folder, fields
        self._sources = [source]
        self._warnings: list[str] = []
        self._radians = self._get("angle_unit", lambda value: angle_unit(_text(value)), 1.0)
        folders = self._get("package_paths", _texts, [])
        self._packages = [locate(name, folder, []) for name in folders]

    def problem(self) -> Problem:
        if "robot" not in self._fields:
            raise InvalidInputError("the key 'robot' is missing")
        robot = load_robot(
            self._get("robot", self._description),
            self._get("srdf", self._description),
            package_paths=self._packages,
            xacro_args=self._get("xacro_args", _arguments),
        )
        if {"group", "joints"} <= self._fields.keys():
            raise InvalidInputError("give 'group' or 'joints', not both")
        group = self._get("group", lambda value: robot.group(_text(value)))
        obstacles = [
            *self._each("half_planes", _half_plane),
            *filter(None, self._each("obstacles", self._obstacle)),
        ]
        if "scene" in self._fields:
            obstacles += self._get("scene", lambda value: self._scene(value, robot))
        return Problem(
            robot=robot,
            reference=self._get("reference", lambda value: self._reference(value, robot), {}),
            obstacles=obstacles,
            points=self._each("points", _point),
            links=self._get("links", _texts),
            joints=self._get("joints", _texts, group),
            weights=self._get("weights", _numbers_by_name, {}),
            margin=self._get("margin", _number, 0.0),
            max_tolerance=self._get("max_tolerance", lambda v: _number(v) * self._radians, 0.5),
            _provenance=Provenance(self._sources, self._warnings, self._radians == DEGREE),
        )

    def _get(self, key: str, read: Callable[[Any], Any], default: Any = None) -> Any:
        with about(key):
            return read(self._fields[key]) if key in self._fields else default

    def _each(self, key: str, read: Callable[[Any, str], Any]) -> list[Any]:
        values, results = self._get(key, _list, []), []
        limits.require_at_most(len(values), limits.SHAPES, key)
        for index, value in enumerate(values):
            with about(f"{key}[{index}]"):
                results.append(read(value, f"{key}[{index}]"))
        return results

    def _file(self, value: Any) -> Path:
        return locate(_text(value), self._folder, self._packages)

    def _description(self, value: Any) -> str | Path:
        return BUNDLED if _text(value).lower() == BUNDLED else self._file(value)

    def _reference(self, value: Any, robot: Robot) -> dict[str, float] | list[float]:
        def scaled(name: str, number: float) -> float:
            slides = name in robot.joints and robot.joints[name].kind == "prismatic"
            return number if slides else number * self._radians

        if isinstance(value, dict):
            return {name: scaled(name, number) for name, number in _numbers_by_name(value).items()}
        numbers = _numbers(value)
        return [*map(scaled, robot.joint_names, numbers), *numbers[len(robot.joint_names) :]]

    def _obstacle(self, value: Any, label: str) -> Obstacle | None:
        fields = _fields(value, ("id", "xyz", "rpy", "scale", "voxel", *_SHAPES))
        name = _text(fields.get("id", label))
        with about(repr(name)):
            kinds = [kind for kind in _SHAPES if kind in fields]
            if len(kinds) != 1:
                raise InvalidInputError(f"an obstacle needs exactly one of {', '.join(_SHAPES)}")
            if "scale" in fields and kinds[0] not in ("mesh", "cloud"):
                raise InvalidInputError("only a mesh or a cloud takes a scale")
            if ("voxel" in fields) != (kinds == ["cloud"]):
                raise InvalidInputError("a cloud, and nothing else, needs a voxel: its cubes' side")
            rpy = [angle * self._radians for angle in _numbers(fields.get("rpy", ["0"] * 3))]
            placement = pose(_numbers(fields.get("xyz", ["0"] * 3)), rpy)
            if kinds[0] in ("octomap", "cloud"):
                cells = self._cells(name, fields)
                return Obstacle(name, cells, placement) if cells else None
            shape = self._shape(kinds[0], fields[kinds[0]], fields.get("scale", "1"))
        return Obstacle(name, shape, placement)

    def _cells(self, name: str, fields: dict[str, Any]) -> Shape | None:
        if "octomap" in fields:
            cells, notes = read_octomap_file(self._file(fields["octomap"]))
        else:
            scale = fields.get("scale", "1")
            factors = finite_array(
                _numbers(scale if isinstance(scale, list) else [scale] * 3), (3,), "scale"
            )
            cells, notes = read_cloud(
                self._file(fields["cloud"]), _number(fields["voxel"]), factors
            )
        self._sources += notes.sources
        empty = ["it is empty"] * (cells is None)
        self._warnings += [f"{name}: {warning}" for warning in notes.warnings + empty]
        return cells

    def _shape(self, kind: str, value: Any, scale: Any) -> Shape:
        if kind == "box":
            return Box(_numbers(value))
        if kind == "sphere":
            return Sphere(_number(value))
        if kind == "prism":
            polygon, length = _required(value, ("polygon", "length"))
            return Prism([_numbers(corner) for corner in _list(polygon)], _number(length))
        if kind == "mesh":
            factors = _numbers(scale if isinstance(scale, list) else [scale] * 3)
            mesh, source = read_mesh(self._file(value), finite_array(factors, (3,), "scale"))
            self._sources.append(source)
            return mesh
        radius, length = map(_number, _required(value, ("radius", "length")))
        return Cylinder(radius, length) if kind == "cylinder" else Cone(radius, length)

    def _scene(self, value: Any, robot: Robot) -> list[Obstacle]:
        objects, source = read_scene(self._file(value))
        self._sources.append(source)
        moveit_sign = self._get("moveit_plane_sign", _flag)
        if moveit_sign is None and any(item.has_offset_plane for item in objects):
            self._warnings.append(PLANE_SIGN_WARNING)
        return [o for item in objects for o in item.obstacles(IDENTITY, robot, bool(moveit_sign))]


def _half_plane(value: Any, label: str) -> Obstacle:
    if not isinstance(value, list) or len(value) != 4:
        raise InvalidInputError(f"a half plane must be 4 numbers [a, b, c, d], not {brief(value)}")
    return Obstacle(label, HalfPlane(*_numbers(value)))


def _point(value: Any, _: str) -> Point:
    fields = _fields(value, ("link", "xyz", "radius"))
    if "link" not in fields:
        raise InvalidInputError("the key 'link' is missing")
    xyz, radius = _numbers(fields.get("xyz", ["0"] * 3)), _number(fields.get("radius", "0"))
    return Point(_text(fields["link"]), xyz, radius)


def _fields(value: Any, known: Sequence[str]) -> dict[str, Any]:
    """A mapping with known keys. An empty value may be a forgotten one, so it is no default."""
    for key in _dict(value).keys() - set(known):
        raise UnknownNameError("key", key, known)
    for key in (key for key, item in value.items() if item is None):
        raise InvalidInputError(f"the key {key!r} has no value; give one, or remove the key")
    return value


def _required(value: Any, keys: Sequence[str]) -> list[Any]:
    fields = _fields(value, keys)
    for key in set(keys) - fields.keys():
        raise InvalidInputError(f"the key {key!r} is missing")
    return [fields[key] for key in keys]


def _expect(value: Any, kind: type, name: str) -> Any:
    if not isinstance(value, kind):
        found = {dict: "a mapping", list: "a list", type(None): "nothing"}.get(type(value))
        raise InvalidInputError(f"expected {name}, but found {found or brief(value)}")
    return value


def _dict(value: Any) -> dict[str, Any]:
    return _expect(value, dict, "keys with values")


def _list(value: Any) -> list[Any]:
    return _expect(value, list, "a list")


def _text(value: Any) -> str:
    return _expect(value, str, "a name").strip()


def _texts(value: Any) -> list[str]:
    return [_text(item) for item in ([value] if isinstance(value, str) else _list(value))]


def _number(value: Any) -> float:
    text = _expect(value, str, "a number")
    return math.nan if text.lower() == ".nan" else parse_number(text, "the value")


def _numbers(value: Any) -> list[float]:
    return [_number(item) for item in _list(value)]


def _numbers_by_name(value: Any) -> dict[str, float]:
    numbers = {}
    for name, item in _dict(value).items():
        with about(name):
            numbers[name] = _number(item)
    return numbers


def _flag(value: Any) -> bool:
    word = _word(value).lower()
    if word not in ("true", "false"):
        raise InvalidInputError(f"expected true or false, but found {brief(word)}")
    return word == "true"


def _word(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else _expect(value, str, "a value")


def _arguments(value: Any) -> dict[str, str]:
    return {name: _word(item) for name, item in _dict(value).items()}
