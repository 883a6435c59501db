"""The workloads' goals, beside sampling with Pinocchio and Coal, and beside lever arms."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pinocchio as pin

import jte_ros
from benchmark.measure import figure, percent, show, spread, timed
from benchmark.workloads import with_queries
from support.oracle import Oracle

SAMPLES = 1_000
_REPEATS, _JITTER = 5, 1e-4
"""Each repeat has a reference of its own, this many radians off, so that nothing is reused."""


class _Run(NamedTuple):
    seconds: float
    query: float
    share: float


def run(workloads: Path) -> None:
    """Print each method's time and share. Goals that collide are left out."""
    runs, rng = defaultdict[tuple[str, str], list[_Run]](list), np.random.default_rng(0)
    preparations, queries, peers = defaultdict[str, list[float]](list), [], []
    for workload, query in with_queries(workloads):
        problem, scene = workload.problem, "meshes and maps" if workload.is_large else "cells"
        variants = {scene: problem}
        if not workload.is_large:
            variants["cells, exact links"] = replace(problem, link_meshes="exact")
            queries.append(query)
        for name, variant in variants.items():
            first, spent = timed(jte_ros.compute, variant, method="bernstein")
            preparations[name].append(spent / query)
            if not first.certified:
                continue
            for method in ("bernstein", "sos"):
                runs[name, method].append(_solve(variant, method, query, rng))
            if name == "cells":
                oracle, top = workload.oracle, first.upper_bound or problem.max_tolerance
                peers.append(
                    (_sample(oracle, first) / query, _lever_tolerance(oracle, first) / top)
                )

    header = ["scenes", "method", "goals", "median [ms]", "median [queries]", "95th", "worst"]
    rows = [[*key, *_summary(runs[key])] for key in sorted(runs)]
    title = f"Poses, with a median query of {figure(1e3 * median(queries))} ms"
    show(title, [*header, "median share", "least share"], rows)
    rows = [[name, *spread(costs)] for name, costs in preparations.items()]
    show(
        "The first pose, which prepares all", ["scenes", "median [queries]", "95th", "worst"], rows
    )
    sampling, levers = np.transpose(peers)
    header = [f"{SAMPLES:,} samples [queries]", "lever arms' median share", "best share"]
    row = [figure(median(sampling)), percent(median(levers)), percent(max(levers))]
    show("Peers, in the cells", header, [row])


def _summary(runs: list[_Run]) -> list[object]:
    times, queries, shares = np.transpose(runs)
    row = [len(runs), figure(1e3 * median(times)), *spread(times / queries)]
    return [*row, percent(median(shares)), percent(min(shares))]


def _solve(problem: jte_ros.Problem, method: str, query: float, rng: np.random.Generator) -> _Run:
    solver, times, shares = jte_ros.Solver(problem), [], []
    for _ in range(_REPEATS):
        reference = {n: value + rng.normal(0, _JITTER) for n, value in problem.reference.items()}
        result, spent = timed(solver.compute, reference, method=method)
        times.append(spent)
        if result.status is not jte_ros.Status.IN_COLLISION:
            shares.append(result.tolerance / (result.upper_bound or problem.max_tolerance))
    return _Run(median(times), query, min(shares))


def _sample(oracle: Oracle, result: jte_ros.Result) -> float:
    """[s] The collision checks alone: the samples are drawn beforehand."""
    low, high = list(result.lower.values()), list(result.upper.values())
    drawn = np.random.default_rng(0).uniform(low, high, (SAMPLES, len(low)))
    samples = [oracle.configuration(dict(zip(result.lower, row))) for row in drawn]
    arguments = oracle.model, oracle.data, oracle.geometry, oracle.state
    return timed(lambda: [pin.computeCollisions(*arguments, q, True) for q in samples])[1]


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
