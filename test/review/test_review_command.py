"""`jte review`: its words, its JSON, its advice, and real runs."""

import json
import math
import re
import shutil
from dataclasses import fields, replace

import numpy as np
import pytest
import yaml

import jte_ros
from jte_ros.cli import main
from jte_ros.readers.recordings.load import load_recording
from jte_ros.report.review.advice import advice_lines
from jte_ros.report.review.results import Advice, Approach, JointFigures, PlanRun, Silence
from jte_ros.report.review.text import review_as_text
from jte_ros.review.compute import review_recording
from jte_ros.ros.config import SPECS
from support.gantry import gantry, wall
from support.manual import blocks, sessions
from support.pages import HOSTILE
from support.places import EXAMPLES, ROOT, SHARED, needs_shared
from support.problems import joint_xml, link_xml, robot_xml
from support.runs import as_table, curve_of, recorded, run_of

CELL, PLAN, RUN = (str(EXAMPLES / name) for name in ("cell.yaml", "graze.csv", "graze-run.csv"))
MANUAL = ROOT / "docs/review.md"


def answer(capsys, *arguments):
    status = main(["review", *map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out)


def pasted(capsys, *arguments):
    """The advice's three blocks, each as it is printed below its comment."""
    assert main(["review", *map(str, arguments)]) == 0
    return re.split(r"^# For .*\n", capsys.readouterr().out, flags=re.M)[1:]


def test_the_example_is_late_but_in_its_tube(capsys):
    status, keys = answer(capsys, CELL, RUN, "--plan", PLAN)
    assert (status, keys["status"], keys["left_tube"]) == (0, "clear", False)
    assert keys["delay"] == pytest.approx(0.3, abs=0.02) and 0.001 < keys["deviation"] < 0.003
    delays = [figures["delay"] for figures in keys["run"]["joints"].values()]
    assert delays[1] - delays[0] == pytest.approx(0.015, abs=0.003) and delays[3] is None
    assert [gap["is_clear"] for gap in keys["gaps"]] == [True]


def test_a_crash_exits_with_1_and_says_when(capsys, tmp_path):
    plan = jte_ros.load_trajectory(PLAN, jte_ros.load_problem(CELL))
    sag = run_of(plan, error=lambda t: np.outer(np.clip(t - 1, 0, 1), [0, 0.03, 0, 0, 0, 0]))
    assert main(["review", CELL, str(as_table(sag, tmp_path / "sag.csv")), "--plan", PLAN]) == 1
    text = capsys.readouterr().out
    assert re.match(r"contact: link_6 meets table at 2\.\d+ s; the arm left its tube at 2\.", text)
    assert re.search(r"deepest +link_\d is [\d.]+ mm into table", text)
    assert "first too near" in text and "No advice" in text and "proved  " not in text


def test_invalid_input_has_the_same_keys(capsys):
    status, keys = answer(capsys, CELL, RUN, "--plan", EXAMPLES / "tending/lift.csv")
    assert (status, keys["status"]) == (2, "invalid") and "no run of the plan" in keys["message"]
    assert list(keys) == list(answer(capsys, CELL, RUN)[1])


def test_the_gates_settings_are_read(capsys):
    options = CELL, RUN, "--plan", PLAN, "--gate", "gate.required:=0.02"
    assert answer(capsys, *options)[1]["run"]["would_have"].startswith("refused: at 2.00 s")
    repaired = answer(capsys, *options, "--gate", "repair=true")[1]
    assert repaired["run"]["would_have"].startswith("repaired")
    assert "did you mean 'stop_time'" in answer(capsys, *options, "--gate", "stop=1")[1]["message"]
    with pytest.raises(SystemExit):
        main(["review", *options, "--gate", "required"])


@pytest.mark.parametrize("input_", ["cell.yaml", "graze.csv", "graze-run.csv"])
def test_the_page_replaces_no_input(capsys, tmp_path, input_):
    files = [shutil.copy(file, tmp_path) for file in (CELL, RUN, PLAN)]
    _, keys = answer(capsys, *files[:2], "--plan", files[2], "--report", tmp_path / input_)
    assert "is an input" in keys["message"]
    assert (tmp_path / input_).read_bytes() == (EXAMPLES / input_).read_bytes()


@pytest.mark.parametrize("extra", ["", "weights: {joint_2: 0.5}\n", "angle_unit: degrees\n"])
def test_the_pasted_accuracy_and_requirement_hold_the_run(capsys, tmp_path, extra):
    cell = tmp_path / "cell.yaml"
    cell.write_text((EXAMPLES / "cell.yaml").read_text() + extra)
    options = RUN, "--plan", PLAN, "--angle-unit", "radians"
    accuracy, gate, _ = pasted(capsys, cell, *options)
    before = answer(capsys, cell, *options)[1]
    cell.write_text(cell.read_text() + accuracy)
    stated = jte_ros.load_problem(cell).accuracy
    assert stated == pytest.approx(before["advice"]["accuracy"], rel=0.01)
    assert all(stated[name] >= 1.5 * j["deviation"] for name, j in before["run"]["joints"].items())
    assert (
        main(["trajectory", str(cell), PLAN, "--angle-unit", "radians"]) == 0
    )  # Its safety factor.
    capsys.readouterr()

    required = SPECS["gate.required"].check(yaml.safe_load(gate)["gate"]["required"])
    after = answer(capsys, cell, *options, "--gate", f"required={required}")[1]
    assert after["run"]["would_have"] == ""
    assert 1.4 * max(before["deviation"], after["deviation"]) < required < 0.01


@pytest.mark.parametrize("hidden", [0, 0.1, 0.3])
def test_delay_does_not_trip_the_pasted_path_tolerance(capsys, tmp_path, hidden):
    """The controller's clock starts some time before the arm does, which no recording shows."""
    plan = jte_ros.load_trajectory(PLAN, jte_ros.load_problem(CELL))
    run = run_of(plan, lags=hidden + np.array([0, 0.01, 0, 0, 0, 0]), noise=1e-4)
    table = as_table(run, tmp_path / "run.csv")
    *_, text = pasted(capsys, CELL, table, "--plan", PLAN, "--latency", hidden)
    entries = yaml.safe_load(text)["path_tolerance"]
    errors = np.abs(curve_of(plan)(run.times - 1) - run.positions).max(axis=0)
    assert [entry["name"] for entry in entries] == list(plan.joint_names)
    assert all(error < entry["position"] for error, entry in zip(errors, entries))
    assert entries[0]["position"] < 1.5 * 0.375 * (hidden + 0.1)  # At its top speed.


def test_the_pasted_path_tolerance_makes_a_goal(capsys):
    messages = pytest.importorskip("control_msgs.msg")
    *_, text = pasted(capsys, CELL, RUN, "--plan", PLAN)
    made = [messages.JointTolerance(**entry) for entry in yaml.safe_load(text)["path_tolerance"]]
    assert len(made) == 6 and all(type(entry.position) is float for entry in made)


def test_a_slide_and_a_joint_that_is_not_recorded_get_an_accuracy_that_loads():
    problem = jte_ros.Problem(robot=gantry(), reference=[0, 0], obstacles=[wall(0.5)])
    plan = jte_ros.Trajectory("x", [[0], [0.4]], [0, 2], [[0], [0]])
    lines = advice_lines(review_recording(problem, run_of(plan), plan))
    accuracy = yaml.safe_load("\n".join(lines))["accuracy"]
    assert accuracy == {"x": 1e-4, "z": 1e-4} and "  z: 0.0001  # not seen in this run" in lines
    assert jte_ros.compute_trajectory(replace(problem, accuracy=accuracy), plan).safety_factor > 1


@pytest.mark.parametrize("name", ["no", "1e3", "a: b #c", "gelenk_ü", "a\u202eb", "😀\u009b"])
def test_any_joint_name_stays_text(name):
    arm = link_xml("arm", '<sphere radius="0.1"/>', (1, 0, 0))
    robot = jte_ros.load_robot(robot_xml(link_xml("base"), arm, joint_xml(name, "base", "arm")))
    plan = jte_ros.Trajectory([name], [[0], [1]], [0, 2], [[0], [0]])
    problem = jte_ros.Problem(robot=robot, obstacles=[wall(3, name=f"\x1b[2J{HOSTILE[0]}")])
    text = review_as_text(review_recording(problem, run_of(plan), plan))
    advice = yaml.safe_load(text[text.index("# Advice") :])
    assert list(advice["accuracy"]) == [advice["path_tolerance"][0]["name"]] == [name]
    assert all(line.isprintable() for line in text.splitlines())


def test_many_gaps_are_cut_short_in_words():
    times = np.arange(1000) / 100 + np.arange(1000) // 50
    problem = jte_ros.Problem(robot=gantry(), obstacles=[wall(0.1)])
    text = review_as_text(review_recording(problem, recorded("xz", times, np.zeros((1000, 2)))))
    assert text.count("all joints  cannot be known") == 10 and "9 more" in text


@needs_shared
@pytest.mark.parametrize("name", ["ideal-full", "lag50ms-noise1e-4", "cancelled"])
def test_real_runs_have_the_gates_own_figures(capsys, name):
    """The gate's chords may be 0.0001 rad off, and its delay counts from before the arm moved."""
    runs = SHARED / "workloads/runs"
    gate = json.loads((runs / "expected.json").read_text())[name]
    files = runs / f"{name}-states.csv", "--plan", runs / f"{name}-plan.csv"
    status, keys = answer(capsys, runs.parent / f"{gate['cell']}.json", *files)
    assert (status, keys["left_tube"], keys["run"]["would_have"]) == (0, False, "")
    assert keys["deviation"] == pytest.approx(gate["deviation"], abs=1e-4)
    assert gate["delay"] - 0.04 < keys["delay"] < gate["delay"] + 0.005
    assert keys["run"]["reached_goal"] == (name != "cancelled")
    assert any("panda_finger_joint1" in warning for warning in keys["warnings"])


def test_the_manual_shows_what_is_printed(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert len(sessions(MANUAL)) == 2
    for command, shown in sessions(MANUAL):
        assert main(command[1:]) == 0
        printed = [
            re.sub(r"\d+", "0", line).split() for line in capsys.readouterr().out.splitlines()
        ]
        assert all(line == "…" or re.sub(r"\d+", "0", line).split() in printed for line in shown)


def test_the_manuals_python_runs(capsys, monkeypatch, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for function in (load_recording, review_recording):
        monkeypatch.setattr(jte_ros, function.__name__, function, raising=False)
    exec(*blocks(MANUAL, "python"), {})
    assert math.isclose(float(capsys.readouterr().out.split()[0]), 0.022, abs_tol=0.001)


def test_the_manual_has_every_option_and_key(capsys):
    quoted = set(re.findall(r"`([\w-]+)", MANUAL.read_text("utf-8")))
    parts = Approach, Silence, PlanRun, JointFigures, Advice
    names = {item.name for part in parts for item in fields(part) if item.name[0] != "_"}
    assert names | answer(capsys, CELL, RUN)[1].keys() <= quoted
    with pytest.raises(SystemExit):
        main(["review", "--help"])
    assert set(re.findall(r"--[a-z][a-z-]+", capsys.readouterr().out)) - quoted == {"--help"}
