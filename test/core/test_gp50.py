"""The bundled GP50 against Yaskawa's model."""

import numpy as np
import pytest

import jte_ros
from jte_ros.readers.meshes import read_mesh
from support.places import SHARED, needs_shared
from support.problems import JOINTS, PAPER_POSE

YASKAWA = SHARED / "robots/motoman_gp50_support"


@needs_shared
def test_kinematics_and_limits_are_yaskawas(gp50, rng):
    from support.oracle import Arm

    arm = Arm(YASKAWA / "urdf/gp50.urdf")
    for values in rng.uniform(-3, 3, (10, 6)):
        for link in gp50.links.keys() - {"paper_tool"}:
            ours = gp50.kinematics.link_pose(link, gp50.kinematics.frames(values))
            np.testing.assert_allclose(ours, arm.pose(link, dict(zip(JOINTS, values))), atol=1e-12)
    limits = np.column_stack([arm.model.lowerPositionLimit, arm.model.upperPositionLimit])
    np.testing.assert_allclose([gp50.joints[name].limits for name in JOINTS], limits, atol=1e-7)


@needs_shared
@pytest.mark.parametrize("link", ["base_link", *(f"link_{number}" for number in range(1, 7))])
def test_primitives_enclose_yaskawas_mesh(gp50, link):
    """A triangle is inside once one convex primitive holds its corners. The rest are quartered."""
    mesh = read_mesh(YASKAWA / f"meshes/gp50/collision/{link}.stl", np.ones(3))[0]
    triangles = mesh.vertices[mesh.triangles]
    for _ in range(12):
        for shape, pose in gp50.links[link].collisions:
            local = np.abs((triangles - pose[:3, 3]) @ pose[:3, :3])
            if isinstance(shape, jte_ros.Box):
                inside = (local <= np.array(shape.size) / 2).all(axis=2)
            else:
                inside = np.hypot(local[..., 0], local[..., 1]) <= shape.radius
                inside &= local[..., 2] <= shape.length / 2
            triangles = triangles[~inside.all(axis=1)]
        assert len(triangles) < 100_000
        middles = (triangles + np.roll(triangles, 1, axis=1)) / 2
        corners = [
            np.stack([triangles[:, k], middles[:, k], middles[:, k - 2]], 1) for k in range(3)
        ]
        triangles = np.concatenate([*corners, middles])
    assert len(triangles) == 0


@pytest.mark.parametrize("reference", [[0] * 6, PAPER_POSE])
def test_bundled_srdf_leaves_ordinary_poses_clear(reference):
    robot = jte_ros.load_robot("gp50", "gp50")
    assert robot.group("manipulator") == tuple(JOINTS)
    assert jte_ros.compute(jte_ros.Problem(robot=robot, reference=reference)).tolerance > 0.1
