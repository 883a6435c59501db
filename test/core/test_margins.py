"""Which margin a pair gets, from a problem and in a certificate."""

import json
from dataclasses import replace

import pytest

import jte_ros
from jte_ros import Attachment, Box, CertificateError, Contacts, InvalidInputError, Margin, Problem
from jte_ros.proof.layout import Layout
from jte_ros.verifier.check import digest_of
from support.gantry import CUBE, gantry, wall
from support.places import ROOT
from support.problems import load, pendulum

STORED = ROOT / "test/stored/v3"
PART = Attachment("part", "carriage", Box((0.05, 0.05, 0.05)), jte_ros.pose((0, 0, 1)))
SRDF = '<robot name="test"><disable_collisions link1="hand" link2="base"/></robot>'


def cell(*entries, srdf=None, **fields):
    """Each entry is one or two names, and a margin."""
    fields = {"obstacles": [wall(0.3), wall(0.6, name="door")], "attached": [PART]} | fields
    margins = [Margin(names, margin) for *names, margin in entries]
    return Problem(
        robot=gantry(CUBE, srdf), reference=[0.1, 0], margin=0.01, margins=margins, **fields
    )


def margin_of(problem, *names):
    """None if the pair is not checked."""
    pairs = Layout(problem).pairs
    return next((m for body, other, m in pairs if {body.name, other.name} == {*names}), None)


def matrix(*pairs):
    return Contacts({frozenset(pair): True for pair in pairs})


@pytest.mark.parametrize(
    "entries, expected",
    [
        ([("door", 0.05)], 0.01),
        ([("wall", 0.05)], 0.05),
        ([("hand", 0.001)], 0.001),
        ([("hand", -0.001), ("wall", 0.002)], 0.002),
        ([("wall", 0.002), ("hand", -0.001)], 0.002),
        ([("wall", "hand", -0.001), ("wall", 0.05)], -0.001),
        ([("wall", "hand", 0.05), ("hand", "wall", 0.002)], 0.002),
        ([("wall", 0.05), ("wall", 0.0)], 0.0),
    ],
)
def test_which_entry_holds(entries, expected):
    assert margin_of(cell(*entries), "hand", "wall") == expected


@pytest.mark.parametrize("method", ["bernstein", "sos"])
def test_the_nearer_obstacle_need_not_limit(method):
    result = jte_ros.compute(cell(("door", 0.48), weights={"x": 1}), method=method)
    assert result.limiting.obstacle == "door" and result.witness_margin == 0.48
    assert 0.0199 < result.tolerance < 0.02 and result.clearance == pytest.approx(0.2)


@pytest.mark.parametrize(
    "pair, fields, cause, is_bounded_by_one_name",
    [
        (("hand", "wall"), {"allowed": [("wall", "hand")]}, "allowed", False),
        (
            ("hand", "wall"),
            {"collision_matrix": matrix(("hand", "wall"))},
            "collision_matrix",
            True,
        ),
        (
            ("part", "hand"),
            {"collision_matrix": matrix(("hand", "part"))},
            "collision_matrix",
            True,
        ),
        (
            ("base", "hand"),
            {"collision_matrix": matrix(("hand", "base"))},
            "collision_matrix",
            False,
        ),
        (("base", "hand"), {"srdf": SRDF}, "SRDF", False),
        (
            ("part", "hand"),
            {"attached": [replace(PART, touch_links=["hand"])]},
            "touch_links",
            False,
        ),
    ],
)
def test_which_entries_switch_an_exempt_pair_on(pair, fields, cause, is_bounded_by_one_name):
    assert Layout(cell(**fields)).exemptions() == [(*pair, cause)]
    assert margin_of(cell(("hand", 0.02), **fields), *pair) is None
    bounded = margin_of(cell(("hand", -0.001), **fields), *pair)
    assert bounded == (-0.001 if is_bounded_by_one_name else None)
    for margin in (0.02, -0.001):
        problem = cell((*pair, margin), **fields)
        assert margin_of(problem, *pair) == margin and not Layout(problem).exemptions()
        assert not any("allowed to" in warning for warning in jte_ros.compute(problem).warnings)


def test_two_links_that_are_named_are_checked_without_an_srdf(tmp_path):
    assert margin_of(cell(("hand", 0.02)), "hand", "base") is None
    result = jte_ros.compute(problem := cell(("base", "hand", 0.02), weights={"x": 1}))
    assert result.limiting == ("hand", "base")
    assert result.tolerance == pytest.approx(0.05 - (0.02**2 - 0.01**2) ** 0.5, rel=2e-3)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    verified = jte_ros.verify_certificate(tmp_path / "proof.json", problem=problem)
    assert verified.margins == (("hand", "base", 0.02),)


def test_an_entry_that_holds_for_nothing_gets_a_warning():
    (warning,) = jte_ros.compute(cell(("base", "wall", 0.02), ("carriage", 0.1))).warnings
    assert warning.endswith("no such pair is checked: base against wall, carriage")
    at_rest = cell(("wall", "door", -0.001), ("part", "carriage", -0.001))
    assert not jte_ros.compute(at_rest).warnings


@pytest.mark.parametrize(
    "entry, words",
    [
        ({"between": ["arm", "pots"], "margin": 0.1}, "`margins`: 'pots'; did you mean 'post'"),
        ({"between": [], "margin": 0.1}, "margins: entry 1: between must be one name or two"),
        ({"between": ["arm", "post", "base"], "margin": 0.1}, "one name or two"),
        ({"between": ["arm", "arm"], "margin": 0.1}, "names 'arm' twice"),
        ({"between": ["arm"]}, "'margin' is missing"),
        ({"between": ["arm"], "margin": ".nan"}, "margin must be finite"),
        ({"between": ["arm"], "depth": 0.1}, "unknown key 'depth'"),
    ],
)
def test_a_bad_entry_is_refused(entry, words, tmp_path):
    (tmp_path / "arm.urdf").write_text(pendulum())
    spec = {"robot": "arm.urdf", "obstacles": [{"id": "post", "sphere": 0.1}], "margins": [entry]}
    with pytest.raises(InvalidInputError, match=words):
        jte_ros.Solver(load(spec, tmp_path))


def test_accuracies_give_the_weights_and_follow_the_files_unit(tmp_path):
    accuracy = {f"joint_{number}": 0.01 * number for number in range(1, 7)}
    spec = {"robot": "gp50", "angle_unit": "degrees", "accuracy": accuracy}
    problem = load(spec | {"joints": ["joint_1", "joint_4"]}, tmp_path)
    assert problem.accuracy["joint_1"] == pytest.approx(1.745329e-4)
    assert Layout(problem).weights == pytest.approx([0.25, 0, 0, 1, 0, 0])
    assert Layout(cell(accuracy={"x": 0.002, "z": 0.001})).weights == pytest.approx([0.1, 0.05])


@pytest.mark.parametrize(
    "accuracy, words",
    [
        ({"x": 0.001}, "accuracy: none is stated for z"),
        ({"x": 0.001, "z": 0, "y": 0}, "accuracy: unknown joint 'y'"),
        ({"x": -0.001, "z": 0}, "must not be negative"),
        ({"x": 0, "z": 0}, "no joint may deviate"),
    ],
)
def test_a_bad_accuracy_is_refused(accuracy, words):
    with pytest.raises(InvalidInputError, match=words):
        jte_ros.Solver(cell(accuracy=accuracy))


@pytest.mark.parametrize("entry", [Margin(["part", "stop"], -0.014), Margin(["lamp"], 0.005)])
def test_a_certificate_is_held_against_the_users_margins(entry):
    problem = jte_ros.load_problem(STORED / "cell.yaml")
    other = replace(problem, margins=[*problem.margins, entry])
    with pytest.raises(CertificateError, match=f"a margin is {entry.margin} m in the files"):
        jte_ros.verify_certificate(STORED / "bernstein.json", problem=other)


@pytest.mark.parametrize(
    "name, forge, words",
    [
        ("bernstein", lambda c, own: own[2].update(margin=-0.0149), "does not keep the margin"),
        ("sos", lambda c, own: own[2].update(margin=-0.0149), "Gram matrix|does not keep"),
        ("path", lambda c, own: own.pop(1), "does not keep the margin"),
        ("path", lambda c, own: own.append(own[1] | {"margin": 1}), "two margins"),
        ("path", lambda c, own: own.append({"pair": [2, 3], "margin": 1}), "not claimed"),
        ("path", lambda c, own: own.append({"pair": [0, -1], "margin": 1}), "index is unknown"),
        ("path", lambda c, own: c.update(version=2), "belong to version 3"),
    ],
)
def test_the_checker_rejects_a_forged_margin(name, forge, words, tmp_path):
    forged = json.loads((STORED / f"{name}.json").read_text())
    forge(forged, forged["statement"]["margins"])
    forged["digest"] = digest_of(forged["statement"])
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    with pytest.raises(CertificateError, match=words):
        jte_ros.verify_certificate(tmp_path / "forged.json")
