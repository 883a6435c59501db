"""`jte program`, `jte verify --program`, and `--report` on every command."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import jte_ros
from jte_ros.cli import main, programs
from support.places import EXAMPLES, ROOT

ODD_NAME = '<a & "b">\x1b[2J'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    stored = ROOT / "test/stored/programs-v1"
    shutil.copytree(stored, tmp_path, ignore=shutil.ignore_patterns("proofs"), dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def jte(capsys):
    def run(line):
        status, output = main(line.split()), capsys.readouterr().out
        return status, json.loads(output) if "--json" in line else output

    return run


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))


def contents():
    return {file: file.is_file() and file.read_bytes() for file in Path().rglob("*")}


def test_the_text_ends_with_a_row_for_each_step_and_the_verdict(jte):
    status, text = jte("program program.yaml")
    notes, tightest, table, verdict = text.split("\n\n")
    header, *rows = table.splitlines()
    assert (status, verdict[:39]) == (0, "passed: all 4 moves pass, with at least")
    assert verdict.endswith("; but only what is required is proved over the gap before step 5\n")
    assert [row.split()[0] for row in rows] == list("123456789")
    assert rows[1].split() == ["2", "attach", "part", "to", "hand"]
    assert rows[3][header.index("clearance") :].split() == ["0.0", "mm", "part", "against", "table"]
    assert "step 4 (lift)" in tightest and "hand strays at most 2.9 mm" in tightest
    assert "part/table may overlap by 2 mm in step 4" in notes
    assert "step 5: it starts 0.01 m from where the last move ended" in notes


def test_a_failure_is_named_with_all_that_collides_and_the_rest_is_checked(jte):
    edit("down.csv", "0.15", "0.04")
    status, answer = jte("program program.yaml --json")
    assert (status, answer["status"], answer["meets_required"]) == (1, "in_collision", False)
    assert "step 1 (down.csv)" in answer["message"]
    assert {hit["obstacle"] for hit in answer["moves"][0]["collisions"]} == {"part", "table"}
    assert [move["step"] for move in answer["moves"]] == [1, 4, 5, 9]
    text = jte("program program.yaml")[1]
    assert text.splitlines()[-1] == f"failed: {answer['message']}"
    assert "table" in text.split("step 1 (down.csv): ")[1].split("\n\n")[0].split("\n", 1)[1]


def test_a_move_has_every_key_of_a_path_and_a_refusal_every_key_of_a_program(jte):
    path = jte("trajectory cell.yaml away.csv --json --require 0")[1]
    answer, (status, refusal) = jte("program program.yaml --json")[1], jte("program lost --json")
    assert path.keys() - answer["moves"][0].keys() == {"file"}
    assert (status, refusal["status"], refusal["meets_required"]) == (2, "invalid", False)
    assert refusal.keys() == answer.keys()


def test_a_bad_last_step_is_refused_and_nothing_is_written(jte):
    edit("program.yaml", "between: [part],", "between: [wall],")
    before = contents()
    status, text = jte("program program.yaml --junit j.xml --certificates proofs")
    assert (status, contents()) == (2, before)
    assert text.startswith("invalid: program.yaml: step 9 (away.csv): margins: 'wall' is not in")


def test_junit_has_a_case_for_each_move_and_names_stay_text(jte):
    edit("program.yaml", "name: lift", f"name: {json.dumps(ODD_NAME)}")
    edit("program.yaml", "required: 0.0005", "required: 0.01")
    status, text = jte("program program.yaml --junit j.xml")
    (suite,) = ElementTree.parse("j.xml").getroot()
    cases = suite.findall("testcase")
    assert (status, suite.get("tests"), suite.get("failures")) == (1, "4", "1")
    assert [case.find("failure") is not None for case in cases] == [False, True, False, False]
    assert cases[1].get("name") == 'step 4 (<a & "b">\\x1b[2J)'
    assert "0.01 rad" in cases[1].find("failure").get("message")
    assert "\x1b" not in text


def test_certificates_are_held_against_the_program(jte):
    assert jte("program program.yaml --certificates proofs")[0] == 0
    status, answer = jte("verify proofs --program program.yaml --json")
    assert (status, answer["status"], len(answer["certificates"])) == (0, "verified", 5)
    assert 0.00197 < answer["tolerance"] <= 0.002
    assert jte("verify proofs/step-005-gap.json")[0] == 0
    edit("program.yaml", "margin: -0.002", "margin: -0.001")
    status, text = jte("verify proofs --program program.yaml")
    assert (status, text[:39]) == (1, "rejected: step 4 (lift): step-004.json:")


def test_an_old_certificate_does_not_hide_a_move_that_now_fails(jte):
    jte("program program.yaml --certificates proofs")
    edit("away.csv", "1,0.6", "1,0.3")
    status, text = jte("program program.yaml --certificates proofs")
    assert (status, "step 9: nothing is proved, so no certificate was written" in text) == (1, True)
    assert jte("verify proofs --program program.yaml")[0] == 1


@pytest.mark.parametrize(
    "line, cause",
    [
        ("verify parts", "give --program"),
        ("verify cell.yaml --program program.yaml", "not a folder"),
        ("verify parts --program program.yaml --problem cell.yaml", "names its own"),
        ("verify parts --program program.yaml --linear", "names its own"),
        ("program program.yaml --precision 2", "precision must be"),
        ("program program.yaml --certificates cell.yaml", "it is not a folder"),
        ("program program.yaml --certificates no/such", "cannot be written"),
        ("program program.yaml --junit out --report out", "two outputs"),
        ("program program.yaml --certificates new --junit new/step-001.json", "two outputs"),
        *(
            (f"program program.yaml {option} {file}", "is an input")
            for option in ("--junit", "--report")
            for file in ("program.yaml", "cell.yaml", "gantry.urdf", "up.yaml", "parts/wedge.obj")
        ),
        ("compute cell.yaml --report gantry.urdf", "is an input"),
        ("trajectory cell.yaml away.csv --report away.csv", "is an input"),
        ("repair cell.yaml away.csv --tolerance 0.1 --output new --report away.csv", "is an input"),
        ("repair cell.yaml away.csv --tolerance 0.1 --output new --report new", "two outputs"),
    ],
)
def test_a_bad_option_is_refused_with_nothing_lost(jte, line, cause):
    before = contents()
    status, text = jte(line)
    assert (status, cause in text, contents()) == (2, True, before), text


def test_python_writes_over_no_input_either():
    Path("away.csv").rename("step-001.json")
    edit("program.yaml", "away.csv", "step-001.json")
    result, before = jte_ros.compute_program(jte_ros.load_program("program.yaml")), contents()
    for save, place in (jte_ros.save_certificates, "."), (jte_ros.save_junit, "up.yaml"):
        with pytest.raises(jte_ros.InvalidInputError, match="is an input"):
            save(result, place)
    assert contents() == before


def test_a_long_run_tells_a_log_of_each_move(capsys, monkeypatch):
    monkeypatch.setattr(programs, "_QUIET_SECONDS", 0)
    main(["program", "program.json", "--json"])
    output = capsys.readouterr()
    assert output.err == "step 1 (down.csv): passes\nstep 3 (up.yaml): passes\n"
    assert json.loads(output.out)["meets_required"]


@pytest.mark.parametrize(
    "line, status",
    [
        ("compute gp50.yaml --method bernstein", 0),
        ("trajectory cell.yaml down.csv", 1),
        ("repair cell.yaml away.csv --tolerance 0.1 --output new.csv", 0),
        ("program program.yaml", 0),
    ],
    ids=["compute", "trajectory", "repair", "program"],
)
def test_each_command_writes_a_page(jte, line, status):
    pytest.importorskip("plotly")
    shutil.copy(EXAMPLES / "cell.yaml", "gp50.yaml")
    assert jte(f"{line} --report page.html")[0] == status
    assert Path("page.html").read_text("utf-8").lower().startswith("<!doctype html>")


def test_a_page_is_for_one_file(capsys):
    assert main(["trajectory", "cell.yaml", "down.csv", "away.csv", "--report", "page.html"]) == 2
    assert "--report takes one file" in capsys.readouterr().err


@pytest.mark.parametrize("accuracy, status", [(0.01, 0), (0.5, 1)])
def test_a_path_passes_only_with_its_stated_accuracy(jte, accuracy, status):
    edit("cell.yaml", "weights: {x: 1, z: 1}", f"accuracy: {{x: {accuracy}, z: {accuracy}}}")
    found, answer = jte("trajectory cell.yaml away.csv --json")
    assert (found, answer["status"], answer["meets_required"]) == (status, "certified", not status)
    assert ("not enough" in jte("trajectory cell.yaml away.csv")[1]) == bool(status)
