"""A gantry whose best paths are known, and the curves of its paths by SciPy."""

import re

import numpy as np
from scipy.interpolate import BPoly

import jte_ros
from jte_ros import Box, Obstacle, Problem, Trajectory, pose
from support.problems import joint_xml, link_xml, robot_xml

WANTED = 0.03
RADIUS = 0.05
SLIDES = ["x", "y", "z"]


def gantry(*obstacles, limit=5, speed=1, edit=str, **settings):
    """A ball on three slides of weight 1, so that a tolerance is a distance along the axes.

    `edit` may change the text of its URDF.
    """
    bounds = f'<limit lower="-{limit}" upper="{limit}" velocity="{speed}" effort="1"/></joint>'
    joints = [
        joint_xml(name, f"l{k}", f"l{k + 1}", "prismatic", axis=np.eye(3)[k])
        for k, name in enumerate(SLIDES)
    ]
    joints = [re.sub("(<limit[^>]*>)?</joint>", bounds, joint) for joint in joints]
    links = [link_xml(f"l{k}", f'<sphere radius="{RADIUS}"/>' * (k == 3)) for k in range(4)]
    robot = jte_ros.load_robot(edit(robot_xml(*links, *joints)))
    return Problem(robot=robot, obstacles=obstacles, weights=dict.fromkeys(SLIDES, 1), **settings)


def block(name, low, high):
    return Obstacle(name, Box(np.subtract(high, low)), pose(np.add(low, high) / 2))


def kerb(gap, start=1.9, end=2.1):
    """Under the middle of the x axis, so far below the ball."""
    return block("kerb", (start, -9, -9), (end, 9, -RADIUS - gap))


def along_x(length=4):
    return Trajectory(SLIDES, [[0, 0, 0], [length, 0, 0]])


def timed(path, seconds, orders=2, count=2):
    """From rest to rest along a path's chord, sampled at `count` times."""
    first, last = np.array(path.positions)[[0, -1]]
    ends = [[end, 0 * end, 0 * end] for end in (first, last)]
    spline, times = BPoly.from_derivatives([0, seconds], ends), np.linspace(0, seconds, count)
    rows = [spline(times, order) if order <= orders else () for order in range(3)]
    return Trajectory(path.joint_names, rows[0], times, rows[1], rows[2])


def follow(path, order=0, count=2_000):
    """The curve that a controller draws, or its derivative, by SciPy."""
    rows = [r for r in (path.positions, path.velocities, path.accelerations) if len(r[0])]
    times = path.times or range(len(path.positions))
    spline = BPoly.from_derivatives(times, np.stack(rows, axis=1))
    return spline(np.union1d(np.linspace(times[0], times[-1], count), times), order)


def repair(problem, path, **keywords):
    result = jte_ros.repair_trajectory(problem, path, **{"tolerance": WANTED, **keywords})
    new = result.trajectory
    assert np.array_equal(np.array(new.positions)[[0, -1]], np.array(path.positions)[[0, -1]])
    assert result.tolerance >= result.before.tolerance
    assert result.changed == (new is not path)
    assert bool(result.limit) == (result.tolerance < result.wanted)
    return result
