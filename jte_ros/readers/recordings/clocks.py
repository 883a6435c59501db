"""Putting the stamps of a recording's publishers on one clock, and in order."""

import numpy as np

from jte_ros.errors import InvalidInputError, listed
from jte_ros.model.numbers import Array
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.recordings.samples import Track

_LATE = NANOSECONDS // 10
"""[ns] A sample that comes later than this was not overtaken: its clock was set back."""

_OTHER_CLOCK = NANOSECONDS
"""[ns] A publisher whose stamps are off from another's by more has a clock of its own."""

_FAR_APART = 3_600 * NANOSECONDS
_NUDGE = 1_000
"""[ns] between different samples that bear one stamp."""


def on_one_clock(tracks: list[Track], warnings: list[str]) -> list[Track]:
    """A publisher without stamps, or with a clock of its own, is timed by when it was received."""
    stamped = [track for track in tracks if _has_stamps(track)]
    main = max(stamped, key=lambda track: len(track.stamps), default=None)
    offset, result = _offset(main) if main else 0, []
    for track in tracks:
        is_off = not _has_stamps(track) or abs(_offset(track) - offset) > _OTHER_CLOCK
        if is_off and ((track.received != track.stamps).any() or (main and not track.stamps.any())):
            cause = "are on another clock" if _has_stamps(track) else "are missing or frozen"
            warnings.append(
                f"the stamps of {listed(track.names)} {cause}, so the times are those of arrival"
            )
            earliest = main.received[0] if main else 0  # For a text's messages before any stamp.
            arrivals = np.where(track.received == 0, earliest, track.received)
            track = track._replace(stamps=arrivals + offset)
        result.append(track)
    first, *others = sorted(result, key=lambda track: track.stamps.min())
    end = first.stamps.max()
    for track in others:
        if track.stamps.min() - end > _FAR_APART:
            raise InvalidInputError(
                f"{listed(first.names)} and {listed(track.names)} are stamped by different clocks; "
                "record a bag, or leave the joints of one out with --column NAME="
            )
        end = max(end, track.stamps.max())
    return result


def in_order(track: Track, zero: int, warnings: list[str]) -> Track:
    """With stamps that increase strictly. Only a sample that repeats another is dropped."""
    stamps, joints = track.stamps, listed(track.names)
    if (np.diff(stamps) > 0).all():
        return track
    lateness = np.maximum.accumulate(stamps) - stamps
    if lateness.max() > _LATE:
        index = int(np.argmax(lateness > _LATE))
        raise InvalidInputError(
            f"the time of sample {index} of {joints} does not increase, but goes back from "
            f"{(stamps[index] + lateness[index] - zero) / NANOSECONDS:g} s to "
            f"{(stamps[index] - zero) / NANOSECONDS:g} s; if a clock was reset, read each run alone"
        )
    if late := np.count_nonzero(lateness):
        warnings.append(f"samples of {joints} that came out of order are sorted by stamp: {late:,}")
        track = track.at(np.argsort(stamps, kind="stable"))
    is_same = np.diff(track.stamps) == 0
    is_repeat = is_same & (track.values[1:, 0] == track.values[:-1, 0]).all(axis=1)
    if repeats := np.count_nonzero(is_repeat):
        warnings.append(f"samples of {joints} that repeat the one before are left out: {repeats:,}")
        track = track.at(np.append(True, ~is_repeat))
    if shared := np.count_nonzero(is_same) - repeats:
        warnings.append(f"samples of {joints} that share a stamp are put 1 µs apart: {shared:,}")
        track = track._replace(stamps=nudged(track.stamps))
    return track


def nudged(stamps: Array) -> Array:
    """Sorted stamps, each put off as far as it must be to follow the one before."""
    steps = np.arange(len(stamps)) * _NUDGE
    return np.maximum.accumulate(stamps - steps) + steps


def _has_stamps(track: Track) -> bool:
    stamps = track.stamps
    return bool(stamps[0] != 0 if len(stamps) == 1 else (stamps != stamps[0]).any())


def _offset(track: Track) -> int:
    """[ns] How far its clock is ahead of the recorder's."""
    step = max(1, len(track.stamps) // 1_000)
    return int(np.median(track.stamps[::step] - track.received[::step]))
