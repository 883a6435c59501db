"""The joints of a trajectory, among all variables of a robot."""

import math

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Values


class PathJoints:
    """Arrays have one entry for each of the trajectory's joints.

    Attributes:
        variables: Their indices among the robot's variables.
        is_free: Whether they may be moved: held joints may not.
        lower: [rad or m] their limits, which may be infinite.
        upper: Likewise.
        slides: Whether they are prismatic.
    """

    def __init__(self, layout: Layout, trajectory: Trajectory, start: Values) -> None:
        """`start` has a value for every variable. Those that the trajectory omits stay there."""
        self._joints = [layout.robot.joints[name] for name in trajectory.joint_names]
        self._start = np.array(start)
        self.variables = [layout.robot.variable(name) for name in trajectory.joint_names]
        self.is_free = np.array([layout.weights[variable] > 0 for variable in self.variables])
        self.lower, self.upper = np.transpose(
            [joint.limits or (-math.inf, math.inf) for joint in self._joints]
        )
        self.slides = np.array([joint.kind == "prismatic" for joint in self._joints])

    def speed_limits(self) -> Array:
        """[rad/s or m/s] From the URDF; infinite where it has none."""
        for joint in self._joints:
            if math.isnan(joint.speed_limit):
                raise InvalidInputError(f"the velocity limit of {joint.name!r} is not a number")
        return np.array([joint.speed_limit for joint in self._joints])

    def values(self, positions: Array) -> Array:
        """Rows of positions, as rows with a value for every variable."""
        values = np.tile(self._start, (len(positions), 1))
        values[:, self.variables] = positions
        return values
