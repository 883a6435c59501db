"""Running one job for each file: in order, and on all cores once that pays."""

import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from time import perf_counter
from types import SimpleNamespace
from typing import Any, TypeVar

from jte_ros.solve.settings import core_count

Outcome = TypeVar("Outcome")

_WORTH_WORKERS = 2.0
"""[s] Less work than this is done before other processes would have started."""


def progress_bar(total: int, unit: str) -> Any:
    """A bar that appears on a terminal, once a run has taken a second."""
    if total < 2 or not sys.stderr.isatty():
        # Nobody would see it, and tqdm is slow to import.
        return nullcontext(SimpleNamespace(update=lambda: None, clear=lambda: None))
    from multiprocessing import parent_process

    from tqdm import tqdm

    return tqdm(total=total, unit=unit, delay=1, leave=False, disable=bool(parent_process()))


def run_all(
    job: Callable[[Path], Outcome], files: Sequence[Path], typical: float
) -> Iterator[Outcome]:
    """Yield each file's outcome. `typical` [s] is a first guess at the time of a job."""
    with progress_bar(len(files), "file") as bar:
        for outcome in _outcomes(job, files, typical):
            bar.clear()  # Out of the way of printing.
            yield outcome
            bar.update()


def _outcomes(
    job: Callable[[Path], Outcome], files: Sequence[Path], typical: float
) -> Iterator[Outcome]:
    started = perf_counter()
    for done, file in enumerate(files):
        left, each = len(files) - done, (perf_counter() - started + typical) / (done + 1)
        if (workers := min(core_count(), left)) > 1 and each * left > _WORTH_WORKERS:
            yield from _in_workers(job, files[done:], workers)
            return
        yield job(file)


def _in_workers(
    job: Callable[[Path], Outcome], files: Sequence[Path], workers: int
) -> Iterator[Outcome]:
    import multiprocessing  # These are slow to import.
    from concurrent.futures import ProcessPoolExecutor

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers already fill the cores.
    context, deaf = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(workers, context, signal.signal, deaf) as pool:
        try:
            for future in [pool.submit(job, file) for file in files]:
                yield future.result()
        except (KeyboardInterrupt, GeneratorExit):
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise
