"""The workloads' planned paths: proving them, and repairing them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import yaml

import jte_ros
from benchmark.measure import figure, percent, show, spread, timed
from benchmark.workloads import PLANNERS, Workload, with_queries

WANTED = 0.03
"""[rad] What a repair asks for."""

_REACHED = 0.9
"""A repair counts as a success at this share of what the path's ends allow."""

_FINER = 10


def prove(workloads: Path) -> None:
    """Print the cost of a prepared problem's path, with each segment's tolerance or the least."""
    runs = defaultdict[tuple[str, str], list[tuple[float, float]]](list)
    for workload, query in with_queries(workloads):
        solver = jte_ros.Solver(workload.problem)
        solver.compute(method="bernstein")  # This builds the hierarchies.
        for planner in PLANNERS:
            if path := workload.path(planner):
                for asked, overall in (("each segment", False), ("overall", True)):
                    result, spent = timed(solver.compute_trajectory, path, overall=overall)
                    paths = f"{planner}, {result.status.value.replace('_', ' ')}"
                    paths = f"{planner}, in meshes and maps" if workload.is_large else paths
                    runs[paths, asked].append((spent, spent / query))
    rows = []
    for key in sorted(runs):
        times, costs = zip(*runs[key])
        rows.append([*key, len(times), figure(1e3 * median(times)), *spread(costs)])
    header = ["paths", "tolerance", "count", "median [ms]", "median [queries]", "95th", "worst"]
    show("Paths", header, rows)


class _Repair(NamedTuple):
    """Shares of what the ends allow, then ratios of new to old, then the cost."""

    before: float
    after: float
    length: float
    duration: float
    seconds: float
    queries: float


def repair(workloads: Path) -> None:
    """Print what repair gains and costs, for the paths whose ends are clear."""
    runs, growths = defaultdict[str, list[_Repair]](list), []
    for workload, query in with_queries(workloads):
        for name, problem, path in _repair_cases(workload, workloads):
            if not (ceiling := _ceiling(problem, path)):
                continue
            before = jte_ros.compute_trajectory(problem, path, overall=True).tolerance
            result, spent = timed(jte_ros.repair_trajectory, problem, path, tolerance=WANTED)
            new = result.trajectory
            shares = min(before / ceiling, 1), min(result.tolerance / ceiling, 1)
            duration = new.times[-1] / path.times[-1] if path.times else 1
            ratios = _length(new) / _length(path), duration
            runs[name].append(_Repair(*shares, *ratios, spent, spent / query))
            if name == "OMPL":
                finer = timed(jte_ros.repair_trajectory, problem, _finer(path), tolerance=WANTED)
                growths.append(finer[1] / spent)

    quality, costs = [], []
    for name in sorted(runs):
        before, after, length, duration, times, queries = np.transpose(runs[name])
        counts = [f"{(side == 0).sum()}, {(side >= _REACHED).sum()}" for side in (before, after)]
        growth = [f"{median(ratio) - 1:+.1%}" for ratio in (length, duration)]
        quality.append([name, len(after), *counts, percent(min(after)), *growth])
        costs.append([name, figure(1e3 * median(times)), *spread(queries)])
    header = ["paths", "count", "before: unproved, good", "after: unproved, good", "least share"]
    show("Repair", [*header, "length", "duration"], quality)
    show("Repair's cost", ["paths", "median [ms]", "median [queries]", "95th", "worst"], costs)
    title = f"Its cost with {_FINER} times the waypoints, over that without"
    show(title, ["median", "95th", "worst"], [spread(growths)])


def _repair_cases(
    workload: Workload, folder: Path
) -> Iterator[tuple[str, jte_ros.Problem, jte_ros.Trajectory]]:
    """Each row's name, problem and path. MoveIt's plans go with and without its joint limits."""
    problem, limits = workload.problem, folder / "robots/panda/joint_limits.yaml"
    for planner in PLANNERS:
        if path := workload.path(planner):
            yield f"{planner}, in meshes and maps" if workload.is_large else planner, problem, path
        if path and planner == "MoveIt" and limits.exists():
            limited = replace(problem, joint_limits=yaml.safe_load(limits.read_text("utf-8")))
            yield "MoveIt, with joint_limits", limited, path


def _ceiling(problem: jte_ros.Problem, path: jte_ros.Trajectory) -> float:
    """[rad] No path has more tolerance than its ends."""
    solver = jte_ros.Solver(problem)
    ends = [dict(zip(path.joint_names, path.positions[end])) for end in (0, -1)]
    return min(WANTED, *(solver.compute(end, method="bernstein").tolerance for end in ends))


def _length(path: jte_ros.Trajectory) -> float:
    return np.linalg.norm(np.diff(path.positions, axis=0), axis=1).sum()


def _finer(path: jte_ros.Trajectory) -> jte_ros.Trajectory:
    """The same straight segments, with more waypoints on them."""
    count = len(path.positions)
    steps = np.linspace(0, count - 1, _FINER * (count - 1) + 1)
    columns = [np.interp(steps, range(count), column) for column in np.transpose(path.positions)]
    return jte_ros.Trajectory(path.joint_names, np.transpose(columns))
