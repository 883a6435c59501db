"""Answering a RepairTrajectory request."""

from dataclasses import fields, replace
from functools import partial
from time import perf_counter
from typing import Any

from jte_ros.model.result import RepairResult, TrajectoryResult
from jte_ros.model.trajectory import Trajectory
from jte_ros.ros import answers
from jte_ros.ros.answers import Reply
from jte_ros.ros.from_messages import trajectory_of
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.problems import Question
from jte_ros.ros.to_messages import trajectory_message
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.settings import PRECISIONS, Settings

_FINER = 10
"""A second proof that loses to the first is redone so many times as precisely."""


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
        sent = trajectory_of(message, path.curve)
        if sent.times != reply.answer.trajectory.times:
            reply = _proved_as_sent(snapshot, prepared, reply, sent, settings)
        return replace(reply, trajectory=sent, original=path, message=message)

    return answers.with_lead_in_note(answers.guarded(solve, snapshot))


def repair_path(
    snapshot: Snapshot,
    prepared: PreparedProblem,
    path: Trajectory,
    tolerance: float,
    max_deviation: float | None,
    settings: Settings,
) -> Reply:
    """A reply whose answer is a RepairResult."""
    from jte_ros.solve.repair import solve_repair  # SciPy is slow to import.

    arguments = prepared, path, tolerance, max_deviation, settings, False, perf_counter()
    return answers.along_path(snapshot, prepared, path, {}, partial(solve_repair, *arguments))


def _proved_as_sent(
    snapshot: Snapshot,
    prepared: PreparedProblem,
    reply: Reply,
    sent: Trajectory,
    settings: Settings,
) -> Reply:
    """A message's times are whole nanoseconds, so its splines are not quite the repair's."""
    repair, started = reply.answer, perf_counter()
    assert isinstance(repair, RepairResult)
    for precision in (settings.precision, max(settings.precision / _FINER, PRECISIONS[0])):
        exact = replace(settings, precision=precision)
        proof = answers.prove_path(snapshot, prepared, sent, {}, exact, perf_counter())
        if proof.answer.tolerance >= repair.wanted or repair.limit:
            break
    found = {item.name: getattr(proof.answer, item.name) for item in fields(TrajectoryResult)}
    found |= {"warnings": repair.warnings, "seconds": repair.seconds + perf_counter() - started}
    if repair.limit and proof.answer.certified:
        found["message"] = repair.message
    return replace(proof, answer=replace(repair, **found, trajectory=sent))
