"""Run the gate's state machine through seeded runs in virtual time."""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from jte_ros.solve.settings import core_count
from support.simulation.faults import FAULTS, STREAM_FAULTS
from support.simulation.judge import Violation
from support.simulation.loop import Simulation
from support.simulation.streams import MESSAGES, StreamSimulation


def put_back(fault):
    for owner, name, replacement in (FAULTS | STREAM_FAULTS).get(fault, ()):
        setattr(owner, name, replacement)


def outcome(kind, seed):
    try:
        return kind(seed).run().counts, ""
    except Violation as violation:
        return Counter({f"violations: {violation.kind}": 1}), f"seed {seed}: {violation}"


def main():
    parser = argparse.ArgumentParser(prog="scripts/simulate", description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=100_000, help="how many runs")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first seed")
    parser.add_argument(
        "--fault", choices=[*FAULTS, *STREAM_FAULTS], help="put one into the gate, to see it found"
    )
    parser.add_argument("--streams", action="store_true", help=f"of {MESSAGES} steps, not goals")
    options, counts, started = parser.parse_args(), Counter(), time.monotonic()
    seeds, failed = range(options.first, options.first + options.count), 0
    kind = StreamSimulation if options.streams else Simulation
    with ProcessPoolExecutor(core_count(), initializer=put_back, initargs=[options.fault]) as pool:
        for seen, violation in pool.map(partial(outcome, kind), seeds, chunksize=10):
            counts.update(seen)
            if violation:
                failed += 1
                print(violation, flush=True)
    for name, count in sorted(counts.items()):
        print(f"{count:7,} {name}")
    print(
        f"{options.count - failed:,} passed, {failed:,} failed, {time.monotonic() - started:.0f} s"
    )
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
