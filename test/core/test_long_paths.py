"""Once the time budget is spent, a long path costs no more work for each segment."""

import numpy as np
import pytest

import jte_ros
from jte_ros import Problem, Status, Trajectory, limits
from jte_ros.model.spline import Spline
from support.gantry import gantry, wall


@pytest.fixture(scope="module")
def longest():
    times = np.linspace(0, 100, limits.WAYPOINTS)
    rows = 0.4 * np.array([np.sin(times), np.cos(times), -np.sin(times)])[:, :, None]
    return Trajectory("x", rows[0], times, *rows[1:])


@pytest.mark.parametrize("overall", [False, True])
def test_segments_that_are_not_reached_are_not_built(longest, overall, method, monkeypatch):
    built, curve = [], Spline.curve
    monkeypatch.setattr(Spline, "curve", lambda self, k: built.append(k) or curve(self, k))
    problem = Problem(robot=gantry(), reference=[0, 0], obstacles=[wall(0.41)])
    options = {"method": method, "overall": overall, "time_budget": 1e-6}
    result = jte_ros.compute_trajectory(problem, longest, **options)
    assert (result.status, result.timed_out, result.tolerance) == (Status.UNDECIDED, True, 0)
    assert len(result.segments) == limits.WAYPOINTS - 1
    assert max(len(built), len(set(map(id, result.segments)))) < len(result.segments) / 10
