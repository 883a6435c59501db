"""Where the data that tests use lies, and skips for data that is absent."""

import site
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
PAPER = ROOT / "jte_ros/data/paper"
GP50 = ROOT / "jte_ros/data/gp50.urdf"
SHARED = ROOT.parent / "shared"
ROBOT_DATA = Path(site.getsitepackages()[0]) / "cmeel.prefix/share"
"""Holds the package example-robot-data."""

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
needs_robot_data = pytest.mark.skipif(
    not (ROBOT_DATA / "example-robot-data").is_dir(), reason="example-robot-data is not installed"
)


def example_robot(relative):
    return ROBOT_DATA / "example-robot-data/robots" / relative
