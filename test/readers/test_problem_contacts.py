"""What a problem file says about contact: carried objects, allowed pairs, margins and meshes."""

import json
import math
from dataclasses import replace

import pytest

import jte_ros
from jte_ros import InvalidInputError, limits
from support import mesh_files, meshes
from support.problems import joint_xml, link_xml, robot_xml

BALL = '<sphere radius="0.1"/>'
URDF = robot_xml(
    link_xml("base"),
    link_xml("post", BALL, (0, 1, 0)),
    link_xml("arm", BALL, (1, 0, 0)),
    link_xml("finger"),
    joint_xml("bolt", "base", "post", "fixed"),
    joint_xml("swing", "base", "arm"),
    joint_xml("grip", "arm", "finger"),
)
SRDF = """<robot name="test">
  <group name="arm"><joint name="swing"/></group>
  <group_state name="home" group="arm"><joint name="swing" value="0.25"/></group_state>
</robot>"""
START = "robot: arm.urdf\nmax_tolerance: 3\nreference: {swing: 0}\n"
WALL = "obstacles: [{id: wall, box: [8, 1, 1], xyz: [0, 1, 0]}]\n"
PART = "{id: part, link: arm, sphere: 0.2, xyz: [2, 0, 0]}"
NEAR_PART = PART.replace("[2, 0, 0]", "[1, 0, 0]")


def meets_post(distance):
    """[rad] How far the arm turns until its ball's centre is this near the post's."""
    return math.pi / 2 - 2 * math.asin(distance / 2)


@pytest.fixture
def load(tmp_path):
    (tmp_path / "arm.urdf").write_text(URDF)
    (tmp_path / "arm.srdf").write_text(SRDF)
    (tmp_path / "none.pcd").write_bytes(mesh_files.pcd([[math.nan] * 3]))
    meshes.save(tmp_path / "bin.stl", *meshes.open_bin((1, 1, 1), (0, 0, 0)))

    def load(text):
        (tmp_path / "problem.yaml").write_text(text)
        return jte_ros.load_problem(tmp_path / "problem.yaml")

    return load


@pytest.mark.parametrize(
    "text, true, limiting",
    [
        (WALL, math.asin(0.4), ("arm", "wall")),
        (WALL + f"attached: [{PART}]", math.asin(0.15), ("part", "wall")),
        (WALL + f"attached: [{PART}]\nallowed: [[wall, part]]", math.asin(0.4), ("arm", "wall")),
        (f"attached: [{NEAR_PART}]", meets_post(0.3), ("part", "post")),
        (
            f"srdf: arm.srdf\nattached: [{NEAR_PART[:-1]}, touch_links: post}}]",
            meets_post(0.2),
            ("arm", "post"),
        ),
        ("srdf: arm.srdf\nmargin: 0.1", meets_post(0.3), ("arm", "post")),
        ("srdf: arm.srdf\nmargin: 2\nself_margin: 0", meets_post(0.2), ("arm", "post")),
        (WALL + "srdf: arm.srdf\nself_margin: 1.1", meets_post(1.3), ("arm", "post")),
        (
            WALL + "srdf: arm.srdf\nself_margin: 1.1\nallowed: [[arm, post]]",
            math.asin(0.4),
            ("arm", "wall"),
        ),
        (
            "attached: [{id: bin, link: arm, mesh: bin.stl, xyz: [4, 0, 0]}]\nlink_meshes: exact\n"
            "obstacles: [{id: ball, sphere: 0.1, xyz: [4, 0, 0]}]",
            math.asin(0.1),
            ("bin", "ball"),
        ),
    ],
)
def test_each_key_gives_its_closed_form(load, text, true, limiting):
    result = jte_ros.compute(load(START + text), method="bernstein")
    assert 0.998 * true < result.tolerance < true <= result.upper_bound + 1e-9
    assert result.limiting == limiting


def test_an_attached_object_turns_by_the_files_unit(load):
    text = START + "angle_unit: degrees\nattached: [{link: arm, box: [1, 1, 1], rpy: [0, 0, 90]}]"
    (item,) = load(text).attached
    assert (item.id, item.pose[1, 0]) == ("attached[0]", pytest.approx(1))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("link_meshes: exakt", "did you mean 'exact'"),
        ("self_margin: -1", "self_margin"),
        ("attached: [{sphere: 1}]", r"attached\[0\]: the key 'link' is missing"),
        ("attached: [{id: part, link: arm}]", "'part': it needs exactly one of"),
        ("attached: [{id: part, link: amr, sphere: 1}]", "'part': unknown link 'amr'"),
        ("attached: [{link: arm, sphere: 1, touch: [post]}]", "did you mean 'touch_links'"),
        ("attached: [{link: arm, cloud: none.pcd, voxel: 1}]", "it is empty"),
        ("obstacles: [{link: arm, sphere: 1}]", "unknown key 'link'"),
        (WALL + "allowed: [arm, wall]", r"allowed\[0\]: expected two names"),
        (WALL + "allowed: [[arm, wall, post]]", "expected two names"),
        (WALL + "allowed: [[arm, wal]]", "'wal'; did you mean 'wall'"),
    ],
)
def test_a_slip_is_refused_by_name(load, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        jte_ros.compute(load(START + text))


def test_too_many_triangles_are_refused_before_all_are_read(load, monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 15)
    with pytest.raises(InvalidInputError, match=r"attached\[0\]: .*too many triangles.*: 20"):
        load(START + "obstacles: [{mesh: bin.stl}]\nattached: [{link: arm, mesh: bin.stl}]")


@pytest.mark.parametrize(
    "text, words",
    [
        (f"attached: [{PART[:-1]}, touch_links: [post, plam]}}]", "does not have: plam"),
        (WALL + f"attached: [{PART.replace('part', 'wall')}]", "it is allowed: wall"),
        ("obstacles: [{id: scan, cloud: none.pcd, voxel: 1}]\nallowed: [[arm, scan]]", "is empty"),
    ],
)
def test_a_name_without_its_effect_gets_a_warning(load, text, words):
    result = jte_ros.compute(load(START + text))
    assert result.certified and any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("reference", ["home", "arm/home", "[0.25]\ngroup: arm"])
def test_the_reference_may_be_a_state_or_the_values_of_a_group(load, reference):
    problem = load(f"robot: arm.urdf\nsrdf: arm.srdf\n{WALL}reference: {reference}")
    assert jte_ros.compute(problem).upper_bound == pytest.approx(math.asin(0.4) - 0.25, rel=1e-3)


def test_a_missing_value_names_the_states_that_have_one(load):
    with pytest.raises(InvalidInputError, match=r"no value for swing; .* in the states home$"):
        jte_ros.compute(load("robot: arm.urdf\nsrdf: arm.srdf\nreference: {grip: 0}"))


def test_a_plans_start_is_compared_with_a_named_reference(load, tmp_path):
    problem = replace(load(START + "srdf: arm.srdf"), reference="home")
    leg = {"joint_names": ["grip"], "points": [{"positions": [0]}, {"positions": [1]}]}
    for swing, names in ((0.25, ["grip"]), (0.5, ["swing", "grip"])):
        start = {"joint_state": {"name": ["swing"], "position": [swing]}}
        plan = {"trajectory": [leg], "trajectory_start": start}
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        assert jte_ros.load_trajectory(tmp_path / "plan.json", problem).joint_names == names
