"""What the paper's nonlinear program (NLP) did for an answer."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class NlpReport:
    """The work behind a tolerance that `sos` found.

    Attributes:
        runs: How often SciPy's solver was run, over all constraints, vertices and cells.
        iterations: Its iterations, over all those runs.
        start: [rad] the feasible λ from which the run that set the tolerance began.
        multipliers: That run's α for each constraint 1 − yᵢ² ≥ 0, by joint or symbol. A ball has
            just one.
        least_minor: [m] the least leading minor of its Gram matrix, where each is divided by the
            one before it. It is above 0, and small where the program is tight.
        coverage: The share of the box's volume that this one program proves. It is 1 unless the box
            was split.
    """

    runs: int
    iterations: int
    start: float
    multipliers: Mapping[str, float]
    least_minor: float
    coverage: float
