"""From parameters, a scene and a request to a prepared problem, kept while those stay the same."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.problem import Obstacle, Point, Problem
from jte_ros.model.robot import Robot
from jte_ros.model.shapes import HalfPlane
from jte_ros.ros import from_messages as read
from jte_ros.ros.config import Config, given_limits
from jte_ros.ros.scene.view import SceneView
from jte_ros.solve.prepared import PreparedProblem

_MOST_KEPT = 8
"""Different questions about one scene: the monitor's, and those of a few clients."""


class Question(NamedTuple):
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
    def of(request: Any) -> "Question":
        """From a request to any of the node's services."""
        limits.require_at_most(len(request.half_planes), limits.SHAPES, "half planes")
        limits.require_at_most(len(request.points), limits.SHAPES, "points")
        return Question(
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

    def free_joints(self, config: Config) -> tuple[str, tuple[str, ...]]:
        """The group, or else the joints, that may deviate. With neither, all may."""
        group, joints = self.group, self.joints
        if not (group or joints):
            group, joints = config["group"], tuple(config["joints"])
        if group and joints:
            raise InvalidInputError("give `group` or `joints`, not both")
        return group, joints


class _Shelf(NamedTuple):
    """The problems for one state of the parameters and the scene."""

    config: Config
    robot: Robot
    scene: SceneView
    prepared: Callable[[Question], PreparedProblem]


class Problems:
    """Keeps prepared problems for the latest parameters and scene. Any thread may ask.

    After a change, the shapes that are still there keep what was prepared for them.
    """

    def __init__(self) -> None:
        self._shelf: _Shelf | None = None

    def prepared(
        self, config: Config, robot: Robot, scene: SceneView, question: Question
    ) -> PreparedProblem:
        """The problem that a question poses, without a reference."""
        shelf = self._shelf
        if not (shelf and shelf.config is config and shelf.robot is robot and shelf.scene is scene):
            prepare = lru_cache(_MOST_KEPT)(partial(_prepare, config, robot, scene))
            shelf = self._shelf = _Shelf(config, robot, scene, prepare)
        return shelf.prepared(question)


def _prepare(config: Config, robot: Robot, scene: SceneView, question: Question) -> PreparedProblem:
    planes = []
    for index, coefficients in enumerate(question.half_planes):
        with about(name := f"request.half_planes[{index}]"):
            planes.append(Obstacle(name, HalfPlane(*coefficients)))
    group, joints = question.free_joints(config)
    if question.points_only and question.links:
        raise InvalidInputError("give `points_only` or `links`, not both")
    points_only = question.points_only or (config["points_only"] and not question.links)
    problem = Problem(
        robot=robot,
        obstacles=[*config["half_planes"], *scene.obstacles, *planes],
        points=[*config["points"], *(Point(*point) for point in question.points)],
        links=[] if points_only else question.links or config["links"] or None,
        joints=robot.group(group) if group else joints or None,
        weights=config["weights"] | read.unique(question.weights),
        margin=question.margin or config["margin"],
        self_margin=config["self_margin"] if config["self_margin"] >= 0 else None,
        max_tolerance=question.max_tolerance or config["max_tolerance"],
        link_meshes=config["link_meshes"],
        attached=scene.attachments,
        collision_matrix=scene.contacts,
        link_padding=scene.padding,
        link_scale=scene.scale,
        joint_limits=given_limits(config),
    )
    return PreparedProblem(problem)
