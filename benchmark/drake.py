"""One yes-or-no check of Drake's CspaceFreePolytope, on the paper's 3D x case."""

from functools import partial
from xml.etree import ElementTree

import numpy as np
from pydrake.all import (
    Box,
    ClarabelSolver,
    CspaceFreePolytope,
    RigidTransform,
    RobotDiagramBuilder,
    SeparatingPlaneOrder,
)
from pydrake.multibody.plant import CoulombFriction

import jte_ros
from benchmark.measure import figure, seconds, show
from support.places import GP50, PAPER
from support.problems import PAPER_POSE

SAFE, UNSAFE = 0.0387, 0.0395
"""[rad] On either side of the true tolerance."""


def run() -> None:
    """Print the time of a check, beside those of our methods for the whole tolerance."""
    problem, drake = jte_ros.load_problem(PAPER / "3d-x.yaml"), _check_seconds()
    ours = [seconds(partial(jte_ros.compute, problem, method=m)) for m in ("bernstein", "sos")]
    row = [figure(1e3 * drake), *(figure(drake / time) for time in ours)]
    show("The paper's 3d-x beside Drake", ["one check [ms]", "÷ bernstein", "÷ sos"], [row])


def _check_seconds() -> float:
    """[s] The time of one check, once Drake has been seen to tell the two boxes apart."""
    urdf = ElementTree.parse(GP50).getroot()
    for link in urdf.findall("link"):
        link[:] = []
    for limit, value in zip(urdf.findall("joint/limit"), PAPER_POSE):
        # Drake certifies anything if a range reaches more than pi from the reference.
        limit.attrib.update(lower=str(value - 1), upper=str(value + 1), effort="1")
    builder = RobotDiagramBuilder()
    plant = builder.plant()
    builder.parser().AddModelsFromString(ElementTree.tostring(urdf, encoding="unicode"), "urdf")
    plant.WeldFrames(plant.world_frame(), plant.GetFrameByName("base_link"))
    # The point is a tiny box: on a tiny ball the solver fails, and on a larger one it is slower.
    for body, pose, shape in (
        (plant.GetBodyByName("paper_tool"), RigidTransform(), Box(1e-5, 1e-5, 1e-5)),
        (plant.world_body(), RigidTransform([2.3, 0, 1]), Box(1, 6, 6)),
    ):
        plant.RegisterCollisionGeometry(body, pose, shape, body.name(), CoulombFriction(1, 1))
    diagram = builder.Build()
    order = SeparatingPlaneOrder.kAffine
    polytope = CspaceFreePolytope(plant, diagram.scene_graph(), order, np.array(PAPER_POSE))
    options = CspaceFreePolytope.FindSeparationCertificateGivenPolytopeOptions()
    options.solver_id = ClarabelSolver.id()

    def check(size: float) -> bool:
        faces, reach = np.vstack([np.eye(6), -np.eye(6)]), np.full(12, np.tan(size / 2))
        return polytope.FindSeparationCertificateGivenPolytope(faces, reach, set(), options)[0]

    if not check(SAFE) or check(UNSAFE):
        raise RuntimeError("Drake's answers do not match the true tolerance")
    return seconds(lambda: check(SAFE), 3)
