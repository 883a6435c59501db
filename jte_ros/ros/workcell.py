"""The robot in its cell, and a solver for it that is kept while nothing changes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, listed
from jte_ros.guard.states import JointStates
from jte_ros.model.margins import Margin
from jte_ros.model.problem import Obstacle, Point, Problem, Provenance
from jte_ros.model.robot import Robot
from jte_ros.model.selection import known_names
from jte_ros.model.shapes import HalfPlane
from jte_ros.msg import Status as Code
from jte_ros.readers.scenes.values import unique
from jte_ros.ros.config import ProblemSettings
from jte_ros.ros.refusals import RefusalError
from jte_ros.ros.scene.follower import KnownScene
from jte_ros.ros.scene.view import SceneView
from jte_ros.solve.solver import Solver

_MOST_KEPT = 8
"""The solvers for one scene: the monitor's, and those of a few clients."""

_DEFAULTS = ProblemSettings()


class Overrides(NamedTuple):
    """The fields of a request that make a problem, as values that can be compared.

    What is left at its default takes the parameter of the same name.
    """

    half_planes: tuple[tuple[float, ...], ...] = ()
    points: tuple[tuple[str, tuple[float, float, float], float], ...] = ()
    group: str = ""
    joints: tuple[str, ...] = ()
    weights: tuple[tuple[str, float], ...] = ()
    links: tuple[str, ...] = ()
    points_only: bool = False
    margin: float = 0.0
    max_tolerance: float = 0.0

    @staticmethod
    def of(request: Any) -> "Overrides":
        """From a request to any of the node's services."""
        limits.require_at_most(len(request.half_planes), limits.SHAPES, "half planes")
        limits.require_at_most(len(request.points), limits.SHAPES, "points")
        return Overrides(
            tuple(tuple(plane.coef.tolist()) for plane in request.half_planes),
            tuple((p.link, (p.xyz.x, p.xyz.y, p.xyz.z), p.radius) for p in request.points),
            request.group,
            tuple(request.joints),
            tuple((item.joint, item.weight) for item in request.weights),
            tuple(request.links),
            request.points_only,
            request.margin,
            request.max_tolerance,
        )

    def free_joints(self, settings: ProblemSettings) -> tuple[str, tuple[str, ...]]:
        """The group, or else the joints, that may deviate. With neither, all may."""
        group, joints = self.group, self.joints
        if not (group or joints):
            group, joints = settings.group, settings.joints
        if group and joints:
            raise InvalidInputError("give `group` or `joints`, not both")
        return group, joints


class Workcell(NamedTuple):
    """The robot, its joint `states` and its scene at one time, with `warnings` about parameters."""

    settings: ProblemSettings
    scene: KnownScene
    states: JointStates
    warnings: Sequence[str]

    @property
    def frame(self) -> str:
        """The frame to draw it in."""
        return self.scene.robot.root if isinstance(self.scene.robot, Robot) else "world"

    def usable_robot(self) -> Robot:
        """The robot, if both it and its scene are known."""
        if not isinstance(self.scene.robot, Robot):
            raise InvalidInputError(self.scene.robot)
        if self.settings.file and self.settings.file.robot is not self.scene.robot:
            cause = "the scene is unusable: it is not yet set up for the robot of `problem`"
            raise RefusalError(Code.SCENE_UNUSABLE, cause)
        if faults := [*filter(None, [self.scene.lacking]), *self.scene.view.faults]:
            more = f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
            message = f"the scene is unusable: {'; '.join(faults[:5])}{more}"
            raise RefusalError(Code.SCENE_UNUSABLE, message)
        return self.scene.robot

    def solver(self, overrides: Overrides) -> Solver:
        """A solver whose problem has no reference."""
        return _solvers(self.settings, self.usable_robot(), self.scene.view)(overrides)


@lru_cache(maxsize=1)
def _solvers(*cell: Any) -> Callable[[Overrides], Solver]:
    """Keeps the solvers for the latest settings, robot and scene. Any thread may ask.

    After a change, the shapes that are still there keep what was prepared for them.
    """
    return lru_cache(_MOST_KEPT)(partial(_new_solver, *cell))


def _new_solver(
    settings: ProblemSettings, robot: Robot, scene: SceneView, overrides: Overrides
) -> Solver:
    """A request beats a parameter, and a parameter that is not at its default beats the file."""
    file, planes = settings.file or Problem(robot=robot), []
    for index, coefficients in enumerate(overrides.half_planes):
        with about(name := f"request.half_planes[{index}]"):
            planes.append(Obstacle(name, HalfPlane(*coefficients)))
    group, joints = overrides.free_joints(settings)
    if overrides.points_only and overrides.links:
        raise InvalidInputError("give `points_only` or `links`, not both")
    points_only = overrides.points_only or (settings.points_only and not overrides.links)

    def chosen(name: str) -> Any:
        value = getattr(settings, name)
        return getattr(file, name) if value == getattr(_DEFAULTS, name) else value

    problem = Problem(
        robot=robot,
        obstacles=[*file.obstacles, *settings.half_planes, *scene.obstacles, *planes],
        points=[*file.points, *settings.points, *(Point(*point) for point in overrides.points)],
        links=[] if points_only else overrides.links or settings.links or file.links,
        joints=robot.group(group) if group else joints or file.joints,
        weights={**file.weights, **settings.weights, **unique(overrides.weights)},
        accuracy=file.accuracy,
        margin=overrides.margin or chosen("margin"),
        self_margin=settings.self_margin if settings.self_margin >= 0 else file.self_margin,
        max_tolerance=overrides.max_tolerance or chosen("max_tolerance"),
        link_meshes=chosen("link_meshes"),
        attached=[*file.attached, *scene.attachments],
        collision_matrix=scene.contacts or file.collision_matrix,
        link_padding=_larger(file.link_padding, scene.padding),
        link_scale=_larger(file.link_scale, scene.scale),
        joint_limits={**file.joint_limits, **settings.joint_limits},
    )
    return Solver(_with_rules(problem, file, [*file.margins, *settings.margins]))


def _larger(ours: Mapping[str, float], theirs: Mapping[str, float]) -> dict[str, float]:
    """A link that both the problem file and the live scene grow gets the more of the two."""
    return {**ours, **{name: max(value, ours.get(name, value)) for name, value in theirs.items()}}


def _with_rules(problem: Problem, file: Problem, margins: Sequence[Margin]) -> Problem:
    """Objects come and go, so a rule for one that is absent is no error. But it may be a typo."""
    if not (margins or file.allowed or file._provenance.warnings):
        return problem
    known, warnings = set(known_names(problem)), list(file._provenance.warnings)
    if absent := [name for entry in margins for name in entry.between if name not in known]:
        warnings.append(f"margins has no effect on what is not in the scene: {listed(absent)}")
    return replace(
        problem,
        margins=[entry for entry in margins if known.issuperset(entry.between)],
        allowed=[pair for pair in file.allowed if known.issuperset(pair)],
        _provenance=Provenance(warnings=warnings),
    )
