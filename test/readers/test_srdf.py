"""SRDF: groups, collision rules and named states."""

import math

import pytest

from jte_ros import InvalidInputError, load_problem, load_robot


def test_srdf_groups_and_collision_rules():
    srdf = """<robot>
      <group name="chain"><chain base_link="link_1" tip_link="link_3"/></group>
      <group name="mixed"><group name="chain"/><link name="link_6"/><joint name="joint_5"/></group>
      <disable_default_collisions link="link_6"/><enable_collisions link1="link_6" link2="link_1"/>
    </robot>"""
    robot = load_robot("gp50", srdf)
    assert robot.group("mixed") == ("joint_2", "joint_3", "joint_5", "joint_6")
    allows = robot.semantics.contacts.allows
    assert (
        allows("link_2", "link_6")
        and not allows("link_1", "link_6")
        and not allows("link_1", "link_2")
    )


@pytest.mark.parametrize(
    "inside, words",
    [
        (
            '<enable_collisions link1="link_1" link2="link6"/>',
            "links that the robot does not have: 'link6'",
        ),
        ('<group name="g"><chain base_link="link_1" tip_link="tip"/></group>', "'tip'"),
        (
            '<group name="g"><joint name="joint1"/></group>',
            "joints that the robot does not have: 'joint1'",
        ),
        ('<group name="g"><group name="h"/></group>', "does not define: 'h'"),
        ('<group name="g"/><group name="g"/>', "twice"),
        ("<enable_colisions/>", "not read: 'enable_colisions'"),
    ],
)
def test_name_without_effect_gets_a_warning(inside, words):
    (warning,) = load_robot("gp50", f"<robot>{inside}</robot>").warnings
    assert words in warning


def test_virtual_joint_is_a_known_name():
    srdf = """<robot><virtual_joint name="world" type="fixed" child_link="base_link"/>
      <group name="g"><joint name="world"/></group></robot>"""
    assert load_robot("gp50", srdf).warnings == load_robot("gp50", "gp50").warnings == ()


def test_unexpanded_text_is_refused():
    with pytest.raises(InvalidInputError, match="xacro"):
        load_robot("gp50", "<robot><xacro:rules/></robot>")


def state(name, group, **values):
    joints = "".join(f'<joint name="{joint}" value="{value}"/>' for joint, value in values.items())
    return f'<group_state name="{name}" group="{group}">{joints}</group_state>'


SRDF = f"""<robot>
  <group name="arm"><joint name="joint_2"/><joint name="joint_1"/></group>
  <group name="wrist"><joint name="joint_5"/></group>
  {state("home", "arm", joint_1=1, joint_2=2)}{state("home", "wrist", joint_5=0.5)}
  {state("up", "arm", joint_1=1)}{state("up", "wrist", joint_1=2)}
  {state("bad", "arm", joint_1="1,5")}
</robot>"""


@pytest.fixture
def reference(tmp_path):
    def reference(lines):
        (tmp_path / "arm.srdf").write_text(SRDF)
        (tmp_path / "cell.yaml").write_text(f"robot: gp50\nsrdf: arm.srdf\n{lines}")
        return load_problem(tmp_path / "cell.yaml").reference

    return reference


@pytest.mark.parametrize(
    "lines, values",
    [
        ("reference: home", {1: 1, 2: 2, 5: 0.5}),
        ("reference: home\ngroup: arm", {1: 1, 2: 2}),
        ("reference: [arm/up, wrist/home]", {1: 1, 5: 0.5}),
        ("reference: [arm/home, {joint_2: 90}]\nangle_unit: degrees", {1: 1, 2: math.pi / 2}),
        ("reference: [0.1, 0.2]\ngroup: arm", {1: 0.1, 2: 0.2}),
        ("reference: [[0.1, 0.2], wrist/home]\ngroup: arm", {1: 0.1, 2: 0.2, 5: 0.5}),
    ],
)
def test_reference_from_states_and_a_groups_positions(reference, lines, values):
    assert dict(reference(lines)) == {f"joint_{k}": value for k, value in values.items()}


def test_positions_for_all_joints_still_count_beside_a_group(reference):
    assert list(reference("reference: [1, 2, 3, 4, 5, 6]\ngroup: arm")) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "lines, cause",
    [
        ("reference: hom", "did you mean 'home'"),
        ("reference: up", "ambiguous; it is any of arm/up, wrist/up"),
        ("reference: bad", "one finite value for 'joint_1'"),
        ("reference: [1, 2, 3]\ngroup: arm", "group 'arm' has 2: joint_1, joint_2"),
        ("reference: [1, home]", "must be a number, not 'home'"),
    ],
)
def test_unclear_reference_is_refused(reference, lines, cause):
    with pytest.raises(InvalidInputError, match=cause):
        reference(lines)
