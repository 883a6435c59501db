"""Growing a proved box, one side at a time, into a larger uneven one."""

from collections import deque

import numpy as np

from jte_ros.proof.evidence import Claim
from jte_ros.search.deadline import OutOfTimeError
from jte_ros.search.guide import UncoveredError
from jte_ros.search.tolerance import Search

_FINEST_STEP = 0.01
"""A side stops when a step of this share of the even box's half width cannot be proved."""

_CUTS = 60


def widen(search: Search, claim: Claim) -> Claim:
    """Let the sides take turns at adding a slab, each halving its step when one fails."""
    weights, cap = search.layout.weights, search.layout.problem.max_tolerance
    advice, even = search.advice(_CUTS, search.deadline), weights * claim.tolerance
    sides = deque(
        (v, sign, even[v] / 2) for v in np.flatnonzero(weights).tolist() for sign in (-1, 1)
    )
    try:
        while sides:
            search.deadline.check()
            variable, sign, step = sides.popleft()
            lower, upper = claim.region.lower[variable], claim.region.upper[variable]
            reach, limit = upper if sign > 0 else -lower, weights[variable] * cap
            if reach >= limit:
                continue
            try:
                claim = search.ledger.extended(
                    claim, variable, sign * min(reach + step, limit), advice
                )
                sides.append((variable, sign, min(1.5 * step, (upper - lower + step) / 2)))
            except UncoveredError:
                if step > _FINEST_STEP * even[variable]:
                    sides.append((variable, sign, step / 2))
    except OutOfTimeError:
        search.timed_out = True
    return claim
