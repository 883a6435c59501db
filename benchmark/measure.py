"""Timing, printing, and the problems that are measured."""

import json
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from support.cells import arm_cell
from support.places import ROBOT_DATA
from support.problems import JOINTS, PAPER_POSE

Spec = dict[str, Any]
"""The contents of a problem file, with absolute paths."""


def seconds(work: Callable[[], object], repeats: int = 21) -> float:
    """[s] The median time of some work."""
    times = []
    for _ in range(repeats):
        started = perf_counter()
        work()
        times.append(perf_counter() - started)
    return statistics.median(times)


def show(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a Markdown table."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def cases(folder: Path | None) -> dict[str, Spec]:
    """The JSON problems in a folder; without one, seeded cells around the bundled GP50."""
    if folder is None:
        rng = np.random.default_rng(0)
        found = {f"planes-gp50-{n}": arm_cell("gp50", rng, planes=6) for n in (1, 2, 3)}
        found |= {f"cell-gp50-{n}": arm_cell("gp50", rng, solids=20) for n in (1, 2, 3)}
        tool = {"robot": found["cell-gp50-1"]["robot"], "reference": dict(zip(JOINTS, PAPER_POSE))}
        tool |= {"links": [], "points": [{"link": "paper_tool"}], "half_planes": [[-1, 0, 0, 1.8]]}
        return {"paper-3d-x": tool, **found}

    def absolute(name: str) -> Path:
        return (folder / name.replace("package:/", str(ROBOT_DATA))).resolve()

    found = {path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))}
    found = {name: spec for name, spec in found.items() if "robot" in spec}
    for spec in found.values():
        spec.update({key: absolute(spec[key]) for key in ("robot", "srdf") if key in spec})
        spec["package_paths"] = [*map(absolute, spec.get("package_paths", [])), ROBOT_DATA]
    return found
