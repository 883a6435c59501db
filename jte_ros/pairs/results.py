"""What `compute_pairs` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from jte_ros.model.problem import Problem

NEVER, TOUCHES, UNDECIDED = "never", "touches", "undecided"

NEVER_REASON = "Never"
"""The reason with which an SRDF claims that a pair cannot touch."""


def says_never(reason: str) -> bool:
    """Whether an SRDF's reason is that claim, however it is typed."""
    return reason.strip().lower() == NEVER_REASON.lower()


@dataclass(frozen=True)
class LinkPair:
    """What is known of two links.

    Attributes:
        links: Their names, in chain order.
        status: "never" if it is proved that they cannot touch within the joint limits, "touches"
            if there is a witness, and otherwise "undecided".
        witness: [rad or m] a value for every joint, within its limits, at which they touch.
        hulls_only: Whether only their convex hulls touch at the witness, and not their meshes.
        reason: Why an SRDF may disable the pair: "Never", or for a pair that touches by design
            "Adjacent", "Always" or "Default". None if it should be checked.
        srdf_reason: Why the robot's SRDF disables it, which may be empty. None if it does not.
        message: What else there is to say.
    """

    links: tuple[str, str]
    status: str
    witness: Mapping[str, float] | None = None
    hulls_only: bool = False
    reason: str | None = None
    srdf_reason: str | None = None
    message: str = ""


@dataclass(frozen=True)
class PairsResult:
    """The answer for all pairs of links that have collision shapes.

    Attributes:
        pairs: Each of them, in chain order.
        warnings: About the robot's files, and about what the proofs assume.
        seconds: [s] How long it took.
        timed_out: Whether the time budget left something open.
    """

    pairs: Sequence[LinkPair]
    warnings: Sequence[str]
    seconds: float
    timed_out: bool
    _problem: Problem = field(repr=False, compare=False)

    @property
    def wrongly_disabled(self) -> list[LinkPair]:
        """The pairs that the SRDF disables with the reason "Never", and that can touch."""
        return [p for p in self.pairs if p.status == TOUCHES and says_never(p.srdf_reason or "")]

    @property
    def by_design(self) -> list[LinkPair]:
        """The pairs that touch because of how the robot is built."""
        return [pair for pair in self.pairs if pair.status == TOUCHES and pair.reason]

    @property
    def undecided(self) -> list[LinkPair]:
        """The pairs that have neither a proof nor a witness."""
        return [pair for pair in self.pairs if pair.status == UNDECIDED]

    @property
    def confirmed(self) -> bool:
        """Whether every pair that the SRDF disables with the reason "Never" is proved so."""
        return all(p.status == NEVER for p in self.pairs if says_never(p.srdf_reason or ""))
