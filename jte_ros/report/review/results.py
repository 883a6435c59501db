"""The review of a recording. Times are in seconds from its first sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.recording import Recording
from jte_ros.solve.results import Result, TrajectoryResult


@dataclass(frozen=True, kw_only=True)
class Approach:
    """Two things at one instant.

    Attributes:
        body: The checked body.
        obstacle: The obstacle, or other part of the robot.
        distance: [m] Measured. In overlap it is about the depth, as a negative number.
        margin: [m] What they must keep.
        time: [s]
        is_sample: If not, the arm was not seen there, but the line between two samples passes it.
        joints: [rad or m] The joint values.
        body_point: [m] The body's nearest point, in the root frame, if there is one.
        obstacle_point: Likewise.
        at_least: [m] For a nearest approach, what all pairs of its kind are proved to keep, at
            each sample and on the straight lines between them. None if nothing is.
    """

    body: str
    obstacle: str
    distance: float
    margin: float
    time: float
    is_sample: bool
    joints: Mapping[str, float]
    body_point: tuple[float, float, float] | None
    obstacle_point: tuple[float, float, float] | None
    at_least: float | None = None
    _pose: Result = field(repr=False, compare=False)


@dataclass(frozen=True)
class Silence:
    """A gap in the recording, from `start` to `end` [s], without a sample of some `joints`.

    It `is_clear` if it is proved that the arm could break no margin in it within its speed limits.
    """

    start: float
    end: float
    joints: tuple[str, ...]
    is_clear: bool


@dataclass(frozen=True)
class JointFigures:
    """How one joint followed the plan.

    Attributes:
        deviation: [rad or m] Its largest offset from the point of the path that fits best.
        delay: [s] The most that it was behind, where the plan moves it briskly. None if nowhere.
        error: [rad or m] Its largest offset from where the plan had it at the same instant.
    """

    deviation: float
    delay: float | None
    error: float


@dataclass(frozen=True)
class Advice:
    """Settings that fit this run, with room to spare. None of them is proved.

    Attributes:
        accuracy: [rad or m] For the problem.
        required: [rad] For `gate.required`, with that accuracy or without.
        path_tolerance: [rad or m] For a goal, whose arm may start up to `latency` [s] late.
    """

    accuracy: Mapping[str, float]
    required: float
    path_tolerance: Mapping[str, float]
    latency: float


@dataclass(frozen=True, kw_only=True)
class PlanRun:
    """The run of a plan, within a recording.

    Attributes:
        start: [s] When the plan's time 0 was, as the arm's first motion shows it.
        end: [s] When the arm was at its goal, or had stopped.
        reached_goal: Whether it got there.
        reached: [s] How far it got, in the plan's time.
        duration: [s] Of the plan.
        tolerance: [rad] What is proved for the whole plan; 0 if nothing is.
        left_tube_at: [s] When the arm was first seen outside its tube, if it was.
        would_have: What the gate would have done, as in a `GateReport`; empty if nothing.
        joints: For each of the plan's joints, and each other recorded one that matters.
    """

    start: float
    end: float
    reached_goal: bool
    reached: float
    duration: float
    tolerance: float
    left_tube_at: float | None
    would_have: str
    joints: Mapping[str, JointFigures]
    _proof: TrajectoryResult = field(repr=False, compare=False)


class Series(NamedTuple):
    """Some `values` at `times` [s], for a picture."""

    times: Array
    values: Array


@dataclass(frozen=True, kw_only=True)
class ReviewResult:
    """What `review_recording` returns. Without a plan, the fields about one are None.

    Attributes:
        status: The first that holds of "contact", "too_near", "left_tube", "undecided" and "clear".
        stamp: [s] That of the first sample, on the recording's own clock.
        duration: [s] Of the recording.
        samples: How many it has.
        nearest: The nearest approach to an obstacle, if any is checked. In a contact, the deepest
            place that was found.
        nearest_self: The same between two parts of the robot.
        first_contact: The first touch, but for pairs that may overlap.
        first_breach: Where a margin was first broken.
        gaps: Where samples are missing.
        deviation: [rad] The arm's largest distance from the path, at whatever time.
        delay: [s] The most that the arm was behind the plan's timing.
        left_tube: Whether the gate saw the arm outside its tube. Also None if there is no tube.
        run: More on the run of the plan.
        advice: Also None if this run is no fit basis.
        warnings: About the input, and about what was left out or not proved.
    """

    status: str
    stamp: float
    duration: float
    samples: int
    nearest: Approach | None
    nearest_self: Approach | None
    first_contact: Approach | None
    first_breach: Approach | None
    gaps: tuple[Silence, ...]
    deviation: float | None = None
    delay: float | None = None
    left_tube: bool | None = None
    run: PlanRun | None = None
    advice: Advice | None = None
    warnings: tuple[str, ...] = ()
    _problem: Problem = field(repr=False, compare=False)
    _recording: Recording = field(repr=False, compare=False)
    _first_pose: Result = field(repr=False, compare=False)
    _series: Mapping[str, Series] = field(repr=False, compare=False)
