"""The tolerance of one pose."""

from time import perf_counter

import numpy as np

from jte_ros.model.problem import Problem, problem_sources
from jte_ros.model.result import Result
from jte_ros.proof.evidence import Proof
from jte_ros.proof.layout import Layout
from jte_ros.search.deadline import Deadline
from jte_ros.search.widen import widen as widen_box
from jte_ros.solve.doubts import problem_doubts, value_doubts
from jte_ros.solve.shared import Settings, by_name, run

DEFAULTS = Settings(method="sos", precision=1e-3, time_budget=10.0)


def compute(
    problem: Problem,
    *,
    method: str = DEFAULTS.method,
    precision: float = DEFAULTS.precision,
    time_budget: float = DEFAULTS.time_budget,
    widen: bool = False,
) -> Result:
    """Prove how far the joints may stray from the problem's reference.

    When the result is certified with the tolerance λ, every checked body keeps the margin from
    every obstacle wherever each joint is within its weight times λ of the reference. λ need not
    be the largest such value, and joint limits do not clip the box.

    Args:
        problem: The robot, its reference and its surroundings.
        method: "sos" or "bernstein".
        precision: The search stops within this share of the witness's distance.
        time_budget: [s] After about this long, the best proved value is returned.
        widen: Then grow each side of the box for as long as it can be proved.

    Raises:
        InvalidInputError: The problem or an argument cannot be used.
    """
    started = perf_counter()
    settings = Settings(method, precision, time_budget)
    layout = Layout(problem)
    values, given = layout.reference()
    outcome = run(layout, values[None], given, settings, Deadline(started + settings.time_budget))
    search, claim, fields = outcome.search, outcome.claim, outcome.fields
    if claim is not None and widen and search is not None:
        even, free = claim.region, layout.weights > 0
        claim = widen_box(search, claim)
        sides = claim.region.upper - claim.region.lower
        fields["volume_gain"] = float(np.prod(sides[free] / (even.upper - even.lower)[free]))
        if search.timed_out and not fields["timed_out"]:
            fields.update(timed_out=True, message="the time budget ended the widening")
    if claim is not None:
        fields["lower"] = by_name(layout, values + claim.region.lower, given)
        fields["upper"] = by_name(layout, values + claim.region.upper, given)
        fields["_proof"] = Proof(
            layout, [claim], (*problem_sources(problem), *problem.robot.sources)
        )
    return Result(
        **fields,
        clearance=search.clearance if search else None,
        warnings=(*problem_doubts(problem), *value_doubts(problem.robot, values[None], given)),
        seconds=perf_counter() - started,
    )
