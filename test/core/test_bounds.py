"""Each bound on its own, against Pinocchio's kinematics and Coal's distances."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from jte_ros import load_robot
from jte_ros.model.polygons import triangulate
from jte_ros.proof import bernstein
from jte_ros.proof.cover import Cell
from jte_ros.proof.evidence import Plane
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Region, point_on
from jte_ros.proof.screen import Boxes, Screen
from jte_ros.search.contact import Pose
from jte_ros.search.deadline import Deadline
from jte_ros.search.directions import screen_at
from jte_ros.solve.survey import EndEffector
from support.cells import chain_cell
from support.oracle import Arm, Oracle
from support.problems import load, random_chain

SEEDS = st.integers(0, 2**32)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bounds")


def least(function, size):
    """The minimum over a cube, from its worst corner and its middle."""
    worst = min(itertools.product((0, 1), repeat=size), key=lambda c: function(np.array(c)))
    runs = [minimize(function, x, bounds=[(0, 1)] * size) for x in (worst, [0.5] * size)]
    return min(run.fun for run in runs)


@given(seed=SEEDS)
def test_kinematics_agree_with_pinocchio_between_any_two_frames(folder, seed):
    rng = np.random.default_rng(seed)
    xml, names = random_chain(rng, 6)
    (folder / "chain.urdf").write_text(xml)
    kinematics, arm = load_robot(xml).kinematics, Arm(folder / "chain.urdf")
    values = rng.uniform(-3, 3, len(names))
    poses = [arm.pose(link, dict(zip(names, values))) for link in kinematics.frame_links]
    np.testing.assert_allclose(kinematics.frames(values), poses, atol=1e-12)

    start, end = rng.integers(len(poses), size=2)
    product = np.eye(4)
    chain = kinematics.chain(start, end)
    for step, basis in zip(chain.steps, chain.bases):
        q = step.multiplier * values[step.variable] + step.offset
        product = product @ np.tensordot(
            (1, np.sin(q), np.cos(q)) if step.turns else (1, q, 0), basis, 1
        )
    np.testing.assert_allclose(poses[start] @ product, poses[end], atol=1e-12)


@given(seed=SEEDS, size=st.sampled_from([0.02, 0.3, 1.5]), degree=st.sampled_from([0, 1, 3, 5]))
def test_bernstein_bound_is_below_the_distance_on_any_region(folder, seed, size, degree):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 4, planes=1, point=True)
    layout, oracle = Layout(load(spec, folder)), Oracle(spec)
    names, pair = layout.robot.joint_names, layout.pair(0)
    curve = layout.reference()[0] + size * rng.uniform(-1, 1, (degree + 1, len(names)))
    lower, upper = np.sort(size * rng.uniform(-1, 1, (2, len(names))), axis=0)
    gap = Cell(pair, Region(curve, lower, upper), (0, 1)).attempt(Plane(0, pair.other.normal))

    def room(x):
        return oracle.room(
            dict(zip(names, point_on(curve, x[-1]) + lower + x[:-1] * (upper - lower)))
        )

    true = least(room, len(names) + 1) + layout.margin
    assert gap.distance <= true
    assert size > 0.02 or degree > 1 or gap.distance > true - 0.01


@given(seed=SEEDS)
def test_screen_clears_no_box_that_collides(folder, seed):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 4, solids=1, planes=1)
    layout, oracle = Layout(load(spec, folder)), Oracle(spec)
    values, names = layout.reference()[0], layout.robot.joint_names
    screen = screen_at(layout, values)[0]
    for size in (
        s
        for s in np.geomspace(3, 1e-3, 80)
        if screen.clears(Region.around(values[None], layout.weights, s)).all()
    ):
        box = (dict(zip(names, values + sign * size * layout.weights)) for sign in (-1, 1))
        assert oracle.least_room(*box, rng, starts=1) > 0
        break


@given(seed=SEEDS, length=st.sampled_from([0.0, 1e-200, 1.0, 1e6]))
def test_screen_gaps_hold_for_directions_of_any_length(folder, seed, length):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 4, solids=1, planes=1)
    layout = Layout(load(spec, folder))
    values = layout.reference()[0]
    usual = screen_at(layout, values)[0]
    screen = Screen(layout, Boxes(layout, values), length * usual.normals)
    assert (screen.gaps <= np.maximum(usual.gaps, 0) + 1e-12).all()


@given(seed=SEEDS)
def test_distances_agree_with_coal(folder, seed):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 2, solids=2)
    layout, values = Layout(load(spec, folder)), rng.uniform(-3, 3, len(spec["reference"]))
    frames, pairs = layout.kinematics.frames(values), map(layout.pair, range(len(layout.pairs)))
    ours = min(Pose(pair, frames).contact((1, 0, 0), Deadline(), 1e-7).distance for pair in pairs)
    theirs = Oracle(spec).room(dict(zip(layout.robot.joint_names, values))) + layout.margin
    assert max(ours, 0) == pytest.approx(max(theirs, 0), abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_pruning_loses_nothing_and_a_cap_only_lowers_the_bound(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    robot = load_robot(random_chain(rng, 10)[0])
    part, count = robot.parts("link10")[0], len(robot.joint_names)
    chain, middle = robot.kinematics.chain(0, part.frame), rng.uniform(-1, 1, count).tolist()

    def height(rows, most):
        monkeypatch.setattr(bernstein, "_PRUNE_ROWS", rows)
        monkeypatch.setattr(bernstein, "_PRUNE_PRODUCTS", rows)
        monkeypatch.setattr(bernstein, "_MOST_ROWS", most)
        sweep = bernstein.Sweep(chain, part.bound, middle, [0.15] * count)
        return sweep.lowest(np.array([0.6, 0, 0.8])).height

    enumerated = height(10**9, 10**9)
    assert height(1, 10**9) == pytest.approx(enumerated, abs=1e-11)
    assert height(1, 2) < enumerated


@given(seed=SEEDS, size=st.sampled_from([0.05, 1.2]))
def test_end_effector_stays_in_its_box(folder, seed, size):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 4)
    layout, arm = Layout(load(spec, folder)), Arm(spec["robot"])
    values, names = layout.reference()[0], layout.robot.joint_names
    low, high = EndEffector(layout, "link4").bounds(values, np.full(len(names), size))
    for unit in itertools.product((-1, 0, 1), repeat=len(names)):
        position = arm.pose("link4", dict(zip(names, values + size * np.array(unit))))[:3, 3]
        assert (low <= position).all() and (position <= high).all()


@given(seed=SEEDS, corners=st.integers(4, 30), sense=st.sampled_from([1, -1]))
def test_triangles_fill_a_star_shaped_polygon_exactly(seed, corners, sense):
    rng = np.random.default_rng(seed)
    angles = sense * 2 * np.pi * (np.arange(corners) + rng.uniform(0, 0.9, corners)) / corners
    x, y = rng.uniform(0.1, 1, corners) * np.array([np.cos(angles), np.sin(angles)])
    triangles = triangulate(np.column_stack([x, y]))
    areas = np.abs(np.linalg.det(triangles[:, 1:] - triangles[:, :1]))
    assert areas.sum() == pytest.approx(abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)))
