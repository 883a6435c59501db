"""Repair makes no room at the cost of a pair that may touch."""

from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Attachment, Box, Contacts, HalfPlane, Mesh, Obstacle, Sphere, Trajectory, pose
from jte_ros.repair import detours
from support import meshes
from support.places import EXAMPLES
from support.repairs import RADIUS, WANTED, along_x, block, follow, gantry, repair, timed

PART = Attachment("part", "l3", Box((0.05, 0.05, 0.1)), pose((0, 0, -0.1)))
BOTTOM = -0.15
BEAM = block("beam", (1.9, -9, RADIUS + 0.002), (2.1, 9, 9))
ALLOWED = {"allowed": [("part", "table")]}


def table(gap=0.0):
    return block("table", (-9, -9, -9), (9, 9, BOTTOM - gap))


@pytest.fixture
def few_detours(monkeypatch):
    """Where no way exists, two tries show that as well as twelve."""
    monkeypatch.setattr(detours, "SIZES", (0.15, 0.3))


@pytest.mark.parametrize("gap", [-0.004, 0, 0.0005, 0.01])
@pytest.mark.parametrize("path", [along_x(), timed(along_x(), 8)], ids=["lines", "quintic"])
def test_a_part_goes_down_to_its_table_and_no_further(few_detours, gap, path):
    result = repair(gantry(BEAM, table(gap), attached=[PART], **ALLOWED), path)
    assert follow(result.trajectory)[:, 2].min() >= -max(gap, 0)
    assert result.tolerance >= 0.99 * (0.002 + max(gap - 0.0016, 0))
    assert "part may touch table" in result.message


@pytest.mark.parametrize(
    "surface, settings",
    [
        (table(), {"collision_matrix": Contacts({frozenset(("table", "part")): True})}),
        (table(), {"collision_matrix": Contacts(defaults={"table": True})}),
        (Obstacle("table", HalfPlane(0, 0, 1, -BOTTOM)), ALLOWED),
        (Obstacle("table", Mesh(*meshes.box((18, 18, 1), (0, 0, BOTTOM - 0.5)))), ALLOWED),
    ],
)
def test_it_holds_however_the_pair_is_given(few_detours, surface, settings):
    assert not repair(gantry(BEAM, surface, attached=[PART], **settings), along_x()).changed


@pytest.mark.parametrize("depth", [0.045, 0.07, 0.11])
def test_a_part_that_is_deep_in_a_mesh_goes_no_deeper(few_detours, depth):
    """From halfway in, the shortest way off the mesh's top face leads down."""
    sand = Obstacle("table", Mesh(*meshes.box((18, 18, 1), (0, 0, BOTTOM + depth - 0.5))))
    allowed = [("part", "table"), ("l3", "table")]
    result = repair(gantry(BEAM, sand, attached=[PART], allowed=allowed), along_x())
    assert follow(result.trajectory)[:, 2].min() >= -1e-5


def test_a_part_is_not_pressed_into_a_touch_link(few_detours):
    def with_bed(text):
        bed = f'<origin xyz="0 0 {BOTTOM - 0.5}"/><geometry><box size="18 18 1"/></geometry>'
        return text.replace(
            "</robot>",
            f'<link name="bed"><collision>{bed}</collision></link><joint name="bolt" type="fixed">'
            '<parent link="l0"/><child link="bed"/></joint></robot>',
        )

    part = replace(PART, touch_links=["bed"])
    assert not repair(gantry(BEAM, attached=[part], edit=with_bed), along_x()).changed


@pytest.mark.parametrize("gap", [-0.004, 0])
@pytest.mark.parametrize("joints", [None, ["x", "y"]])
def test_a_part_slides_round_what_it_may_not_duck(gap, joints):
    lamp = Obstacle("lamp", Sphere(0.1), pose((2, 0.1, 0.115)))
    problem = gantry(lamp, table(gap), attached=[PART], joints=joints, **ALLOWED)
    result = repair(problem, timed(along_x(), 8))
    assert result.tolerance >= WANTED and follow(result.trajectory)[:, 2].min() >= -1e-5


def test_a_part_is_lifted_off_its_table():
    step = block("step", (1.9, -9, -9), (2.1, 9, BOTTOM + 0.01))
    result = repair(gantry(step, table(), attached=[PART], **ALLOWED), along_x())
    assert result.tolerance >= WANTED and follow(result.trajectory)[:, 2].min() >= -1e-5


def test_contact_in_one_place_is_no_leave_to_hit_a_thin_edge_in_another(few_detours):
    """Both are the table: a pad that the part starts in, and a blade under the beam."""
    pad = block("table", (-1, -9, -9), (0.1, 9, BOTTOM + 0.03))
    blade = block("table", (2.0031, -9, -9), (2.0032, 9, BOTTOM - 0.01))
    pin = Attachment("part", "l3", Box((0.0001, 0.05, 0.1)), PART.pose)
    result = repair(gantry(BEAM, pad, blade, attached=[pin], **ALLOWED), along_x())
    points = follow(result.trajectory, count=200_000)
    assert points[abs(points[:, 0] - 2.00315) < 1e-4, 2].min() >= -0.01
    assert result.tolerance > 0.008


@pytest.mark.parametrize("seed", range(4))
def test_coal_finds_a_real_arm_s_part_no_deeper_in_its_table(seed):
    """The arm swings a box over a table, and a ball above the box would push it down."""
    coal = pytest.importorskip("coal")
    rng, robot = np.random.default_rng(seed), jte_ros.load_problem(EXAMPLES / "cell.yaml").robot
    middle, swing = np.array([0, 0.3, -0.2, 0, -0.5, 0]), np.array([0.6, 0, 0, 0, 0, 0])
    hand = robot.kinematics.link_pose("link_6", robot.kinematics.frames(middle))
    centre = hand[:3, 3] - [0, 0, 0.3]
    placed = np.linalg.inv(hand) @ pose(centre)
    top = centre[2] - 0.05 + [0, 0.002][seed % 2]
    ball = centre + np.array([*rng.normal(0, 0.05, 2), 0.145])
    problem = jte_ros.Problem(
        robot=robot,
        links=["link_6"],
        attached=[Attachment("part", "link_6", Box((0.1, 0.1, 0.1)), placed)],
        obstacles=[
            block("table", (0.8, -3, top - 0.2), (3, 3, top)),
            Obstacle("ball", Sphere(0.1), pose(ball)),
        ],
        **ALLOWED,
    )
    old = timed(Trajectory(robot.joint_names, [middle - swing, middle + swing]), 3, count=15)
    result = repair(problem, old, tolerance=0.02)
    assert result.before.tolerance < 0.02 <= result.tolerance

    def gap(values):
        part = robot.kinematics.link_pose("link_6", robot.kinematics.frames(values)) @ placed
        return coal.distance(
            *(coal.Box(0.1, 0.1, 0.1), coal.Transform3s(part[:3, :3], part[:3, 3])),
            *(coal.Box(2.2, 6, 0.2), coal.Transform3s(np.eye(3), np.array([1.9, 0, top - 0.1]))),
            *(coal.DistanceRequest(), coal.DistanceResult()),
        )

    before, after = (min(map(gap, follow(p, count=1_000))) for p in (old, result.trajectory))
    assert after >= before - 2e-5
