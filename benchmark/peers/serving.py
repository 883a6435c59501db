"""A peer's side of the talk: a line of JSON for each path, and a line back."""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

Cell = dict[str, Any]
"""The files `urdf` and `srdf`, the `joints` in order, and the number of `pairs` of shapes."""

Check = Callable[[], bool]
"""Whether a path is free. All that can be prepared has been."""

REPEATS = 5


def serve(prepare: Callable[[Cell, np.ndarray], dict[str, Check]]) -> None:
    """Answer until the input ends. `prepare` gives the checks of some waypoints, by name."""
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # The libraries print.
    for line in sys.stdin:
        cell, waypoints = json.loads(line)
        checks = prepare(cell, np.array(waypoints))
        answers = {name: measured(check) for name, check in checks.items()}
        print(json.dumps(answers), file=replies, flush=True)


def measured(check: Check) -> tuple[bool, float]:
    """The verdict of a first call, and the median processor time [s] of some more."""
    is_free, times = bool(check()), []
    for _ in range(REPEATS):
        started = time.process_time()
        check()
        times.append(time.process_time() - started)
    return is_free, statistics.median(times)


def resampled(waypoints: np.ndarray, step: float, norm: float) -> list[np.ndarray]:
    """The waypoints, and even steps on each chord, of at most `step` [rad] in a norm."""
    poses = [waypoints[0]]
    for start, end in pairwise(waypoints):
        count = int(np.ceil(np.linalg.norm(end - start, norm) / step))
        poses += list(np.linspace(start, end, count + 1)[1:])
    return poses


def require_same(cell: Cell, joints: list[str], pairs: int) -> None:
    """Refuse to time a peer that has read another cell than ours."""
    if (joints, pairs) != (cell["joints"], cell["pairs"]):
        raise RuntimeError(f"the peer has {pairs} pairs and the joints {joints}, unlike {cell}")
