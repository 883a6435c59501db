"""What widening gains, and how long certificates take to check."""

from pathlib import Path

import jte_ros
from benchmark.measure import Spec, seconds, show
from support.problems import load


def run(cases: dict[str, Spec], folder: Path) -> None:
    """Print both for each case. A certificate that is rejected raises."""
    rows, file = [], folder / "certificate.json"
    for name, spec in cases.items():
        problem, checks = load(spec, folder), []
        for options in ({"method": "sos"}, {"method": "bernstein"}, {"widen": True}):
            result = jte_ros.compute(problem, **options)
            jte_ros.save_certificate(result, file)
            checks.append(f"{seconds(lambda: jte_ros.verify_certificate(file), 1):.1f}")
        rows.append([name, f"{result.volume_gain:.2g}", f"{result.seconds:.2f}", *checks])
    header = [
        "case",
        "volume gain",
        "widening [s]",
        "verify sos [s]",
        "bernstein [s]",
        "widened [s]",
    ]
    show("Widening and certificates", header, rows)
