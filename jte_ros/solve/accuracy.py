"""How a tolerance compares with the accuracies that a problem states."""

import math

from jte_ros.errors import listed
from jte_ros.proof.layout import Layout

_LEAST_WEIGHT = 0.02
"""If no turning joint has a weight above this, the weights were probably meant as accuracies."""


def needed_tolerance(layout: Layout) -> float | None:
    """[rad] The least tolerance whose box holds the stated accuracies; None if none are stated.

    Joints that `joints` holds do not count. The rounding here is far less than that by which a
    tolerance's box is grown before it is proved.
    """
    accuracy, free = layout.problem.accuracy, layout.problem.joints
    if not accuracy:
        return None
    needs = [
        accuracy[name] / weight if weight else math.inf
        for name, weight in zip(layout.robot.joint_names, layout.weights)
        if accuracy.get(name) and (free is None or name in free)
    ]
    return max(needs, default=None)


def accuracy_warnings(layout: Layout) -> list[str]:
    """About accuracies that the safety factor leaves out, or that were given as weights."""
    problem, weights = layout.problem, dict(zip(layout.robot.joint_names, layout.weights))
    if problem.accuracy:
        free = weights if problem.joints is None else problem.joints
        held = [name for name, value in problem.accuracy.items() if value and name not in free]
        return [f"held, so the safety factor takes them to be exact: {listed(held)}"] * bool(held)
    turning = [w for name, w in weights.items() if problem.robot.joints[name].kind != "prismatic"]
    if 0 < max(turning, default=0) <= _LEAST_WEIGHT:
        return [
            f"no joint may turn by more than {max(turning):g} times the tolerance; if the weights "
            "are accuracies, state them as `accuracy`, to get a safety factor"
        ]
    return []
