"""Whether a certificate is about the user's problem: meaning counts, and spelling does not."""

import copy
import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import (
    Box,
    CertificateError,
    Cone,
    HalfPlane,
    Mesh,
    Obstacle,
    Point,
    Problem,
    pose,
    verify_certificate,
)
from jte_ros.certificates.statement import VERSION, subject_of
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.compare import Subject, differences
from jte_ros.verifier.congruence import PartGeometry
from jte_ros.verifier.pairs import claimed_pairs
from support import meshes
from support.places import EXAMPLES
from support.problems import pendulum

VERTICES, TRIANGLES = map(np.array, meshes.open_bin((4, 0.8, 1), (0, 0, 0)))
BIN = Obstacle("bin", Mesh(VERTICES, TRIANGLES))
CONE = Obstacle("cone", Cone(0.1, 0.4), pose((0, 2, 0), (0.3, 0.2, 0.1)))
FLOOR = Obstacle("floor", HalfPlane(0, 0, 1, 1))


@pytest.fixture(scope="module")
def proved(swing, tmp_path_factory):
    problem = Problem(robot=swing, reference=[0], obstacles=[BIN, CONE, FLOOR], margin=0.01)
    file = tmp_path_factory.mktemp("proof") / "proof.json"
    jte_ros.save_certificate(jte_ros.compute(problem, method="bernstein", precision=0.1), file)
    return problem, file


def test_order_names_and_rounding_do_not_count(proved, rng):
    problem, file = proved
    shuffled = Mesh(VERTICES - 0.1, np.roll(rng.permutation(TRIANGLES), 1, axis=1))
    obstacles = [
        Obstacle("ground", HalfPlane(0, 0, 2, 0), pose((3, 0, -1))),
        Obstacle("cone", CONE.shape, CONE.pose @ pose((1e-15, 0, 0), (0, 0, 1))),
        Obstacle("bin", shuffled, pose((0.1, 0.1, 0.1))),
    ]
    assert verify_certificate(file, problem=replace(problem, obstacles=obstacles)).pairs == 3


def with_bin(vertices, triangles):
    return {"obstacles": [Obstacle("bin", Mesh(vertices, triangles)), CONE, FLOOR]}


def with_cone(xyz, rpy):
    return {"obstacles": [BIN, Obstacle("cone", CONE.shape, CONE.pose @ pose(xyz, rpy)), FLOOR]}


def with_robot(old, new):
    return {"robot": jte_ros.load_robot(pendulum().replace(old, new))}


@pytest.mark.parametrize(
    "change, words",
    [
        (with_cone((1e-6, 0, 0), (0, 0, 0)), "differ in shape or place: cone"),
        (with_cone((0, 0, 0), (math.pi, 0, 0)), "differ in shape or place: cone"),
        (with_bin(VERTICES, TRIANGLES[1:]), "differ in shape or place: bin"),
        (with_bin(VERTICES, TRIANGLES[:, ::-1]), "differ in shape or place: bin"),
        ({"obstacles": [BIN, CONE]}, "floor are only in the certificate"),
        ({"obstacles": []}, "are only in the certificate"),
        ({"points": [Point("arm")]}, "differ in shape or place|only in the files"),
        ({"margin": 0.02}, "margin is 0.02 m in the files, 0.01 m in the certificate"),
        ({"weights": {"swing": 2}}, "weight of swing is 2 in the files"),
        ({"reference": [0.001]}, "reference of swing is 0.001 in the files"),
        (with_robot('"0.1"', '"0.11"'), "differ in shape or place: arm"),
        (with_robot('xyz="0.0 0.0 1.0"', 'xyz="0 0 -1"'), "joints differ: swing"),
        (with_robot("revolute", "prismatic"), "joints differ: swing"),
        (with_robot("swing", "turn"), "variables turn are only in the files"),
    ],
)
def test_what_differs_is_named(proved, change, words):
    problem, file = proved
    with pytest.raises(CertificateError, match=words):
        verify_certificate(file, problem=replace(problem, **change))


def test_a_path_is_compared_segment_by_segment(proved, tmp_path):
    problem, path = replace(proved[0], obstacles=[FLOOR]), jte_ros.Trajectory("swing", [[0], [1]])
    jte_ros.save_certificate(jte_ros.compute_trajectory(problem, path), tmp_path / "path.json")
    assert verify_certificate(tmp_path / "path.json", problem=problem, trajectory=path).pairs == 1
    for rows, words in (
        ([[0], [1.1]], "differs in these segments: 0"),
        ([[0], [1], [2]], "files give a path of 2 segments, the certificate a path of 1"),
        ([[0]], "files give a pose"),
    ):
        other = replace(path, positions=rows, velocities=(), accelerations=())
        with pytest.raises(CertificateError, match=words):
            verify_certificate(tmp_path / "path.json", problem=problem, trajectory=other)


def test_an_exempt_pair_is_named():
    wanted = subject_of(jte_ros.load_problem(EXAMPLES / "cell.yaml"), None)
    lax = copy.deepcopy(wanted)
    names = [part["name"] for part in wanted["parts"]]
    lax["exempt"].append([names.index("link_6"), names.index("table")])
    subjects = [Subject(s, claimed_pairs(s, VERSION, Budget(math.inf))) for s in (lax, wanted)]
    assert differences(*subjects) == ["the pairs link_6/table are only in the files"]


def figure(**shape):
    return PartGeometry.of(
        {"link": "a", "xyz": [0, 0, 0], "quaternion": [1, 2, 3, 4], "shape": shape}
    )


@pytest.mark.parametrize("thickness", [1, 1e-7, 0])
def test_hulls_are_alike_unless_a_real_corner_is_missing(rng, thickness):
    corners = rng.normal(size=(40, 3)) * (1, 1, thickness)
    corners /= np.linalg.norm(corners, axis=1)[:, None]
    inner = [*rng.dirichlet(np.ones(40), 30) @ corners, *(corners[1:] + corners[:-1]) / 2]
    whole = figure(type="hull", points=corners)
    assert whole.is_congruent(figure(type="hull", points=rng.permutation([*corners, *inner])))
    for index in range(40):
        cut = figure(type="hull", points=[*np.delete(corners, index, axis=0), *inner])
        assert not whole.is_congruent(cut) and not cut.is_congruent(whole)


def test_a_box_is_the_hull_of_its_corners():
    corners = [[x, y, z] for z in (-3, 3) for y in (-2, 2) for x in (1, -1)]
    box = figure(type="box", size=Box((2, 4, 6)).size)
    assert box.is_congruent(figure(type="hull", points=corners))
    assert not box.is_congruent(figure(type="hull", points=corners, radius=1e-6))
