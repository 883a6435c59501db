"""A controller that takes streamed commands, and joints that each follow at a pace of their own."""

import math

from support.simulation.geometry import SPEED_LIMIT

STEP = 0.01


class Drives:
    """With an `acceleration` they have inertia, and overshoot. `pose` is where the arm truly is."""

    def __init__(self, rng, acceleration):
        self.pose, self.velocity, self._acceleration = [0.0, 0.0], [0.0, 0.0], acceleration
        self._gains = [1 / rng.uniform(0.02, 0.25) for _ in range(2)]
        self._runs_on = rng.random() < 0.5
        self._points = [(0.0, [0.0, 0.0], None)]

    def command(self, now, points):
        """Each point is a time, positions, and velocities or None. It starts from its state."""
        self._points = [(now, list(self.pose), list(self.velocity)), *points]

    def step(self, now):
        for joint, gain in enumerate(self._gains):
            way, speed = self._reference(now, joint) - self.pose[joint], self.velocity[joint]
            wanted = min(max(gain * way, -SPEED_LIMIT), SPEED_LIMIT)
            if most := self._acceleration:
                wanted = math.copysign(min(abs(wanted), math.sqrt(most * abs(way))), way)
                wanted = min(max(wanted, speed - most * STEP), speed + most * STEP)
            self.velocity[joint] = wanted
            self.pose[joint] += wanted * STEP

    def _reference(self, now, joint):
        points = self._points
        after = next((k for k in range(1, len(points)) if points[k][0] > now), None)
        if after is None:
            end, positions, velocities = points[-1]
            goes_on = velocities and self._runs_on and len(points) > 1
            return positions[joint] + (velocities[joint] * (now - end) if goes_on else 0.0)
        (start, first, first_rates), (end, last, last_rates) = points[after - 1 : after + 1]
        s, span = (now - start) / (end - start), end - start
        if not (first_rates and last_rates):
            return first[joint] + s * (last[joint] - first[joint])
        bend = (1 - s) * first_rates[joint] - s * last_rates[joint]
        return (
            first[joint]
            + s * s * (3 - 2 * s) * (last[joint] - first[joint])
            + s * (1 - s) * span * bend
        )
