"""Without ROS, MoveIt's messages or control_msgs, the files that need them are skipped visibly."""

from importlib.util import find_spec

import pytest

NEED_MOVEIT = (
    "test_scene.py",
    "test_beside_moveit.py",
    "test_scene_topics.py",
    "test_scene_inside.py",
    "test_gate.py",
)
NEED_CONTROL = ("test_gate.py", "test_gate_parts.py")


class Skipped(pytest.Module):
    missing = ""

    def collect(self):
        pytest.skip(f"{self.path.name} needs {self.missing}")


def pytest_pycollect_makemodule(module_path, parent):
    optional = {"moveit_msgs": NEED_MOVEIT, "control_msgs": NEED_CONTROL}
    for needed in ("rclpy", *(name for name in optional if module_path.name in optional[name])):
        if find_spec(needed) is None:
            module = Skipped.from_parent(parent, path=module_path)
            module.missing = needed
            return module
    return None
