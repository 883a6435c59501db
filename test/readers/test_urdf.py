"""URDF as people write them."""

import codecs
import math
import re

import numpy as np
import pytest

from jte_ros import HalfPlane, InvalidInputError, Obstacle, Problem, compute, load_robot
from support import meshes
from support.problems import joint_xml, link_xml, pendulum, robot_xml

BALL = link_xml("arm", '<sphere radius="0.1"/>', (1, 0, 0))
WALL = Obstacle("wall", HalfPlane(0, -1, 0, 0.4))
ENDS = '<parent link="base"/><child link="arm"/>'


def solve(robot, **options):
    reference = [0] * len(robot.joint_names)
    return compute(Problem(robot=robot, reference=reference, obstacles=[WALL], **options))


def with_joint(inside, kind="revolute"):
    return robot_xml(
        link_xml("base"), BALL, f'<joint name="swing" type="{kind}">{ENDS}{inside}</joint>'
    )


@pytest.mark.parametrize(
    "text",
    [
        with_joint('<axis xyz="0 0 7"/><limit lower="-1" upper="1"/>'),
        with_joint('<axis xyz=" 0\t0\n1 "/><limit effort="1"/><origin/>', "continuous"),
        with_joint('<axis xyz="0 0 1"/><limit lower="" upper="pi" velocity=""/>', "continuous"),
        with_joint('<axis xyz="−0 0 1"/><calibration rising="x"/><axis xyz="−0 0 1"/>'),
        with_joint('<axis xyz="0 0 1"/><dynamics damping="x"/><safety_controller/><odd/>'),
        pendulum().replace(' name="test"', ' version="9" xmlns="http://www.ros.org"'),
        pendulum().replace("</robot>", "<transmission/><material><texture/></material></robot>"),
        pendulum().replace("</robot>", "<gazebo><sensor:camera a:b='c'/></gazebo></robot>"),
        pendulum().replace("<collision>", "<visual><geometry/></visual><inertial/><collision>"),
        '\ufeff\n <?xml version="1.0" encoding="UTF-16"?><!--: -->' + pendulum(),
        pendulum().replace("<collision>", "<!-- ---- <a 'b --->a & b \x01< collision>"),
        pendulum().replace('"test"', '"R&D <1>"version="1.0"') + "</robot>",
        pendulum().replace("<collision>", '<collision xmlns="elsewhere" name="a">'),
        pendulum().replace("<collision>", "<collision_checking/><contact/><collision>"),
    ],
)
def test_what_does_not_concern_us_neither_blocks_nor_logs(swing, text, capfd):
    result = solve(load_robot(text))
    assert (result.tolerance, result.warnings) == (solve(swing).tolerance, ())
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
def test_encodings_and_windows_line_ends(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + pendulum().replace("swing", "épaule")
    (tmp_path / "my robot.URDF").write_bytes(codecs.encode(text.replace("><", ">\r\n<"), encoding))
    assert load_robot(tmp_path / "my robot.URDF").joint_names == ("épaule",)


@pytest.mark.parametrize(
    "axis, unit", [("", (1, 0, 0)), ("<axis/>", (1, 0, 0)), ('<axis xyz="0 3 4"/>', (0, 0.6, 0.8))]
)
def test_axis_defaults_to_x_and_is_normalised(axis, unit):
    np.testing.assert_allclose(load_robot(with_joint(axis)).joints["swing"].axis, unit)


LIMIT = '<limit lower="-1" upper="2"/>'


def soft(lower, upper):
    return f'<safety_controller soft_lower_limit="{lower}" soft_upper_limit="{upper}"/>'


@pytest.mark.parametrize(
    "inside, limits, soft_limits",
    [
        ("", None, None),
        ('<limit lower="0.2" upper="0.2"/>', (0.2, 0.2), None),
        ('<limit effort="1" velocity="1"/>', (0, 0), None),
        ('<limit upper="1"/>', (0, 1), None),
        (LIMIT + soft(-0.5, 1), (-1, 2), (-0.5, 1)),
        (LIMIT + soft(-3, 1), (-1, 2), (-1, 1)),
        (LIMIT + '<safety_controller k_velocity="1"/>', (-1, 2), (0, 0)),
        (soft(-3, 1), None, (-3, 1)),
    ],
)
def test_limits_are_those_that_moveit_plans_within(inside, limits, soft_limits):
    joint = load_robot(with_joint(inside)).joints["swing"]
    assert (joint.limits, joint.soft_limits) == (limits, soft_limits)
    endless = load_robot(with_joint(inside, "continuous")).joints["swing"]
    assert (endless.limits, endless.soft_limits) == (None, None)


def test_mimic_defaults_and_chains():
    links = [link_xml(name) for name in "abcd"]
    joints = [
        joint_xml("one", "a", "b", more='<mimic joint="two" multiplier="2" offset="0.1"/>'),
        joint_xml("two", "b", "c", more='<mimic joint="three"/>'),
        joint_xml("three", "c", "d"),
    ]
    turn = load_robot(robot_xml(*links, *joints)).kinematics.frames(np.array([0.2]))[-1]
    assert np.arctan2(turn[1, 0], turn[0, 0]) == pytest.approx(0.5 + 0.2 + 0.2)


def test_chain_order_is_depth_first_whatever_the_order_in_the_file():
    joints = joint_xml("tip", "b", "c"), joint_xml("first", "a", "b"), joint_xml("second", "a", "d")
    assert load_robot(robot_xml(*joints, *map(link_xml, "dcba"))).joint_names == (
        "first",
        "tip",
        "second",
    )


BOMB = '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><robot name="&b;"/>'
LINKS = link_xml("a"), link_xml("b"), link_xml("c")
CYCLE = [joint_xml(n, p, c, more=f'<mimic joint="{m}"/>') for n, p, c, m in ("jabk", "kbcj")]


@pytest.mark.parametrize(
    "text, cause",
    [
        (with_joint('<axis xyz="0 0 0"/>'), "'swing': its axis is zero"),
        (with_joint('<axis xyz="0 nan 1"/>'), "'swing': axis must be finite"),
        (with_joint('<axis xyz="0 0 one"/>'), "'swing'.*'one'"),
        (with_joint('<origin xyz="0 nan 0"/>'), "'swing': origin.*NaN"),
        (with_joint('<origin xyz="0,5 0 0"/>'), "'swing'.*0,5"),
        (with_joint('<origin xyz="1_0 0 0"/>'), "'swing'.*1_0"),
        (with_joint('<origin rpy="0 0"/>'), "'swing'.*length"),
        (with_joint('<origin xzy="1 0 0"/>'), "attribute of <origin>: 'xzy'"),
        (with_joint('<origin rpy="0 0 0" quat_xyzw="0 0 0 1"/>'), "not both"),
        (with_joint('<origin quat_xyzw="0 0 0 0"/>'), "quat_xyzw is zero"),
        (with_joint('<orgin xyz="1 0 0"/>'), "did you mean 'origin'"),
        (with_joint('<axis xzy="0 0 1"/>'), "attribute of <axis>: 'xzy'"),
        (with_joint('<mimic joint="a" multipler="2"/>'), "did you mean 'multiplier'"),
        (pendulum().replace("</robot>", "<Joint/></robot>"), "did you mean 'joint'"),
        (pendulum() + '<link name="lost"/>', "junk after"),
        (with_joint('<limit lower="nan"/>'), "NaN"),
        (with_joint('<mimic joint="ghost"/>'), "'ghost'"),
        (with_joint("", "revolut"), "did you mean 'revolute'"),
        (robot_xml(*LINKS, *CYCLE), "mimic cycle"),
        (robot_xml(*LINKS, joint_xml("j", "b", "c"), joint_xml("k", "c", "b")), "loop"),
        (robot_xml(*LINKS, joint_xml("j", "a", "c"), joint_xml("k", "b", "c")), "loop"),
        (robot_xml(*LINKS, joint_xml("j", "a", "b"), joint_xml("j", "b", "c")), "duplicate joint"),
        (robot_xml(*LINKS, link_xml("a")), "duplicate link"),
        (robot_xml(*LINKS), "more than one root"),
        (robot_xml(link_xml("a"), joint_xml("j", "a", "z")), "unknown link.*'z'"),
        (robot_xml(), "no links"),
        (pendulum().replace("</robot>", "<xacro:hand/></robot>"), "xacro"),
        (pendulum()[:-20], "well-formed"),
        ("<sdf/>", "not <robot>"),
        (BOMB, "entity"),
        (robot_xml("<a>" * 50, "</a>" * 50), "nesting"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_broken_urdf_is_refused_by_name(text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load_robot(text)


@pytest.mark.parametrize(
    "shape, cause",
    [
        ('<torus radius="1"/>', "torus"),
        ('<sphere radius="nan"/>', "NaN"),
        ("<box/>", "lacks the attribute size"),
        ('<capsule radius="-1" length="1"/>', "negative"),
        ('<sphere radius="1"/></geometry><orgin/><geometry>', "did you mean 'origin'"),
        (
            '<sphere radius="1"/></geometry></collision><colision/><collision><geometry>',
            "'colision'",
        ),
        ('<sphere radius="1"/><box size="1 1 1"/>', "one shape"),
        ('<mesh filename="nowhere.stl"/>', "nowhere.stl: no such file"),
        ('<mesh filename="package://nowhere/arm.stl"/>', "package 'nowhere'"),
    ],
)
def test_link_with_an_unreadable_shape_cannot_be_checked(shape, cause):
    with pytest.raises(InvalidInputError, match=f"link 'arm'.*{cause}"):
        solve(load_robot(pendulum(shape)))


@pytest.mark.parametrize("kind", ["floating", "planar"])
def test_multi_axis_joint_must_be_held(swing, kind):
    mount = link_xml("world") + joint_xml("mount", "world", "base", kind)
    robot = load_robot(pendulum().replace("</robot>", mount + "</robot>"))
    with pytest.raises(InvalidInputError, match=f"'mount' is {kind}"):
        solve(robot)
    held = solve(robot, joints=["swing"])
    assert held.tolerance == solve(swing).tolerance
    assert "'mount' is held at its origin" in held.warnings[0]


def test_moving_link_with_only_visual_geometry_is_named():
    hand = '<link name="hand"><visual/></link>' + joint_xml("wrist", "arm", "hand", "fixed")
    (warning,) = solve(load_robot(pendulum().replace("</robot>", hand + "</robot>"))).warnings
    assert "hand" in warning


def test_origin_as_a_quaternion():
    origin = f'<axis xyz="0 0 1"/><origin quat_xyzw="0 0 {3 * math.sin(0.1)} {3 * math.cos(0.1)}"/>'
    result = solve(load_robot(with_joint(origin).replace("<robot", '<robot version="1.1"')))
    assert result.upper_bound == pytest.approx(math.asin(0.3) - 0.2, rel=1e-3)
    assert not result.warnings


def test_capsule_has_its_caps_beyond_its_length():
    robot = load_robot(pendulum('<capsule radius="0.1" length="0.4"/>'))
    ceiling = Obstacle("ceiling", HalfPlane(0, 0, -1, 0.35))
    result = compute(Problem(robot=robot, reference=[0], obstacles=[WALL, ceiling]))
    assert (result.clearance, result.upper_bound) == pytest.approx((0.05, math.asin(0.3)), rel=1e-3)


@pytest.mark.parametrize(
    "text, words",
    [
        (with_joint('<origin rpy="0 0 90"/>'), "joint 'swing': rpy='0 0 90' looks like degrees"),
        (with_joint('<origin rpy="5 0 0"/>'), "looks like degrees"),
        (with_joint('<limit lower="1" upper="-1"/>'), "lower limit is above"),
        (with_joint(LIMIT + soft(3, 4)), "soft limits are not a range"),
        (with_joint(LIMIT + soft("x", 1)), "soft limits are not a range"),
        (with_joint(LIMIT + soft(0, "nan")), "soft limits are not a range"),
        (with_joint('<origin quat_xyzw="0 0 0 1"/>'), "write it as rpy"),
        (pendulum('<capsule radius="1" length="1"/>'), "link 'arm': .*MoveIt leaves capsules out"),
        (
            pendulum('<capsule radius="1" length="1"/>').replace("<robot", '<robot version="1.1"'),
            "MoveIt leaves capsules out",
        ),
        (with_joint('<axis xyz="1 1 0"/>', "prismatic"), "MoveIt slides it 1.41421 times as far"),
        (with_joint('<axis xyz="0 0 -0.001"/>', "prismatic"), "axis has the length 0.001"),
        (with_joint('<origin/><origin xyz="1 0 0"/>'), "only its first <origin>"),
        (pendulum('<sphere radius="1" scale="2"/>'), "attribute scale of <sphere> has no effect"),
        (pendulum('<sphere radius="1"><origin/></sphere>'), "<origin> directly in <sphere>"),
        (pendulum().replace("</robot>", "<collision/></robot>"), "<collision> directly in <robot>"),
        (
            pendulum().replace("<collision>", "<visual><collision/></visual><collision>"),
            "within <visual>",
        ),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_what_may_not_be_meant_gets_a_warning(text, words):
    (warning,) = load_robot(text).warnings
    assert re.search(words, warning) and "1.1" not in warning


@pytest.mark.parametrize(
    "data", [bytes(80), b"solid frame".ljust(80), bytes(84)], ids=["zeros", "title", "count"]
)
def test_empty_stl_adds_no_shape_and_a_warning(tmp_path, swing, data):
    (tmp_path / "frame.STL").write_bytes(data)
    frame = link_xml("tool", '<mesh filename="frame.STL"/>') + joint_xml(
        "f", "arm", "tool", "fixed"
    )
    (tmp_path / "arm.urdf").write_text(pendulum().replace("</robot>", frame + "</robot>"))
    result = solve(load_robot(tmp_path / "arm.urdf"))
    assert result.tolerance == solve(swing).tolerance
    assert result.warnings == ("link 'tool': frame.STL is empty, so it adds no shape",)


def test_empty_file_is_called_empty(tmp_path):
    (tmp_path / "arm.urdf").write_text("\n")
    with pytest.raises(InvalidInputError, match=r"arm\.urdf: it is empty"):
        load_robot(tmp_path / "arm.urdf")


def test_misspelt_scale_of_a_mesh_is_refused(tmp_path):
    mesh = meshes.save(tmp_path / "a.stl", *meshes.box((1, 1, 1)))
    with pytest.raises(InvalidInputError, match="did you mean 'scale'"):
        solve(load_robot(pendulum(f'<mesh filename="{mesh}" scael="2 2 2"/>')))
