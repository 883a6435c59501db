"""One seed's stream: an operator who steers at posts, through the filter, while the posts move."""

import math
import random
from collections import Counter, deque
from functools import cache, partial

import jte_ros
from jte_ros.guard import events, orders
from jte_ros.guard.gate import Gate
from jte_ros.guard.settings import GateSettings, StreamSettings
from jte_ros.guard.states import Reading
from jte_ros.guard.stream.targets import StreamStatus, Target
from jte_ros.guard.world import Cell, World
from support.simulation.drives import STEP, Drives
from support.simulation.geometry import JOINTS, ROBOT, SPEED_LIMIT, gap, solver_among
from support.simulation.judge import Violation
from support.simulation.timeline import Timeline

MESSAGES = 500
SENDERS = ("targets", "offsets", "one point", "window")
"""Arrays, of positions and of offsets from the state; and trajectories as Servo's two kinds."""

_PREPARING = 0.02
"""[s] The longest that a new scene's solver takes."""


class StreamSimulation(Timeline):
    """`run` raises a `Violation`. `counts` says what has been seen."""

    def __init__(self, seed):
        super().__init__(rng := random.Random(seed))
        self.sender, self.period = rng.choice(SENDERS), rng.choice([0.01, 0.02, 0.034])
        self.delay, self.state_delay = rng.choice([0.002, 0.04]), rng.choice([0, 0.02, 0.1])
        self.acceleration = rng.choice([0, 0, 4.0, 15.0])
        required, latency = rng.choice([0.002, 0.005, 0.02]), self.delay + 2 * STEP
        self.settings = StreamSettings(("arm",), JOINTS, required=required, latency=latency)
        self.noise = rng.choice([0, required / 4])
        self.gate, self.drives, self.counts = Gate(), Drives(rng, self.acceleration), Counter()
        self.posts = tuple(self._post() for _ in range(3))
        self._cell = self._seen = None
        self._aim, self._speed, self._own = (0.0, 0.0), 0.0, [0.0, 0.0]
        self._window, self._track = deque(), deque(maxlen=300)
        self._sent = 0
        self._arrival = self._delivery = self._silent_until = self._blind_until = 0.0
        self._known = {}  # When the gate heard of each post; None once it was too late for that.

    def run(self):
        self._step()
        self._publish_scene()
        self.after(0.2, self._send)
        self.after(self.rng.uniform(0, 1), self._move_a_post)
        while self._sent < MESSAGES or self.gate.is_busy:
            self.advance()
            if self.now > 100:
                raise Violation("result", "the stream never ends")
        return self

    def _handle(self, event):
        for order in self.gate.handle(event, events.Instant(self.ros, self.now)):
            if isinstance(order, orders.Job):
                done = events.JobFinished(order, order.work())
                self.after(self.rng.uniform(0, _PREPARING), self._handle, done)
            elif isinstance(order, orders.Publish):
                self._on_publish(*order)
            elif isinstance(order, StreamStatus) and "internal error" in order.message:
                raise Violation("result", order.message)

    # The operator, whose messages come unevenly, in bursts, or not at all.

    def _send(self):
        rng = self.rng
        if self._sent >= MESSAGES:
            return
        self.after(self.period, self._send)
        if rng.random() < 0.01:
            post = rng.choice(self.posts)
            self._aim = [
                value + rng.uniform(-0.3, 0.3) for value in rng.choice([post, post, (0, 0)])
            ]
            self._speed = rng.choice([0.3, 1.0, 1.9, 50.0])
        if rng.random() < 0.003:
            self._silent_until = self.now + rng.uniform(0.1, 1.5)
        target = self._target()
        if self.now < self._silent_until or rng.random() < 0.05 or not target:
            return
        self._sent += 1
        self.counts["steps"] += 1
        wait = rng.uniform(0.03, 0.15) if rng.random() < 0.02 else rng.uniform(0, 0.004)
        self._arrival = max(self._arrival, self.now + wait)
        self.after(self._arrival - self.now, self._handle, events.TargetArrived(target))

    def _target(self):
        is_on_state = self.sender in ("offsets", "one point") and self._seen
        base = self._seen if is_on_state else self._own
        way = [aim - value for aim, value in zip(self._aim, base)]
        share = min(self._speed * self.period / (max(map(abs, way)) or 1), 1)
        self._own = [value + share * step for value, step in zip(base, way)]
        rates = [share * step / self.period for step in way]
        if self.sender in ("targets", "offsets"):
            return Target("arm", [(0.0, self._own, None)], JOINTS, self._own)
        if self.sender == "one point":
            points, stamp = [(self.period, self._own, rates)], 0
        else:
            self._window.append((self.now + 0.1, self._own, rates))
            while self._window[0][0] < self.now - 0.1:
                self._window.popleft()
            start = self._window[0][0]
            points = [(time - start, *rest) for time, *rest in self._window]
            stamp = self.epoch + round(start * 1e9)
        times, positions, velocities = zip(*points)
        path = jte_ros.Trajectory(JOINTS, positions, times, velocities)
        return Target("arm", points, JOINTS, self._own, path, stamp)

    # The controller, which gets its commands late but in order.

    def _on_publish(self, target, positions, seconds):
        self.trace.append((self.now, positions))
        self.counts["passed unchanged" if positions is None else "changed or held"] += 1
        points, stamp = target.message, target.stamp
        if positions is not None:
            points, stamp = [(seconds if target.path else 0.0, positions, None)], 0
        if not all(abs(row[0]) <= 4 and math.isfinite(row[1]) for _, row, _ in points):
            raise Violation("result", f"{points} is past the joints' limits")
        self._delivery = max(self._delivery, self.now + self.rng.uniform(0, self.delay))
        self.after(self._delivery - self.now, self._on_command, points, stamp)

    def _on_command(self, points, stamp):
        start = (stamp - self.epoch) / 1e9 if stamp else self.now
        self.drives.command(self.now, [(start + time, *rest) for time, *rest in points])

    def _step(self):
        rng, drives = self.rng, self.drives
        self.after(STEP, self._step)
        drives.step(self.now)
        self._track.append((self.now, *drives.pose))
        self._judge()
        if rng.random() < 0.001:
            self._blind_until = self.now + rng.uniform(0.1, 1.0)
        if self.now < self._blind_until or rng.random() < 0.05:
            self._handle(events.Tick())
        else:
            pose = [value + rng.uniform(-self.noise, self.noise) for value in drives.pose]
            self.after(self.state_delay + rng.uniform(0, 0.015), self._on_state, pose, self.ros)

    def _on_state(self, pose, stamp):
        self._seen = pose
        readings = {n: Reading(q, stamp, self.ros, self.now) for n, q in zip(JOINTS, pose)}
        self._handle(events.StateArrived(readings))

    # The posts.

    def _post(self):
        return self.rng.uniform(-0.4, 0.4), self.rng.choice([-1, 1]) * self.rng.uniform(0.3, 0.9)

    def _move_a_post(self):
        """A little, to anywhere, or to just ahead of the arm."""
        rng, (old, *others) = self.rng, self.posts
        self.after(rng.uniform(0.05, 1.5), self._move_a_post)
        ahead = [q + 0.35 * v for q, v in zip(self.drives.pose, self.drives.velocity)]
        near = [
            [value + rng.uniform(-size, size) for value in place]
            for place, size in ((old, 0.05), (ahead, 0.3))
        ]
        self.posts, self._cell = (*others, tuple(rng.choice([*near, self._post()]))), None
        self._publish_scene(again=False)

    def _publish_scene(self, again=True):
        if again:
            self.after(0.5, self._publish_scene)
        if self._cell is None:
            limits = {"has_acceleration_limits": True, "max_acceleration": self.acceleration}
            limits = dict.fromkeys(JOINTS if self.acceleration else (), limits)
            self._cell = Cell(
                ROBOT, cache(partial(solver_among, self.posts, limits)), GateSettings()
            )
            self._known = {post: self._known.get(post, self.now) for post in self.posts}
        self._handle(
            World(cell=self._cell, as_of=self.now, state_timeout=0.3, stream=self.settings)
        )

    def _judge(self):
        """A post is beyond help if it came into the box of where the arm was or was bound to go."""
        for post, since in self._known.items():
            if since is None or gap(self.drives.pose, post) >= 0:
                continue
            self._known[post] = None
            braking = SPEED_LIMIT / self.acceleration if self.acceleration else 0.0
            until = since + _PREPARING + self.settings.latency + braking
            start = since - self.state_delay - 0.3 * (self._blind_until > since - 0.3) - 3 * STEP
            rows = [row[1:] for row in self._track if start <= row[0] <= until]
            was_blind = since - 0.3 < self._blind_until and self.now < self._blind_until + 1
            if since and (was_blind or (rows and self._reaches(rows, post))):
                self.counts["contacts that it could not prevent"] += 1
            else:
                raise Violation("contact", f"with {post}, known for {self.now - since:.2f} s")

    def _reaches(self, poses, post):
        spare = 2 * self.noise
        columns = zip(zip(*poses), post)
        return gap([min(max(at, min(c) - spare), max(c) + spare) for c, at in columns], post) < 0
