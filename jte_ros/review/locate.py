"""Finding the run of a plan in a recording, which has no goal and no result.

The arm may idle before and after, and make other motions. So each departure from the plan's start
is followed, until the arm is at the goal or has given up, and the one that gets furthest counts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.review.route import Route

_NEAR = 0.1
"""[rad] An arm that is further from the plan's start is not at it, nor on a path so far away."""

_STEP, _GIVING_UP = 0.05, 5.0
"""[s] The arm is followed in such steps, and for so long after it has been lost."""

_STARTING, _RESTING, _SETTLING = 0.1, 0.25, 2.0
"""[s] How long the arm must stand before a run and after it, and when it must after its goal."""

_NOISE_RANGE, _LEAST_MOTION = 8, 1e-4
"""A motion is more than so many standard deviations of the noise, and than this [rad]."""

_NOISE_SAMPLES = 32

_ROUGH = 0.01
"""[rad] While the arm is followed, its arc may be off by so much."""

_EAGERNESS = 0.02
"""Where a path passes a place twice, each radian of arc counts as so much distance."""


class Run(NamedTuple):
    """One departure from the plan's start.

    Attributes:
        start: [s] When the plan's time 0 was.
        rows: From the last sample at rest to the run's end.
        rest: The rows at which the arm stood before.
        turns: [rad] What the recording's continuous joints have more than the plan's.
        times: [s] Of some samples along the run.
        arcs: [rad] About where on the route the arm was then. They never fall.
        reached: [rad] The last arc at which the arm was near the route.
        reached_goal: Whether that is the goal.
        is_lost: Whether the arm got far from the route, and not to the goal.
    """

    start: float
    rows: slice
    rest: slice
    turns: Array
    times: Array
    arcs: Array
    reached: float
    reached_goal: bool
    is_lost: bool


class Locator:
    """Looks at `points` [rad], which are weighted as the route's, at some `times` [s].

    A joint's `periods` [rad] is a whole turn if that changes nothing, and else 0. The goal is
    reached within `at_goal` [rad].

    Attributes:
        motion: [rad] A smaller change may be noise.
        radius: [rad] The arm has left the start once it is so far away. It must have had half.
        from_start: [rad] For each sample, the distance from the plan's start.
    """

    def __init__(
        self, route: Route, times: Array, points: Array, periods: Array, at_goal: float
    ) -> None:
        self._route, self._times, self._points, self._periods = route, times, points, periods
        self.motion = max(_NOISE_RANGE * _noise(points), _LEAST_MOTION)
        self.radius = min(_NEAR, route.extent / 2)
        self._at_goal = at_goal
        self.from_start = np.abs(points - self._turns(points) - route.points[0]).max(axis=1)

    def runs(self) -> Iterator[Run]:
        """In order. A plan that passes its start again is still one run."""
        sides = (self.from_start > self.radius).astype(int) - (self.from_start <= self.radius / 2)
        rows = np.flatnonzero(sides)  # Between the two distances, the arm is where it last was.
        rows = rows[np.diff(sides[rows], prepend=1) != 0]
        followed = -np.inf
        for entry, departure in zip(rows[::2].tolist(), rows[1::2].tolist()):
            if self._times[departure] > followed:
                yield (run := self._run(entry, departure))
                followed = run.times[np.searchsorted(run.arcs, run.reached)]

    def _turns(self, points: Array) -> Array:
        periods = np.where(self._periods > 0, self._periods, np.inf)
        return np.rint((points - self._route.points[0]) / periods) * self._periods

    def _run(self, entry: int, departure: int) -> Run:
        """Of an arm that came to the start at one row, and was clearly away from it at another."""
        times, route, turns = self._times, self._route, self._turns(self._points[entry])
        rest = self._last_rest(entry, departure)
        first = rest.stop - 1
        moved = np.abs(self._points[first + 1] - np.median(self._points[rest], axis=0)).max()
        start = times[first + 1] - route.time_to_move(moved)
        rows, arcs, distances = self._follow(first, turns)
        near = np.flatnonzero(distances <= _NEAR)
        reached = arcs[near[-1]] if len(near) else 0.0
        goal_row = self._arrival(rows[-2], start, turns) if self._is_by_goal(reached) else None
        if goal_row is None:
            advanced = rows[max(int(np.searchsorted(arcs, reached - self.motion - _ROUGH)) - 1, 0)]
            last = self._first_rest(max(advanced, departure), rows[-1]) or rows[-1]
        else:
            last = goal_row
        kept = np.searchsorted(rows, last) + 1
        is_lost = goal_row is None and bool(distances[:kept].max() > _NEAR)
        followed = times[rows[:kept]], arcs[:kept], min(reached, arcs[:kept][-1])
        span = slice(first, last + 1)
        return Run(float(start), span, rest, turns, *followed, goal_row is not None, is_lost)

    def _last_rest(self, entry: int, departure: int) -> slice:
        """The rows of the last moment before a departure in which the arm came no nearer to it."""
        times = self._times[entry:departure]
        left = np.abs(self._points[entry:departure] - self._points[departure]).max(axis=1)
        last = np.flatnonzero(np.interp(times - _STARTING, times, left) - left <= self.motion)[-1]
        return slice(entry + int(np.searchsorted(times, times[last] - _STARTING)), entry + last + 1)

    def _follow(self, row: int, turns: Array) -> tuple[Array, Array, Array]:
        """Some rows from one on, with the arc of each and its distance [rad] from the route."""
        times, route = self._times, self._route
        rows, arcs, distances, seen = [row], [0.0], [self.from_start[row]], times[row]
        lost_at = -np.inf  # The last arc at which the arm was far from the route.
        while row < len(times) - 1 and times[row] - seen < _GIVING_UP:
            before, row = row, min(int(times.searchsorted(times[row] + _STEP)), len(times) - 1)
            point, arc = self._points[row] - turns, arcs[-1]
            reach = 2 * (np.linalg.norm(self._points[row] - self._points[before]) + distances[-1])
            if (silence := times[row] - times[before]) > 2 * _STEP:
                due = np.interp(arc, route.arcs, route.times) + 2 * silence
                reach = max(reach, np.interp(due, route.times, route.arcs) - arc)
            ahead = np.linspace(0, reach, min(max(int(100 * reach), 32), 2_000))
            offsets = np.abs(route.at(arc + ahead) - point).max(axis=1)
            best = (offsets + _EAGERNESS * ahead).argmin()
            rows.append(row)
            arcs.append(min(arc + ahead[best], route.arcs[-1]))
            distances.append(offsets[best])
            seen, lost_at = (times[row], lost_at) if offsets[best] <= _NEAR else (seen, arcs[-1])
            is_back = self.from_start[row] <= self.radius / 2 and arcs[-1] < lost_at + _NEAR
            if is_back or (self._is_by_goal(arcs[-1]) and self._is_at_goal(point)):
                break
        return np.array(rows), np.array(arcs), np.array(distances)

    def _is_by_goal(self, arc: float) -> bool:
        return bool(self._route.arcs[-1] - arc <= min(_NEAR, self._route.arcs[-1] / 2))

    def _is_at_goal(self, points: Array) -> Array:
        return np.abs(points - self._route.points[-1]).max(axis=-1) <= self._at_goal

    def _arrival(self, row: int, start: float, turns: Array) -> int | None:
        """The row at which an arm that nears its goal at a `row` has settled there, if it does."""
        times = self._times
        due = max(times[row], start + self._route.times[-1])
        until = min(int(np.searchsorted(times, due + _SETTLING)), len(times) - 1)
        there = row + np.flatnonzero(self._is_at_goal(self._points[row : until + 1] - turns))
        if not len(there):
            return None
        arrived = int(there[min(np.searchsorted(times[there], due), len(there) - 1)])
        rest = self._first_rest(arrived, until)
        return rest if rest is not None and rest in there else arrived

    def _first_rest(self, first: int, last: int) -> int | None:
        """The first of some rows from which the arm stands, or stands until the recording ends."""
        times = self._times
        for row in range(first, last + 1):
            after = self._points[row : times.searchsorted(times[row] + _RESTING) + 1]
            if np.abs(after[-1] - after[0]).max() > self.motion:  # This is only quicker.
                continue
            if np.abs(after - after[0]).max() <= self.motion:
                return row
        return None


def _noise(points: Array) -> float:
    """[rad] The noisiest joint's standard deviation, from its calmer second differences."""
    size = min(_NOISE_SAMPLES, len(points) - 2)
    if size < _NOISE_SAMPLES // 4:
        return 0.0
    count = (len(points) - 2) // size
    bends = (np.diff(column, 2)[: count * size].reshape(count, size) for column in points.T)
    return max(float(np.quantile(blocks.std(axis=1), 0.25)) for blocks in bends) / 6**0.5
