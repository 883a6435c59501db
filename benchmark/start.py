"""The command, from start to exit."""

import resource
import subprocess
import sys
from pathlib import Path
from statistics import median

from benchmark.measure import figure, show

_ROUNDS = 9


def run(workloads: Path, commands: list[Path]) -> None:
    """Print the times of some installs' `jte`, the last being the unit. They take turns."""
    commands, problem = commands or [Path(sys.executable).with_name("jte")], "ur5-box-1.json"
    rows = []
    for method in ("sos", "bernstein"):
        arguments = ["compute", workloads / problem, "--method", method]
        rounds = [[_seconds([jte, *arguments]) for jte in commands] for _ in range(_ROUNDS)]
        for jte, own in zip(commands, zip(*rounds)):
            ratio = median(time / others[-1] for time, others in zip(own, rounds))
            rows.append([jte, method, figure(median(own)), figure(ratio)])
    show(f"jte compute {problem}", ["command", "method", "processor time [s]", "ratio"], rows)


def _seconds(command: list[object]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
