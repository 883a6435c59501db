"""How time and memory grow with obstacles, triangles and waypoints."""

import pickle
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import jte_ros
from benchmark.measure import Spec, seconds, show
from support.cells import arm_cell, furnish, hand_against_hand
from support.problems import JOINTS, load

_solve = partial(jte_ros.compute, method="bernstein")


def obstacles(cases: dict[str, Spec], folder: Path) -> None:
    """Ten times the solids, and meshes up to 100,000 triangles."""
    spec, rows = cases["cell-gp50-1"], []
    more = furnish(spec, np.random.default_rng(1), 2.0, solids=180)["obstacles"]
    for solids in (spec["obstacles"], spec["obstacles"] + more):
        problem = load({**spec, "obstacles": solids}, folder)
        rows.append([f"{len(solids)} solids", *_alone(problem)])
    problem = replace(problem, reference=[0.1, 0.3, -0.2, 0, -0.5, 0], obstacles=[])
    for count in (1_000, 10_000, 100_000):
        rows.append([f"{count:,} triangles", *_alone(problem, count)])
    show("Obstacles", ["scene", "time [ms]", "peak memory [MB]", "share of the witness"], rows)


def _alone(problem: jte_ros.Problem, triangles: int = 0) -> list[str]:
    command = [sys.executable, "-m", "benchmark.alone"]
    return (
        subprocess.check_output(command, input=pickle.dumps((problem, triangles))).decode().split()
    )


def random_cells(_: dict[str, Spec], folder: Path) -> None:
    """Twenty seeded problems of each kind, with the default precision and time budget."""
    kinds = {
        "bundled GP50, 20 solids": partial(arm_cell, "gp50", solids=20),
        "UR5, 20 solids": partial(arm_cell, "ur5", solids=20),
        "Panda, 20 solids": partial(arm_cell, "panda", solids=20),
        "two arms, box against box": partial(hand_against_hand, folder=folder),
    }
    rows = []
    for kind, draw in kinds.items():
        rng = np.random.default_rng(0)
        problems = [load(draw(rng), folder) for _ in range(20)]
        for method in ("bernstein", "sos"):
            results = [jte_ros.compute(problem, method=method) for problem in problems]
            times = [1e3 * result.seconds for result in results]
            shares = [
                r.tolerance / (r.upper_bound or p.max_tolerance) for r, p in zip(results, problems)
            ]
            row = [kind, method, f"{np.median([r.tolerance for r in results]):.2f}"]
            row += [f"{np.median(times):.0f}", f"{max(times):.0f}"]
            rows.append([*row, f"{np.median(shares):.1%}", f"{min(shares):.1%}"])
    header = ["problems", "method", "median λ", "median [ms]", "worst [ms]"]
    show("Random poses", [*header, "median share", "least share"], rows)


def paths(cases: dict[str, Spec], folder: Path) -> None:
    """A path through 20 solids, beside its waypoints as single poses at the same precision."""
    spec, rows = cases["cell-gp50-1"], []
    start = np.array([spec["reference"][name] for name in JOINTS])

    def waypoints(count: int) -> np.ndarray:
        phase = np.linspace(0, np.pi, count)[:, None]
        return start + [1.0, 0.4, 0.4, 0.8, 0.5, 1.0] * np.sin(phase * [0.5, 1, 1.5, 1, 2, 0.5])

    poses = [dict(zip(JOINTS, row)) for row in waypoints(100)]
    problem = load(furnish(spec, np.random.default_rng(2), 2.0, solids=20, poses=poses), folder)
    singles = seconds(
        lambda: [_solve(replace(problem, reference=p), precision=0.01) for p in poses], 3
    )
    rows.append(["100 single poses", f"{singles:.2f}", "1.0"])
    for count, degree in ((100, "linear"), (100, "quintic"), (1_000, "linear")):
        positions, times = waypoints(count), np.linspace(0, 5, count)
        velocities = np.gradient(positions, times, axis=0)
        path = jte_ros.Trajectory(
            JOINTS, positions, times, velocities, np.gradient(velocities, times, axis=0)
        )
        solve = partial(jte_ros.compute_trajectory, problem, path, linear=degree == "linear")
        if not solve().certified:
            raise RuntimeError("the path is not clear")
        time = seconds(solve, 3)
        rows.append([f"{count:,} waypoints, {degree}", f"{time:.2f}", f"{time / singles:.1f}"])
    show("Paths", ["work", "time [s]", "÷ 100 poses"], rows)
