"""Saving proofs, and what the checker accepts and rejects."""

import json
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jte_ros
from jte_ros import CertificateError, InvalidInputError, save_certificate, verify_certificate
from jte_ros.verifier.angles import cos_sin
from jte_ros.verifier.check import digest_of
from jte_ros.verifier.interval import Interval
from support import meshes
from support.places import EXAMPLES, PAPER
from support.problems import load

CELL = jte_ros.load_problem(EXAMPLES / "cell.yaml")


def saved(result, folder):
    save_certificate(result, folder / "proof.json")
    return folder / "proof.json"


@pytest.fixture(scope="module", params=["sos", "bernstein"])
def text(request, tmp_path_factory):
    problem = replace(CELL, links=["link_5", "link_6"])
    result = jte_ros.compute(problem, method=request.param)
    return saved(result, tmp_path_factory.mktemp("proof")).read_text()


def verify(certificate, folder):
    """A forger renews the digest, so only the mathematics can reject."""
    certificate["digest"] = digest_of(certificate["statement"])
    (folder / "forged.json").write_text(json.dumps(certificate))
    return verify_certificate(folder / "forged.json")


def part(certificate, name):
    return next(item for item in certificate["statement"]["parts"] if item["name"] == name)


def proofs(certificate):
    (run,) = certificate["evidence"]
    return run["proofs"]


def raise_tolerance(certificate):
    certificate["statement"]["tolerance"] *= 1.01


def raise_tolerance_and_boxes(certificate):
    (segment,) = certificate["statement"]["segments"]
    raise_tolerance(certificate)
    segment["tolerance"] *= 1.01
    segment.update({side: [1.01 * value for value in segment[side]] for side in ("lower", "upper")})
    for tree in (proof["tree"] for proof in proofs(certificate)):
        if "squares" in tree:
            tree["squares"]["radii"] = [1.01 * radius for radius in tree["squares"]["radii"]]


def move_obstacle(certificate):
    part(certificate, "table")["xyz"][2] += 0.002


def move_half_plane(certificate):
    part(certificate, "half_planes[1]")["shape"]["coefficients"][3] -= 0.5


def grow_body(certificate):
    part(certificate, "link_6")["shape"]["radius"] += 0.01


def lengthen_link(certificate):
    certificate["statement"]["joints"][4]["xyz"][0] += 0.02


def raise_margin(certificate):
    certificate["statement"]["margin"] += 0.002


def drop_pair(certificate):
    del proofs(certificate)[3]


def drop_half_of_a_cover(certificate):
    proof = proofs(certificate)[0]
    proof["tree"] = {"split": "joint", "joint": "joint_1", "at": 0.0, "low": proof["tree"]}


def shrink_the_box(certificate):
    certificate["statement"]["segments"][0]["upper"][0] = 0.0


def spoil_a_normal(certificate):
    proofs(certificate)[0]["tree"]["normal"] = [float("nan")] * 3


def lose_the_evidence(certificate):
    certificate["evidence"] = [7]


def list_the_margin(certificate):
    certificate["statement"]["margin"] = [certificate["statement"]["margin"]]


def flatten_the_curve(certificate):
    (segment,) = certificate["statement"]["segments"]
    segment["curve"] = segment["curve"][0]


def nest_the_weights(certificate):
    certificate["statement"]["weights"] = [certificate["statement"]["weights"]]


def repeat_a_variable(certificate):
    certificate["statement"]["variables"][5] = "joint_1"


def spoil_an_unused_joint(certificate):
    joints = certificate["statement"]["joints"]
    joints.append(joints[-1] | {"name": "unused", "child": "unused", "xyz": [0, 0]})


@pytest.mark.parametrize(
    "forge, cause",
    [
        (raise_tolerance, "exceeds the box"),
        (raise_tolerance_and_boxes, "margin|definite|does not hold its cell"),
        (move_obstacle, "margin|definite"),
        (move_half_plane, "margin"),
        (grow_body, "margin|definite"),
        (lengthen_link, "margin|definite"),
        (raise_margin, "margin|definite"),
        (drop_pair, "no evidence"),
        (drop_half_of_a_cover, "gap in the cover"),
        (shrink_the_box, "exceeds the box"),
        (spoil_a_normal, "not finite"),
        (lose_the_evidence, "malformed"),
        (list_the_margin, "wrong shape"),
        (flatten_the_curve, "wrong shape"),
        (nest_the_weights, "wrong shape"),
        (repeat_a_variable, "share a name"),
        (spoil_an_unused_joint, "wrong shape"),
    ],
)
def test_forgery_is_rejected(text, tmp_path, forge, cause):
    certificate = json.loads(text)
    forge(certificate)
    with pytest.raises(CertificateError, match=cause):
        verify(certificate, tmp_path)


def test_untouched_certificate_is_accepted_and_names_its_sources(text, tmp_path):
    verified = verify(json.loads(text), tmp_path)
    # Its problem was changed after loading, so cell.yaml is not among them.
    assert [source["name"] for source in verified.statement["sources"]] == ["gp50.urdf"]
    assert (verified.pairs, verified.tolerance) == (15, pytest.approx(0.077, abs=1e-3))


def test_harmless_edit_is_rejected_by_the_digest(text, tmp_path):
    (tmp_path / "edited.json").write_text(text.replace("[0.9, 0.95, 1.2]", "[0.9, 0.96, 1.2]"))
    with pytest.raises(CertificateError, match="edited"):
        verify_certificate(tmp_path / "edited.json")


def test_cut_off_file_and_unknown_version_are_refused(text, tmp_path):
    for spoilt, cause in (
        (text[:-40], "whole JSON"),
        (text.replace('"version":4', '"version":5'), "version"),
    ):
        (tmp_path / "bad.json").write_text(spoilt)
        with pytest.raises(InvalidInputError, match=cause):
            verify_certificate(tmp_path / "bad.json")


def test_result_without_a_proof_has_no_certificate(tmp_path):
    with pytest.raises(InvalidInputError, match="certified"):
        saved(jte_ros.compute(replace(CELL, margin=1)), tmp_path)


@pytest.mark.parametrize("seed", range(8))
def test_random_chains_verify(tmp_path, method, seed):
    from support.cells import chain_cell

    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, tmp_path, 2 + seed % 4, solids=2, planes=1) | {
        "max_tolerance": (0.5, 3)[seed % 2]
    }
    result = jte_ros.compute(load(spec, tmp_path), method=method, precision=0.02)
    assert verify_certificate(saved(result, tmp_path)).tolerance == result.tolerance


def test_two_hands_verify(tmp_path, method):
    from support.cells import hand_against_hand

    spec = hand_against_hand(np.random.default_rng(1), tmp_path)
    result = jte_ros.compute(load(spec, tmp_path), method=method, precision=0.05)
    assert verify_certificate(saved(result, tmp_path)).pairs == 1


def test_mesh_verifies_and_no_triangle_may_move(swing, tmp_path, method):
    obstacle = jte_ros.Obstacle("bin", jte_ros.Mesh(*meshes.open_bin((4, 0.8, 1), (0, 0, 0))))
    problem = jte_ros.Problem(robot=swing, reference=[0], obstacles=[obstacle])
    text = saved(jte_ros.compute(problem, method=method), tmp_path).read_text()
    assert verify(json.loads(text), tmp_path).pairs == 1
    for index in range(10):
        certificate = json.loads(text)
        shape = part(certificate, "bin")["shape"]
        shape["triangles"][index][0] = len(shape["vertices"])
        with pytest.raises(CertificateError, match="index is unknown"):
            verify(certificate, tmp_path)
        shape["vertices"].append([1, 0, 0])
        with pytest.raises(CertificateError, match=r"margin|definite"):
            verify(certificate, tmp_path)


def test_widened_box_verifies(tmp_path, method):
    result = jte_ros.compute(jte_ros.load_problem(PAPER / "3d-x.yaml"), method=method, widen=True)
    (segment,) = verify_certificate(saved(result, tmp_path)).statement["segments"]
    np.testing.assert_allclose(
        np.add(segment["curve"][0], segment["upper"]), list(result.upper.values())
    )


def test_path_verifies_and_no_segment_may_go_or_bulge(swing, tmp_path, method):
    problem = jte_ros.Problem(
        robot=swing, obstacles=[jte_ros.Obstacle("wall", jte_ros.HalfPlane(0, -1, 0, 0.4))]
    )
    path = jte_ros.Trajectory(
        ["swing"], [[-0.1], [0], [0.05], [0]], range(4), [[0], [0.4], [-0.4], [0]]
    )
    result = jte_ros.compute_trajectory(problem, path, method=method)
    text = saved(result, tmp_path).read_text()
    assert verify(json.loads(text), tmp_path).tolerance == result.tolerance
    shortened, bulging = json.loads(text), json.loads(text)
    del shortened["statement"]["segments"][1]
    bulging["statement"]["segments"][1]["curve"][1][0] += 0.02
    for forged, cause in ((shortened, "path has a gap"), (bulging, "margin|box")):
        with pytest.raises(CertificateError, match=cause):
            verify(forged, tmp_path)


@given(st.floats(-1e6, 1e6), st.floats(1e-6, 1e6))
def test_intervals_hold_the_exact_results(a, b):
    x, y = Fraction(a), Fraction(b)
    for interval, exact in (
        (Interval(a) + b, x + y),
        (Interval(a) - b, x - y),
        (Interval(a) * b, x * y),
        (Interval(a) / b, x / y),
        (Interval([a, b]).norm() ** 2, x * x + y * y),
    ):
        assert Fraction(float(interval.lo)) <= exact <= Fraction(float(interval.hi))
    with mpmath.workdps(50):
        for interval, exact in zip(cos_sin(Interval(a)), (mpmath.cos(a), mpmath.sin(a))):
            assert float(interval.lo) <= exact <= float(interval.hi)
