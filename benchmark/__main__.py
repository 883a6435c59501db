"""Run some or all of the benchmarks."""

import argparse
import pkgutil
import tempfile
from importlib.util import find_spec
from pathlib import Path

from benchmark.measure import gp50_cells

PARTS = {
    "why": ("why:run", "workloads"),
    "poses": ("poses:run", "workloads"),
    "paths": ("paths:prove", "workloads"),
    "repair": ("paths:repair", "workloads"),
    "proofs": ("proofs:run", "workloads", "folder"),
    "programs": ("programs:run",),
    "pages": ("pages:run", "workloads", "folder"),
    "review": ("review:run", "workloads", "folder"),
    "pairs": ("pairs:run", "workloads"),
    "peers": ("peers:run", "workloads"),
    "start": ("start:run", "workloads", "commands"),
    "random": ("scaling:random_cells", "folder"),
    "obstacles": ("scaling:obstacles", "cells", "folder"),
    "waypoints": ("scaling:waypoints", "cells", "folder"),
    "constraints": ("constraints:run",),
    "drake": ("drake:run",),
    "node": ("node:run", "cells", "folder"),
    "monitor": ("node:in_workloads", "workloads", "folder"),
    "soak": ("soak:run", "cells", "folder"),
    "gate": ("gate:run", "workloads", "folder"),
    "gate-soak": ("gate_soak:run", "folder"),
    "stream": ("streams:in_the_node", "workloads", "folder"),
    "stream-coal": ("streams:against_coal", "workloads"),
    "stream-soak": ("streams:soak", "workloads", "folder"),
}
"""Each part's function, and the inputs that it is called with."""


def main() -> None:
    """Read the arguments, and print each part's tables."""
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--workloads", type=Path, help="a folder of problems and their paths")
    parser.add_argument(
        "--jte", type=Path, action="append", help="an install's command, for start; may be repeated"
    )
    options = parser.parse_args()
    for part in set(options.parts) - PARTS.keys():
        parser.error(f"unknown part {part!r}")
    if options.workloads and not any(options.workloads.glob("*.json")):
        parser.error(f"{options.workloads} holds no JSON problem")
    with tempfile.TemporaryDirectory() as folder:
        inputs = {
            "cells": gp50_cells(),
            "commands": options.jte,
            "folder": Path(folder),
            "workloads": options.workloads and options.workloads.resolve(),
        }
        for part in options.parts or PARTS:
            function, *needs = PARTS[part]
            if "workloads" in needs and not options.workloads:
                print(f"\nSKIPPED: {part} needs --workloads")
            elif part == "drake" and not find_spec("pydrake"):
                print("\nSKIPPED: drake is not installed")
            else:
                pkgutil.resolve_name(f"benchmark.{function}")(*(inputs[name] for name in needs))


if __name__ == "__main__":
    main()
