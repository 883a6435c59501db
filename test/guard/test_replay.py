"""The review of a run's joint states agrees with the gate that enforced that run."""

import numpy as np
import pytest
from test_machine import STEP, Bench

from jte_ros import Trajectory
from jte_ros.guard import events
from jte_ros.review.compute import review_recording
from support.runs import recorded
from support.simulation.geometry import JOINTS, problem_among

POST = (0.25, 1.6)


class Recorder(Bench):
    def __init__(self, *posts, **settings):
        self.states = []
        super().__init__(*posts, **settings)

    def handle(self, event):
        if isinstance(event, events.StateArrived):
            self.states.append([event.readings[name].position for name in JOINTS])
        super().handle(event)


@pytest.mark.parametrize("stop_time", [0.0, 0.5])
@pytest.mark.parametrize("speed, drift", [(1.0, 0.0), (0.5, 0.01), (1.0, 0.2), (0.7, 0.1)])
def test_the_replay_gives_the_live_gates_figures_and_verdict(speed, drift, stop_time):
    bench = Recorder(POST, stop_time=stop_time)
    bench.speed = speed
    bench.send((0, 0), (4, 2))
    bench.errors = lambda _: (-drift * np.interp(bench.clock, [0.5, 1, 3.5, 3.9], [0, 1, 1, 0]), 0)
    live = bench.report()
    recording = recorded(JOINTS, STEP * np.arange(len(bench.states)), bench.states)
    plan = Trajectory(["swing"], [[0], [2]], [0, 4])
    gate = {"required": 0.02, "stop_time": stop_time}
    result = review_recording(problem_among([POST]), recording, plan, gate=gate)
    assert result.deviation == pytest.approx(live.progress.deviation, abs=1e-9)
    assert result.delay == pytest.approx(live.progress.delay, abs=2 * STEP)
    assert result.run.would_have == (f"stopped: {live.objection}" if live.objection else "")
    assert bool(live.objection) == (drift > 0.05)
