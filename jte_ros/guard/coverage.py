"""How much of a path is proved for the newest cell, and the jobs that prove more of it.

After a change, the stretch that the arm is in comes first. The rest follows in stretches that
double in length. Once the end is reached, the tube is widened to each piece's own tolerance.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from jte_ros.guard.context import Context
from jte_ros.guard.orders import Job
from jte_ros.guard.proofs import Proof, prove_stretch, widen
from jte_ros.guard.world import Cell
from jte_ros.model.numbers import Array

_LEAD = 3
"""The first stretch reaches so many times `gate.recheck_time` past where the arm could stop."""

_SPARE = 2.0
"""After a change, the tube is at once proved this many times as wide as the arm has used."""

_MOST_WIDENED = 64
"""Pieces in one job."""


class Coverage:
    """Starts with a `proof` of the whole path.

    Attributes:
        tolerances: [rad] For each piece, in the newest cell that any is proved in; else 0.
        changes: How many there have been.
    """

    def __init__(self, context: Context, proof: Proof) -> None:
        self._context, self._proof, self._course = context, proof, proof.course
        self.tolerances, self.changes = proof.tolerances.copy(), 0
        self._newest, self._widest = proof.cell, proof.tolerances.copy()
        self._proved, self._widened = self._course.count, 0  # Up to which piece.
        self._job: Job | None = None
        self._take: Callable[[Array], None] = lambda _: None
        # [s, steady] The first change that the job is for, and the first that came after it.
        self._being_proved = self._waiting = math.inf

    @property
    def unproved_since(self) -> float:
        """[s, steady] The time of the oldest change after which nothing is proved yet."""
        return min(self._being_proved, self._waiting)

    @property
    def horizon(self) -> float:
        """[s] Where on the path the proved pieces end; infinite if they reach the goal."""
        return self._course.times[self._proved] if self._proved < self._course.count else math.inf

    def update(self, cell: Cell, passed: float, frontier: float, used: float) -> None:
        """Take a finished job, and start the next. Raises the GateError for a spoiled piece.

        The arm is between the times `passed` and `frontier` [s], and has `used` so much tube [rad].
        """
        if cell is not self._newest:
            self._newest, self.changes = cell, self.changes + 1
            self._waiting = min(self._waiting, self._context.now.steady)
        if self._job and self._job.is_done:
            job, self._job = self._job, None
            self._take(job.result())
        if self._being_proved < math.inf or (self._job and self._waiting == math.inf):
            return
        course, here = self._course, self._course.piece_at(passed)
        lead = _LEAD * cell.settings.recheck_time
        if self._waiting < math.inf:
            self._being_proved, self._waiting = self._waiting, math.inf
            last = max(course.pieces_until(frontier + cell.settings.stop_time + lead), here + 1)
            # A held joint may start to move at any time, so it gets much of its room back at once.
            wishes = [self._widest[here:last] / 2] if self._proof.held else []
            work = partial(prove_stretch, cell, self._proof, here, last, [*wishes, _SPARE * used])
            self._start(work, partial(self._take_nearest, here))
        elif self._proved < course.count:
            last = course.pieces_until(self.horizon + max(self.horizon - frontier, lead))
            work = partial(prove_stretch, cell, self._proof, self._proved, last, [_SPARE * used])
            self._start(work, self._take_further)
        elif (first := max(self._widened, here)) < course.count:
            last = min(first + _MOST_WIDENED, course.count)
            work = partial(widen, cell, self._proof, first, last)
            self._start(work, partial(self._take_wider, first, last), is_urgent=False)

    def close(self) -> None:
        """Give up the job that is under way."""
        if self._job:
            self._job.is_wanted = False

    def _start(
        self, work: Callable[[], Array], take: Callable[[Array], None], is_urgent: bool = True
    ) -> None:
        self.close()
        self._job, self._take = self._context.start_job(work, is_urgent), take

    def _take_nearest(self, first: int, tolerances: Array) -> None:
        self._being_proved = math.inf
        self.tolerances[:] = 0.0
        self._proved = self._widened = first
        self._take_further(tolerances)

    def _take_further(self, tolerances: Array) -> None:
        first, self._proved = self._proved, self._proved + len(tolerances)
        self.tolerances[first : self._proved] = tolerances

    def _take_wider(self, first: int, last: int, tolerances: Array) -> None:
        known = self.tolerances[first : first + len(tolerances)]
        np.maximum(known, tolerances, out=known)
        self._widest[first : first + len(known)] = known
        # A piece that was cut short gets another turn, unless it has had a whole one.
        reached = first + len(tolerances)
        self._widened = last if reached == last else max(reached - 1, first + 1)
