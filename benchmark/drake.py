"""One yes-or-no check of Drake's CspaceFreePolytope, on each of the paper's 3D cases."""

from functools import partial
from xml.etree import ElementTree

import numpy as np
from pydrake.all import (
    Box,
    ClarabelSolver,
    CspaceFreePolytope,
    RigidTransform,
    RobotDiagramBuilder,
    RotationMatrix,
    SeparatingPlaneOrder,
)
from pydrake.multibody.plant import CoulombFriction

import jte_ros
from benchmark.measure import figure, seconds, show
from support.places import GP50, PAPER

SAFE, UNSAFE = 0.998, 1.02
"""Shares of the true tolerance, on either side of it."""

_WALL = (1, 8, 8)
"""[m] The box that stands for a half plane."""


def run() -> None:
    """Print the time of a check, beside those of our methods for the whole tolerance."""
    rows = []
    for case in ("3d-x", "3d-y", "3d-z", "3d-general"):
        problem = jte_ros.load_problem(PAPER / f"{case}.yaml")
        drake = _check_seconds(problem, jte_ros.compute(problem).upper_bound)
        ours = [seconds(partial(jte_ros.compute, problem, method=m)) for m in ("bernstein", "sos")]
        rows.append([case, figure(1e3 * drake), *(figure(drake / time) for time in ours)])
    show("The paper's cases beside Drake", ["case", "one check [ms]", "÷ bernstein", "÷ sos"], rows)


def _check_seconds(problem: jte_ros.Problem, true: float) -> float:
    """[s] The time of one check, once Drake has been seen to tell the two boxes apart."""
    pose, plane = np.array(problem.reference), problem.obstacles[0].shape
    normal = np.array([plane.a, plane.b, plane.c])
    behind = -normal * (plane.d + _WALL[0] / 2)
    wall = RigidTransform(RotationMatrix.MakeFromOneVector(normal, 0), behind)
    urdf = ElementTree.parse(GP50).getroot()
    for link in urdf.findall("link"):
        link[:] = []
    for limit, value in zip(urdf.findall("joint/limit"), pose):
        # Drake certifies anything if a range reaches more than pi from the reference.
        limit.attrib.update(lower=str(value - 1), upper=str(value + 1), effort="1")
    builder = RobotDiagramBuilder()
    plant = builder.plant()
    builder.parser().AddModelsFromString(ElementTree.tostring(urdf, encoding="unicode"), "urdf")
    plant.WeldFrames(plant.world_frame(), plant.GetFrameByName("base_link"))
    # The point is a tiny box: on a tiny ball the solver fails, and on a larger one it is slower.
    for body, place, shape in (
        (plant.GetBodyByName("paper_tool"), RigidTransform(), Box(1e-5, 1e-5, 1e-5)),
        (plant.world_body(), wall, Box(*_WALL)),
    ):
        plant.RegisterCollisionGeometry(body, place, shape, body.name(), CoulombFriction(1, 1))
    diagram = builder.Build()
    order = SeparatingPlaneOrder.kAffine
    polytope = CspaceFreePolytope(plant, diagram.scene_graph(), order, pose)
    options = CspaceFreePolytope.FindSeparationCertificateGivenPolytopeOptions()
    options.solver_id = ClarabelSolver.id()

    def check(size: float) -> bool:
        faces, reach = np.vstack([np.eye(6), -np.eye(6)]), np.full(12, np.tan(size / 2))
        return polytope.FindSeparationCertificateGivenPolytope(faces, reach, set(), options)[0]

    if not check(SAFE * true) or check(UNSAFE * true):
        raise RuntimeError("Drake's answers do not match the true tolerance")
    return seconds(lambda: check(SAFE * true), 3)
