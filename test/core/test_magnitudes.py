"""The proof checks what it is handed, whether that is tiny, huge or no number at all."""

import math

import numpy as np
import pytest

import jte_ros
from jte_ros import Mesh, Obstacle, Problem, _kernel
from support import meshes
from support.problems import joint_xml, link_xml, robot_xml

TINY = [5e-324, 1e-310, 1e-200, 1e-162, 2e-112, 1e-101, 1e-80, 1e-54, 1e-20]
NO_SIZES = [math.nan, math.inf, -math.inf, 1e300]
EYE, POINT = np.eye(4), np.zeros((1, 3))


def part(solid=None, pose=EYE, radius=0.0, normal=None, frame=0):
    return _kernel.Part(solid or _kernel.Solid.hull(POINT), frame, pose, radius, normal)


def hinge(origin=EYE, axis=(0, 0, 1), multiplier=1):
    return _kernel.Tree([(0, origin, axis, True, 0, multiplier, 0)], 1)


@pytest.mark.parametrize("width", [0, *TINY])
def test_a_wire_of_no_width_stops_the_arm(width):
    ball = link_xml("tool", '<sphere radius="0.02"/>', (0, 0.9, 0.9))
    robot = jte_ros.load_robot(robot_xml(link_xml("base"), ball, joint_xml("j", "base", "tool")))
    wire = Mesh([(width, 0.7, 0.5), (-width, 0.7, 0.5), (width, 0.9, 0.9)], [(0, 1, 2)])
    problem = Problem(
        robot=robot, reference=[0.05], obstacles=[Obstacle("wire", wire)], max_tolerance=0.2
    )
    assert 0.02774 < jte_ros.compute(problem, method="bernstein").tolerance < 0.027776


@pytest.mark.parametrize("weight", [5e-324, 1e-315, 1e-300, 1e-100])
@pytest.mark.parametrize("widen", [False, True])
def test_a_tiny_weight_gets_a_certificate(weight, widen, method, tmp_path):
    links = (
        link_xml("base"),
        link_xml("upper"),
        link_xml("tool", '<sphere radius="0.1"/>', (1, 0, 0)),
    )
    joints = joint_xml("a", "base", "upper"), joint_xml("b", "upper", "tool")
    problem = Problem(
        robot=jte_ros.load_robot(robot_xml(*links, *joints)),
        reference=[0, 0],
        obstacles=[Obstacle("wall", jte_ros.HalfPlane(0, -1, 0, 0.3))],
        weights={"b": weight},
    )
    result = jte_ros.compute(problem, method=method, widen=widen)
    assert result.tolerance == pytest.approx(math.asin(0.2), rel=2e-3)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    jte_ros.verify_certificate(tmp_path / "proof.json", problem=problem)


@pytest.mark.parametrize("scale", [*TINY, 1e4, 1e40])
def test_every_solid_holds_its_points_when_an_axis_is_scaled(scale, rng):
    """No hull, table or box may pass a ball that sits on one of the points."""
    for _ in range(20):
        scales = rng.permutation([scale, rng.choice([scale, 1]), 1])
        slant = np.triu(rng.normal(size=(3, 3))) * (rng.random() < 0.5)
        points = rng.normal(size=(3 * rng.choice([1, 4, 30]), 3)) @ (np.eye(3) + slant) * scales
        corners, triangles = _kernel.hull_corners(points), points.reshape(-1, 3, 3)
        solids = [_kernel.Solid.mesh(triangles, outline) for outline in (POINT[:0], corners)]
        for solid in [_kernel.Solid.hull(corners), *solids]:
            for point in points[:6]:
                ball = part(_kernel.Solid.hull(point[None]), frame=1)
                scene = _kernel.Scene(hinge(), [ball, part(solid)], [(0, 1, 0.0)])
                assert not scene.clears([[0]], [0], [0], 0, math.inf)
            normal = rng.normal(size=3)
            normal /= np.linalg.norm(normal)
            assert hinge().lowest(part(solid), normal, [0], [0], 0) <= (points @ normal).min()


def test_the_box_around_a_needle_holds_its_ends(rng):
    """For about one in a hundred, the fit of the axes underflows."""
    for _ in range(1000):
        needle = rng.uniform(-0.5, 0.5, (2, 3))[[0, 0, 1]]
        needle[:, rng.integers(2)] = np.array([1, -1, 1]) * 10 ** -rng.uniform(100, 323)
        parts = [part(_kernel.Solid.mesh(needle[None], POINT[:0]))]
        parts += [part(_kernel.Solid.hull(end[None]), frame=1) for end in needle[1:]]
        for end in (1, 2):
            assert not _kernel.Scene(hinge(), parts, [(end, 0, 0.0)]).clears([[0]], [0], [0], 0, 1)


@pytest.mark.parametrize("bad", NO_SIZES)
def test_the_kernel_refuses_what_is_no_number(bad):
    points, shifted = np.array([(0, 0, 0), (1, 0, 0), (0, bad, 0)]), np.eye(4)
    shifted[0, 3] = bad
    scene = _kernel.Scene(hinge(), [part(frame=1), part()], [(0, 1, 0.0)])
    for call in (
        lambda: _kernel.hull_corners(points),
        lambda: _kernel.Solid.hull(points),
        lambda: _kernel.Solid.mesh(points[None], POINT[:0]),
        lambda: _kernel.Solid.mesh(np.eye(3)[None], points),
        lambda: _kernel.Solid.pieces(POINT[None], np.array([bad])),
        lambda: _kernel.Solid.box([1, bad, 1]),
        lambda: _kernel.Solid.discs(1, bad, 1),
        lambda: part(pose=shifted),
        lambda: part(radius=bad),
        lambda: part(normal=(0, bad, 1)),
        lambda: hinge(origin=shifted),
        lambda: hinge(axis=(0, bad, 1)),
        lambda: hinge().lowest(part(), (0, bad, 1), [0], [0], 0),
        lambda: hinge().remainder(0, 1, (1, 0, 0), 0, [0], [bad], 2),
        lambda: _kernel.Scene(hinge(), [part(frame=1), part()], [(0, 1, bad)]),
        lambda: scene.clears([[bad]], [0], [0], 0, 1),
        lambda: scene.search([[[0]]], [1], bad, 0.01, False, 1, None),
    ):
        with pytest.raises(ValueError):
            call()


def test_the_kernel_refuses_what_would_shrink_a_bound():
    for call in (
        lambda: part(pose=np.diag([1, 1, 1 + 1e-9, 1])),
        lambda: part(radius=-1e-9),
        lambda: part(normal=(0, 0, 2)),
        lambda: hinge(axis=(0, 0, 0.5)),
        lambda: hinge().lowest(part(), (1e-200, 0, 0), [0], [0], 0),
        lambda: _kernel.Solid.box([1, -1, 1]),
    ):
        with pytest.raises(ValueError):
            call()


@pytest.mark.parametrize("multiplier", [math.nan, math.inf, 1e300])
def test_a_joint_that_overflows_proves_nothing(multiplier):
    arm = part(_kernel.Solid.hull(np.array([[1.0, 0, 0]])), frame=1)
    corners, faces = meshes.box((0.2, 0.2, 0.2), (0, 1, 0))
    block = part(_kernel.Solid.mesh(corners[faces], POINT[:0]))
    scene = _kernel.Scene(hinge(multiplier=multiplier), [arm, block], [(0, 1, 0.0)])
    assert not scene.clears([[0]], [-1], [1], 8, math.inf)
    assert scene.search([[[0]]], [1], 0.5, 0.01, True, 0.05, None)[0] == 0
