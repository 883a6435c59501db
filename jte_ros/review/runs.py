"""The run of a plan within a recording: found, measured, and replayed to the gate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.guard.endings import Outcome
from jte_ros.guard.progress import Progress
from jte_ros.guard.reports import Report
from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory
from jte_ros.report.review.results import JointFigures, PlanRun, Series
from jte_ros.review.matching import Match
from jte_ros.review.replay import Replay, ReplaySettings, time_of
from jte_ros.review.samples import Samples, peaks
from jte_ros.review.states import samples_to_play, states_at
from jte_ros.review.tracking import track
from jte_ros.solve.solver import Solver

_LONG_PLAN, _SPARE = 200, 2.5
"""A plan with more waypoints gets a tube only so many times as wide as is used or required."""

_BRAKING = 0.02
"""[s] If the arm takes longer to stop, that is taken out of its delay."""

_POINTS = 1_000
"""In a picture's line."""

_FASTER = 0.1
"""[s] It is worth a warning if an arm gains more on its plan."""


class ReviewedRun:
    """Raises InvalidInputError if the recording holds no run of the plan.

    Attributes:
        rows: Of the samples.
        deviation: [rad] The gate's figure.
        delay: [s] Likewise.
        left_tube: None if there is no tube.
        is_lost: Whether the arm got far from the path, and not to its goal.
        top_speeds: [rad/s or m/s] Of the plan's joints.
        start_doubt: [s] How long the plan's first motion may be hidden in noise.
    """

    def __init__(
        self, samples: Samples, solver: Solver, plan: Trajectory, settings: ReplaySettings
    ) -> None:
        self._samples = samples
        self._match = match = Match(samples, solver, plan, settings.gate)
        run, self.rows, self.is_lost = match.run, match.run.rows, match.run.is_lost
        times, points = samples.times[run.rows], match.points[run.rows] - run.turns
        self._tracking = tracking = track(match.route, run, times, points, match.motion)
        speeds = (tracking.top_speeds * match.weights).tolist()
        self.top_speeds = dict(zip(plan.joint_names, speeds))
        self.start_doubt = match.route.time_to_move(match.motion) - match.route.time_to_move(0)

        rest = np.median(samples.positions[run.rest], axis=0).tolist()
        self._rest = dict(zip(samples.names, rest)) | samples.unrecorded
        held = {n: self._rest[n] for n in solver.needed_joints if n not in plan.joint_names}
        self._proof = proof = solver.compute_trajectory(match.plan, reference=held, overall=True)
        self._moved = {
            name: np.abs(samples.positions[run.rows, column] - held[name])
            for column, name in enumerate(samples.names)
            if name in held
        }
        shares = (moved / match.weight(name) for name, moved in self._moved.items())
        used = np.max([tracking.distances, *shares], axis=0)
        breaks = samples.breaks - run.rows.start
        played, self._has_played_enough = samples_to_play(tracking, used, proof.tolerance, breaks)
        if len(plan.positions) > _LONG_PLAN:  # The full tube would take longer than all the rest.
            width = min(
                _SPARE * max(used.max(), settings.gate.required), solver.problem.max_tolerance
            )
            solver = Solver(replace(solver.problem, max_tolerance=float(width)))

        report, progress = self._replay(solver, settings, played)
        self.deviation, self.delay = float(progress.deviation), float(progress.delay)
        self._would_have = report.would_have
        if times[-1] - times[tracking.driven - 1] > _BRAKING:  # A cancel ends the gate's count.
            before = played[played < tracking.driven]
            self.delay = float(self._replay(solver, settings, before)[1].delay)
        if report.would_have and not progress.left and proof.certified:
            # After any other objection, the gate no longer looks at the tube.
            report, progress = self._replay(solver, settings.for_the_tube(proof.tolerance), played)
        is_refused = report.objection and report.objection.outcome is Outcome.REFUSED
        self._progress, self.left_tube = progress, None if is_refused else bool(progress.left)

    def facts(self) -> PlanRun:
        """What a result tells of it."""
        run, route, left = self._match.run, self._match.route, self._progress.left
        duration = float(route.times[-1])
        return PlanRun(
            start=self._tracking.start,
            end=float(self._tracking.times[-1]),
            reached_goal=run.reached_goal,
            reached=duration if run.reached_goal else float(route.earliest_time(run.reached)),
            duration=duration,
            tolerance=self._proof.tolerance,
            left_tube_at=time_of(left) if left else None,
            would_have=self._would_have,
            joints=dict(self._joints()),
            _proof=self._proof,
        )

    def warnings(self) -> Iterator[str]:
        """About the plan and the run."""
        yield from (*self._match.warnings, *self._proof.warnings)
        if self._tracking.lead > _FASTER:
            yield (
                f"the arm gained {self._tracking.lead:.2f} s on the plan, so it started late or "
                "ran faster than planned; delay counts from that much before its first motion"
            )
        if self.left_tube is False and not self._has_played_enough:
            yield (
                "the arm was so often near its tube's edge that not all of those samples were "
                "checked against the tube, but only the furthest off in each fraction of a second"
            )

    def series(self) -> dict[str, Series]:
        """Lines for a picture, which keep their peaks."""
        tracking, errors = self._tracking, np.abs(self._tracking.errors).max(axis=1)
        buckets = np.arange(len(tracking.times)) * _POINTS // len(tracking.times)
        lines = {"deviation": tracking.distances, "error": errors, "delay": tracking.behind}
        kept = {name: peaks(values, buckets[: len(values)]) for name, values in lines.items()}
        if self.left_tube is not None and self._progress.tube:
            times, widths = self._progress.tube
            pieces = np.searchsorted(times, tracking.places, "right") - 1
            lines["tube"] = widths[np.clip(pieces, 0, len(widths) - 1)]
            kept["tube"] = peaks(-lines["tube"], buckets)
        return {key: Series(tracking.times[rows], lines[key][rows]) for key, rows in kept.items()}

    def _joints(self) -> Iterator[tuple[str, JointFigures]]:
        tracking, match = self._tracking, self._match
        deviations, errors = (
            (np.abs(values).max(axis=0) * match.weights).tolist()
            for values in (tracking.offsets, tracking.errors)
        )
        figures = map(JointFigures, deviations, tracking.delays, errors)
        yield from zip(match.plan.joint_names, figures)
        for name, moved in self._moved.items():
            yield name, JointFigures(float(moved.max()), None, float(moved.max()))

    def _replay(
        self, solver: Solver, settings: ReplaySettings, played: Array
    ) -> tuple[Report, Progress]:
        run, (start, times) = self._match.run, (self._tracking.start, self._tracking.times)
        replay = Replay(solver, settings, self._match.plan, start, self._rest)
        replay.stand(times[0])
        for state in states_at(self._samples, run.rows.start + played[times[played] > start]):
            replay.see(state)
        report = replay.end(run.reached_goal)
        if report.progress is None:
            raise InvalidInputError(f"the gate cannot follow this plan: {report.would_have}")
        return report, report.progress
