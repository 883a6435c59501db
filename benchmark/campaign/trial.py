"""One seed: write its files, solve them, and judge the answer."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import jte_ros
from benchmark.campaign.cells import Cell
from benchmark.campaign.faults import require
from benchmark.campaign.motions import Motion, point_on, random_motion, random_plan
from benchmark.campaign.probes import probe_meshes, probe_witness
from benchmark.campaign.repairs import Rules
from benchmark.campaign.robots import random_robot

_PATH_SHARE, _REPAIR_SHARE, _WIDENED_SHARE, _HURRIED_SHARE = 0.25, 0.04, 0.1, 0.05
_BUDGET, _REPAIR_BUDGET, _HURRIED_BUDGET = 0.3, 0.6, 0.001
"""[s] An answer that is cut short must be safe too."""

_SEGMENTS_ATTACKED = 3
"""Of a repaired path, beside its tightest."""

_TOUCHING = 1e-6
"""[m] The most room that a witness may have, and the most that a clearance may be off."""

_AS_GOOD = 0.98
"""Two proofs of one tolerance may differ by their precision."""

_ROUNDING = 1e-9
"""[rad]"""


class Trial:
    """A random problem, with its files in a folder.

    Attributes:
        options: The solver's keywords.
        features: What the problem has, for the summary.
    """

    def __init__(self, seed: int, folder: Path, repairs_only: bool = False) -> None:
        self._rng = rng = np.random.default_rng(seed)
        robot, self._folder = random_robot(rng, folder), folder
        is_repair = (rng.random() < _REPAIR_SHARE and len(robot.pose) > 2) or repairs_only
        if is_repair:
            self._motion = random_plan(rng, robot.pose)
        else:
            self._motion = random_motion(rng, robot.pose, is_path=rng.random() < _PATH_SHARE)
        self._cell, self._rules = Cell(rng, robot, self._motion, is_repair), None
        is_hurried = rng.random() < _HURRIED_SHARE
        self.options: dict[str, Any] = {
            "method": str(rng.choice(["sos", "bernstein"])),
            "precision": float(rng.choice([1e-2, 1e-3, 1e-4])),
            "time_budget": _HURRIED_BUDGET if is_hurried else _BUDGET,
        }
        self.features = self._cell.features | {self._motion.kind, self.options["method"]}
        if is_repair:
            self._rules = Rules(rng, self._motion, self._cell.oracle.arm, robot.urdf)
            self.options["tolerance"] = float(rng.choice([0.02, 0.05]))
            self.options["time_budget"] = _HURRIED_BUDGET if is_hurried else _REPAIR_BUDGET
            self.features |= {"repair", *self._rules.features}
            self.features |= {"repair: dwell"} if self._motion.dwells() else set()
        elif self._motion.kind == "pose":
            self.options["widen"] = rng.random() < _WIDENED_SHARE
        else:
            self.options["overall"] = rng.random() < 0.5
        if self._motion.kind != "pose":
            self._motion.save(folder / "path.csv")
        self.features |= {name for name in ("widen", "overall") if self.options.get(name)}

    @cached_property
    def _problem(self) -> jte_ros.Problem:
        problem = jte_ros.load_problem(self._cell.file)
        return replace(problem, **self._cell.fields) if self._cell.fields else problem

    def solve(self) -> jte_ros.Result | jte_ros.TrajectoryResult:
        """Read the files as a user would, and answer."""
        if self._motion.kind == "pose":
            return jte_ros.compute(self._problem, **self.options)
        path = jte_ros.load_trajectory(self._folder / "path.csv", self._problem)
        solve = jte_ros.repair_trajectory if self._rules else jte_ros.compute_trajectory
        return solve(self._problem, path, **self.options)

    def judge(self, result: jte_ros.Result | jte_ros.TrajectoryResult, inflation: float) -> None:
        """Raise a `FaultError` if the answer, with its boxes grown by `inflation`, is wrong."""
        pairs = len(self._cell.oracle.pairs)
        require(result.pairs == pairs, f"it checks {result.pairs} pairs of {pairs}")
        probe_meshes(self._problem, self._rng)
        if not pairs:
            return
        if isinstance(result, jte_ros.Result):
            self._judge_segment(0, result, inflation)
            self._judge_clearance(result)
            if result.witness:
                probe_witness(self._problem, result.witness)
            return
        attacked = range(len(result.segments))
        if isinstance(result, jte_ros.RepairResult):
            self._judge_repair(result)
            attacked = {result.tightest_segment, *self._rng.choice(attacked, _SEGMENTS_ATTACKED)}
        for index, segment in enumerate(result.segments):
            if index in attacked:
                self._judge_segment(index, segment, inflation)
            is_covered = segment.certified and segment.tolerance >= result.tolerance
            require(is_covered or not result.certified, "the path claims more than a segment")

    def verify(self, result: jte_ros.Result | jte_ros.TrajectoryResult) -> None:
        """Raise unless the verifier accepts the answer's certificate."""
        jte_ros.save_certificate(result, file := self._folder / "certificate.json")
        about = {"problem": self._problem} if self._motion.kind == "pose" else {}
        tolerance = jte_ros.verify_certificate(file, **about).tolerance
        require(tolerance == result.tolerance, f"the certificate is for {tolerance}")

    def _judge_repair(self, result: jte_ros.RepairResult) -> None:
        """From here on, the motion is the new path."""
        path, names = result.trajectory, self._motion.names
        rows = [r for r in (path.positions, path.velocities, path.accelerations) if np.size(r)]
        states = np.stack(rows, axis=1)[..., [path.joint_names.index(name) for name in names]]
        new = Motion(names, np.array(path.times), states)
        require(new.kind == self._motion.kind, f"the new path is {new.kind}")
        require(result.changed or np.allclose(states, self._motion.states), "it did change")
        require(result.tolerance >= _AS_GOOD * result.before.tolerance, "the new path is worse")
        if result.changed:
            self._rules.judge(new, self._cell.weights, self._cell.allowed)
        self._motion = new

    def _judge_segment(self, index: int, answer: Any, inflation: float) -> None:
        segment, oracle = self._motion.segment(index), self._cell.oracle
        hint = self._judge_witness(index, answer) if answer.witness else None
        if not answer.certified:
            collides = answer.status is jte_ros.Status.IN_COLLISION
            require(hint or not collides, "a collision has no witness")
            return
        high = self._cell.weights * answer.tolerance
        low = -high
        if isinstance(answer, jte_ros.Result):
            even = low + _ROUNDING, high - _ROUNDING
            low, high = (self._row(side) - segment[0] for side in (answer.lower, answer.upper))
            require((low <= even[0]).all() and (high >= even[1]).all(), "the box is too small")
        require(oracle.solid_rooms(segment[0]).min() > 0, "UNSAFE: the start is in collision")
        room, values = oracle.attack(segment, (low * inflation, high * inflation), hint, self._rng)
        require(room > 0, f"UNSAFE: the room is {room:.3g} m at {values.tolist()}")

    def _judge_witness(self, index: int, answer: Any) -> tuple[float, np.ndarray]:
        """Check that it touches, where it is said to. Returns its share of the time and offsets."""
        values, times, share = self._row(answer.witness), self._motion.times, 0.0
        if len(times) > 1:
            share = (answer.time - times[index]) / (times[index + 1] - times[index])
        offsets = values - point_on(self._motion.segment(index), share)
        room = self._cell.oracle.solid_rooms(values).min()
        require(room < _TOUCHING, f"the witness has {room:.3g} m of room")
        is_within = np.abs(offsets) <= self._cell.weights * answer.upper_bound + _ROUNDING
        require(is_within.all(), "the witness is farther than its upper_bound")
        require(answer.tolerance <= answer.upper_bound, "UNSAFE: the witness is within the box")
        return share, offsets

    def _judge_clearance(self, result: jte_ros.Result) -> None:
        if result.certified and result.clearance is not None:
            oracle = self._cell.oracle
            true = max((oracle.rooms(self._motion.states[0, 0]) + oracle.margins).min(), 0)
            is_true = abs(result.clearance - true) < _TOUCHING
            require(is_true, f"the clearance is {true:.9f} m, not {result.clearance:.9f} m")

    def _row(self, values: Any) -> np.ndarray:
        return np.array([values[name] for name in self._motion.names])
