"""Dropping those choices of corners that cannot give the least height, or not by much.

A *row* is the height of a point under one choice of corners so far, as an affine function. Each
further joint triples the rows, so a long chain can be checked only if most are dropped.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from jte_ros.verifier.interval import UNIT_ROUNDOFF, Interval, stack

_TIE = 1e-12
"""[m] A row that lies at most this far below another is dropped, and the bound loses as much."""


class Stage(NamedTuple):
    """Up to three `matrices` whose convex hull holds a move's, and the most that they stretch."""

    matrices: Interval
    stretch: float = 1.0


class Ball(NamedTuple):
    """An exact `centre`, homogeneous, and a `radius`."""

    centre: Any
    radius: float


def balls_after(stages: Sequence[Stage], points: Interval, rims: Interval) -> list[Ball]:
    """For each stage, a ball that holds a solid under every choice of the later stages."""
    centres = [(points.lo.min(axis=0) + points.lo.max(axis=0)) / 2]
    radii = [float(((points - centres[0])[:, :3].norm() + rims).hi.max())]
    later = stages[:0:-1]
    matrices = stack([stage.matrices[np.arange(3) % len(stage.matrices)] for stage in later])
    for guess in matrices.lo:  # Any centres will do, since the radii are measured from them.
        centres.append(np.append((guess[0] + guess[1])[:3] @ centres[-1] / 2, 1.0))
    exact = np.array(centres)
    images = (matrices @ Interval(exact[:-1, None, :, None]))[..., :3, 0]
    for stage, spread in zip(later, (images - exact[1:, None, :3]).norm().hi.max(axis=1)):
        stretched = math.nextafter(radii[-1] * stage.stretch, math.inf)
        radii.append(math.nextafter(stretched + spread, math.inf))
    return list(map(Ball, centres, radii))[::-1]


def pruned(rows: Interval, siblings: int, ball: Ball, most: int) -> tuple[Interval, float]:
    """At `most` so many rows, and [m] how far below their least a dropped one can lie in the ball.

    The rows come as `siblings` blocks, each with one row for every parent.
    """
    at_centre, parents = rows.lo @ ball.centre, len(rows) // siblings
    best_siblings = at_centre.reshape(siblings, -1).argmin(axis=0) * parents + np.arange(parents)
    kept = ~(_excess(rows, np.tile(best_siblings, siblings), ball) >= -_TIE)
    kept[best_siblings] = True
    rows, best = rows[kept], at_centre[kept].argmin()
    excess = _excess(rows, best, ball)
    excess[best] = -np.inf
    bar = np.minimum(np.partition(excess, most)[most], -_TIE) if len(rows) > most else -_TIE
    kept = ~(excess >= bar)
    kept[best] = True
    return rows[kept], math.nextafter(_TIE - bar, math.inf)


def _excess(rows: Interval, rivals: Any, ball: Ball) -> Any:
    """A lower bound on how far each row lies above its rival, all over the ball.

    It is found from the rows' lower ends. Each coefficient of a difference is then off by at most
    the widest interval, and fewer than 16 roundings follow. `size` bounds the sum of a point's
    coordinates, and the factor 2 covers the roundings of the error itself.
    """
    gaps = rows.lo - rows.lo[rivals]
    lengths = np.sqrt(np.einsum("ij,ij->i", gaps[:, :3], gaps[:, :3]))
    size = np.abs(ball.centre).sum() + 2 * ball.radius
    error = 2 * size * ((rows.hi - rows.lo).max() + 16 * UNIT_ROUNDOFF * np.abs(gaps).max())
    return gaps @ ball.centre - ball.radius * lengths - error
