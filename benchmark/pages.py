"""The report of each planned path: how long it takes to write, and how large it is."""

import subprocess
import sys
from pathlib import Path

import jte_ros
from benchmark.measure import figure, show, spread, timed
from benchmark.workloads import PLANNERS, Workload

_MOST_SECONDS, _MOST_MEGABYTES = 3, 10


def run(workloads: Path, folder: Path) -> None:
    """Print the times and sizes. The run fails if a page is past either limit."""
    files = (file for file in sorted(workloads.glob("*.json")) if file.name != "expected.json")
    imports, page = _import_seconds(), folder / "page.html"
    measured: dict[str, list[tuple[float, float]]] = {}
    for workload in map(Workload, files):
        for path in filter(None, map(workload.path, PLANNERS)):
            result = jte_ros.compute_trajectory(workload.problem, path, method="bernstein")
            _, seconds = timed(jte_ros.save_report, result, page)
            name = workload.file.stem if workload.is_large else "primitives"
            measured.setdefault(name, []).append((imports + seconds, page.stat().st_size / 1e6))
    rows = [
        [name, len(pages), *spread([s for s, _ in pages])[::2], figure(max(m for _, m in pages))]
        for name, pages in measured.items()
    ]
    title = f"A report for each path, with {figure(imports)} s for the imports of a first one"
    show(title, ["cell", "paths", "median [s]", "longest [s]", "largest [MB]"], rows)
    for name, pages in measured.items():
        if any(seconds >= _MOST_SECONDS or size >= _MOST_MEGABYTES for seconds, size in pages):
            sys.exit(f"a page for {name} is past {_MOST_SECONDS} s or {_MOST_MEGABYTES} MB")


def _import_seconds() -> float:
    """[s] What a fresh process spends on the modules that only a report needs."""
    program = (
        "import time, jte_ros; start = time.process_time()\n"
        "import plotly.offline, scipy.spatial, jte_ros.report.page.scene\n"
        "print(time.process_time() - start)"
    )
    return float(subprocess.check_output([sys.executable, "-c", program]))
