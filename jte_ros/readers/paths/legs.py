"""One path from the legs of a MoveIt message, each of which may move other joints."""

import math
from collections.abc import Mapping

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.reference import named_reference
from jte_ros.readers.paths.waypoints import Waypoints

_LARGEST_STEP = 0.01
"""[rad or m] MoveIt by default executes no leg that starts further than this from the arm."""

_STEP_SECONDS = 1e-6
"""The time for such a step, where a leg starts at once. So short a curve is all but straight."""

_MOST_VALUES = 10_000_000
"""Waypoints times joints, once every leg has all joints."""


def joined(legs: list[Waypoints], start: dict[str, float], problem: Problem) -> Waypoints:
    """The legs in turn. A joint waits where it was left, or at first where `start` has it."""
    moved = list(dict.fromkeys(name for leg in legs for name in leg.names))
    limits.require_at_most(len(moved), limits.LINKS, "joints")
    reference = _reference(problem)
    standing = [name for name in start if name not in moved and start[name] != reference.get(name)]
    names = moved + standing
    count = sum(len(leg.positions) for leg in legs)
    limits.require_at_most(count, limits.WAYPOINTS, "waypoints")
    limits.require_at_most(count * len(names), _MOST_VALUES, "joint values")
    firsts = {n: value for leg in legs[::-1] for n, value in zip(leg.names, leg.positions[0])}
    state = np.array([start[name] if name in start else firsts[name] for name in names])
    places = {name: place for place, name in enumerate(names)}

    path = Waypoints(names, np.empty(0), [], [], None, standing=standing)
    blocks, times = [], list[float]()
    for index, leg in enumerate(legs):
        columns = [places[name] for name in leg.names]
        _require_no_jump(leg, state[columns], index)
        blocks.append(np.tile(state, (len(leg.positions), 1)))
        blocks[-1][:, columns] = leg.positions
        state = blocks[-1][-1]
        path.velocities += [_spread(row, columns, len(names)) for row in leg.velocities]
        path.accelerations += [_spread(row, columns, len(names)) for row in leg.accelerations]
        own = leg.times or [0.0] * len(leg.positions)
        begin = times[-1] + _STEP_SECONDS * (own[0] == 0) if times else 0.0
        times += [begin + time for time in own]
    path.positions = np.concatenate(blocks)
    path.times = times if any(any(leg.times or ()) for leg in legs) else None
    if standing:
        path.warnings.append(
            f"taken from trajectory_start, not from the reference: {', '.join(standing)}; "
            "leave them out of a controller's path_tolerance"
        )
    return path


def _require_no_jump(leg: Waypoints, before: Array, index: int) -> None:
    for name, was, begins in zip(leg.names, before, leg.positions[0]):
        if not math.isclose(was, begins, rel_tol=0, abs_tol=_LARGEST_STEP):
            origin = "the legs before it leave" if index else "trajectory_start has"
            raise InvalidInputError(
                f"trajectory[{index}] starts with {name} at {begins:g}, while {origin} it at "
                f"{was:g}; the way between the two is unknown"
            )


def _spread(rates: Array, columns: list[int], count: int) -> Array:
    """A leg's rates among those of all joints, the others at rest."""
    if not len(rates):
        return rates
    spread = np.zeros(count)
    spread[columns] = rates
    return spread


def _reference(problem: Problem) -> Mapping[str, float]:
    return named_reference(problem.robot, problem.reference) if len(problem.reference) else {}
