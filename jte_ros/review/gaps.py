"""Where a recording is silent, and whether the arm could have touched anything meanwhile."""

import numpy as np

from jte_ros import limits
from jte_ros.guard.drives import drives_of
from jte_ros.model.numbers import Array
from jte_ros.report.review.results import Silence
from jte_ros.review.samples import Samples, longest_step
from jte_ros.solve.solver import Solver

_MOST_PROOFS, _PROOF_SECONDS = 2_000, 1.0
"""Further gaps, and those that take longer [s], are not proved clear."""


def find_gaps(samples: Samples, solver: Solver) -> list[Silence]:
    """Those of all joints that move a checked shape, in order. Gaps that overlap are one."""
    names = [name for name in samples.names if name in solver.needed_joints]
    own_times = {name: samples.recording.sample_times(name) for name in names}
    spans = sorted(
        (start, end, name)
        for name, times in own_times.items()
        for start, end in _silences(times, samples.times[0], samples.times[-1])
    )
    merged: list[tuple[float, float, set[str]]] = []
    for start, end, name in spans:
        if merged and start < merged[-1][1]:
            start, known_end, silent = merged.pop()
            merged.append((start, max(end, known_end), silent | {name}))
        else:
            merged.append((start, end, {name}))

    speeds = dict(zip(solver.problem.robot.joint_names, drives_of(solver.problem).speeds))

    def is_clear(start: float, end: float) -> bool:
        lower, upper = dict(samples.unrecorded), dict(samples.unrecorded)
        for name, times in own_times.items():
            lower[name], upper[name] = _range(samples, name, times, (start, end), speeds[name])
        is_bounded = max(*upper.values(), *(-low for low in lower.values())) <= limits.MAGNITUDE
        return is_bounded and solver.clears_box(lower, upper, time_budget=_PROOF_SECONDS)

    return [
        Silence(
            start,
            end,
            tuple(name for name in names if name in silent),
            number < _MOST_PROOFS and is_clear(start, end),
        )
        for number, (start, end, silent) in enumerate(merged)
    ]


def _silences(times: Array, first: float, last: float) -> list[tuple[float, float]]:
    """[s] Between a joint's samples, and before and after them, in a recording with these ends."""
    ends = np.concatenate([[first], times, [last]])
    rows = np.flatnonzero(np.diff(ends) > longest_step(times))
    return list(zip(ends[rows].tolist(), ends[rows + 1].tolist()))


def _range(
    samples: Samples, name: str, times: Array, span: tuple[float, float], speed: float
) -> tuple[float, float]:
    """[rad or m] All that a joint, which was sampled at some `times`, can have had in a span.

    From one sample to the next, it can go as far from their middle as half of the time allows.
    """
    (start, end), (column,) = span, samples.columns([name])
    first = max(int(np.searchsorted(times, start, "right")) - 1, 0)
    own = times[first : np.searchsorted(times, end) + 1]
    values = samples.positions[np.searchsorted(samples.times, own), column]
    middles, reaches = (values[1:] + values[:-1]) / 2, speed * np.diff(own) / 2
    before, after = speed * max(own[0] - start, 0), speed * max(end - own[-1], 0)
    low = min(values[0] - before, values[-1] - after, *values, *middles - reaches)
    high = max(values[0] + before, values[-1] + after, *values, *middles + reaches)
    return float(low), float(high)
