"""The `jte` command."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib.image
import pytest

from jte_ros.cli import batch, main
from jte_ros.report.formats import rounded_down, rounded_up
from support.places import EXAMPLES, ROOT

CELL, SWEEP = EXAMPLES / "cell.yaml", EXAMPLES / "sweep.csv"
KEYS = {"status", "message", "tolerance", "upper_bound", "witness", "limiting", "method", "seconds"}


@pytest.fixture
def jte(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        output = capsys.readouterr()
        lines = output.out.splitlines()
        return status, [
            json.loads(line) for line in lines
        ] if "--json" in arguments else output.out + output.err

    return run


@pytest.fixture
def colliding(tmp_path):
    (tmp_path / "hit.yaml").write_text(CELL.read_text().replace("margin: 0.01", "margin: 0.2"))
    return tmp_path / "hit.yaml"


def test_one_line_for_each_file_in_order_and_the_worst_status(jte, colliding):
    status, lines = jte("compute", "lost.yaml", CELL, colliding, "--json")
    assert (status, [line["status"] for line in lines]) == (
        2,
        ["invalid", "certified", "in_collision"],
    )
    assert all(line.keys() >= KEYS for line in lines)
    assert (lines[0]["tolerance"], lines[0]["witness"], lines[2]["tolerance"]) == (0, None, 0)
    assert (lines[1]["method"], lines[1]["limiting"]) == (
        "sos",
        {"body": "link_6", "obstacle": "table"},
    )
    assert (jte("compute", CELL)[0], jte("compute", CELL, colliding)[0]) == (0, 1)


def test_workers_give_the_same_lines(jte, colliding, monkeypatch):
    def answers():
        lines = jte(
            "compute", CELL, colliding, "lost.yaml", CELL, "--method", "bernstein", "--json"
        )[1]
        return [line | {"seconds": 0} for line in lines]

    alone = answers()
    monkeypatch.setattr(batch, "_WORTH_WORKERS", 0.0)
    assert answers() == alone


def test_trajectory(jte):
    status, (line,) = jte("trajectory", CELL, SWEEP, "--json")
    assert (status, line["method"], len(line["segments"])) == (0, "bernstein", 7)
    assert all(item.keys() >= KEYS for item in (line, *line["segments"]))
    assert line["tolerance"] == min(segment["tolerance"] for segment in line["segments"])
    assert "path_tolerance" in jte("trajectory", CELL, SWEEP)[1]


def test_certificate_and_verify(jte, tmp_path, colliding):
    proof = tmp_path / "proof.json"
    assert "was not written" in jte("compute", colliding, "--certificate", proof)[1]
    assert not proof.exists()
    jte("compute", CELL, "--method", "bernstein", "--certificate", proof)
    status, text = jte("verify", proof)
    assert (status, "verified" in text, "gp50.urdf" in text) == (0, True, True)
    proof.write_text(proof.read_text().replace('"margin": 0.01', '"margin": 0.02'))
    assert jte("verify", proof)[0] == 1
    proof.write_text(proof.read_text()[:-50])
    assert jte("verify", proof, "--json")[0] == 2


def test_verify_compares_with_the_users_files(jte, tmp_path):
    cell, path, proof = tmp_path / "cell.yaml", tmp_path / "path.csv", tmp_path / "proof.json"
    cell.write_text(CELL.read_text() + "links: [link_6]\nweights: {joint_1: 2}\n")
    path.write_text("time,joint_1,joint_1_vel\n0,0,0.1\n1,0.05,0\n")
    jte("trajectory", cell, path, "--linear", "--certificate", proof)
    check = ("verify", proof, "--problem", cell, "--path", path)
    status, (line,) = jte(*check, "--curve", "linear", "--json")
    assert (status, line["compared"], line["margin"]) == (0, [str(cell), str(path)], 0.01)
    assert (line["weights"]["joint_1"], line["pairs"], line["segments"]) == (2, 5, 1)
    assert ["link_6", "table"] in line["pair_names"]
    for arguments, expected, cause in (
        (check, 1, "degree 3 in the files, 1 in the certificate"),
        (check[:4], 1, "--path"),
        ((*check[:2], *check[4:]), 2, "--path needs --problem"),
        ((*check[:3], "lost.yaml"), 2, "no such file"),
        ((*check[:2], "--time-budget", "1e-9"), 1, "time budget"),
    ):
        status, text = jte(*arguments)
        assert (status, cause in text) == (expected, True), text


def test_require_sets_the_exit_status(jte):
    quick = ("compute", CELL, "--method", "bernstein")
    status, (line,) = jte(*quick, "--require", "0.07", "--json")
    assert (status, line["meets_required"]) == (0, True)
    status, (line,) = jte(*quick, "--require", "0.08", "--json")
    assert (status, line["status"], line["meets_required"]) == (1, "certified", False)
    status, text = jte("trajectory", CELL, SWEEP, "--precision", "0.5", "--require", "0.4")
    assert (status, "0.4 rad is required" in text) == (1, True)
    for bad in ("nan", "-1", "wide"):
        with pytest.raises(SystemExit, match="2"):
            jte(*quick, "--require", bad)


def test_version_is_that_of_the_package(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    number = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert capsys.readouterr().out == f"jte {number}\n"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ((CELL, "--precision", "0"), "precision"),
        ((CELL, "--time-budget", "nan"), "time_budget"),
        ((CELL, CELL, "--plot", "a.png"), "one file at a time"),
        ((CELL, "--certificate", "/no/such/folder/a.json"), "cannot be written"),
    ],
)
def test_bad_options(jte, arguments, cause):
    status, text = jte("compute", *arguments)
    assert (status, cause in text) == (2, True)


def test_an_input_is_never_written_over(jte, colliding):
    before = colliding.read_text()
    assert jte("compute", colliding, "--certificate", colliding)[0] == 2
    assert colliding.read_text() == before


def test_names_stay_text_in_the_terminal_and_in_plots(jte, tmp_path, colliding):
    for problem in (CELL, colliding):
        (tmp_path / "odd.yaml").write_text(
            problem.read_text().replace("id: table", r'id: "$\\bad{$\e[2J"')
        )
        for command in (
            ("compute", tmp_path / "odd.yaml"),
            ("trajectory", tmp_path / "odd.yaml", SWEEP),
        ):
            picture = tmp_path / f"{problem.stem}-{command[0]}.png"
            status, text = jte(*command, "--method", "bernstein", "--plot", picture)
            assert (status, "\x1b" in text, r"\x1b[2J" in text) == (
                problem is colliding,
                False,
                True,
            )
            assert matplotlib.image.imread(picture).std() > 0.1


@pytest.mark.parametrize("value", [0.0293249999, 0.1234567, -0.1234564, 3e-9, -0.5, 0.0])
def test_printed_values_are_rounded_toward_safety(value):
    assert (
        value - 1e-6
        <= float(rounded_down(value))
        <= value
        <= float(rounded_up(value))
        <= value + 1e-6
    )


def test_command_needs_no_ros_nor_slow_library_and_the_node_says_what_it_lacks():
    script = """
import sys
sys.modules.update(dict.fromkeys(["rclpy", "tqdm", "mpmath", "matplotlib"]))
from jte_ros.cli import main
print(main(["compute", sys.argv[1], "--method", "bernstein"]), main(["node"]))
"""
    run = subprocess.run([sys.executable, "-c", script, CELL], capture_output=True, text=True)
    assert run.stdout.endswith("0 2\n"), run.stderr
    assert "needs ROS 2" in run.stderr
