"""What widening gains, and what certificates cost."""

from collections import defaultdict
from itertools import islice, product
from pathlib import Path

import numpy as np

import jte_ros
from benchmark.measure import figure, show, timed
from benchmark.workloads import with_queries
from support.places import EXAMPLES

_EVERY = 4
"""The checker sees one workload in so many."""

_KINDS = {"sos": {}, "bernstein": {"method": "bernstein"}, "widened": {"widen": True}}

_BOXES = 200
_ROOM = 0.005
"""[rad] The tolerance that each box must leave the path."""


def run(workloads: Path, folder: Path) -> None:
    """Print the costs for goals in cells, and for paths. A certificate that is rejected raises."""
    _goals(workloads, folder)
    _paths(folder)


def _goals(workloads: Path, folder: Path) -> None:
    runs, file = defaultdict[str, list[list[float]]](list), folder / "certificate.json"
    for workload, _ in islice(with_queries(workloads), 0, None, _EVERY):
        if workload.is_large or not jte_ros.compute(workload.problem).certified:
            continue
        for kind, options in _KINDS.items():
            result, solving = timed(jte_ros.compute, workload.problem, **options)
            saving = timed(jte_ros.save_certificate, result, file)[1]
            checking = timed(jte_ros.verify_certificate, file)[1]
            size = file.stat().st_size / 1000
            runs[kind].append([result.volume_gain, 1e3 * solving, 1e3 * saving, size, checking])
    rows = [
        [kind, len(own), *map(figure, [*np.median(own, axis=0), np.max(own, axis=0)[-1]])]
        for kind, own in runs.items()
    ]
    header = ["box", "goals", "volume gain", "solve [ms]", "save [ms]", "size [kB]", "verify [s]"]
    show("Widening and certificates, medians", [*header, "worst verify [s]"], rows)


def _paths(folder: Path) -> None:
    problem, file, rows = _among_boxes(), folder / "path.json", []
    for points, overall in product((300, 3_000), (True, False)):
        path = _sweep(problem.robot, points)
        result = jte_ros.compute_trajectory(problem, path, overall=overall)
        saving = timed(jte_ros.save_certificate, result, file)[1]
        checking = timed(jte_ros.verify_certificate, file, problem=problem, trajectory=path)[1]
        name = f"{points:,} points among {_BOXES} boxes, {'overall' if overall else 'each segment'}"
        rows.append(_row(name, [file], saving, checking))
    program = jte_ros.load_program(EXAMPLES / "tending/program.yaml")
    files, saving = timed(jte_ros.save_certificates, jte_ros.compute_program(program), folder)
    checking = timed(jte_ros.verify_program, folder, program)[1]
    rows.append(_row("the example program", files, saving, checking))
    header = ["path", "size [kB]", "of that, evidence [kB]", "save [s]", "verify [s]"]
    show("Certificates of paths", header, rows)


def _row(name: str, files: list[Path], saving: float, checking: float) -> list[str]:
    texts = [file.read_text("ascii") for file in files]
    sizes = sum(map(len, texts)), sum(len(text.partition('"evidence":')[2]) for text in texts)
    return [name, *(figure(size / 1000) for size in sizes), figure(saving), figure(checking)]


def _sweep(robot: jte_ros.Robot, points: int) -> jte_ros.Trajectory:
    """Ten seconds in which each joint follows a sine of its own, as quintic segments."""
    times, middle = np.linspace(0, 10, points), np.array([0, 0.3, -0.1, 0, -0.8, 0])
    swings = np.array([1.2, 0.3, 0.3, 0.8, 0.5, 1.5])
    rates = np.array([0.45, 0.8, 0.6, 0.5, 0.7, 0.4])
    angles = np.outer(times - 5, rates)
    offsets, velocities = swings * np.sin(angles), swings * rates * np.cos(angles)
    columns = middle + offsets, times, velocities, -(rates**2) * offsets
    return jte_ros.Trajectory(robot.joint_names, *(column.tolist() for column in columns))


def _among_boxes() -> jte_ros.Problem:
    """The GP50 among seeded boxes, all over the space that its sweep leaves free."""
    robot, rng = jte_ros.load_robot("gp50"), np.random.default_rng(0)
    path, boxes = _sweep(robot, 20), list[jte_ros.Obstacle]()
    while len(boxes) < _BOXES:
        shape = jte_ros.Box(rng.uniform(0.05, 0.3, 3).tolist())
        pose = jte_ros.pose(rng.uniform((-1, -2, 0), (2.2, 2, 2.4)), rng.uniform(-3, 3, 3))
        box = jte_ros.Obstacle(f"box{len(boxes)}", shape, pose)
        alone = jte_ros.Problem(robot=robot, obstacles=[box], max_tolerance=2 * _ROOM)
        result = jte_ros.compute_trajectory(alone, path, overall=True)
        if result.certified and result.tolerance > _ROOM:
            boxes.append(box)
    return jte_ros.Problem(robot=robot, obstacles=boxes)
