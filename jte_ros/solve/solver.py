"""The ways to ask for a tolerance."""

from collections.abc import Callable
from time import perf_counter

from jte_ros.model.problem import Problem
from jte_ros.model.reference import Reference
from jte_ros.model.result import Result, TrajectoryResult
from jte_ros.model.trajectory import Trajectory
from jte_ros.solve.curves import path_curves
from jte_ros.solve.path import solve_path
from jte_ros.solve.pose import solve_pose
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.settings import FOR_PATHS, FOR_POSES, Settings


def compute(
    problem: Problem,
    *,
    method: str = FOR_POSES.method,
    precision: float = FOR_POSES.precision,
    time_budget: float = FOR_POSES.time_budget,
    widen: bool = False,
) -> Result:
    """Prove how far the joints may stray from the problem's reference.

    When the result is certified with the tolerance λ, every checked body keeps the margin from
    every obstacle wherever each joint is within its weight times λ of the reference. λ need not
    be the largest such value, and joint limits do not clip the box.

    Args:
        problem: The robot, its reference and its surroundings.
        method: "sos" or "bernstein".
        precision: The search stops within this share of the witness's distance.
        time_budget: [s] After about this long, the best proved value is returned.
        widen: Then grow each side of the box for as long as it can be proved.

    Raises:
        InvalidInputError: The problem or an argument cannot be used.
    """
    started, settings = perf_counter(), Settings(method, precision, time_budget)
    return solve_pose(PreparedProblem(problem), None, settings, widen, started)


def compute_trajectory(
    problem: Problem,
    trajectory: Trajectory,
    *,
    method: str = FOR_PATHS.method,
    precision: float = FOR_PATHS.precision,
    time_budget: float = FOR_PATHS.time_budget,
    linear: bool = False,
    overall: bool = False,
    progress: Callable[[], object] | None = None,
) -> TrajectoryResult:
    """Prove a tolerance that holds at every instant from the first waypoint to the last.

    Args:
        problem: The robot and its surroundings. Its reference sets any joint that the trajectory
            does not name.
        trajectory: The path.
        method: As for `compute`.
        precision: Likewise, for each segment.
        time_budget: [s] For the whole path. Segments that it does not reach are undecided.
        linear: Ignore velocities and accelerations.
        overall: Find only the path's least tolerance, which is much faster. Each segment then
            reports a proved value of at least that, and a collision ends the work.
        progress: Called once for each segment that is done.

    Raises:
        InvalidInputError: The problem, the trajectory or an argument cannot be used.
    """
    started, settings = perf_counter(), Settings(method, precision, time_budget)
    prepared = PreparedProblem(problem)
    path = path_curves(prepared.layout, trajectory, linear)
    return solve_path(prepared, trajectory, path, settings, overall, progress, started)


class Solver:
    """A problem, prepared once for any number of poses and paths. Threads may share it.

    Raises:
        InvalidInputError: The problem cannot be used.
    """

    def __init__(self, problem: Problem) -> None:
        self._prepared = PreparedProblem(problem)

    def compute(
        self,
        reference: Reference | None = None,
        *,
        method: str = FOR_POSES.method,
        precision: float = FOR_POSES.precision,
        time_budget: float = FOR_POSES.time_budget,
        widen: bool = False,
    ) -> Result:
        """As the function `compute`, for a `reference` that replaces the problem's whole."""
        started, settings = perf_counter(), Settings(method, precision, time_budget)
        return solve_pose(self._prepared, reference, settings, widen, started)

    def compute_trajectory(
        self,
        trajectory: Trajectory,
        *,
        method: str = FOR_PATHS.method,
        precision: float = FOR_PATHS.precision,
        time_budget: float = FOR_PATHS.time_budget,
        linear: bool = False,
        overall: bool = False,
        progress: Callable[[], object] | None = None,
    ) -> TrajectoryResult:
        """As the function `compute_trajectory`."""
        started, settings = perf_counter(), Settings(method, precision, time_budget)
        path = path_curves(self._prepared.layout, trajectory, linear)
        return solve_path(self._prepared, trajectory, path, settings, overall, progress, started)
