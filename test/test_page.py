"""What a report says and stores. test_page_browser.py opens it."""

import hashlib
import json
import re
import shutil
import sys
from dataclasses import replace
from html.parser import HTMLParser
from importlib.util import find_spec

import numpy as np
import pytest

import jte_ros
from jte_ros import Attachment, Box, InvalidInputError, Margin, Obstacle, Problem, Trajectory, pose
from jte_ros.cli import main
from jte_ros.model.shapes import Voxels
from jte_ros.report.page.meshes import Bounds, Model, fair_share
from jte_ros.report.page.views import Sight, close_view, is_hidden
from jte_ros.solve.results import without_question
from support.gantry import gantry, wall
from support.manual import blocks
from support.pages import HOSTILE, hostile_program, wavy_sheet
from support.places import EXAMPLES, ROOT

pytestmark = pytest.mark.skipif(not find_spec("plotly"), reason="plotly is not installed")

CELL = Problem(robot=gantry(), reference=[0.3, 0], obstacles=[wall(0.5)], weights={"x": 1, "z": 1})
PATH = Trajectory("x", [[0], [0.1], [0.45]])
CRASH = Trajectory("x", [[0], [0.7]])


class Page(HTMLParser):
    """The words that a reader sees, the elements, and the scripts' data."""

    def __init__(self, file):
        super().__init__()
        self.source, self.tags, self.texts = file.read_text("utf-8"), [], []
        self.feed(self.source)
        self.words = " ".join(text for tag, text in self.texts if tag not in ("script", "style"))
        self.data = json.loads(next(text for tag, text in self.texts if tag == "script"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, text):
        if text.strip():
            self.texts.append((self.tags[-1], text))

    def all(self, wanted):
        return [text for tag, text in self.texts if tag == wanted]

    def vertices(self, solids):
        """Of solids that do not move."""
        found = [self.data["solids"][number] for number in solids]
        assert all(solid["frame"] == 0 for solid in found)
        meshes = (self.data["meshes"][solid["mesh"]]["vertices"] for solid in found)
        poses = (np.reshape(solid["pose"], (3, 4)) for solid in found)
        return np.vstack([mesh @ p[:, :3].T + p[:, 3] for mesh, p in zip(meshes, poses)])


@pytest.fixture
def page_of(tmp_path):
    def write(result, **options):
        jte_ros.save_report(result, tmp_path / "page.html", **options)
        return Page(tmp_path / "page.html")

    return write


def along(path, problem=CELL, **options):
    return jte_ros.compute_trajectory(problem, path, method="bernstein", **options)


@pytest.mark.parametrize(
    "solve, required, headline",
    [
        (lambda: jte_ros.compute(CELL), None, "Certified"),
        (lambda: jte_ros.compute(CELL), 0.3, "Not enough"),
        (
            lambda: jte_ros.compute(replace(CELL, weights={}, accuracy={"x": 0.3, "z": 0.3})),
            None,
            "Not enough",
        ),
        (lambda: jte_ros.compute(replace(CELL, obstacles=[])), None, "Certified"),
        (lambda: jte_ros.Solver(CELL).compute([0.6, 0]), None, "In collision"),
        (lambda: along(PATH), 0.04, "Certified"),
        (lambda: along(PATH, overall=True), 0.06, "Not enough"),
        (lambda: along(Trajectory("x", [[0.2]])), None, "Certified"),
        (lambda: along(Trajectory("x", [[0.2], [0.2]], [1, 1])), None, "Certified"),
        (lambda: along(CRASH), None, "In collision"),
        (lambda: along(PATH, time_budget=1e-9), None, "Undecided"),
        (lambda: jte_ros.repair_trajectory(CELL, PATH, tolerance=0.2), None, "Not enough"),
        (lambda: jte_ros.repair_trajectory(CELL, CRASH, tolerance=0.01), None, "In collision"),
    ],
)
def test_the_verdict_comes_first_for_every_kind_of_answer(page_of, solve, required, headline):
    page = page_of(solve(), required=required)
    assert page.all("h1") == [headline] and page.tags.index("h1") < page.tags.index("table")
    assert ('<header class="passes">' in page.source) == (headline == "Certified")
    assert ("Tolerance, proved" in page.words) == (headline in ("Certified", "Not enough"))


def test_no_tolerance_is_printed_larger_than_it_was_proved(page_of):
    result = along(PATH)
    segments = tuple(replace(segment, tolerance=0.0499999) for segment in result.segments)
    changed = {"tolerance": 0.0499999, "path_tolerance": {"x": 0.0499999}, "segments": segments}
    page = page_of(replace(result, **changed))
    (row,) = page.data["rows"]
    shown = [*page.all("dd")[:1], row["place"]["words"], *(span["words"] for span in row["spans"])]
    assert all("0.049999 rad" in words for words in shown) and "0.050000" not in page.words


def test_a_repair_has_a_row_and_a_track_for_each_path(page_of):
    problem = jte_ros.load_problem(EXAMPLES / "cell.yaml")
    path = jte_ros.load_trajectory(EXAMPLES / "graze.csv", problem)
    result = jte_ros.repair_trajectory(problem, path, tolerance=0.02)
    page = page_of(result)
    before, after = page.data["rows"]
    assert before["tolerance"] == result.before.tolerance < 0.02 <= after["tolerance"]
    old, new = (np.min(after["lines"][key], axis=0)[2] for key in ("before", "track"))
    assert old == pytest.approx(np.min(before["lines"]["track"], axis=0)[2], abs=1e-3)
    assert new > old + 0.02
    assert "Before the repair: not enough" in page.words and "0.02 rad, reached" in page.words


def test_a_program_lists_its_steps_and_where_each_assumption_holds(page_of):
    result = jte_ros.compute_program(jte_ros.load_program(EXAMPLES / "tending/program.yaml"))
    page = page_of(result)
    assert page.all("h1") == ["Passed"] and len(page.data["rows"]) == len(result.moves)
    assert all(str(step) in page.all("td") for step in result.program.steps)
    assert re.search(r"part and table may overlap by 2 mm\. +\(step 4\)", page.words)
    assert re.search(r"without slipping: part\. +\(steps 4 to 6\)", page.words)
    for file in (EXAMPLES / "tending").glob("*.csv"):
        assert f"{file.name} {hashlib.sha256(file.read_bytes()).hexdigest()}" in page.words
    assert "in no file" not in page.words and "at a grasp or a release" in page.words


def test_a_move_that_does_not_join_fails_the_page_although_it_is_certified(page_of):
    cell = replace(CELL, obstacles=[Obstacle("post", Box([0.1, 1, 1]), pose([0.5, 0, 0]))])
    moves = [jte_ros.Move(Trajectory("x", rows)) for rows in ([[0], [0.3]], [[0.7], [0.9]])]
    result = jte_ros.compute_program(jte_ros.Program(cell, moves))
    page = page_of(result)
    assert all(move.certified for move in result.moves)
    assert page.all("h1") == ["Failed"] and "does not join" in page.all("td")
    assert page.data["decisive"] == 1 and "Tolerance, proved" not in page.words
    assert "at a grasp" not in page.words


def test_all_that_was_assumed_is_listed(page_of):
    problem = jte_ros.load_problem(EXAMPLES / "cell.yaml")
    problem = replace(
        problem,
        joints=problem.robot.joint_names[:5],
        margins=[Margin(["lamp"], 0.025)],
        allowed=[("link_1", "pillar")],
        attached=[Attachment("cup", "tool0", Box([0.02] * 3), touch_links=["link_5"])],
        link_padding={"link_4": 0.003},
    )
    result = jte_ros.compute(problem, method="bernstein")
    page = page_of(result)
    for words in (
        "a body and an obstacle keeps 10 mm clear",
        "Each checked pair with lamp keeps 25 mm clear",
        "link_1 is not checked against: pillar",
        "By its touch_links, cup is not checked against: link_5",
        "Not checked against obstacles: base_link",
        "taken to be exact: joint_6",
        "Padding, against obstacles: link_4 3 mm",
        "Made or changed in Python, and so in no file: the problem",
        *result.warnings,
    ):
        assert words in page.words
    assert result.warnings and "gp50.urdf" in page.words and "cell.yaml" not in page.words


def test_names_stay_text(page_of):
    page = page_of(jte_ros.compute_program(hostile_program()))
    assert all(name in page.words and name not in page.source for name in HOSTILE)
    assert page.tags.count("script") == 3 and not {"img", "b"} & set(page.tags)


def test_a_long_path_is_charted_with_the_least_of_neighbouring_segments(page_of):
    rows = np.linspace(0, 0.1, 2_500)[:, None]
    rows[1_234] = 0.49
    result = along(Trajectory("x", rows))
    page = page_of(result)
    spans = page.data["rows"][0]["spans"]
    assert len(spans) <= 1_000 and "Neighbouring segments are drawn as one" in page.words
    assert [span["from"] for span in spans] == [0, *(span["to"] for span in spans[:-1])]
    for span in spans:
        segments = result.segments[int(span["from"]) : int(span["to"])]
        assert span["tolerance"] == min(segment.tolerance for segment in segments)


def test_a_large_mesh_is_simplified_with_a_word_but_not_in_the_close_up(page_of):
    sheet = wavy_sheet()
    cell = replace(CELL, obstacles=[Obstacle("sheet", sheet)], reference=[0.3, 0.01])
    page = page_of(jte_ros.compute(cell, method="bernstein"))
    (row,), true = page.data["rows"], {*map(tuple, sheet.vertices.round(5))}
    assert "Simplified for drawing only: sheet" in page.words
    assert 5_000 < len(page.vertices(row["solids"]["other"])) < len(true) / 3
    near = page.vertices(row["place"]["solids"]["other"])
    assert {*map(tuple, near)} <= true
    assert np.linalg.norm(near - row["place"]["points"][1], axis=1).min() < 0.005


def test_a_small_cell_is_drawn_in_full_and_with_its_padding(page_of):
    problem = jte_ros.load_problem(EXAMPLES / "cell.yaml")
    result = jte_ros.compute(replace(problem, link_padding={"link_6": 0.05}), method="bernstein")
    page = page_of(result)
    (row,) = page.data["rows"]
    assert "Simplified" not in page.words and "leaves out" not in page.words
    table = page.vertices(row["solids"]["other"])
    assert Bounds.around(table).high == pytest.approx([1.85, 0.8, 0.7])
    # The ghost, which is padded, is at the margin of 10 mm.
    assert page.vertices(row["solids"]["witness"])[:, 2].min() == pytest.approx(0.71, abs=5e-4)


def test_a_map_keeps_its_volume_until_it_must_be_coarser(rng):
    cells = np.argwhere(rng.random((12, 9, 7)) < 0.6) - 4
    centres = np.vstack([0.1 * (cells + 0.5), [[1.4, 0.2, 0.2]]])
    model = Model(Obstacle("map", Voxels(centres, np.array([*[0.1] * len(cells), 0.4]))).part)

    def inside(mesh, points):
        """By the parity of the faces above each point."""
        a, b, c = mesh.vertices[mesh.faces].transpose(1, 0, 2)[:, :, None]
        sides = [np.cross(q - p, points - p)[..., 2] for p, q in ((a, b), (b, c), (c, a))]
        is_over = np.abs(np.sign(sides).sum(axis=0)) == 3
        return (is_over & (a[..., 2] > points[:, 2])).sum(axis=0) % 2 == 1

    points = rng.uniform([-0.5, -0.5, -0.5], [1.7, 0.6, 0.5], (400, 3))
    is_occupied = np.array([Bounds(point, point).meets(model._pieces).any() for point in points])
    exact, coarse = model.mesh(model.bounds, 5_000), model.mesh(model.bounds, 300)
    assert not exact.is_simplified and (inside(exact, points) == is_occupied).all()
    assert coarse.is_simplified and len(coarse.faces) <= 300
    assert inside(coarse, points)[is_occupied].all()


def test_small_shapes_leave_their_share_to_large_ones():
    assert fair_share([10, 5_000, 30, 9_000], 1_040) == 500
    assert fair_share([10, 5_000], 5_010) >= 5_000


def test_a_close_up_looks_across_the_gap_and_not_through_a_wall():
    nothing, target, gap = np.empty((0, 3, 3)), np.zeros(3), np.array([0.01, 0, 0])
    for side in (1, -1):
        screen = Bounds(np.array([-1, 0.1, -1]), np.array([1, 0.11, 1])).triangles() * [1, side, 1]
        view = close_view(Sight(nothing, screen, gap), target, gap, 0.2)
        x, y, _ = view.eyes[0]
        assert side * y < -4 * abs(x) and not is_hidden(view, screen)
        assert is_hidden(view, -screen)


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec(*blocks(ROOT / "docs/report.md", "python"), {})
    assert Page(tmp_path / "sweep.html").all("h1") == ["Certified"]


def test_an_input_is_not_written_over(tmp_path):
    file = shutil.copy(EXAMPLES / "cell.yaml", tmp_path)
    result = jte_ros.compute(jte_ros.load_problem(file), method="bernstein")
    with pytest.raises(InvalidInputError, match="is an input"):
        jte_ros.save_report(result, file)
    assert (tmp_path / "cell.yaml").read_bytes() == (EXAMPLES / "cell.yaml").read_bytes()


@pytest.mark.parametrize(
    "make, required, cause",
    [
        (lambda: CELL, None, "a report needs a result"),
        (lambda: without_question(along(PATH)), None, "does not come from a solver"),
        (lambda: along(PATH), float("nan"), "required"),
        (lambda: jte_ros.compute_program(hostile_program()), 0.1, "a program states"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, make, required, cause):
    with pytest.raises(InvalidInputError, match=cause):
        jte_ros.save_report(make(), tmp_path / "page.html", required=required)
    assert not [*tmp_path.iterdir()]


@pytest.mark.parametrize(
    "command",
    [
        ["compute", "cell.yaml"],
        ["trajectory", "cell.yaml", "graze.csv"],
        ["repair", "cell.yaml", "graze.csv", "--tolerance", "0.02", "--output", "{}/new.csv"],
        ["program", "tending/program.yaml"],
    ],
    ids=lambda command: command[0],
)
def test_without_plotly_the_command_says_how_to_get_it_before_any_proof(
    command, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(EXAMPLES)
    monkeypatch.setitem(sys.modules, "plotly.offline", None)
    monkeypatch.setattr(jte_ros.Solver, "__init__", lambda *_: pytest.fail("a proof began"))
    assert main([word.format(tmp_path) for word in (*command, "--report", "{}/page.html")]) == 2
    assert "pip install plotly" in "".join(capsys.readouterr()) and not [*tmp_path.iterdir()]
