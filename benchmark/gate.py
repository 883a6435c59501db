"""How many of MoveIt's plans the gate runs, how long it holds them, and how soon it cancels."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from trajectory_msgs.msg import JointTrajectory

import jte_ros
from benchmark.measure import show, spread
from benchmark.workloads import Workload
from jte_ros.msg import GateReport
from jte_ros.ros.to_messages import trajectory_message
from support import scenes, workload_scenes
from support.gate import Arm, Caller, Sent, on_executor
from support.move_group import MoveGroup
from support.ros import Running, eventually
from support.splines import along

_ROUNDS = 2
_LITTLE = 1e-4
"""[rad] With so little required, most plans that do not collide are forwarded."""

_PAUSE_SECONDS = 0.5
"""Between a change of scene and its goal, and between the start of a run and its fault."""

_TRIANGLES, _LONG_GOAL = 100_000, 50_000

_SPOILED_PLANS = 8
_AHEAD_SECONDS = 0.9
"""An obstacle is put where the hand will be so much later."""


def run(workloads: Path, folder: Path) -> None:
    """Print the figures. All plans are for one robot, states come at 500 Hz, and markers are on."""
    files = sorted(workloads.glob("moveit/*.csv"))
    plans = [Workload(workloads / f"{file.stem}.json") for file in files]
    parameters = workload_scenes.parameters(plans[0].file)
    parameters |= {"gate.controllers": ["arm"], "markers.enabled": True}
    if (limits := workloads / "robots/panda/joint_limits.yaml").exists():
        parameters["robot_description_planning"] = yaml.safe_load(limits.read_text("utf-8"))
    with ExitStack() as stack:
        node = stack.enter_context(Running(folder, parameters))
        move_group = stack.enter_context(MoveGroup(node.namespace))
        arm = stack.enter_context(Arm(node.namespace, "arm", dict(plans[0].problem.reference), 500))
        cell = _Cell(node, move_group, arm)
        _repairs(cell, plans)  # First, so that it has the node's first repair.
        _changes(cell, plans)
        _delays(cell, plans)
        _beside_loading(cell, plans, folder)


class _Cell(Caller):
    def __init__(self, node: Running, move_group: MoveGroup, arm: Arm) -> None:
        super().__init__(node)
        self.node, self.move_group, self.arm, self.controller = (
            node,
            move_group,
            arm,
            arm.controller,
        )

    def configure(self, required: float, at_ends: float = 0.0, repair: bool = False) -> None:
        gate = {"required": required, "required_at_ends": at_ends, "repair": repair}
        self.node.set(**{f"gate.{key}": value for key, value in gate.items()})

    @contextmanager
    def running(self, plan: Workload, message: JointTrajectory | None = None) -> Iterator[Sent]:
        """Send a plan in its scene, and wait until it is forwarded or refused."""
        objects = workload_scenes.objects(plan.problem)
        message = message or trajectory_message(plan.path("MoveIt"))
        self.move_group.apply(*objects)
        self.arm.reset(dict(zip(message.joint_names, message.points[0].positions)))
        time.sleep(_PAUSE_SECONDS)
        sent = self.send(message)
        eventually(lambda: self.controller.goals or sent.responses)
        yield sent
        names = [*(item.id for item in objects), "crate"]
        self.move_group.apply(*(scenes.thing(name, operation=scenes.REMOVE) for name in names))

    def expect(self, sent: Sent, outcome: int, word: str) -> None:
        """Check how a goal has ended, and drop its report."""
        text = sent.wait()[2]
        eventually(
            lambda: any(report.outcome == outcome for report in self.reports) or word not in text
        )
        self.reports.clear()
        if word not in text:
            raise RuntimeError(text)


def _repairs(cell: _Cell, plans: list[Workload]) -> None:
    rows = []
    for required, at_ends in ((0.005, 0.0), (0.02, 0.005)):
        cell.configure(required, at_ends, repair=True)
        reports = []
        for plan in plans:
            with cell.running(plan) as sent:
                reports.append(cell.report(sent))
        ran = [report for report in reports if report.outcome == GateReport.SUCCEEDED]
        delays = [1e3 * report.seconds for report in ran if report.repaired]
        stopped = sum(report.forwarded for report in reports) - len(ran)
        counts = len(plans), len(ran), len(delays), stopped
        rows.append([required, at_ends or required, *counts, f"{delays[0]:.0f}", *spread(delays)])
    header = ["gate.required", "at the ends", "plans", "ran to their end", "repaired", "stopped"]
    header += ["first repair [ms]", "median", "95th percentile", "most"]
    show("Gate: plans that run with gate.repair, and the time until a repair is sent", header, rows)


def _delays(cell: _Cell, plans: list[Workload]) -> None:
    cell.configure(_LITTLE)
    rows = []
    for meshes in ("exact", "hull"):
        cell.node.set(link_meshes=meshes)
        times: dict[str, list[float]] = {"forwarded": [], "refused": [], "cancelled": []}
        for plan in plans * _ROUNDS:
            for kind, seconds in _leave_the_tube(cell, plan).items():
                times[kind].append(1e3 * seconds)
        load = f"{os.getloadavg()[0]:.1f}"
        rows += [[meshes, kind, len(ms), *spread(ms), load] for kind, ms in times.items() if ms]
    header = ["link_meshes", "until", "goals", "median [ms]", "95th percentile", "most", "load"]
    title = "Gate: from a goal until it is forwarded or refused, and from a state to its cancel"
    show(title, header, rows)


def _leave_the_tube(
    cell: _Cell, plan: Workload, meanwhile: Callable[[], object] = lambda: None
) -> dict[str, float]:
    """[s] As the caller and the controller see it, so with the transport both ways."""
    controller = cell.controller

    def leave() -> float:
        controller.faults.drift = dict.fromkeys(plan.problem.reference, 3.0)
        left = time.monotonic()
        controller.tick()
        return left

    with cell.running(plan) as sent:
        if not controller.goals:
            cell.expect(sent, GateReport.REFUSED, " s, ")
            return {"refused": sent.ended - sent.time}
        time.sleep(_PAUSE_SECONDS)
        meanwhile()
        left = on_executor(cell.arm, leave)
        cell.expect(sent, GateReport.STOPPED, "left its tube")
    forwarded, cancelled = controller.goals[0][0] - sent.time, controller.cancels[0] - left
    return {"forwarded": forwarded, "cancelled": cancelled}


def _beside_loading(cell: _Cell, plans: list[Workload], folder: Path) -> None:
    plan, rng = _roomy(plans)[0], np.random.default_rng(0)
    vertices = rng.uniform(5, 6, (_TRIANGLES, 1, 3)) + rng.uniform(0, 0.01, (_TRIANGLES, 3, 3))
    vertices, triangles = vertices.reshape(-1, 3), np.arange(3 * _TRIANGLES).reshape(-1, 3)
    rows = [" ".join(map(str, row)) for row in (*vertices.round(4).tolist(), *triangles.tolist())]
    rows = ["large", "* heap", "1", "mesh", f"{len(vertices)} {_TRIANGLES}", *rows]
    (folder / "large.scene").write_text("\n".join([*rows, "0 0 0", "0 0 0 1", "0 0 0 0", "."]))
    parameter = Parameter("scene_file", value=str(folder / "large.scene")).to_parameter_msg()
    setter = cell.node.client(SetParameters, "jte/set_parameters")
    request = SetParameters.Request(parameters=[parameter])
    goal = trajectory_message(_resampled(plan.path("MoveIt"), _LONG_GOAL))
    goal.joint_names[0] = "unknown"  # So that it is only unpacked, and then refused.
    loads = {
        f"a scene file of {_TRIANGLES:,} triangles": lambda: on_executor(
            cell.node, lambda: setter.call_async(request)
        ),
        f"a goal of {_LONG_GOAL:,} points": lambda: cell.send(goal),
    }
    rows = []
    for name, load in loads.items():
        times = []
        for wait in np.linspace(0.1, 0.9, 9):
            seconds = _leave_the_tube(cell, plan, lambda: (load(), time.sleep(wait)))  # noqa: B023
            times.append(1e3 * seconds["cancelled"])
            cell.node.set(scene_file="")
            time.sleep(4 * _PAUSE_SECONDS)
            cell.reports.clear()
        rows.append([name, len(times), *spread(times)])
    header = ["while the node loads", "runs", "median [ms]", "95th percentile", "most"]
    show("Gate: from a state outside the tube to its cancel, beside slow work", header, rows)


def _roomy(plans: list[Workload]) -> list[Workload]:
    return [p for p in plans if jte_ros.Solver(p.problem).clears(p.path("MoveIt"), 0.003)]


def _changes(cell: _Cell, plans: list[Workload]) -> None:
    cell.configure(0.002)
    roomy = _roomy(plans)[:_SPOILED_PLANS]
    rows = []
    for name, resample in (("about 30", None), ("10,000", partial(_resampled, count=10_000))):
        times = [_spoil(cell, plan, resample) for plan in roomy * _ROUNDS]
        forwarded, cancelled = 1e3 * np.transpose(times)
        rows.append([name, len(times), spread(forwarded)[0], *spread(cancelled)])
    header = [
        "points",
        "runs",
        "forwarded in [ms]",
        "cancelled in: median",
        "95th percentile",
        "most",
    ]
    show("Gate: from the fetch of a change that spoils the next second to the cancel", header, rows)


def _resampled(path: jte_ros.Trajectory, count: int) -> jte_ros.Trajectory:
    times = np.linspace(0, path.times[-1], count)
    return jte_ros.Trajectory(path.joint_names, along(path, times), times)


def _spoil(
    cell: _Cell, plan: Workload, resample: Callable[[Any], Any] | None
) -> tuple[float, float]:
    """[s] Until the plan is sent, and from when move_group is asked for the spoiled scene."""
    path, controller, move_group = plan.path("MoveIt"), cell.controller, cell.move_group
    with cell.running(plan, resample and trajectory_message(resample(path))) as sent:
        time.sleep(_PAUSE_SECONDS)
        (pose,) = along(path, [controller.motion.clock + _AHEAD_SECONDS])
        robot = plan.problem.robot
        frames = robot.kinematics.frames(
            pose[[path.joint_names.index(n) for n in robot.joint_names]]
        )
        hand = robot.kinematics.link_pose("panda_hand", frames)[:3, 3]
        crate = scenes.thing("crate", scenes.ball(0.02), pose=scenes.at(*hand), frame=robot.root)
        changed = on_executor(move_group, lambda: (move_group.apply(crate), time.monotonic())[1])
        cell.expect(sent, GateReport.STOPPED, "crate")
    fetched = next(asked for asked in move_group.call_times if asked > changed)
    return controller.goals[0][0] - sent.time, controller.cancels[0] - fetched
