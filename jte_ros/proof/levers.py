"""How fast a body can move: lever arms, bounds on derivatives, and the allowance for rounding.

Box-shaped sets of joint values are given here as two lists, `middle` and `radii`, with an entry
for each variable. docs/methods.md derives the bounds.
"""

import math

import numpy as np

from jte_ros.model.kinematics import Chain
from jte_ros.model.solids import Convex

ROUNDING = 1e-10
"""Half a million times the spacing of doubles near 1."""


def rigid_levers(
    chain: Chain, solid: Convex, middle: list[float], radii: list[float]
) -> list[float]:
    """[m] For each step, how far the solid can be from its joint, whatever the angles are.

    One more entry, at the front, is the distance from the start of the chain.
    """
    reach = math.hypot(*chain.tail.dot(solid.frame[:, 3]).tolist()[:3]) + solid.spread
    levers = []
    for step, length in zip(reversed(chain.steps), reversed(chain.lengths)):
        if not step.turns:
            travel = step.multiplier * middle[step.variable] + step.offset
            reach += abs(travel) + abs(step.multiplier) * radii[step.variable]
        levers.append(reach)
        reach += length
    return [reach, *reversed(levers)]


def local_levers(
    chain: Chain, solid: Convex, middle: list[float], radii: list[float]
) -> list[float]:
    """[m] For each step that turns, how far the solid can be from its joint within the box.

    That is its distance in the middle of the box, plus what the later joints can add.
    """
    levers = rigid_levers(chain, solid, middle, radii)[1:]
    centre, reach = solid.frame[:, 3], solid.spread
    for index in reversed(range(len(levers))):
        step = chain.steps[index]
        q = step.multiplier * middle[step.variable] + step.offset
        weights = (1.0, math.sin(q), math.cos(q)) if step.turns else (1.0, q, 0.0)
        centre = np.dot(weights, chain.bases[index].dot(centre))
        distance = math.dist(centre.tolist(), step.origin[:, 3].tolist())
        levers[index] = min(levers[index], distance + reach)
        swing = abs(step.multiplier) * radii[step.variable]
        reach += swing * levers[index] if step.turns else swing
    return levers


def derivative_bound(chain: Chain, levers: list[float], rates: list[float], order: int) -> float:
    """[m] Bound the `order`-th derivative of a point's position along a line in joint space.

    `rates` bounds how fast each variable changes along that line.
    """
    bound = turning = 0.0
    for step, lever in zip(chain.steps, levers):
        rate = abs(step.multiplier) * rates[step.variable]
        if step.turns:
            bound += lever * ((turning + rate) ** order - turning**order)
            turning += rate
        else:
            bound += order * rate * turning ** (order - 1)
    return bound


def allowance(chain: Chain, extent: float, middle: list[float]) -> float:
    """[m] More than rounding can add to a distance along a chain that reaches `extent` [m]."""
    angles = sum(1 + abs(s.multiplier * middle[s.variable]) + abs(s.offset) for s in chain.steps)
    return ROUNDING * (1 + extent) * (1 + angles)
