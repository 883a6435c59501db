"""Bounded soaks on loopback: many calls while the scene changes, and a stream of large maps."""

import itertools
import math
import struct
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from shape_msgs.msg import SolidPrimitive

from benchmark.measure import Spec, show
from benchmark.node import publish_states
from jte_ros.msg import Status, Tolerance
from support import scenes
from support.move_group import MoveGroup
from support.problems import JOINTS
from support.ros import Peer, Running

CLIENTS, CALLS = 4, 10_000
_STREAM_SECONDS = 20
_WALL = 300
"""Cells along each side of the streamed map."""

_POSE = [0.0, 0.3, -0.2, 0.0, -0.5, 0.0]
_MALFORMED = (
    {"reference": [math.nan] * 6},
    {"reference": [0.0] * 5},
    {"reference": {"elbow": 0.0}},
    {"planes": [(0, 0, 0, 1)]},
    {"links": ["wrist"]},
)


def run(_: dict[str, Spec], folder: Path) -> None:
    """Print the figures, and raise if either soak fails."""
    _calls(folder)
    _stream(folder)


def _calls(folder: Path) -> None:
    """Raise if a call is lost, an answer mixes two scenes, or memory grows."""
    with Running(folder, {"method": "bernstein", "markers.enabled": True}) as node:
        publish_states(node, dict(zip(JOINTS, _POSE)))
        node.publish("planning_scene", _scene(0))
        node.until(lambda response: response.limiting_obstacle)
        versions = itertools.count(1)
        node.node.create_timer(0.1, lambda: node.publish("planning_scene", _scene(next(versions))))
        memory, started = [], time.monotonic()
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(_client, node.namespace, index) for index in range(CLIENTS)]
            while not all(client.done() for client in clients):
                time.sleep(0.5)
                memory.append(node.megabytes())
        outcomes = sum((client.result() for client in clients), Counter())
        elapsed, count = time.monotonic() - started, next(versions)
    early, late = memory[len(memory) // 4], memory[-1]
    row = [outcomes["good"], outcomes["refused"], outcomes["wrong"], count, f"{elapsed:.0f}"]
    header = ["certified", "refused as malformed", "wrong", "scenes", "time [s]"]
    show(
        "Soak",
        [*header, "MB after a quarter", "MB at the end"],
        [[*row, f"{early:.1f}", f"{late:.1f}"]],
    )
    if outcomes["good"] + outcomes["refused"] != CALLS or late > early * 1.03:
        raise RuntimeError("the soak failed")


def _scene(version: int) -> object:
    """A wall and a tool whose names carry the version. An answer names both."""
    wall = scenes.primitive(SolidPrimitive.BOX, 0.1, 3, 3)
    at_wall = scenes.at(1.95 + 0.01 * (version % 7), 0, 1.5)
    tool = scenes.thing(f"tool {version}", scenes.ball(0.05), pose=scenes.at(z=0.15), frame="tool0")
    return scenes.diff(
        scenes.thing("", operation=scenes.REMOVE),
        scenes.thing(f"wall {version}", wall, pose=at_wall, frame="base_link"),
        attached=[
            scenes.attachment(scenes.thing("", operation=scenes.REMOVE), link=""),
            scenes.attachment(tool, "tool0"),
        ],
    )


def _client(namespace: str, index: int) -> Counter[str]:
    """A call that gets no answer raises."""
    peer, outcomes = Peer(namespace, f"client_{index}"), Counter[str]()
    try:
        for call in range(CALLS // CLIENTS):
            if call % 10 == 9:
                response = peer.ask(**_MALFORMED[call // 10 % len(_MALFORMED)])
                right = response.status.code == Status.INVALID and response.tolerance == 0
                outcomes["refused" if right else "wrong"] += 1
            else:
                response = peer.ask()
                names = response.checked_bodies[-1].split(), response.limiting_obstacle.split()
                right = response.success and names == (
                    ["tool", names[1][-1]],
                    ["wall", names[0][-1]],
                )
                outcomes["good" if right else "wrong"] += 1
    finally:
        peer.close()
    return outcomes


def _stream(folder: Path) -> None:
    """The monitor under a 4 Hz stream of maps, none like the last, then a ball on the arm."""
    tree, rows = _wall_of_cells(), []
    for source in ("move_group", "topics"):
        parameters = {"method": "bernstein", "monitor.enabled": True}
        with (
            Running(folder, parameters) as node,
            MoveGroup(node.namespace, serve=source == "move_group") as move_group,
        ):
            publish_states(node, dict(zip(JOINTS, _POSE)))
            move_group.node.create_timer(0.25, partial(_sense, move_group, tree))
            seen = node.listen(Tolerance, "jte/tolerance")
            node.until(lambda response: response.limiting_obstacle == "<octomap>")
            seen.clear()
            time.sleep(_STREAM_SECONDS)
            codes = Counter(message.status.code for message in list(seen))
            started = time.monotonic()
            move_group.apply(scenes.ball_at("on the arm", frame="link_3"))
            node.until(lambda response: response.status.code == Status.IN_COLLISION)
            rates = (codes.total() / _STREAM_SECONDS, codes[Status.CERTIFIED] / _STREAM_SECONDS)
            late, peak = time.monotonic() - started, node.megabytes("VmHWM")
            figures = [f"{value:.1f}" for value in (*rates, late, peak)]
            rows.append([source, *figures, codes[Status.SCENE_UNUSABLE]])
    header = ["published [Hz]", "certified [Hz]", "ball seen after [s]", "peak memory [MB]"]
    show(f"Monitor under a stream of {_WALL**2:,} cells", ["scene from", *header, "too old"], rows)
    if any(row[-1] for row in rows):
        raise RuntimeError("the monitor's scene fell behind")


def _sense(move_group: MoveGroup, tree: bytes) -> None:
    """Only the root's log odds change, which is enough to have the map parsed again."""
    data = struct.pack("<f", time.monotonic() % 1) + tree[4:]
    origin = scenes.at(1.95, -1.5, 0)
    move_group.sense(scenes.octomap(origin, data=data, resolution=0.01))


def _wall_of_cells() -> bytes:
    """An OcTree in the full form that move_group sends, one cell thick in x."""

    def node(x: int, y: int, z: int, side: int) -> bytes:
        half = side // 2
        corners = [
            (x + (i & 1) * half, y + (i >> 1 & 1) * half, z + (i >> 2) * half) for i in range(8)
        ]
        children = {
            index: (a, b, c)
            for index, (a, b, c) in enumerate(corners)
            if half and a <= 0 < a + half and -half < b < _WALL and -half < c < _WALL
        }
        own = struct.pack("<fB", 2.0, sum(1 << index for index in children))
        return own + b"".join(node(*corner, half) for corner in children.values())

    return node(-(1 << 15), -(1 << 15), -(1 << 15), 1 << 16)
