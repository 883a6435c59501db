"""Steps toward a target that slide along what is near. Nothing here is proved.

A pair that is d [m] beyond its margin, with the gradient g, leaves the *room* d / Σ wᵢ|gᵢ|, which
is about its tolerance. Steps are measured in joint values over their weights.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from jte_ros.model.numbers import Array
from jte_ros.solve.results import Limiting
from jte_ros.solve.solver import Solver, approaches

AIM = 0.15
"""[rad] The longest step that the gradients are trusted for."""

_CUSHION = 0.012
"""[rad] Beyond what is required. With less, an arm slides only slowly, as its box must be small."""

_LAST_ROOM = 1.5
"""Where it cannot slide, it goes on until it has so many times what is required."""

_LEAST_PROGRESS = 1e-4
"""[rad] A step must get so much nearer to its target. So an arm that is blocked comes to rest."""

_PUSH = 0.3
"""An arm with too little room spends up to this share of a step on gaining some."""

_STILL = 1e-9
"""[m/rad] No joint can help a pair whose distance changes more slowly."""


class Surroundings(NamedTuple):
    """The pairs near a pose, with their `rooms` [rad], and the `slopes` of those by joint."""

    pairs: list[Limiting]
    rooms: Array
    slopes: Array

    @property
    def nearest(self) -> Limiting | None:
        """The pair with the least room."""
        return self.pairs[self.rooms.argmin()] if self.pairs else None

    @property
    def room(self) -> float:
        """[rad] The least."""
        return float(self.rooms.min(initial=math.inf))


def surroundings_of(solver: Solver, pose: Array, reach: float) -> Surroundings:
    """The pairs that may leave a pose less room than `reach` [rad]."""
    names, gaps, gradients = approaches(solver, pose, reach)
    rates = np.maximum(np.abs(gradients) @ [*solver.weights.values()], _STILL)
    return Surroundings(names, gaps / rates, gradients / rates[:, None])


def reach_for(required: float) -> float:
    """[rad] A pair with more room does not bear on a step."""
    return required + _CUSHION + AIM


def between(values: Array, low: Array, high: Array) -> Array:
    """As np.clip, which for so few values takes five times as long."""
    return np.minimum(np.maximum(values, low), high)


def slide(
    near: Surroundings, wish: Array, scales: Array, bounds: tuple[Array, Array], required: float
) -> tuple[Array, Limiting | None] | None:
    """A step that is as like the `wish` as can be, with the pair that bends it most; or None.

    `scales` has the joints' weights, and `bounds` the least and the most that each may move.
    """
    way = wish / scales
    if (length := math.sqrt(way @ way)) < _LEAST_PROGRESS:
        return None
    size = min(np.abs(way).max(), AIM)
    aim, rows = way * (size / np.abs(way).max()), near.slopes * scales
    limits = np.concatenate([bounds[0] / scales, -bounds[1] / scales])
    if (is_near := limits > -2 * AIM).any():
        rows = np.vstack([rows, _sides(len(way))[is_near]])
    for kept, push in ((required + _CUSHION, _PUSH * size), (_LAST_ROOM * required, 0.0)):
        # Each pair may lose half of the room that it has to spare.
        gains = np.minimum((kept - near.rooms) / 2, push)
        if found := _nearest_step(aim, rows, np.concatenate([gains, limits[is_near]])):
            step, forces = found[0], found[1][: len(near.pairs)]
            if math.dist(way.tolist(), step.tolist()) < length - _LEAST_PROGRESS:
                pair = near.pairs[forces.argmax()] if forces.any() else None
                return between(step * scales, *bounds), pair
    return None


def retreat(near: Surroundings, wish: Array, required: float) -> Array:
    """A part of the `wish` that brings no tight pair nearer, in whatever order the joints move.

    A joint that would is left out. Any other pair may lose a quarter of its spare room.
    """
    is_tight = near.rooms <= _LAST_ROOM * required
    changes = near.slopes[is_tight] * wish
    step = np.where((changes >= -1e-3 * np.abs(changes).max(initial=0.0)).all(axis=0), wish, 0.0)
    losses = np.maximum(-near.slopes[~is_tight] * step, 0.0).sum(axis=1)
    return step / (4 * losses / (near.rooms[~is_tight] - required)).max(initial=1.0)


@cache
def _sides(joints: int) -> Array:
    """A row for each joint's lower limit, and then one for each upper limit."""
    return np.vstack([np.eye(joints), -np.eye(joints)])


def _nearest_step(aim: Array, rows: Array, least: Array) -> tuple[Array, Array] | None:
    """The step nearest to `aim` with `rows` @ step ≥ `least`, and each row's force; or None.

    This is Lawson and Hanson's least-distance program.
    """
    lacks = least - rows @ aim
    if lacks.max(initial=0.0) <= 0:
        return aim, np.zeros(len(rows))
    matrix, unit = np.concatenate([rows.T, lacks[None]]), np.zeros(len(aim) + 1)
    unit[-1] = 1.0
    try:
        forces, _ = nnls(matrix, unit)
    except (RuntimeError, np.linalg.LinAlgError):  # It did not converge.
        return None
    rest = matrix @ forces - unit
    return (aim - rest[:-1] / rest[-1], forces) if rest[-1] < -1e-6 else None
