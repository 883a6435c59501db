"""The checker on certificates that are written out here, whose truth is plain geometry."""

import json
import math
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jte_ros import CertificateError, InvalidInputError, Problem, load_robot, verify_certificate
from jte_ros.certificates.statement import subject_of
from jte_ros.verifier import bounds
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.chains import stacked
from jte_ros.verifier.check import digest_of
from jte_ros.verifier.congruence import unit
from jte_ros.verifier.document import _DeepParser
from jte_ros.verifier.interval import Interval
from jte_ros.verifier.levers import lowest_by_levers
from jte_ros.verifier.world import World
from support.problems import random_chain

HERE = {"xyz": [0, 0, 0], "quaternion": [0, 0, 0, 1]}
WORDS = ["", "a", '"]},\\', "é"]
BALL = {"type": "sphere", "radius": 0.1}
ABOVE, BELOW = ({"frame": "link0", "normal": [0, y, 0]} for y in (1, -1))

# Two prongs along x, at y = ±0.3, with the ball at (1, 0, 0) between them. Turned by 0.1 rad, a
# prong's tip is at |y| = 0.3 cos 0.1 − 1.2 sin 0.1 = 0.1787, or 0.0787 from the ball's planes.
PRONGS = [[[0.8, y, 0], [1.2, y, 0], [1.2, y, 0.1]] for y in (0.3, -0.3)]
FORK = {"type": "pieces", "points": PRONGS}
EACH_PRONG = {"split": "body_pieces", "at": 1, "low": ABOVE, "high": BELOW}
ONE_PRONG = {"type": "hull", "points": PRONGS[0]}


def joint(index, variable):
    links = {"parent": f"link{index}", "child": f"link{index + 1}"}
    motion = {"axis": [0, 0, 1], "variable": f"q{variable}", "multiplier": 1, "offset": 0}
    return {"name": f"joint{index}", "type": "revolute", **links, **HERE, **motion}


@pytest.fixture
def check(tmp_path):
    """Check that `body`, on joints about z that stray by 0.1 rad in all, clears a ball."""

    def check(body, tree, version=2, drives=(0,), other=BALL, time_budget=None, **changes):
        count, reach = max(drives) + 1, 0.1 / len(drives)
        box = {"lower": [-reach] * count, "upper": [reach] * count}
        statement = {
            "sources": [],
            "robot": "arm",
            "root": "link0",
            "variables": [f"q{variable}" for variable in range(count)],
            "joints": [joint(*item) for item in enumerate(drives)],
            "parts": [
                {"name": "body", "link": f"link{len(drives)}", "shape": body, **HERE},
                {"name": "ball", "link": "link0", "shape": other, **HERE, "xyz": [1, 0, 0]},
            ],
            "checked": [0],
            "obstacles": [1],
            "self_checked": [],
            "exempt": [],
            "margin": 0.0,
            "self_margin": 0.0,
            "weights": [1] * count,
            "tolerance": 0.99 * reach,
            "segments": [{"curve": [[0] * count], "tolerance": 0.99 * reach, **box}],
        } | changes
        certificate = {"format": "jte_ros certificate", "version": version}
        certificate |= {"statement": statement, "digest": digest_of(statement)}
        certificate["evidence"] = [[{"pair": [0, 1], **box, "tree": "TREE"}]]
        tree = tree if isinstance(tree, str) else json.dumps(tree)
        (tmp_path / "proof.json").write_text(json.dumps(certificate).replace('"TREE"', tree))
        return verify_certificate(tmp_path / "proof.json", time_budget=time_budget)

    return check


def test_fork_around_a_ball_is_proved_prong_by_prong(check):
    assert check(FORK, EACH_PRONG, margin=0.078).pairs == 1
    assert check(FORK | {"radius": 0.078}, EACH_PRONG).pairs == 1
    for body, margin in ((FORK, 0.079), (FORK | {"radius": 0.04}, 0.039)):
        with pytest.raises(CertificateError, match="margin"):
            check(body, EACH_PRONG, margin=margin)


@pytest.mark.parametrize(
    "tree, cause",
    [
        (ABOVE, "margin"),
        (EACH_PRONG | {"low": BELOW, "high": ABOVE}, "margin"),
        (EACH_PRONG | {"high": ABOVE}, "margin"),
        (EACH_PRONG | {"high": None}, "gap in the cover"),
        (EACH_PRONG | {"at": 0}, "outside its pieces"),
        (EACH_PRONG | {"at": 2}, "outside its pieces"),
        (EACH_PRONG | {"at": 1.0}, "outside its pieces"),
        (EACH_PRONG | {"low": EACH_PRONG}, "outside its pieces"),
        (EACH_PRONG | {"split": "pieces"}, "outside its pieces"),
        (EACH_PRONG | {"split": "prongs"}, "unknown kind"),
    ],
)
def test_no_prong_may_be_left_out(check, tree, cause):
    with pytest.raises(CertificateError, match=cause):
        check(FORK, tree)


def test_both_parts_may_be_divided(check):
    posts = {"type": "pieces", "points": [[[0, 0, 0]], [[0, 0.6, 0]]], "radius": 0.1}
    tree = {"split": "pieces", "at": 1, "low": EACH_PRONG, "high": BELOW}
    assert check(FORK, tree, other=posts).pairs == 1
    with pytest.raises(CertificateError, match="margin"):
        check(FORK, tree | {"high": EACH_PRONG}, other=posts)


def test_each_kind_of_pair_keeps_its_own_margin(check):
    inner, both = {"obstacles": [], "self_checked": [0, 1]}, {"self_checked": [0, 1]}
    assert check(FORK, EACH_PRONG, self_margin=1).self_margin == 1
    assert check(FORK, EACH_PRONG, **inner, margin=1, self_margin=0.078).pairs == 1
    for claim in (inner | {"self_margin": 0.079}, both | {"self_margin": 1}, both | {"margin": 1}):
        with pytest.raises(CertificateError, match="margin"):
            check(FORK, EACH_PRONG, **claim)
    with pytest.raises(CertificateError, match="negative"):
        check(FORK, EACH_PRONG, self_margin=-1)


def test_version_1_knows_nothing_of_version_2(check):
    inner = {"obstacles": [], "self_checked": [0, 1], "version": 1}
    assert check(ONE_PRONG, ABOVE, **inner, margin=0.05, self_margin=1).self_margin == 0.05
    with pytest.raises(CertificateError, match="margin"):
        check(ONE_PRONG, ABOVE, **inner, margin=0.079)
    with pytest.raises(CertificateError, match="unknown kind"):
        check(FORK, EACH_PRONG, version=1)


def test_a_mesh_and_cubes_are_their_pieces(check):
    mesh = {"type": "mesh", "vertices": [*PRONGS[1], *PRONGS[0]]}
    mesh["triangles"] = [[3, 4, 5], [0, 1, 2]]
    cubes = {"type": "cubes", "centres": [[1.1, 0.4, 0], [1.1, -0.4, 0]], "sides": [0.2, 0.2]}
    for body in (mesh, cubes):
        assert check(body, EACH_PRONG, margin=0.078).pairs == 1
        with pytest.raises(CertificateError, match="margin"):
            check(body, EACH_PRONG, margin=0.079)
        with pytest.raises(CertificateError, match="unknown type"):
            check(body, ABOVE, version=1)
    for triangles in ([[0, 1, -1]], [[0, 1, 6]], [[0, 1, 2.0]], [0, 1, 2]):
        with pytest.raises(CertificateError, match=r"index|shape"):
            check(mesh | {"triangles": triangles}, BELOW)


def test_a_box_around_many_points_hides_none_of_them(check):
    points = [[0.8 + step / 1000, 0.3, 0] for step in range(401)]
    assert check({"type": "hull", "points": points}, ABOVE, margin=0.078).pairs == 1
    with pytest.raises(CertificateError, match="margin"):
        check({"type": "hull", "points": [*points, [1, 0.27, 0]]}, ABOVE, margin=0.078)


@pytest.mark.parametrize("drives", [(0,), range(20), [*range(10)] * 2])
def test_levers_bound_the_travel(check, drives):
    """The tip is 0.2 from the ball's plane, and travels 0.1 hypot(1.2, 0.3) = 0.1237 at most."""
    leaf = ABOVE | {"bound": "levers"}
    assert check(ONE_PRONG, leaf, drives=drives, margin=0.0763).pairs == 1
    with pytest.raises(CertificateError, match="levers do not keep"):
        check(ONE_PRONG, leaf, drives=drives, margin=0.0764)
    with pytest.raises(CertificateError, match="unknown kind"):
        check(ONE_PRONG, leaf, drives=drives, version=1)


@pytest.mark.parametrize("seed", range(6))
def test_dropping_rows_never_raises_a_bound(seed):
    rng = np.random.default_rng(seed)
    urdf, names = random_chain(rng, 8, singular=seed % 2)
    statement = subject_of(Problem(robot=load_robot(urdf), reference=[0] * len(names)), None)
    side = World(statement, 2).side("link0", len(statement["parts"]) - 1, range(1))
    middle, normal = rng.uniform(-1, 1, len(names)), unit(rng.normal(size=3))
    budget = Budget(math.inf)

    def lowest(lo, hi, rows=10_000):
        normals = Interval([normal] * len(lo))
        return bounds.lowest(stacked([side] * len(lo)), normals, Interval(lo, hi), budget, rows).lo

    radii = np.array([[0.2], [0.01], [1.0], [0.0]]) * np.ones(len(names))
    radii[2, :5] = 0.1  # Its first wide arc comes late.
    box = middle - radii, middle + radii
    with mock.patch.object(bounds, "_FEW_ROWS", math.inf):
        whole = np.concatenate([lowest(lo[None], hi[None]) for lo, hi in zip(*box)])
    assert (whole - 1e-10 < lowest(*box)).all()
    assert all((lowest(*box, rows) <= whole + 1e-13).all() for rows in (1, 3, 10, 10_000))
    by_levers = lowest_by_levers(side, Interval(normal), Interval(*box), budget).lo
    for signs in rng.choice([-1, 1], (10, len(names))):
        corners = middle + radii * signs
        assert (np.maximum(whole, by_levers) <= lowest(corners, corners) + 1e-10).all()


def test_a_tree_deeper_than_the_stack_is_checked_to_its_last_leaf(check):
    def comb(last):
        split = json.dumps({"split": "joint", "joint": "q0", "at": 0.1, "high": ABOVE})
        return (split[:-1] + ', "low": ') * 1100 + json.dumps(last) + "}" * 1100

    assert check(ONE_PRONG, comb(ABOVE), version=1).pairs == 1
    with pytest.raises(CertificateError, match="margin"):
        check(ONE_PRONG, comb(BELOW), version=1)
    with pytest.raises(InvalidInputError, match="whole JSON"):
        check(ONE_PRONG, comb(ABOVE)[:-1], version=1)


@given(
    st.recursive(
        st.none()
        | st.booleans()
        | st.integers()
        | st.floats(allow_nan=False)
        | st.sampled_from(WORDS),
        lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(WORDS), inner),
        max_leaves=5,
    ),
    st.sampled_from([None, 1]),
)
def test_the_deep_parser_reads_what_json_writes(value, indent):
    assert _DeepParser(json.dumps(value, indent=indent)).document() == value


@pytest.mark.parametrize("text", ["", "[1,]", "[1 2]", "[1}", '{"a"}', "{1:2}", '{"a":1,}', "1 1"])
def test_the_deep_parser_refuses_what_is_not_json(text):
    with pytest.raises(ValueError):
        _DeepParser(text).document()


def test_work_is_bounded(check):
    with pytest.raises(CertificateError, match="more than 8 variables are mimicked"):
        check(ONE_PRONG, ABOVE, drives=[*range(24)] * 2)
    with pytest.raises(CertificateError, match="time budget"):
        check(ONE_PRONG, ABOVE, drives=[*range(8)] * 8, time_budget=0.05)
    squares = {"variables": [*range(60)], "order": 12, "corner": [1] * 60}
    squares |= {"middle": [0] * 60, "radii": [1] * 60}
    with pytest.raises(CertificateError, match="too large"):
        check(ONE_PRONG, ABOVE | {"squares": squares}, drives=range(60))


@pytest.mark.parametrize("width", [0, 1e-15, 0.5])
@pytest.mark.parametrize("scale", [1, 1e-160, 1e-320, 1e140])
def test_a_product_of_matrices_holds_every_exact_product_and_little_more(rng, scale, width):
    exact = np.vectorize(Fraction, otypes=[object])
    first, second = rng.normal(size=(6, 4)) * scale, rng.normal(size=(4, 6)) * scale
    second[3] = -(first[0, :3] / first[0, 3]) @ second[:3]  # The first row all but cancels.
    ends = [(matrix, matrix + width * np.abs(matrix)) for matrix in (first, second)]
    found = Interval(*ends[0]) @ Interval(*ends[1])
    terms = [exact(a)[:, :, None] * exact(b)[None] for a in ends[0] for b in ends[1]]
    least, most = np.min(terms, axis=0).sum(axis=1), np.max(terms, axis=0).sum(axis=1)
    assert (exact(found.lo) <= least).all() and (most <= exact(found.hi)).all()
    slack = 1e-14 * np.abs(first) @ np.abs(second) + 1e-98 * (1 + scale)
    assert (found.hi - found.lo <= 1.5 * (most - least).astype(float) + slack).all()


def test_a_product_that_overflows_bounds_nothing():
    with np.errstate(all="ignore"):
        found = Interval([[1e200, 1e200]]) @ Interval([[1e200], [-1e199]])
    assert not (found.lo > -np.inf).any() and not (found.hi < np.inf).any()
