"""`review_recording`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from jte_ros.errors import InvalidInputError, listed
from jte_ros.model.numbers import non_negative
from jte_ros.model.problem import Problem
from jte_ros.model.recording import Recording
from jte_ros.model.trajectory import Trajectory
from jte_ros.report.review.results import ReviewResult
from jte_ros.review.advice import advise
from jte_ros.review.gaps import find_gaps
from jte_ros.review.kinds import against_obstacles, within_the_robot
from jte_ros.review.nearest import find_breach, find_nearest
from jte_ros.review.replay import ReplaySettings
from jte_ros.review.runs import ReviewedRun
from jte_ros.review.samples import Samples
from jte_ros.solve.solver import Solver

LATENCY = 0.1


def review_recording(
    problem: Problem,
    recording: Recording,
    plan: Trajectory | None = None,
    *,
    gate: Mapping[str, Any] | None = None,
    latency: float = LATENCY,
) -> ReviewResult:
    """Tell how near a recorded arm came to anything, and how well it followed its plan.

    Args:
        problem: The robot and its cell. The reference sets the joints that are not recorded.
        recording: From `load_recording`.
        plan: The timed path that was sent to the controller.
        gate: The node's parameters for the replay, such as `{"required": 0.02}`.
        latency: [s] How long after a goal the arm may start to move, which no recording shows. The
            advised `path_tolerance` allows for it.

    Raises:
        InvalidInputError: An argument cannot be used, or the recording holds no run of the plan.
    """
    settings, latency = ReplaySettings.of(gate or {}), non_negative(latency, "latency")
    if gate and plan is None:
        raise InvalidInputError("the gate's settings need a plan")
    solver = Solver(problem)
    samples = Samples(recording, solver)
    run = None if plan is None else ReviewedRun(samples, solver, plan, settings)
    result = _clearances(samples, solver, run.rows if run else slice(0))
    if run is None:
        return result
    status, advice = result.status, None
    if status in ("clear", "undecided") and run.left_tube is not False:
        status = "left_tube" if run.left_tube else "undecided"
    if not (run.is_lost or result.first_contact):
        advice = advise(problem, run, latency)
    return replace(
        result,
        status=status,
        deviation=run.deviation,
        delay=run.delay,
        left_tube=run.left_tube,
        run=run.facts(),
        advice=advice,
        warnings=tuple(dict.fromkeys([*result.warnings, *run.warnings()])),
        _series={**result._series, **run.series()},
    )


def _clearances(samples: Samples, solver: Solver, focus: slice) -> ReviewResult:
    """All that needs no plan. The rows in `focus` are drawn in more detail."""
    problem, gaps = solver.problem, find_gaps(samples, solver)
    kinds = {"nearest": against_obstacles(problem), "nearest_self": within_the_robot(problem)}
    found = {name: find_nearest(samples, kind, solver, focus) for name, kind in kinds.items()}
    nearest = {name: each.approach for name, each in found.items() if each}
    breach = find_breach(samples, problem, solver)
    touches = [
        find_breach(samples, kinds[name], solver).first
        for name, approach in nearest.items()
        if approach.at_least is None
    ]
    contact = min(filter(None, touches), key=lambda touch: touch.time, default=None)
    is_proved = breach.undecided is None and all(gap.is_clear for gap in gaps)
    status = "clear" if is_proved else "undecided"
    first_pose = solver.compute(samples.pose(0), method="bernstein", precision=0.5)
    return ReviewResult(
        status="contact" if contact else "too_near" if breach.first else status,
        stamp=float(samples.recording.start),
        duration=float(samples.times[-1] - samples.times[0]),
        samples=len(samples.times),
        nearest=nearest.get("nearest"),
        nearest_self=nearest.get("nearest_self"),
        first_contact=contact,
        first_breach=breach.first,
        gaps=tuple(gaps),
        warnings=(*first_pose.warnings, *_warnings(samples, problem, breach.undecided)),
        _problem=problem,
        _recording=replace(samples.recording, positions=samples.positions),
        _first_pose=first_pose,
        _series={name: each.distances for name, each in found.items() if each},
    )


def _warnings(samples: Samples, problem: Problem, undecided: float | None) -> Iterator[str]:
    yield from samples.recording.warnings
    if not problem.obstacles:
        yield "there are no obstacles to check against"
    if samples.unrecorded:
        values = (f"{name} at {value:g}" for name, value in samples.unrecorded.items())
        yield f"not recorded, and so taken to stay at the reference: {listed(values, 20)}"
    if undecided is not None:
        yield f"from {undecided:.3f} s, the margins could be neither proved nor shown to be broken"
