"""Solve seeded random problems, and attack each answer with Pinocchio and Coal."""

import argparse
import faulthandler
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from tqdm import tqdm

from benchmark.campaign.faults import FaultError
from benchmark.campaign.trial import Trial
from benchmark.measure import timed

_SLOW = 2
"""[s] Of processor time. That is far past any trial's budget."""

_HANG = 300
"""[s] A seed that takes longer ends the run, with a traceback."""


def main() -> int:
    """Run the seeds, and print the faults and a summary. Returns 1 after any fault."""
    options = _parser().parse_args()
    root = Path(tempfile.mkdtemp(prefix="jte-campaign-"))
    print(f"The files of a seed that fails or crashes stay in {root}", flush=True)
    faulthandler.enable()
    counts: Counter[str] = Counter()
    failed = 0
    for seed in tqdm(range(options.first, options.first + options.count), disable=None):
        faulthandler.dump_traceback_later(_HANG, exit=True)
        failed += not _passes(seed, root / str(seed), options, counts)
    faulthandler.cancel_dump_traceback_later()
    if not failed:
        root.rmdir()
    for name, count in sorted(counts.items()):
        print(f"{count:7,} {name}")
    print(f"{time.process_time():7,.0f} s of processor time")
    print(f"{options.count - failed} passed, {failed} failed")
    return int(failed > 0)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/campaign", description=__doc__)
    add = parser.add_argument
    add("count", type=int, nargs="?", default=20_000, help="how many problems; 20,000 by default")
    add("--first", type=int, default=0, metavar="SEED", help="the first seed; 0 by default")
    add("--verify", type=int, default=40, metavar="N", help="verify every Nth seed; 40 by default")
    add(
        "--inflate", type=float, default=1.0, metavar="FACTOR", help="grow each box, to see it fail"
    )
    add("--repairs", action="store_true", help="make every problem a repair")
    return parser


def _passes(seed: int, folder: Path, options: argparse.Namespace, counts: Counter[str]) -> bool:
    folder.mkdir()
    trial = Trial(seed, folder, options.repairs)
    counts.update(f"with {feature}" for feature in trial.features)
    try:
        result, spent = timed(trial.solve)
        counts[f"answers that took over {_SLOW} s"] += spent > _SLOW
        counts[f"answers {result.status.value}"] += 1
        counts["answers certified, with a witness"] += result.certified and bool(result.witness)
        counts["answers limited by a depth"] += (
            result.certified and (result.witness_margin or 0) < 0
        )
        counts["answers cut short by the budget"] += result.timed_out
        counts["answers with a repaired path"] += getattr(result, "changed", False)
        trial.judge(result, options.inflate)
        if result.certified and seed % options.verify == 0:
            trial.verify(result)
            counts["certificates verified"] += 1
    except Exception as error:
        cause = error if isinstance(error, FaultError) else traceback.format_exc()
        print(f"seed {seed}, {trial.options}: {cause}", flush=True)
        return False
    shutil.rmtree(folder)
    return True


if __name__ == "__main__":
    sys.exit(main())
