"""The manual's examples run, and its tables are complete. test/ros runs the ROS examples."""

import itertools
import json
import math
import re
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

import jte_ros
from jte_ros.cli import main
from jte_ros.readers import problem_file, program_file, shape_entries
from jte_ros.ros.config import SPECS
from support.manual import PAGES, blocks, commands, sessions
from support.places import EXAMPLES, ROOT

FILES, POSES, PLANS, REPAIR = (ROOT / f"docs/{n}.md" for n in ("files", "poses", "plans", "repair"))
SOS, CONSTRAINTS = ROOT / "docs/sos.md", ROOT / "docs/constraints.md"
DEVELOPMENT, PROGRAMS = ROOT / "docs/development.md", ROOT / "docs/programs.md"
STREAMS = ROOT / "docs/streams.md"
NUMBER = r"[-+]?\b\d[\d.]*(?:e[-+]\d+)?"


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    (tmp_path / "shelf.yaml").write_text(*blocks(FILES, "yaml"))
    (tmp_path / "path.csv").write_text(*blocks(ROOT / "docs/path-files.md", "text"))
    monkeypatch.chdir(tmp_path)


def run(arguments):
    try:
        return main(arguments)
    except SystemExit as stop:  # As after --help and --version.
        return stop.code


def words(line):
    return re.sub(NUMBER, "0", line).split()


def quoted(*pages):
    return {name for page in pages for name in re.findall(r"`([^`\n]+)`", page.read_text("utf-8"))}


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p, "jte ")], ids=lambda p: p.name)
def test_commands_succeed(page):
    for command in commands(page, "jte "):
        assert run(command[1:]) == 0, command


@pytest.mark.parametrize(
    "page",
    [FILES, ROOT / "docs/path-files.md", POSES, PLANS, REPAIR, PROGRAMS],
    ids=lambda p: p.name,
)
def test_the_output_is_as_shown(page, capsys):
    """Word for word; of the numbers, which tuning may move, only the tolerance and roughly."""
    assert sessions(page)
    for command, shown in sessions(page):
        run(command[1:])
        printed = capsys.readouterr().out.splitlines()
        remaining = map(words, printed)
        for line in shown:
            assert line.strip() == "…" or words(line) in remaining, line
        ours, theirs = (float(re.findall(NUMBER, lines[0])[0]) for lines in (printed, shown))
        assert ours == pytest.approx(theirs, rel=0.1)


@pytest.mark.parametrize(
    "page", [POSES, PLANS, REPAIR, SOS, CONSTRAINTS, PROGRAMS], ids=lambda page: page.name
)
def test_python_example_runs(page, capsys):
    exec("".join(blocks(page, "python")), {})
    assert 0 < float(capsys.readouterr().out.split()[0]) < 0.1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def hashes(text):
    """Words of 7 to 40 hexadecimal digits, unless they are the decimals of a number."""
    return re.findall(r"(?<![\w.])(?=[a-f]*\d)[0-9a-f]{7,40}\b", text)


def test_a_hash_is_told_from_numbers_and_words():
    assert hashes("at 1234567, `0a1b2c3` and not 0.0773649, 1,000,000 or defaced") == [
        "1234567",
        "0a1b2c3",
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_page_cites_a_commit(page):
    assert hashes(page.read_text("utf-8")) == []


def test_every_path_in_the_page_on_development_exists():
    """A path starts at the root or in jte_ros/, as the page says."""
    names = {word for span in quoted(DEVELOPMENT) for word in span.split()}
    paths = {name for name in names if re.search(r"^(?!\.\./)[\w.].*/|\.(py|hpp|txt|xml)$", name)}
    assert {"kernel/proof/", "sos/gram.py", "package.xml", ".ci/run"} <= paths
    bases = ROOT, ROOT / "jte_ros"
    assert {path for path in paths if not any((base / path).exists() for base in bases)} == set()


def test_the_readmes_answer_is_that_of_its_call():
    """test/ros makes the call itself, where the ros2 command is installed."""
    ((*_, request),) = commands(PAGES[0], "ros2 service call")
    (settings,) = yaml.safe_load((ROOT / "config/gp50.yaml").read_text()).values()
    planes = settings["ros__parameters"]["half_planes"]
    problem = {
        "robot": "gp50",
        "reference": yaml.safe_load(request)["reference"]["position"],
        "links": [],
        "points": [{"link": link} for link in settings["ros__parameters"]["points"]],
        "half_planes": [planes[start : start + 4] for start in range(0, len(planes), 4)],
    }
    Path("readme.json").write_text(json.dumps(problem))
    result = jte_ros.compute(jte_ros.load_problem("readme.json"))
    shown = re.search(r"tolerance (\S+) rad proved", blocks(PAGES[0], "text")[0])[1]
    assert float(shown) == pytest.approx(result.tolerance, abs=2e-6)


def test_the_readme_lists_every_page():
    assert all(
        f"| [{page.read_text('utf-8').splitlines()[0][2:]}](docs/{page.name})"
        in PAGES[0].read_text("utf-8")
        for page in PAGES[1:]
    )


def test_every_member_of_the_solver_is_documented():
    solver = jte_ros.Solver(jte_ros.load_problem("examples/cell.yaml"))
    members = {name for name in dir(solver) if not name.startswith("_")}
    assert members <= {name.split("(")[0] for name in quoted(POSES)}


def test_every_name_is_documented():
    assert set(SPECS) <= quoted(ROOT / "docs/ros.md")
    assert {*problem_file._KEYS, *shape_entries.SHAPES} <= quoted(FILES)
    assert set(jte_ros.__all__) <= quoted(POSES)
    steps = program_file._STEP_KEYS
    assert {*program_file._KEYS, *steps}.union(*steps.values()) <= quoted(PROGRAMS)


def test_the_program_that_is_shown_is_the_example():
    (shown,) = blocks(PROGRAMS, "yaml")
    assert yaml.safe_load(shown) == yaml.safe_load((EXAMPLES / "tending/program.yaml").read_text())


@pytest.mark.parametrize(
    "command, pages",
    [
        ("compute examples/cell.yaml", [POSES]),
        ("trajectory examples/cell.yaml examples/sweep.csv", [POSES, PLANS]),
        (
            "repair examples/cell.yaml examples/sweep.csv --tolerance 1e-3 --output o",
            [POSES, PLANS, REPAIR],
        ),
        ("program examples/tending/program.yaml", [PROGRAMS]),
    ],
    ids=["compute", "trajectory", "repair", "program"],
)
def test_every_option_and_key_is_documented(command, pages, capsys):
    run([*command.split(), "--json", *["--require", "0"] * (PROGRAMS not in pages)])
    assert json.loads(capsys.readouterr().out).keys() <= quoted(*pages)
    run([*command.split(), "--help"])
    assert set(re.findall(r"--[a-z][a-z-]+", capsys.readouterr().out)) - quoted(pages[-1]) == {
        "--help"
    }


def test_the_example_that_slides_prints_what_the_manual_shows(capsys):
    runpy.run_path("examples/slide.py")["main"]("slide.png")
    shown = blocks(STREAMS, "text")[0].splitlines()
    assert [*map(words, capsys.readouterr().out.splitlines())] == [*map(words, shown)]
    assert Path("slide.png").stat().st_size > 10_000


def test_the_recipe_for_send_action_keeps_a_robot_off_the_table():
    problem, recipe = jte_ros.load_problem("examples/cell.yaml"), {}
    keys = [f"{name}.pos" for name in problem.robot.joint_names]
    motors = dict(zip(keys, map(math.degrees, problem.reference)))
    robot = SimpleNamespace(get_observation=motors.copy, send_action=motors.update)
    exec(*blocks(STREAMS, "python"), recipe)
    recipe["time"] = SimpleNamespace(monotonic=itertools.count(0, 0.02).__next__)
    recipe["guard_actions"](robot, problem)
    action = motors | {"joint_2.pos": 45.0}
    for _ in range(100):
        robot.send_action(action)
    result = jte_ros.Solver(problem).compute([*map(math.radians, motors.values())])
    assert 0.01 < result.tolerance < 0.03 and result.limiting.obstacle == "table"
