"""The guard on streams: what the node adds at 250 Hz, its memory, and Coal's view of it."""

import itertools
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from benchmark.measure import figure, show
from benchmark.workloads import Workload
from support import scenes, workload_scenes
from support.following import wander
from support.gate import Arm, timed
from support.move_group import MoveGroup
from support.ros import Running, eventually

_RATE, _SPEED = 250, 0.5
_CELL_SECONDS, _SOAK_SECONDS = 6, 600
_MOST_GROWTH = 1.03
_WANDERING_STEPS = 5_000
_TOPICS = {Float64MultiArray: "commands", JointTrajectory: "joint_trajectory"}


def against_coal(workloads: Path) -> None:
    """Print the steps at which Coal finds contact, and raise if the guarded arm has any."""
    rows = []
    for file in sorted(workloads.glob("panda-*.json")):
        if Workload(file).is_large:
            contacts, limited = wander(file, _WANDERING_STEPS, seed=1)
            unguarded = wander(file, _WANDERING_STEPS, seed=1, is_guarded=False)[0]
            rows.append([file.stem, _WANDERING_STEPS, limited, contacts, unguarded])
    header = ["cell", "steps", "limited by an obstacle", "in contact", "without the guard"]
    show("Streams: an arm that wanders among meshes and maps", header, rows)
    if any(row[3] for row in rows):
        raise RuntimeError("the guarded arm has touched something")


def in_the_node(workloads: Path, folder: Path) -> None:
    """Print the rate and the delay, with a cell of each kind."""
    rows = []
    with _bench(workloads, folder) as bench:
        for name, kind in (("arrays", Float64MultiArray), ("trajectories", JointTrajectory)):
            runs = [bench.stream(cell, kind) for cell in bench.cells]
            rows.append([name, *_figures(runs, bench.hop(kind))])
    show(f"Streams: at {_RATE} Hz, on {len(runs)} of the Panda's cells", ["", *_HEADER], rows)


def soak(workloads: Path, folder: Path) -> None:
    """The same for ten minutes, from cell to cell. Raises if memory grew."""
    runs, memory, started = [], [], time.monotonic()
    with _bench(workloads, folder) as bench:
        for cell in itertools.cycle(bench.cells):
            runs.append(bench.stream(cell, Float64MultiArray))
            memory.append(bench.node.megabytes())
            if time.monotonic() > started + _SOAK_SECONDS:
                break
        figures = _figures(runs, bench.hop(Float64MultiArray))
    early, late = memory[len(memory) // 4], memory[-1]
    header = [*_HEADER, "MB after a quarter", "at the end"]
    show("Streams: arrays for ten minutes", header, [[*figures, f"{early:.1f}", f"{late:.1f}"]])
    if late > early * _MOST_GROWTH:
        raise RuntimeError("the node's memory grew")


class _Run(NamedTuple):
    """How many messages were sent in how many seconds, and what came of them."""

    sent: int
    seconds: float
    delays: list[float]
    changed: int


_HEADER = ["messages", "changed", "passed on [Hz]", "added: median [ms]", "99th percentile", "load"]


def _figures(runs: list[_Run], hop: float) -> list[str]:
    delays = 1e3 * (np.concatenate([run.delays for run in runs]) - hop)
    rate, sent = len(delays) / sum(run.seconds for run in runs), sum(run.sent for run in runs)
    added = map(figure, np.percentile(delays, [50, 99]))
    changed = sum(run.changed for run in runs) / len(delays)
    return [f"{sent:,}", f"{changed:.0%}", f"{rate:.1f}", *added, f"{os.getloadavg()[0]:.1f}"]


class _Bench:
    """An operator who drives straight from each plan's start toward its goal, and back."""

    def __init__(
        self, node: Running, move_group: MoveGroup, arm: Arm, cells: list[Workload]
    ) -> None:
        self.node, self._move_group, self._arm, self.cells = node, move_group, arm, cells
        self._heard: list[tuple[float, Any]] = []
        self._publishers = {}
        for kind, topic in _TOPICS.items():
            self._publishers[kind] = node.node.create_publisher(kind, f"arm/proved_{topic}", 10)
            node.node.create_subscription(kind, f"arm/{topic}", self._hear, 100)
            eventually(self._publishers[kind].get_subscription_count)
        node.be_discovered()

    def stream(self, cell: Workload, kind: type) -> _Run:
        path, objects = cell.path("OMPL"), workload_scenes.objects(cell.problem)
        start, way = path.positions[0], path.positions[-1] - path.positions[0]
        self._move_group.apply(*objects)
        self._arm.reset(dict(zip(path.joint_names, start)))
        time.sleep(1.5)  # For the scene, and for the last stream to end.
        half = np.arange(_CELL_SECONDS * _RATE * 3 // 4) * _SPEED / _RATE / np.abs(way).max()
        targets = (
            start + np.minimum([*half, *half[::-1]][: _CELL_SECONDS * _RATE], 1)[:, None] * way
        )
        messages = _messages(kind, path.joint_names, targets)
        run = self._play(self._publishers[kind], messages)
        self._move_group.apply(*(scenes.thing(o.id, operation=scenes.REMOVE) for o in objects))
        return run

    def hop(self, kind: type) -> float:
        """[s] From the sender straight to the listener, which the node does not add."""
        publisher = self.node.node.create_publisher(kind, f"bare_{_TOPICS[kind]}", 10)
        self.node.node.create_subscription(kind, publisher.topic_name, self._hear, 100)
        eventually(publisher.get_subscription_count)
        names = self.cells[0].path("OMPL").joint_names
        messages = _messages(kind, names, np.zeros((_RATE, len(names))))
        return float(np.median(self._play(publisher, messages).delays))

    def _play(self, publisher: Any, messages: list[Any]) -> _Run:
        self._heard.clear()
        times, started = [], time.monotonic()
        for number, message in enumerate(messages):
            time.sleep(max(started + number / _RATE - time.monotonic(), 0))
            times.append(time.monotonic())
            publisher.publish(message)
        time.sleep(0.2)
        firsts = {_number(message): (heard, message) for heard, message in reversed(self._heard)}
        delays = [heard - times[number] for number, (heard, _) in firsts.items()]
        changed = sum(message != messages[number] for number, (_, message) in firsts.items())
        return _Run(len(messages), len(messages) / _RATE, delays, changed)

    def _hear(self, message: Any) -> None:
        self._heard.append((time.monotonic(), message))


def _messages(kind: type, names: list[str], targets: np.ndarray) -> list[Any]:
    """Each has its number in a field that the node keeps."""
    messages = []
    for number, target in enumerate(targets.tolist()):
        if kind is JointTrajectory:
            messages.append(timed(names, (1 / _RATE, target)))
            messages[-1].header.frame_id = str(number)
        else:
            messages.append(kind(data=target))
            messages[-1].layout.data_offset = number
    return messages


def _number(message: Any) -> int:
    is_array = isinstance(message, Float64MultiArray)
    return message.layout.data_offset if is_array else int(message.header.frame_id)


@contextmanager
def _bench(workloads: Path, folder: Path) -> Iterator[_Bench]:
    every = [Workload(file) for file in sorted(workloads.glob("panda-*.json"))]
    kinds = {cell.file.stem.rpartition("-")[0]: cell for cell in every if not cell.is_large}
    cells = list(kinds.values())
    names = list(cells[0].path("OMPL").joint_names)
    parameters = workload_scenes.parameters(cells[0].file) | {"markers.enabled": True}
    parameters |= {"stream.controllers": ["arm"], "stream.joints": names}
    with ExitStack() as stack:
        node = stack.enter_context(Running(folder, parameters))
        move_group = stack.enter_context(MoveGroup(node.namespace))
        arm = stack.enter_context(Arm(node.namespace, "arm", dict.fromkeys(names, 0.0), _RATE))
        yield _Bench(node, move_group, arm, cells)
