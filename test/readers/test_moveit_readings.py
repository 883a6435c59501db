"""Where MoveIt reads an SRDF in a way of its own, the answer follows it or says so.

The robot is a ball of 0.1 m on an arm of 1 m.
"""

import math

import pytest

from jte_ros import InvalidInputError, compute, load_problem, load_robot
from support.problems import joint_xml, link_xml, pendulum, robot_xml

WALL = "hall\n* wall\n1\nbox\n9 0.2 4\n0 0.6 0\n0 0 0 1\n0 0 0 0\n."
BALL = '<sphere radius="0.1"/>'
WITH_POST = robot_xml(
    link_xml("base", BALL, (math.cos(0.5), math.sin(0.5), 0)),
    link_xml("arm", BALL, (1, 0, 0)),
    joint_xml("swing", "base", "arm"),
)


@pytest.fixture
def solve(tmp_path):
    def solve(srdf, lines, urdf=None):
        (tmp_path / "arm.urdf").write_text(urdf or pendulum())
        (tmp_path / "arm.srdf").write_text(f"<robot>{srdf}</robot>")
        (tmp_path / "hall.scene").write_text(WALL)
        (tmp_path / "cell.yaml").write_text(f"robot: arm.urdf\nsrdf: arm.srdf\n{lines}")
        return compute(load_problem(tmp_path / "cell.yaml"), method="bernstein")

    return solve


def state(name, **values):
    joints = "".join(f'<joint name="{joint}" value="{value}"/>' for joint, value in values.items())
    return f'<group_state name="{name}" group="all">{joints}</group_state>'


def virtual(kind):
    return f'<virtual_joint name="drive" type="{kind}" parent_frame="odom" child_link="base"/>'


def test_names_are_trimmed(solve):
    srdf = """<disable_default_collisions link=" base"/>
      <enable_collisions link1="arm " link2="&#9;base&#10;"/>
      <group name=" all "><chain base_link=" base" tip_link="arm "/></group>
      <group_state name="home " group=" all"><joint name=" swing " value=" 0"/></group_state>"""
    result = solve(srdf, "group: all\nreference: all/home", WITH_POST)
    assert result.tolerance == pytest.approx(0.5 - 2 * math.asin(0.1), rel=2e-3)
    assert not result.warnings


def test_link_that_is_free_by_default_still_keeps_clear_of_obstacles_and_says_so(solve):
    srdf = '<disable_default_collisions link="arm"/>'
    result = solve(srdf, "reference: [0]\nscene: hall.scene")
    assert result.tolerance == pytest.approx(math.asin(0.4), rel=2e-3)
    (warning,) = result.warnings
    assert "disable_default_collisions" in warning and warning.endswith(": arm")
    assert not solve(srdf.replace("arm", "base"), "reference: [0]\nscene: hall.scene").warnings


@pytest.mark.parametrize(
    "srdf",
    ['<disable_collisions link1="cup" link2="base"/>', '<disable_default_collisions link="cup"/>'],
)
def test_srdf_cannot_exempt_an_attached_object(solve, srdf):
    lines = "reference: [0]\nattached: [{id: cup, link: arm, sphere: 0.2, xyz: [1, 0, 0]}]"
    result = solve(srdf, lines, WITH_POST)
    assert result.tolerance == pytest.approx(0.5 - 2 * math.asin(0.15), rel=2e-3)


@pytest.mark.parametrize(
    "kind, value, true",
    [
        ("planar", "0 0.2 0", math.asin(0.2)),
        (" Planar", "1 0.2 0.1", math.asin(0.2) - 0.1),
        ("floating", f"1 0.2 1 0 0 {math.sin(0.05)} {math.cos(0.05)}", math.asin(0.2) - 0.1),
    ],
)
def test_state_places_the_robot_in_the_scene_by_its_virtual_joint(solve, kind, value, true):
    srdf = virtual(kind) + state("docked", drive=value) + state("home", drive="0", swing=0)
    result = solve(srdf, "scene: hall.scene\nreference: [home, docked]")
    assert result.tolerance == pytest.approx(true, rel=2e-3)
    (warning,) = result.warnings
    assert "virtual joint 'drive': docked." in warning
    at_origin = solve(srdf, "scene: hall.scene\nreference: [docked, home]")
    in_root = solve(srdf, "half_planes: [[0, -1, 0, 0.5]]\nreference: [home, docked]")
    assert [at_origin.tolerance, in_root.tolerance] == pytest.approx([math.asin(0.4)] * 2, rel=2e-3)


def test_virtual_joint_at_its_origin_needs_no_word(solve):
    srdf = virtual("floating") + state("home", drive="0 0 0 0 0 0 1", swing=0)
    assert not solve(srdf, "scene: hall.scene\nreference: home").warnings


@pytest.mark.parametrize(
    "states, cause",
    [
        (state("s", drive="1 2"), "'drive': a planar joint needs 3 values, not 2"),
        (state("s", drive="0 0,2 0"), "'drive': each value must be a number"),
        (state("s", drive="0 nan 0"), "'drive'.*NaN"),
        (state("s", drive="0 1 0") + state("s", drive="0 2 0"), "ambiguous"),
        (state("s", drive="0 1 0", twin="0 2 0").replace("twin", "drive"), "set twice"),
        (state("s", swing=0, mount="0 1 0"), "'mount': a planar joint can only be held"),
    ],
)
def test_state_that_cannot_be_followed_is_refused_when_it_is_used(states, cause):
    mount = link_xml("cart") + joint_xml("mount", "base", "cart", "planar")
    urdf = pendulum().replace("</robot>", mount + "</robot>")
    good = state("good", swing=1, mount="0 0 0")
    robot = load_robot(urdf, f"<robot>{virtual('planar')}{states}{good}</robot>")
    assert robot.named_state("good") == {"swing": 1}
    with pytest.raises(InvalidInputError, match=cause):
        robot.named_state("s")
