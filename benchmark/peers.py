"""Single poses, beside sampling with Pinocchio and Coal, lever arms, and Drake."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pinocchio as pin

import jte_ros
from benchmark.measure import Spec, seconds, show
from support.oracle import Oracle
from support.problems import load

SAMPLES = 10_000


def run(cases: dict[str, Spec], folder: Path) -> None:
    """Print the comparison. Every repeat solves from scratch."""
    rows, times = [], {}
    for name, spec in cases.items():
        problem, oracle = load(spec, folder), Oracle(spec)
        solvers = [partial(jte_ros.compute, problem, method=m) for m in ("bernstein", "sos")]
        exact, squares = (solve() for solve in solvers)
        # The contenders take turns, so that a busy moment slows them alike.
        sample = _sampler(oracle, exact)
        rounds = [[*(seconds(solve, 5) for solve in solvers), seconds(sample, 1)] for _ in range(5)]
        fast, slow, sampling = np.median(rounds, axis=0)
        times[name] = fast, slow
        tolerances = exact.tolerance, squares.tolerance, _lever_tolerance(oracle, exact)
        shares = [f"{t / (exact.upper_bound or problem.max_tolerance):.1%}" for t in tolerances]
        milliseconds = [f"{1e3 * t:.1f}" for t in (fast, slow)]
        rows.append(
            [name, *milliseconds, f"{1e3 * sampling:.0f}", f"{sampling / fast:.0f}", *shares]
        )
    header = ["case", "bernstein [ms]", "sos [ms]", "samples [ms]", "samples ÷ bernstein"]
    show("Poses", [*header, "bernstein's share", "sos's share", "lever arms' share"], rows)

    if find_spec("pydrake") is None:
        print("\nDrake is not installed, so it is left out.")
        return
    from benchmark.drake import check_seconds

    drake, (fast, slow) = check_seconds(), times["paper-3d-x"]
    row = [f"{1e3 * drake:.0f}", f"{drake / fast:.0f}", f"{drake / slow:.0f}"]
    show("paper-3d-x beside Drake", ["one check [ms]", "÷ bernstein", "÷ sos"], [row])


def _sampler(oracle: Oracle, result: jte_ros.Result) -> Callable[[], object]:
    """The collision checks alone: the samples are drawn beforehand."""
    low, high = list(result.lower.values()), list(result.upper.values())
    drawn = np.random.default_rng(0).uniform(low, high, (SAMPLES, len(low)))
    samples = [oracle.configuration(dict(zip(result.lower, row))) for row in drawn]
    for request in oracle.state.collisionRequests:
        request.security_margin = oracle.margin
    arguments = oracle.model, oracle.data, oracle.geometry, oracle.state
    return lambda: [pin.computeCollisions(*arguments, q, True) for q in samples]


def _lever_tolerance(oracle: Oracle, result: jte_ros.Result) -> float:
    """[rad] For each pair, its clearance over the sum of the lever arms between its parts."""
    model, geometry = oracle.model, oracle.geometry
    oracle.room(oracle.spec["reference"])
    weights = {n: (result.upper[n] - low) / 2 / result.tolerance for n, low in result.lower.items()}
    weights |= {name: weights.get(tag["joint"], 0.0) for name, tag in oracle.mimics.items()}
    tolerances = []
    for pair, distance in zip(geometry.collisionPairs, oracle.state.distanceResults):
        items = [geometry.geometryObjects[index] for index in (pair.first, pair.second)]
        common = set(model.supports[items[0].parentJoint]) & set(
            model.supports[items[1].parentJoint]
        )
        speed = 0.0
        for item in (item for item in items if item.parentJoint):
            item.geometry.computeLocalAABB()
            lever = np.linalg.norm(item.placement.act(item.geometry.aabb_center))
            lever, joint = lever + item.geometry.aabb_radius, item.parentJoint
            while joint not in common:
                speed += weights.get(model.names[joint], 0.0) * lever
                lever += np.linalg.norm(model.jointPlacements[joint].translation)
                joint = model.parents[joint]
        tolerances.append((distance.min_distance - oracle.margin) / (speed or 1e-12))
    return min(tolerances)
