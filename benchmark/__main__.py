"""Run some or all of the benchmarks."""

import argparse
import pkgutil
import tempfile
from pathlib import Path

from benchmark.measure import cases

PARTS = {
    "peers": "benchmark.peers:run",
    "random": "benchmark.scaling:random_cells",
    "obstacles": "benchmark.scaling:obstacles",
    "paths": "benchmark.scaling:paths",
    "proofs": "benchmark.proofs:run",
    "node": "benchmark.node:run",
    "soak": "benchmark.soak:run",
}


def main() -> None:
    """Read the arguments, and print each part's tables."""
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--cases", type=Path, help="a folder of JSON problems, for the seeded ones")
    options = parser.parse_args()
    for part in set(options.parts) - PARTS.keys():
        parser.error(f"unknown part {part!r}")
    problems = cases(options.cases)
    with tempfile.TemporaryDirectory() as folder:
        for part in options.parts or PARTS:
            pkgutil.resolve_name(PARTS[part])(problems, Path(folder))


if __name__ == "__main__":
    main()
