"""From a request to a solver's result. No `answer_` raises: a refusal is an answer too."""

import traceback
from collections.abc import Callable, Mapping
from functools import partial, wraps
from time import perf_counter
from typing import Any, ParamSpec, TypeVar

from jte_ros.errors import InvalidInputError
from jte_ros.model.reference import MissingValueError
from jte_ros.model.trajectory import Trajectory
from jte_ros.msg import Status as Code
from jte_ros.readers.scenes.values import named_positions
from jte_ros.ros import from_messages as read
from jte_ros.ros.config import PathSettings, SolveSettings
from jte_ros.ros.refusals import Refusal, RefusalError
from jte_ros.ros.to_messages import trajectory_message
from jte_ros.ros.workcell import Overrides, Workcell
from jte_ros.solve.results import Answer, RepairResult, Result, TrajectoryResult, with_warnings
from jte_ros.solve.solver import with_time_spent
from jte_ros.srv import ComputeTrajectoryTolerance

A = TypeVar("A", bound=Answer)
P = ParamSpec("P")


def _or_refusal(answer: Callable[P, A]) -> Callable[P, A | Refusal]:
    """Have a function return the refusal for whatever it raises."""

    @wraps(answer)
    def guarded(*arguments: P.args, **options: P.kwargs) -> A | Refusal:
        try:
            return answer(*arguments, **options)
        except RefusalError as error:
            return Refusal(code=error.code, message=str(error))
        except InvalidInputError as error:
            return Refusal(code=Code.INVALID, message=str(error))
        except Exception as error:  # A bug of ours must not end the service.
            traceback.print_exc()
            return Refusal(code=Code.UNDECIDED, message=f"internal error: {error!r}")

    return guarded


@_or_refusal
def answer_pose(cell: Workcell, settings: SolveSettings, request: Any) -> Result:
    """Answer a ComputeTolerance request."""
    started, robot, overrides = perf_counter(), cell.usable_robot(), Overrides.of(request)
    given = request.reference
    if given.position and not given.name:
        group = overrides.free_joints(cell.settings)[0]
        named = robot.name_positions(given.position, group or None)
    else:
        named = named_positions(given)
    solver = with_time_spent(cell.solver(overrides), perf_counter() - started)
    solve = partial(solver.compute, widen=request.widen, **_options(request, settings))
    return _at_state(cell, named, solve)


@_or_refusal
def answer_path(
    cell: Workcell, settings: PathSettings, request: Any, start: Mapping[str, float] | None = None
) -> TrajectoryResult:
    """Answer a ComputeTrajectoryTolerance request. `start` sets the other joints."""
    started, robot = perf_counter(), cell.usable_robot()
    solver, path = cell.solver(Overrides.of(request)), _path_of(request, settings)
    others = {name: value for name, value in (start or {}).items() if name in robot.joint_names}
    solver, options = with_time_spent(solver, perf_counter() - started), _options(request, settings)
    named = {**others, **dict(zip(path.joint_names, path.positions[0]))}
    result = _at_state(cell, named, partial(solver.compute_trajectory, path, **options))
    return _with_lead_in_warning(result, path)


def answer_plan(cell: Workcell, settings: PathSettings, plan: Any) -> list[Answer]:
    """Answer for each leg of a DisplayTrajectory, up to the first that cannot be read."""
    state = plan.trajectory_start.joint_state
    answers: list[Answer] = []
    start = dict(zip(state.name, state.position))
    for leg in plan.trajectory:
        if leg.multi_dof_joint_trajectory.points:
            cause = "a plan that moves a multi-DOF joint cannot be checked"
            return [*answers, Refusal(code=Code.INVALID, message=cause)]
        request = ComputeTrajectoryTolerance.Request(trajectory=leg.joint_trajectory)
        answers.append(answer_path(cell, settings, request, start))
        if isinstance(answers[-1], Refusal):
            break
        start |= zip(request.trajectory.joint_names, request.trajectory.points[-1].positions)
    return answers


@_or_refusal
def answer_repair(cell: Workcell, settings: PathSettings, request: Any) -> RepairResult:
    """Answer a RepairTrajectory request."""
    solver, path = cell.solver(Overrides.of(request)), _path_of(request, settings)
    wanted = {"tolerance": request.tolerance, "max_deviation": request.max_deviation or None}

    def as_sent(new: Trajectory) -> Trajectory:
        """A message's times are whole nanoseconds, so its splines are not quite the proposal's."""
        return read.trajectory_of(trajectory_message(new), path.curve)

    options = wanted | _options(request, settings)
    solve = partial(solver.repair_trajectory, path, rounding=as_sent, **options)
    result = _at_state(cell, dict(zip(path.joint_names, path.positions[0])), solve)
    return _with_lead_in_warning(result, result.trajectory)


def _at_state(cell: Workcell, named: Mapping[str, float], solve: Callable[..., A]) -> A:
    """Solve with a reference: the `named` values, and the state of the joints that they omit."""
    current = cell.states.positions(n for n in cell.usable_robot().joint_names if n not in named)
    try:
        result = solve(reference={**current, **named})
    except MissingValueError as error:
        raise RefusalError(Code.NO_STATE, cell.states.complaint(error.joints)) from None
    warnings = [*cell.warnings, *cell.scene.view.warnings]
    if named and current:
        warnings.append(f"taken from the current joint state: {', '.join(current)}")
    return with_warnings(result, *warnings)


def _options(request: Any, settings: SolveSettings) -> dict[str, Any]:
    """A solver's keywords: the request's own values, or else the parameters."""
    return {
        "method": request.method or settings.method,
        "precision": request.precision or settings.precision,
        "time_budget": request.time_budget or settings.time_budget,
    }


def _path_of(request: Any, settings: PathSettings) -> Trajectory:
    """A request's trajectory, with the curve that the controller draws."""
    return read.trajectory_of(request.trajectory, "linear" if request.linear else settings.curve)


def _with_lead_in_warning(result: A, path: Trajectory) -> A:
    """Warn if a path begins only after a move that it does not hold."""
    if not path.times or path.times[0] <= 0:
        return result
    warning = "the move to the first point, which is not at time 0, is not covered"
    return with_warnings(result, warning)
