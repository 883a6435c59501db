"""Without ROS, MoveIt's messages or control_msgs, the files that need them are skipped visibly."""

from functools import partial
from importlib.util import find_spec

import pytest

OPTIONAL = {"moveit_msgs", "octomap_msgs", "object_recognition_msgs", "control_msgs"}


def pytest_collectstart(collector):
    """The hooks that make modules take other arguments in Humble's pytest 6.2 than today."""
    if isinstance(collector, pytest.Module):
        collector.collect = partial(collect_or_skip, collector, collector.collect)


def collect_or_skip(module, collect):
    if find_spec("rclpy") is None:
        pytest.skip(f"{module.nodeid} needs rclpy")
    try:
        return collect()
    except module.CollectError as error:
        if (missing := getattr(error.__cause__, "name", None)) in OPTIONAL:
            pytest.skip(f"{module.nodeid} needs {missing}")
        raise
