"""The commands on recordings: choosing what is read, repairing it, and matching its proof."""

import json

import numpy as np
import pytest
import yaml

import jte_ros
from jte_ros.cli import main
from support.recordings import URDF, echo, stamp, state

SWING = [-0.3, 0.0, 0.3]
POST = "robot: arm.urdf\nobstacles: [{id: post, sphere: 0.05, xyz: [1, 0, 0.11]}]\n"
STATES = [state(9 + k, swing=swing, lift=0.0, wheel=7.0) for k, swing in enumerate(SWING)]
POINTS = [{"positions": [q, 0.0], "time_from_start": stamp(k)} for k, q in enumerate(SWING)]


@pytest.fixture
def jte(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "arm.urdf").write_text(URDF)
    (tmp_path / "cell.yaml").write_text(POST)

    def jte(line):
        status = main([*line.split(), "--json"])
        return status, json.loads(capsys.readouterr().out)

    return jte


def repaired(jte, tmp_path, text, output, flags=""):
    (tmp_path / "old").write_text(text)
    line = f"repair cell.yaml old --tolerance 0.03 --output {output} --certificate proof {flags}"
    status, answer = jte(line)
    assert (status, answer["tolerance"] >= 0.03) == (0, True)
    return (tmp_path / output).read_text(), " | ".join(answer["warnings"])


def test_a_form_that_cannot_be_written_is_repaired_as_a_plain_table(jte, tmp_path):
    text, warnings = repaired(jte, tmp_path, echo(*STATES), "new.csv")
    assert text.startswith("time [s],swing [rad],lift [rad]\n0,-0.3,0\n")
    assert "left out: wheel" in warnings and "new.csv is a plain table" in warnings
    assert jte("verify proof --problem cell.yaml --path new.csv")[0] == 0
    status, answer = jte("repair cell.yaml old --tolerance 0.03 --output new.yaml")
    assert (status, "ends in .csv" in answer["message"]) == (2, True)
    (tmp_path / "old").rename(tmp_path / "old.csv")
    status, answer = jte("repair cell.yaml old.csv --tolerance 0.03 --output old.csv")
    assert (status, "is an input" in answer["message"]) == (2, True)


def test_a_stamp_in_two_columns_and_renamed_columns_are_written_back(jte, tmp_path):
    rows = "".join(f"{7 + k},750000000,{np.degrees(q)},0.0\n" for k, q in enumerate(SWING))
    old, flags = "sec,nanosec,a_deg,lift\n" + rows, "--column a=swing"
    text, _ = repaired(jte, tmp_path, old, "new", flags)
    times = [int(row.split(",")[0]) + int(row.split(",")[1]) / 1e9 for row in text.split()[1:]]
    assert (text.split()[:2], times[-1] >= 9.75, np.diff(times).min() > 0) == (
        old.split()[:2],
        True,
        True,
    )
    assert jte(f"verify proof --problem cell.yaml --path new {flags}")[0] == 0


def test_an_actions_goal_is_written_back_within_its_envelope(jte, tmp_path):
    goal = {"trajectory": {"joint_names": ["swing", "lift"], "points": POINTS}}
    text, _ = repaired(jte, tmp_path, echo({"goal_id": {"id": "a"}, "goal": goal}), "new")
    new = next(yaml.safe_load_all(text))
    assert (new["goal_id"], new["goal"]["trajectory"]["points"] != POINTS) == ({"id": "a"}, True)


def test_a_bags_proof_matches_only_with_the_same_choices(jte, tmp_path):
    pytest.importorskip("rosbags")
    from support import bags

    run = [
        bags.state(k, topic, swing=q, lift=lift)
        for k, q in enumerate(SWING)
        for topic, lift in (("/a", 0), ("/b", -1))
    ]
    file = bags.write(tmp_path, "mcap", run)
    status, answer = jte("trajectory cell.yaml run --topic /a --to 1 --certificate proof")
    assert (status, len(answer["segments"])) == (0, 1)
    for flags, status in (
        ("--topic /a --to 1", 0),
        ("--topic /b --to 1", 1),
        ("--topic /a", 1),
        ("", 2),
    ):
        assert jte(f"verify proof --problem cell.yaml --path run {flags}")[0] == status
    status, answer = jte(f"trajectory cell.yaml run --topic /a --certificate {file}")
    assert (status, "is an input" in answer["message"]) == (2, True)
    assert jte("repair cell.yaml run --topic /a --tolerance 0.03 --output new.csv")[0] == 0


def test_a_programs_move_takes_the_same_choices(jte, tmp_path):
    (tmp_path / "old").write_text(echo(*STATES).replace("lift", "elbow"))
    move = "{move: old, from: 1, columns: {elbow: lift, wheel: null}}"
    (tmp_path / "job.yaml").write_text(f"problem: cell.yaml\nsteps: [{move}]")
    (step,) = jte_ros.load_program(tmp_path / "job.yaml").steps
    assert np.array(step.trajectory.positions).tolist() == [[0, 0], [0.3, 0]]
    status, answer = jte("verify . --program job.yaml --from 1")
    assert (status, "names its own" in answer["message"]) == (2, True)
