"""Holding a plan against a recording, and choosing the run that is reviewed."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from jte_ros.errors import InvalidInputError, about, brief, listed
from jte_ros.guard.history import is_periodic, unit
from jte_ros.guard.settings import GateSettings
from jte_ros.model.trajectory import Trajectory, require_increasing
from jte_ros.review.locate import Locator, Run
from jte_ros.review.route import Route
from jte_ros.review.samples import Samples
from jte_ros.solve.solver import Solver


class Match:
    """Raises InvalidInputError if the recording holds no run of the plan.

    Attributes:
        plan: From time 0 on.
        weights: Of its joints.
        route: Its line.
        points: [rad] The samples of its joints, over their weights.
        motion: [rad] A smaller change of those may be noise.
        run: The first that reaches the goal, or else the one that gets furthest.
        warnings: About that choice.
    """

    def __init__(
        self, samples: Samples, solver: Solver, plan: Trajectory, settings: GateSettings
    ) -> None:
        self._solver, self._settings, robot = solver, settings, solver.problem.robot
        if not isinstance(plan, Trajectory):
            raise InvalidInputError(f"plan must be a Trajectory, not {brief(plan)}")
        names = list(plan.joint_names)
        if missing := [name for name in names if name not in samples.names]:
            raise InvalidInputError(f"the plan has joints that are not recorded: {listed(missing)}")
        positions = samples.positions[:, samples.columns(names)]
        with about("the plan"):
            self.plan = _from_time_zero(plan, positions[0].tolist())
        self.weights = np.array([*map(self.weight, names)])
        self.route, self.points = Route(self.plan, self.weights), positions / self.weights
        periods = math.tau * np.array([is_periodic(robot, name) for name in names]) / self.weights
        at_goal = max(settings.required, settings.still)
        locator = Locator(self.route, samples.times, self.points, periods, at_goal)
        self.motion = locator.motion
        if self.route.extent <= 2 * self.motion:
            raise InvalidInputError("the plan moves too little to be told from rest and noise")
        if not (runs := list(locator.runs())):
            raise InvalidInputError(_why_not(samples, locator))
        self.run = max(runs, key=lambda run: math.inf if run.reached_goal else run.reached)
        self.warnings = list(self._warnings(runs))

    def weight(self, name: str) -> float:
        """A joint's own. One that the problem holds may move by `gate.still`, as in the gate."""
        share = min(self._settings.still / self._settings.least_required, 1.0)
        return self._solver.weights[name] or share * unit(self._solver.problem.robot, name)

    def _warnings(self, runs: list[Run]) -> Iterator[str]:
        if others := [f"{run.start:.2f} s" for run in runs if run is not self.run]:
            yield (
                f"the run from {self.run.start:.2f} s is the one that is held against the plan, "
                f"but the arm also leaves the plan's start at {listed(others)}; "
                "to review another, choose its span of time"
            )
        if self.run.is_lost:
            yield "the arm strays far, and misses the goal; is this a recording of this plan?"


def _from_time_zero(plan: Trajectory, state: list[float]) -> Trajectory:
    """A controller goes to a late first point from the arm's `state`, where that is at rest."""
    if plan.times is None:
        raise InvalidInputError("it has no times, so delay cannot be told from deviation")
    if require_increasing(plan)[0] == 0:
        if len(plan.positions) < 2:
            raise InvalidInputError("it has only one point, at time 0, and so no motion")
        return plan
    return replace(
        plan,
        positions=[state, *plan.positions],
        times=[0.0, *plan.times],
        velocities=[np.zeros_like(plan.velocities[0]), *plan.velocities],
        accelerations=[np.zeros_like(plan.accelerations[0]), *plan.accelerations],
    )


def _why_not(samples: Samples, locator: Locator) -> str:
    row = int(locator.from_start.argmin())
    distance, time = locator.from_start[row], samples.times[row]
    if distance <= locator.radius / 2:
        cause = f"the arm does not get {locator.radius:.2g} rad away from its start"
    else:
        cause = (
            f"the arm is never at its start, and at best {distance:.3g} rad away, at {time:.2f} s"
        )
    return f"the recording holds no run of the plan: {cause}"
