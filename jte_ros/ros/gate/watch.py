"""Watching a run: each joint state against its tube, and the scene against its proof."""

from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import numpy as np

from jte_ros.msg import GateReport
from jte_ros.report.text import rounded_down
from jte_ros.ros.gate.admission import Passage, prove_rest, widen
from jte_ros.ros.gate.cover import Cover
from jte_ros.ros.gate.endings import GateError, Result, stopped
from jte_ros.ros.gate.rest import gap
from jte_ros.ros.gate.waiting import Waiting
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.joint_states import NANOSECONDS, Moment

_EARLY_SECONDS = 0.1
"""An arm is looked for no further ahead of its time, so a path may pass the same place twice."""

_STATE_SECONDS = 1.0
"""The age at which a joint state is stale for the gate, if joint_state_timeout says never."""


def timed(snapshot: Snapshot) -> Snapshot:
    """A snapshot whose joint states can go stale."""
    moment = snapshot.moment
    return (
        snapshot
        if moment.timeout
        else replace(snapshot, moment=replace(moment, timeout=_STATE_SECONDS))
    )


def is_same_world(first: Snapshot, second: Snapshot) -> bool:
    """Whether a proof in one snapshot holds in the other."""
    return (
        first.scene is second.scene
        and first.robot is second.robot
        and first.config is second.config
    )


class Watch:
    """Its checks raise the GateError that stops the run.

    Attributes:
        deviation: [rad] the largest distance from the path so far.
        delay: [s] the most that the arm has been behind.
    """

    def __init__(self, passage: Passage, waiting: Waiting, start: Moment) -> None:
        self.deviation = self.delay = 0.0
        self._passage, self._cover, self._waiting = passage, passage.cover, waiting
        self._names = passage.course.path.joint_names
        times = passage.course.path.times or [0.0]
        self._start, self._duration = start, times[-1]
        self._passed = self._reached = times[0]  # [s] The arm is between these times of the path.
        self._idle_since = start.steady + self._duration
        self._proof: Future[Cover] | None = None

    def check_state(self, moment: Moment) -> None:
        """Check that the joint state is fresh, and one that was proved."""
        cover, readings = self._cover, moment.readings
        if complaint := moment.complaint([*self._names, *cover.held]):
            raise stopped(complaint)
        for name, (value, room) in cover.held.items():
            if (moved := gap(cover.robot, name, readings[name].position, value)) > room:
                cause = f"{name}, which was taken as held, has moved by {moved:.3g}"
                raise stopped(f"{cause}, and may by {room:.3g}")

        state = np.array([readings[name].position for name in self._names])
        elapsed = (moment.now - self._start.now) / NANOSECONDS
        place = cover.tube.nearest(state, self._passed, elapsed + _EARLY_SECONDS)
        if place.distance > self.deviation or not place.is_inside:
            anywhere = cover.tube.nearest(state)
            self.deviation = max(self.deviation, anywhere.distance)
            if not (place.is_inside or anywhere.is_inside or cover.tube.holds(state)):
                raise stopped(
                    f"the arm has left its tube: it is {anywhere.distance:.6f} rad from the path "
                    f"at {max(anywhere.earliest, 0):.2f} s, where "
                    f"{rounded_down(anywhere.tolerance)} rad is proved"
                )
        self._passed = max(self._passed, place.earliest)
        if place.latest > self._reached:
            self._reached, self._idle_since = place.latest, max(self._idle_since, moment.steady)
        if self._reached < self._duration:
            self.delay = max(self.delay, elapsed - self._reached)

    def check_world(self, snapshot: Snapshot) -> None:
        """Check all that no joint state announces, and keep the proof up to date."""
        moment, patience = snapshot.moment, snapshot.config["gate.stall_timeout"]
        if complaint := moment.complaint([*self._names, *self._cover.held]):
            raise stopped(complaint)
        if snapshot.lacking:
            raise stopped(f"the scene is unusable: {snapshot.lacking}")
        if moment.steady - self._idle_since > patience:
            cause = (
                f"the run is overdue, and for gate.stall_timeout ({patience:g} s) the controller "
                f"has neither ended it nor moved on from {max(self._reached, 0):.2f} s"
            )
            raise GateError(GateReport.FAILED, Result.GOAL_TOLERANCE_VIOLATED, cause)
        if self.has_news():
            assert self._proof
            proof, self._proof = self._proof, None
            self._cover = proof.result()
            self.check_state(moment)
        if self._proof is None and not is_same_world(snapshot, self._cover.snapshot):
            job = partial(prove_rest, snapshot, self._passage, self._passed)
            self._proof = self._waiting.start(job)
        elif self._proof is None and not self._cover.is_whole:
            self._proof = self._waiting.start(partial(widen, self._cover))

    def has_news(self) -> bool:
        """Whether a new proof is ready."""
        return self._proof is not None and self._proof.done()
