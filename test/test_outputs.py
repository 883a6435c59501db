"""No output is ever half written, and none replaces an input."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import jte_ros
from jte_ros.cli import main
from support.problems import joint_xml, link_xml, robot_xml

COMMAND = [sys.executable, "-c", "import sys; from jte_ros.cli import main; sys.exit(main())"]
POSE, PATH = ["compute", "cell.yaml", "--method", "bernstein"], ["trajectory", "cell.yaml", "p.csv"]
XACRO = '<robot name="test" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'
WEDGE = "v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"
INPUTS = {
    "cell.yaml": """
        robot: arm.xacro
        srdf: arm.srdf
        scene: cell.scene
        reference: [0]
        obstacles: [{mesh: part.obj, xyz: [1, 0.4, 0]}, {cloud: scan.pcd, voxel: 0.02}]
    """,
    "arm.xacro": XACRO.format('<xacro:include filename="links.xacro"/>'),
    "links.xacro": XACRO.format(
        link_xml("base")
        + link_xml("arm", '<mesh filename="arm.obj"/>', (1, 0, 0))
        + joint_xml("swing", "base", "arm")
    ),
    "arm.srdf": robot_xml(),
    "arm.obj": WEDGE,
    "part.obj": WEDGE,
    "scan.pcd": "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\n"
    "WIDTH 1\nHEIGHT 1\nPOINTS 1\nDATA ascii\n0 2 0\n",
    "cell.scene": "empty\n.\n",
    "p.csv": "swing\n0\n0.05\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name, text in INPUTS.items():
        (tmp_path / name).write_text(text)
    package = Path(jte_ros.__file__).parents[1]
    monkeypatch.setenv("PYTHONPATH", str(package), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)


def contents():
    return {file.name: file.read_bytes() for file in Path().iterdir()}


@pytest.mark.parametrize("name", INPUTS)
def test_no_input_is_written_over_even_through_a_link(name, capsys):
    Path("soft.png").symlink_to(name)
    os.link(name, "hard.png")
    before = contents()
    for command in [PATH] if name == "p.csv" else [POSE, PATH]:
        for output in (["--certificate", name], ["--plot", "soft.png"], ["--plot", "hard.png"]):
            assert main([*command, *output]) == 2
            assert f"{output[1]} is an input" in capsys.readouterr().out
    assert contents() == before


def test_nor_does_the_library_write_over_an_input(monkeypatch):
    problem, before = replace(jte_ros.load_problem("cell.yaml"), margin=0.001), contents()
    path = jte_ros.load_trajectory("p.csv", problem)
    alone = jte_ros.Problem(robot=jte_ros.load_robot("arm.xacro"), reference=[0])
    cases = [
        (jte_ros.compute_trajectory(problem, path), INPUTS),
        (jte_ros.repair_trajectory(problem, path, tolerance=0.01), INPUTS),
        (jte_ros.compute(alone), ["arm.xacro", "links.xacro", "arm.obj"]),
    ]
    files = {name: Path(name).absolute() for name in INPUTS}
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir("..")
        for result, names in cases:
            for name in names:
                with pytest.raises(jte_ros.InvalidInputError, match="is an input"):
                    jte_ros.save_certificate(result, files[name])
    assert contents() == before


def test_two_outputs_may_not_be_one_file(capsys):
    Path("link.png").symlink_to("out.png")
    assert main([*POSE, "--certificate", "out.png", "--plot", "link.png"]) == 2
    assert "two outputs" in capsys.readouterr().out
    assert not Path("out.png").exists()
    assert main([*POSE, "--certificate", os.devnull, "--plot", os.devnull]) == 0


@pytest.mark.parametrize("output", [["--certificate", "old.json"], ["--plot", "old.svg"]])
def test_a_write_that_fails_half_way_leaves_the_old_file(output):
    resource = pytest.importorskip("resource")
    assert main([*PATH, *output]) == 0
    before = contents()
    run = subprocess.run(
        [*COMMAND, *PATH, *output],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300)),
    )
    assert (run.returncode, f"{output[1]}: cannot be written" in run.stdout) == (2, True)
    assert contents() == before


def test_a_replaced_file_keeps_its_link_and_its_permissions():
    Path("kept").touch(0o600)
    Path("link.svg").symlink_to("kept")
    assert main([*PATH, "--plot", "link.svg"]) == 0
    assert (Path("link.svg").is_symlink(), Path("kept").stat().st_mode & 0o777) == (True, 0o600)
    assert "<svg" in Path("kept").read_text()


def test_a_certificate_may_go_to_the_standard_output_wherever_that_leads():
    command = [*COMMAND, *POSE, "--json", "--certificate", "/dev/stdout"]
    with Path("log").open("w") as log:
        subprocess.run(command, stdout=log, check=True)
    for text in (Path("log").read_text(), subprocess.check_output(command, text=True)):
        certificate, answer = map(json.loads, text.splitlines())
        assert ("evidence" in certificate, answer["status"]) == (True, "certified")


def test_a_named_pipe_stays_one():
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert main([*POSE, "--certificate", "pipe"]) == 0
        assert "evidence" in json.load(reader)
    assert Path("pipe").is_fifo()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("arguments", [POSE, ["verify", "lost.json"]])
def test_a_full_standard_output_is_named_in_one_line(arguments):
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    cause = "jte: the standard output cannot be written: No space left on device\n"
    assert (run.returncode, run.stderr) == (2, cause)
