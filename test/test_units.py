"""Answers in the user's units: the safety factor, and millimetres in text and JSON."""

import json
import math
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import jte_ros
from jte_ros import HalfPlane, Margin, Obstacle, Problem, Trajectory
from jte_ros.cli import main
from jte_ros.report.formats import factor, millimetres, millimetres_up
from jte_ros.report.json_keys import as_json
from jte_ros.report.text import as_text, repair_as_text, shortfall, summary
from support.gantry import gantry, wall
from support.places import EXAMPLES
from support.problems import JOINTS

CELL = Problem(robot=gantry(), reference=[0, 0], obstacles=[wall(0.00165)])
STATED = replace(CELL, accuracy={"x": 0.001, "z": 0.004})


def test_the_factor_is_the_gap_over_the_accuracy(method):
    pose = jte_ros.compute(STATED, method=method)
    path = jte_ros.compute_trajectory(STATED, Trajectory("x", [[-1], [-0.5], [0]]), method=method)
    for result in (pose, path):
        assert 1.63 < result.safety_factor < 1.65
        assert as_json(result)["safety_factor"] == result.safety_factor
        assert summary(result).endswith("; the arm may be 1.6 times as far off as stated")
    assert pose.upper == pytest.approx(
        {n: pose.safety_factor * a for n, a in STATED.accuracy.items()}
    )
    assert path.segments[0].safety_factor == pytest.approx(12.5)  # At max_tolerance.


def test_a_turning_joint_keeps_its_tolerance_in_radians(swing, method):
    fence = Obstacle("fence", HalfPlane(0, -1, 0, 0.2))
    problem = Problem(robot=swing, reference=[0], obstacles=[fence], accuracy={"swing": 0.002})
    result, true = jte_ros.compute(problem, method=method), math.asin(0.1)
    assert 0.998 * true < result.tolerance <= true
    assert 0.998 * true < 0.002 * result.safety_factor <= true
    assert "tolerance 0.100" in summary(result) and "50 times" in summary(result)


def test_weights_beside_accuracies_cannot_raise_the_factor():
    narrow = jte_ros.compute(replace(STATED, weights={"z": 0.01}))
    assert narrow.safety_factor == pytest.approx(narrow.upper["z"] / 0.004)
    assert narrow.safety_factor < 0.2
    assert jte_ros.compute(replace(STATED, weights={"z": 0})).safety_factor == 0


def test_a_tiny_accuracy_has_a_finite_factor():
    result = jte_ros.compute(replace(CELL, accuracy={"x": 1e-320, "z": 0}))
    assert result.safety_factor == 1e9 and "1,000,000,000 times" in summary(result)


def test_a_held_joint_that_is_not_exact_gets_a_warning():
    assert jte_ros.compute(replace(STATED, joints=["x"])).warnings == (
        "held, so the safety factor takes them to be exact: z",
    )
    assert jte_ros.compute(replace(CELL, accuracy={"x": 0.001, "z": 0})).warnings == ()


def test_accuracies_that_are_given_as_weights_get_a_hint(swing):
    def warnings(weight):
        problem = Problem(robot=swing, reference=[0], weights={"swing": weight})
        return "".join(jte_ros.compute(problem).warnings)

    assert "state them as `accuracy`" in warnings(0.003) and "accuracy" not in warnings(0.5)


def test_without_a_proof_or_an_accuracy_there_is_no_factor():
    crashed, unstated = jte_ros.compute(replace(STATED, reference=[0.01, 0])), jte_ros.compute(CELL)
    assert (crashed.safety_factor, unstated.safety_factor) == (0, None)
    assert "as stated" not in as_text(crashed) + as_text(unstated)


def test_an_answer_needs_both_its_accuracy_and_what_is_required():
    good, bad = jte_ros.compute(STATED), jte_ros.compute(replace(STATED, reference=[0.001, 0]))
    assert (shortfall(good, None), shortfall(good, 0.1)) == ("", "0.1 rad is required")
    assert shortfall(bad, 1e-6) == "the stated accuracy needs a safety factor of 1"
    assert "the arm may be only 0.64 times" in summary(bad)


@pytest.mark.parametrize("accuracy, status", [(0.003, 0), (0.006, 1)])
def test_the_command_fails_below_a_factor_of_one(tmp_path, capsys, accuracy, status):
    cell = tmp_path / "cell.yaml"
    stated = json.dumps(dict.fromkeys(JOINTS, accuracy))
    cell.write_text(f"{(EXAMPLES / 'cell.yaml').read_text()}accuracy: {stated}\n")
    assert main(["trajectory", str(cell), str(EXAMPLES / "graze.csv"), "--json"]) == status
    answer = json.loads(capsys.readouterr().out)
    assert answer["meets_required"] == (status == 0)
    assert answer["safety_factor"] == pytest.approx(answer["tolerance"] / accuracy)
    assert answer["tightest_place"]["clearance"] == pytest.approx(0.022, abs=1e-4)


def test_the_text_says_what_is_measured_and_what_is_proved():
    text = as_text(jte_ros.compute(replace(CELL, obstacles=[wall(0.0223)], margin=0.01)))
    assert "hand is 22.3 mm from wall (measured), and must keep 10.0 mm" in text
    assert re.search(r"\(25.0, \S+ \S+ mm on hand and \(47.3, \S+ \S+ mm on wall", text)
    assert "hand strays at most 17.4 mm within the box (proved)" in text


def test_the_text_of_a_bounded_overlap():
    problem = replace(CELL, obstacles=[wall(-0.0005)], margins=[Margin(("hand", "wall"), -0.002)])
    text = as_text(jte_ros.compute(problem))
    assert "hand is 0.50 mm into wall (measured), and may overlap by 2.0 mm" in text
    assert re.search(r"too deep at +0.015\d* rad, for the depth of 0.002 m", text)
    assert "hand is touching wall" in as_text(
        jte_ros.compute(replace(problem, reference=[-5e-4, 0]))
    )


def test_a_repair_gives_both_factors():
    result = jte_ros.repair_trajectory(STATED, Trajectory("x", [[-1], [0], [-1]]), tolerance=0.2)
    before, after = re.search(r"safety factor +(\S+) +(\S+)", repair_as_text(result, None)).groups()
    assert before == "1.6" and float(after) >= 5


def test_a_verified_certificate_names_the_margins_of_single_pairs(tmp_path, capsys):
    problem = replace(CELL, margins=[Margin(("hand", "wall"), -0.002)])
    file = tmp_path / "proof.json"
    jte_ros.save_certificate(jte_ros.compute(problem, method="bernstein"), file)
    assert main(["verify", str(file)]) == main(["verify", str(file), "--json"]) == 0
    text, line = capsys.readouterr().out.rstrip().rsplit("\n", 1)
    assert "hand/wall may overlap by 2 mm" in text
    assert json.loads(line)["margins"] == [{"between": ["hand", "wall"], "margin": -0.002}]


@given(st.floats(0, 1e6))
def test_printed_bounds_are_rounded_toward_safety(value):
    exact = Fraction(repr(value))
    printed = Fraction(factor(value).replace(",", ""))
    assert 0.9 * exact - Fraction(1, 10**6) <= printed <= exact
    printed = Fraction(millimetres_up(value).removesuffix(" mm")) / 1000
    assert exact <= printed <= 1.1 * exact + Fraction(1, 10**9)


def test_figures_have_at_least_two_digits():
    values = 0, 0.0999, 0.9999, 1, 1.699, 9.99, 10.9, 1234.5
    assert list(map(factor, values)) == ["0", "0.099", "0.99", "1.0", "1.6", "9.9", "10", "1,234"]
    values = -1e-17, 0.0000123, -0.002, 0.18089
    assert list(map(millimetres, values)) == ["0.0 mm", "0.012 mm", "-2.0 mm", "180.9 mm"]
    assert list(map(millimetres, (-2e-9, 3.4e-7))) == ["0.0 mm", "0.0003 mm"]
