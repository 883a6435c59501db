"""Without ROS, or without MoveIt's messages, the files that need them are skipped visibly."""

from importlib.util import find_spec

import pytest

NEED_MOVEIT = (
    "test_scene.py",
    "test_beside_moveit.py",
    "test_scene_topics.py",
    "test_scene_inside.py",
)


class Skipped(pytest.Module):
    missing = ""

    def collect(self):
        pytest.skip(f"{self.path.name} needs {self.missing}")


def pytest_pycollect_makemodule(module_path, parent):
    for needed in ("rclpy", *["moveit_msgs"] * (module_path.name in NEED_MOVEIT)):
        if find_spec(needed) is None:
            module = Skipped.from_parent(parent, path=module_path)
            module.missing = needed
            return module
    return None
