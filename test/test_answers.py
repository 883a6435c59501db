"""The text and the pictures of an answer say what was found, and of which pair."""

from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Contacts, Problem, Trajectory
from jte_ros.report.json_keys import as_json
from jte_ros.report.plots import answers as plot
from jte_ros.report.samples import samples
from jte_ros.report.text import as_text
from support.gantry import CUBE, gantry, wall

# The hand stays 10 mm from the base, which is a long rail, and is 50 mm from the wall.
RAIL = gantry('<box size="9 0.05 9"/>', '<robot name="test"/>')
CELL = Problem(robot=RAIL, reference=[0, 0], obstacles=[wall(0.05)], margin=0.02, self_margin=0.001)


@pytest.fixture
def drawn(monkeypatch):
    figures = []
    monkeypatch.setattr(plot, "save", lambda figure, _: figures.append(figure))
    return figures


def test_the_clearance_shown_is_the_limiting_pairs(method):
    result = jte_ros.compute(CELL, method=method)
    line = as_json(result)
    assert (line["clearance"], line["limiting_clearance"]) == pytest.approx((0.01, 0.05))
    assert "0.05 m from hand to wall; another pair has 0.01 m" in as_text(result)


def test_collides_is_said_only_of_a_touch():
    path = Trajectory("x", [[-0.1], [0.01]])
    for problem in (CELL, replace(CELL, margin=0)):
        for result in (
            jte_ros.compute_trajectory(problem, path),
            jte_ros.compute(replace(problem, reference=[0.01, 0])),
        ):
            assert as_json(result)["witness_margin"] == problem.margin
            text, has_margin = as_text(result), problem.margin > 0
            assert ("collides" not in text, "margin of 0.02 m" in text) == (has_margin, has_margin)


@pytest.mark.parametrize(
    "fields, names",
    [
        ({"allowed": [("wall", "hand")]}, "hand against wall"),
        ({"allowed": [("hand", "base")]}, "hand against base"),
        ({"collision_matrix": Contacts(defaults={"wall": True})}, "hand against wall"),
        ({"collision_matrix": Contacts({frozenset(("hand", "base")): True})}, ""),
    ],
)
def test_pairs_that_the_user_allowed_are_named(fields, names):
    problem = replace(CELL, **fields)
    expected = (f"not checked, being allowed to touch: {names}",) * bool(names)
    assert jte_ros.compute(problem).warnings == expected
    assert jte_ros.compute_trajectory(problem, Trajectory("x", [[0]])).warnings == expected


def test_each_pair_is_sampled_from_its_own_margin():
    for sample in samples(jte_ros.compute(CELL), 50, 600):
        assert sample.slack == pytest.approx(min(0.009, 0.03 - sample.values[0]), abs=1e-4)


def test_no_sample_of_a_certified_pose_is_drawn_below_the_margin(drawn):
    plot.plot_answer(jte_ros.compute(CELL), None)
    axes = drawn[0].axes[1]
    heights = {line.get_label(): np.array(line.get_ydata()) for line in axes.lines}
    assert min(map(min, heights.values())) == heights["margin"][0]
    assert heights["corners"].max() == pytest.approx(60, abs=0.2)
    assert axes.get_title().startswith("hand to wall")


def test_a_path_is_labelled_max_tolerance_only_where_it_has_that(drawn):
    problem = Problem(robot=gantry(CUBE), reference=[0, 0], obstacles=[wall(0.5)])
    path = Trajectory("x", [[0], [0.1], [0.49]])
    for overall in (False, True):
        plot.plot_answer(jte_ros.compute_trajectory(problem, path, overall=overall), None)
    each, least = (figure.axes[0].get_legend_handles_labels()[1] for figure in drawn)
    assert {"max_tolerance", "limited by wall"} <= set(each)
    assert "at least this; may have more" in least and "max_tolerance" not in least


def test_a_picture_has_the_warnings(drawn):
    path = Trajectory("x", [[0], [-4.4]])
    plot.plot_answer(jte_ros.compute_trajectory(CELL, path), None)
    assert any("0.4 m past its limit" in text.get_text() for text in drawn[0].texts)


def test_the_witness_stays_with_the_tightest_segment_of_a_batch(method):
    path = Trajectory("x", [[-0.2], [-0.1], [0.01], [0]])
    result = jte_ros.compute_trajectory(CELL, path, overall=True, method=method)
    assert result.limiting == ("hand", "wall") and result.witness["x"] == pytest.approx(
        0.03, abs=1e-4
    )
    assert result.tolerance == min(segment.tolerance for segment in result.segments)
