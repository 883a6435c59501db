"""One table of joint values from the samples of all publishers. `Recording` gives the rule."""

from typing import Any, NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, listed
from jte_ros.model.numbers import Array
from jte_ros.readers.paths.joints import unrecorded
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.paths.waypoints import Waypoints, require_few
from jte_ros.readers.recordings.clocks import in_order, on_one_clock
from jte_ros.readers.recordings.samples import Samples, Track

_DISAGREEMENT = 0.05
"""[rad or m] Two publishers of a joint that differ by more do not measure the same thing."""

_SILENT_STEPS, _LEAST_SILENCE = 10, 0.1
"""A joint is silent for longer than so many of its usual steps, and than so long [s]."""


class Merged(NamedTuple):
    """A recording with all its joints at each stamp.

    Attributes:
        names: The robot's variables in chain order, then its mimic and fixed joints.
        stamps: [ns] They increase strictly. None if the samples have no times.
        values: As a `Track` has them.
        measured: As a `Recording` has it.
    """

    names: list[str]
    stamps: Array | None
    values: Array
    measured: Array | None


def merged(samples: Samples, span: tuple[int, int] | None) -> Merged:
    """Merge the samples that lie within a `span` [ns] from the first stamp. Adds warnings."""
    robot, warnings = samples.problem.robot, samples.warnings
    tracks = on_one_clock(samples.tracks(), warnings)
    zero = min(int(track.stamps.min()) for track in tracks)
    is_timed = samples.count == 1 or any(track.stamps.max() > zero for track in tracks)
    if span:
        tracks = _within(tracks, zero, span, warnings)
    for track in tracks:
        _require_finite(track, zero)
    recorded = {name for track in tracks for name in track.names}
    if missing := unrecorded(recorded, samples.problem):
        warnings.append(f"not recorded, and so taken from the reference: {listed(missing, 20)}")
    if not is_timed and len(tracks) == 1:
        return Merged(list(tracks[0].names), None, tracks[0].values, None)
    if not is_timed and any(len(track.stamps) > 1 for track in tracks):
        raise InvalidInputError(
            "its messages have different joints, and no stamps to merge them by"
        )
    tracks = [in_order(track, zero, warnings) for track in tracks]
    if len(tracks) == 1:
        return Merged(list(tracks[0].names), tracks[0].stamps, tracks[0].values, None)
    names = [
        name for name in dict.fromkeys([*robot.joint_names, *robot.joints]) if name in recorded
    ]
    return _interleaved(tracks, names, warnings)


def as_waypoints(recording: Merged, warnings: list[str]) -> Waypoints:
    """A recording as a path. Its curve bridges any silence, so that is named."""
    names, stamps, values, measured = recording
    require_few(len(values), limits.WAYPOINTS, "waypoints")
    are_given: Any = ~np.isnan(values).any(axis=2)
    are_given[:, 2] &= are_given[:, 1]
    if (~np.isnan(values).all(axis=2) & ~are_given).any():
        warnings.append("the recording lacks some velocities, so the segments there are straight")
    velocities, accelerations = (
        [row if is_given else np.empty(0) for row, is_given in zip(values[:, k], are_given[:, k])]
        for k in (1, 2)
    )
    times = None if stamps is None else (stamps - stamps[0]) / NANOSECONDS
    if times is not None:
        warnings += _silence_warnings(names, times, measured)
    rates, said = (velocities, accelerations), list(dict.fromkeys(warnings))
    listed_times = None if times is None else times.tolist()
    return Waypoints(names, values[:, 0], *rates, listed_times, True, said)


def _within(
    tracks: list[Track], zero: int, span: tuple[int, int], warnings: list[str]
) -> list[Track]:
    length = (max(int(track.stamps.max()) for track in tracks) - zero) / NANOSECONDS
    cut = [t.at((t.stamps >= zero + span[0]) & (t.stamps <= zero + span[1])) for t in tracks]
    if not (cut := [track for track in cut if len(track.stamps)]):
        raise InvalidInputError(f"the span holds no sample; the recording lasts {length:g} s")
    warnings += span_warnings(span, length)
    return cut


def span_warnings(span: tuple[int, int], length: float) -> list[str]:
    """What a span [ns] leaves out of a recording of that `length` [s]."""
    start, stop = span[0] / NANOSECONDS, min(span[1] / NANOSECONDS, length)
    warning = f"only the span from {start:g} to {stop:g} s is read, of {length:g} s"
    return [warning] * (start > 0 or stop < length)


def _require_finite(track: Track, zero: int) -> None:
    positions = track.values[:, 0]
    if not -limits.MAGNITUDE <= positions.min() <= positions.max() <= limits.MAGNITUDE:
        row, joint = np.argwhere(~(np.abs(positions) <= limits.MAGNITUDE))[0]
        value, time = positions[row, joint], (track.stamps[row] - zero) / NANOSECONDS
        raise InvalidInputError(
            f"the position of {track.names[joint]} must be within ±{limits.MAGNITUDE:g}, but is "
            f"{'NaN' if np.isnan(value) else value} at {time:g} s; "
            "leave that time out with --from or --to"
        )


def _interleaved(tracks: list[Track], names: list[str], warnings: list[str]) -> Merged:
    stamps = np.unique(np.concatenate([track.stamps for track in tracks]))
    orders = tracks[0].values.shape[1]
    limits.require_at_most(len(stamps) * len(names) * orders, limits.RECORDED_VALUES, "values")
    _require_agreement(tracks)
    values = np.full((len(stamps), orders, len(names)), np.nan)
    measured = np.zeros((len(stamps), len(names)), bool)
    for track in sorted(tracks, key=lambda track: len(track.stamps)):
        rows = np.searchsorted(stamps, track.stamps)
        for own, name in enumerate(track.names):
            values[rows, :, names.index(name)] = track.values[:, :, own]
            measured[rows, names.index(name)] = True
    if measured.all():
        return Merged(names, stamps, values, None)
    times = (stamps - stamps[0]) / NANOSECONDS
    for column, is_own in enumerate(measured.T):
        values[:, 0, column] = np.interp(times, times[is_own], values[is_own, 0, column])
    values[:, 1:] = np.nan  # One publisher's rates say nothing of another's joints.
    groups: dict[bytes, list[str]] = {}
    for name, is_own in zip(names, measured.T):
        groups.setdefault(np.packbits(is_own).tobytes(), []).append(name)
    sets = "; ".join(listed(group, 3) for group in list(groups.values())[:5])
    warnings.append(
        f"joints that are sampled at different times are merged ({sets}): "
        "each goes straight between its own samples, and stands before its first and after its last"
    )
    return Merged(names, stamps, values, measured)


def _require_agreement(tracks: list[Track]) -> None:
    """Where two give one joint, each sample must be near the other's that are on either side."""
    givers: dict[str, list[tuple[Array, Array]]] = {}
    for track in sorted(tracks, key=lambda track: -len(track.stamps)):
        for name, positions in zip(track.names, track.values[:, 0].T):
            givers.setdefault(name, []).append((track.stamps, positions))
    for name, ((stamps, positions), *others) in givers.items():
        for other_stamps, other_positions in others:
            is_amid = (other_stamps >= stamps[0]) & (other_stamps <= stamps[-1])
            after = np.searchsorted(stamps, other_stamps[is_amid])
            before = np.searchsorted(stamps, other_stamps[is_amid], "right") - 1
            sides, given = positions[np.array([before, after])], other_positions[is_amid]
            offs = np.maximum(sides.min(axis=0) - given, given - sides.max(axis=0))
            usual = np.median(np.diff(stamps)) if len(stamps) > 1 else 0
            is_sampled = stamps[after] - stamps[before] <= _SILENT_STEPS * usual
            if (off := offs[is_sampled].max(initial=0)) > _DISAGREEMENT:
                raise InvalidInputError(
                    f"two publishers give {name}, and differ by up to {off:.3g}; "
                    "record or choose a topic on which only its driver gives it"
                )


def _silence_warnings(names: list[str], times: Array, measured: Array | None) -> list[str]:
    silences: dict[tuple[float, float], list[str]] = {}
    for column, name in enumerate(names if len(times) > 1 else []):
        own = times if measured is None else times[measured[:, column]]
        usual = np.median(np.diff(own if len(own) > 2 else times))
        edges = np.concatenate([times[:1], own, times[-1:]])
        longest = int(np.diff(edges).argmax())
        if edges[longest + 1] - edges[longest] > max(_SILENT_STEPS * usual, _LEAST_SILENCE):
            silences.setdefault((edges[longest], edges[longest + 1]), []).append(name)
    return [
        f"there is no sample of {listed(joints)} from {start:g} to {stop:g} s, which is the "
        "longest such gap; the proof is for the curve that bridges it"
        for (start, stop), joints in silences.items()
    ]
