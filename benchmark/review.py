"""`jte review` on long recordings: its time and memory, and how they grow."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.interpolate import BPoly
from scipy.signal import lfilter

import jte_ros
from benchmark.measure import figure, show
from support.runs import as_table, recorded

_RUN, _CELL = "lag50ms-noise1e-4", "panda-bookshelf_thin-4"
_RATE, _LAG, _NOISE, _DWELL = 500, 0.05, 1e-4, 0.5
_MINUTES, _MOST_SECONDS, _MOST_MEGABYTES = 10, 30, 500

_MEASURED = """
import re, sys, time
from jte_ros.cli import main
main(sys.argv[1:])
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.process_time(), 1024 * int(peak) / 1e6)
"""
"""The system's own count of a child's memory would start from this process's."""


def run(workloads: Path, folder: Path) -> None:
    """Print the figures. The run fails if ten minutes are past a limit, or a hundred too slow."""
    cell = workloads / f"{_CELL}.json"
    problem = jte_ros.load_problem(cell)
    move = jte_ros.load_trajectory(workloads / f"runs/{_RUN}-plan.csv", problem)
    _show_agreement(workloads)
    measured: dict[str, list[tuple[float, float]]] = {}
    for minutes in (_MINUTES, 10 * _MINUTES):
        for name, arguments in cases(move, 60 * minutes, folder):
            answer, *costs = _reviewed(cell, *arguments)
            if answer["status"] != "clear":
                sys.exit(f"{name}: {answer['message']}")
            measured.setdefault(name, []).append((costs[0], costs[1]))
    rows = [
        [name, *map(figure, (*short, *long, long[0] / short[0]))]
        for name, (short, long) in measured.items()
    ]
    header = ["recording", "10 min [s]", "[MB]", "100 min [s]", "[MB]", "times as long"]
    show(f"jte review of a table at {_RATE} Hz, in processor time", header, rows)
    for name, ((seconds, megabytes), (longer, _)) in measured.items():
        if seconds >= _MOST_SECONDS or megabytes >= _MOST_MEGABYTES or longer > 10 * seconds:
            sys.exit(f"{name}: past {_MOST_SECONDS} s or {_MOST_MEGABYTES} MB, or not linear")


def cases(move: jte_ros.Trajectory, seconds: float, folder: Path) -> list[tuple[str, list[object]]]:
    """Write the files. Returns each case's name, and its arguments after the problem."""
    laps = int((seconds - 2) / (2 * (move.times[-1] + _DWELL)))
    files = {}
    for name, count in (("busy", 2 * laps), ("idle", 1)):
        table, plan = _to_and_fro(move, count), folder / f"{name}-plan.csv"
        ends = ("", "_vel", "_acc")
        header = ",".join(["time", *(joint + end for end in ends for joint in move.joint_names)])
        np.savetxt(plan, table, "%.7f", ",", header=header, comments="")
        states = recorded(move.joint_names, *_followed(table, seconds))
        files[name] = as_table(states, folder / f"{name}.csv", time_digits=3), plan
    return [
        ("always moving, no plan", [files["busy"][0]]),
        ("always moving, one long plan", [files["busy"][0], "--plan", files["busy"][1]]),
        ("one move, then at rest", [files["idle"][0], "--plan", files["idle"][1]]),
    ]


def _to_and_fro(move: jte_ros.Trajectory, count: int) -> np.ndarray:
    """So many moves with dwells between them, as rows of a time, positions and their rates."""
    times, speeds = np.array(move.times), np.array(move.velocities)
    accelerations = np.array(move.accelerations)
    speeds[[0, -1]] = accelerations[[0, -1]] = 0
    forth = np.column_stack([times, move.positions, speeds, accelerations])
    back = np.column_stack([times[-1] - times, move.positions, -speeds, accelerations])[::-1]
    table = np.vstack([back if number % 2 else forth for number in range(count)])
    table[:, 0] += np.arange(count).repeat(len(times)) * (times[-1] + _DWELL)
    return table


def _followed(table: np.ndarray, seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """The times and positions of an arm that starts after a second, lags, and has noise."""
    times = np.arange(round(seconds * _RATE)) / _RATE
    curve = BPoly.from_derivatives(table[:, 0], table[:, 1:].reshape(len(table), 3, -1))
    wanted, share = curve(np.clip(times - 1, 0, table[-1, 0])), 1 / (1 + _LAG * _RATE)
    positions = wanted[0] + lfilter([share], [1, share - 1], wanted - wanted[0], axis=0)
    return times, positions + np.random.default_rng(0).normal(0, _NOISE, positions.shape)


def _show_agreement(workloads: Path) -> None:
    rows = []
    for name, gate in json.loads((workloads / "runs/expected.json").read_text()).items():
        states, plan = (workloads / f"runs/{name}-{kind}.csv" for kind in ("states", "plan"))
        ours, *_ = _reviewed(workloads / f"{gate['cell']}.json", states, "--plan", plan)
        deviations = (f"{each['deviation']:.6f}" for each in (gate, ours))
        rows.append([name, *deviations, *(f"{each['delay']:.3f}" for each in (gate, ours))])
    header = ["run", "deviation: gate [rad]", "review", "delay: gate [s]", "review"]
    show("The gate's own figures, beside those from its joint states", header, rows)


def _reviewed(*arguments: object) -> tuple[dict, float, float]:
    """The answer of a fresh process, with its processor time [s] and its peak memory [MB]."""
    command = [sys.executable, "-c", _MEASURED, "review", *map(str, arguments), "--json"]
    answer, costs = subprocess.check_output(command, text=True).splitlines()
    seconds, megabytes = map(float, costs.split())
    return json.loads(answer), seconds, megabytes
