"""Each bound on its own, against Pinocchio's kinematics and Coal's distances."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

from jte_ros import _kernel, load_robot
from jte_ros.model.polygons import triangulate
from jte_ros.model.poses import pose, pose_from_quaternion, quaternion_of
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import pose_question
from jte_ros.proof.region import Cell, Region, point_on
from jte_ros.solve.tool import EndEffector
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
def test_kinematics_agree_with_pinocchio(folder, seed):
    rng = np.random.default_rng(seed)
    xml, names = random_chain(rng, 6)
    (folder / "chain.urdf").write_text(xml)
    kinematics, arm = load_robot(xml).kinematics, Arm(folder / "chain.urdf")
    values = rng.uniform(-3, 3, len(names))
    poses = [arm.pose(link, dict(zip(names, values))) for link in kinematics.frame_links]
    np.testing.assert_allclose(kinematics.frames(values), poses, atol=1e-12)


@given(seed=SEEDS, exact=st.booleans())
def test_rotations_agree_with_scipy(seed, exact):
    rng = np.random.default_rng(seed)
    rpy = rng.integers(-2, 3, 3) * np.pi / 2 if exact else rng.uniform(-4, 4, 3)
    matrix = pose(rpy=rpy)
    np.testing.assert_allclose(
        matrix[:3, :3], Rotation.from_euler("xyz", rpy).as_matrix(), atol=1e-14
    )
    quaternion = np.array(quaternion_of(matrix))
    np.testing.assert_allclose(
        Rotation.from_quat(quaternion).as_matrix(), matrix[:3, :3], atol=1e-14
    )
    np.testing.assert_allclose(
        pose_from_quaternion((0, 0, 0), 1e-200 * quaternion), matrix, atol=1e-14
    )


@given(seed=SEEDS, size=st.sampled_from([0.02, 0.3, 1.5]), degree=st.sampled_from([0, 1, 3, 5]))
def test_bernstein_bound_is_below_the_distance_on_any_region(folder, seed, size, degree):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 4, planes=1, point=True)
    layout, oracle = Layout(load(spec, folder)), Oracle(spec)
    names = layout.robot.joint_names
    curve = pose_question(layout).start + size * rng.uniform(-1, 1, (degree + 1, len(names)))
    lower, upper = np.sort(size * rng.uniform(-1, 1, (2, len(names))), axis=0)
    _, gap = layout.scene.widest_plane(Cell(0, (0, 1), (0, 1), curve, lower, upper))

    def room(x):
        return oracle.room(
            dict(zip(names, point_on(curve.tolist(), x[-1]) + lower + x[:-1] * (upper - lower)))
        )

    true = least(room, len(names) + 1) + layout.margin
    assert gap <= true
    assert size > 0.02 or degree > 1 or gap > true - 0.01


@given(seed=SEEDS)
def test_screen_clears_no_box_that_collides(folder, seed):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 4, solids=1, planes=1)
    layout, oracle = Layout(load(spec, folder)), Oracle(spec)
    values, names = pose_question(layout).start, layout.robot.joint_names
    regions = (Region.around([values], layout.weights, size) for size in np.geomspace(3, 1e-3, 80))
    # With no cell allowed, only the screen can clear a box.
    region = next((r for r in regions if layout.scene.clears(*r, -1, math.inf)), None)
    assume(region)
    box = (dict(zip(names, np.add(values, side))) for side in (region.lower, region.upper))
    assert oracle.least_room(*box, rng, starts=1) > 0


@given(seed=SEEDS)
def test_distances_agree_with_coal(folder, seed):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 2, solids=2)
    layout, values = Layout(load(spec, folder)), rng.uniform(-3, 3, len(spec["reference"]))
    ours = layout.scene.clearance(values, 1e-7, math.inf, math.inf)
    theirs = Oracle(spec).room(dict(zip(layout.robot.joint_names, values))) + layout.margin
    assert max(ours, 0) == pytest.approx(max(theirs, 0), abs=1e-6)


@given(seed=SEEDS, flat=st.sampled_from([1.0, 1e-3, 0.0]), snapped=st.booleans())
def test_support_table_finds_the_lowest_of_all_points(seed, flat, snapped):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(rng.integers(25, 2_000), 3))
    points *= (1, 1, flat) / np.linalg.norm(points, axis=1, keepdims=True)
    part = _kernel.Part(_kernel.Solid.hull(points), 0, np.eye(4), 0.0, None)
    normals = rng.integers(-4, 5, (50, 3)) if snapped else rng.normal(size=(50, 3))
    for normal in (normal / np.linalg.norm(normal) for normal in normals if normal.any()):
        height = _kernel.Tree([], 0).lowest(part, normal, [], [], 0)
        assert 0 < (points @ normal).min() - height < 1e-9


def lowest_of_all_corners(rng, count, size, spare=0):
    """The kernel's bound on a chain that turns, and the same with no row dropped."""
    turns = [(pose(rng.uniform(-0.1, 0.1, 3), rng.uniform(-3, 3, 3))) for _ in range(count)]
    middle, points, normal = (
        rng.uniform(-1, 1, count),
        rng.normal(size=(6, 3)),
        np.array([0.6, 0, 0.8]),
    )
    rows = np.array([[*normal, 0]])
    for origin, q in zip(turns, middle):
        corners = [pose(rpy=(0, 0, angle)) for angle in (q - size, q + size, q)]
        corners[2][:2, :2] /= math.cos(size)
        rows = np.vstack([rows @ origin @ corner for corner in corners])
    tree = _kernel.Tree([(k, o, (0, 0, 1), True, k, 1, 0) for k, o in enumerate(turns)], count)
    part = _kernel.Part(_kernel.Solid.hull(points), count, np.eye(4), 0.0, None)
    return tree.lowest(part, normal, middle, [size] * count, spare), (
        rows[:, :3] @ points.T + rows[:, 3:]
    ).min()


@pytest.mark.parametrize("seed", range(5))
def test_pruning_loses_nothing_and_too_many_rows_only_lower_the_bound(seed):
    rng = np.random.default_rng(seed)
    bound, enumerated = lowest_of_all_corners(rng, 6, 0.15)
    assert 0 < enumerated - bound < 1e-7
    bound, enumerated = lowest_of_all_corners(rng, 10, 0.15)
    assert bound < enumerated - 1e-3


@pytest.mark.parametrize("spare", [0.01, 0.3, 10])
def test_a_bound_with_room_to_spare_loses_no_more_than_that(rng, spare):
    bounds, enumerated = np.transpose(
        [lowest_of_all_corners(rng, 6, 0.15, spare) for _ in range(40)]
    )
    losses = enumerated - bounds
    assert losses.min() > 0 and spare / 100 < losses.max() < spare


@given(seed=SEEDS, size=st.sampled_from([0.05, 1.2]))
def test_end_effector_stays_in_its_box(folder, seed, size):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, folder, 4)
    layout, arm = Layout(load(spec, folder)), Arm(spec["robot"])
    values, names = np.array(pose_question(layout).start), layout.robot.joint_names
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
