"""The node: what the service adds, its memory, and the rate that the monitor holds."""

import os
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive

from benchmark.measure import Spec, show
from benchmark.workloads import Workload
from jte_ros import Trajectory
from jte_ros.msg import Status, Tolerance
from support import scenes, workload_scenes
from support.move_group import MoveGroup
from support.problems import PAPER_POSE
from support.ros import Peer, Running, eventually, joint_state

_WATCH_SECONDS = 20
_TOOL = {"points_only": True, "points": ["paper_tool"], "half_planes": [-1.0, 0.0, 0.0, 1.8]}


def run(cases: dict[str, Spec], folder: Path) -> None:
    """Print the figures. Markers are on, as they are by default."""
    rows = []
    with Running(folder, {**_TOOL, "markers.enabled": True}) as node:
        for method, pause in (("sos", 0.0), ("bernstein", 0.0), ("sos", 0.1)):
            added, bare = np.transpose(
                [_calls(node, method, pause) for _ in range(60 if pause else 400)]
            )
            calls = f"{method}, " + (f"every {pause:g} s" if pause else "back to back")
            times = (
                f"{1e3 * t:.1f}"
                for t in (np.median(added), np.quantile(added, 0.95), np.median(bare))
            )
            rows.append([calls, *times, f"{node.megabytes('VmHWM'):.0f}"])
    header = [
        "calls",
        "added, median [ms]",
        "95th percentile",
        "empty call [ms]",
        "peak memory [MB]",
    ]
    show("Service", header, rows)

    names = [name for name in cases if name.startswith(("planes-gp50", "cell-gp50"))]
    rows = [[name, *_monitor(cases[name], 500.0, folder)] for name in names]
    header = ["case", "asked [Hz]", "held [Hz]", "most [Hz]", "peak memory [MB]", "load"]
    show("Monitor, with joint states at 250 Hz", header, rows)


def in_workloads(workloads: Path, folder: Path) -> None:
    """The monitor at its default rate beside move_group, while the arm runs a path to and fro.

    ROS has no message for a cloud, so those workloads are left out.
    """
    rows = []
    for file in sorted([*workloads.glob("*-mesh_*.json"), *workloads.glob("*-octomap_*.json")]):
        workload, octomap = Workload(file), workload_scenes.octomap(file)
        parameters = workload_scenes.parameters(file) | {"monitor.enabled": True}
        with Running(folder, parameters) as node, MoveGroup(node.namespace) as move_group:
            if octomap:
                move_group.sense(octomap)
            else:
                move_group.apply(*workload_scenes.objects(workload.problem))
            _publish_path(node, workload.path("OMPL"))
            seen = node.listen(Tolerance, "jte/tolerance")
            node.until(lambda response: response.limiting_obstacle, method="bernstein")
            rows.append([file.stem, "fixed", *_watch(node, seen)])
            if octomap:
                move_group.node.create_timer(0.25, partial(_sense, move_group, file))
                rows.append([file.stem, "4 Hz stream", *_watch(node, seen)])
    header = [
        "workload",
        "scene",
        "answers [Hz]",
        "undecided",
        "refused",
        "peak memory [MB]",
        "load",
    ]
    show("Monitor in meshes and maps, asked for 25 Hz", header, rows)


def _watch(node: Running, seen: list[Tolerance]) -> list[object]:
    """An answer is a tolerance, or a collision where the path has one."""
    time.sleep(1)
    seen.clear()
    time.sleep(_WATCH_SECONDS)
    codes = Counter(message.status.code for message in list(seen))
    answers, undecided = (
        codes[Status.CERTIFIED] + codes[Status.IN_COLLISION],
        codes[Status.UNDECIDED],
    )
    counts = [f"{answers / _WATCH_SECONDS:.1f}", undecided, codes.total() - answers - undecided]
    return [*counts, f"{node.megabytes('VmHWM'):.0f}", f"{os.getloadavg()[0]:.1f}"]


def _sense(move_group: MoveGroup, file: Path) -> None:
    """The cells' size changes by up to a millionth, so that each map is parsed and built anew."""
    octomap = workload_scenes.octomap(file)
    octomap.octomap.resolution *= 1 + 1e-6 * (time.monotonic() % 1)
    move_group.sense(octomap)


def _publish_path(peer: Peer, path: Trajectory) -> None:
    """At 100 Hz, there and back within the time that is watched."""
    publisher = peer.node.create_publisher(JointState, "joint_states", 10)
    columns, last = np.transpose(path.positions), len(path.positions) - 1

    def publish() -> None:
        place = last * abs(2 * (time.monotonic() / _WATCH_SECONDS % 1) - 1)
        values = [np.interp(place, range(last + 1), column) for column in columns]
        publisher.publish(joint_state(dict(zip(path.joint_names, values))))

    peer.node.create_timer(1 / 100, publish)


def _calls(node: Peer, method: str, pause: float) -> tuple[float, float]:
    """[s] A call's round trip less its solve, and that of an empty call to get_parameters."""
    time.sleep(pause)
    started = time.perf_counter()
    solve = node.ask(PAPER_POSE, method=method).seconds
    added = time.perf_counter() - started - solve
    time.sleep(pause)
    started = time.perf_counter()
    node.call(GetParameters, "jte/get_parameters", GetParameters.Request())
    return added, time.perf_counter() - started


def publish_states(peer: Peer, reference: dict[str, float]) -> None:
    """Publish a state that keeps changing slightly, at 250 Hz."""
    publisher = peer.node.create_publisher(JointState, "joint_states", 10)

    def publish() -> None:
        now = peer.node.get_clock().now()
        wobble = 1e-3 * (now.nanoseconds % 10**9) / 10**9
        message = joint_state({name: value + wobble for name, value in reference.items()})
        message.header.stamp = now.to_msg()
        publisher.publish(message)

    peer.node.create_timer(1 / 250, publish)


def _monitor(spec: Spec, rate: float, folder: Path) -> list[str]:
    parameters = {
        "robot": str(spec["robot"]),
        "package_paths": [str(path) for path in spec["package_paths"]],
        "monitor.enabled": True,
    }
    if spec.get("half_planes"):
        parameters["half_planes"] = [float(value) for row in spec["half_planes"] for value in row]
    with Running(folder, parameters) as node:
        node.publish("planning_scene", scenes.diff(*map(_object, spec.get("obstacles", []))))
        publish_states(node, spec["reference"])
        seen, held = node.listen(Tolerance, "jte/tolerance"), []
        eventually(lambda: seen and seen[-1].limiting_body)
        for asked in (rate, 1000.0):
            node.set(**{"monitor.rate": asked})
            time.sleep(0.5)
            seen.clear()
            time.sleep(4)
            held.append(f"{sum(message.success for message in list(seen)) / 4:.0f}")
        return [f"{rate:.0f}", *held, f"{node.megabytes('VmHWM'):.0f}", f"{os.getloadavg()[0]:.1f}"]


def _object(item: Spec) -> object:
    if "box" in item:
        shape = scenes.primitive(SolidPrimitive.BOX, *item["box"])
    elif "sphere" in item:
        shape = scenes.ball(item["sphere"])
    else:
        size = item.get("cone") or item["cylinder"]
        kind = SolidPrimitive.CONE if "cone" in item else SolidPrimitive.CYLINDER
        shape = scenes.primitive(kind, size["length"], size["radius"])
    return scenes.thing(
        item["id"], shape, pose=scenes.at(*item["xyz"], item["rpy"]), frame="base_link"
    )
