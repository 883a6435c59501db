"""Proving a path for the gate: first its least tolerance, then each segment's own.

The least tolerance decides a goal, and takes a fraction of the time. So the segments are refined
bit by bit, the nearest first, and mostly while the arm is already on its way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory
from jte_ros.ros.answers import prove_path
from jte_ros.ros.config import GateSettings, PathSettings
from jte_ros.ros.gate.rest import is_periodic, unit
from jte_ros.ros.gate.tube import Tube
from jte_ros.ros.joint_states import JointStates
from jte_ros.ros.workcell import Overrides, Workcell
from jte_ros.solve.results import TrajectoryResult
from jte_ros.solve.solver import Solver, with_time_spent

_REFINING_PRECISION = 0.1
"""Beside exact meshes, the last tenth of a large tolerance can take a hundred times as long."""

_STATE_SECONDS = 1.0
"""The age at which a joint state is stale for the gate, if joint_state_timeout says never."""


def expiring(states: JointStates) -> JointStates:
    """The same joint states, which can go stale whatever the parameter says."""
    return states if states.timeout else replace(states, timeout=_STATE_SECONDS)


class Prover(NamedTuple):
    """Proves paths in one state of the cell and of the settings."""

    cell: Workcell
    gate: GateSettings
    paths: PathSettings

    @property
    def options(self) -> dict[str, Any]:
        """A solver's keywords for the gate's proofs and repairs."""
        method, precision = self.paths.method, self.paths.precision
        return {"method": method, "precision": precision, "time_budget": self.gate.time_budget}

    def is_like(self, other: "Prover") -> bool:
        """Whether a proof by one holds for the other, if the arm has not moved."""
        return (
            self.cell.scene.view is other.cell.scene.view
            and self.cell.scene.robot is other.cell.scene.robot
            and self.cell.settings is other.cell.settings
            and self.gate is other.gate
            and self.paths is other.paths
        )

    def prove(self, path: Trajectory, held: Mapping[str, float]) -> "Proof":
        """The least tolerance of a path. The joints that it omits are `held`, or at their state."""
        started, solver = perf_counter(), self._solver()
        timed = with_time_spent(solver, perf_counter() - started)
        result = prove_path(self.cell, timed, path, held, overall=True, **self.options)
        others = [name for name in solver.needed_joints if name not in path.joint_names]
        values = {**self.cell.states.positions(others), **held}
        return Proof(self, solver, path, {name: values[name] for name in others}, result)

    def _solver(self) -> Solver:
        """For the node's problem, except that a held joint may move by `gate.still`.

        No sensor shows a joint to be held exactly, so the watch could not keep to such a proof.
        """
        solver = self.cell.solver(Overrides())
        robot, weights = solver.problem.robot, solver.weights
        if all(weights.values()):
            return solver
        share = min(self.gate.still / self.gate.required, 1.0)
        raised = tuple((name, weights[name] or share * unit(robot, name)) for name in weights)
        return self.cell.solver(Overrides(joints=robot.joint_names, weights=raised))


@dataclass(frozen=True)
class Proof:
    """The result for a path, whether or not its tolerance is enough.

    Attributes:
        held: The value of each other joint that moves a checked shape.
        done: How many segments, from the first on, have been refined.
    """

    prover: Prover
    solver: Solver
    path: Trajectory
    held: Mapping[str, float]
    result: TrajectoryResult
    done: int = 0

    @property
    def robot(self) -> Robot:
        """The one that it is about."""
        return self.solver.problem.robot

    @property
    def weights(self) -> Array:
        """Of the path's joints."""
        return np.array([self.solver.weights[name] for name in self.path.joint_names])

    @cached_property
    def tube(self) -> Tube:
        """Where the path's joints may be, if the result is certified."""
        periodic = [is_periodic(self.robot, name) for name in self.path.joint_names]
        return Tube(self.path, [s.tolerance for s in self.result.segments], self.weights, periodic)

    def leeway(self, name: str) -> float:
        """[rad or m] How far a held joint may move."""
        proved = self.solver.weights[name] * self.result.tolerance
        return min(self.prover.gate.still * unit(self.robot, name), proved)

    def refined(self, seconds: float) -> "Proof":
        """Go on raising the segments' tolerances to their own, for about so long."""
        result, done = self.solver.refine(
            self.result, self.done, precision=_REFINING_PRECISION, time_budget=seconds
        )
        return replace(self, result=result, done=done)
