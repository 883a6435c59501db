"""Watching a run. The arm is never let into a stretch that is not proved for the newest scene."""

import math
from collections.abc import Mapping

import numpy as np

from jte_ros.guard.context import Context
from jte_ros.guard.coverage import Coverage
from jte_ros.guard.endings import Code, failed, stopped
from jte_ros.guard.events import TICK_SECONDS, Instant
from jte_ros.guard.history import change
from jte_ros.guard.progress import Progress
from jte_ros.guard.proofs import Proof
from jte_ros.guard.states import Reading
from jte_ros.guard.tube import Place
from jte_ros.model.numbers import Array
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.report.formats import rounded_down

_SLOWEST_SCALING = 0.01
"""A teach pendant can slow a run to this share of its speed, and a dwell with it."""


class Watch:
    """Its checks raise the GateError that stops the run.

    Attributes:
        progress: Where the arm is.
    """

    def __init__(
        self, context: Context, controller: str, proof: Proof, coverage: Coverage, sent: Instant
    ) -> None:
        self._context, self._controller, self._coverage = context, controller, coverage
        self._proof, self._course, self._robot = proof, proof.course, proof.cell.robot
        self._names, times = proof.course.pieces.joint_names, proof.course.times
        self._all_names = [*self._names, *proof.held]
        self._speeds = dict(zip(self._names, proof.course.top_speeds.tolist()))
        doubt = max(proof.cell.settings.required, proof.cell.settings.still)
        self.progress = Progress(proof.tube, times[0], times[-1], sent.ros, doubt)
        self._most_used = 0.0  # [rad] Of the tube.
        # [s, steady] When the run should end, when the arm last moved on, and when it arrived.
        self._due, self._idle_since, self._arrived = sent.steady + times[-1], sent.steady, math.inf

    def measure(self, readings: Mapping[str, Reading]) -> tuple[Array, Place]:
        """Follow the arm to a state whose readings can be used."""
        progress, own = self.progress, [readings[name] for name in self._names]
        before, state = (progress.passed, progress.furthest), np.array([r.position for r in own])
        place = progress.see(state, min(min(r.stamp, r.received) for r in own))
        if (progress.passed, progress.furthest) != before:
            self._idle_since = self._context.now.steady
        return state, place

    def check_state(self, readings: Mapping[str, Reading]) -> None:
        """Check that a state is one that was proved, with room to stop."""
        (state, place), tolerances = self.measure(readings), self._coverage.tolerances
        name, moved = self._most_moved(readings)
        used, where = max(place.distance + place.stray, moved), "there"
        self._most_used, tolerance = max(self._most_used, used), tolerances[place.segment]
        least = math.inf
        if stop_time := self._context.settings.stop_time:
            last = self._course.pieces_until(self._frontier() + stop_time)
            ahead = tolerances[place.segment : last]
            least = ahead[ahead > 0].min(initial=least)  # What is not proved is for `check_world`.
        if used < min(tolerance, least):
            return
        allowed = np.minimum(tolerances, least)
        if self._proof.tube.holds(state, np.where(allowed > moved, allowed, 0.0)):
            return
        if used < tolerance:
            tolerance, where = least, f"within gate.stop_time ({stop_time:g} s) of there"
        else:
            self.progress.left = max(readings[name].stamp for name in self._all_names)
        if moved >= tolerance > 0:
            weight = self._proof.solver.weights[name]
            cause = f"{name}, which was taken as held, has moved by {moved * weight:.3g}"
            raise stopped(f"{cause}, and may by {tolerance * weight:.3g}")
        raise stopped(
            f"the arm {'has left' if where == 'there' else 'would leave'} its tube: it is "
            f"{place.distance:.6f} rad from the path at {max(place.time, 0):.2f} s, "
            f"and {rounded_down(tolerance)} rad is proved {where}"
        )

    def check_states(self) -> None:
        """Check that the joint states are fresh."""
        self._context.require_states(self._all_names)

    def check_world(self) -> None:
        """Check all that no joint state announces, and keep the proof ahead of the arm."""
        context, coverage, settings = self._context, self._coverage, self._context.settings
        self.check_states()
        cell, frontier = context.fresh_cell(), self._frontier()
        context.require_agreement(self._controller, cell, self._speeds)
        coverage.update(cell, self.progress.passed, frontier, self._most_used)
        if context.now.steady - coverage.unproved_since > settings.recheck_time:
            bound = f"gate.recheck_time ({settings.recheck_time:g} s)"
            raise stopped(f"after a change, the nearest stretch was not proved within {bound}")
        if frontier + settings.stop_time + TICK_SECONDS >= coverage.horizon:
            raise stopped(
                f"after a change, the path is proved only up to {coverage.horizon:.2f} s, "
                "and the arm could get there before it stops"
            )

    def check_progress(self) -> None:
        """Check that a run which is past its planned end still moves on."""
        context, progress = self._context, self.progress
        idle = context.now.steady - max(self._idle_since, self._due)
        timeout = context.settings.stall_timeout
        if idle <= timeout:
            return
        dwell = self._course.dwell(progress.passed, progress.reached, context.settings.still)
        if idle > timeout + dwell / _SLOWEST_SCALING:
            cause = (
                f"the run is overdue, and for gate.stall_timeout ({timeout:g} s) the controller "
                f"has neither ended it nor moved on from {max(progress.furthest, 0):.2f} s"
            )
            raise failed(cause, Code.GOAL_TOLERANCE_VIOLATED)

    def has_arrived(self, ended: Instant, goal_tolerances: Mapping[str, float]) -> bool:
        """Whether a run that its controller `ended` well was covered, and the arm is at its goal.

        A controller reports success for a late arm that is still on its way, and even for a goal
        that a message on its topic has replaced.
        """
        context, coverage = self._context, self._coverage
        if self._arrived == math.inf and (seen := context.history.time(self._names)) >= ended.ros:
            miss = self._miss(goal_tolerances)
            # An arm that still moves on gets its time. The states may be late, too.
            waited = min((seen - ended.ros) / NANOSECONDS, context.now.steady - self._idle_since)
            is_overdue = waited > context.settings.controller_timeout
            if not miss and (is_overdue or self._is_at_the_end()):
                self._arrived = context.now.steady
            elif is_overdue:
                cause = f"the controller reported success, but {miss}"
                raise failed(cause, Code.GOAL_TOLERANCE_VIOLATED)
        return self._arrived < coverage.unproved_since and coverage.horizon == math.inf

    def close(self) -> None:
        """The run is no longer watched."""
        self._coverage.close()
        self.progress.tube = self._course.times, self._coverage.tolerances

    def _frontier(self) -> float:
        return self.progress.frontier(self._context.now.ros)

    def _most_moved(self, readings: Mapping[str, Reading]) -> tuple[str, float]:
        """A held joint, and its offset over its weight [rad], by its state or by the controller."""
        weights, most = self._proof.solver.weights, ("", 0.0)
        agreement = self._context.controllers[self._controller].agreement
        reported = agreement.positions
        for name, value in self._proof.held.items():
            for position in (readings[name].position, reported.get(name, value)):
                moved = abs(change(self._robot, name, value, position)) / weights[name]
                most = (name, moved) if moved > most[1] else most
        return most

    def _is_at_the_end(self) -> bool:
        """Whether the rest of the path stays at the goal, which a late arm may be just passing."""
        course, settings = self._course, self._context.settings
        rest = np.array(course.pieces.positions[course.piece_at(self.progress.passed) + 1 :])
        near = 3 * max(settings.required, settings.still, self._most_used)
        return bool((abs(rest - rest[-1]) <= near * course.weights).all())

    def _miss(self, goal_tolerances: Mapping[str, float]) -> str:
        """Which joint is not at the goal, or nothing."""
        context, course = self._context, self._course
        sensors = context.sensors(self._proof.cell)
        for name, goal, weight in zip(self._names, course.pieces.positions[-1], course.weights):
            miss = abs(change(self._robot, name, goal, context.history.readings[name].position))
            near = max(weight * context.settings.required, goal_tolerances.get(name, 0.0))
            if miss > max(near, sensors.still(name)):
                return f"{name} is {miss:.3g} from the goal"
        return ""
