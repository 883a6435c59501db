"""The joint states that the gate gets to hear of a run."""

from collections.abc import Iterator

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.review.replay import State
from jte_ros.review.samples import Samples, peaks
from jte_ros.review.tracking import Tracking

_ALL_STATES, _WINDOWS = 10_000, (0.05, 0.2)
"""Of a longer run, the gate gets the sample that is furthest off in each of as many windows, which
last from so long to so long [s]."""

_DOUBTFUL = 0.75
"""It also gets as many again of those that use this share of the plan's least tolerance."""


def samples_to_play(
    tracking: Tracking, used: Array, tolerance: float, breaks: Array
) -> tuple[Array, bool]:
    """Indices into a run, and whether they have all samples that may lie outside its tube.

    Args:
        tracking: The run.
        used: [rad] How much of the tube each sample takes.
        tolerance: [rad] The plan's.
        breaks: The samples that a gap follows, which may lie outside the run.
    """
    if len(used) <= _ALL_STATES:
        return np.arange(len(used)), True
    doubtful = np.flatnonzero(used >= _DOUBTFUL * tolerance if tolerance else [])
    window = np.clip(np.ptp(tracking.times) / _ALL_STATES, *_WINDOWS)
    worst = peaks(used, np.floor(tracking.times / window))
    records = [0, tracking.distances.argmax(), tracking.behind.argmax(), len(used) - 1]
    breaks = breaks[(breaks >= 0) & (breaks < len(used) - 1)]
    chosen = np.concatenate([worst, doubtful[:_ALL_STATES], records, breaks, breaks + 1])
    return np.unique(chosen), len(doubtful) <= _ALL_STATES


def states_at(samples: Samples, rows: Array) -> Iterator[State]:
    """What had last been heard of each joint, at some rows. A joint not recorded is never late."""
    times, stamps, positions = samples.times[rows], [], []
    for column, name in enumerate(samples.names):
        own = samples.recording.sample_times(name)
        last = own[np.maximum(np.searchsorted(own, times, "right") - 1, 0)]
        positions.append(samples.positions[np.searchsorted(samples.times, last), column])
        stamps.append(np.minimum(last, times))
    silences = (times - samples.times[np.maximum(rows - 1, 0)]).tolist()
    columns = times.tolist(), silences, np.transpose(positions), np.transpose(stamps)
    for time, silence, values, sampled in zip(*columns):
        others = [(name, value, time) for name, value in samples.unrecorded.items()]
        yield State(
            time, [*zip(samples.names, values.tolist(), sampled.tolist()), *others], silence
        )
