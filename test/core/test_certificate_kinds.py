"""Every kind of answer has a certificate, and those that were stored stay good."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import CertificateError, HalfPlane, Obstacle, Problem, verify_certificate
from jte_ros.certificates import evidence
from jte_ros.certificates import save as certificate
from jte_ros.cli import main
from jte_ros.verifier.check import digest_of
from support.places import ROOT
from support.problems import joint_xml, link_xml, robot_xml

STORED = ROOT / "test/stored"
CELL = jte_ros.load_problem(STORED / "v2/cell.yaml")
PATH = jte_ros.load_trajectory(STORED / "v2/path.csv", CELL)
POST, REST, SCAN = CELL.obstacles
WALL = Obstacle("wall", HalfPlane(0, -1, 0, 0.5))


@pytest.fixture
def recheck(tmp_path):
    """Save a result's certificate, verify it against its inputs, and give its text."""

    def recheck(result, problem, trajectory=None):
        jte_ros.save_certificate(result, tmp_path / "proof.json")
        verified = verify_certificate(
            tmp_path / "proof.json", problem=problem, trajectory=trajectory
        )
        assert (verified.tolerance, verified.pairs) == (result.tolerance, result.pairs)
        return (tmp_path / "proof.json").read_text()

    return recheck


def snake(count, mimics=False, bend=0.0):
    """Joints about z, 5 cm apart, with a ball on the last. Every second one may mimic."""
    elements = [link_xml("l0")]
    for k in range(1, count + 1):
        mimic = f'<mimic joint="j{k - 1}"/>' * (mimics and k % 2 == 0)
        place = {"xyz": (0.05, 0, 0), "rpy": (0, 0, bend), "more": mimic}
        elements.append(link_xml(f"l{k}", '<sphere radius="0.02"/>' * (k == count)))
        elements.append(joint_xml(f"j{k}", f"l{k - 1}", f"l{k}", **place))
    robot = jte_ros.load_robot(robot_xml(*elements))
    return Problem(robot=robot, reference=[0] * len(robot.joint_names), obstacles=[WALL])


@pytest.mark.parametrize(
    "change, limiting",
    [
        ({}, ("fork", "post")),
        ({"obstacles": [REST, SCAN]}, ("fork", "scan")),
        ({"obstacles": [REST], "self_margin": 0.25}, ("upper", "base")),
        ({"link_padding": {"fork": 0.02}, "link_scale": {"fork": 1.1}}, ("fork", "scan")),
        (
            {"obstacles": [replace(REST, pose=jte_ros.pose((1.2, -0.1, 0.2)))], "allowed": ()},
            ("hook", "rest"),
        ),
    ],
)
def test_a_pose_whatever_limits_it(recheck, method, change, limiting):
    problem = replace(CELL, **change)
    result = jte_ros.compute(problem, method=method, precision=0.01)
    assert result.limiting == limiting
    assert ('"squares"' in recheck(result, problem)) == (method == "sos")


@pytest.mark.parametrize("overall", [False, True])
def test_a_path(recheck, method, overall):
    recheck(jte_ros.compute_trajectory(CELL, PATH, method=method, overall=overall), CELL, PATH)


def test_a_widened_box_is_retraced_slab_by_slab_if_need_be(recheck, method, monkeypatch):
    monkeypatch.setattr(evidence, "_AT_ONCE", 0.0)
    problem = replace(snake(3), obstacles=[Obstacle("wall", HalfPlane(0, -1, 0, 0.04))])
    result = jte_ros.compute(problem, method=method, widen=True)
    slabs = len(result._claims[0].cores)
    assert recheck(result, problem).count('"split"') >= slabs > 10


def test_a_slow_machine_does_not_multiply_the_planes(recheck, monkeypatch):
    path = jte_ros.Trajectory(PATH.joint_names, PATH.positions[:2])
    result = jte_ros.compute_trajectory(CELL, path, method="bernstein")
    usual = recheck(result, CELL, path).count('"normal"')
    monkeypatch.setattr(evidence, "_AT_ONCE", 0.0)
    monkeypatch.setattr(evidence, "_BRIEFLY", 0.0)
    assert recheck(result, CELL, path).count('"normal"') <= 3 * usual


def test_forty_turning_joints(recheck):
    """Curled up, they are proved by levers alone. No cut could make planes do it."""
    problem = replace(snake(40, bend=math.pi / 2), max_tolerance=0.25)
    assert '"levers"' in recheck(jte_ros.compute(problem), problem)


def test_more_mimicked_joints_than_a_plane_can_take(recheck):
    problem = replace(snake(18, mimics=True), max_tolerance=0.01)
    path = jte_ros.Trajectory("j1", [[-1.6], [0.2]])
    assert '"levers"' in recheck(jte_ros.compute(problem), problem)
    assert '"time"' in recheck(jte_ros.compute_trajectory(problem, path), problem, path)


def test_a_tree_deeper_than_the_stack_is_written():
    tree = leaf = {"frame": "base", "normal": [0, 0, 1]}
    for _ in range(5_000):
        tree = {"split": "time", "low": tree, "high": leaf}
    text = json.dumps(leaf, separators=(",", ":"))
    expected = '{"split":"time","low":' * 5_000 + text + f',"high":{text}}}' * 5_000
    assert "".join(certificate._tree_text(tree)) == expected


def test_a_claim_that_cannot_be_proved_again_writes_no_file(tmp_path):
    result = jte_ros.compute(CELL, method="bernstein")
    (claim,) = result._claims
    region = claim.region._replace(upper=list(2 * np.array(claim.region.upper)))
    false = replace(result, _claims=[claim._replace(region=region)])
    with pytest.raises(jte_ros.JteError, match="no certificate could be written for fork and post"):
        jte_ros.save_certificate(false, tmp_path / "proof.json")
    assert not (tmp_path / "proof.json").exists()


@pytest.mark.parametrize(
    "name, problem, path",
    [
        ("v1-sos.json", None, None),
        ("v1-path.json", None, None),
        ("v1-bernstein.json", "v1-problem.yaml", None),
        ("v2/levers.json", None, None),
        ("v2/sos.json", "v2/cell.yaml", None),
        ("v2/bernstein.json", "v2/cell.yaml", None),
        ("v2/path.json", "v2/cell.yaml", "v2/path.csv"),
        ("v3/sos.json", "v3/cell.yaml", None),
        ("v3/bernstein.json", "v3/cell.yaml", None),
        ("v3/path.json", "v3/cell.yaml", "v3/path.csv"),
        ("v4/sos.json", "v4/cell.yaml", None),
        ("v4/bernstein.json", "v4/cell.yaml", None),
        ("v4/path.json", "v4/cell.yaml", "v4/path.csv"),
        ("v4/overall.json", "v4/cell.yaml", "v4/path.csv"),
    ],
)
def test_stored_certificates_still_verify(capsys, name, problem, path):
    flags = [f"--{k}={STORED / file}" for k, file in (("problem", problem), ("path", path)) if file]
    assert main(["verify", str(STORED / name), *flags, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["tolerance"] > 0.01


@pytest.mark.parametrize(
    "change, words",
    [
        ({"link_meshes": "hull"}, "differ in shape or place: fork, hook"),
        ({"self_margin": None}, "margin is 0.01 m in the files, 0.02 m in the certificate"),
        ({"attached": (), "allowed": ()}, "hook are only in the certificate"),
        ({"allowed": ()}, "hook/rest are only in the files"),
        ({"attached": [replace(CELL.attached[0], touch_links=())]}, "are only in the files"),
        ({"obstacles": [POST, REST, replace(SCAN, pose=jte_ros.pose((0, 0, 0.1)))]}, "scan"),
    ],
)
def test_each_setting_is_part_of_the_claim(change, words):
    with pytest.raises(CertificateError, match=words):
        verify_certificate(STORED / "v2/sos.json", problem=replace(CELL, **change))


@pytest.mark.parametrize(
    "forge, cause",
    [
        (lambda evidence: evidence.pop(), "a segment has no evidence"),
        (lambda evidence: evidence[1].pop(), "no evidence for this pair"),
        (lambda evidence: evidence[1][0]["upper"].__setitem__(0, 0.0), "covers less"),
    ],
)
def test_an_earlier_version_must_cover_each_pair_on_each_segment(tmp_path, forge, cause):
    forged = json.loads((STORED / "v2/path.json").read_text())
    forge(forged["evidence"])
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    with pytest.raises(CertificateError, match=cause):
        verify_certificate(tmp_path / "forged.json")


def test_the_margin_between_links_cannot_be_raised(tmp_path):
    forged = json.loads((STORED / "v2/bernstein.json").read_text())
    forged["statement"]["self_margin"] = 0.3
    forged["digest"] = digest_of(forged["statement"])
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    with pytest.raises(CertificateError, match="'upper' and 'base'"):
        verify_certificate(tmp_path / "forged.json")
