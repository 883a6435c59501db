"""How time and memory grow with obstacles, triangles and waypoints."""

import gc
import pickle
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import jte_ros
from benchmark.measure import Spec, figure, percent, seconds, show, timed
from support.cells import arm_cell, furnish, hand_against_hand
from support.problems import JOINTS, load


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


def random_cells(folder: Path) -> None:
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
        jte_ros.compute(problems[0])  # This imports SciPy's optimiser.
        for method in ("bernstein", "sos"):
            gc.collect()  # Or the collection of earlier garbage counts as some problem's time.
            results, times = zip(*(timed(jte_ros.compute, p, method=method) for p in problems))
            shares = [
                r.tolerance / (r.upper_bound or p.max_tolerance) for r, p in zip(results, problems)
            ]
            row = [kind, method, figure(np.median([r.tolerance for r in results]))]
            row += [figure(1e3 * np.median(times)), figure(1e3 * max(times))]
            rows.append([*row, percent(np.median(shares)), percent(min(shares))])
    header = ["problems", "method", "median λ", "median [ms]", "worst [ms]"]
    show("Random poses", [*header, "median share", "least share"], rows)


def waypoints(cases: dict[str, Spec], folder: Path) -> None:
    """A path through 20 solids, beside its waypoints as single poses at the same precision."""
    spec, rows = cases["cell-gp50-1"], []
    start = np.array([spec["reference"][name] for name in JOINTS])

    def along(count: int) -> np.ndarray:
        phase = np.linspace(0, np.pi, count)[:, None]
        return start + [1.0, 0.4, 0.4, 0.8, 0.5, 1.0] * np.sin(phase * [0.5, 1, 1.5, 1, 2, 0.5])

    poses = [dict(zip(JOINTS, row)) for row in along(100)]
    problem = load(furnish(spec, np.random.default_rng(2), 2.0, solids=20, poses=poses), folder)
    solver = jte_ros.Solver(problem)
    single = partial(solver.compute, method="bernstein", precision=0.01)
    singles = seconds(lambda: [single(pose) for pose in poses], 5)
    rows.append(["100 single poses", figure(1e3 * singles), "1.0"])
    for count, degree in ((100, "linear"), (100, "quintic"), (1_000, "linear")):
        positions, times = along(count), np.linspace(0, 5, count)
        velocities = np.gradient(positions, times, axis=0)
        path = jte_ros.Trajectory(
            JOINTS, positions, times, velocities, np.gradient(velocities, times, axis=0)
        )
        solve = partial(solver.compute_trajectory, path, linear=degree == "linear")
        if not solve().certified:
            raise RuntimeError("the path is not clear")
        time = seconds(solve, 5)
        rows.append([f"{count:,} waypoints, {degree}", figure(1e3 * time), figure(time / singles)])
    show("Waypoints", ["work", "time [ms]", "÷ 100 poses"], rows)
