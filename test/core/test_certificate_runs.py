"""Evidence that covers runs of segments, and boxes that clear far pairs without any."""

import json
import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest

import jte_ros
from jte_ros import Box, CertificateError, Obstacle, Problem, Trajectory, verify_certificate
from jte_ros.certificates.statement import subject_of
from jte_ros.proof.region import point_on
from jte_ros.verifier import boxes, leaves
from jte_ros.verifier.angles import cos_sin
from jte_ros.verifier.check import digest_of
from jte_ros.verifier.interval import Interval
from jte_ros.verifier.regions import Segments
from support.problems import joint_xml, link_xml, robot_xml

# A ball of radius 0.1 slides along x and y, each of which may stray by 0.01.
SLIDER = jte_ros.load_robot(
    robot_xml(
        link_xml("base"),
        link_xml("rail"),
        link_xml("ball", '<sphere radius="0.1"/>'),
        joint_xml("x", "base", "rail", kind="prismatic", axis=(1, 0, 0)),
        joint_xml("y", "rail", "ball", kind="prismatic", axis=(0, 1, 0)),
    )
)
STRAIGHT = [[1.96, 0], [1.98, 0], [2, 0], [2.02, 0], [2.04, 0]]
BENT = [*STRAIGHT[:2], [2, 0.1], *STRAIGHT[3:]]
BALL_TO_WALL = {"pair": [0, 1], "tree": {"frame": "base", "normal": [0, -1, 0]}}


def cube(name, xyz, side=0.2):
    return Obstacle(name, Box((side, side, side)), jte_ros.pose(xyz))


def proved(first, end):
    return {"segments": [first, end], "proofs": [BALL_TO_WALL]}


def boxed(first, end, halvings=0):
    return {"segments": [first, end], "boxes": halvings, "proofs": []}


@pytest.fixture
def verify(tmp_path):
    """A forger renews the digest, so only the mathematics can reject."""

    def verify(certificate, **options):
        certificate = certificate | {"digest": digest_of(certificate["statement"])}
        (tmp_path / "proof.json").write_text(json.dumps(certificate))
        return verify_certificate(tmp_path / "proof.json", **options)

    return verify


@pytest.fixture
def check(verify):
    """Check evidence that is written out here. By default the ball passes a wall 0.29 m away."""

    def check(runs, points=STRAIGHT, obstacle=None, strays=None, version=4, **changes):
        obstacle = obstacle or cube("wall", (2, 0.5, 0))
        problem = Problem(robot=SLIDER, obstacles=[obstacle])
        statement = subject_of(problem, Trajectory(["x", "y"], points))
        for index, segment in enumerate(statement["segments"]):
            stray = (strays or {}).get(index, 0.01)
            segment.update(tolerance=0.009, lower=[-stray] * 2, upper=[stray] * 2)
        statement |= {"sources": [], "tolerance": 0.009} | changes
        head = {"format": "jte_ros certificate", "version": version}
        return verify(head | {"statement": statement, "evidence": runs})

    return check


@pytest.mark.parametrize("run", [proved, boxed])
@pytest.mark.parametrize(
    "change, room, along",
    [
        ({}, 0.29, 0.05),
        ({"points": BENT}, 0.19, 0.05),
        ({"strays": {2: 0.05}}, 0.25, 0.09),
        ({"points": BENT, "strays": {1: 0.05}}, 0.15, 0.09),
        ({"points": [[2, 0], [2.04, 0], [2.04, 0.2], [2.04, 0], [2, 0]]}, 0.09, 0.03),
    ],
)
def test_one_run_answers_for_every_segment_in_it(check, run, change, room, along):
    """A box grows on every side by how far the ball goes `along` the wall, from the middle."""
    room -= along * (run is boxed)
    assert check([run(0, 4)], **change, margin=room - 1e-9).pairs == 1
    with pytest.raises(CertificateError, match=r"'ball' and 'wall'.*(margin|no evidence)"):
        check([run(0, 4)], **change, margin=room + 1e-9)


@pytest.mark.parametrize("run", [proved, boxed])
@pytest.mark.parametrize(
    "spans, missing",
    [
        ([], 0),
        ([(1, 4)], 0),
        ([(0, 3)], 3),
        ([(0, 2), (3, 4)], 2),
        ([(0, 2), (0, 2)], 2),
        ([(0, 1), (2, 4), (2, 4)], 1),
    ],
)
def test_no_segment_may_be_left_out(check, run, spans, missing):
    with pytest.raises(CertificateError, match=f"no evidence for this pair on segment {missing}"):
        check([run(*span) for span in spans])


@pytest.mark.parametrize("side", [1, -1])
def test_a_joint_that_stands_still_keeps_its_widest_offsets(check, side):
    leaf = {"pair": [0, 1], "tree": {"frame": "base", "normal": [0, -side, 0]}}
    claim = {"obstacle": cube("wall", (2, side * 0.5, 0)), "strays": {2: 0.05}}
    assert check([proved(0, 4) | {"proofs": [leaf]}], **claim, margin=0.249).pairs == 1
    with pytest.raises(CertificateError, match="margin"):
        check([proved(0, 4) | {"proofs": [leaf]}], **claim, margin=0.251)


def test_a_run_of_turns_answers_for_the_arc_between_its_ends(verify, swing):
    """A wall faces the arm's tip, which is nearest within the run, and within its offsets."""
    problem = Problem(robot=swing, obstacles=[Obstacle("wall", jte_ros.HalfPlane(-1, 0, 0, 3))])
    room = jte_ros.compute(replace(problem, reference=[0])).clearance
    tree = {"frame": swing.root, "normal": [-1, 0, 0]}
    runs = [{"segments": [0, 2], "proofs": [BALL_TO_WALL | {"tree": tree}]}]
    for turn, stray in ((0.2, 1e-6), (1e-6, 0.2)):
        statement = subject_of(problem, Trajectory(["swing"], [[-turn], [0], [turn]]))
        for segment in statement["segments"]:
            segment.update(tolerance=1e-7, lower=[-stray], upper=[2 * stray])
        statement |= {"sources": [], "tolerance": 1e-7}
        head = {"format": "jte_ros certificate", "version": 4, "evidence": runs}
        assert verify(head | {"statement": statement | {"margin": room - 0.1}}).pairs == 1
        with pytest.raises(CertificateError, match="margin"):
            verify(head | {"statement": statement | {"margin": room + 1e-5}})


def test_each_batch_of_boxes_sees_the_obstacles(check, monkeypatch):
    monkeypatch.setattr(boxes, "_MOST_REGIONS", 3)
    runs, closer = [boxed(k, k + 1) for k in range(4)], [*STRAIGHT[:4], [2.04, 0.2]]
    assert check(runs, margin=0.2).pairs == 1
    with pytest.raises(CertificateError, match="on segment 3"):
        check(runs, closer, margin=0.2)


def test_runs_may_overlap_and_mix(check):
    assert check([proved(0, 3), boxed(0, 1), boxed(2, 4)]).pairs == 1


@pytest.mark.parametrize(
    "runs, cause",
    [
        ([proved(0, 5)], "outside the segments"),
        ([proved(-1, 4)], "outside the segments"),
        ([proved(0, 4), proved(2, 2)], "outside the segments"),
        ([proved(0, 4.0)], "outside the segments"),
        ([proved(False, 4)], "outside the segments"),
        ([boxed(0, 4, 7)], "halvings"),
        ([boxed(0, 4, -1)], "halvings"),
        ([boxed(0, 4, None)], "halvings"),
        ([{"segments": [0, 4], "proofs": []}], "no evidence"),
        ([{"segments": [0, 4]}], "malformed"),
        ([boxed(0, 4) | {"proofs": [BALL_TO_WALL | {"pair": [0, 0]}]}], "not claimed"),
        ([boxed(0, 4) | {"proofs": [BALL_TO_WALL | {"pair": [0, -1]}]}], "not claimed"),
        ([boxed(0, 4) | {"proofs": [BALL_TO_WALL | {"pair": [0, 1.0]}]}], "part is unknown"),
        ([boxed(0, 4) | {"proofs": [BALL_TO_WALL | {"tree": None}]}], "gap in the cover"),
        ([[BALL_TO_WALL]] * 4, "malformed"),
    ],
)
def test_a_malformed_run_is_rejected(check, runs, cause):
    with pytest.raises(CertificateError, match=cause):
        check(runs)


def test_version_2_knows_nothing_of_runs(check):
    with pytest.raises(CertificateError, match="malformed"):
        check([boxed(k, k + 1) for k in range(4)], version=2)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("sign", [1, -1])
def test_boxes_keep_the_margin_on_each_face(check, axis, sign):
    pose = {"points": [[0, 0]], "obstacle": cube("wall", sign * 0.5 * np.eye(3)[axis])}
    room = 0.3 - 2 * 0.01
    assert check([boxed(0, 1)], **pose, margin=room - 1e-9).pairs == 1
    with pytest.raises(CertificateError, match="no evidence"):
        check([boxed(0, 1)], **pose, margin=room + 1e-9)


def test_boxes_keep_a_pairs_own_margin_or_depth(check):
    sunk = {"points": [[2, 0.35]]}  # The ball may reach 0.06 into the wall.
    assert check([boxed(0, 1)], **sunk, margins=[{"pair": [0, 1], "margin": -0.071}]).pairs == 1
    for change, margin in ((sunk, -0.059), ({"points": [[2, 0]]}, 0.3)):
        with pytest.raises(CertificateError, match="no evidence"):
            check([boxed(0, 1)], **change, margins=[{"pair": [0, 1], "margin": margin}])


@pytest.mark.parametrize("along", [0.5, 3.5])
def test_each_piece_of_a_halved_run_must_be_clear(check, along):
    diagonal = [[0, 0], [4, 4]]
    assert check([boxed(0, 1, 3)], diagonal, cube("beside", (along, along + 1.5, 0))).pairs == 1
    for halvings, aside in ((0, 4 - 2 * along), (3, 0), (6, 0)):
        with pytest.raises(CertificateError, match="no evidence"):
            check([boxed(0, 1, halvings)], diagonal, cube("on", (along, along + aside, 0)))


def test_no_box_holds_a_half_plane(check):
    """Its origin is far from the ball, which lies within it."""
    with pytest.raises(CertificateError, match="no evidence"):
        check([boxed(0, 1)], [[5, 5]], Obstacle("wall", jte_ros.HalfPlane(0, -1, 0, 0)))


def test_a_false_leaf_is_found_whenever_its_batch_is_checked(check, monkeypatch):
    false = {"segments": [1, 2], "proofs": [BALL_TO_WALL | {"tree": {"frame": "base"}}]}
    false["proofs"][0]["tree"]["normal"] = [0, 1, 0]
    for most in (0, 120, 1_000_000):
        monkeypatch.setattr(leaves, "_MOST_WAITING", most)
        with pytest.raises(CertificateError, match=r"^'ball' and 'wall': a plane does not"):
            check([proved(0, 1), false, proved(2, 3), proved(3, 4)])


def test_many_runs_keep_to_the_budget(check, verify, tmp_path):
    check([boxed(0, 4)])
    certificate = json.loads((tmp_path / "proof.json").read_text())
    with pytest.raises(CertificateError, match="time budget"):
        verify(certificate | {"evidence": [boxed(0, 4, 6)] * 20_000}, time_budget=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_an_enclosure_holds_every_point_of_its_segments(seed):
    rng, segments, last = np.random.default_rng(seed), [], [0.0, 0.0, 0.5]
    for size in rng.choice([1, 2, 4, 6], 8):
        curve = [last, *([*rng.normal(size=2), 0.5] for _ in range(size - 1))]
        lower, upper = ([*(sign * rng.uniform(0.1, 0.5, 2)), 0.0] for sign in (-1, 1))
        segments.append({"curve": curve, "tolerance": 0.05, "lower": lower, "upper": upper})
        last = curve[-1]
    statement = {"variables": "abc", "weights": [1, 1, 0], "tolerance": 0.05, "segments": segments}
    chord, offsets = Segments(statement).enclosure(1, 7)
    assert (offsets.lo[2], offsets.hi[2]) == (0, 0)
    start, step = chord.lo[0, :2], (chord.lo[1] - chord.lo[0])[:2]
    for segment in segments[1:7]:
        for time in np.linspace(0, 1, 11):
            for x, y in np.ndindex(2, 2):
                sides = segment["lower"], segment["upper"]
                point = np.add(point_on(segment["curve"], time)[:2], (sides[x][0], sides[y][1]))
                shares = [(point - start - side[:2]) / step for side in (offsets.lo, offsets.hi)]
                assert max(0, *np.min(shares, axis=0)) <= min(1, *np.max(shares, axis=0)) + 1e-12


@pytest.mark.parametrize("scale", [1e-300, 1e-3, 4, 1e4, 1e18])
@pytest.mark.parametrize("width", [0, 1e-3])
def test_arrays_of_sines_hold_the_exact_ones_and_little_more(rng, scale, width):
    angles = np.append(rng.uniform(-scale, scale, 200), (np.arange(-51, 51) + 0.5) / 16)
    found = cos_sin(Interval(angles, angles + width))
    with mpmath.workdps(60):
        for interval, function in zip(found, (mpmath.cos, mpmath.sin)):
            for ends in (angles, angles + width):
                exact = map(function, ends.tolist())
                assert all(map(lambda a, b, c: a <= b <= c, interval.lo, exact, interval.hi))
            assert (interval.hi - interval.lo <= width + 1e-14 * (1 + abs(angles))).all()


def test_an_angle_that_is_not_finite_bounds_nothing():
    with np.errstate(all="ignore"):
        for interval in cos_sin(Interval([math.nan, math.inf, -math.inf])):
            assert not (interval.lo > -1).any() and not (interval.hi < 1).any()


class TestAnArmAmongBoxes:
    """The GP50 swings over a table, among boxes that are mostly far from it."""

    ROBOT = jte_ros.load_robot("gp50")
    RING = tuple((3 * math.cos(turn), 3 * math.sin(turn), 1) for turn in np.linspace(0, 6, 30))
    PROBLEM = Problem(
        robot=ROBOT,
        obstacles=[cube("table", (1.5, 0, 0.3), 0.8), *(cube(f"{xyz}", xyz) for xyz in RING)],
    )

    @pytest.fixture(autouse=True)
    def _whatever_the_machines_speed(self, monkeypatch):
        for name in ("_SECONDS_IF_LONG", "_SECONDS_PER_SEGMENT", "_MOST_SECONDS"):
            monkeypatch.setattr(f"jte_ros.certificates.runs.{name}", 60.0)

    def path(self, count):
        turns = np.linspace(-0.8, 0.8, count)
        return Trajectory(
            self.ROBOT.joint_names, [[q, 0.3, q * q - 0.2, 0, -0.9, 0] for q in turns]
        )

    def certificate(self, folder, count, problem=PROBLEM, **options):
        result = jte_ros.compute_trajectory(problem, self.path(count), **options)
        jte_ros.save_certificate(result, folder / "saved.json")
        return json.loads((folder / "saved.json").read_text())

    @pytest.mark.parametrize("overall", [False, True])
    def test_it_verifies_with_few_trees(self, tmp_path, verify, overall):
        certificate = self.certificate(tmp_path, 60, overall=overall)
        pairs = verify(certificate, problem=self.PROBLEM, trajectory=self.path(60)).pairs
        assert 0 < sum(len(run["proofs"]) for run in certificate["evidence"]) < pairs * 59 / 50

    def test_a_dense_path_needs_little_more_evidence(self, tmp_path, verify):
        sparse, dense = (self.certificate(tmp_path, count, overall=True) for count in (60, 1200))
        assert verify(dense).tolerance == pytest.approx(verify(sparse).tolerance, rel=0.02)
        assert len(str(dense["evidence"])) < 4 * len(str(sparse["evidence"]))

    def test_each_tree_is_needed(self, tmp_path, verify):
        problem = replace(self.PROBLEM, links=["link_6"], obstacles=self.PROBLEM.obstacles[:2])
        certificate = self.certificate(tmp_path, 12, problem, overall=True)
        runs = [run for run in certificate["evidence"] if run["proofs"]]
        assert runs
        for run in runs:
            proof = run["proofs"].pop()
            with pytest.raises(CertificateError, match="no evidence"):
                verify(certificate)
            run["proofs"].append(proof)

    def test_forgeries_are_rejected(self, tmp_path, verify):
        text = json.dumps(self.certificate(tmp_path, 60, overall=True))

        def grow_the_tolerance(statement):
            for item in (statement, *statement["segments"]):
                item["tolerance"] *= 1.02
            for item in statement["segments"]:
                item.update({side: [1.02 * x for x in item[side]] for side in ("lower", "upper")})

        def move_a_far_box_into_the_way(statement):
            statement["parts"][-1]["xyz"] = [1.2, 0, 1.4]

        def dip_within_a_run(statement):
            before, after = statement["segments"][20:22]
            before["curve"][-1][1] = after["curve"][0][1] = 0.9

        def stray_on_one_segment(statement):
            statement["segments"][20]["upper"][1] += 0.6

        for forge in (
            grow_the_tolerance,
            move_a_far_box_into_the_way,
            dip_within_a_run,
            stray_on_one_segment,
        ):
            certificate = json.loads(text)
            forge(certificate["statement"])
            with pytest.raises(CertificateError, match=r"margin|no evidence"):
                verify(certificate)
