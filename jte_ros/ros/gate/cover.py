"""Proving a path for the gate: first its least tolerance, then a wider tube where there is room.

The least tolerance decides a goal, and takes a fraction of the time. So the stretches are widened
bit by bit, the nearest first, and mostly while the arm is already on its way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.proof.question import path_question
from jte_ros.ros.answers import Reply, prepare, prove_path
from jte_ros.ros.gate.course import is_periodic
from jte_ros.ros.gate.rest import unit
from jte_ros.ros.gate.tube import Tube
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.problems import Question
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import TrajectoryResult
from jte_ros.solve.settings import Settings

_WIDENING_PRECISION = 0.1
"""Beside exact meshes, the last tenth of a large tolerance can take a hundred times as long."""


@dataclass(frozen=True)
class Cover:
    """What is proved of a path, or of its rest, in one snapshot.

    Attributes:
        weights: Of the path's joints.
        held: For each other joint that matters, its value and how far [rad or m] it may move.
        wide: How many segments, from the first on, have been widened.
    """

    snapshot: Snapshot
    robot: Robot
    reply: Reply
    result: TrajectoryResult
    weights: Array
    tube: Tube
    held: Mapping[str, tuple[float, float]]
    wide: int

    @property
    def is_whole(self) -> bool:
        """Whether nothing is left to widen."""
        return self.wide == len(self.result.segments)


def settings_of(snapshot: Snapshot) -> Settings:
    """For the gate's proofs and repairs."""
    names = ("trajectory.method", "trajectory.precision", "gate.time_budget")
    return Settings(*(snapshot.config[name] for name in names))


def prove_least(snapshot: Snapshot, path: Trajectory, held: Mapping[str, float]) -> Reply:
    """The least tolerance of a path. The joints that it omits are `held`, or at their state."""
    started, settings = perf_counter(), settings_of(snapshot)
    return prove_path(snapshot, _prepared(snapshot), path, held, settings, started, overall=True)


def cover_of(snapshot: Snapshot, reply: Reply, seconds: float, wide: int = 0) -> Cover:
    """From a certified reply, widened from the segment `wide` on for about `seconds`."""
    reply, wide = widened(reply, seconds, wide)
    layout, path, result = reply.layout, reply.trajectory, reply.answer
    assert layout and path and reply.reference and isinstance(result, TrajectoryResult)
    robot, held = layout.robot, {}
    for variable in layout.needed:
        if (name := robot.joint_names[variable]) not in path.joint_names:
            still = snapshot.config["gate.still"] * unit(robot, name)
            proved = layout.weights[variable] * result.tolerance
            held[name] = reply.reference[name], min(still, proved)
    weights = np.array([layout.weights[robot.variable(name)] for name in path.joint_names])
    periodic = [is_periodic(robot, name) for name in path.joint_names]
    tube = Tube(path, [segment.tolerance for segment in result.segments], weights, periodic)
    return Cover(snapshot, robot, reply, result, weights, tube, held, wide)


def widened(reply: Reply, seconds: float, first: int = 0) -> tuple[Reply, int]:
    """Raise the segments' tolerances to their own, and say up to which segment that has come."""
    layout, path, result = reply.layout, reply.trajectory, reply.answer
    assert layout and path and isinstance(result, TrajectoryResult)
    curves = path_question(layout, path, False, reply.reference).curves
    segments, deadline, index = list(result.segments), Deadline.after(seconds), first
    while index < len(curves):
        finding = search(layout, [curves[index]], _WIDENING_PRECISION, deadline)
        if finding.tolerance > segments[index].tolerance and not finding.collides:
            segments[index] = replace(segments[index], tolerance=finding.tolerance)
        # One that was cut short gets another turn, unless it has had a whole one.
        index += not finding.timed_out or index == first
        if finding.timed_out or deadline.has_passed():
            break
    return replace(reply, answer=replace(result, segments=tuple(segments))), index


def _prepared(snapshot: Snapshot) -> PreparedProblem:
    """The node's problem, except that a held joint has room for `gate.still` at `gate.required`.

    No sensor shows a joint to be held exactly, so the watch could not keep to such a proof.
    """
    prepared, config = prepare(snapshot, Question()), snapshot.config
    robot, weights = prepared.layout.robot, prepared.layout.weights
    if all(weights):
        return prepared
    share = min(config["gate.still"] / config["gate.required"], 1.0)
    named = zip(robot.joint_names, weights)
    raised = tuple((name, weight or share * unit(robot, name)) for name, weight in named)
    return prepare(snapshot, Question(joints=robot.joint_names, weights=raised))
