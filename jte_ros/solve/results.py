"""The answers. Each carries its question, so a picture or certificate needs nothing more."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, overload

from jte_ros.errors import InvalidInputError
from jte_ros.model.nlp import NlpReport
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.claims import Claim
from jte_ros.proof.question import PathQuestion, Question
from jte_ros.proof.region import Region, Values
from jte_ros.solve.place import Spot, TightestPlace, measure_place, nearest_spot

A = TypeVar("A", bound="Answer")

NO_OBSTACLES = "no obstacles to check against: the tolerance is just max_tolerance, not a finding"
AT_THE_CAP = "nothing is reached within max_tolerance, where the search stops"

_LARGEST_FACTOR = 1e9
"""A tiny accuracy must not make a safety factor infinite, which JSON cannot hold."""


class Status(str, Enum):
    """Whether a tolerance was proved."""

    CERTIFIED = "certified"
    IN_COLLISION = "in_collision"
    UNDECIDED = "undecided"
    INVALID = "invalid"


class Limiting(NamedTuple):
    """The checked body and the obstacle, or other link, that limit the tolerance."""

    body: str
    obstacle: str


@dataclass(frozen=True)
class Collision:
    """A body and an obstacle, or other link, that break their margin.

    Attributes:
        body: The checked body.
        obstacle: What it collides with.
        distance: [m] the least that was measured; in overlap, about the depth, as a negative
            number. None if one lies inside the other's mesh, or no time was left.
        margin: [m] what they must keep; negative if they may overlap.
        segment: The index of the path's segment in which that was found; None for a pose.
        time: [s] likewise, when.
    """

    body: str
    obstacle: str
    distance: float | None
    margin: float
    segment: int | None = None
    time: float | None = None


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What the results for a pose, a segment and a path have in common.

    Attributes:
        status: Only CERTIFIED carries a tolerance.
        message: The cause when not certified; otherwise any caveat, or empty.
        tolerance: [rad] the proved λ; 0 when not certified.
        upper_bound: [rad] the witness's weighted distance from the reference.
        witness: Joint values that break the margin, if some were found within `max_tolerance`.
        witness_margin: [m] the margin that they break. If it is 0, the pair touches there.
        limiting: The pair that collides at the witness, or that could not be proved further.
        bodies: The names of the checked bodies.
        pairs: How many pairs of shapes were checked. With none, the tolerance is only the cap.
        method: The method that gave the proof.
        nlp: What the nonlinear program of `sos` did, if it set the tolerance.
        seconds: [s] the time of the solve, without loading.
        timed_out: Whether the time budget ended the search.
        warnings: What may be wrong with the input.
        collisions: The pairs that collide, with the worst first. A segment leaves them to its path.
    """

    status: Status
    message: str = ""
    tolerance: float = 0.0
    upper_bound: float | None = None
    witness: Mapping[str, float] | None = None
    witness_margin: float | None = None
    limiting: Limiting | None = None
    bodies: tuple[str, ...] = ()
    pairs: int = 0
    method: str = ""
    nlp: NlpReport | None = None
    seconds: float = 0.0
    timed_out: bool = False
    warnings: tuple[str, ...] = ()
    collisions: tuple[Collision, ...] = ()
    _lists_all: bool = field(default=False, repr=False, compare=False)
    _needed: float | None = field(default=None, repr=False, compare=False)
    _place: TightestPlace | None = field(default=None, repr=False, compare=False)
    _question: Question | None = field(default=None, repr=False, compare=False)
    _claims: Sequence[Claim] = field(default=(), repr=False, compare=False)

    @property
    def certified(self) -> bool:
        """Whether the tolerance is proved."""
        return self.status is Status.CERTIFIED

    @property
    def collisions_complete(self) -> bool:
        """Whether all pairs that are not among the `collisions` are proved to keep their margin."""
        return self._lists_all or self.certified

    @property
    def safety_factor(self) -> float | None:
        """How many times the problem's `accuracy` is proved, for all joints at once.

        It is 0 when not certified, and None if the problem states no accuracy.
        """
        return self._needed and min(self.tolerance / self._needed, _LARGEST_FACTOR)

    @cached_property
    def tightest_place(self) -> TightestPlace | None:
        """The limiting pair and the tool, in metres. They are measured when first asked for.

        None for a segment, and for invalid input.
        """
        if self._question is None:
            return self._place
        return measure_place(self._question, self._spot, self.limiting, _offsets(self))

    @cached_property
    def _spot(self) -> Spot:
        if not isinstance(self, TrajectoryResult):
            return Spot()
        spot = Spot(self.tightest_segment, self._share)
        if self.certified and self.limiting:
            return nearest_spot(question_of(self), spot, self.limiting)
        return spot


@dataclass(frozen=True, kw_only=True)
class Result(Answer):
    """The answer for one pose.

    Attributes:
        lower: [rad or m] each joint's least proved value; empty when not certified.
        upper: Likewise, the greatest.
        clearance: [m] the least distance at the reference; 0 in overlap, None if there is no
            pair or no time was left to find it.
        limiting_clearance: [m] likewise, between the two that `limiting` names.
        volume_gain: The volume of the box over that of the even box; above 1 only if widened.
    """

    lower: Mapping[str, float] = field(default_factory=dict)
    upper: Mapping[str, float] = field(default_factory=dict)
    clearance: float | None = None
    limiting_clearance: float | None = None
    volume_gain: float = 1.0


@dataclass(frozen=True, kw_only=True)
class SegmentResult(Answer):
    """The answer for every instant between two waypoints.

    Attributes:
        time: [s] when the path is nearest to the witness. A path without times counts one
            second for each segment.
    """

    time: float | None = None
    _share: float = field(default=0.5, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class TrajectoryResult(SegmentResult):
    """The answer for a whole path, which is that of its tightest segment.

    Attributes:
        segments: The answer for each segment.
        tightest_segment: The index of the one that decides; in a collision, the deepest.
        path_tolerance: [rad or m] by joint, for a FollowJointTrajectory goal. No value is 0,
            which there means "use the default". Empty when not certified.
    """

    segments: tuple[SegmentResult, ...] = ()
    tightest_segment: int = 0
    path_tolerance: Mapping[str, float] = field(default_factory=dict)
    _question: PathQuestion | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class RepairResult(TrajectoryResult):
    """The answer for a repaired path, and how that differs from the old one.

    Attributes:
        trajectory: The path that the answer is about. It is the old one unless `changed`.
        changed: Whether a better path was found.
        before: The answer for the old path.
        wanted: [rad] the tolerance that was asked for.
        limit: What keeps the tolerance below that: "start", "goal", "dwell", "narrow place",
            "max_deviation" or "time budget". Empty if it was reached.
        deviation: [rad or m] the most that any joint has moved from the old path.
        clearance: [m] the least distance that was found along the path, which is not proved;
            None if there is no pair or no time was left.
        clearance_before: Likewise, for the old path.
        length_ratio: The path's length in joint space, over the old one's.
        duration_ratio: Likewise, its duration; None without times.
    """

    trajectory: Trajectory
    changed: bool
    before: TrajectoryResult
    wanted: float
    limit: str = ""
    deviation: float = 0.0
    clearance: float | None = None
    clearance_before: float | None = None
    length_ratio: float = 1.0
    duration_ratio: float | None = None


@dataclass(frozen=True, kw_only=True)
class ConstraintResult:
    """What `compute_constraint` returns.

    Attributes:
        status: Only CERTIFIED carries a tolerance. IN_COLLISION means that the reference itself
            breaks a constraint.
        message: The cause when not certified; otherwise any caveat, or empty.
        tolerance: The proved λ; 0 when not certified.
        upper_bound: The witness's weighted distance from the reference.
        witness: Values at which a constraint is negative, with the keys of the reference; None if
            none were found within `max_tolerance`.
        limiting: The index of the constraint that the witness breaks, or that could not be proved
            further.
        nlp: What the nonlinear program did, if it set the tolerance.
        seconds: [s] the time of the expansion and the solve.
        timed_out: Whether the time budget ended the search.
    """

    status: Status
    message: str = ""
    tolerance: float = 0.0
    upper_bound: float | None = None
    witness: Mapping[Any, float] | None = None
    limiting: int | None = None
    nlp: NlpReport | None = None
    seconds: float = 0.0
    timed_out: bool = False

    @property
    def certified(self) -> bool:
        """Whether the tolerance is proved."""
        return self.status is Status.CERTIFIED


@overload
def question_of(answer: TrajectoryResult) -> PathQuestion: ...
@overload
def question_of(answer: Answer) -> Question: ...
def question_of(answer: Answer) -> Question:
    """What a solver's answer is about."""
    if answer._question is None:
        raise InvalidInputError("this result does not come from a solver")
    return answer._question


def tightest_values(answer: Answer) -> Values:
    """The joint values of the tightest place. Where nothing limits a path, any place will do."""
    return answer._spot.values(question_of(answer))


def _offsets(answer: Answer) -> tuple[Values, Values] | None:
    """From the tightest place to the sides of the proved box."""
    if not answer.certified:
        return None
    if isinstance(answer, Result):
        region = answer._claims[0].region  # It may have been widened.
    else:
        region = Region.around([], question_of(answer).layout.weights, answer.tolerance)
    return region.lower, region.upper


def extended(answer: Answer, kind: type[A], **fields: Any) -> A:
    """The same answer as a `kind` with further fields, all of which must be given.

    It is filled in as a copy is. The constructor would add 3% to the time of a pose's proof.
    """
    result = object.__new__(kind)
    vars(result).update(vars(answer), **fields)
    return result


def without_question(answer: A) -> A:
    """Just the numbers and words, which are cheap to send to another process."""
    return replace(answer, _place=answer.tightest_place, _question=None, _claims=())


def with_warnings(answer: A, *warnings: str) -> A:
    """The same answer, with further warnings."""
    return replace(answer, warnings=(*answer.warnings, *warnings)) if warnings else answer
