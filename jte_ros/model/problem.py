"""The question: a robot, what is around it, and what may move."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.model.numbers import Array, finite, finite_array, non_negative, store
from jte_ros.model.ownership import own_items, own_names, own_numbers, own_numbers_by_name
from jte_ros.model.parts import Part
from jte_ros.model.poses import IDENTITY, rigid
from jte_ros.model.robot import Contacts, Robot, Source
from jte_ros.model.shapes import ConvexShape, Shape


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


@dataclass(frozen=True, eq=False)
class Attachment:
    """A shape that the robot carries at `pose` in `link`. It may touch the `touch_links`."""

    id: str
    link: str
    shape: ConvexShape
    pose: Array
    touch_links: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class SceneRules:
    """What a MoveIt planning scene says beyond its obstacles.

    Attributes:
        attachments: Objects that the robot carries.
        contacts: An allowed collision matrix, which then replaces the SRDF's.
        padding: [m] by link; it applies against obstacles only.
        scale: By link, likewise.
    """

    attachments: Sequence[Attachment] = ()
    contacts: Contacts | None = None
    padding: Mapping[str, float] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Provenance:
    """What reading a problem left to say: its files, any warnings, and its declared unit.

    `contents` is filled by the first problem that carries it, with what those files said.
    """

    sources: Sequence[Source] = ()
    warnings: Sequence[str] = ()
    in_degrees: bool = False
    contents: Mapping[str, Any] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A robot in its cell. Change one with `dataclasses.replace`.

    It copies the collections that it is given, which may be any iterables.

    Attributes:
        robot: The robot. If it was loaded with an SRDF, self-collision is checked.
        reference: [rad or m] joint values, by name or in the order of `robot.joint_names`.
        obstacles: What the robot must not touch.
        points: Further bodies to check.
        links: The links whose shapes are checked; by default all that a joint moves.
        joints: The joints that may deviate; by default all. The others are held.
        weights: A joint may deviate by its weight times the tolerance. The default is 1, or
            0.1 m/rad for a prismatic joint.
        margin: [m] the clearance to keep, also between links.
        max_tolerance: [rad] where the search stops, at most pi.
    """

    robot: Robot
    reference: Mapping[str, float] | Sequence[float] = field(default_factory=dict)
    obstacles: Sequence[Obstacle] = ()
    points: Sequence[Point] = ()
    links: Sequence[str] | None = None
    joints: Sequence[str] | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    margin: float = 0.0
    max_tolerance: float = 0.5
    _rules: SceneRules = field(default_factory=SceneRules, repr=False)
    _provenance: Provenance = field(default_factory=Provenance, repr=False)

    def __post_init__(self) -> None:
        cap = finite(self.max_tolerance, "max_tolerance")
        if not 0 < cap <= math.pi + 1e-4:  # 3.1416 passes for pi.
            raise InvalidInputError(f"max_tolerance must be above 0 and at most pi, not {cap:g}")
        store(self, margin=non_negative(self.margin, "margin"), max_tolerance=cap)
        if not isinstance(self.robot, Robot):
            raise InvalidInputError(f"robot must come from load_robot, not be {brief(self.robot)}")
        store(
            self,
            reference=own_numbers(self.reference, "reference"),
            obstacles=own_items(self.obstacles, "obstacles", Obstacle),
            points=own_items(self.points, "points", Point),
            links=None if self.links is None else own_names(self.links, "links"),
            joints=None if self.joints is None else own_names(self.joints, "joints"),
            weights=own_numbers_by_name(self.weights, "weights"),
        )
        if self._provenance.sources and self._provenance.contents is None:
            store(self, _provenance=replace(self._provenance, contents=_contents(self)))


def problem_sources(problem: Problem) -> tuple[Source, ...]:
    """The files that still describe a problem, beside its robot's: none, once it is changed."""
    provenance = problem._provenance
    if not provenance.sources or provenance.contents != _contents(problem):
        return ()
    return tuple(provenance.sources)


def _contents(problem: Problem) -> dict[str, Any]:
    """A copy of every field that a certificate's statement depends on, fit to be compared."""

    def copy(value: Any) -> Any:
        if isinstance(value, Mapping):
            return dict(value)
        return list(value) if isinstance(value, list | tuple | np.ndarray) else value

    names = {item.name for item in fields(problem)} - {"max_tolerance", "_provenance"}
    return {name: copy(getattr(problem, name)) for name in names}
