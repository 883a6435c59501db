"""The answer for constraints that are written in SymPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jte_ros.model.nlp import NlpReport
from jte_ros.model.result import Status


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
