"""Running one job for each file: in order, and on all cores once that pays."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

from tqdm import tqdm

Outcome = TypeVar("Outcome")

_WORTH_WORKERS = 2.0
"""[s] Less work than this is done before other processes would have started."""


def progress_bar(total: int, unit: str) -> Any:
    """A bar that appears on a terminal, once a run has taken a second."""
    hidden = multiprocessing.parent_process() is not None or not sys.stderr.isatty()
    return tqdm(total=total, unit=unit, delay=1, leave=False, disable=hidden)


def run_all(job: Callable[[Path], Outcome], files: Sequence[Path]) -> Iterator[Outcome]:
    """Yield each file's outcome, with the progress bar out of the way of printing."""
    with progress_bar(len(files), "file") as bar:
        for outcome in _outcomes(job, files):
            bar.clear()
            yield outcome
            bar.update()


def _outcomes(job: Callable[[Path], Outcome], files: Sequence[Path]) -> Iterator[Outcome]:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    started = perf_counter()
    for done, file in enumerate(files):
        left = len(files) - done
        if min(cores, left) > 1 and (perf_counter() - started) * left > _WORTH_WORKERS * (done + 1):
            yield from _in_workers(job, files[done:], min(cores, left))
            return
        yield job(file)


def _in_workers(
    job: Callable[[Path], Outcome], files: Sequence[Path], workers: int
) -> Iterator[Outcome]:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers already fill the cores.
    context, deaf = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(workers, context, signal.signal, deaf) as pool:
        try:
            yield from pool.map(job, files)
        except (KeyboardInterrupt, GeneratorExit):
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise
