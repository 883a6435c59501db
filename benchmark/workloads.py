"""Problems from outside the project, and the unit in which they are timed.

A folder of workloads holds problem files NAME.json, whose reference is a goal. NAME.csv is a
planned path to it, and moveit/NAME.csv a timed one.
"""

import json
import statistics
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import coal
import pinocchio as pin

import jte_ros
from benchmark.measure import seconds
from support.oracle import Oracle

PLANNERS = {"OMPL": ".", "MoveIt": "moveit"}
"""The folder of each planner's paths."""


class Workload:
    """One problem file. It `is_large` if an obstacle is a mesh, a map or a cloud."""

    def __init__(self, file: Path) -> None:
        self.file, self._spec = file, json.loads(file.read_text())
        kinds = {key for obstacle in self._spec.get("obstacles", []) for key in obstacle}
        self.is_large = bool(kinds & {"mesh", "octomap", "cloud"})

    @cached_property
    def problem(self) -> jte_ros.Problem:
        """As jte_ros reads it."""
        return jte_ros.load_problem(self.file)

    @cached_property
    def oracle(self) -> Oracle:
        """As Pinocchio and Coal read it, with links as hulls. It must not be large."""
        files = {key: self.file.parent / self._spec[key] for key in ("robot", "srdf")}
        oracle = Oracle(self._spec | files | {"package_paths": [files["robot"].parent]})
        default = coal.DistanceRequest()
        for request in oracle.state.distanceRequests:  # The tests ask for more, which is slower.
            request.gjk_tolerance = default.gjk_tolerance
            request.gjk_max_iterations = default.gjk_max_iterations
        return oracle

    def query_seconds(self) -> float:
        """[s] One call of computeDistances over its pairs, at its reference."""
        oracle = self.oracle
        arguments = oracle.model, oracle.data, oracle.geometry, oracle.state
        q = oracle.configuration(self._spec["reference"])
        return seconds(lambda: pin.computeDistances(*arguments, q))

    def path(self, planner: str) -> jte_ros.Trajectory | None:
        """A planner's path, if it has one."""
        file = self.file.parent / PLANNERS[planner] / f"{self.file.stem}.csv"
        return jte_ros.load_trajectory(file, self.problem) if file.exists() else None


def with_queries(folder: Path) -> Iterator[tuple[Workload, float]]:
    """Each workload, and the time [s] of a query, taken just then. Large ones get the median."""
    files = [file for file in sorted(folder.glob("*.json")) if file.name != "expected.json"]
    large, queries = [], []
    for workload in map(Workload, files):
        if workload.is_large:
            large.append(workload.file)
        else:
            queries.append(workload.query_seconds())
            yield workload, queries[-1]
    for file in large:
        yield Workload(file), statistics.median(queries)
