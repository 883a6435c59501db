"""The manual's examples run, and its tables are complete. test/ros runs the ROS examples."""

import re
import shutil

import pytest

import jte_ros
from jte_ros.cli import main
from jte_ros.readers import problem_file
from jte_ros.ros.config import SPECS
from jte_ros.writers.report import as_json
from support.manual import PAGES, blocks, commands
from support.places import EXAMPLES, ROOT

FILES = ROOT / "docs/files.md"


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (tmp_path / "shelf.yaml").write_text(*blocks(FILES, "yaml"))
    (tmp_path / "path.csv").write_text(*blocks(ROOT / "docs/path-files.md", "text"))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p, "jte ")], ids=lambda p: p.name)
def test_commands_succeed(page):
    for command in commands(page, "jte "):
        assert main(command[1:]) == 0, command


def test_python_example_runs(capsys):
    exec(*blocks(FILES, "python"), {})
    assert "joint_1" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_name_is_documented():
    problem = jte_ros.load_problem("examples/cell.yaml")
    path = jte_ros.load_trajectory("examples/sweep.csv", problem)
    keys = [*as_json(jte_ros.compute(problem)), *as_json(jte_ros.compute_trajectory(problem, path))]
    for page, names in (
        (ROOT / "docs/ros.md", SPECS),
        (FILES, [*problem_file._KEYS, *problem_file._SHAPES, *jte_ros.__all__, *keys]),
    ):
        assert set(names) <= set(re.findall(r"`([^`\n]+)`", page.read_text("utf-8")))
