"""A negative margin lets a pair overlap to that depth, and no further."""

import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Attachment, Box, Margin, Mesh, Obstacle, Problem, Sphere, Status, pose
from jte_ros.model.shapes import Voxels, convex_shape, solid_of
from support import meshes
from support.depths import sunk_part
from support.gantry import gantry
from support.problems import load

DEPTH = 0.002
METHODS = ["bernstein", "sos"]
SLAB, BELOW = (1, 1, 0.2), (0, 0, -0.125)
"""The hand rests on this table at z = 0."""

GRID = np.array([(x, y, -1) for x in range(-12, 12) for y in range(-4, 4)])
SQUARE = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]
TABLES = {
    "box": Obstacle("table", Box(SLAB), pose(BELOW)),
    "cylinder": Obstacle("table", jte_ros.Cylinder(0.5, 0.2), pose(BELOW)),
    "half plane": Obstacle("table", jte_ros.HalfPlane(0, 0, 1, 0.025)),
    "solid mesh": Obstacle("table", Mesh(*meshes.box(SLAB, BELOW))),
    "prism": Obstacle("table", jte_ros.Prism(SQUARE, 0.2), pose(BELOW)),
    "cubes": Obstacle(
        "table", Voxels((GRID + 0.5) * 0.02, np.full(len(GRID), 0.02)), pose((0, 0, -0.025))
    ),
}


def resting(table="box", depth=DEPTH, z=0.0, **fields):
    """Both slides have the weight 1, so a tolerance is a distance in metres."""
    return Problem(
        robot=gantry(),
        reference=[0, z],
        weights={"x": 1, "z": 1},
        obstacles=[TABLES[table]],
        margins=[Margin(["table"], -depth)],
        **fields,
    )


def path(*rows):
    return jte_ros.Trajectory(["x", "z"], rows)


def is_tight(result, true):
    return result.certified and 0.985 * true <= result.tolerance <= true


@pytest.mark.parametrize("seed", range(40))
def test_a_tilted_part_on_turning_joints_against_coal(seed, tmp_path):
    rng, method = np.random.default_rng(seed), METHODS[seed % 2]
    spec, oracle = sunk_part(rng, tmp_path, is_plane=seed % 7 == 0)
    problem = load(spec, tmp_path)
    result = jte_ros.compute(problem, method=method, widen=seed % 5 == 0, time_budget=60)
    assert result.certified and result.method == method
    assert oracle.least_room(result.lower, result.upper, rng, starts=1) > -1e-7
    if result.witness:
        assert oracle.room(result.witness) < 2e-6
        assert result.tolerance > 0.998 * result.upper_bound
        assert method == "bernstein" or result.nlp
    (near,) = jte_ros.Solver(problem).near_pairs(reach=1e3)
    assert near.gap == pytest.approx(oracle.room(spec["reference"]), rel=2e-3, abs=2e-6)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json", problem=problem).margins


@pytest.mark.parametrize("seed", range(100, 120))
def test_a_path_through_a_contact_against_coal(seed, tmp_path):
    rng = np.random.default_rng(seed)
    spec, oracle = sunk_part(rng, tmp_path)
    names, start = list(spec["reference"]), np.array(list(spec["reference"].values()))
    step = rng.normal(size=len(names)) * 10 ** rng.uniform(-3, -1.5)
    result = jte_ros.compute_trajectory(
        load(spec, tmp_path),
        jte_ros.Trajectory(names, [start, start + step]),
        method=METHODS[seed % 2],
        time_budget=60,
    )
    if result.witness:
        assert oracle.room(result.witness) < 2e-6
    if not result.certified:
        assert result.status is Status.IN_COLLISION and result.witness
        return
    assert result.tolerance > 0.985 * (result.upper_bound or 0.5)
    for share in (0, 0.5, 1, result.time or 0):
        sides = (start + share * step + sign * result.tolerance for sign in (-1, 1))
        assert oracle.least_room(*(dict(zip(names, q)) for q in sides), rng, starts=1) > -1e-7


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("table", TABLES)
def test_each_kind_of_table_bounds_the_hand(table, method):
    solver, options = jte_ros.Solver(resting(table)), {"method": method, "time_budget": 60}
    assert is_tight(solver.compute([0, -DEPTH / 4], **options), 0.75 * DEPTH)
    assert is_tight(
        solver.compute_trajectory(path([-0.1, 0.2], [0, 0], [0.1, 0]), **options), DEPTH
    )
    assert solver.compute([0, -1.01 * DEPTH], **options).status is Status.IN_COLLISION


@pytest.mark.parametrize("table", TABLES)
def test_a_given_box_or_tube_is_cleared_only_within_the_depth(table):
    solver, slide = jte_ros.Solver(resting(table)), path([-0.1, 0], [0.1, 0])
    assert solver.clears(slide, 0.99 * DEPTH, time_budget=60)
    assert not solver.clears(slide, 1.01 * DEPTH)
    assert solver.clears_box([-0.1, -0.99 * DEPTH], [0.1, 0.1], time_budget=60)
    assert not solver.clears_box([-0.1, -1.01 * DEPTH], [0.1, 0.1])


def test_an_answer_tells_of_the_depth():
    result = jte_ros.compute(resting(z=-DEPTH / 2), widen=True)
    assert (result.clearance, result.witness_margin, result.warnings) == (0, -DEPTH, ())
    assert -DEPTH < result.lower["z"] < -0.99 * DEPTH and result.upper["z"] > 0.4
    (near,) = jte_ros.Solver(resting(z=-DEPTH / 2)).near_pairs(reach=0.1)
    assert near.gap == pytest.approx(DEPTH / 2)
    assert near.gradient == pytest.approx({"x": 0, "z": 1})
    message = jte_ros.compute(resting(z=-0.02)).message
    assert "hand goes deeper into table than the 2 mm that it may, about 20 mm" in message


def test_a_corner_goes_no_deeper_than_a_face():
    """Shrinking the cube by the depth would let its corner go √3 times as far."""
    tilt = pose((0, 0, 0.05 * 3**0.5 - 0.225), (math.pi / 4, math.atan(0.5**0.5), 0))
    gem = Attachment("gem", "hand", Box((0.1, 0.1, 0.1)), tilt)
    assert is_tight(jte_ros.compute(resting(z=0.2, attached=[gem])), DEPTH)


def test_the_way_out_may_change_along_a_segment():
    """The hand cuts the table's edge, which it touches at x = 0.525 and z = 0."""
    solver = jte_ros.Solver(resting())
    around = path([0.522, 0], [0.525, -0.003])
    assert is_tight(solver.compute_trajectory(around), DEPTH - 0.0015)
    through = path([0.52, 0], [0.525, -0.005])
    assert solver.compute_trajectory(through).status is Status.IN_COLLISION


def test_a_ball_smaller_than_the_depth_is_not_lost_inside_a_box():
    """Its distance from the box is 0 however deep it lies."""
    problem = resting(links=[], points=[jte_ros.Point("hand", radius=DEPTH / 4)])
    assert is_tight(jte_ros.compute(replace(problem, reference=[0, -0.025])), 0.75 * DEPTH)
    solver = jte_ros.Solver(problem)
    assert not solver.clears_box([0, -0.126], [0, -0.124])
    assert solver.compute([0, -0.125]).status is Status.IN_COLLISION


def test_a_solid_mesh_swallows_nothing():
    solver = jte_ros.Solver(resting("solid mesh"))
    assert "hand is inside the mesh table" in solver.compute([0, -0.125]).message
    assert not solver.clears_box([0, -0.13], [0, -0.12])
    # All but a millimetre is inside, so no triangle overlaps the hand by the depth.
    assert solver.compute([0, -0.049]).status is Status.IN_COLLISION
    assert solver.compute_trajectory(path([0, 0.1], [0, -0.125])).status is Status.IN_COLLISION


def test_a_mesh_on_the_robot_may_overlap_a_convex_obstacle_but_not_hold_it():
    block = Attachment("block", "hand", Mesh(*meshes.box((0.2, 0.2, 0.2), (0, 0, 0.5))))
    peg = Obstacle("table", Box((0.02, 0.02, 0.02)), pose((0, 0, 0.39)))
    problem = replace(resting(attached=[block], link_meshes="exact", links=[]), obstacles=[peg])
    assert is_tight(result := jte_ros.compute(problem), DEPTH)
    assert "each triangle or piece" in result.warnings[0] and "block against" in result.warnings[0]
    assert jte_ros.Solver(problem).compute([0, -0.1]).status is Status.IN_COLLISION


@pytest.mark.parametrize(
    "table, shape, depth, words",
    [
        ("solid mesh", Mesh(*meshes.box((0.1, 0.1, 0.1))), DEPTH, "neither is convex"),
        ("cubes", Sphere(0), DEPTH, "part is so thin"),
        ("solid mesh", Box((0.1, 0.1, 0.003)), DEPTH, "part is so thin .* less than 0.0015 m"),
        ("box", Sphere(0.01), 0.2, "part and table are so thin .* less than 0.11 m"),
    ],
)
def test_a_depth_that_means_nothing_is_refused(table, shape, depth, words):
    part = Attachment("part", "hand", shape)
    problem = resting(table, depth, attached=[part], links=[], link_meshes="exact")
    with pytest.raises(jte_ros.InvalidInputError, match=f"between part and table: {words}"):
        jte_ros.Solver(problem)


def test_hulls_may_have_a_depth_that_their_meshes_could_not():
    part = Attachment("part", "hand", Mesh(*meshes.box((0.05, 0.05, 0.05))))
    solver = jte_ros.Solver(resting("solid mesh", attached=[part], links=[]))
    assert is_tight(solver.compute(), DEPTH)
    assert solver.compute([0, -0.01]).status is Status.IN_COLLISION


@pytest.mark.parametrize(
    "shape, true",
    [
        (Box((0.3, 0.02, 1)), 0.01),
        (jte_ros.Cylinder(0.02, 1), 0.02),
        (jte_ros.Cone(0.3, 0.4), 0.15),
        (Mesh([*np.eye(3), (0, 0, 0)], [(0, 1, 2), (1, 2, 3)]), 1 / (3 + 3**0.5)),
        (Mesh(np.eye(3), [(0, 1, 2)]), 0),
    ],
)
def test_a_core_lies_within_its_shape_and_is_nearly_the_largest(shape, true):
    assert 0.9 * true <= solid_of(convex_shape(shape)).core_radius <= true + 1e-12


def test_a_repair_lifts_a_path_that_goes_too_deep():
    plan = path([-0.3, 0], [0, -0.01], [0.3, 0])
    result = jte_ros.repair_trajectory(resting(), plan, tolerance=0.9 * DEPTH, time_budget=60)
    assert result.before.status is Status.IN_COLLISION and result.tolerance >= 0.9 * DEPTH
    heights = np.array(result.trajectory.positions)[:, 1]
    assert result.tolerance - DEPTH <= heights.min() and heights.max() < 0.01
