"""`jte paper`: the experiments of arXiv 2104.08896, run again."""

from argparse import Namespace

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.shapes import HalfPlane
from jte_ros.readers.packages import DATA
from jte_ros.readers.problem_file import load_problem
from jte_ros.report.paper import Experiment, Published, as_text
from jte_ros.solve.results import Result
from jte_ros.solve.solver import Solver
from jte_ros.writers.staging import check_outputs

TABLE_I = {
    "2d-x": Published(seconds=0.5953, least_clearance=0.0035, tolerance=0.0670),
    "2d-y": Published(seconds=0.8105, least_clearance=0.0012, tolerance=0.0372),
    "2d-general": Published(seconds=0.5940, least_clearance=0.0021, tolerance=0.1145),
    "3d-x": Published(seconds=6.804, least_clearance=0.0111, tolerance=0.0346),
    "3d-y": Published(seconds=5.028, least_clearance=0.0067, tolerance=0.0265),
    "3d-z": Published(seconds=1.5844, least_clearance=0.0014, tolerance=0.035),
    "3d-general": Published(seconds=3.9198, least_clearance=0.0043, tolerance=0.0302),
}

_SAMPLES = 10_000


def run(options: Namespace) -> int:
    """Print the table, and draw the figure if that is wanted."""
    check_outputs([options.plot])
    experiments = [_experiment(case, published) for case, published in TABLE_I.items()]
    if failed := [item for item in experiments if not item.sos.certified]:
        print(f"{failed[0].case}: {failed[0].sos.message}")
        return 1
    print(as_text(experiments))
    if options.plot:
        from jte_ros.report.plots.paper import plot_samples  # Matplotlib is slow to import.

        plot_samples(experiments, options.plot)
    return 0


def _experiment(case: str, published: Published) -> Experiment:
    problem = load_problem(DATA / "paper" / f"{case}.yaml")
    solver = Solver(problem)
    sos, bernstein = solver.compute(method="sos"), solver.compute(method="bernstein")
    clearances = _sampled_clearances(problem, sos) if sos.certified else np.empty(0)
    return Experiment(case, published, sos, bernstein, clearances)


def _sampled_clearances(problem: Problem, result: Result) -> Array:
    """[m] The point's height over the half plane, at uniform samples of the proved box."""
    (point,), (wall,), kinematics = problem.points, problem.obstacles, problem.robot.kinematics
    lower, upper = list(result.lower.values()), list(result.upper.values())
    samples = np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, len(lower)))
    poses = np.array([kinematics.link_pose(point.link, kinematics.frames(q)) for q in samples])
    plane = wall.shape
    assert isinstance(plane, HalfPlane)
    return poses.dot([*point.xyz, 1.0]).dot([plane.a, plane.b, plane.c, plane.d])
