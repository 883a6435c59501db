"""A controller that steps its clock along a goal, and an arm that lags and brakes."""

from collections import deque

from jte_ros.guard.endings import Response, Status
from support.simulation.scenario import STEP


class Plant:
    """`end(goal, response)` is called when the controller ends a goal.

    Attributes:
        goal: The one that it runs.
        mover: The goal that has last moved the arm, which may have ended since.
        pose: Where the arm truly is.
        place: [s] Where on the mover's path that is.
        offset: [rad] Of the swing, from where it should be.
    """

    def __init__(self, scenario, end):
        self._scenario, self._end = scenario, end
        self.goal = self.mover = self._path = None
        self.pose, self.place, self.offset, self.drift = (0.0, 0.0), 0.0, 0.0, 0.0
        self._command = self.pose
        self._commands = deque([(self.pose, 0.0)] * (1 + round(scenario.lag / STEP)))
        self._clock = self._pace = self._paused = 0.0
        self._is_paused = False

    @property
    def is_resting(self):
        return not (self.goal or self._pace) and self._commands[0][0] == self._command

    @property
    def is_braking(self):
        return bool(self._pace) and self._clock < self._path.times[-1]

    @property
    def destination(self):
        """Where the arm will rest, unless it is still braking."""
        return self._command[0], self._command[1] + self.offset

    def start(self, goal, path):
        """Without a first point at time 0, it starts from its own command."""
        self.finish(Response(Status.ABORTED, -1, "replaced"))
        if path.times[0] > 0:
            path = path._replace(times=[0.0, *path.times], poses=[self._command, *path.poses])
        self.goal, self.mover, self._path = goal, goal, path
        self._clock, self._pace, self._paused = 0.0, self._scenario.scaling, 0.0
        self._commands = deque((pose, 0.0) for pose, _ in self._commands)

    def cancel(self, goal):
        if goal is self.goal:
            self.finish(Response(Status.CANCELED))

    def finish(self, response):
        """End the goal, and brake."""
        if self.goal:
            self._pace *= not self._is_paused
            goal, self.goal = self.goal, None
            self._end(goal, response)

    def step(self):
        scenario, path, settled = self._scenario, self._path, 0.0
        if not self.goal:
            self._pace = max(self._pace - STEP / (scenario.brake or STEP), 0.0)
        share, seconds, sag = scenario.pause or (2.0, 0.0, 0.0)
        is_due = self.goal and self._clock > share * path.times[-1]
        self._is_paused = is_due and self._paused < seconds
        if self._is_paused:
            self._paused += STEP
            ahead = path.at(self._clock + 0.01)[1] - self._command[1]
            settled = -sag * (self._paused > 0.2) * (1 if ahead > 0 else -1)
        elif self._pace:
            self._clock += STEP * self._pace
            self._command = path.at(self._clock)
        self._commands.append((self._command, self._clock))
        self._commands.popleft()
        self.offset += self.drift * STEP * bool(self.goal)
        (lift, swing), self.place = self._commands[0]
        self.pose = lift, swing + self.offset + settled
        if self.goal and self._clock >= path.times[-1]:  # The arm may still be on its way.
            self.finish(Response(Status.SUCCEEDED))
