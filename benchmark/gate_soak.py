"""A soak of the gate: goals for a lagging pendulum, while a post keeps jumping about.

Its ball and the post have the same size and circle, so each tolerance has a closed form.
"""

import math
import random
import time
from bisect import bisect_right
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from action_msgs.msg import GoalStatus

from benchmark.measure import show
from support import scenes
from support.gate import Arm, Caller, Sent, timed
from support.move_group import MoveGroup
from support.problems import pendulum
from support.ros import Running, eventually

GOALS = 1_000
_REQUIRED, _TOUCH = 0.05, 2 * math.asin(0.1)
_DOUBT = 0.003
"""[rad] Precision and gate.still. This near the requirement, either verdict is right."""

_SCENE_SECONDS = 0.4
_LAGS = (0.0, 0.0, 0.05, 0.1, 0.3)
_MOST_GROWTH = 1.03


class _Goal(NamedTuple):
    sent: Sent
    target: float


def run(folder: Path) -> None:
    """Print the figures, and raise if a goal was mishandled or memory grew."""
    parameters = {"robot_description": pendulum(), "follow_moveit": True, "markers.enabled": True}
    parameters |= {"gate.controllers": ["arm"], "gate.required": _REQUIRED}
    rng, goals, memory = random.Random(0), [], []
    with (
        Running(folder, parameters) as node,
        MoveGroup(node.namespace) as move_group,
        Arm(node.namespace, "arm", {"swing": 0.0}, rate=100) as arm,
    ):
        caller, history = Caller(node), _History(move_group, arm)
        node.until(lambda response: response.limiting_obstacle)
        started = time.monotonic()
        while len(goals) < GOALS:
            goals.append(_send(caller, arm, rng))
            memory.append(node.megabytes())
        endings = [goal.sent.wait() for goal in goals]
        elapsed = time.monotonic() - started
        eventually(lambda: len(caller.reports) >= GOALS)
        heard = {goal.trajectory.points[-1].positions[0]: at for at, goal in arm.controller.goals}

    kinds = Counter(text.partition(":")[0] if code else status for status, code, text in endings)
    faults = Counter(
        history.fault(goal, heard.get(goal.target), text)
        for goal, (*_, text) in zip(goals, endings)
    )
    del faults[""]
    faults["reports too many"] = len(caller.reports) - GOALS
    faults["heard twice"] = len(arm.controller.goals) - len(heard)
    early, late = memory[GOALS // 4], memory[-1]
    row = {
        "succeeded": kinds[GoalStatus.STATUS_SUCCEEDED],
        "cancelled": kinds[GoalStatus.STATUS_CANCELED],
        **{kind: kinds[kind] for kind in ("preempted", "refused", "stopped", "failed")},
        "mishandled": faults.total(),
        "scenes": len(history.posts),
        "time [s]": f"{elapsed:.0f}",
        "MB after a quarter": f"{early:.1f}",
        "MB at the end": f"{late:.1f}",
    }
    show(f"Soak of the gate, with {GOALS:,} goals", list(row), [list(row.values())])
    if faults.total() or late > early * _MOST_GROWTH:
        raise RuntimeError(f"the soak failed: {dict(+faults)}")


def _send(caller: Caller, arm: Arm, rng: random.Random) -> _Goal:
    """One goal in ten is cancelled, and one in ten is followed by the next while it is open."""
    if arm.controller.motion is None:
        arm.controller.faults.lag = rng.choice(_LAGS)
    target, fate = rng.uniform(-1, 1), rng.randrange(10)
    sent = caller.send(timed(["swing"], (rng.uniform(0.05, 0.25), [target], [0])))
    if fate < 2:
        time.sleep(rng.uniform(0, 0.15))
    if fate == 0:
        sent.cancel()
    if fate != 1:
        sent.wait()
    return _Goal(sent, target)


class _History:
    """Moves the post, and notes where it and the arm have been, by monotonic time."""

    def __init__(self, move_group: MoveGroup, arm: Arm) -> None:
        self.posts: list[tuple[float, float]] = []
        self._angles: list[tuple[float, float]] = []
        self._move_group, self._rng = move_group, random.Random(1)
        self._move()
        move_group.node.create_timer(_SCENE_SECONDS, self._move)
        controller = arm.controller
        arm.node.create_timer(
            0.005, lambda: self._angles.append((time.monotonic(), controller.position[0]))
        )

    def fault(self, goal: _Goal, heard: float | None, text: str) -> str:
        """What was wrong with the handling of a goal, which the controller may have `heard`."""
        begun, ended = goal.sent.time, goal.sent.ended
        if heard is not None:
            way = [_during(self._angles, heard, heard)[0], goal.target]
            best = max(_tolerance(way, post) for post in _during(self.posts, begun, heard))
            if best < _REQUIRED - _DOUBT:
                return "forwarded without its tolerance"
        way = [*_during(self._angles, begun, ended), goal.target]
        worst = min(_tolerance(way, post) for post in _during(self.posts, begun, ended))
        is_denied = text.startswith(("refused", "stopped"))
        if text.startswith("failed") or (is_denied and "post" not in text):
            return text
        if is_denied and worst > _REQUIRED + _DOUBT:
            return "refused or stopped although it had its tolerance"
        return "heard although refused" if text.startswith("refused") and heard else ""

    def _move(self) -> None:
        angle = self._rng.uniform(-math.pi, math.pi)
        self._move_group.apply(scenes.ball_at("post", math.cos(angle), math.sin(angle)))
        self.posts.append((time.monotonic(), angle))


def _during(history: list[tuple[float, float]], start: float, end: float) -> list[float]:
    """The values that held at some time in a span."""
    first = max(bisect_right(history, (start, math.inf)) - 1, 0)
    return [value for _, value in history[first : bisect_right(history, (end, math.inf))]]


def _tolerance(way: list[float], post: float) -> float:
    """[rad] Of the arc that holds these angles; negative if it collides."""
    middle, half = (max(way) + min(way)) / 2, (max(way) - min(way)) / 2
    return abs(math.remainder(post - middle, math.tau)) - half - _TOUCH
