"""The life of one goal: its turn, its proof, its run under watch, and its end."""

import math
import traceback
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from jte_ros.model.robot import Robot
from jte_ros.msg import GateReport
from jte_ros.ros.gate import endings
from jte_ros.ros.gate.admission import Passage, admit
from jte_ros.ros.gate.controller import Controller, Order
from jte_ros.ros.gate.endings import Ending, GateError, failed, refused
from jte_ros.ros.gate.rest import Rest, gap, unit
from jte_ros.ros.gate.waiting import TICK_SECONDS, Waiting
from jte_ros.ros.gate.watch import Watch, is_same_world, timed
from jte_ros.ros.inputs import Inputs, Snapshot

_MOST_PROOFS = 4
"""A goal is proved again after the arm has been stopped, has come to rest, or the scene changed."""


@dataclass
class Lane:
    """What all runs share. One goal runs at a time, so no proof takes a moving arm as held.

    Attributes:
        queue: The goals that are neither sent nor ended, oldest first.
        running: The goal that is at a controller.
    """

    inputs: Inputs
    waiting: Waiting
    rest: Rest = field(default_factory=Rest)
    queue: list["Run"] = field(default_factory=list)
    running: "Run | None" = None


class Run:
    """One goal. All of its methods are for the executor's thread.

    Attributes:
        handle: The caller's goal handle, once the goal is accepted.
        passage: Its proof, once it has one.
        watch: Its watch, once it is sent.
        error: Why the gate ended it, if it did.
        ending: How it ended.
        seconds: [s] from its arrival until it was sent, or ended without.
    """

    def __init__(self, lane: Lane, controller: Controller, goal: Any) -> None:
        self.controller, self.goal = controller, goal
        self.handle: Any = None
        self.passage: Passage | None = None
        self.watch: Watch | None = None
        self.error: GateError | None = None
        self.ending: Ending | None = None
        self.seconds = 0.0
        self._lane, self._arrival = lane, monotonic()
        self._order: Order | None = None
        lane.queue.append(self)

    @property
    def _patience(self) -> float:
        return self._lane.inputs.config["gate.controller_timeout"]

    def halt(self, error: GateError) -> None:
        """End the goal, and if it was sent, cancel it at once. The first cause counts."""
        if self.error is None and self.ending is None:
            self.error = error
            if self._order:
                self._order.cancel()
            self._lane.waiting.notify()

    def check_state(self, snapshot: Snapshot) -> None:
        """Hold a new joint state against the proof."""
        try:
            if self.watch:
                self.watch.check_state(snapshot.moment)
        except Exception as error:
            self.halt(_as_cause(error))

    async def carry_out(self) -> None:
        """Do all, and leave an `ending` whatever happens."""
        lane = self._lane
        try:
            await self._wait(lambda: lane.queue[0] is self)
            self._send(await self._admit())
            await self._supervise()
        except Exception as error:
            self.halt(_as_cause(error))
        if self._order:
            await lane.waiting.until(lambda: self._order and self._order.is_over, self._patience)
            lane.running = None
        else:
            lane.queue.remove(self)
            self.seconds = monotonic() - self._arrival
        self.ending = self._ending()
        lane.waiting.notify()

    async def _admit(self) -> Passage:
        """A proof from where the arm rests, with no other goal running."""
        lane, joints = self._lane, list(self.goal.trajectory.joint_names)
        await self._wait(lambda: not (lane.running and lane.running.error))
        if lane.running and lane.running.controller is not self.controller:
            other = lane.running.controller.name
            raise refused(f"{other} is running a goal, and the proof takes its joints as held")
        await self._wait(self.controller.is_settled, self._patience)
        if not self.controller.is_there():
            raise failed(f"no controller serves {self.controller.action}")
        if lane.running:
            # Only a goal that can pass takes the place of another. The arm is stopped for it,
            # since a controller starts from whatever state it has when a goal reaches it.
            await self._prove()
            if lane.running:
                lane.running.halt(endings.preempted())
            await self._wait(lambda: not lane.running)
        for count in range(1, _MOST_PROOFS + 1):
            await self._wait_for_rest(joints)
            self.passage = passage = await self._prove()
            joints = [*passage.course.path.joint_names, *passage.cover.held]
            if not await self._wait(lambda: self.handle, self._patience):
                raise refused("its caller has gone")
            await self._wait_for_new_state()
            now = timed(lane.inputs.for_monitor())
            # A scene that never stops changing is left to the watch.
            is_current = count > 1 or (
                is_same_world(now, passage.cover.snapshot) and not now.lacking
            )
            if is_current and not self._moved(passage, joints, now):
                return passage
        raise refused("the arm does not stay at rest")

    async def _prove(self) -> Passage:
        take_snapshot, goal = self._lane.inputs.for_request(), self.goal
        proof = self._lane.waiting.start(lambda: admit(timed(take_snapshot()), goal))
        try:
            await self._wait(proof.done)
        finally:
            proof.cancel()
        return proof.result()

    async def _wait_for_rest(self, joints: Collection[str]) -> None:
        if not await self._wait(lambda: not self._moving(joints), self._patience):
            complaint = timed(self._lane.inputs.for_monitor()).moment.complaint(joints)
            names = ", ".join(self._moving(joints))
            raise refused(complaint or f"the arm must be at rest, and these joints move: {names}")

    async def _wait_for_new_state(self) -> None:
        """A driver that has just died leaves a state that is still fresh, but not a newer one."""
        inputs, names = self._lane.inputs, self.goal.trajectory.joint_names

        def is_new() -> bool:
            readings = inputs.moment().readings
            return all(name in readings and readings[name].steady > self._arrival for name in names)

        def complaint() -> str:
            return timed(inputs.for_monitor()).moment.complaint(names)

        if not await self._wait(lambda: is_new() or complaint(), self._patience) or not is_new():
            raise refused(complaint() or "no joint state has come since the goal did")

    def _moving(self, joints: Collection[str]) -> list[str]:
        snapshot = self._lane.inputs.for_monitor()
        if not isinstance(robot := snapshot.robot, Robot):
            return []
        known = [name for name in joints if name in robot.joint_names]
        return self._lane.rest.moving(robot, known, snapshot.config["gate.still"])

    def _moved(self, passage: Passage, joints: Collection[str], now: Snapshot) -> bool:
        """Whether the arm moves, or is no longer where it was proved from."""
        if complaint := now.moment.complaint(joints):
            raise refused(complaint)
        robot, then = passage.cover.robot, passage.cover.snapshot.moment.readings
        return bool(self._moving(joints)) or any(
            gap(robot, name, now.moment.readings[name].position, then[name].position)
            > now.config["gate.still"] * unit(robot, name)
            for name in joints
        )

    def _send(self, passage: Passage) -> None:
        lane, now = self._lane, timed(self._lane.inputs.for_monitor())
        watch = Watch(passage, lane.waiting, now.moment)
        try:
            watch.check_world(now)
            watch.check_state(now.moment)
        except GateError as error:
            raise refused(str(error)) from None
        self._order = self.controller.send(passage.goal, self._relay)
        self.watch, self.seconds = watch, monotonic() - self._arrival
        lane.running = lane.queue.pop(0)
        lane.waiting.notify()

    async def _supervise(self) -> None:
        order, watch, sent = self._order, self.watch, monotonic()
        assert order and watch
        while not order.is_over:
            watch.check_world(timed(self._lane.inputs.for_monitor()))
            if order.is_accepted is None and monotonic() - sent > self._patience:
                raise failed(f"{self.controller.action} has not answered in {self._patience:g} s")
            if not self.controller.is_there():
                await self._wait(lambda: order.is_over, 10 * TICK_SECONDS)  # Its last words.
                if not order.is_over:
                    raise failed(f"{self.controller.action} has gone")
            await self._wait(lambda: order.is_over or watch.has_news(), TICK_SECONDS)

    def _relay(self, feedback: Any) -> None:
        if self.ending is None:
            self.handle.publish_feedback(feedback)

    def _ending(self) -> Ending:
        order, error = self._order, self.error
        if order and order.response is not None:
            return endings.relayed(order.response.status, order.response.result, error)
        if order and order.is_over and not error:
            return failed("the controller rejected it; its own log says why").ending()
        assert error
        if order and not order.is_over:
            cause = f"{error}; the controller has not confirmed the cancel, and may still be moving"
            if error.outcome in (GateReport.CANCELLED, GateReport.PREEMPTED):
                return failed(f"{endings.WORDS[error.outcome]} {cause}").ending()
            return GateError(error.outcome, error.code, cause).ending()
        return error.ending()

    async def _wait(self, condition: Callable[[], object], timeout: float = math.inf) -> bool:
        """As `Waiting.until`, but it raises once the goal is halted."""
        holds = await self._lane.waiting.until(lambda: self.error or condition(), timeout)
        if self.error:
            raise self.error
        return holds


def _as_cause(error: Exception) -> GateError:
    """A bug of ours must stop the arm, and leave the caller with an answer."""
    if isinstance(error, GateError):
        return error
    traceback.print_exception(error)
    return failed(f"internal error: {error!r}")
