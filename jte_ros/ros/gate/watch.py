"""Watching a run: each joint state against its tube, and the scene against its proof."""

from concurrent.futures import Future
from functools import partial

import numpy as np

from jte_ros.msg import GateReport
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.report.formats import rounded_down
from jte_ros.ros.gate.admission import prove_remainder, refine
from jte_ros.ros.gate.endings import GateError, Result, stopped
from jte_ros.ros.gate.proofs import Proof, Prover
from jte_ros.ros.gate.rest import gap
from jte_ros.ros.gate.waiting import Waiting
from jte_ros.ros.joint_states import JointStates

_EARLY_SECONDS = 0.1
"""An arm is looked for no further ahead of its time, so a path may pass the same place twice."""


class Watch:
    """Its checks raise the GateError that stops the run.

    Attributes:
        deviation: [rad] the largest distance from the path so far.
        delay: [s] the most that the arm has been behind.
    """

    def __init__(self, proof: Proof, waiting: Waiting, start: JointStates) -> None:
        self.deviation = self.delay = 0.0
        self._whole, self._proof, self._waiting = proof, proof, waiting
        self._names = proof.path.joint_names
        times = proof.path.times or [0.0]
        self._start, self._duration = start, times[-1]
        self._passed = self._reached = times[0]  # [s] The arm is between these times of the path.
        self._idle_since = start.steady + self._duration
        self._pending: Future[Proof] | None = None

    def check_state(self, states: JointStates) -> None:
        """Check that the joint state is fresh, and one that was proved."""
        proof, readings = self._proof, states.readings
        if complaint := states.complaint([*self._names, *proof.held]):
            raise stopped(complaint)
        for name, value in proof.held.items():
            leeway = proof.leeway(name)
            if (moved := gap(proof.robot, name, readings[name].position, value)) > leeway:
                cause = f"{name}, which was taken as held, has moved by {moved:.3g}"
                raise stopped(f"{cause}, and may by {leeway:.3g}")

        state = np.array([readings[name].position for name in self._names])
        elapsed = (states.now - self._start.now) / NANOSECONDS
        nearest = proof.tube.nearest(state, self._passed, elapsed + _EARLY_SECONDS)
        if nearest.distance > self.deviation or not nearest.is_inside:
            anywhere = proof.tube.nearest(state)
            self.deviation = max(self.deviation, anywhere.distance)
            if not (nearest.is_inside or anywhere.is_inside or proof.tube.holds(state)):
                raise stopped(
                    f"the arm has left its tube: it is {anywhere.distance:.6f} rad from the path "
                    f"at {max(anywhere.earliest, 0):.2f} s, where "
                    f"{rounded_down(anywhere.tolerance)} rad is proved"
                )
        self._passed = max(self._passed, nearest.earliest)
        if nearest.latest > self._reached:
            self._reached, self._idle_since = nearest.latest, max(self._idle_since, states.steady)
        if self._reached < self._duration:
            self.delay = max(self.delay, elapsed - self._reached)

    def check_world(self, now: Prover) -> None:
        """Check all that no joint state announces, and keep the proof up to date."""
        states, timeout = now.cell.states, now.gate.stall_timeout
        if complaint := states.complaint([*self._names, *self._proof.held]):
            raise stopped(complaint)
        if now.cell.scene.lacking:
            raise stopped(f"the scene is unusable: {now.cell.scene.lacking}")
        if states.steady - self._idle_since > timeout:
            cause = (
                f"the run is overdue, and for gate.stall_timeout ({timeout:g} s) the controller "
                f"has neither ended it nor moved on from {max(self._reached, 0):.2f} s"
            )
            raise GateError(GateReport.FAILED, Result.GOAL_TOLERANCE_VIOLATED, cause)
        if self.has_news():
            assert self._pending
            pending, self._pending = self._pending, None
            self._proof = pending.result()
            self.check_state(states)
        if self._pending is None and not now.is_like(self._proof.prover):
            job = partial(prove_remainder, now, self._whole, self._passed)
            self._pending = self._waiting.start(job)
        elif self._pending is None and self._proof.done < len(self._proof.result.segments):
            self._pending = self._waiting.start(partial(refine, self._proof))

    def has_news(self) -> bool:
        """Whether a new proof is ready."""
        return self._pending is not None and self._pending.done()
