"""Faults that a gate might have, each as the attribute to replace and its replacement."""

import math

from jte_ros.guard.admission import Admission
from jte_ros.guard.coverage import Coverage
from jte_ros.guard.history import StateHistory
from jte_ros.guard.progress import Progress
from jte_ros.guard.stream.envelope import Envelope
from jte_ros.guard.stream.session import Session

_ADD, _SEE = StateHistory.add, Progress.see


def _by_arrival(history, news):
    return _ADD(history, {name: new._replace(stamp=new.received) for name, new in news.items()})


def _nearest_so_far(progress, state, time):
    """The arm never goes back. If it seems to, it is at a later place that is as near."""
    place = progress._tube.nearest(state, progress.passed, (time - progress._sent) / 1e9 + 0.1)
    if place.earliest < progress.passed - 0.001 < place.time - 0.01:
        progress.passed = progress.reached = place.time
    progress._doubt = 0.0
    return _SEE(progress, state, time)


def _forget_run_on(session):
    session._runs_on_from = math.inf


FAULTS = {
    "runs on while it proves again": [
        (Coverage, "unproved_since", property(lambda _: math.inf)),
        (Coverage, "horizon", property(lambda _: math.inf)),
    ],
    "jumps to the return leg": [(Progress, "see", _nearest_so_far)],
    "takes a state as new by its arrival": [(StateHistory, "add", _by_arrival)],
    "sends whatever has changed": [(Admission, "_is_covered", lambda _: True)],
}

STREAM_FAULTS = {
    "proves only the target": [
        (Envelope, "box", lambda envelope, command, _: [(command or envelope.last).end] * 2)
    ],
    "never ends a last velocity": [(Session, "end_run_on", _forget_run_on)],
}
