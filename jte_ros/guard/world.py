"""The robot in its scene, and the settings, as the gate is told of them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jte_ros.guard.settings import GateSettings, StreamSettings
from jte_ros.model.robot import Robot
from jte_ros.solve.settings import FOR_PATHS
from jte_ros.solve.solver import Solver


@dataclass(frozen=True, eq=False)
class Cell:
    """All that a proof depends on, but for the arm's state. A change makes a new one.

    Attributes:
        solver: Prepares the problem, which may take long, and so is called only in jobs.
        method: For the proof of a whole path, and for repair.
        precision: Likewise.
        curve: What the controller draws.
        warnings: About the scene and the parameters.
        turn: [s] For a job that is not urgent, such as widening the tube.
    """

    robot: Robot
    solver: Callable[[], Solver]
    settings: GateSettings
    method: str = FOR_PATHS.method
    precision: float = FOR_PATHS.precision
    curve: str = "auto"
    warnings: Sequence[str] = ()
    turn: float = 0.05


class World(NamedTuple):
    """The event that any of this has changed. Times are on the steady clock.

    Attributes:
        cell: The cell, or why it is not known.
        as_of: [s] Every change before this time is in the cell.
        vouched: [s] So is every change that was announced before this time.
        delay: What keeps the cell from being newer.
        state_timeout: [s] An older joint state is stale. It is above 0.
        scene_wait: [s] A goal waits this long for a scene that is as new as itself.
        scene_age: [s] No arm moves on an older scene.
    """

    settings: GateSettings = GateSettings()
    cell: Cell | str = "the scene is not known yet"
    as_of: float = -math.inf
    vouched: float = -math.inf
    delay: str = ""
    state_timeout: float = 1.0
    scene_wait: float = 5.0
    scene_age: float = 2.0
    stream: StreamSettings = StreamSettings()
