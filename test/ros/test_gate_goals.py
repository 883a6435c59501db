"""The curve that the gate proves, against the one that the simulated controller draws."""

import numpy as np
import pytest

from jte_ros.guard.motion import Start, motion_of
from jte_ros.guard.states import JointStates, Reading
from jte_ros.ros.from_messages import nanoseconds
from jte_ros.ros.gate.goals import ActionGoal
from jte_ros.ros.to_messages import time_message
from support.gate import Goal, simulated, timed
from support.problems import JOINTS
from support.splines import along, random_points

NAMES, NOW = [JOINTS[4], JOINTS[0], JOINTS[2]], 50 * 10**9


@pytest.mark.parametrize(
    "curve, fields, interpolation",
    [("auto", 3, "splines"), ("linear", 1, ""), ("auto", 3, "none")],
)
def test_the_edited_goal_is_drawn_as_it_was_proved(gp50, rng, curve, fields, interpolation):
    """Whatever velocity and acceleration the controller believes itself to start with."""
    for wait in (0, 0.5) * 5:
        state, *rates = rng.uniform(-1, 1, (3, 3))
        message = timed(NAMES, *((time, *rows) for time, rows in random_points(rng, start=0.25)))
        message.header.stamp = time_message(int(wait and NOW + wait * 1e9))
        readings = {name: Reading(value, NOW, NOW, 0.0) for name, value in zip(NAMES, state)}
        positions, doubts = dict(zip(NAMES, state)), dict.fromkeys(NAMES, 0.0)
        start = Start(JointStates(readings, NOW), positions, doubts, NOW, NOW, interpolation)
        goal = ActionGoal("arm", Goal(trajectory=message))
        motion = motion_of(goal.read(curve), gp50, start)

        sent, drawn = goal.write(motion.edits).trajectory, [(0.0, [state, *rates])]
        for point in sent.points:
            rows = filter(len, (point.positions, point.velocities, point.accelerations))
            drawn.append(
                (nanoseconds(point.time_from_start) / 1e9, [*map(np.array, rows)][:fields])
            )
        assert nanoseconds(sent.header.stamp) == 0
        assert drawn[-1][0] == pytest.approx(
            nanoseconds(message.points[-1].time_from_start) / 1e9 + wait
        )
        draw = simulated._step if interpolation == "none" else simulated._sample
        times = rng.uniform(0, drawn[-1][0], 12)
        theirs = np.array([draw(drawn, time) for time in times])
        assert along(motion.path, times) == pytest.approx(theirs, abs=1e-9)
