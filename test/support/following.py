"""An arm that follows a guard in one of the workloads' cells, while Coal looks on."""

import json
from collections import deque

import numpy as np

import jte_ros
from support.oracle import Oracle

TICK, LATENCY = 0.02, 0.06


def oracle_of(file, problem):
    """Meshes are read by Coal. A map's cubes are ours, but only those near the arm are kept."""
    spec = json.loads(file.read_text())
    spec |= {key: file.parent / spec[key] for key in ("robot", "srdf")}
    spec["package_paths"] = [spec["robot"].parent]
    for item, obstacle in zip(spec["obstacles"], problem.obstacles):
        if "mesh" in item:
            item["mesh"] = file.parent / item["mesh"]
        elif "octomap" in item or "cloud" in item:
            centres, sides = obstacle.shape.centres, obstacle.shape.sides
            is_near = np.abs(centres + obstacle.pose[:3, 3]).max(axis=1) < 1.3 + sides / 2
            item["voxels"] = _finest(centres[is_near], sides[is_near], sides.min()), sides.min()
    return Oracle(spec)


def _finest(centres, sides, side):
    parts = []
    for size in np.unique(sides):
        count = round(size / side)
        offsets = (np.indices([count] * 3).reshape(3, -1).T + 0.5) * side - size / 2
        parts.append((centres[sides == size][:, None] + offsets).reshape(-1, 3))
    return np.vstack(parts)


def wander(file, steps, seed, is_guarded=True):
    """Head for random poses near the goal. Counts the steps in contact, and those limited."""
    problem, rng = jte_ros.load_problem(file), np.random.default_rng(seed)
    oracle, names = oracle_of(file, problem), list(problem.reference)
    guard = jte_ros.Guard(problem, required=0.002, latency=LATENCY)
    home = state = target = np.array(list(problem.reference.values()))
    wire, contacts, limited = deque([state] * 2), 0, 0
    for step in range(steps):
        if step % 60 == 0:
            aim, paces = home + rng.uniform(-0.7, 0.7, len(home)), rng.uniform(0.15, 0.6, len(home))
        command = target = target + np.clip(aim - target, -0.02, 0.02)
        if is_guarded:
            answer = guard.step(dict(zip(names, state)), dict(zip(names, target)), step * TICK)
            command = np.array([answer.command[name] for name in names])
            limited += answer.limit == "obstacle"
        wire.append(command)
        state = state + paces * (wire.popleft() - state)
        contacts += oracle.collides(dict(zip(names, state)))
    return contacts, limited
