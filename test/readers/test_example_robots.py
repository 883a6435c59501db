"""Every URDF of example-robot-data gives a tolerance, or a refusal that is right."""

import numpy as np
import pytest

import jte_ros
from support.oracle import Arm, Oracle
from support.places import ROBOT_DATA, needs_robot_data

REFUSED = {
    "alex_psyonic_hands.urdf": "mimics 'index_q1'",  # It has only Left_index_q1 and Right_index_q1.
    "ur3.urdf": "no links",
    "iris_simple.urdf": "no joint may deviate",
    "quadrotor_base.urdf": "no joint may deviate",
}
PLANE = [0.36, 0.48, 0.8, 3]
URDFS = sorted(ROBOT_DATA.glob("example-robot-data/**/*.urdf"))


def solve(path, rng):
    """Check the shapes; where no moving link has any, the origin of the last link."""
    robot = jte_ros.load_robot(path, package_paths=[ROBOT_DATA])
    reference = dict(zip(robot.joint_names, rng.uniform(-0.3, 0.3, len(robot.joint_names))))
    mounts = robot.kinematics.mounts
    has_shapes = any(robot.parts(link) for link in mounts if mounts[link][0])
    problem = jte_ros.Problem(
        robot=robot,
        reference=reference,
        obstacles=[jte_ros.Obstacle("plane", jte_ros.HalfPlane(*PLANE))],
        points=[] if has_shapes else [jte_ros.Point(list(mounts)[-1])],
    )
    return problem, jte_ros.compute(problem, method="bernstein")


@needs_robot_data
@pytest.mark.parametrize("path", URDFS, ids=lambda path: path.name)
def test_robot_agrees_with_pinocchio_or_is_rightly_refused(path, rng):
    if path.name in REFUSED:
        with pytest.raises(jte_ros.InvalidInputError, match=REFUSED[path.name]):
            solve(path, rng)
        return
    problem, result = solve(path, rng)
    assert result.certified
    kinematics, arm = problem.robot.kinematics, Arm(path)
    frames = kinematics.frames(np.array(list(problem.reference.values())))
    for link in problem.robot.links:
        np.testing.assert_allclose(
            kinematics.link_pose(link, frames), arm.pose(link, problem.reference), atol=1e-9
        )
    if not problem.points:
        spec = {"robot": path, "package_paths": [ROBOT_DATA]}
        # Against a plane a mesh is as near as its hull, and Coal cannot build every hull.
        oracle = Oracle(spec, hulls=False)
        assert oracle.is_within(result.clearance + 1e-5, PLANE, problem.reference)
        assert not oracle.is_within(result.clearance - 1e-5, PLANE, problem.reference)
