"""`jte repair`. test_path_writers.py has the forms of its output."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import yaml

from jte_ros import CertificateError, Solver, Trajectory
from jte_ros.cli import main
from jte_ros.repair import search
from jte_ros.repair.path import PiecewisePath
from jte_ros.writers.paths.template import Template
from support.places import EXAMPLES

CELL = """
robot: gp50
reference: [0, 0.1, -0.05, 0, -0.9, 0]
links: [link_6]
weights: {joint_4: 0}
max_tolerance: 0.1
joint_limits: limits.yaml
obstacles: [{id: "$\\\\bad{$\\e[2J", box: [0.9, 1.6, 0.7], xyz: [1.4, 0, 0.35]}]
"""
ROWS = [[-0.3, 0.3, -0.15], [-0.1, 0.42, -0.21], [0.1, 0.3, -0.15]]
NAMES = ["joint_1", "joint_2", "joint_3"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cell.yaml").write_text(CELL)
    Path("limits.yaml").write_text("joint_limits: {joint_1: {max_position: 1}}")
    write_table(ROWS)
    Path("new").write_text("precious")


def write_table(rows, header=NAMES):
    Path("old").write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]))


@pytest.fixture
def jte(capsys):
    def run(*more, tolerance=0.02, output="new"):
        words = ["repair", "cell.yaml", "old", "--tolerance", tolerance, "--output", output, *more]
        status, text = main(list(map(str, words))), capsys.readouterr().out
        assert not list(Path().glob(".jte*"))
        return status, json.loads(text) if "--json" in more else text

    return run


def is_proof_of(path):
    return main(["verify", "proof.json", "--problem", "cell.yaml", "--path", path]) == 0


def test_the_example_in_degrees_is_proved_as_it_is_written(jte):
    header, *rows = (EXAMPLES / "graze.csv").read_text().split()
    cells = [f"{name} [deg]" for name in header.split(",")[1:]]
    table = np.array([row.split(",") for row in rows], float) * [1e3, *[180 / math.pi] * 12]
    table[:, 4] = 0.7  # joint_4 is held.
    lines = [["t [ms]", *cells], *([f"{v:.3f}".replace(".", ",") for v in row] for row in table)]
    Path("old").write_text("\n".join(map(";".join, lines)))
    status, line = jte("--json", "--certificate", "proof.json")
    assert (status, line["changed"], line["limit"], line["output"]) == (0, True, "", "new")
    assert line["before"]["tolerance"] < 0.02 <= line["tolerance"]
    assert 20 < line["clearance_before_mm"] < line["clearance_mm"] == 1e3 * line["clearance"]
    assert (line["length_ratio"], line["duration_ratio"]) == pytest.approx((1, 1), abs=0.1)
    new = [row.split(";") for row in Path("new").read_text().splitlines()]
    assert (new[:2], new[-1][1:]) == (lines[:2], lines[-1][1:])
    assert [float(row[4].replace(",", ".")) for row in new[1:]] == [0.7] * (len(new) - 1)
    assert (is_proof_of("new"), is_proof_of("old")) == (True, False)
    sources = json.loads(Path("proof.json").read_text())["statement"]["sources"]
    assert {"cell.yaml", "limits.yaml", "new"} <= {source["name"] for source in sources}


def test_joints_that_a_plan_does_not_move_stay_where_it_starts(jte):
    points = [{"positions": row[:2], "time_from_start": {"sec": k}} for k, row in enumerate(ROWS)]
    leg = {"joint_trajectory": {"joint_names": NAMES[:2], "points": points}}
    start = {"joint_state": {"name": ["joint_3"], "position": [-0.21]}}
    Path("old").write_text(yaml.safe_dump({"trajectory": [leg], "trajectory_start": start}))
    status, line = jte("--json", "--certificate", "proof.json")
    assert (status, line["changed"], is_proof_of("new")) == (0, True, True)
    assert yaml.safe_load(Path("new").read_text())["trajectory_start"] == start


def test_a_step_that_takes_no_time_gets_some_and_no_more(jte):
    rows = [[0, *ROWS[0]], [1, *ROWS[1]], [1, -0.09, *ROWS[1][1:]], [2, *ROWS[2]]]
    write_table(rows, ["time", *NAMES])
    status, line = jte("--json")
    assert (status, "a time repeats" in line["warnings"][-1]) == (0, True)
    times = np.loadtxt("new", delimiter=",", skiprows=1)[:, 0]
    assert 1 < line["duration_ratio"] == pytest.approx(times[-1] / 2)
    assert times[-1] < 4 and np.diff(times).min() > 0.001


def test_a_good_path_is_copied_through_a_link_and_permissions_stay(jte):
    Path("new").chmod(0o640)
    Path("link").symlink_to("new")
    status, text = jte(tolerance=0.001, output="link")
    assert (status, "unchanged" in text, Path("link").is_symlink()) == (0, True, True)
    assert Path("new").read_bytes() == Path("old").read_bytes()
    assert Path("new").stat().st_mode & 0o777 == 0o640


def test_less_than_wanted_is_written_in_place_and_said(jte):
    limited = ("--max-deviation", 0.004)
    status, line = jte(*limited, "--require", 0.01, "--json")
    assert (status, line["limit"], line["meets_required"]) == (0, "max_deviation", True)
    assert 0 < line["deviation"] <= 0.004
    status, text = jte(*limited, "--plot", "both.svg", output="old")
    assert (status, "limit: max_deviation" in text, "not enough" in text) == (1, True, True)
    assert Path("old").read_bytes() == Path("new").read_bytes()
    picture = Path("both.svg").read_text()
    assert all(words in picture for words in ("tool, before", "tool, after", "wanted: 0.02 rad"))
    assert ("\x1b" in text + picture, r"\x1b[2J" in text) == (False, True)


def test_nothing_is_written_for_a_goal_in_collision(jte):
    write_table([*ROWS, [0, 0.6, -0.3]])
    status, line = jte("--json", "--certificate", "proof.json", "--require", 0)
    assert (status, line["status"], line["limit"]) == (1, "in_collision", "goal")
    assert (line["output"], Path("new").read_text()) == (None, "precious")
    assert not Path("proof.json").exists()


def test_only_the_proof_of_the_file_decides(jte, monkeypatch):
    colliding = PiecewisePath.of(Trajectory(NAMES, [ROWS[0], [-0.1, 0.6, -0.3], ROWS[2]]))
    monkeypatch.setattr(search.PathSearch, "run", lambda *_: search.Proposal(colliding))
    status, line = jte("--json")
    assert (status, line["changed"], "no better way" in line["message"]) == (1, False, True)
    assert Path("new").read_bytes() == Path("old").read_bytes()


def test_a_form_that_would_change_the_path_is_refused_before_the_repair(jte, monkeypatch):
    monkeypatch.setattr(Template, "filled", lambda *_: (Path("old").read_bytes()[:-1], []))
    monkeypatch.delattr(Solver, "repair_trajectory")
    status, text = jte()
    assert (status, "other waypoints" in text, Path("new").read_text()) == (2, True, "precious")


def test_a_certificate_that_fails_leaves_the_files_as_they_were(jte, monkeypatch):
    def fail(*_):
        raise CertificateError("not found again")

    monkeypatch.setattr("jte_ros.certificates.save.save_certificate", fail)
    assert jte("--certificate", "proof.json", tolerance=0.001)[0] == 2
    assert (Path("new").read_text(), Path("proof.json").exists()) == ("precious", False)


@pytest.mark.parametrize(
    "more, cause",
    [
        (("--output", "cell.yaml"), "is an input"),
        (("--output", "limits.yaml"), "is an input"),
        (("--certificate", "old"), "is an input"),
        (("--plot", "./new"), "two outputs"),
        (("--output", "lost/new"), "no such folder"),
        (("--output", "."), "not a regular file"),
        (("--tolerance", 0), "above 0"),
        (("--tolerance", 0.2), "max_tolerance"),
        (("--curve", "cubic"), "needs velocities"),
    ],
)
def test_bad_input_is_named_and_nothing_is_lost(jte, more, cause):
    status, line = jte(*more, "--json")
    assert (status, line["status"], cause in line["message"]) == (2, "invalid", True)
    assert (Path("new").read_text(), Path("cell.yaml").read_text()) == ("precious", CELL)
