"""A problem: a robot, what is around it, and what may move."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros.errors import InvalidInputError, about, brief, require_known
from jte_ros.model.joint_limits import GivenLimits, own_limits
from jte_ros.model.margins import Margin
from jte_ros.model.numbers import Array, finite, finite_array, non_negative, store
from jte_ros.model.ownership import own_items, own_names, own_numbers, own_numbers_by_name
from jte_ros.model.parts import Part
from jte_ros.model.poses import IDENTITY, rigid
from jte_ros.model.robot import Contacts, Robot, Source
from jte_ros.model.shapes import Shape, Sphere, convex_shape

LINK_MESHES = ("hull", "exact")


@dataclass(frozen=True, eq=False)
class Obstacle:
    """A shape at a 4x4 `pose` in the robot's root frame. Several may share an `id`."""

    id: str
    shape: Shape
    pose: Array = field(default_factory=lambda: IDENTITY)
    part: Part = field(init=False, repr=False)

    def __post_init__(self) -> None:
        with about(f"obstacle {self.id!r}"):
            pose = rigid(self.pose)
            store(self, pose=pose, part=Part.place(self.id, None, self.shape, pose))


@dataclass(frozen=True)
class Point:
    """A ball of `radius` [m] at `xyz` [m] in a link's frame, checked against obstacles only."""

    link: str
    xyz: Sequence[float] = (0.0, 0.0, 0.0)
    radius: float = 0.0

    def __post_init__(self) -> None:
        xyz = tuple(finite_array(self.xyz, (3,), "a point's xyz").tolist())
        store(self, xyz=xyz, radius=non_negative(self.radius, "a point's radius"))

    @property
    def name(self) -> str:
        """What answers call it: its link, and its place unless that is the origin."""
        return self.link + ("@({:g}, {:g}, {:g})".format(*self.xyz) if any(self.xyz) else "")


def point_part(robot: Robot, point: Point) -> Part:
    """A point as a ball on the robot."""
    pose = IDENTITY.copy()
    pose[:3, 3] = point.xyz
    return robot.mount(point.name, point.link, Sphere(point.radius), pose)


@dataclass(frozen=True, eq=False)
class Attachment:
    """A shape that the robot carries, at a 4x4 `pose` in `link`. Several may share an `id`.

    It is checked against the obstacles, and against all links but its `touch_links`.
    """

    id: str
    link: str
    shape: Shape
    pose: Array = field(default_factory=lambda: IDENTITY)
    touch_links: Collection[str] = frozenset()

    def __post_init__(self) -> None:
        with about(f"attached object {self.id!r}"):
            convex_shape(self.shape)  # This refuses what cannot be carried.
            touch_links = frozenset(own_names(self.touch_links, "touch_links"))
            store(self, pose=rigid(self.pose), touch_links=touch_links)


@dataclass(frozen=True)
class Provenance:
    """Where a problem came from: its files, any warnings, and its declared unit.

    `contents` is filled by the first problem that carries it, with what those files said.
    `files` are all that were read, which no output may replace.
    """

    sources: Sequence[Source] = ()
    warnings: Sequence[str] = ()
    in_degrees: bool = False
    contents: Mapping[str, Any] | None = None
    files: Collection[Path] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A robot in its cell. Change one with `dataclasses.replace`.

    It copies the collections that it is given, which may be any iterables.

    Attributes:
        robot: The robot. If it was loaded with an SRDF, self-collision is checked.
        reference: [rad or m] joint values, by name or in the order of `robot.joint_names`; or
            the name of one of the SRDF's group states.
        obstacles: What the robot must not touch.
        points: Further bodies to check.
        links: The links whose shapes are checked; by default all that a joint moves.
        joints: The joints that may deviate; by default all. The others are held.
        weights: A joint may deviate by its weight times the tolerance. The default is 1, or
            0.1 m/rad for a prismatic joint.
        accuracy: [rad or m] how far each joint that may deviate is stated to be off at most. The
            default weights are then in proportion, with 1 for the least accurate turning joint.
        margin: [m] the clearance to keep.
        self_margin: [m] the same between links and attached objects; by default `margin`.
        margins: Other margins, for some names or pairs. An entry with two names beats one with
            one, and a later entry replaces an earlier one for the same names.
        max_tolerance: [rad] where the search stops, at most pi.
        link_meshes: "hull" checks the convex hulls of the meshes of links and attached objects,
            and "exact" their true triangles.
        attached: Objects that the robot carries.
        allowed: Pairs of names, of links, obstacles or attached objects, that may touch.
        collision_matrix: As MoveIt's. It replaces the SRDF's pairs, and may name objects too.
        link_padding: [m] by link, for it and what it carries; against obstacles only, as in MoveIt.
        link_scale: By link, likewise.
        joint_limits: What MoveIt's `joint_limits.yaml` holds, such as `{"joint_1":
            {"has_acceleration_limits": True, "max_acceleration": 2.0}}`. No proof depends on it.
    """

    robot: Robot
    reference: Mapping[str, float] | Sequence[float] | str = field(default_factory=dict)
    obstacles: Sequence[Obstacle] = ()
    points: Sequence[Point] = ()
    links: Sequence[str] | None = None
    joints: Sequence[str] | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    accuracy: Mapping[str, float] = field(default_factory=dict)
    margin: float = 0.0
    self_margin: float | None = None
    margins: Sequence[Margin] = ()
    max_tolerance: float = 0.5
    link_meshes: str = "hull"
    attached: Sequence[Attachment] = ()
    allowed: Sequence[tuple[str, str]] = ()
    collision_matrix: Contacts | None = None
    link_padding: Mapping[str, float] = field(default_factory=dict)
    link_scale: Mapping[str, float] = field(default_factory=dict)
    joint_limits: GivenLimits = field(default_factory=dict)
    _provenance: Provenance = field(default_factory=Provenance, repr=False)

    def __post_init__(self) -> None:
        cap = finite(self.max_tolerance, "max_tolerance")
        if not 0 < cap <= math.pi + 1e-4:  # 3.1416 passes for pi.
            raise InvalidInputError(f"max_tolerance must be above 0 and at most pi, not {cap:g}")
        store(self, margin=non_negative(self.margin, "margin"), max_tolerance=cap)
        if self.self_margin is not None:
            store(self, self_margin=non_negative(self.self_margin, "self_margin"))
        require_known("link_meshes", self.link_meshes, LINK_MESHES)
        if not isinstance(self.robot, Robot):
            raise InvalidInputError(f"robot must come from load_robot, not be {brief(self.robot)}")
        if not isinstance(self.reference, str):
            store(self, reference=own_numbers(self.reference, "reference"))
        store(
            self,
            obstacles=own_items(self.obstacles, "obstacles", Obstacle),
            points=own_items(self.points, "points", Point),
            links=None if self.links is None else own_names(self.links, "links"),
            joints=None if self.joints is None else own_names(self.joints, "joints"),
            weights=own_numbers_by_name(self.weights, "weights"),
            accuracy=_amounts(self.accuracy, "accuracy"),
            margins=own_items(self.margins, "margins", Margin),
            attached=own_items(self.attached, "attached", Attachment),
            allowed=[_pair_of_names(pair) for pair in own_items(self.allowed, "allowed")],
            collision_matrix=_own_matrix(self.collision_matrix),
            link_padding=_amounts(self.link_padding, "link_padding"),
            link_scale=_amounts(self.link_scale, "link_scale"),
            joint_limits=own_limits(self.joint_limits, self.robot),
        )
        if self._provenance.sources and self._provenance.contents is None:
            store(self, _provenance=replace(self._provenance, contents=_contents(self)))


def checks_between_links(problem: Problem) -> bool:
    """Whether there is an SRDF, or a matrix that exempts two links and so must stem from one."""
    robot, matrix = problem.robot, problem.collision_matrix
    exempt = (pair for pair, allows in matrix.pairs.items() if allows) if matrix else ()
    return robot.semantics is not None or any(pair <= robot.links.keys() for pair in exempt)


def problem_sources(problem: Problem) -> tuple[Source, ...]:
    """The files that still describe a problem, beside its robot's: none, once it is changed."""
    provenance = problem._provenance
    if not provenance.sources or provenance.contents != _contents(problem):
        return ()
    return tuple(provenance.sources)


def _pair_of_names(pair: Any) -> tuple[str, str]:
    names = own_names(pair, "a pair in allowed")
    if len(names) != 2:
        raise InvalidInputError(f"a pair in allowed must be two names, not {brief(pair)}")
    return names[0], names[1]


def _own_matrix(matrix: Any) -> Contacts | None:
    if matrix is not None and not isinstance(matrix, Contacts):
        raise InvalidInputError(f"collision_matrix must be Contacts, not {brief(matrix)}")
    return matrix and Contacts(dict(matrix.pairs), dict(matrix.defaults))


def _amounts(values: Any, what: str) -> dict[str, float]:
    named = own_numbers_by_name(values, what)
    return {name: non_negative(value, f"the {what} of {name!r}") for name, value in named.items()}


def _contents(problem: Problem) -> dict[str, Any]:
    """A copy of every field that a certificate's statement depends on, fit to be compared."""

    def copy(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: copy(item) for key, item in value.items()}
        return list(value) if isinstance(value, list | tuple | np.ndarray) else value

    names = {item.name for item in fields(problem)} - {"max_tolerance", "_provenance"}
    return {name: copy(getattr(problem, name)) for name in names}
