"""What a seed decides before its run begins."""

import random
from itertools import pairwise

from jte_ros.guard.settings import GateSettings
from support.simulation.geometry import Path

STEP = 0.02
"""[s] Of the plant, and between the gate's ticks."""

STATE_TIMEOUT, RECHECK_TIME = 0.6, 0.2

MISHAPS = ("drift", "freeze", "silence", "replace", "abort", "controller", "gate", "clock", "scene")
"""The last four are restarts, of which one takes the clock back."""


class Scenario:
    """A seed that `is_calm` keeps all messages and proofs within the limits that the manual states.

    Attributes:
        lag: [s] The arm follows its command this late.
        brake: [s] After a cancel, the command slows down along its path for this long.
        pause: The share of a path at which the controller's clock stops, for how long [s], and how
            far [rad] the arm settles back meanwhile; or None.
        state_delay: [s] Each state is this late, and up to `jitter` more.
        latency: [s] The most that any other message takes.
        slowest_proof: [s] For a stretch.
    """

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.is_calm = calm = rng.random() < 0.6
        required = rng.choice([0.01, 0.02, 0.05])
        self.lag, self.brake = rng.choice([0, 0, 0.04, 0.12]), rng.choice([0, 0.1, 0.2])
        self.scaling = rng.choice([1, 1, 1, 0.6])
        self.noise = rng.choice([0, required / 20, required / 10])
        self.pause = None
        if rng.random() < 0.2:
            self.pause = rng.uniform(0.05, 0.5), rng.uniform(0.3, 2.5), rng.uniform(0, required / 2)
        self.state_steps = rng.choice([1, 2, 2])
        self.state_delay = rng.choice([0, 0, 0.05, 0.3] if calm else [0, 0.3, 0.55, 0.8])
        self.jitter = rng.choice([0.002, 0.002, 0.08])
        self.state_loss = rng.choice([0, 0.2] if calm else [0, 0.5])
        self.latency, self.repeats = rng.choice([0.002, 0.03]), rng.choice([0, 0.2])
        self.loss = 0 if calm else rng.choice([0, 0.15])
        self.slowest_proof = rng.choice(
            [0.01, RECHECK_TIME / 2 - STEP] if calm else [0.1, 0.3, 1.5]
        )
        self.publishes_state = rng.random() < 0.5
        self.settings = GateSettings(
            mode="report" if rng.random() < 0.1 else "enforce",
            required=required,
            stop_time=self.latency + self.lag + self.brake + 3 * STEP,
            recheck_time=RECHECK_TIME,
            time_budget=600.0,  # It counts on the real clock too, where it must never run out.
            controller_timeout=1.0,
            stall_timeout=4.0,
        )
        self.goals = rng.choice([1, 1, 2])
        self.mishap = rng.choice(MISHAPS) if rng.random() < 0.25 else None

    def path_from(self, start):
        """Out, there and back, round a corner, or with a dwell; perhaps without lift or start."""
        rng, (lift, swing) = self.rng, start
        moves_lift, is_smooth = rng.random() < 0.6, rng.random() < 0.4

        def away():
            step = rng.choice([-1, 1]) * rng.uniform(0.4, 1.3)
            return lift + moves_lift * rng.uniform(-0.4, 0.4), swing + step

        there = away()
        poses = [start, there, *rng.choice([[], [], [start], [start], [away()], [there, away()]])]
        if self.pause and rng.random() < 0.5:
            poses = [start, there, start]
        times, speed = [0.0], rng.uniform(0.9, 1.25 if is_smooth else 1.8)
        for (a, b), (c, d) in pairwise(poses):
            times.append(times[-1] + max(abs(c - a) / speed, abs(d - b) / speed, 0.2))
        path = Path(times, poses, is_smooth)
        if not is_smooth and rng.random() < 0.03:
            times = sorted({*times, *(times[-1] * k / 301.5 for k in range(301))})
            path = Path(times, [path.at(time) for time in times])
        return path, moves_lift, rng.random() < 0.5

    def post_near(self, path, since=0.0):
        """On the path, grazing it, or off to one side."""
        rng = self.rng
        lift, swing = path.at(rng.uniform(since, path.times[-1]))
        aside = rng.choice(
            [0, rng.uniform(0.2, 0.33), rng.uniform(0.4, 0.9), rng.uniform(0.4, 0.9)]
        )
        return lift + rng.choice([-1, 1]) * aside, swing
