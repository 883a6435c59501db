"""The joints of a trajectory, among all variables of a robot."""

from collections.abc import Collection

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.joint_limits import GivenLimits, JointLimits, joint_limits
from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Values


class PathJoints:
    """The joints of a trajectory. Each array has one entry for each of them.

    A joint's limits here include those of the joints that mimic it.

    Attributes:
        names: Their names.
        variables: Their indices among the robot's variables.
        is_free: Whether they may be moved: held and locked joints may not.
        lower: [rad or m] their limits, which may be infinite.
        upper: Likewise.
        slides: Whether they are prismatic.
        with_other_limits: The names of those that have a limit on their jerk or deceleration.
    """

    def __init__(
        self, layout: Layout, trajectory: Trajectory, start: Values, fixed: Collection[str] = ()
    ) -> None:
        """`start` has a value for every variable. Those that the trajectory omits stay there.

        The `fixed` joints may not be moved either.
        """
        self._robot = robot = layout.robot
        self._start, self.names = np.array(start), list(trajectory.joint_names)
        self.variables = np.array([robot.variable(name) for name in self.names])
        self._limits = self._as_leaders(layout.problem.joint_limits)
        self.lower = np.array([max(each.lower for each in own.values()) for own in self._limits])
        self.upper = np.array([min(each.upper for each in own.values()) for own in self._limits])
        is_held = [name in fixed or not layout.weights[robot.variable(name)] for name in self.names]
        self.is_free = ~np.array(is_held) & (self.lower < self.upper)
        self.slides = np.array([robot.joints[name].kind == "prismatic" for name in self.names])
        self.with_other_limits = [
            name
            for name, entry in layout.problem.joint_limits.items()
            if name in self.names
            and (entry.get("has_jerk_limits") or entry.get("has_deceleration_limits"))
        ]

    def speed_limits(self, shown: Array) -> Array:
        """[rad/s or m/s] Infinite where there is none.

        One that `joint_limits` raises above the URDF's is used only up to a speed that the old
        path has `shown`.
        """
        usual = [np.min([each.speed for each in own.values()]) for own in self._as_leaders({})]
        return np.asarray(np.fmin(self._least("speed", "velocity"), np.maximum(usual, shown)))

    def acceleration_limits(self) -> Array:
        """[rad/s² or m/s²] Infinite where there is none."""
        return self._least("acceleration", "acceleration")

    def at_limits(self, positions: Array, nearness: Array) -> list[str]:
        """The joints, mimics included, that are that near an end of their range at some pose."""
        return [
            name
            for own, position, near in zip(self._limits, positions, nearness)
            for name, limits in own.items()
            if min(position - limits.lower, limits.upper - position) < near
        ]

    def values(self, positions: Array) -> Array:
        """Rows of positions, as rows with a value for every variable."""
        values = self._start[None].repeat(len(positions), axis=0)
        values[:, self.variables] = positions
        return values

    def changes(self, steps: Array) -> Array:
        """Likewise for changes of the positions, by which the other variables do not change."""
        changes = np.zeros((len(steps), len(self._start)))
        changes[:, self.variables] = steps
        return changes

    def _least(self, field: str, word: str) -> Array:
        for name, limits in (item for own in self._limits for item in own.items()):
            if np.isnan(getattr(limits, field)):
                raise InvalidInputError(f"the {word} limit of {name!r} is not a number above 0")
        least = [min(getattr(each, field) for each in own.values()) for own in self._limits]
        return np.array(least)

    def _as_leaders(self, given: GivenLimits) -> list[dict[str, JointLimits]]:
        """For each of our joints, its own limits and its mimics', in terms of its own value."""
        found: dict[int, dict[str, JointLimits]] = {v: {} for v in self.variables.tolist()}
        limits = joint_limits(self._robot, given)
        for (name, own), step in zip(limits.items(), self._robot.kinematics.steps):
            if step.variable in found and step.multiplier:
                gear = abs(step.multiplier)
                rates = own.speed / gear, own.acceleration / gear
                found[step.variable][name] = JointLimits(*step.leader_range(*own[:2]), *rates)
        return list(found.values())
