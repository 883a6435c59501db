"""The tolerance along a trajectory."""

from collections.abc import Callable
from dataclasses import fields as dataclass_fields
from time import perf_counter

import numpy as np

from jte_ros.errors import about
from jte_ros.model.numbers import Array
from jte_ros.model.path_doubts import path_doubts
from jte_ros.model.problem import Problem, problem_sources
from jte_ros.model.result import SegmentResult, Status, TrajectoryResult
from jte_ros.model.trajectory import Trajectory, segment_curves, trajectory_sources
from jte_ros.proof.evidence import Proof
from jte_ros.proof.layout import Layout, named_reference
from jte_ros.search.deadline import Deadline
from jte_ros.solve.doubts import problem_doubts, value_doubts
from jte_ros.solve.shared import Outcome, Settings, run

DEFAULTS = Settings(method="bernstein", precision=1e-2, time_budget=120.0)

HELD_TOLERANCE = 1e-12
"""[rad or m] A held joint's path tolerance. The allowance for rounding covers it."""


def compute_trajectory(
    problem: Problem,
    trajectory: Trajectory,
    *,
    method: str = DEFAULTS.method,
    precision: float = DEFAULTS.precision,
    time_budget: float = DEFAULTS.time_budget,
    linear: bool = False,
    progress: Callable[[], object] | None = None,
) -> TrajectoryResult:
    """Prove a tolerance that holds at every instant from the first waypoint to the last.

    Args:
        problem: The robot and its surroundings. Its reference sets any joint that the trajectory
            does not name.
        trajectory: The path.
        method: As for `compute`.
        precision: Likewise, for each segment.
        time_budget: [s] For the whole path. Segments that it does not reach are undecided.
        linear: Ignore velocities and accelerations.
        progress: Called after each segment.

    Raises:
        InvalidInputError: The problem, the trajectory or an argument cannot be used.
    """
    started = perf_counter()
    settings = Settings(method, precision, time_budget)
    deadline = Deadline(started + settings.time_budget)
    layout = Layout(problem)
    curves, given = path_curves(layout, trajectory, linear)
    times = trajectory.times or range(len(trajectory.positions))
    segments, claims = [], []
    for index, curve in enumerate(curves):
        begun = perf_counter()
        if index and deadline.has_passed():
            late = {"status": Status.UNDECIDED, "message": "the time budget ran out"}
            outcome = Outcome(None, None, late | {"timed_out": True, "method": method})
        else:
            # One hard segment may take more than its share, but not the others' time.
            share = deadline.share((len(curves) - index) ** -0.5)
            outcome = run(layout, curve, given, settings, share)
        if outcome.search and outcome.search.witness:
            start, end = times[index], times[min(index + 1, len(times) - 1)]
            outcome.fields["time"] = start + outcome.search.witness.place.time * (end - start)
        segments.append(SegmentResult(**outcome.fields, seconds=perf_counter() - begun))
        claims += [outcome.claim] if outcome.claim else []
        if progress:
            progress()

    tightest = min(range(len(segments)), key=lambda index: _rank(segments[index]))
    fields = {f.name: getattr(segments[tightest], f.name) for f in dataclass_fields(SegmentResult)}
    waypoints = np.array([curve[end] for curve in curves for end in (0, -1)])
    fields["warnings"] = (
        *problem_doubts(problem),
        *value_doubts(problem.robot, waypoints, given),
        *path_doubts(problem.robot, trajectory),
    )
    fields["timed_out"] = any(segment.timed_out for segment in segments)
    if segments[tightest].certified:
        robot, tolerance = problem.robot, fields["tolerance"]
        radii = {n: layout.weights[robot.variable(n)] * tolerance for n in trajectory.joint_names}
        fields["path_tolerance"] = {n: max(float(r), HELD_TOLERANCE) for n, r in radii.items()}
        if held := [name for name, radius in radii.items() if not radius]:
            fields["warnings"] += (f"held, so proved for exact tracking only: {', '.join(held)}",)
        sources = (*problem_sources(problem), *trajectory_sources(trajectory), *robot.sources)
        fields["_proof"] = Proof(layout, claims, sources)
    else:
        fields["message"] = f"segment {tightest}: {fields['message']}"
    fields["seconds"] = perf_counter() - started
    return TrajectoryResult(**fields, segments=tuple(segments), tightest_segment=tightest)


def path_curves(
    layout: Layout, trajectory: Trajectory, linear: bool
) -> tuple[list[Array], list[int]]:
    """Each segment's control points over all variables, and the variables that have values."""
    robot, reference = layout.robot, layout.problem.reference
    with about("the trajectory"):
        columns = [robot.variable(name) for name in trajectory.joint_names]
    named = named_reference(robot, reference) if len(reference) else {}
    # A mimic joint's value in the reference says nothing once its leader moves.
    named = {name: value for name, value in named.items() if not layout.kinematics.is_mimic(name)}
    values, given = layout.configuration(
        named | dict(zip(trajectory.joint_names, trajectory.positions[0]))
    )
    curves = []
    for controls in segment_curves(trajectory, linear):
        curve = np.tile(values, (len(controls), 1))
        curve[:, columns] = controls
        curves.append(curve if np.ptp(curve, axis=0).any() else curve[:1])
    return curves, given


def _rank(segment: SegmentResult) -> tuple[bool, float]:
    """Collisions come first, then undecided segments, then the least tolerance."""
    return segment.status is not Status.IN_COLLISION, segment.tolerance
