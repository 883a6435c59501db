"""From answers to ROS messages. Each `_response` takes an answer and its request.

Every number passes through float(): rclpy sends an int in a float64 field as garbage.
"""

import math
from typing import Any

from builtin_interfaces.msg import Duration, Time
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from jte_ros.model.trajectory import Trajectory
from jte_ros.msg import NlpReport, Tolerance
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.report.text import summary
from jte_ros.ros.refusals import code_of
from jte_ros.solve.results import Answer, RepairResult, Result, TrajectoryResult
from jte_ros.srv import ComputeTolerance, ComputeTrajectoryTolerance, RepairTrajectory


def pose_response(result: Answer, _: Any) -> ComputeTolerance.Response:
    """The response for a pose."""
    response = _detailed(ComputeTolerance.Response(clearance=math.nan), result)
    response.nlp = _nlp_message(result)
    if isinstance(result, Result):
        response.joint_names = list(result.lower)
        response.lower = [float(value) for value in result.lower.values()]
        response.upper = [float(value) for value in result.upper.values()]
        response.clearance = _number(result.clearance, math.nan if result.pairs else math.inf)
    return response


def path_response(result: Answer, _: Any) -> ComputeTrajectoryTolerance.Response:
    """The response for a path."""
    return _for_path(ComputeTrajectoryTolerance.Response(nlp=_nlp_message(result)), result)


def repair_response(result: Answer, request: Any) -> RepairTrajectory.Response:
    """The response for a repair. A path that is not proved is not handed out."""
    response = _for_path(RepairTrajectory.Response(), result)
    response.clearance = response.clearance_before = response.duration_ratio = math.nan
    if isinstance(result, RepairResult):
        response.reached, response.limit = bool(result.tolerance >= result.wanted), result.limit
        response.changed, response.deviation = result.changed, float(result.deviation)
        response.tolerance_before = float(result.before.tolerance)
        response.clearance = _number(result.clearance, math.nan)
        response.clearance_before = _number(result.clearance_before, math.nan)
        response.length_ratio = float(result.length_ratio)
        response.duration_ratio = _number(result.duration_ratio, math.nan)
        if result.certified:
            old = request.trajectory
            response.trajectory = trajectory_message(result.trajectory) if result.changed else old
            response.trajectory.header = old.header
    return response


def _for_path(response: Any, result: Answer) -> Any:
    response.tightest_time = math.nan
    _detailed(response, result)
    if isinstance(result, TrajectoryResult):
        response.segments = [_fill(Tolerance(), item) for item in result.segments]
        response.joint_names = list(result.path_tolerance)
        response.path_tolerance = [float(value) for value in result.path_tolerance.values()]
        response.tightest_segment = result.tightest_segment
        response.tightest_time = _number(result.time, math.nan)
    return response


def tolerance_message(answer: Answer, stamp: int) -> Tolerance:
    """What the monitor publishes for the joint state of a time [ns]."""
    message = _fill(Tolerance(), answer)
    message.header.stamp = time_message(stamp)
    return message


def time_message(nanoseconds: int) -> Time:
    """A ROS time."""
    return Time(sec=nanoseconds // NANOSECONDS, nanosec=nanoseconds % NANOSECONDS)


def duration_message(nanoseconds: int) -> Duration:
    """A span of ROS time."""
    return Duration(sec=nanoseconds // NANOSECONDS, nanosec=nanoseconds % NANOSECONDS)


def trajectory_message(path: Trajectory) -> JointTrajectory:
    """A trajectory without a stamp. Its times are rounded to nanoseconds."""
    times = path.times or [0.0] * len(path.positions)
    points = [
        JointTrajectoryPoint(
            positions=[*map(float, positions)],
            velocities=[*map(float, velocities)],
            accelerations=[*map(float, accelerations)],
            time_from_start=duration_message(round(time * NANOSECONDS)),
        )
        for time, positions, velocities, accelerations in zip(
            times, path.positions, path.velocities, path.accelerations
        )
    ]
    return JointTrajectory(joint_names=list(path.joint_names), points=points)


def _fill(message: Any, answer: Answer) -> Any:
    message.success, message.status.code = answer.certified, code_of(answer)
    message.message, message.tolerance = summary(answer), float(answer.tolerance)
    message.upper_bound = _number(answer.upper_bound, math.inf)
    message.limiting_body, message.limiting_obstacle = answer.limiting or ("", "")
    return message


def _detailed(response: Any, answer: Answer) -> Any:
    witness = answer.witness or {}
    response.warnings, response.checked_bodies = list(answer.warnings), list(answer.bodies)
    response.witness.name = list(witness)
    response.witness.position = [float(value) for value in witness.values()]
    response.method, response.seconds = answer.method, float(answer.seconds)
    return _fill(response, answer)


def _nlp_message(answer: Answer) -> NlpReport:
    if answer.nlp is None:
        return NlpReport()
    return NlpReport(
        runs=int(answer.nlp.runs),
        iterations=int(answer.nlp.iterations),
        start=float(answer.nlp.start),
        joint_names=list(answer.nlp.multipliers),
        multipliers=[float(value) for value in answer.nlp.multipliers.values()],
        least_minor=float(answer.nlp.least_minor),
        coverage=float(answer.nlp.coverage),
    )


def _number(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else float(value)
