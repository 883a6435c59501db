"""The node's answers tell of depths and limits as the command's do, over DDS."""

import numpy as np
import pytest
from visualization_msgs.msg import MarkerArray

from jte_ros import Trajectory
from jte_ros.msg import Status
from jte_ros.ros.to_messages import trajectory_message
from support.problems import joint_xml, link_xml, pendulum
from support.ros import LATCHED, Running, eventually

WALL = (0, -1, 0, 0.4)
TIP = link_xml("tip") + joint_xml("end", "arm", "tip", "fixed", (1, 0, 0))
ROBOT = pendulum().replace("</robot>", f"{TIP}</robot>")


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    parameters = {"robot_description": ROBOT, "margin": 0.01, "markers.end_effector": "tip"}
    with Running(tmp_path_factory.mktemp("node"), parameters, moveit=False) as running:
        yield running


def path(angles, times):
    return trajectory_message(Trajectory("swing", np.reshape(angles, (-1, 1)), times))


def test_a_crash_is_told_at_its_depth(node):
    response = node.ask_path(path(np.arcsin([0, 0.295, 0.298, 0.345]), range(4)), [WALL])
    assert (response.status.code, response.tightest_segment) == (Status.IN_COLLISION, 2)
    assert "goes about 45 mm into it" in response.message


def test_a_speed_limit_is_named(node):
    response = node.ask_path(path([0, -0.9], [0, 0.1]), [WALL])
    assert response.success and "9 times its speed limit" in " ".join(response.warnings)


def test_a_long_path_is_drawn_whole_with_few_points(node):
    node.set(**{"markers.enabled": True})
    node.ask_path(path(np.linspace(-1, 0, 2_501), range(2_501)), [WALL])
    seen = node.listen(MarkerArray, "jte/markers", LATCHED)
    line = eventually(
        lambda: next(
            (m for a in seen for m in a.markers if m.ns == "path" and len(m.points) > 99), None
        )
    )
    assert len(line.points) == len(line.colors) <= 2_000
    assert [line.points[end].y for end in (0, -1)] == pytest.approx([np.sin(-1), 0], abs=1e-9)
