"""A bounded soak on loopback: 10,000 calls from 4 clients while the scene and the state change."""

import itertools
import math
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from shape_msgs.msg import SolidPrimitive

from benchmark.measure import Spec, show
from benchmark.node import publish_states
from jte_ros.msg import Status
from support import scenes
from support.problems import JOINTS
from support.ros import Peer, Running

CLIENTS, CALLS = 4, 10_000
_POSE = [0.0, 0.3, -0.2, 0.0, -0.5, 0.0]
_MALFORMED = (
    {"reference": [math.nan] * 6},
    {"reference": [0.0] * 5},
    {"reference": {"elbow": 0.0}},
    {"planes": [(0, 0, 0, 1)]},
    {"links": ["wrist"]},
)


def run(_: dict[str, Spec], folder: Path) -> None:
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
