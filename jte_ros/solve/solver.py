"""The ways to ask for a tolerance."""

from collections.abc import Callable
from importlib import import_module
from time import perf_counter

from jte_ros.model.problem import Problem
from jte_ros.model.reference import Reference
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.curves import path_curves
from jte_ros.solve.path import solve_path
from jte_ros.solve.pose import solve_pose
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import RepairResult, Result, TrajectoryResult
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
    started, settings = _begin(method, precision, time_budget)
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
    started, settings = _begin(method, precision, time_budget)
    prepared = PreparedProblem(problem)
    path = path_curves(prepared.layout, trajectory, linear)
    return solve_path(prepared, trajectory, path, settings, overall, progress, started)


def repair_trajectory(
    problem: Problem,
    trajectory: Trajectory,
    *,
    tolerance: float,
    max_deviation: float | None = None,
    method: str = FOR_PATHS.method,
    precision: float = FOR_PATHS.precision,
    time_budget: float = FOR_PATHS.time_budget,
    linear: bool = False,
) -> RepairResult:
    """Find a nearby path that has a tolerance, or as much of it as can be had, and prove that.

    The start, the goal and held joints stay as they are. The new path is never worse than the old
    one, which comes back if nothing better was proved. The search is local, so a better path may
    exist. Look at the result's `tolerance` before running its `trajectory`.

    Args:
        problem: As for `compute_trajectory`.
        trajectory: The path. If it has times, the new one is slowed where it would pass the URDF's
            velocity limits, or the old path's peak acceleration.
        tolerance: [rad] What is wanted, up to the problem's `max_tolerance`.
        max_deviation: [rad or m] No joint moves further than this from the old path.
        method: For the proofs, as for `compute_trajectory`.
        precision: Likewise.
        time_budget: [s] After about this long, the best path so far is returned.
        linear: The controller will ignore velocities and accelerations.

    Raises:
        InvalidInputError: The problem, the trajectory or an argument cannot be used.
    """
    from jte_ros.solve.repair import solve_repair  # SciPy is slow to import.

    started, settings = _begin(method, precision, time_budget)
    prepared = PreparedProblem(problem)
    return solve_repair(prepared, trajectory, tolerance, max_deviation, settings, linear, started)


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
        started, settings = _begin(method, precision, time_budget)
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
        started, settings = _begin(method, precision, time_budget)
        path = path_curves(self._prepared.layout, trajectory, linear)
        return solve_path(self._prepared, trajectory, path, settings, overall, progress, started)

    def repair_trajectory(
        self,
        trajectory: Trajectory,
        *,
        tolerance: float,
        max_deviation: float | None = None,
        method: str = FOR_PATHS.method,
        precision: float = FOR_PATHS.precision,
        time_budget: float = FOR_PATHS.time_budget,
        linear: bool = False,
    ) -> RepairResult:
        """As the function `repair_trajectory`."""
        from jte_ros.solve.repair import solve_repair

        started, settings = _begin(method, precision, time_budget)
        return solve_repair(
            self._prepared, trajectory, tolerance, max_deviation, settings, linear, started
        )


def _begin(method: str, precision: float, time_budget: float) -> tuple[float, Settings]:
    """Start the clock, once the method is loaded: SciPy's import takes longer than most solves."""
    settings = Settings(method, precision, time_budget)
    if method == "sos":
        import_module("scipy.optimize")
    return perf_counter(), settings
