"""The node's parameters and scene, as the state machine's `World`."""

from functools import lru_cache, partial

from jte_ros.errors import InvalidInputError
from jte_ros.guard.settings import GateSettings
from jte_ros.guard.states import JointStates
from jte_ros.guard.world import Cell, World
from jte_ros.model.robot import Robot
from jte_ros.ros.config import Config, PathSettings, ProblemSettings
from jte_ros.ros.refusals import RefusalError
from jte_ros.ros.scene.follower import KnownScene
from jte_ros.ros.scene.view import SceneView
from jte_ros.ros.workcell import Overrides, Workcell

_STATE_SECONDS = 1.0
"""The age at which a joint state is stale for the gate, if joint_state_timeout says never."""


def world_of(config: Config, scene: KnownScene, delay: str, warnings: tuple[str, ...]) -> World:
    """`delay` says what keeps the scene from being newer, and `warnings` are about parameters."""
    cell: Cell | str
    try:
        robot = Workcell(config.problem, scene, JointStates(), warnings).usable_robot()
        cell = _cell(config.problem, config.gate, config.path, robot, scene.view, warnings)
    except (InvalidInputError, RefusalError) as error:
        cell = str(error)
    return World(
        config.gate,
        cell,
        scene.as_of,
        scene.vouched,
        delay,
        state_timeout=config.timeouts.joint_state_timeout or _STATE_SECONDS,
        scene_wait=config.timeouts.scene_timeout,
        scene_age=config.monitor.scene_timeout,
        stream=config.stream,
    )


@lru_cache(maxsize=1)  # The cell stays the same object for as long as nothing changes.
def _cell(
    problem: ProblemSettings,
    gate: GateSettings,
    paths: PathSettings,
    robot: Robot,
    view: SceneView,
    warnings: tuple[str, ...],
) -> Cell:
    solver = partial(
        Workcell(problem, KnownScene(robot, view), JointStates(), ()).solver, Overrides()
    )
    return Cell(
        robot, solver, gate, paths.method, paths.precision, paths.curve, (*warnings, *view.warnings)
    )
