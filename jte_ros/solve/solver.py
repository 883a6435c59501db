"""`Solver`, the one door to the mathematics, and the functions that use one just once."""

from collections.abc import Callable, Collection, Sequence
from copy import copy
from importlib import import_module
from time import perf_counter
from typing import Any

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.reference import Reference
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.clear import is_clear
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.question import path_question, pose_question
from jte_ros.solve import boxes, segments
from jte_ros.solve.path import refined, solve_path
from jte_ros.solve.pose import solve_pose
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import Limiting, RepairResult, Result, TrajectoryResult
from jte_ros.solve.settings import FOR_PATHS, FOR_POSES, Settings, positive_budget

_QUICK_CUTS, _QUICK_SECONDS = 24, 0.5
"""The cuts bound the work, so that a busy machine seldom changes the answer."""


class Solver:
    """A problem, prepared once for any number of poses and paths. Threads may share it.

    Each method raises InvalidInputError for an argument that it cannot use, and so does the
    constructor for a problem. A `reference` replaces the problem's whole. Beside a trajectory, it
    sets the joints that the trajectory does not name.

    Attributes:
        problem: A copy of the problem, which must not be changed.
        weights: For each joint of the robot. A held joint has 0.
        needed_joints: Those that move a checked shape, and so need a value in every reference.
    """

    def __init__(self, problem: Problem) -> None:
        self._prepared = PreparedProblem(problem)
        self._layout = layout = self._prepared.layout
        self._spent = 0.0  # [s] Of each budget, before its call.
        self.problem = layout.problem
        self.weights = dict(zip(layout.robot.joint_names, layout.weights))
        self.needed_joints = tuple(layout.robot.joint_names[index] for index in layout.needed)

    def compute(
        self,
        reference: Reference | None = None,
        *,
        method: str = FOR_POSES.method,
        precision: float = FOR_POSES.precision,
        time_budget: float = FOR_POSES.time_budget,
        widen: bool = False,
    ) -> Result:
        """Prove how far the joints may stray from a reference.

        When the result is certified with the tolerance λ, every checked body keeps the margin from
        every obstacle wherever each joint is within its weight times λ of the reference. λ need not
        be the largest such value, and joint limits do not clip the box.

        Args:
            reference: By default, the problem's.
            method: "sos" or "bernstein".
            precision: The search stops within this share of the witness's distance.
            time_budget: [s] After about this long, the best proved value is returned.
            widen: Then grow each side of the box for as long as it can be proved.
        """
        settings, started = self._begin(method, precision, time_budget)
        question = pose_question(self._layout, reference)
        return solve_pose(self._prepared, question, settings, started, widen)

    def compute_trajectory(
        self,
        trajectory: Trajectory,
        *,
        reference: Reference | None = None,
        method: str = FOR_PATHS.method,
        precision: float = FOR_PATHS.precision,
        time_budget: float = FOR_PATHS.time_budget,
        linear: bool = False,
        overall: bool = False,
        progress: Callable[[], object] | None = None,
    ) -> TrajectoryResult:
        """Prove a tolerance that holds at every instant from the first waypoint to the last.

        Args:
            trajectory: The path.
            reference: For the other joints.
            method: As for `compute`.
            precision: Likewise, for each segment.
            time_budget: [s] For the whole path. Segments that it does not reach are undecided.
            linear: Ignore velocities and accelerations.
            overall: Find only the path's least tolerance, which is much faster. Each segment then
                reports a proved value of at least that, and a collision ends the work.
            progress: Called once for each segment that is done.
        """
        settings, started = self._begin(method, precision, time_budget)
        question = path_question(self._layout, trajectory, linear, reference)
        return solve_path(self._prepared, question, settings, started, overall, progress)

    def refine(
        self, result: TrajectoryResult, first: int, *, precision: float, time_budget: float
    ) -> tuple[TrajectoryResult, int]:
        """Raise the segments of an `overall` result to their own tolerances, in turns.

        Returns:
            The better result, and the segment to pass as `first` in the next turn. Once all are
            done, that is their number.
        """
        settings, started = self._begin("bernstein", precision, time_budget)
        return refined(result, first, settings.precision, Deadline(started + settings.time_budget))

    def repair_trajectory(
        self,
        trajectory: Trajectory,
        *,
        tolerance: float,
        max_deviation: float | None = None,
        reference: Reference | None = None,
        method: str = FOR_PATHS.method,
        precision: float = FOR_PATHS.precision,
        time_budget: float = FOR_PATHS.time_budget,
        linear: bool = False,
        rounding: Callable[[Trajectory], Trajectory] = lambda path: path,
        fixed: Collection[str] = (),
    ) -> RepairResult:
        """Find a nearby path that has a tolerance, or as much of it as can be had, and prove that.

        The start, the goal, dwells and held joints stay as they are. The new path is never worse
        than the old one, which comes back if nothing better was proved. The search is local, so a
        better path may exist. Look at the result's `tolerance` before running its `trajectory`.

        Args:
            trajectory: The path. If it has times, the new one is slowed to keep the joints' limits.
            tolerance: [rad] What is wanted, up to the problem's `max_tolerance`.
            max_deviation: [rad or m] No joint moves further than this from the old path.
            reference: For the other joints.
            method: For the proofs, as for `compute_trajectory`.
            precision: Likewise.
            time_budget: [s] After about this long, the best path so far is returned.
            linear: The controller will ignore velocities and accelerations.
            rounding: What your file or message will make of a path. Its outcome is what is proved.
            fixed: Joints of the path that must not be moved.
        """
        from jte_ros.solve.repair import Repair  # SciPy is slow to import.

        settings, started = self._begin(method, precision, time_budget)
        question = path_question(self._layout, trajectory, linear, reference)
        options = tolerance, max_deviation, rounding, fixed
        return Repair(self._prepared, question, settings, started, *options).run()

    def clears(
        self,
        trajectory: Trajectory,
        tolerance: float,
        *,
        reference: Reference | None = None,
        time_budget: float = FOR_PATHS.time_budget,
        linear: bool = False,
    ) -> bool:
        """True only if a `tolerance` [rad] is proved along the whole path, within the budget."""
        deadline = Deadline.after(positive_budget(time_budget))
        question = path_question(self._layout, trajectory, linear, reference)
        return boxes.clears_tube(question, tolerance, deadline)

    def clears_box(
        self, lower: Reference, upper: Reference, *, time_budget: float = FOR_POSES.time_budget
    ) -> bool:
        """True only if all joint values from `lower` to `upper` are proved clear."""
        deadline = Deadline.after(positive_budget(time_budget))
        return boxes.clears_box(self._layout, lower, upper, deadline)

    def near_pairs(
        self, reference: Reference | None = None, *, reach: float
    ) -> list[boxes.NearPair]:
        """What may keep a pose's tolerance below `reach` [rad]. This is measured, not proved."""
        return boxes.near_pairs(pose_question(self._layout, reference), reach)

    def _begin(self, method: str, precision: float, time_budget: float) -> tuple[Settings, float]:
        settings = Settings(method, precision, time_budget)
        preload([method])
        return settings, perf_counter() - self._spent


def compute(
    problem: Problem,
    *,
    method: str = FOR_POSES.method,
    precision: float = FOR_POSES.precision,
    time_budget: float = FOR_POSES.time_budget,
    widen: bool = False,
) -> Result:
    """As `Solver.compute`, for the problem's reference. The time includes preparing the problem."""
    solver = _for_one_call(problem)
    return solver.compute(method=method, precision=precision, time_budget=time_budget, widen=widen)


def compute_trajectory(
    problem: Problem, trajectory: Trajectory, **options: Any
) -> TrajectoryResult:
    """As `Solver.compute_trajectory`, with the same keywords. The time counts as for `compute`."""
    return _for_one_call(problem).compute_trajectory(trajectory, **options)


def repair_trajectory(problem: Problem, trajectory: Trajectory, **options: Any) -> RepairResult:
    """As `Solver.repair_trajectory`, with the same keywords. The time counts as for `compute`."""
    return _for_one_call(problem).repair_trajectory(trajectory, **options)


def with_time_spent(solver: Solver, seconds: float) -> Solver:
    """The same solver, whose budgets and `seconds` count some time that has gone already."""
    late = copy(solver)
    late._spent = seconds
    return late


def clears_quickly(solver: Solver, low: Array, high: Array) -> bool:
    """As `Solver.clears_box`, for all joints in their order. It gives up on a box that is hard."""
    region, deadline = boxes.region_between(low, high), Deadline.after(_QUICK_SECONDS)
    return is_clear(solver._layout, region, deadline, _QUICK_CUTS)


def approaches(solver: Solver, pose: Array, reach: float) -> tuple[list[Limiting], Array, Array]:
    """As `Solver.near_pairs`, for all joints in their order: the names, gaps and gradients."""
    return boxes.approaches(solver._layout, pose, reach)


def count_clear(
    solver: Solver, path: Trajectory, reference: Reference, needs: Sequence[float], seconds: float
) -> int:
    """How many of a path's first segments are proved in time, each with its own need [rad]."""
    question = path_question(solver._layout, path, reference=reference)
    return segments.count_clear(question, needs, Deadline.after(seconds))


def survey(
    solver: Solver, path: Trajectory, reference: Reference, enough: float, seconds: float
) -> TrajectoryResult:
    """Quickly, a path's tolerance up to `enough` [rad]. A collision is not looked into."""
    settings, started = solver._begin("bernstein", FOR_PATHS.precision, seconds)
    question = path_question(solver._layout, path, reference=reference)
    return solve_path(solver._prepared, question, settings, started, overall=True, enough=enough)


def rough_tolerances(
    solver: Solver, path: Trajectory, reference: Reference, seconds: float
) -> list[float]:
    """[rad] What can be proved in time for a path's first segments, one after the other."""
    question = path_question(solver._layout, path, reference=reference)
    return segments.rough_tolerances(question, Deadline.after(seconds))


def preload(methods: Collection[str], repair: bool = False) -> None:
    """Import now what these need, so that no answer's budget pays: it outlasts most solves."""
    if "sos" in methods:
        import_module("scipy.optimize")
    if repair:
        import_module("jte_ros.solve.repair")


def _for_one_call(problem: Problem) -> Solver:
    started, solver = perf_counter(), Solver(problem)
    return with_time_spent(solver, perf_counter() - started)
