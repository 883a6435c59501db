"""What is said of a pair of links, on robots whose answer is known."""

import itertools
import math

import numpy as np
import pytest

import jte_ros
from jte_ros.pairs.compute import compute_pairs
from support.folding import BALL, CONTACT, disabled, gripper, joint, srdf_xml, swing
from support.problems import GIMBAL_FLOOR, gimbal, link_xml, robot_xml


def answer(urdf, srdf=None, time_budget=60, **fields):
    problem = jte_ros.Problem(robot=jte_ros.load_robot(urdf, srdf), **fields)
    return compute_pairs(problem, time_budget=time_budget)


def verdict(urdf, names=("post", "arm"), **keywords):
    (pair,) = (pair for pair in answer(urdf, **keywords).pairs if pair.links == names)
    return pair


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("spare", [1e-2, 1e-4, 1e-6])
def test_a_limit_on_either_side_of_the_contact_decides(sign, spare):
    assert verdict(swing(*sorted([0, sign * (CONTACT - spare)]))).status == "never"
    pair = verdict(swing(*sorted([0, sign * (CONTACT + spare)])))
    assert (pair.status, pair.reason, pair.hulls_only) == ("touches", None, False)
    assert CONTACT <= sign * pair.witness["swing"] <= CONTACT + spare


@pytest.mark.parametrize("ends", [(-7, 7), (10, 100), (-100, -10), (-1, 5.3), (-1e300, 1e300)])
def test_a_range_of_many_turns_has_its_witness_within_it(ends):
    angle = verdict(swing(*ends)).witness["swing"]
    assert ends[0] <= angle <= ends[1] and math.cos(angle) <= math.cos(CONTACT)


def test_a_continuous_joint_makes_a_whole_turn():
    assert abs(verdict(swing(kind="continuous")).witness["swing"]) >= CONTACT
    assert verdict(swing(kind="continuous"), ("hub", "arm")).status == "never"


def test_a_slide_ranges_over_its_limits():
    slide = {"kind": "prismatic", "axis": (-1, 0, 0)}
    assert verdict(swing(0, 1.799, **slide)).status == "never"
    assert 1.8 <= verdict(swing(0, 1.801, **slide)).witness["swing"] <= 1.801


def test_a_slide_without_a_range_is_not_proved():
    pair = verdict(swing(1, -1, kind="prismatic", axis=(0, 1, 0)))
    assert (pair.status, pair.message) == ("undecided", "joint 'swing' has no bounded range")


@pytest.mark.parametrize("kind", ["floating", "planar"])
def test_nothing_is_proved_across_a_joint_of_several_axes(kind):
    pair = verdict(swing(kind=kind))
    assert (pair.status, pair.message) == ("undecided", f"joint 'swing' is {kind}")
    assert verdict(swing(kind=kind), ("post", "hub")).status == "never"


def test_a_locked_joint_stays_and_is_named():
    result = answer(swing(0.5, 0.5))
    assert {pair.status for pair in result.pairs} == {"never"}
    assert any("locked" in warning and "swing" in warning for warning in result.warnings)


def led(multiplier, lower=-1, upper=1, own=(-9, 9), **leader):
    mimic = f'<mimic joint="leader" multiplier="{multiplier}"/>'
    extra = link_xml("crank"), joint("leader", "hub", "crank", lower, upper, **leader)
    return swing(*own, *extra, more=mimic)


def test_a_mimic_joint_follows_its_leader():
    assert verdict(led(2.9)).status == "never"
    assert abs(3 * verdict(led(3)).witness["leader"]) >= CONTACT


def test_a_geared_down_mimic_joint_takes_many_turns_of_its_leader():
    assert abs(0.1 * verdict(led(0.1, kind="continuous")).witness["leader"]) >= CONTACT


@pytest.mark.parametrize("multiplier, status", [(2, "never"), (0.5, "never"), (0.3, "undecided")])
def test_two_joints_on_one_continuous_variable_need_a_common_period(multiplier, status):
    mimic = f'<mimic joint="swing" multiplier="{multiplier}"/>'
    extra = link_xml("tip", BALL, (1, 0, 2)), joint("geared", "arm", "tip", more=mimic)
    assert verdict(swing(-1, 1, *extra, kind="continuous"), ("post", "tip")).status == status


SOFT = '<safety_controller soft_lower_limit="{}" soft_upper_limit="{}" k_velocity="1"/>'


def test_narrower_limits_do_not_narrow_the_proof():
    given = {"swing": {"min_position": -1, "max_position": 1}}
    for pair in (
        verdict(swing(-3, 3, more=SOFT.format(-1, 1))),
        verdict(swing(-3, 3), joint_limits=given),
        verdict(led(3, own=(-1, 1))),
    ):
        assert pair.status == "touches" and "the witness is past" in pair.message


@pytest.mark.parametrize("ends", [(-1, 2.95), (-2.95, 1)])
def test_a_witness_keeps_the_soft_limits_if_it_can(ends):
    pair = verdict(swing(-3.1, 3.1, more=SOFT.format(*ends)))
    assert ends[0] <= pair.witness["swing"] <= ends[1] and not pair.message


def test_limits_that_are_wider_than_the_urdfs_get_a_warning():
    (warning,) = answer(swing(), joint_limits={"swing": {"max_position": 3}}).warnings
    assert "joint_limits goes past" in warning


def test_what_a_problem_holds_weighs_pads_or_allows_does_not_count():
    fields = {"joints": [], "weights": {"swing": 0}, "links": [], "allowed": [("post", "arm")]}
    assert verdict(swing(-3, 3), **fields).status == "touches"
    assert verdict(swing(), link_padding={"arm": 9}, link_scale={"arm": 99}).reason == "Never"


@pytest.mark.parametrize(
    "fields",
    [{"margin": 0.1}, {"self_margin": 0.1}, {"margins": [jte_ros.Margin(["arm"], 0.1)]}],
)
def test_a_pair_that_may_break_its_margin_is_not_to_be_disabled(fields):
    srdf = srdf_xml(disabled())
    assert verdict(swing(-2, 2), srdf=srdf, **fields).reason == "Never"
    pair = verdict(swing(-2.9, 2.9), srdf=srdf, **fields)
    assert (pair.status, pair.reason) == ("never", None) and "100 mm" in pair.message


def test_a_depth_does_not_hide_a_touch():
    margins = [jte_ros.Margin(["post", "arm"], -0.05)]
    assert verdict(swing(0, CONTACT + 0.01), margins=margins).status == "touches"


def test_a_grippers_pairs_touch_by_design():
    assert {pair.links: pair.reason for pair in answer(gripper()).by_design} == {
        ("palm", "left_finger"): "Adjacent",
        ("palm", "right_finger"): "Adjacent",
        ("left_finger", "right_finger"): "Default",
    }
    fingers = "left_finger", "right_finger"
    assert verdict(gripper(gap=0.001), fingers, margin=0.01).reason == "Never"


def test_links_that_overlap_in_every_pose_touch_by_design():
    assert verdict(swing(3, 3.2)).reason == "Always"


def test_adjacent_links_that_can_crash_stay_checked():
    links = link_xml("post", BALL, (-1, 0, 0)), link_xml("arm", BALL, (1, 0, 0))
    pair = verdict(robot_xml(*links, joint("swing", "post", "arm", -3, 3)), reference=[3.0])
    assert (pair.status, pair.reason) == ("touches", None) and "adjacent" in pair.message


@pytest.fixture
def fork(tmp_path):
    """A mesh of two plates, 0.3 m above and below the arm's circle, and any further triangles."""

    def write(*more):
        plates = [[(-3, -4, z), (-3, 4, z), (6, 0, z)] for z in (-0.3, 0.3)] + list(more)
        lines = ["v {} {} {}".format(*corner) for plate in plates for corner in plate]
        lines += [f"f {3 * k + 1} {3 * k + 2} {3 * k + 3}" for k in range(len(plates))]
        (tmp_path / "fork.obj").write_text("\n".join(lines))
        return f'<mesh filename="{tmp_path / "fork.obj"}"/>'

    return write


def test_a_touch_of_hulls_alone_is_called_so(fork):
    urdf = swing(-3, 3, post=fork())
    pair = verdict(urdf)
    assert (pair.status, pair.hulls_only, pair.reason) == ("touches", True, "Always")
    assert verdict(urdf, link_meshes="exact").status == "never"


def test_hulls_that_always_overlap_do_not_hide_meshes_that_can_crash(fork):
    pair = verdict(swing(-3, 3, post=fork([(0, -1, -0.3), (0, 1, -0.3), (0, 0, 0.3)])))
    assert (pair.status, pair.hulls_only, pair.reason) == ("touches", False, None)
    assert math.cos(pair.witness["swing"]) <= -0.9 and "link_meshes" in pair.message


def test_a_link_within_a_solid_mesh_is_not_proved_apart(tmp_path):
    corners = [f"v {x} {y} {z}" for x, y, z in itertools.product((-3, 3), repeat=3)]
    faces = ["1 2 4 3", "5 7 8 6", "1 5 6 2", "3 4 8 7", "1 3 7 5", "2 6 8 4"]
    (tmp_path / "block.obj").write_text("\n".join(corners + [f"f {face}" for face in faces]))
    urdf = swing(post=f'<mesh filename="{tmp_path / "block.obj"}"/>')
    assert verdict(urdf, link_meshes="exact").status == "touches"


def test_a_hard_pair_is_undecided_and_leaves_time_for_the_others():
    floor = link_xml("floor", '<box size="2 2 1"/>', (0, 0, -0.5 - GIMBAL_FLOOR[3]))
    more = [floor, link_xml("sky", BALL, (0, 0, 5))]
    more += [joint(f"to_{name}", "l0", name, kind="fixed") for name in ("floor", "sky")]
    urdf = gimbal().replace("</robot>", "".join(more) + "</robot>")
    result = answer(urdf, srdf_xml(disabled("floor", "l9")), time_budget=3)
    (left,) = result.undecided
    assert left.links == ("l9", "floor") and left.message == "the time budget ran out"
    assert result.timed_out and not result.confirmed and not result.wrongly_disabled


def test_no_time_proves_nothing_and_progress_counts_every_pair():
    calls, problem = [], jte_ros.Problem(robot=jte_ros.load_robot(swing()))
    result = compute_pairs(problem, time_budget=1e-12, progress=lambda: calls.append(1))
    assert len(result.undecided) == len(calls) == 3 and result.timed_out


@pytest.mark.parametrize("reason, count", [("Never", 1), (" never", 1), ("User", 0), ("", 0)])
def test_only_a_false_never_is_wrongly_disabled(reason, count):
    result = answer(swing(-3, 3), srdf_xml(disabled("arm", "post", reason)))
    assert len(result.wrongly_disabled) == count and result.confirmed == (not count)


def test_a_witness_is_a_reference_in_collision():
    robot = jte_ros.load_robot("gp50", "gp50")
    result = compute_pairs(jte_ros.Problem(robot=robot))
    crashes = [pair for pair in result.pairs if pair.witness and not pair.reason]
    assert len(crashes) > 5 and not result.undecided
    for pair in crashes:
        found = jte_ros.compute(jte_ros.Problem(robot=robot, reference=pair.witness))
        assert found.status is jte_ros.Status.IN_COLLISION


@pytest.mark.parametrize(
    "urdf, budget, cause",
    [
        (swing(post='<mesh filename="absent.stl"/>'), 1, "link 'post'"),
        (robot_xml(link_xml("alone", BALL)), 1, "fewer than two links"),
        (swing(), 0, "time_budget"),
        (swing(), np.nan, "time_budget"),
    ],
)
def test_bad_input_is_refused_by_name(urdf, budget, cause):
    with pytest.raises(jte_ros.InvalidInputError, match=cause):
        answer(urdf, time_budget=budget)
