"""What widening gains, and what certificates cost."""

from collections import defaultdict
from itertools import islice
from pathlib import Path

import numpy as np

import jte_ros
from benchmark.measure import figure, show, timed
from benchmark.workloads import with_queries

_EVERY = 4
"""The checker is slow, so it sees one workload in so many."""

_KINDS = {"sos": {}, "bernstein": {"method": "bernstein"}, "widened": {"widen": True}}


def run(workloads: Path, folder: Path) -> None:
    """Print both for the goals in cells. A certificate that is rejected raises."""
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
