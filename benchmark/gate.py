"""How long the gate holds MoveIt's plans, and how soon it cancels a run that leaves its tube."""

import os
import time
from pathlib import Path

from benchmark.measure import show, spread
from benchmark.workloads import Workload
from jte_ros.msg import GateReport
from jte_ros.ros.to_messages import trajectory_message
from support import scenes, workload_scenes
from support.gate import Arm, Caller, Sent, on_executor
from support.move_group import MoveGroup
from support.ros import Running, eventually

_ROUNDS = 3
_REQUIRED = 1e-4
"""[rad] So little that most plans that do not collide are forwarded."""

_PAUSE_SECONDS = 0.5
"""Between a change of scene and its goal, and between the start of a run and its fault."""


def run(workloads: Path, folder: Path) -> None:
    """Print the figures. All plans are for one robot, states come at 500 Hz, and markers are on."""
    plans = [
        Workload(workloads / f"{file.stem}.json") for file in sorted(workloads.glob("moveit/*.csv"))
    ]
    parameters = workload_scenes.parameters(plans[0].file)
    parameters |= {"gate.controllers": ["arm"], "gate.required": _REQUIRED, "markers.enabled": True}
    rows = []
    with (
        Running(folder, parameters) as node,
        MoveGroup(node.namespace) as move_group,
        Arm(node.namespace, "arm", dict(plans[0].problem.reference), rate=500) as arm,
    ):
        caller = Caller(node)
        for meshes in ("hull", "exact"):
            node.set(link_meshes=meshes)
            times: dict[str, list[float]] = {"forwarded": [], "refused": [], "cancelled": []}
            for plan in plans * _ROUNDS:
                objects = workload_scenes.objects(plan.problem)
                move_group.apply(*objects)
                for kind, seconds in _try(plan, caller, arm).items():
                    times[kind].append(1e3 * seconds)
                move_group.apply(*(scenes.thing(o.id, operation=scenes.REMOVE) for o in objects))
            load = f"{os.getloadavg()[0]:.1f}"
            rows += [[meshes, kind, len(ms), *spread(ms), load] for kind, ms in times.items() if ms]
    header = ["link_meshes", "until", "goals", "median [ms]", "95th percentile", "most", "load"]
    show(
        "Gate: from a goal until it is forwarded or refused, and from a state to its cancel",
        header,
        rows,
    )


def _try(plan: Workload, caller: Caller, arm: Arm) -> dict[str, float]:
    """[s] As the caller and the controller see it, so with the transport both ways."""
    path = plan.path("MoveIt")
    arm.reset(dict(zip(path.joint_names, path.positions[0])))
    time.sleep(_PAUSE_SECONDS)
    sent, controller = caller.send(trajectory_message(path)), arm.controller
    eventually(lambda: controller.goals or sent.responses)
    if not controller.goals:
        _expect(caller, sent, GateReport.REFUSED)
        return {"refused": sent.ended - sent.time}
    time.sleep(_PAUSE_SECONDS)

    def leave_the_tube() -> float:
        controller.faults.drift = dict.fromkeys(path.joint_names, 3.0)
        left = time.monotonic()
        controller.tick()
        return left

    left = on_executor(arm, leave_the_tube)
    _expect(caller, sent, GateReport.STOPPED)
    if controller.cancels[0] < left:
        raise RuntimeError(f"{plan.file.stem} was stopped before it left its tube")
    return {
        "forwarded": controller.goals[0][0] - sent.time,
        "cancelled": controller.cancels[0] - left,
    }


def _expect(caller: Caller, sent: Sent, outcome: int) -> None:
    report = caller.report(sent)
    if report.outcome != outcome or not (report.forwarded or report.limiting_body):
        raise RuntimeError(report.message)
