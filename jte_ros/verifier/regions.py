"""Sets of joint values: those that a statement claims, and what encloses a run of its segments."""

from typing import Any, NamedTuple

import numpy as np

from jte_ros.verifier.interval import Interval, stack
from jte_ros.verifier.values import numbers, require

_MOST_CONTROL_POINTS = 32
"""Controllers draw curves of up to six."""


class Region(NamedTuple):
    """All joint values c(s) + δ for the Bezier `curve` c and offsets δ within `offsets`."""

    curve: Interval
    offsets: Interval

    def hull(self) -> Interval:
        """A box that holds them."""
        return Interval(self.curve.lo.min(axis=-2), self.curve.hi.max(axis=-2)) + self.offsets

    def early_and_late(self) -> tuple["Region", "Region"]:
        """Its halves in time, by de Casteljau's algorithm."""
        rows, early, late = self.curve, [self.curve[0]], [self.curve[-1]]
        while len(rows) > 1:
            rows = (rows[:-1] + rows[1:]) * 0.5
            early.append(rows[0])
            late.append(rows[-1])
        return Region(stack(early), self.offsets), Region(stack(late[::-1]), self.offsets)

    def below_and_above(self, variable: int, at: float) -> tuple["Region", "Region"]:
        """Its two parts on either side of one offset."""
        lo, hi = self.offsets.lo, self.offsets.hi
        require(bool(lo[variable] <= at <= hi[variable]), "a split lies outside its cell")
        below, above = hi.copy(), lo.copy()
        below[variable] = above[variable] = at
        return Region(self.curve, Interval(lo, below)), Region(self.curve, Interval(above, hi))


class Segments:
    """A statement's segments. They must join up, and hold the weights times the tolerance."""

    def __init__(self, statement: dict[str, Any]) -> None:
        segments, count = statement["segments"], len(statement["variables"])
        require(len(segments) > 0, "there is no segment")
        tolerance, weights = numbers(statement["tolerance"]), numbers(statement["weights"], count)
        require([tolerance.lo > 0, *(weights.lo >= 0)], "a negative number is claimed")
        own = numbers([segment["tolerance"] for segment in segments], len(segments))
        lower, upper = (
            numbers([segment[side] for segment in segments], len(segments), count).lo
            for side in ("lower", "upper")
        )
        reach = np.where(weights.lo > 0, (own[:, None] * weights).hi, 0)
        holds = [tolerance.lo <= own.lo.min(), np.all(lower <= -reach), np.all(upper >= reach)]
        require(holds, "the tolerance exceeds the box that is claimed")
        self._offsets = Interval(lower, upper)

        rows = [row for segment in segments for row in segment["curve"]]
        self._points = numbers(rows, -1, count)
        self._sizes = np.array([len(segment["curve"]) for segment in segments])
        require(self._sizes > 0, "a curve has no point")
        require(self._sizes <= _MOST_CONTROL_POINTS, "a curve has too many points")
        self._starts = np.append(0, np.cumsum(self._sizes))
        joins = self._starts[1:-1]
        require(self._points.lo[joins - 1] == self._points.lo[joins], "the path has a gap")

    def __len__(self) -> int:
        return len(self._sizes)

    def enclosure(self, first: int, end: int) -> Region:
        """A region that holds those of the segments from `first` up to, but without, `end`.

        One segment has its own. Several get the chord between their ends, with a box that holds
        each control point's offset from a point of the chord, plus its segment's offsets. That
        region is convex, so it holds the curves between the control points too.
        """
        points = self._points[self._starts[first] : self._starts[end]]
        if end - first == 1:
            return Region(points, self._offsets[first])
        chord = points[[0, -1]]
        step = chord[1] - chord[0]
        nearest = ((points.lo - chord.lo[0]) * step.lo).sum(axis=1) / (step.lo**2).sum()
        shares = np.fmin(np.fmax(nearest, 0), 1)  # Any from 0 to 1 will do.
        own = self._offsets[np.repeat(np.arange(first, end), self._sizes[first:end])]
        reach = points - (chord[0] + step * shares[:, None]) + own
        is_still = (points.lo == points.lo[0]).all(axis=0)  # Then no rounding widens a held joint.
        lower = np.where(is_still, own.lo.min(axis=0), reach.lo.min(axis=0))
        upper = np.where(is_still, own.hi.max(axis=0), reach.hi.max(axis=0))
        return Region(chord, Interval(lower, upper))
