"""The Panda's paths through every check, one path at a time, so that all meet the same load."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

import jte_ros
from benchmark.measure import figure, show
from benchmark.peers.cells import write_cell
from benchmark.peers.processes import PEERS, Answers, Ask, started
from benchmark.peers.serving import REPEATS, measured
from benchmark.workloads import PLANNERS, Workload

_TINY = 1e-6
"""[rad] The tolerance that asks only whether a path is free."""

_TOUCH = 1e-6
"""[m] Coal must find a witness as near as this."""

_CLEARS, _OVERALL = "jte_ros, `clears`", "jte_ros, `overall`"


class _Trial(NamedTuple):
    """One path. It is unknown whether it `is_free` if its curve and its chords differ in that."""

    is_free: bool | None
    answers: Answers


def run(workloads: Path) -> None:
    """Print each check's time against ours, the collisions that it misses, and its false alarms."""
    trials = defaultdict[str, list[_Trial]](list)
    with ExitStack() as stack:
        folder, asks = Path(stack.enter_context(tempfile.TemporaryDirectory())), []
        for peer in PEERS:
            if message := peer.skip_message():
                print(f"\n{message}")
            else:
                asks.append(stack.enter_context(started(peer)))
        for workload in map(Workload, sorted(workloads.glob("panda-*.json"))):
            for planner, trial in () if workload.is_large else _trials(workload, asks, folder):
                trials[planner].append(trial)
    rows = [row for planner, found in trials.items() for row in _rows(planner, found)]
    times = ["median [ms]", "÷ `clears`", "÷ `overall`"]
    header = ["paths", "check", *times, "collisions missed", "free paths refused"]
    show("The Panda's paths beside other checks", header, rows)


def _trials(workload: Workload, asks: list[Ask], folder: Path) -> Iterator[tuple[str, _Trial]]:
    problem, solver = workload.problem, jte_ros.Solver(workload.problem)
    urdf = workload.file.parent / json.loads(workload.file.read_text())["robot"]
    cell = write_cell(problem, urdf, folder)
    for planner in PLANNERS:
        if path := workload.path(planner):
            columns = [path.joint_names.index(name) for name in problem.robot.joint_names]
            waypoints = np.array(path.positions)[:, columns].tolist()
            answers = _ours(solver, path)
            for ask in asks:
                answers |= ask(cell, waypoints)
            truths = {_is_free(workload, solver, path, linear) for linear in (False, True)}
            yield planner, _Trial(truths.pop() if len(truths) == 1 else None, answers)


def _ours(solver: jte_ros.Solver, path: jte_ros.Trajectory) -> Answers:
    """Each call gets a copy of the path, so that none profits from what another has worked out."""
    copies = [replace(path) for _ in range(2 * (REPEATS + 1))]
    return {
        _CLEARS: measured(lambda: solver.clears(copies.pop(), _TINY)),
        _OVERALL: measured(lambda: solver.compute_trajectory(copies.pop(), overall=True).certified),
    }


def _is_free(
    workload: Workload, solver: jte_ros.Solver, path: jte_ros.Trajectory, linear: bool
) -> bool | None:
    """By our proof; or by our witness, which Coal must confirm."""
    result = solver.compute_trajectory(path, overall=True, linear=linear)
    if result.status is not jte_ros.Status.IN_COLLISION:
        return result.certified or None
    if workload.oracle.room(result.witness) > _TOUCH:
        raise RuntimeError(f"Coal does not confirm the collision in {workload.file.name}")
    return False


def _rows(planner: str, trials: list[_Trial]) -> Iterator[list[str]]:
    """A ratio is the median of those of the paths. Of a check's variants, the fastest counts."""

    def ratio(check: str, ours: str) -> float:
        return median(trial.answers[check][1] / trial.answers[ours][1] for trial in trials)

    def errors(check: str, is_free: bool) -> str:
        verdicts = [trial.answers[check][0] for trial in trials if trial.is_free is is_free]
        return f"{verdicts.count(not is_free)} of {len(verdicts)}"

    variants = defaultdict[str, list[str]](list)
    for check in trials[0].answers:
        variants[check.partition("|")[0]].append(check)
    for checks in variants.values():
        check = min(checks, key=lambda check: ratio(check, _CLEARS))
        milliseconds = 1e3 * median(trial.answers[check][1] for trial in trials)
        times = map(figure, (milliseconds, ratio(check, _CLEARS), ratio(check, _OVERALL)))
        name = check.replace("|", ", ")
        yield [
            f"{len(trials)} of {planner}",
            name,
            *times,
            errors(check, False),
            errors(check, True),
        ]
