"""MoveIt's validated plans: how many collide between their waypoints, and how tight the rest are.

Pinocchio and Coal answer the same question at dense samples, on a curve that SciPy draws.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

import coal
import numpy as np
import pinocchio as pin
from scipy.interpolate import BPoly

import jte_ros
from benchmark.measure import figure, show
from benchmark.workloads import PLANNERS, Workload
from jte_ros.model.numbers import Array
from support.oracle import Oracle

STEP = 0.002
"""[rad] No joint moves further than about this between two of Coal's samples."""

_TOUCH = 1e-6
"""[m] A witness must come this near to touching."""

_MOST_CONTACTS = 10_000

Joints = dict[str, float]


class Verdict(NamedTuple):
    """What one checker finds on one plan. The `depth` [m] is None if the plan is clear."""

    waypoints_are_clear: bool
    depth: float | None
    tolerance: float | None = None


def run(workloads: Path) -> None:
    """Print what each checker finds on the true triangles, and how the two agree."""
    ours, coals, agreed = [], [], []
    for file in sorted((workloads / PLANNERS["MoveIt"]).glob("*.csv")):
        workload = Workload(workloads / f"{file.stem}.json")
        path = jte_ros.load_trajectory(file, workload.problem)
        mine, witness = prove(workload.problem, path)
        checker = Coal(workload.file)
        ours.append(mine)
        coals.append(theirs := checker.sample(path))
        agreed.append(
            mine.waypoints_are_clear == theirs.waypoints_are_clear
            and (mine.depth is None) == (theirs.depth is None)
            and (witness is None or checker.depth(witness, _TOUCH) is not None)
        )
    header = ["checked by", "plans", "clear at all waypoints", "yet collide between them"]
    header += ["depths [mm]", "median tolerance [rad]", "of the clear ones"]
    show("MoveIt's plans", header, [_row("jte_ros", ours), _row("Coal", coals)])
    print(f"\nCoal confirms the verdict and the witness of {sum(agreed)} of {len(agreed)} plans.")


def prove(problem: jte_ros.Problem, path: jte_ros.Trajectory) -> tuple[Verdict, Joints | None]:
    """The verdict of jte_ros, and its witness."""
    solver = jte_ros.Solver(replace(problem, link_meshes="exact"))
    waypoints_are_clear = all(solver.clears_box(pose, pose) for pose in _waypoints(path))
    result = solver.compute_trajectory(path)
    if result.status is jte_ros.Status.UNDECIDED:
        raise RuntimeError(f"a plan is undecided: {result.message}")
    witness = None if result.witness is None else dict(result.witness)
    depth = None if result.certified else -solver.near_pairs(witness, reach=1e-6)[0].gap
    return Verdict(waypoints_are_clear, depth, result.tolerance), witness


class Coal:
    """A problem file as Pinocchio and Coal read it, with the links' true triangles."""

    def __init__(self, file: Path) -> None:
        spec = json.loads(file.read_text())
        spec |= {key: file.parent / spec[key] for key in ("robot", "srdf") if key in spec}
        self._oracle = oracle = Oracle(spec | {"package_paths": [spec["robot"].parent]})
        urdf, folders = str(spec["robot"]), [str(spec["robot"].parent)]
        links = pin.buildGeomFromUrdf(oracle.model, urdf, pin.COLLISION, package_dirs=folders)
        # The oracle lists the links first, in the same order, but as their hulls.
        for hull, link in zip(oracle.geometry.geometryObjects, links.geometryObjects):
            is_obj = link.meshPath.endswith(".obj")
            hull.geometry = _triangles(link.meshPath, link.meshScale) if is_obj else link.geometry
        oracle.state = oracle.geometry.createData()
        self._margin = 0.0
        for request in oracle.state.collisionRequests:
            request.enable_contact, request.num_max_contacts = True, _MOST_CONTACTS

    def sample(self, path: jte_ros.Trajectory) -> Verdict:
        """The verdict at the waypoints, and at samples of the controller's curve."""
        depths = [depth for pose in _samples(path) if (depth := self.depth(pose)) is not None]
        waypoints_are_clear = all(self.depth(pose) is None for pose in _waypoints(path))
        return Verdict(waypoints_are_clear, max(depths, default=None))

    def depth(self, pose: Joints, margin: float = 0.0) -> float | None:
        """[m] Of the deepest contact, or None if every pair keeps the `margin` [m]."""
        oracle, state = self._oracle, self._oracle.state
        if margin != self._margin:
            self._margin = margin
            for request in state.collisionRequests:
                request.security_margin = margin
        q = oracle.configuration(pose)
        if not pin.computeCollisions(oracle.model, oracle.data, oracle.geometry, state, q, False):
            return None
        contacts = (contact for found in state.collisionResults for contact in found.getContacts())
        return max(-contact.penetration_depth for contact in contacts)


def _triangles(file: str, scale: Array) -> coal.BVHModelOBBRSS:
    """An OBJ file of triangles. Coal's own loader garbles one that has lines too, as link6.obj."""
    rows = [line.split() for line in Path(file).read_text().splitlines()]
    vertices = [row[1:4] for row in rows if row[:1] == ["v"]]
    faces = [[corner.split("/")[0] for corner in row[1:]] for row in rows if row[:1] == ["f"]]
    mesh = coal.BVHModelOBBRSS()
    mesh.beginModel(len(faces), len(vertices))
    mesh.addVertices(np.array(vertices, float) * scale)
    mesh.addTriangles(np.array(faces, np.int64) - 1)
    mesh.endModel()
    return mesh


def _waypoints(path: jte_ros.Trajectory) -> list[Joints]:
    return [dict(zip(path.joint_names, row)) for row in path.positions]


def _samples(path: jte_ros.Trajectory) -> Iterator[Joints]:
    """Points of the quintics that joint_trajectory_controller draws through the waypoints."""
    times = np.array(path.times)
    curve = BPoly.from_derivatives(
        times, np.stack([path.positions, path.velocities, path.accelerations], axis=1)
    )
    speed = curve.derivative()
    for start, end in pairwise(times):
        travel = np.abs(speed(np.linspace(start, end, 20))).max() * (end - start)
        for row in curve(np.linspace(start, end, int(travel / STEP) + 2)):
            yield dict(zip(path.joint_names, row))


def _row(checker: str, verdicts: Sequence[Verdict]) -> list[object]:
    """A plan that collides has the tolerance 0. Samples give none."""
    passed = [verdict for verdict in verdicts if verdict.waypoints_are_clear]
    depths = sorted(verdict.depth for verdict in passed if verdict.depth is not None)
    tolerances = [verdict.tolerance for verdict in verdicts if verdict.tolerance is not None]
    clear = [tolerance for tolerance in tolerances if tolerance]
    medians = [figure(median(values)) if values else "" for values in (tolerances, clear)]
    listed = ", ".join(figure(1e3 * depth) for depth in depths)
    return [checker, len(verdicts), len(passed), len(depths), listed, *medians]
