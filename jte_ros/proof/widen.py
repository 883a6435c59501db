"""Growing a proved box, one side at a time, into a larger uneven one."""

from collections import deque

from jte_ros.proof.claims import Claim
from jte_ros.proof.clear import is_clear
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Region, with_entry

_FINEST_STEP = 0.01
"""A side stops when a step of this share of the even box's half width cannot be proved."""

_GROWTH = 1.5
"""A side's step grows by this factor after a slab was proved."""

_MOST_CUTS = 24
"""A slab that needs more cuts of one cell all but touches something, so a thinner one is tried."""


def widened(layout: Layout, claim: Claim, deadline: Deadline) -> tuple[Claim, bool]:
    """Let the sides take turns at adding a slab, each halving its step when one fails.

    Returns:
        The wider claim, and whether every side came to its end in time.
    """
    (curve, lower, upper), cap = claim.region, layout.problem.max_tolerance
    cores = []
    sides = deque(
        (variable, sign, weight * claim.tolerance / 2)
        for variable, weight in enumerate(layout.weights)
        for sign in (-1, 1)
        if weight
    )
    while sides and not deadline.has_passed():
        variable, sign, step = sides.popleft()
        weight, edge = layout.weights[variable], (upper if sign > 0 else lower)[variable]
        if abs(edge) >= weight * cap:
            continue
        low, high = sorted((edge, sign * min(abs(edge) + step, weight * cap)))
        slab = with_entry(lower, variable, low), with_entry(upper, variable, high)
        if is_clear(layout, Region(curve, *slab), deadline, _MOST_CUTS):
            cores.append(Region(curve, lower, upper))
            width = upper[variable] - lower[variable]
            lower, upper = (lower, slab[1]) if sign > 0 else (slab[0], upper)
            sides.append((variable, sign, min(_GROWTH * step, (width + step) / 2)))
        elif step > _FINEST_STEP * weight * claim.tolerance or deadline.has_passed():
            sides.append((variable, sign, step / 2))
    return claim._replace(region=Region(curve, lower, upper), cores=cores), not sides
