"""What the gate promises, checked by closed forms. It knows nothing of how the gate works."""

import math
from collections import Counter
from dataclasses import dataclass, field

from jte_ros.guard import orders
from jte_ros.guard.endings import Outcome, Status
from jte_ros.guard.reports import Report
from support.simulation.geometry import SPACING, gap, has_room
from support.simulation.scenario import STEP

_BEHIND = 0.35
"""[rad] A post that is this far behind the last state cannot be told from one ahead."""


class Violation(AssertionError):
    """The gate has broken a promise. `kind` is contact, result or false alarm."""

    def __init__(self, kind, text):
        super().__init__(f"{kind}: {text}")
        self.kind = kind


@dataclass
class Record:
    """What has happened to a goal. Times are None until then.

    Attributes:
        scenes: Each post that the gate has known meanwhile, and the arm's place when it came.
        disturbances: Why the goal need not succeed.
        excuses: Why the gate could not have stopped it.
    """

    arrived: float
    counts: Counter = field(default_factory=Counter)
    sent: float | None = None
    cancelled: float | None = None
    path: object = None
    controllers_response: object = None
    response: object = None
    report: Report | None = None
    was_at_goal: bool = False
    is_unwanted: bool = False
    scenes: dict = field(default_factory=dict)
    touched: set = field(default_factory=set)
    disturbances: list = field(default_factory=list)
    excuses: list = field(default_factory=list)


class Judge:
    """`counts` says what has been seen, to show that each kind of case does occur."""

    def __init__(self, simulation):
        self._simulation, self._scenario = simulation, simulation.scenario
        self._settings, self._plant = self._scenario.settings, simulation.plant
        self._is_enforced = self._settings.mode == "enforce"
        self.records, self.counts = {}, Counter()
        self._known, self._changes = {}, []  # When the gate heard of each post, and of any change.
        self._mishap, self._frozen, self._newest_state = None, None, -math.inf
        self._places = [(0.0, None, 0.0)]

    @property
    def _now(self):
        return self._simulation.now

    def _open(self):
        return [record for record in self.records.values() if record.report is None]

    def excuse(self, goal, cause):
        self.records[goal].excuses.append(cause)

    def is_first_delivery(self, goal):
        self.records[goal].counts["delivered"] += 1
        if self.records[goal].cancelled is not None:
            self.excuse(goal, "its cancel overtook it")
        return self.records[goal].counts["delivered"] == 1

    def on_goal(self, goal):
        record = Record(self._now, scenes=dict.fromkeys(self._simulation.posts, 0.0))
        for other in self._open():
            other.disturbances.append("a newer goal")
        if self._open() or self._mishap or self._plant.is_braking:
            record.disturbances.append("what came before it")
        self.records[goal] = record

    def on_cancel(self, goal):
        self.records[goal].is_unwanted = True
        self.records[goal].disturbances.append("a cancel")

    def on_result(self, goal, response):
        self.records[goal].controllers_response = response

    def on_mishap(self, mishap):
        self._mishap, self.counts[f"mishaps: {mishap}"] = mishap, 1
        if mishap == "freeze":
            self._frozen = self._plant.pose, math.inf
        for record in self._open():
            record.disturbances.append(mishap)
            if mishap == "gate":
                record.excuses.append("the gate was killed")
                record.report = "lost"

    def on_world(self, posts):
        if {*posts} != self._known.keys():
            self._changes.append(self._now)
        self._known = {post: self._known.get(post, self._now) for post in posts}
        _, mover, place = next(
            row for row in reversed(self._places) if row[0] <= max(self._newest_state, 0)
        )
        for goal, record in self.records.items():
            for post in posts if record.report is None else ():
                record.scenes.setdefault(post, place if mover is goal else 0.0)

    def on_step(self):
        plant = self._plant
        self._places.append((self._now, plant.mover, plant.place))
        if not (record := self.records.get(plant.mover)):
            return
        if record.controllers_response and record.report is None:
            near = self._settings.required + self._settings.still + 2 * self._scenario.noise
            record.was_at_goal |= (
                _distance(plant.pose, (record.path or plant.mover.path).poses[-1]) <= near
            )
        if self._is_enforced and not plant.is_resting:
            self._check_contacts(record)
            self._check_frozen(record)

    def on_state(self, pose, taken):
        """Even an arm that is off its path is stopped once a state shows it in contact."""
        is_new, self._newest_state = taken > self._newest_state, max(taken, self._newest_state)
        record = self.records.get(self._plant.goal)
        if not (is_new and self._is_enforced and record and record.report is None):
            return
        patience = self._settings.recheck_time + STEP
        for post, since in self._known.items():
            is_seen = gap(pose, post) < 0 and self._now > since + patience and taken > record.sent
            if is_seen and record.cancelled is None:
                raise Violation("contact", f"a state shows the arm in {post}, and it runs on")

    def on_order(self, order):
        if isinstance(order, Report):
            self.records[order.goal].report = order
            return
        if isinstance(order, orders.Job | orders.FetchScene | orders.AskController):
            return
        record = self.records[order.goal]
        record.counts[type(order).__name__] += 1
        if isinstance(order, orders.Send):
            record.sent, record.path = self._now, order.message
            self._frozen = self._frozen and (self._plant.pose, math.inf)
            self._check_sending(order.goal, record)
        elif isinstance(order, orders.Cancel) and record.cancelled is None:
            record.cancelled = self._now
        elif isinstance(order, orders.Finish):
            record.response = order.response
            is_running = self._plant.goal is order.goal
            if is_running and "may still be moving" not in order.response.text:
                raise Violation("result", f"{order.response}, but the controller runs the goal")

    def conclude(self):
        for goal, record in self.records.items():
            if record.report == "lost":
                continue
            counts = [record.counts[name] for name in ("Answer", "Finish")]
            if counts != [1, 1] or record.counts["Send"] > 1 or record.report is None:
                raise Violation("result", f"goal {goal.number} has had {dict(record.counts)}")
            self._check_result(record)
            self._check_harmless(goal, record)
            self.counts[f"goals {record.report.ending.outcome.word}"] += 1

    def _check_contacts(self, record):
        settings = self._settings
        for post, since in self._known.items():
            if post in record.touched or gap(self._plant.pose, post) >= 0:
                continue
            record.touched.add(post)
            is_in_time = since <= record.sent or (
                self._now > since + settings.recheck_time + settings.stop_time
            )
            was_ordered = record.cancelled is not None and record.excuses
            is_beyond_help = self._mishap in ("drift", "freeze", "gate") or was_ordered
            if is_in_time and not is_beyond_help:
                raise Violation("contact", f"with {post}, known for {self._now - since:.2f} s")
            self.counts["contacts that it could not prevent"] += 1

    def _check_frozen(self, record):
        """The controller's feedback shows that the states are not true."""
        if self._frozen and self._scenario.is_calm and self._plant.goal:
            pose, since = self._frozen
            if _distance(pose, self._plant.pose) > 0.3:
                self._frozen = pose, min(since, self._now)
            if self._now > since + self._scenario.state_delay + 0.4 and record.cancelled is None:
                raise Violation("contact", "the arm runs on unseen")

    def _check_sending(self, goal, record):
        if not self._is_enforced:
            if record.path is not None:
                raise Violation("result", "a goal was changed in the mode report")
            return
        if self._mishap in ("freeze", "gate") or any(r.excuses for r in self.records.values()):
            return
        settings, path = self._settings, record.path
        miss = _distance(path.poses[0], self._plant.pose)
        if goal.points.times[0] > 0 and miss > 1.5 * settings.required:
            raise Violation("contact", f"the goal starts with a jump of {miss:.3f} rad")
        is_restless = sum(time > record.arrived for time in self._changes) > 3
        poses = path.samples(until=settings.stop_time if is_restless else math.inf)
        least = 0.98 * settings.required - 4 * self._scenario.noise
        if not all(has_room(poses, post, least) for post in self._known):
            raise Violation("contact", "a goal was sent without its tolerance in the newest scene")

    def _check_result(self, record):
        report, response, own = record.report, record.response, record.controllers_response
        outcome = report.ending.outcome
        truths = {
            "it says whether it was forwarded": report.forwarded == (record.sent is not None),
            "no bug has ended it": "internal error" not in report.message,
            "only a success says so": (response.status == Status.SUCCEEDED)
            == (outcome is Outcome.SUCCEEDED),
            "only its caller cancels it": response.status != Status.CANCELED or record.is_unwanted,
            "a refused goal is not sent": outcome is not Outcome.REFUSED or record.sent is None,
        }
        if outcome is Outcome.SUCCEEDED:
            truths["the controller has finished it"] = own and own.is_success
        if outcome is Outcome.SUCCEEDED and self._is_enforced and self._mishap != "freeze":
            truths["the arm has reached the goal"] = record.was_at_goal
        if not self._is_enforced and record.cancelled is not None:
            has_cause = record.is_unwanted or self._scenario.loss
            truths["a report changes nothing"] = has_cause or self._mishap in (
                "controller",
                "clock",
            )
        for truth, holds in truths.items():
            if not holds:
                raise Violation("result", f"it is false that {truth}: {report.message}")

    def _check_harmless(self, goal, record):
        if record.disturbances or not self._scenario.is_calm:
            return
        most = 1.03 * self._settings.required + SPACING + 4 * self._scenario.noise
        for post, place in record.scenes.items():
            if not has_room(goal.path.samples(place, _BEHIND), post, most):
                return
        self.counts["harmless goals"] += 1
        if record.report.ending.outcome is not Outcome.SUCCEEDED or record.report.objection:
            raise Violation("false alarm", record.report.message)


def _distance(first, second):
    return max(abs(a - b) for a, b in zip(first, second))
