"""The one description of a picture, against a gantry whose geometry is known."""

from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Attachment, Problem, Sphere, Trajectory, pose
from jte_ros.report.picture import Points, Role, Solid, picture_of
from jte_ros.solve.results import without_question
from support.gantry import gantry, wall

CELL = Problem(robot=gantry(), reference=[0.3, 0], obstacles=[wall(0.5)], weights={"x": 1, "z": 1})
PATH = Trajectory("x", [[0], [0.1], [0.45]])


def by_role(picture, kind):
    return {item.role: item for item in picture.items if isinstance(item, kind)}


def test_a_pose_shows_its_box_and_the_witness_at_the_wall():
    picture = picture_of(jte_ros.compute(CELL, method="bernstein"))
    solids, box = by_role(picture, Solid), by_role(picture, Points)[Role.BOX].points
    assert solids[Role.LIMITING].part.name == "wall"
    assert solids[Role.ARM].pose[0, 3] == pytest.approx(0.3)
    assert solids[Role.WITNESS].pose[0, 3] == pytest.approx(0.5, abs=1e-3)
    assert box[:, ::2] == pytest.approx(np.array([[0.1, -0.2], [0.5, 0.2]]), abs=1e-3)


def test_a_path_is_graded_by_tolerance_with_the_arm_where_it_is_tightest():
    picture = picture_of(jte_ros.compute_trajectory(CELL, PATH), before=Trajectory("x", [[0], [1]]))
    lines = by_role(picture, Points)
    _, points, grades = lines[Role.TRACK]
    assert points[[0, -1], 0] == pytest.approx([0, 0.45])
    assert grades[0] == 1 and grades[-1] < 0.3
    assert lines[Role.TRACK_BEFORE].points[-1, 0] == pytest.approx(1)
    assert by_role(picture, Solid)[Role.ARM].pose[0, 3] == pytest.approx(0.45, abs=0.01)


def test_a_refusal_or_a_result_without_its_question_is_only_words():
    crash = jte_ros.Solver(CELL).compute([0.6, 0])
    for answer, words in (("no\x1brobot", r"no\x1brobot"), (without_question(crash), "collision")):
        (label,) = picture_of(answer).items
        assert label.role is Role.ALARM and words in label.text


def test_a_witness_is_drawn_even_where_no_reference_could_be():
    result = jte_ros.compute(CELL, method="bernstein")
    far = replace(result, witness={**result.witness, "x": 12_000.0})
    assert by_role(picture_of(far), Solid)[Role.WITNESS].pose[0, 3] == pytest.approx(12_000)


def test_the_arm_has_its_load():
    loaded = replace(CELL, attached=[Attachment("ball", "hand", Sphere(0.01), pose([0, 0, 0.1]))])
    items = picture_of(jte_ros.compute(loaded, method="bernstein")).items
    arm = {i.part.name: i.pose for i in items if isinstance(i, Solid) and i.role is Role.ARM}
    assert arm["ball"][:3, 3] == pytest.approx([0.3, 0, 0.1])
