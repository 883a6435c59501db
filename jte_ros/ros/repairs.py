"""Answering a RepairTrajectory request."""

from dataclasses import replace
from time import perf_counter
from typing import Any

from jte_ros.model.trajectory import Trajectory
from jte_ros.ros import answers
from jte_ros.ros.answers import Reply
from jte_ros.ros.from_messages import trajectory_of
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.problems import Question
from jte_ros.ros.to_messages import trajectory_message
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import RepairResult
from jte_ros.solve.settings import Settings


def answer_repair(snapshot: Snapshot, request: Any) -> Reply:
    """The reply's `message` is the request's own trajectory, unless a better one was proved."""

    def solve() -> Reply:
        prepared = answers.prepare(snapshot, Question.of(request))
        path = answers.path_of(snapshot, request)
        settings = answers.settings_of(snapshot, request, "trajectory.")
        bound = request.max_deviation or None
        reply = repair_path(snapshot, prepared, path, request.tolerance, bound, settings)
        assert isinstance(reply.answer, RepairResult)
        if not reply.answer.changed:
            return replace(reply, message=request.trajectory)
        message = trajectory_message(reply.answer.trajectory)
        message.header = request.trajectory.header
        return replace(reply, trajectory=reply.answer.trajectory, original=path, message=message)

    return answers.with_lead_in_note(answers.guarded(solve, snapshot))


def repair_path(
    snapshot: Snapshot,
    prepared: PreparedProblem,
    path: Trajectory,
    tolerance: float,
    max_deviation: float | None,
    settings: Settings,
) -> Reply:
    """A reply whose answer is a RepairResult, about the path as a message holds it."""
    from jte_ros.proof.question import path_question
    from jte_ros.solve.repair import Goal, solve_repair  # SciPy is slow to import.

    # A message's times are whole nanoseconds, so its splines are not quite the proposal's.
    goal = Goal(
        tolerance, max_deviation, lambda new: trajectory_of(trajectory_message(new), path.curve), ()
    )

    def solve(reference: Any) -> RepairResult:
        question = path_question(prepared.layout, path, False, reference)
        return solve_repair(prepared, question, settings, perf_counter(), goal)

    return answers.along_path(snapshot, prepared, path, {}, solve)
