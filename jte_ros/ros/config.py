"""The node's parameters, in typed groups. Each is declared once, with its default and its check."""

# ruff: noqa: RUF009 (`setting` makes a field, not a default that instances would share)

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.guard.settings import GateSettings, StreamSettings
from jte_ros.model.joint_limits import GivenLimits
from jte_ros.model.margins import Margin
from jte_ros.model.numbers import non_negative
from jte_ros.model.problem import LINK_MESHES, Obstacle, Point, Problem
from jte_ros.model.robot import Robot
from jte_ros.model.settings import ANGLE, SECONDS, Spec, one_of, setting
from jte_ros.model.shapes import HalfPlane
from jte_ros.model.trajectory import CURVES
from jte_ros.readers.syntax.text import parse_number
from jte_ros.solve.settings import FOR_PATHS, FOR_POSES, PRECISIONS, known_method

Names = tuple[str, ...]

JOINT_LIMITS = "robot_description_planning.joint_limits."
"""MoveIt's parameters go on with a joint's name, a dot, and a key of `joint_limits.yaml`."""


def _planes(values: Sequence[float]) -> list[Obstacle]:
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


def _weights(entries: Names) -> dict[str, float]:
    parsed = [_entry(entry, (1,), "'joint weight'") for entry in entries]
    return {name: non_negative(numbers[0], f"the weight of {name!r}") for name, numbers in parsed}


def _points(entries: Names) -> list[Point]:
    parsed = [_entry(entry, (0, 3, 4), "'link [x y z [radius]]'") for entry in entries]
    return [Point(link, numbers[:3] or (0, 0, 0), *numbers[3:]) for link, numbers in parsed]


def _margins(entries: Names) -> list[Margin]:
    margins = []
    for entry in entries:
        with about(brief(entry)):
            try:
                *names, number = shlex.split(entry)
            except ValueError:
                raise InvalidInputError("it is not of the form 'name [name] margin'") from None
            margins.append(Margin(names, parse_number(number, "its margin")))
    return margins


@dataclass(frozen=True)
class RobotSettings:
    """Where the robot comes from."""

    problem: str = setting("", "A problem file, whose robot, obstacles and settings the node takes")
    robot_description: str = setting("", "The URDF as text. If empty, its latched topic is used")
    robot_description_semantic: str = setting(
        "", "The SRDF as text. If empty, its latched topic is used"
    )
    robot: str = setting(
        "gp50", "Until a description arrives: gp50, a URDF or xacro file, or '' to wait"
    )
    srdf: str = setting("", "Until an SRDF arrives: an SRDF file, or gp50")
    package_paths: Names = setting(
        [], "Folders that hold packages, searched before the ament index"
    )


@dataclass(frozen=True)
class SceneSettings:
    """Where the scene comes from. `moveit_plane_sign` is None until the user gives it."""

    scene_file: str = setting("", "A MoveIt .scene file whose objects are always obstacles")
    follow_moveit: bool = setting(
        False, "Refuse until move_group's whole scene is known", read_only=True
    )
    ignore_objects: Names = setting([], "Ids of scene objects to leave out, such as <octomap>")
    moveit_plane_sign: bool | None = setting(
        False, "Read scene planes as ax + by + cz = d, as MoveIt does. If not set, beside it: both"
    )


@dataclass(frozen=True)
class Timeouts:
    """How long the node waits for its inputs, and trusts them."""

    scene_timeout: float = setting(
        5.0, "[s] A request waits this long for the current scene", SECONDS
    )
    joint_state_timeout: float = setting(
        1.0, "[s] An older joint state is stale. 0: never", (0.0, 3600.0)
    )


@dataclass(frozen=True, eq=False)
class ProblemSettings:
    """What is checked against what.

    The parameters under JOINT_LIMITS make `joint_limits`, and `file` is what `problem` names.
    """

    margin: float = setting(0.0, "[m] Clearance to keep", (0.0, 100.0))
    self_margin: float = setting(
        -1.0, "[m] The same between links. Negative: as margin", (-1.0, 100.0)
    )
    margins: Sequence[Margin] = setting(
        [], "'name [name] margin': [m] for those pairs. Negative: a depth", convert=_margins
    )
    link_meshes: str = setting(
        "hull", "hull, or exact for true triangles", convert=one_of(LINK_MESHES)
    )
    max_tolerance: float = setting(0.5, "[rad] Where the search stops", (1e-9, 3.1416))
    group: str = setting("", "An SRDF group: only its joints may deviate")
    joints: Names = setting([], "The joints that may deviate, if there is no group. Empty: all")
    weights: Mapping[str, float] = setting(
        [], "'joint weight': it may deviate by weight * tolerance", convert=_weights
    )
    links: Names = setting([], "The links whose shapes are checked. Empty: all that a joint moves")
    points: Sequence[Point] = setting(
        [], "'link [x y z [radius]]': further checked bodies", convert=_points
    )
    points_only: bool = setting(False, "Check no link shapes")
    half_planes: Sequence[Obstacle] = setting(
        [], "a, b, c, d for each: safe where ax + by + cz + d >= 0", None, _planes, numeric=True
    )
    joint_limits: GivenLimits = field(default_factory=dict)
    file: Problem | None = None


@dataclass(frozen=True)
class SolveSettings:
    """How to solve, where a request does not say. As they stand, they are for poses."""

    method: str = setting(FOR_POSES.method, "sos or bernstein", convert=known_method)
    precision: float = setting(
        FOR_POSES.precision, "Stop within this share of the witness", PRECISIONS
    )
    time_budget: float = setting(2.0, "[s] Then answer with the best proved value", SECONDS)


@dataclass(frozen=True)
class PathSettings(SolveSettings):
    """How to read a path and solve for it."""

    method: str = setting(FOR_PATHS.method, "As method, for paths", convert=known_method)
    precision: float = setting(FOR_PATHS.precision, "As precision, for paths", PRECISIONS)
    time_budget: float = setting(30.0, "[s] For a whole path", SECONDS)
    curve: str = setting(
        "auto", "What the controller draws: auto, linear, cubic or quintic", convert=one_of(CURVES)
    )
    follow_planned_path: bool = setting(False, "Draw each plan on display_planned_path")


@dataclass(frozen=True)
class MonitorSettings(SolveSettings):
    """How to follow the tolerance of the current joint state."""

    enabled: bool = setting(False, "Publish the current state's tolerance, and diagnostics")
    rate: float = setting(25.0, "[Hz] At most this often", (0.1, 1000.0))
    method: str = setting("bernstein", "As method, for the monitor", convert=known_method)
    precision: float = setting(0.01, "As precision, for the monitor", PRECISIONS)
    time_budget: float = setting(0.1, "[s] For one state", SECONDS)
    scene_timeout: float = setting(2.0, "[s] The monitor refuses an older scene", (0.5, 3600.0))
    warn_below: float = setting(0.02, "[rad] A smaller tolerance is a warning", ANGLE)
    error_below: float = setting(0.005, "[rad] A smaller tolerance is an error", ANGLE)


@dataclass(frozen=True)
class MarkerSettings:
    """What to draw for RViz."""

    enabled: bool = setting(True, "Draw the answer to each request")
    samples: int = setting(500, "Points in the end effector's cloud", (0, limits.SAMPLES))
    end_effector: str = setting("", "The link to draw. Empty: the first point, or the arm's tip")


class Config(NamedTuple):
    """All of the settings. A group stays the very same object until one of its values is set."""

    robot: RobotSettings = RobotSettings()
    scene: SceneSettings = SceneSettings()
    timeouts: Timeouts = Timeouts()
    problem: ProblemSettings = ProblemSettings()
    pose: SolveSettings = SolveSettings()
    path: PathSettings = PathSettings()
    monitor: MonitorSettings = MonitorSettings()
    gate: GateSettings = GateSettings()
    stream: StreamSettings = StreamSettings()
    markers: MarkerSettings = MarkerSettings()

    def updated(self, values: Mapping[str, Any]) -> "Config":
        """With new values by parameter name, which are checked. Other names are passed over."""
        groups: list[Any] = [*self]
        for index, group in enumerate(groups):
            changes = {}
            for name, key, spec in _parameters_of(group):
                if name in values:
                    with about(f"parameter {name}"):
                        changes[key] = spec.check(values[name])
            if changes:
                groups[index] = replace(group, **changes)
        return Config(*groups)

    def check_names(self, robot: Robot) -> None:
        """Check that the joints, links and group that the settings name exist."""
        problem = self.problem
        for joint in (*problem.joints, *problem.weights, *self.stream.joints):
            robot.variable(joint)
        links = [*problem.links, *(point.link for point in problem.points)]
        for link in filter(None, (*links, self.markers.end_effector)):
            robot.require_link(link)
        if problem.group:
            robot.group(problem.group)


_PREFIXES = {
    PathSettings: "trajectory.",
    MonitorSettings: "monitor.",
    GateSettings: "gate.",
    StreamSettings: "stream.",
    MarkerSettings: "markers.",
}


def _parameters_of(group: Any) -> list[tuple[str, str, Spec]]:
    """Each parameter's name, its field's name, and its spec."""
    prefix = _PREFIXES.get(type(group), "")
    return [(prefix + f.name, f.name, f.metadata["spec"]) for f in fields(group) if f.metadata]


SPECS = {name: spec for group in Config() for name, _, spec in _parameters_of(group)}
