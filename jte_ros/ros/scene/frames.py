"""The frames of a planning scene, while the robot's joint states keep coming."""

from collections.abc import Mapping

from jte_ros.errors import InvalidInputError
from jte_ros.guard.states import JointStates, Reading
from jte_ros.model.robot import Robot
from jte_ros.readers.scenes.frames import Frames


class LiveFrames(Frames):
    """Places links only by joint values that are fresh.

    Attributes:
        states: The joint states of the time when the message that is being applied came.
    """

    def __init__(self, robot: Robot) -> None:
        super().__init__(robot)
        self.states = JointStates()
        self._stated: dict[str, Reading] = {}

    def set_joints(self, positions: Mapping[str, float]) -> None:
        """Take a scene's own values, which age as joint states do."""
        for name in positions.keys() & self.robot.joint_names:
            self._stated[name] = self.states.reading(positions[name])

    def _position(self, joint: str) -> float:
        """The message's own value; else the joint state, or an earlier message's, if fresh."""
        states, stated = self.states, self._stated.get(joint)
        if stated and stated.steady == states.steady:
            readings = [stated]
        else:
            readings = [reading for reading in (states.readings.get(joint), stated) if reading]
        for reading in readings:
            if not states.problem_with(reading):
                return reading.position
        cause = states.problem_with(readings[0] if readings else None)
        raise InvalidInputError(f"its place depends on {joint}, whose state was {cause}")
