"""The node's parameters: their defaults, meanings and ranges, and the checks on their values."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief
from jte_ros.model.joint_limits import GivenLimits, own_limits
from jte_ros.model.numbers import non_negative
from jte_ros.model.problem import LINK_MESHES, Obstacle, Point
from jte_ros.model.robot import Robot
from jte_ros.model.shapes import HalfPlane
from jte_ros.model.trajectory import CURVES
from jte_ros.readers.syntax.text import parse_number
from jte_ros.solve.settings import FOR_PATHS, FOR_POSES, PRECISIONS, known_method

Config = Mapping[str, Any]
"""Each parameter's checked value, by name."""

JOINT_LIMITS = "robot_description_planning.joint_limits."
"""MoveIt's parameters go on with a joint's name, a dot, and a key of `joint_limits.yaml`."""


def _half_planes(values: list[float]) -> list[Obstacle]:
    if len(values) % 4:
        raise InvalidInputError(f"each half plane takes 4 numbers, but there are {len(values)}")
    limits.require_at_most(len(values) // 4, limits.SHAPES, "half planes")
    planes = [HalfPlane(*values[start : start + 4]) for start in range(0, len(values), 4)]
    return [Obstacle(f"half_planes[{index}]", plane) for index, plane in enumerate(planes)]


def _entry(text: str, counts: tuple[int, ...], form: str) -> tuple[str, list[float]]:
    name, *words = text.split() or [""]
    if not name or len(words) not in counts:
        raise InvalidInputError(f"{brief(text)} is not of the form {form}")
    return name, [parse_number(word, brief(text)) for word in words]


def _weights(entries: list[str]) -> dict[str, float]:
    parsed = [_entry(entry, (1,), "'joint weight'") for entry in entries]
    return {name: non_negative(numbers[0], f"the weight of {name!r}") for name, numbers in parsed}


def _points(entries: list[str]) -> list[Point]:
    parsed = [_entry(entry, (0, 3, 4), "'link [x y z [radius]]'") for entry in entries]
    return [Point(link, numbers[:3] or (0, 0, 0), *numbers[3:]) for link, numbers in parsed]


def _one_of(choices: Sequence[str]) -> Callable[[str], str]:
    def check(value: str) -> str:
        if value not in choices:
            raise UnknownNameError("value", value, choices)
        return value

    return check


@dataclass(frozen=True)
class Spec:
    """One parameter. A list's items are strings, unless `numeric`."""

    default: Any
    description: str
    bounds: tuple[float, float] | None = None
    convert: Callable[[Any], Any] = lambda value: value
    numeric: bool = False
    read_only: bool = False

    def check(self, value: Any) -> Any:
        """The value as the node uses it. Integers may stand for real numbers."""
        if isinstance(self.default, list):
            if isinstance(value, str | int | float):
                raise InvalidInputError(f"must be a list, not {brief(value)}")
            items = [_typed(item, float if self.numeric else str) for item in value or ()]
            return self.convert(items)
        value = _typed(value, type(self.default))
        if self.bounds and not self.bounds[0] <= value <= self.bounds[1]:
            raise InvalidInputError(
                "must be from {:g} to {:g}, not {:g}".format(*self.bounds, value)
            )
        return self.convert(value)


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise InvalidInputError(f"must be of type {kind.__name__}, not {brief(value)}")
    return kind(value)


_SECONDS, _ANGLE, _SOME_ANGLE = (1e-6, 3600.0), (0.0, math.pi), (1e-6, math.pi)

SPECS = {
    "robot_description": Spec("", "The URDF as text. If empty, its latched topic is used"),
    "robot_description_semantic": Spec("", "The SRDF as text. If empty, its latched topic is used"),
    "robot": Spec("gp50", "Until a description arrives: gp50, a URDF or xacro file, or '' to wait"),
    "srdf": Spec("", "Until an SRDF arrives: an SRDF file, or gp50"),
    "package_paths": Spec([], "Folders that hold packages, searched before the ament index"),
    "method": Spec(FOR_POSES.method, "sos or bernstein", convert=known_method),
    "precision": Spec(FOR_POSES.precision, "Stop within this share of the witness", PRECISIONS),
    "time_budget": Spec(2.0, "[s] Then answer with the best proved value", _SECONDS),
    "margin": Spec(0.0, "[m] Clearance to keep", (0.0, 100.0)),
    "self_margin": Spec(-1.0, "[m] The same between links. Negative: as margin", (-1.0, 100.0)),
    "link_meshes": Spec("hull", "hull, or exact for true triangles", convert=_one_of(LINK_MESHES)),
    "max_tolerance": Spec(0.5, "[rad] Where the search stops", (1e-9, 3.1416)),
    "group": Spec("", "An SRDF group: only its joints may deviate"),
    "joints": Spec([], "The joints that may deviate, if there is no group. Empty: all"),
    "weights": Spec([], "'joint weight': it may deviate by weight * tolerance", convert=_weights),
    "links": Spec([], "The links whose shapes are checked. Empty: all that a joint moves"),
    "points": Spec([], "'link [x y z [radius]]': further checked bodies", convert=_points),
    "points_only": Spec(False, "Check no link shapes"),
    "half_planes": Spec(
        [],
        "a, b, c, d for each: safe where ax + by + cz + d >= 0",
        None,
        _half_planes,
        numeric=True,
    ),
    "scene_file": Spec("", "A MoveIt .scene file whose objects are always obstacles"),
    "follow_moveit": Spec(False, "Refuse until move_group's whole scene is known", read_only=True),
    "ignore_objects": Spec([], "Ids of scene objects to leave out, such as <octomap>"),
    "moveit_plane_sign": Spec(
        False, "Read scene planes as ax + by + cz = d, as MoveIt does. If not set, beside it: both"
    ),
    "scene_timeout": Spec(5.0, "[s] A request waits this long for the current scene", _SECONDS),
    "joint_state_timeout": Spec(1.0, "[s] An older joint state is stale. 0: never", (0.0, 3600.0)),
    "trajectory.method": Spec(FOR_PATHS.method, "As method, for paths", convert=known_method),
    "trajectory.precision": Spec(FOR_PATHS.precision, "As precision, for paths", PRECISIONS),
    "trajectory.time_budget": Spec(30.0, "[s] For a whole path", _SECONDS),
    "trajectory.curve": Spec(
        "auto", "What the controller draws: auto, linear, cubic or quintic", convert=_one_of(CURVES)
    ),
    "trajectory.follow_planned_path": Spec(False, "Draw each plan on display_planned_path"),
    "monitor.enabled": Spec(False, "Publish the current state's tolerance, and diagnostics"),
    "monitor.rate": Spec(25.0, "[Hz] At most this often", (0.1, 1000.0)),
    "monitor.method": Spec("bernstein", "As method, for the monitor", convert=known_method),
    "monitor.precision": Spec(0.01, "As precision, for the monitor", PRECISIONS),
    "monitor.time_budget": Spec(0.1, "[s] For one state", _SECONDS),
    "monitor.scene_timeout": Spec(2.0, "[s] The monitor refuses an older scene", (0.5, 3600.0)),
    "monitor.warn_below": Spec(0.02, "[rad] A smaller tolerance is a warning", _ANGLE),
    "monitor.error_below": Spec(0.005, "[rad] A smaller tolerance is an error", _ANGLE),
    "gate.controllers": Spec([], "The controllers to stand before", read_only=True),
    "gate.required": Spec(0.005, "[rad] The least tolerance that a goal must have", _SOME_ANGLE),
    "gate.still": Spec(0.002, "[rad] A joint that stays within this has not moved", _SOME_ANGLE),
    "gate.time_budget": Spec(5.0, "[s] For each proof or repair", _SECONDS),
    "gate.controller_timeout": Spec(
        2.0, "[s] For the controller to appear, answer, or bring the arm to rest", _SECONDS
    ),
    "gate.stall_timeout": Spec(5.0, "[s] An overdue run may make no progress this long", _SECONDS),
    "gate.fill_tolerances": Spec(False, "Put the proved tolerance where a goal gives none"),
    "gate.repair": Spec(False, "Mend a path that has less than gate.required"),
    "gate.max_deviation": Spec(0.1, "[rad or m] How far a repair may move a joint", _SOME_ANGLE),
    "gate.max_slowdown": Spec(
        1.2, "A repair may last this many times as long, + 0.25 s", (1.0, 1e3)
    ),
    "markers.enabled": Spec(True, "Draw the answer to each request"),
    "markers.samples": Spec(500, "Points in the end effector's cloud", (0, limits.SAMPLES)),
    "markers.end_effector": Spec("", "The link to draw. Empty: the first point, or the arm's tip"),
}


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """Check the values of our own parameters, and pass over any others."""
    config = {}
    for name in values.keys() & SPECS.keys():
        with about(f"parameter {name}"):
            config[name] = SPECS[name].check(values[name])
    moveits = {name: value for name, value in values.items() if name.startswith(JOINT_LIMITS)}
    own_limits(given_limits(moveits))
    return config | moveits


def given_limits(config: Config) -> GivenLimits:
    """MoveIt's joint limits among some parameters, as a problem takes them."""
    entries: dict[str, dict[str, Any]] = {}
    for name, value in config.items():
        if name.startswith(JOINT_LIMITS) and value is not None:
            joint, _, key = name.removeprefix(JOINT_LIMITS).rpartition(".")
            entries.setdefault(joint, {})[key] = value
    return entries


def check_names(config: Config, robot: Robot) -> None:
    """Check that the joints, links and group in some parameters exist."""
    for joint in (*config.get("joints", ()), *config.get("weights", ())):
        robot.variable(joint)
    links = [*config.get("links", ()), *(point.link for point in config.get("points", ()))]
    for link in filter(None, (*links, config.get("markers.end_effector"))):
        robot.require_link(link)
    if config.get("group"):
        robot.group(config["group"])
