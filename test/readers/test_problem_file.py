"""Problem and scene files as people write them."""

import math

import numpy as np
import pytest

import jte_ros
from jte_ros import InvalidInputError
from support.places import ROOT
from support.problems import pendulum

CLEAN = """robot: arm.urdf
reference: {swing: 0.1}
margin: 0.001
half_planes: [[0.0, -1.0, 0.0, 0.4]]
"""
TRUE = math.asin(0.299) - 0.1


@pytest.fixture
def load(tmp_path):
    (tmp_path / "arm.urdf").write_text(pendulum())

    def load(text, scene=""):
        (tmp_path / "cell.scene").write_text(scene)
        (tmp_path / "problem.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return jte_ros.load_problem(tmp_path / "problem.yaml")

    return load


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("0.001", "1e-3").replace(".0,", ","),
        CLEAN.replace("{swing: 0.1}", "['0.1']").replace("-", "\u2212"),
        ("# é\r\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("0.1}", f"{math.degrees(0.1)}}}") + "angle_unit: degrees",
        '{\n\t"robot": "arm.urdf", "reference":[1E-1],"margin":1e-3,"half_planes":[[0,-5,0,2]]}',
        CLEAN + "obstacles: [&a {id: no, sphere: 1, xyz: [9, 9, 9]}, {<<: *a, id: 010}]",
    ],
)
def test_variants_give_the_clean_result(load, text):
    assert jte_ros.compute(load(text)).upper_bound == pytest.approx(TRUE, rel=1e-4)


def test_degrees_apply_to_rpy_and_the_cap_too(load):
    problem = load(
        CLEAN + "angle_unit: deg\nmax_tolerance: 90\nobstacles: [{sphere: 1, rpy: [0, 0, 90]}]"
    )
    assert problem.max_tolerance == pytest.approx(math.pi / 2)
    np.testing.assert_allclose(problem.obstacles[1].pose[:3, 0], (0, 1, 0), atol=1e-15)


def test_value_far_outside_the_limits_suggests_degrees(load):
    (warning,) = jte_ros.compute(load(CLEAN.replace("0.1}", "-45}"))).warnings
    assert "swing = -45" in warning and "degrees" in warning


@pytest.mark.parametrize(
    "more, words",
    [
        ("[0, 0, 90]}]", "if it is in degrees"),
        ("[-7.5, 0, 0]}]", "if it is in degrees"),
        ("[0, 1.5708, 0]}]\nangle_unit: degrees", "looks like radians"),
        ("[3, -4.7124, 6.2832]}]", None),
        ("[0, 1.5, 90]}]\nangle_unit: degrees", None),
    ],
)
def test_rpy_in_the_other_unit_gets_a_warning(load, more, words):
    problem = load(CLEAN + "obstacles: [{id: ball, sphere: 1, xyz: [0, 0, 2], rpy: " + more)
    warnings = jte_ros.compute(problem).warnings
    assert ["'ball'" in text and words in text for text in warnings] == [True] * bool(words)


def test_capsule_as_an_obstacle(load):
    rod = "obstacles: [{capsule: {radius: 0.1, length: 1}, xyz: [1, 0, 0.75]}]"
    assert jte_ros.compute(load(CLEAN.replace("0.1}", "0}") + rod)).clearance == pytest.approx(
        0.05, abs=2e-3
    )


LAUGHS = "a: &a [x,x,x,x,x,x,x,x,x]\n" + "".join(
    f"{new}: &{new} [{', '.join(['*' + old] * 9)}]\n" for old, new in zip("abcdefgh", "bcdefghi")
)


@pytest.mark.parametrize(
    "text, cause",
    [
        (CLEAN + "obstacle: []", "did you mean 'obstacles'"),
        (CLEAN + "half_planes: []", "'half_planes' appears twice"),
        ('{"robot": "gp50", "margin": 1, "margin": 0}', "appears twice"),
        (CLEAN.replace("0.001", ""), "'margin' has no value"),
        (CLEAN.replace("0.001", "0,001"), "margin.*'0,001'"),
        (CLEAN.replace("0.001", ".nan"), "margin.*NaN"),
        (CLEAN.replace("0.4", "0,4"), r"half_planes\[0\].*4 numbers"),
        (CLEAN.replace("-1.0", "0"), "normal is zero"),
        (CLEAN + "obstacles: [{id: crate, box: [1, 1]}]", "'crate'.*3 numbers"),
        (CLEAN + "obstacles: [{id: crate, box: [1, 1, 1], sphere: 1}]", "exactly one"),
        (CLEAN + "obstacles: [{cylinder: {radius: 1, height: 1}}]", "unknown key 'height'"),
        (CLEAN + "obstacles: [{mesh: lost.stl}]", "lost.stl: no such file"),
        (CLEAN + "obstacles: [{cloud: scan.ply}]", "needs a voxel"),
        (CLEAN + "obstacles: [{sphere: 1, voxel: 1}]", "nothing else, needs a voxel"),
        (CLEAN + "obstacles: [{sphere: 1, scale: 2}]", "takes a scale"),
        (CLEAN.replace("0.1}", "!degrees 5}"), "tag '!degrees' is not read"),
        (CLEAN.replace("{swing: 0.1}", "home"), "'home' needs an SRDF"),
        (CLEAN + "points: [{xyz: [0, 0, 0]}]", "'link' is missing"),
        (CLEAN + "angle_unit: turns", "unknown unit"),
        (CLEAN + "group: arm", "needs an SRDF"),
        (CLEAN + "---\nmargin: 1", "more than one"),
        (CLEAN.replace("arm.urdf", "lost.urdf"), "lost.urdf: no such file"),
        ("reference: []", "'robot' is missing"),
        ("", "found nothing"),
        ("robot: [", "not valid YAML"),
        ("robot: &a [*a]", "anchor"),
        (LAUGHS, "aliases expanded"),
        ("[" * 100_000, "nesting"),
        ("robot: " + "[" * 100, "nesting"),
        ("#" * 2_000_000, "too many characters"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_bad_file_names_its_cause(load, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(text)


def test_stored_problem_of_version_1_opens_whole():
    problem = jte_ros.load_problem(ROOT / "test/stored/v1-problem.yaml")
    shapes = " ".join(type(obstacle.shape).__name__ for obstacle in problem.obstacles)
    assert shapes == "HalfPlane Box Sphere Cylinder Cone Prism Mesh Box"
    assert jte_ros.compute(problem, method="bernstein").upper_bound == pytest.approx(
        0.05846, rel=1e-3
    )


SCENE = CLEAN.replace("half_planes: [[0.0, -1.0, 0.0, 0.4]]", "scene: cell.scene")
TAIL = "0 0 0 1\n0 0 0 0\n"
OLD = f"cell\n* the wall\n1\nbox\n4 0.2 1\n0 0.5 0\n{TAIL}.\n"
SUBFRAMES = "1\ntop\n0 0 1\n0 0 0 1\n"
NEW = f"cell\n* the wall\n0 0.2 0\n0 0 0 1\n1\nbox\n4 0.2 1\n0 0.3 0\n{TAIL}{SUBFRAMES}.\n"


@pytest.mark.parametrize(
    "scene",
    [
        OLD,
        NEW,
        NEW.replace("\n", "\r\n"),
        f"\n* the wall\n1\nmesh\n3 1\n-4 0.4 -1\n4 0.4 -1\n0 0.4 4\n0 1 2\n0 0 0\n{TAIL}.",
        "cell\n* the wall\n1\ncylinder\n3 0.2\n0 0.5 0\n1 0 0 1\n0 0 0 0\n.",
        f"cell\n* the wall\n1\nplane\n0 1 0 -0.4\n0 0 0\n{TAIL}.",
    ],
)
def test_scene_files_old_and_new(load, scene):
    result = jte_ros.compute(load(SCENE, scene))
    assert (result.upper_bound, result.limiting.obstacle) == (
        pytest.approx(TRUE, rel=1e-4),
        "the wall",
    )
    assert bool(result.warnings) == ("plane" in scene)


def test_scene_plane_can_take_moveits_sign(load):
    scene = f"cell\n* wall\n1\nplane\n0 1 0 0.4\n0 0 0\n{TAIL}."
    result = jte_ros.compute(load(SCENE + "moveit_plane_sign: true", scene))
    assert result.upper_bound == pytest.approx(TRUE, rel=1e-4)
    assert not any("moveit_plane_sign" in warning for warning in result.warnings)


@pytest.mark.parametrize("normal, count", [("0 1 0", 1), ("0 -1 0", 0)])
def test_answer_says_when_a_scene_planes_safe_side_is_not_its_normals(load, normal, count):
    result = jte_ros.compute(load(SCENE, f"cell\n* wall\n1\nplane\n{normal} 0\n0 0.4 0\n{TAIL}."))
    assert result.upper_bound == pytest.approx(TRUE, rel=1e-4)
    assert ["'wall' has a plane whose safe side" in w for w in result.warnings] == [True] * count


@pytest.mark.parametrize(
    "scene, cause",
    [
        (OLD[:-3], "cut off"),
        (OLD.replace("box", "torus"), "'the wall': unknown shape 'torus'"),
        (OLD.replace("\n1\nbox", "\n2\nbox"), "'the wall': it ends too early"),
        (OLD.replace("\n1\nbox", "\n0\nbox"), "'the wall': unexpected 'box'"),
        (OLD.replace("* ", ""), "expected `\\* name`"),
        (OLD.replace("box\n4 0.2 1", "mesh\n3 999999999"), "too many triangles"),
    ],
)
def test_broken_scene_names_the_object(load, scene, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(SCENE, scene)
