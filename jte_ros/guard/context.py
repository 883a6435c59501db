"""What the gate knows apart from its goals, and the orders that it is about to give."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.guard.agreement import Agreement
from jte_ros.guard.endings import Code, refused, stopped
from jte_ros.guard.events import Instant
from jte_ros.guard.goals import Goal
from jte_ros.guard.history import Sensors, StateHistory, unit
from jte_ros.guard.motion import Start
from jte_ros.guard.orders import Job, Order
from jte_ros.guard.settings import GateSettings
from jte_ros.guard.states import JointStates
from jte_ros.guard.world import Cell, World


@dataclass
class Controller:
    """Whether a controller `is_there`, `since` when [s, steady], and what it has reported."""

    is_there: bool = False
    since: float = -math.inf
    agreement: Agreement = field(default_factory=Agreement)


class Context:
    """Shared by all goals. Its checks raise the GateError that stops a run.

    Attributes:
        now: When the event is that is being handled.
        released: [ns] For each joint that a run has moved, when the last such run ended.
        halted: [ns] The same for the last run, if that was cancelled.
    """

    def __init__(self) -> None:
        self.now, self.world = Instant(0, -math.inf), World()
        self.history = StateHistory()
        self.controllers: dict[str, Controller] = defaultdict(Controller)
        self.released: dict[str, int] = {}
        self.halted = 0
        self.orders: list[Order] = []

    @property
    def settings(self) -> GateSettings:
        """As they are now."""
        return self.world.settings

    @property
    def states(self) -> JointStates:
        """The newest of each joint."""
        return JointStates(self.history.readings, *self.now, self.world.state_timeout)

    def snapshot(self) -> JointStates:
        """The same, in a copy that later states leave alone."""
        return JointStates(dict(self.history.readings), *self.now, self.world.state_timeout)

    def start_job(self, work: Callable[[], Any], is_urgent: bool = False) -> Job:
        """Order some work."""
        self.orders.append(job := Job(work, is_urgent))
        return job

    def fresh_cell(self) -> Cell:
        """The cell, if it is usable and new enough to move an arm in."""
        world = self.world
        if isinstance(world.cell, str):
            raise stopped(world.cell)
        if self.now.steady - max(world.as_of, world.vouched) > world.scene_age:
            bound = f"monitor.scene_timeout ({world.scene_age:g} s)"
            raise stopped(f"the scene is unusable: it is older than {bound}: {world.delay}")
        return world.cell

    def cell_for(self, goal: Goal, arrival: Instant) -> Cell | None:
        """The cell, once it is as new as a goal, whose joints it must have."""
        world = self.world
        if world.as_of < arrival.steady:
            if self.now.steady - arrival.steady > world.scene_wait:
                cause = f"it was not up to date within scene_timeout ({world.scene_wait:g} s)"
                raise stopped(f"the scene is unusable: {cause}: {world.delay}")
            return None
        if isinstance(world.cell, str):
            raise stopped(world.cell)
        try:
            for name in goal.joint_names:
                world.cell.robot.variable(name)
        except InvalidInputError as error:
            raise refused(str(error), Code.INVALID_JOINTS) from None
        return world.cell

    def require_states(self, names: Iterable[str]) -> None:
        """Check that some joints' states can be used."""
        if complaint := self.states.complaint(names):
            raise stopped(complaint)

    def require_agreement(self, controller: str, cell: Cell, speeds: Mapping[str, float]) -> None:
        """Check the states of some joints, which have at most these `speeds`, by a controller's."""
        agreement, sensors = self.controllers[controller].agreement, self.sensors(cell)
        if complaint := agreement.complaint(self.history, sensors, cell.robot, speeds):
            raise stopped(complaint)

    def sensors(self, cell: Cell) -> Sensors:
        """What the latest joint states say of a cell's robot."""
        return Sensors(self.history, cell.robot, cell.settings)

    def start(self, cell: Cell, arrival: Instant, interpolation: str) -> Start:
        """Where the arm is now, as a value that a job can take along."""
        states = self.snapshot()
        sensors, names = self.sensors(cell), states.positions(cell.robot.joint_names)
        positions = {name: sensors.position(name) for name in names}
        most, robot = cell.settings.least_required, cell.robot
        doubts = {n: min(sensors.still(n) + sensors.noise(n), most * unit(robot, n)) for n in names}
        return Start(states, positions, doubts, arrival.ros, self.now.ros, interpolation)
