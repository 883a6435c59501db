"""Programs, against the closed forms of a gantry and against Pinocchio's kinematics."""

import json
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

import jte_ros
from jte_ros import (
    Add,
    Attach,
    Attachment,
    Box,
    CertificateError,
    Detach,
    HalfPlane,
    InvalidInputError,
    Margin,
    Move,
    Obstacle,
    Problem,
    Program,
    Remove,
    Sphere,
    Trajectory,
    compute_program,
    pose,
    save_certificates,
    verify_program,
)
from jte_ros.program.stages import stages_of
from support.gantry import gantry, wall
from support.places import EXAMPLES, GP50
from support.problems import joint_xml, link_xml, robot_xml

CUBE = Box((0.05, 0.05, 0.05))
PART = Obstacle("part", CUBE, pose((0.15, 0, 0)))
"""0.1 m ahead of the hand at x = 0."""


def cell(*obstacles, **fields):
    defaults = {"robot": gantry(), "reference": {"x": 0, "z": 0}, "weights": {"x": 1, "z": 1}}
    return Problem(obstacles=obstacles, **defaults | fields)


def move(*xs, **fields):
    return Move(Trajectory(["x"], [[x] for x in xs]), **fields)


def diagonal(*points):
    return Move(Trajectory(["x", "z"], points))


def assert_tolerances(result, *true):
    for answer, tolerance in zip(result.moves, true, strict=True):
        assert 0.985 * tolerance <= answer.tolerance <= tolerance, answer.step


def test_an_object_is_carried_from_where_it_is_and_left_where_it_gets(method):
    steps = [
        move(-0.2, 0.04),
        Attach("part", "hand"),
        move(0.04, 0.8),
        Detach("part"),
        move(0.8, 0.83),
    ]
    result = compute_program(Program(cell(PART, wall(1)), steps), method=method)
    assert_tolerances(result, 0.06, 0.09, 0.03)
    assert [m.limiting for m in result.moves] == [
        ("hand", "part"),
        ("part", "wall"),
        ("hand", "part"),
    ]
    assert ([m.step for m in result.moves], result.message) == ([1, 3, 5], "all 3 moves pass")


def test_all_shapes_of_an_object_go_along():
    nose = Obstacle("part", Sphere(0.025), pose((0.25, 0, 0)))
    steps = [Attach("part", "hand"), move(0, 0.7), Detach("part"), move(0.7, 0.3)]
    assert_tolerances(compute_program(Program(cell(PART, nose, wall(1)), steps)), 0.05, 0.1)


def test_before_the_first_move_the_arm_is_at_its_start_and_not_at_the_reference():
    steps = [Attach("part", "hand"), move(0.05, 0.7)]
    assert_tolerances(compute_program(Program(cell(PART, wall(1)), steps)), 0.2)


def test_an_object_can_be_handed_to_another_link():
    roof = Obstacle("roof", Box((0.05, 1, 0.05)), pose((0.15, 0, 0.5)))
    up, further = (Move(Trajectory(["z"], rows)) for rows in ([[0], [0.3]], [[0.3], [0.42]]))
    steps = [Attach("part", "hand"), up, Attach("part", "carriage"), further]
    problem = cell(PART, roof, allowed=[("hand", "roof")], max_tolerance=0.2)
    result = compute_program(Program(problem, steps))
    assert_tolerances(result, 0.15, 0.2)  # On the hand, it would come within 0.03 of the roof.


def test_a_carried_object_is_checked_against_the_robot_but_for_its_touch_links():
    problem = cell(
        Obstacle("part", CUBE, pose((0.3, 0.06, 0))), robot=gantry('<sphere radius="0.05"/>')
    )
    grasps = Attach("part", "hand"), Attach("part", "hand", touch_links="base")
    hit, free = (compute_program(Program(problem, [grasp, move(0, -0.3)])) for grasp in grasps)
    assert (hit.moves[0].status, set(hit.moves[0].limiting)) == ("in_collision", {"base", "part"})
    assert free.meets_required


def test_grasps_by_turning_joints_agree_with_pinocchio(gp50, rng):
    from support.oracle import Arm

    arm, poses = Arm(GP50), rng.uniform(-1, 1, (301, 6))
    expected, steps = pose((1, 2, 3), (0.3, -0.4, 0.5)), []
    problem = Problem(robot=gp50, obstacles=[Obstacle("part", CUBE, expected)])
    for start, end in pairwise(poses):
        link = str(rng.choice(["tool0", "link_4", "paper_tool"]))
        steps += [
            Attach("part", link),
            Move(Trajectory(gp50.joint_names, [start, end])),
            Detach("part"),
        ]
        was, now = (arm.pose(link, dict(zip(gp50.joint_names, q))).copy() for q in (start, end))
        expected = now @ np.linalg.inv(was) @ expected
    last = stages_of(Program(problem, [*steps, Move(Trajectory(["joint_1"], [[0]]))]))[-1]
    assert last.solver.problem.obstacles[0].pose == pytest.approx(expected, abs=1e-9)


def test_the_example_presses_its_part_no_deeper_than_it_allows():
    """By Pinocchio, at each corner of the proved box at the end of the place."""
    from support.oracle import Arm

    program, arm = jte_ros.load_program(EXAMPLES / "tending/program.yaml"), Arm(GP50)
    result, names = compute_program(program), program.problem.robot.joint_names
    grasp, place = (program.steps[index].trajectory.positions[-1] for index in (1, 5))
    corners = np.array([*product((0.53, 0.87), (-1.51, -1.29), (0.75, 0.81), [1])]).T
    in_tool = np.linalg.inv(arm.pose("tool0", dict(zip(names, grasp)))) @ corners
    radii = np.array([*result.moves[4].path_tolerance.values()])
    lowest = min(
        (arm.pose("tool0", dict(zip(names, place + radii * signs))) @ in_tool)[2].min()
        for signs in product((-1, 1), repeat=6)
    )
    assert result.meets_required and not result.warnings
    assert 0.00195 < 0.88 - lowest <= 0.002


def test_omitted_joints_stay_where_the_last_move_left_them():
    roof = Obstacle("roof", Box((0.2, 1, 0.05)), pose((1, 0, 0.5)))
    steps = [Move(Trajectory(["z"], [[0], [0.42]])), move(0, 1)]
    result = compute_program(Program(cell(roof), steps))
    assert_tolerances(result, 0.5, 0.03)
    assert result.moves[1].gap is None


def test_a_name_is_free_once_its_object_is_removed_and_keeps_what_the_problem_says_of_it():
    problem = cell(wall(1), margins=[Margin(["wall"], 0.1)], allowed=[("hand", "fog")])
    fog = Obstacle("fog", Sphere(2))
    steps = [move(0, 0.8), Remove("wall"), move(0.8, 1.5), Add([wall(1.65), fog]), move(1.5, 1.5)]
    assert_tolerances(compute_program(Program(problem, steps)), 0.1, 0.5, 0.05)


def test_a_tool_can_be_added_to_a_link_and_removed():
    tool = Attachment("tool", "hand", CUBE, pose((0.1, 0, 0)))
    steps = [Add([tool]), move(0, 0.8), Remove("tool"), move(0.8, 0)]
    assert_tolerances(compute_program(Program(cell(wall(1)), steps)), 0.1, 0.2)


def test_a_moves_margins_and_requirement_hold_for_it_alone():
    problem = cell(wall(1), margins=[Margin(["wall", "hand"], 0.05)])
    touch = move(0.9, 1, 0.9, margins=[Margin(["hand", "wall"], -0.01)], required=0.005)
    result = compute_program(Program(problem, [move(0, 0.9), touch, move(0.9, 0.94)], 0.02))
    assert_tolerances(result, 0.05, 0.01, 0.01)
    assert [m.meets_required for m in result.moves] == [True, True, False]
    assert result.message == (
        "step 3 (move): less is proved than the 0.02 rad that is required, for hand against wall"
    )


def test_the_stated_accuracy_is_required_too():
    problem = cell(wall(1), weights={}, accuracy={"x": 0.01, "z": 0.001})
    result = compute_program(Program(problem, [move(0, 0.98), move(0.98, 0.995, required=0)]))
    assert [m.safety_factor for m in result.moves] == pytest.approx([2, 0.5], rel=0.015)
    assert [m.meets_required for m in result.moves] == [True, False]
    assert "that the stated accuracy needs" in result.message


def test_an_accuracy_that_no_tolerance_covers_is_refused():
    problem = cell(wall(1), weights={"z": 0}, accuracy={"x": 0.01, "z": 0.001})
    with pytest.raises(InvalidInputError, match="stated accuracy has the weight 0"):
        compute_program(Program(problem, [move(0)]))


def test_only_equal_cells_share_a_solver():
    def cycle(x, link="hand", touch_links=()):
        return [Add([PART]), move(x), Attach("part", link, touch_links), move(x), Remove("part")]

    steps = [*cycle(0), *cycle(0), *cycle(0.01), *cycle(0, "carriage"), *cycle(0, "hand", "base")]
    solvers = [stage.solver for stage in stages_of(Program(cell(wall(1)), steps))]
    assert [solvers.index(solver) for solver in solvers] == [0, 1, 0, 1, 0, 5, 0, 7, 0, 9]


def test_every_move_is_checked_and_reported_as_it_is_done():
    steps, seen = [move(0, 1.1, name="in"), move(1.1, 0, name="out"), move(0, 0.9)], []
    result = compute_program(Program(cell(wall(1)), steps), progress=seen.append)
    assert [m.status for m in seen] == ["in_collision", "in_collision", "certified"]
    assert result.message.startswith("2 of 3 moves fail, and the first is step 1 (in): ")
    assert not result.meets_required


def test_a_move_without_time_is_not_passed():
    result = compute_program(Program(cell(wall(1)), [move(0, 0.5, 0.9)]), time_budget=1e-9)
    assert (result.moves[0].status, result.meets_required) == ("undecided", False)


def test_a_grasp_from_afar_gets_a_warning():
    near, far = (
        compute_program(Program(cell(PART, wall(1)), [Attach("part", "hand"), move(x)]))
        for x in (0.06, -0.2)
    )
    assert near.warnings == ()
    assert far.warnings[0].startswith("step 1 (attach part to hand): the object is 300 mm from")


def test_warnings_name_their_steps_unless_every_move_has_them():
    problem = cell(PART, wall(1), allowed=[("hand", "part")], joints=["x"])
    steps = [diagonal([0, 0]), Remove("part"), diagonal([0, 0]), Add([PART])]
    assert compute_program(Program(problem, steps)).warnings == (
        "step 1: not checked, being allowed to touch: hand against part",
        "held, so proved for exact tracking only: z",
        "step 4 (add part): no move follows, so this is not checked",
    )


@pytest.mark.parametrize(
    "steps, cause",
    [
        ([Attach("prat", "hand")], r"step 2 \(attach prat to hand\): .*did you mean 'part'"),
        ([Attach("part", "hnad")], "unknown link 'hnad'"),
        ([Attach("part", "hand", ["finger"])], "unknown link 'finger'"),
        ([Attach("floor", "hand")], "'floor': a plane cannot ride on the robot"),
        ([Attach("hand", "base")], "unknown object 'hand'"),
        ([Detach("part")], "'part' is an obstacle here, and not carried"),
        (
            [Remove("part"), Attach("part", "hand")],
            "step 3 .*'part' is not in the cell at this step",
        ),
        ([Add([PART])], "the name 'part' is in use"),
        ([Add([Obstacle("hand", CUBE)])], "the name 'hand' is in use"),
        ([Add([Attachment("tool", "wrist", CUBE)])], "unknown link 'wrist'"),
        (
            [Add([Attachment("a", "hand", CUBE), Obstacle("a", CUBE)])],
            "both an obstacle and carried",
        ),
        ([Move(Trajectory(["y"], [[0]]), "side")], r"step 2 \(side\): unknown joint 'y'"),
        ([move(0, margins=[Margin(["prat"], 0)])], "step 2 .*'prat'; did you mean 'part'"),
        ([Remove("part"), move(0, margins=[Margin(["part"], 0)])], "step 3 .*not in the cell"),
    ],
)
def test_a_step_that_cannot_be_taken_is_refused_before_any_proof(steps, cause):
    problem, seen = cell(PART, Obstacle("floor", HalfPlane(0, 0, 1, 1))), []
    with pytest.raises(InvalidInputError, match=cause):
        compute_program(Program(problem, [move(0), *steps]), progress=seen.append)
    assert not seen


def test_a_joint_without_a_value_is_refused_where_it_matters():
    with pytest.raises(InvalidInputError, match=r"step 1 \(move\): .*no value for z"):
        compute_program(Program(cell(PART, reference={}), [move(0)]))
    point = jte_ros.Point("carriage")
    problem = cell(PART, reference={}, links=[], points=[point])
    with pytest.raises(InvalidInputError, match=r"step 2 \(attach .*no value for z"):
        compute_program(Program(problem, [move(0), Attach("part", "hand")]))


@pytest.mark.parametrize(
    "build",
    [
        lambda: Program(cell(), [Remove("part")]),
        lambda: Program(cell(), [Trajectory(["x"], [[0]])]),
        lambda: Program("cell.yaml", [move(0)]),
        lambda: Program(cell(), [move(0)], required=float("nan")),
        lambda: Move("lift.csv"),
        lambda: move(0, margins=[("part", 0.1)]),
        lambda: Attach(PART, "hand"),
        lambda: Add([CUBE]),
    ],
)
def test_a_wrong_kind_of_value_is_refused(build):
    with pytest.raises(InvalidInputError):
        build()


class TestGaps:
    """The moves end at (0, 0) and start at (0.3, 0.3). The post is 0.02 from the box's corner."""

    POST = Obstacle("post", CUBE, pose((0.37, 0, 0)))
    STEPS = diagonal([-0.1, 0], [0, 0]), diagonal([0.3, 0.3], [0.3, 0.4])

    @pytest.mark.parametrize("required, passes", [(0, True), (0.0199, True), (0.0201, False)])
    def test_the_whole_box_needs_what_is_required(self, required, passes):
        result = compute_program(Program(cell(self.POST), self.STEPS, required))
        first, second = result.moves
        assert (first.gap, second.gap.proved, result.meets_required) == (None, passes, passes)
        assert second.tolerance > 0.2
        assert second.gap.upper == pytest.approx({"x": 0.3 + required, "z": 0.3 + required})

    def test_what_is_in_the_way_is_named(self):
        result = compute_program(Program(cell(PART), [move(0), move(0.3, name="on")]))
        assert result.message == (
            "step 2 (on): it starts 0.3 m from where the last move ended, in x; "
            "the box between the two is not proved clear, for hand against part"
        )

    def test_it_is_crossed_with_what_was_grasped_before_it(self):
        lamp = Obstacle("lamp", CUBE, pose((0.15, 0, 0.15)))
        steps = [diagonal([0, 0]), Attach("part", "hand"), diagonal([0, 0.3])]
        assert compute_program(Program(cell(PART, lamp), steps[::2])).meets_required
        assert "part against lamp" in compute_program(Program(cell(PART, lamp), steps)).message

    def test_a_joint_that_only_the_reference_had_set_must_join_too(self):
        result = compute_program(Program(cell(wall(1)), [move(0), diagonal([0, 0.2])]))
        assert (result.moves[1].gap.joint, result.moves[1].gap.distance) == ("z", 0.2)

    def test_a_jump_past_max_tolerance_is_a_missing_move_unless_the_joint_is_held(self):
        steps = [diagonal([0, 0]), diagonal([0, 0.6])]
        assert "a move is missing" in compute_program(Program(cell(wall(1)), steps)).message
        for problem in cell(wall(1), max_tolerance=0.7), cell(wall(1), joints=["x"]):
            assert compute_program(Program(problem, steps)).meets_required

    def test_a_turn_is_proved_on_its_arc(self):
        urdf = robot_xml(
            link_xml("base"),
            link_xml("arm", '<sphere radius="0.01"/>', (1, 0, 0)),
            joint_xml("j", "base", "arm"),
        )
        steps = [Move(Trajectory(["j"], [[angle]])) for angle in (-0.2, 0.2)]
        for x, passes in (1.009, False), (1.011, True):
            fence = Obstacle("fence", HalfPlane(-1, 0, 0, x))
            problem = Problem(robot=jte_ros.load_robot(urdf), obstacles=[fence])
            assert compute_program(Program(problem, steps)).meets_required == passes


class TestCertificates:
    TOUCH = (Margin(["part", "wall"], -0.01),)
    STEPS = move(-0.1, 0), Attach("part", "hand"), move(0.01, 0.85, margins=TOUCH)
    PROGRAM = Program(cell(PART, wall(1)), STEPS, required=0.005)

    @pytest.fixture
    def folder(self, tmp_path):
        save_certificates(compute_program(self.PROGRAM), tmp_path / "proofs")
        return tmp_path / "proofs"

    @pytest.mark.parametrize("required", [0, 0.005])
    def test_each_move_and_gap_has_one(self, tmp_path, method, required):
        program = replace(self.PROGRAM, required=required)
        result = compute_program(program, method=method)
        files, proofs = save_certificates(result, tmp_path), verify_program(tmp_path, program)
        names = ["step-001.json", "step-003-gap.json", "step-003.json"]
        assert [file.name for file in files] == [*proofs] == names
        assert proofs["step-003.json"].tolerance == result.moves[1].tolerance

    @pytest.mark.parametrize(
        "change, cause",
        [
            (
                {"required": 0.2},
                r"step 1 \(move\): step-001.json proves less than the required 0.2",
            ),
            ({"required": 0.006}, "step 3 .*the box of step-003-gap.json is too small"),
            ({"problem": cell(PART, wall(1.001))}, "step 1 .*differ in shape or place: wall"),
            ({"problem": cell(PART, wall(1), margin=0.001)}, "step 1 .*a margin is 0.001 m"),
            ({"problem": cell(PART, wall(1), reference={"z": 0.01})}, "step 1 .*the path differs"),
            ({"steps": [move(-0.2, 0), *STEPS[1:]]}, "step 1 .*the path differs"),
            (
                {"steps": [STEPS[0], Attach("part", "carriage"), STEPS[2]]},
                "step 3 .*something else",
            ),
            ({"steps": [*STEPS[:2], move(0.01, 0.85)]}, "step 3 .*a margin is 0 m in the files"),
            (
                {"steps": [*STEPS[:2], move(0.02, 0.85, margins=TOUCH)]},
                "step 3 .*the reference of x",
            ),
            ({"steps": [*STEPS, move(0.85, 0.5)]}, "step 4 .*step-004.json is missing"),
        ],
    )
    def test_they_do_not_prove_another_program(self, folder, change, cause):
        with pytest.raises(CertificateError, match=cause):
            verify_program(folder, replace(self.PROGRAM, **change))

    def test_a_gap_needs_its_own(self, folder):
        (folder / "step-003-gap.json").unlink()
        with pytest.raises(
            CertificateError, match=r"step 3 .*0.01 m .*step-003-gap.json is missing"
        ):
            verify_program(folder, self.PROGRAM)

    def test_one_cannot_stand_for_another(self, folder):
        (folder / "step-003.json").replace(folder / "step-001.json")
        with pytest.raises(CertificateError, match=r"step 1 .*about something else"):
            verify_program(folder, self.PROGRAM)

    def test_the_evidence_is_checked(self, folder):
        certificate = json.loads((folder / "step-003.json").read_text())
        certificate["evidence"].clear()
        (folder / "step-003.json").write_text(json.dumps(certificate))
        with pytest.raises(CertificateError, match=r"step 3 .*no evidence"):
            verify_program(folder, self.PROGRAM)

    def test_a_failure_while_saving_replaces_no_file(self, folder, monkeypatch):
        def fail_at_the_last(result, path):
            if path.name == "step-003.json":
                raise jte_ros.JteError("no certificate could be written")
            path.write_text("new")

        before = {file: file.read_bytes() for file in folder.iterdir()}
        monkeypatch.setattr("jte_ros.program.certificates.save_certificate", fail_at_the_last)
        for place in folder, folder / "new":
            with pytest.raises(jte_ros.JteError):
                save_certificates(compute_program(self.PROGRAM), place)
        assert {file: file.read_bytes() for file in folder.iterdir()} == before
