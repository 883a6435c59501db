"""The life of one goal: its turn, its proof, its run under watch, and its end."""

import math
import traceback
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from jte_ros.model.robot import Robot
from jte_ros.msg import GateReport
from jte_ros.ros.config import Config
from jte_ros.ros.gate import endings
from jte_ros.ros.gate.admission import ApprovedGoal, admit
from jte_ros.ros.gate.controller import Controller, SentGoal
from jte_ros.ros.gate.endings import Ending, GateError, failed, refused
from jte_ros.ros.gate.proofs import Prover, expiring
from jte_ros.ros.gate.rest import RestDetector, gap, unit
from jte_ros.ros.gate.waiting import TICK_SECONDS, Waiting
from jte_ros.ros.gate.watch import Watch
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.joint_states import JointStates
from jte_ros.ros.workcell import Workcell

_MOST_PROOFS = 4
"""A goal is proved again after the arm has been stopped, has come to rest, or the scene changed."""


@dataclass
class SharedState:
    """What all runs share. One goal runs at a time, so no proof takes a moving arm as held.

    Attributes:
        queue: The goals that are neither sent nor ended, oldest first.
        running: The goal that is at a controller.
    """

    inputs: Inputs
    waiting: Waiting
    rest: RestDetector = field(default_factory=RestDetector)
    queue: list["Run"] = field(default_factory=list)
    running: "Run | None" = None


class Run:
    """One goal. All of its methods are for the executor's thread.

    Attributes:
        handle: The caller's goal handle, once the goal is accepted.
        approved: What may be sent, once it is proved.
        watch: Its watch, once it is sent.
        error: Why the gate ended it, if it did.
        ending: How it ended.
        seconds: [s] from its arrival until it was sent, or ended without.
    """

    def __init__(self, shared: SharedState, controller: Controller, goal: Any) -> None:
        self.controller, self.goal = controller, goal
        self.handle: Any = None
        self.approved: ApprovedGoal | None = None
        self.watch: Watch | None = None
        self.error: GateError | None = None
        self.ending: Ending | None = None
        self.seconds = 0.0
        self._shared, self._arrival = shared, monotonic()
        self._sent: SentGoal | None = None
        shared.queue.append(self)

    @property
    def _timeout(self) -> float:
        return self._shared.inputs.config.gate.controller_timeout

    def halt(self, error: GateError) -> None:
        """End the goal, and if it was sent, cancel it at once. The first cause counts."""
        if self.error is None and self.ending is None:
            self.error = error
            if self._sent:
                self._sent.cancel()
            self._shared.waiting.notify()

    def check_state(self, states: JointStates) -> None:
        """Hold a new joint state against the proof."""
        try:
            if self.watch:
                self.watch.check_state(states)
        except Exception as error:
            self.halt(_as_cause(error))

    async def carry_out(self) -> None:
        """Do all, and leave an `ending` whatever happens."""
        shared = self._shared
        try:
            await self._wait(lambda: shared.queue[0] is self)
            self._send(await self._admit())
            await self._supervise()
        except Exception as error:
            self.halt(_as_cause(error))
        if self._sent:
            await shared.waiting.until(lambda: self._sent and self._sent.is_over, self._timeout)
            shared.running = None
        else:
            shared.queue.remove(self)
            self.seconds = monotonic() - self._arrival
        self.ending = self._ending()
        shared.waiting.notify()

    async def _admit(self) -> ApprovedGoal:
        """A proof from where the arm rests, with no other goal running."""
        shared, joints = self._shared, list(self.goal.trajectory.joint_names)
        await self._wait(lambda: not (shared.running and shared.running.error))
        if shared.running and shared.running.controller is not self.controller:
            other = shared.running.controller.name
            raise refused(f"{other} is running a goal, and the proof takes its joints as held")
        await self._wait(self.controller.is_settled, self._timeout)
        if not self.controller.is_there():
            raise failed(f"no controller serves {self.controller.action}")
        if shared.running:
            # Only a goal that can pass takes the place of another. The arm is stopped for it,
            # since a controller starts from whatever state it has when a goal reaches it.
            await self._prove()
            if shared.running:
                shared.running.halt(endings.preempted())
            await self._wait(lambda: not shared.running)
        for count in range(1, _MOST_PROOFS + 1):
            await self._wait_for_rest(joints)
            self.approved = approved = await self._prove()
            joints = [*approved.motion.path.joint_names, *approved.proof.held]
            if not await self._wait(lambda: self.handle, self._timeout):
                raise refused("its caller has gone")
            await self._wait_for_new_state()
            now = self._now()
            # A scene that never stops changing is left to the watch.
            is_same = now.is_like(approved.proof.prover) and not now.cell.scene.lacking
            if (count > 1 or is_same) and not self._moved(approved, joints, now):
                return approved
        raise refused("the arm does not stay at rest")

    async def _prove(self) -> ApprovedGoal:
        inputs, goal = self._shared.inputs, self.goal
        config, wait_for_cell = inputs.config, inputs.for_request()
        proof = self._shared.waiting.start(lambda: admit(_prover(wait_for_cell(), config), goal))
        try:
            await self._wait(proof.done)
        finally:
            proof.cancel()
        return proof.result()

    async def _wait_for_rest(self, joints: Collection[str]) -> None:
        if not await self._wait(lambda: not self._moving(joints), self._timeout):
            complaint = expiring(self._shared.inputs.states()).complaint(joints)
            names = ", ".join(self._moving(joints))
            raise refused(complaint or f"the arm must be at rest, and these joints move: {names}")

    async def _wait_for_new_state(self) -> None:
        """A driver that has just died leaves a state that is still fresh, but not a newer one."""
        inputs, names = self._shared.inputs, self.goal.trajectory.joint_names

        def is_new() -> bool:
            readings = inputs.states().readings
            return all(name in readings and readings[name].steady > self._arrival for name in names)

        def complaint() -> str:
            return expiring(inputs.states()).complaint(names)

        if not await self._wait(lambda: is_new() or complaint(), self._timeout) or not is_new():
            raise refused(complaint() or "no joint state has come since the goal did")

    def _now(self) -> Prover:
        return _prover(self._shared.inputs.cell(), self._shared.inputs.config)

    def _moving(self, joints: Collection[str]) -> list[str]:
        now = self._now()
        if not isinstance(robot := now.cell.scene.robot, Robot):
            return []
        known = [name for name in joints if name in robot.joint_names]
        return self._shared.rest.moving(robot, known, now.gate.still)

    def _moved(self, approved: ApprovedGoal, joints: Collection[str], now: Prover) -> bool:
        """Whether the arm moves, or is no longer where it was proved from."""
        if complaint := now.cell.states.complaint(joints):
            raise refused(complaint)
        robot, then = approved.proof.robot, approved.proof.prover.cell.states.readings
        return bool(self._moving(joints)) or any(
            gap(robot, name, now.cell.states.readings[name].position, then[name].position)
            > now.gate.still * unit(robot, name)
            for name in joints
        )

    def _send(self, approved: ApprovedGoal) -> None:
        shared, now = self._shared, self._now()
        watch = Watch(approved.proof, shared.waiting, now.cell.states)
        try:
            watch.check_world(now)
            watch.check_state(now.cell.states)
        except GateError as error:
            raise refused(str(error)) from None
        self._sent = self.controller.send(approved.goal, self._relay)
        self.watch, self.seconds = watch, monotonic() - self._arrival
        shared.running = shared.queue.pop(0)
        shared.waiting.notify()

    async def _supervise(self) -> None:
        sent, watch, since = self._sent, self.watch, monotonic()
        assert sent and watch
        while not sent.is_over:
            watch.check_world(self._now())
            if sent.is_accepted is None and monotonic() - since > self._timeout:
                raise failed(f"{self.controller.action} has not answered in {self._timeout:g} s")
            if not self.controller.is_there():
                await self._wait(lambda: sent.is_over, 10 * TICK_SECONDS)  # A result may come.
                if not sent.is_over:
                    raise failed(f"{self.controller.action} has gone")
            await self._wait(lambda: sent.is_over or watch.has_news(), TICK_SECONDS)

    def _relay(self, feedback: Any) -> None:
        if self.ending is None:
            self.handle.publish_feedback(feedback)

    def _ending(self) -> Ending:
        sent, error = self._sent, self.error
        if sent and sent.response is not None:
            return endings.relayed(sent.response.status, sent.response.result, error)
        if sent and sent.is_over and not error:
            return failed("the controller rejected it; its own log says why").ending()
        assert error
        if sent and not sent.is_over:
            cause = f"{error}; the controller has not confirmed the cancel, and may still be moving"
            if error.outcome in (GateReport.CANCELLED, GateReport.PREEMPTED):
                return failed(f"{endings.WORDS[error.outcome]} {cause}").ending()
            return GateError(error.outcome, error.code, cause).ending()
        return error.ending()

    async def _wait(self, condition: Callable[[], object], timeout: float = math.inf) -> bool:
        """As `Waiting.until`, but it raises once the goal is halted."""
        holds = await self._shared.waiting.until(lambda: self.error or condition(), timeout)
        if self.error:
            raise self.error
        return holds


def _prover(cell: Workcell, config: Config) -> Prover:
    return Prover(cell._replace(states=expiring(cell.states)), config.gate, config.path)


def _as_cause(error: Exception) -> GateError:
    """A bug of ours must stop the arm, and leave the caller with an answer."""
    if isinstance(error, GateError):
        return error
    traceback.print_exception(error)
    return failed(f"internal error: {error!r}")
