"""From a snapshot and a request to an answer. Nothing here raises: a refusal is an answer too."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, JteError, about
from jte_ros.model.problem import Obstacle, Point, Problem, SceneRules
from jte_ros.model.result import Answer, Status
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory
from jte_ros.msg import Status as Code
from jte_ros.proof.layout import MissingValueError, named_reference
from jte_ros.ros import from_messages as read
from jte_ros.ros.inputs import Snapshot
from jte_ros.solve.path import compute_trajectory
from jte_ros.solve.pose import compute
from jte_ros.srv import ComputeTrajectoryTolerance

_CODES = {
    Status.CERTIFIED: Code.CERTIFIED,
    Status.IN_COLLISION: Code.IN_COLLISION,
    Status.UNDECIDED: Code.UNDECIDED,
    Status.INVALID: Code.INVALID,
}


class RefusalError(JteError):
    """The node cannot answer now, for the reason that `code` gives."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Reply:
    """An answer with its status code, and what was asked, as far as that could be made out.

    `stamp` [ns] is the time of the joint state that it used, or else of the snapshot.
    """

    answer: Answer
    code: int
    stamp: int
    problem: Problem | None = None
    trajectory: Trajectory | None = None


def code_of(answer: Answer) -> int:
    """The status code of an answer from the solvers."""
    return Code.NO_OBSTACLES if answer.certified and not answer.pairs else _CODES[answer.status]


def refusal(code: int, message: str, snapshot: Snapshot) -> Reply:
    """A reply without a tolerance."""
    status = Status.INVALID if code == Code.INVALID else Status.UNDECIDED
    return Reply(Answer(status=status, message=message), code, snapshot.moment.now)


def answer_pose(snapshot: Snapshot, request: Any, prefix: str = "") -> Reply:
    """Answer a ComputeTolerance request, with the solver's parameters under `prefix`."""

    def solve() -> Reply:
        problem, given = _problem(snapshot, request), request.reference
        if given.position and not given.name:
            named = named_reference(problem.robot, given.position)
        else:
            named = read.named_positions(given)
        settings = _settings(snapshot, request, prefix) | {"widen": request.widen}
        return _with_state(snapshot, problem, named, lambda p: compute(p, **settings))

    return _guarded(solve, snapshot)


def answer_path(
    snapshot: Snapshot, request: Any, start: Mapping[str, float] | None = None
) -> Reply:
    """Answer a ComputeTrajectoryTolerance request. `start` sets the other joints."""

    def solve() -> Reply:
        problem, path = (
            _problem(snapshot, request),
            read.trajectory_of(request.trajectory, request.linear),
        )
        named = {n: value for n, value in (start or {}).items() if n in problem.robot.joint_names}
        named |= dict(zip(path.joint_names, path.positions[0]))
        settings = _settings(snapshot, request, "trajectory.")
        reply = _with_state(
            snapshot, problem, named, lambda p: compute_trajectory(p, path, **settings)
        )
        notes = []
        if path.times and path.times[0] > 0:
            notes.append("the move to the first point, which is not at time 0, is not covered")
        return replace(reply, answer=_warned(reply.answer, notes), trajectory=path)

    return _guarded(solve, snapshot)


def answer_plan(snapshot: Snapshot, plan: Any) -> list[Reply]:
    """Answer for each leg of a DisplayTrajectory, up to the first that cannot be read."""
    state = plan.trajectory_start.joint_state
    replies: list[Reply] = []
    start = dict(zip(state.name, state.position))
    for leg in plan.trajectory:
        if leg.multi_dof_joint_trajectory.points:
            cause = "a plan that moves a multi-DOF joint cannot be checked"
            return [*replies, refusal(Code.INVALID, cause, snapshot)]
        request = ComputeTrajectoryTolerance.Request(trajectory=leg.joint_trajectory)
        replies.append(answer_path(snapshot, request, start))
        if (path := replies[-1].trajectory) is None:
            break
        start |= zip(path.joint_names, path.positions[-1])
    return replies


def _guarded(solve: Callable[[], Reply], snapshot: Snapshot) -> Reply:
    try:
        return solve()
    except RefusalError as error:
        return refusal(error.code, str(error), snapshot)
    except InvalidInputError as error:
        return refusal(Code.INVALID, str(error), snapshot)
    except Exception as error:  # A bug of ours must not end the service.
        traceback.print_exc()
        return refusal(Code.UNDECIDED, f"internal error: {error!r}", snapshot)


def _with_state(
    snapshot: Snapshot,
    problem: Problem,
    named: Mapping[str, float],
    solve: Callable[[Problem], Answer],
) -> Reply:
    """Solve with the `named` values, and the current state of the joints that they omit."""
    moment, readings = snapshot.moment, snapshot.moment.readings
    omitted = [name for name in problem.robot.joint_names if name not in named]
    causes = {name: moment.problem_with(readings.get(name)) for name in omitted}
    current = {name: readings[name].position for name in omitted if not causes[name]}
    problem = replace(problem, reference={**current, **named})
    try:
        answer = solve(problem)
    except MissingValueError as error:
        cause = causes[error.joints[0]]
        joints = ", ".join(name for name in error.joints if causes[name] == cause)
        raise RefusalError(Code.NO_STATE, f"the joint state of {joints} is {cause}") from None
    notes = [*snapshot.warnings, *snapshot.scene.warnings]
    if named and current:
        notes.append(f"taken from the current joint state: {', '.join(current)}")
    return Reply(_warned(answer, notes), code_of(answer), moment.stamp(list(current)), problem)


def _warned(answer: Answer, warnings: Sequence[str]) -> Answer:
    return replace(answer, warnings=(*answer.warnings, *warnings)) if warnings else answer


def _settings(snapshot: Snapshot, request: Any, prefix: str) -> dict[str, Any]:
    names = ("method", "precision", "time_budget")
    return {name: getattr(request, name) or snapshot.config[prefix + name] for name in names}


def _usable_robot(snapshot: Snapshot) -> Robot:
    """The robot, if both it and its scene are known."""
    if not isinstance(snapshot.robot, Robot):
        raise InvalidInputError(snapshot.robot)
    if faults := [*filter(None, [snapshot.lacking]), *snapshot.scene.faults]:
        more = f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
        message = f"the scene is unusable: {'; '.join(faults[:5])}{more}"
        raise RefusalError(Code.SCENE_UNUSABLE, message)
    return snapshot.robot


def _problem(snapshot: Snapshot, request: Any) -> Problem:
    """The problem that a request poses, without its reference."""
    config, robot, scene = snapshot.config, _usable_robot(snapshot), snapshot.scene
    limits.require_at_most(len(request.half_planes), limits.SHAPES, "half planes")
    limits.require_at_most(len(request.points), limits.SHAPES, "points")
    planes = []
    for index, plane in enumerate(request.half_planes):
        with about(name := f"request.half_planes[{index}]"):
            planes.append(Obstacle(name, read.half_plane_of(plane)))
    points = [Point(p.link, (p.xyz.x, p.xyz.y, p.xyz.z), p.radius) for p in request.points]

    group, joints = request.group, request.joints
    if not (group or joints):
        group, joints = config["group"], config["joints"]
    if group and joints:
        raise InvalidInputError("give `group` or `joints`, not both")
    if request.points_only and request.links:
        raise InvalidInputError("give `points_only` or `links`, not both")
    points_only = request.points_only or (config["points_only"] and not request.links)
    return Problem(
        robot=robot,
        obstacles=[*config["half_planes"], *scene.obstacles, *planes],
        points=[*config["points"], *points],
        links=[] if points_only else request.links or config["links"] or None,
        joints=robot.group(group) if group else joints or None,
        weights=config["weights"] | read.unique([(w.joint, w.weight) for w in request.weights]),
        margin=request.margin or config["margin"],
        max_tolerance=request.max_tolerance or config["max_tolerance"],
        _rules=SceneRules(scene.attachments, scene.contacts, scene.padding, scene.scale),
    )
