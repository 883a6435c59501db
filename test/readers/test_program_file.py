"""Program files: the stored samples, and what is refused."""

import shutil

import pytest

import jte_ros
from jte_ros import Attach, Detach, InvalidInputError, Margin, Remove
from support.places import ROOT

STORED = ROOT / "test/stored/programs-v1"
DOWN = "{move: down.csv}"


@pytest.fixture
def load(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "cell")

    def write_and_load(*steps, head="problem: cell.yaml", **files):
        for name, text in files.items():
            (folder / f"{name}.yaml").write_text(text)
        (folder / "new.yaml").write_text(f"{head}\nsteps: [{', '.join(steps)}]")
        return jte_ros.load_program(folder / "new.yaml")

    return write_and_load


def test_version_1_opens_whole():
    program = jte_ros.load_program(STORED / "program.yaml")
    down, attach, wall, lift, _, detach, remove, probe, _ = program.steps
    assert (program.name, program.required) == ("program.yaml", 0.001)
    assert (down.name, down.required, down.trajectory.curve) == ("down.csv", None, "linear")
    assert (lift.name, lift.required, lift.trajectory.curve) == ("lift", 0.0005, "cubic")
    assert lift.margins == [Margin(["part", "table"], -0.002)]
    assert attach == Attach("part", "hand", ["carriage"])
    assert (detach, remove) == (Detach("part"), Remove("wall"))
    assert wall.objects[0].pose == pytest.approx(
        jte_ros.pose((0.5, 0, 0.14), (0, 0, 1.5707963)), abs=1e-6
    )
    assert [(o.id, o.link, set(o.touch_links)) for o in probe.objects] == [
        ("probe", "hand", {"carriage"}),
        ("probe", "hand", set()),
    ]


@pytest.mark.parametrize(
    "file, true", [("program.yaml", [0.004, 0.002, 0.02, 0.003]), ("program.json", [0.004, 0.002])]
)
def test_version_1_keeps_its_meaning(file, true):
    result = jte_ros.compute_program(jte_ros.load_program(STORED / file))
    assert result.meets_required
    for move, tolerance in zip(result.moves, true, strict=True):
        assert 0.985 * tolerance <= move.tolerance <= tolerance


def test_a_stored_folder_of_certificates_still_proves_its_program():
    program = jte_ros.load_program(STORED / "program.yaml")
    proofs = jte_ros.verify_program(STORED / "proofs", program)
    assert [*proofs] == [f"step-{n}.json" for n in ("001", "004", "005-gap", "005", "009")]


@pytest.mark.parametrize(
    "step, cause",
    [
        ("{mvoe: down.csv}", "step 2: unknown key 'mvoe'; did you mean 'move'"),
        ("{move: down.csv, margin: 1}", r"step 2 \(down.csv\): .*did you mean 'margins'"),
        ("{move: down.csv, link: hand}", "unknown key 'link'"),
        ("{move: down.csv, attach: part}", "both move and attach"),
        ("{required: 1}", "step 2: a step needs one of the keys move, attach"),
        ("down.csv", "step 2: expected keys with values"),
        ("{move: lost.csv}", r"step 2 \(lost.csv\): .*no such file"),
        ("{move: [down.csv]}", "step 2: move: expected a name"),
        ("{move: down.csv, required: -1}", "required: the tolerance must not be negative"),
        ("{move: down.csv, required: .nan}", "must be finite"),
        ("{move: down.csv, required: }", "has no value"),
        ("{move: down.csv, curve: spline}", "unknown curve"),
        ("{move: down.csv, margins: [{between: [part]}]}", "margins: entry 1: .*'margin'"),
        ("{attach: part}", r"step 2 \(attach part\): the key 'link' is missing"),
        ("{detach: part, link: hand}", "unknown key 'link'"),
        ("{add: part}", r"step 2 \(add part\): expected an object such as"),
        ("{add: part, sphere: 0.1}", "expected an object such as"),
        ("{add: []}", "no object to add"),
        ("{add: {sphere: 0.1}}", "'id' is missing"),
        ("{add: {id: a}}", "'a': it needs exactly one of box"),
        ("{add: {id: a, sphere: 1, touch_links: [hand]}}", "'link' is missing"),
    ],
)
def test_a_bad_step_is_named(load, step, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(DOWN, step)


@pytest.mark.parametrize(
    "head, cause",
    [
        ("version: 2\nnovelty: 1", "reads version 1, not 2"),
        ("problem: cell.yaml\nrequire: 1", "did you mean 'required'"),
        ("required: 1", "'problem' is missing"),
        ("problem: lost.yaml", "problem: .*lost.yaml: no such file"),
    ],
)
def test_a_bad_head_is_named(load, head, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(DOWN, head=head)


def test_other_files_are_told_from_a_program(load):
    with pytest.raises(InvalidInputError, match="this is a problem"):
        jte_ros.load_program(STORED / "cell.yaml")
    with pytest.raises(InvalidInputError, match="this is a program"):
        jte_ros.load_problem(STORED / "program.yaml")
    with pytest.raises(InvalidInputError, match="at least one move"):
        load("{remove: part}")


def test_an_added_object_takes_the_problems_unit_unless_the_program_has_one(load):
    turned = "{add: {id: a, sphere: 1, rpy: [0, 0, 180]}}"
    cell = (STORED / "cell.yaml").read_text() + "angle_unit: degrees"
    program = load(turned, "{move: up.yaml}", cell=cell)
    assert program.steps[0].objects[0].pose[0, 0] == pytest.approx(-1)
    program = load(turned, DOWN, head="problem: cell.yaml\nangle_unit: radians")
    (warning,) = jte_ros.compute_program(program).warnings
    assert warning.startswith("step 1: 'a': rpy [0, 0, 180] is read as radians")


def test_moveits_plan_is_read_against_the_state_at_its_step(load):
    plan = """
        trajectory_start:
          joint_state: {name: [x, z], position: [1, 0.15]}
          attached_collision_objects: [{link_name: hand, object: {id: part}}]
        trajectory:
          - joint_trajectory: {joint_names: [z], points: [{positions: [0.15]}, {positions: [0.4]}]}
    """
    steps = "{attach: part, link: hand}", "{move: across.csv}", "{move: plan.yaml}"
    assert load(*steps, plan=plan).steps[2].trajectory.joint_names == ["z"]
    with pytest.raises(InvalidInputError, match=r"step 4 .*the robot carries 'part'"):
        load(*steps[:2], "{detach: part}", steps[2])
