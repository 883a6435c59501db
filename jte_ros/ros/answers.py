"""From a snapshot and a request to an answer. No `answer_` raises: a refusal is an answer too."""

import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from jte_ros.errors import InvalidInputError, JteError
from jte_ros.model.reference import MissingValueError
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory
from jte_ros.msg import Status as Code
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import path_question, pose_question
from jte_ros.ros import from_messages as read
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.problems import Question
from jte_ros.solve.path import solve_path
from jte_ros.solve.pose import solve_pose
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import Answer, Status
from jte_ros.solve.settings import Settings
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

    Attributes:
        stamp: [ns] the time of the joint state that it used, or else of the snapshot.
        original: The path that `trajectory` is a repair of.
        message: A repair's JointTrajectory.
        caption: What RViz says, if not the answer's own words.
        is_alarm: Whether RViz says it in red, even of an answer that is certified.
    """

    answer: Answer
    code: int
    stamp: int
    layout: Layout | None = None
    reference: Mapping[str, float] | None = None
    trajectory: Trajectory | None = None
    original: Trajectory | None = None
    message: Any = None
    caption: str = ""
    is_alarm: bool = False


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
        started, robot, question = perf_counter(), usable_robot(snapshot), Question.of(request)
        given = request.reference
        if given.position and not given.name:
            group = question.free_joints(snapshot.config)[0]
            named = robot.name_positions(given.position, group or None)
        else:
            named = read.named_positions(given)
        prepared, settings = prepare(snapshot, question), settings_of(snapshot, request, prefix)
        return _with_state(
            snapshot,
            prepared.layout,
            named,
            lambda reference: solve_pose(
                prepared,
                pose_question(prepared.layout, reference),
                settings,
                started,
                request.widen,
            ),
        )

    return guarded(solve, snapshot)


def answer_path(
    snapshot: Snapshot, request: Any, start: Mapping[str, float] | None = None
) -> Reply:
    """Answer a ComputeTrajectoryTolerance request. `start` sets the other joints."""

    def solve() -> Reply:
        started, robot = perf_counter(), usable_robot(snapshot)
        prepared = prepare(snapshot, Question.of(request))
        path = path_of(snapshot, request)
        named = {name: value for name, value in (start or {}).items() if name in robot.joint_names}
        settings = settings_of(snapshot, request, "trajectory.")
        return with_lead_in_note(prove_path(snapshot, prepared, path, named, settings, started))

    return guarded(solve, snapshot)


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


def prove_path(
    snapshot: Snapshot,
    prepared: PreparedProblem,
    path: Trajectory,
    others: Mapping[str, float],
    settings: Settings,
    started: float,
    overall: bool = False,
) -> Reply:
    """Solve for a path. The joints that it omits are at `others`, or else at their state."""

    def along(reference: Mapping[str, float]) -> Answer:
        question = path_question(prepared.layout, path, False, reference)
        return solve_path(prepared, question, settings, started, overall)

    return along_path(snapshot, prepared, path, others, along)


def path_of(snapshot: Snapshot, request: Any) -> Trajectory:
    """A request's trajectory, with the curve that the controller draws."""
    curve = "linear" if request.linear else snapshot.config["trajectory.curve"]
    return read.trajectory_of(request.trajectory, curve)


def prepare(snapshot: Snapshot, question: Question) -> PreparedProblem:
    """The problem that a question poses in a snapshot."""
    robot = usable_robot(snapshot)
    return snapshot.problems.prepared(snapshot.config, robot, snapshot.scene, question)


def along_path(
    snapshot: Snapshot,
    prepared: PreparedProblem,
    path: Trajectory,
    others: Mapping[str, float],
    solve: Callable[[Mapping[str, float]], Answer],
) -> Reply:
    """Call `solve` with a reference: the path's start, `others`, and the state of the rest."""
    named = {**others, **dict(zip(path.joint_names, path.positions[0]))}
    return replace(_with_state(snapshot, prepared.layout, named, solve), trajectory=path)


def with_lead_in_note(reply: Reply) -> Reply:
    """Warn if a path begins only after a move that it does not hold."""
    times = reply.trajectory.times if reply.trajectory else None
    if not times or times[0] <= 0:
        return reply
    note = "the move to the first point, which is not at time 0, is not covered"
    return replace(reply, answer=_warned(reply.answer, [note]))


def guarded(solve: Callable[[], Reply], snapshot: Snapshot) -> Reply:
    """The reply, or else the refusal for whatever went wrong."""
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
    layout: Layout,
    named: Mapping[str, float],
    solve: Callable[[Mapping[str, float]], Answer],
) -> Reply:
    """Solve with the `named` values, and the current state of the joints that they omit."""
    moment, readings = snapshot.moment, snapshot.moment.readings
    omitted = [name for name in layout.robot.joint_names if name not in named]
    usable = [name for name in omitted if not moment.problem_with(readings.get(name))]
    current = {name: readings[name].position for name in usable}
    reference = {**current, **named}
    try:
        answer = solve(reference)
    except MissingValueError as error:
        raise RefusalError(Code.NO_STATE, moment.complaint(error.joints)) from None
    notes = [*snapshot.warnings, *snapshot.scene.warnings]
    if named and current:
        notes.append(f"taken from the current joint state: {', '.join(current)}")
    stamp = moment.stamp(list(current))
    return Reply(_warned(answer, notes), code_of(answer), stamp, layout, reference)


def _warned(answer: Answer, warnings: Sequence[str]) -> Answer:
    return replace(answer, warnings=(*answer.warnings, *warnings)) if warnings else answer


def settings_of(snapshot: Snapshot, request: Any, prefix: str) -> Settings:
    """A request's own, or else the parameters under `prefix`."""
    names = ("method", "precision", "time_budget")
    return Settings(*(getattr(request, name) or snapshot.config[prefix + name] for name in names))


def usable_robot(snapshot: Snapshot) -> Robot:
    """The robot, if both it and its scene are known."""
    if not isinstance(snapshot.robot, Robot):
        raise InvalidInputError(snapshot.robot)
    if faults := [*filter(None, [snapshot.lacking]), *snapshot.scene.faults]:
        more = f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
        message = f"the scene is unusable: {'; '.join(faults[:5])}{more}"
        raise RefusalError(Code.SCENE_UNUSABLE, message)
    return snapshot.robot
