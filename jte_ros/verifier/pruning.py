"""Dropping those choices of corners that cannot give the least height, or not by much.

A *row* is the height of a point under one choice of corners so far, as an affine function. Each
further joint triples the rows, so a long chain can be checked only if most are dropped. Every array
here has a first axis, with one entry for each cell.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from jte_ros.verifier.interval import UNIT_ROUNDOFF, Interval

_TIE = 5e-12
"""[m] A row that lies at most this far below another is dropped, and the bound loses as much."""


class Stage(NamedTuple):
    """Up to three `matrices` whose convex hull holds a move's, and the most that they stretch."""

    matrices: Interval
    stretch: Any = 1.0

    @property
    def choices(self) -> int:
        """How many matrices each cell has."""
        return int(self.matrices.lo.shape[1])


class Ball(NamedTuple):
    """An exact `centre`, homogeneous, and a `radius`."""

    centre: Any
    radius: Any


def balls_after(stages: Sequence[Stage], points: Interval, rims: Interval) -> list[Ball]:
    """For each stage, a ball that holds a solid under every choice of the later stages."""
    centre = (points.lo.min(axis=1) + points.lo.max(axis=1)) / 2
    radius = ((points - centre[:, None])[..., :3].length() + rims).most()
    balls = [Ball(centre, radius.hi)]
    for matrices, stretch in stages[:0:-1]:
        images = (matrices @ Interval(centre[:, None, :, None]))[..., 0]
        centre = images.lo[:, :2].mean(axis=1)  # Any will do, as the radius is measured from it.
        centre[:, 3] = 1
        radius = radius * stretch + (images - centre[:, None])[..., :3].length().most()
        balls.append(Ball(centre, radius.hi))
    return balls[::-1]


def pruned(rows: Interval, parents: Any, ball: Ball, most: int) -> tuple[Interval, Any, Interval]:
    """Keep at `most` so many rows for each cell.

    All cells have equally many rows, so some of a cell's may be there only to fill its share. The
    rows come in blocks, each with one row for every parent, and `parents` says which are needed.

    Returns:
        The rows, which of them are needed, and [m] how far below the least of those a row that was
        needed before can lie in the ball.
    """
    cells, count = parents.shape
    cell, blocks = np.arange(cells)[:, None], rows.lo.shape[1] // count
    at_centre = _at(rows.lo, ball.centre)
    width = (rows.hi - rows.lo).max(axis=(1, 2))

    # A row gives way to the best of its parent's, which always stays for the second round.
    siblings = at_centre.reshape(cells, blocks, count).argmin(axis=1) * count + np.arange(count)
    stays = ~(_excess(rows.lo - rows.lo[cell, np.tile(siblings, blocks)], width, ball) >= -_TIE)
    stays[cell, siblings] = True
    stays &= np.tile(parents, blocks)

    # Of those that stay, the ones that lie least far below the best of all give way to it.
    best = np.where(stays, at_centre, np.inf).argmin(axis=1)[:, None]
    excess = np.fmax(_excess(rows.lo - rows.lo[cell, best], width, ball), -np.inf)
    excess[~stays] = np.inf
    excess[cell, best] = np.inf  # It is put first below, so it needs no other place.
    order = np.argsort(excess, axis=1)
    excess = excess[cell, order]
    others = min(int((excess < -_TIE).sum(axis=1).max()), most - 1)
    kept = np.hstack([best, order[:, :others]])
    is_needed = np.hstack([np.ones((cells, 1), bool), excess[:, :others] < -_TIE])
    return rows[cell, kept], is_needed, Interval(np.maximum(-excess[:, others], _TIE)) + _TIE


def _excess(gaps: Any, width: Any, ball: Ball) -> Any:
    """A lower bound on how far each row lies above its rival, all over the ball.

    The `gaps` are the differences of their lower ends. Each coefficient is then off by at most the
    `width` of the widest interval, and fewer than 16 roundings follow. `size` bounds the sum of a
    point's coordinates, and the factor 2 covers the roundings of the error itself.
    """
    lengths = np.sqrt(np.einsum("cij,cij->ci", gaps[..., :3], gaps[..., :3]))
    size = np.abs(ball.centre).sum(axis=1) + 2 * ball.radius
    error = 2 * size * (width + 16 * UNIT_ROUNDOFF * np.abs(gaps).max(axis=(1, 2)))
    return _at(gaps, ball.centre) - ball.radius[:, None] * lengths - error[:, None]


def _at(rows: Any, point: Any) -> Any:
    return (rows @ point[:, :, None])[..., 0]
