"""A ball of 0.1 m that swings at 1 m, on a lift, among posts that are balls of the same size.

A pose is (lift, swing), and so is a post: the pose at which the two would coincide.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

import jte_ros
from support.problems import joint_xml, link_xml, robot_xml

JOINTS = ("lift", "swing")
SPEED_LIMIT = 2.0
URDF = robot_xml(
    link_xml("base"),
    link_xml("carriage"),
    link_xml("arm", '<sphere radius="0.1"/>', (1, 0, 0)),
    joint_xml("lift", "base", "carriage", "prismatic"),
    joint_xml("swing", "carriage", "arm", "continuous"),
).replace('velocity="1"', f'velocity="{SPEED_LIMIT}"')
ROBOT = jte_ros.load_robot(URDF)
SPACING = 0.002
"""[rad] Between the samples of a path."""


def problem_among(posts, joint_limits=()):
    obstacles = []
    for number, (lift, swing) in enumerate(posts):
        pose = np.eye(4)
        pose[:3, 3] = math.cos(swing), math.sin(swing), lift
        obstacles.append(jte_ros.Obstacle(f"post {number}", jte_ros.Sphere(0.1), pose))
    options = {"weights": {"lift": 1}, "joint_limits": dict(joint_limits)}
    return jte_ros.Problem(robot=ROBOT, obstacles=obstacles, **options)


def solver_among(posts, joint_limits=()):
    return jte_ros.Solver(problem_among(posts, joint_limits))


def gap(pose, post):
    """[m]"""
    return math.hypot(pose[0] - post[0], 2 * math.sin((pose[1] - post[1]) / 2)) - 0.2


def has_room(poses, post, tolerance):
    """Whether the box of a tolerance around each pose is clear of a post."""
    lift, swing = np.abs(poses - post).T
    swing = np.abs((swing + math.pi) % math.tau - math.pi)
    lift, swing = np.maximum(lift - tolerance, 0), np.maximum(swing - tolerance, 0)
    return bool((np.hypot(lift, 2 * np.sin(swing / 2)) > 0.2).all())


class Path(NamedTuple):
    """Straight lines between poses. If `is_smooth`, the arm comes to rest at each."""

    times: list
    poses: list
    is_smooth: bool = False

    def at(self, time):
        after = bisect_right(self.times, time)
        if not 0 < after < len(self.times):
            return self.poses[-1 if after else 0]
        start, end = self.times[after - 1 : after + 1]
        share = (time - start) / (end - start)
        share = share * share * (3 - 2 * share) if self.is_smooth else share
        (a, b), (c, d) = self.poses[after - 1 : after + 1]
        return a + share * (c - a), b + share * (d - b)

    def samples(self, since=0.0, spare=0.0, until=math.inf):
        """Poses along it, from `spare` [rad] before its place at one time, up to another."""
        poses = np.array(self.poses)
        arcs = np.append(0, np.abs(np.diff(poses, axis=0)).max(axis=1).cumsum())
        first, last = (self._arc(time, arcs) for time in (since, until))
        places = np.append(np.arange(max(first - spare, 0), last, SPACING), last)
        return np.column_stack([np.interp(places, arcs, column) for column in poses.T])

    def _arc(self, time, arcs):
        index = max(bisect_right(self.times, time) - 1, 0)
        return arcs[index] + np.abs(np.subtract(self.at(time), self.poses[index])).max()
