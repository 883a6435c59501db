"""urdf_parser_py reads every URDF, and its objects can be loaded as a program has left them."""

import math
import subprocess
import sys

import numpy as np
import pytest
from urdf_parser_py import urdf, xml_reflection

from jte_ros import (
    HalfPlane,
    InvalidInputError,
    Obstacle,
    Problem,
    compute,
    load_robot,
    save_certificate,
    verify_certificate,
)
from jte_ros.readers.packages import DATA
from support import meshes
from support.manual import blocks
from support.places import ROOT
from support.problems import pendulum

WALL = Obstacle("wall", HalfPlane(0, -1, 0, 0.4))


def solve(robot):
    return compute(Problem(robot=robot, reference=[0], obstacles=[WALL]))


def ball(radius):
    return urdf.Collision(urdf.Sphere(radius), urdf.Pose([1, 0, 0]))


def assert_swings_with_a_ball(radius, robot):
    result = solve(robot)
    assert result.tolerance == pytest.approx(math.asin(0.4 - radius), rel=2e-3)
    return result


@pytest.fixture
def model():
    """A ball of 0.1 m on an arm of 1 m, built without XML."""
    model, arm = urdf.URDF("built"), urdf.Link("arm")
    arm.collision = ball(0.1)
    model.add_link(urdf.Link("base"))
    model.add_link(arm)
    model.add_joint(urdf.Joint("swing", "base", "arm", "continuous", np.array([0, 0, 1])))
    return model


def test_parsed_gp50_gives_the_answer_of_its_file():
    parsed = urdf.URDF.from_xml_string((DATA / "gp50.urdf").read_bytes())
    before = parsed.to_xml_string()
    wall = Obstacle("wall", HalfPlane(-1, 0, 0, 1.8))
    first, second = (
        compute(Problem(robot=load_robot(given, "gp50"), reference=[0] * 6, obstacles=[wall]))
        for given in (parsed, "gp50")
    )
    assert first.certified
    assert (first.tolerance, first.warnings) == (second.tolerance, second.warnings)
    assert parsed.to_xml_string() == before


def test_built_robot_is_certified_and_its_certificate_verifies(model, tmp_path):
    result = assert_swings_with_a_ball(0.1, load_robot(model))
    assert not result.warnings
    save_certificate(result, tmp_path / "proof.json")
    assert verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance


def test_manuals_example_adds_a_shape(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "src").mkdir()
    (tmp_path / "arm.urdf").write_bytes((DATA / "gp50.urdf").read_bytes())
    exec(*blocks(ROOT / "docs/robots.md", "python"), names := {})
    assert names["robot"].links["tool0"].collisions[-1][0].radius == 0.05


def add_tool(model):
    tool = urdf.Link("tool")
    tool.collision = ball(0.2)
    model.links.append(tool)
    model.joints.append(urdf.Joint("mount", "arm", "tool", "fixed", axis=[0, 0, 0]))


def replace_arm(model):
    model.links[1] = urdf.Link("arm")
    model.links[1].collisions = [ball(0.2)]


@pytest.mark.parametrize(
    "edit",
    [
        lambda model: setattr(model.link_map["arm"].collision.geometry, "radius", 0.2),
        lambda model: setattr(model.link_map["arm"], "collision", ball(0.2)),
        lambda model: model.link_map["arm"].collisions.append(ball(0.2)),
        lambda model: model.link_map["arm"].add_aggregate("collision", ball(0.2)),
        add_tool,
        replace_arm,
    ],
)
def test_edit_counts_even_if_the_objects_xml_would_lack_it(model, edit):
    earlier = load_robot(model)
    edit(model)
    assert not assert_swings_with_a_ball(0.2, load_robot(model)).warnings
    assert_swings_with_a_ball(0.1, earlier)


def test_limits_mimics_and_meshes_come_from_the_objects(model, tmp_path):
    swing = model.joint_map["swing"]
    swing.type, swing.limit = "revolute", urdf.JointLimit(velocity=2, upper=1)
    swing.safety_controller = urdf.SafetyController(lower=-1, upper=0.5)
    finger = urdf.Link("finger")
    meshes.save(tmp_path / "a.stl", *meshes.box((1, 1, 1)))
    finger.collision = urdf.Collision(urdf.Mesh(tmp_path / "a.stl", (1, 2, 4)))
    model.add_link(finger)
    model.add_joint(urdf.Joint("slide", "arm", "finger", "prismatic"))
    model.joint_map["slide"].mimic = urdf.JointMimic("swing", offset=0.1)
    robot = load_robot(model)
    joint = robot.joints["swing"]
    assert (joint.limits, joint.soft_limits, joint.speed_limit) == ((0, 1), (0, 0.5), 2)
    assert robot.joints["slide"].mimic == ("swing", 1, 0.1)
    assert np.ptp(robot.links["finger"].collisions[0][0].points, axis=0).tolist() == [1, 2, 4]


def test_shape_that_the_links_constructor_drops_is_not_lost_in_silence(model):
    model.add_link(urdf.Link("tool", collision=ball(0.2)))
    model.add_joint(urdf.Joint("mount", "arm", "tool", "fixed"))
    if model.link_map["tool"].collisions:  # The releases for ROS 1 keep it.
        assert_swings_with_a_ball(0.2, load_robot(model))
    else:
        (warning,) = solve(load_robot(model)).warnings
        assert "no shapes: tool" in warning and "set link.collision" in warning


def test_link_that_is_only_in_the_map_is_named(model):
    model.link_map["tool"] = urdf.Link("tool")
    assert "'tool' is in link_map but not in links" in load_robot(model).warnings[0]
    model.link_map["arm"] = urdf.Link("arm")
    with pytest.raises(InvalidInputError, match="different links named 'arm'"):
        load_robot(model)


@pytest.mark.parametrize(
    "part, name, value, cause",
    [
        ("joint", "type", "unknown", "joint type 'unknown'"),
        ("joint", "name", None, "a joint has no name"),
        ("joint", "parent", None, "'swing': its parent must be a str"),
        ("joint", "origin", [0, 0, 1], "'swing': its origin must be a Pose, not a list"),
        ("joint", "origin", urdf.Pose([0, 1]), "'swing': origin: xyz must be 3 numbers"),
        ("joint", "axis", "0 0 1", "'swing': axis must be numeric"),
        ("joint", "mimic", urdf.JointMimic(), "that it mimics"),
        ("link", "collision", urdf.Sphere(1), "'arm': each of its collisions must be a Collision"),
        ("link", "collisions", ball(1), "'arm': its collisions must be a list"),
        ("link", "collision", urdf.Collision(), "'arm'.*not a shape"),
        ("link", "collision", urdf.Collision(urdf.Box()), "'arm'.*3 numbers"),
        ("link", "collision", urdf.Collision(urdf.Mesh()), "'arm'.*needs a filename"),
    ],
)
def test_wrong_part_is_refused_by_name(model, part, name, value, cause):
    setattr(model.joints[0] if part == "joint" else model.links[1], name, value)
    with pytest.raises(InvalidInputError, match=cause):
        solve(load_robot(model))


@pytest.mark.parametrize("given", [None, 3, urdf.Link("a")], ids=type)
def test_other_objects_are_refused(given):
    with pytest.raises(InvalidInputError, match="urdf_parser_py's URDF"):
        load_robot(given)


def test_text_is_built_from_what_urdf_parser_py_returns(monkeypatch):
    parse = urdf.URDF.from_xml_string

    def parse_and_grow(text):
        model = parse(text)
        model.link_map["arm"].collision.geometry.radius = 0.2
        return model

    monkeypatch.setattr(urdf.URDF, "from_xml_string", parse_and_grow)
    assert_swings_with_a_ball(0.2, load_robot(pendulum()))


def test_other_users_of_urdf_parser_py_do_not_change_our_robots(monkeypatch):
    monkeypatch.setattr(xml_reflection.core, "on_error", pytest.fail)
    shared = urdf.Pose.from_xml_string("<origin/>").rpy
    shared[2] = 0.2
    try:
        text = pendulum().replace(' rpy="0 0 0"', "").replace("</robot>", "<odd/></robot>")
        assert_swings_with_a_ball(0.1, load_robot(text))
    finally:
        shared[2] = 0


def test_loading_changes_no_global_of_urdf_parser_py_and_needs_no_scipy():
    """Were a type registered during a load, two threads that load at once could clash."""
    script = """if True:
        import sys, jte_ros, jte_ros.readers.robots.urdf_xml
        from urdf_parser_py.xml_reflection import core
        before = dict(vars(core)), dict(core.value_types)
        jte_ros.load_robot("gp50")
        for shape in ('sphere radius="1"', 'box size="1 1 1"', 'mesh filename="a"'):
            collision = f"<collision><geometry><{shape}/></geometry></collision>"
            jte_ros.load_robot(f'<robot><link name="a">{collision}</link></robot>')
        assert before == (vars(core), core.value_types)
        assert not {"scipy", "sympy"} & sys.modules.keys()
    """
    subprocess.run([sys.executable, "-c", script], check=True)
