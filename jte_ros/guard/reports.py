"""What became of a goal, and what the runs so far say about `gate.required`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from jte_ros.guard.endings import Ending, GateError, Outcome
from jte_ros.guard.goals import Goal
from jte_ros.guard.progress import Progress
from jte_ros.guard.verdicts import Verdict
from jte_ros.report.formats import rounded_down
from jte_ros.solve.results import TrajectoryResult

_FEWEST_RUNS = 3
_SAFETY_FACTOR = 1.5
"""A few runs do not show the largest deviation that there will be."""

_LEAST_ADVICE = 0.001
"""[rad] A simulated arm may not stray at all."""


class Advice:
    """Suggests a `gate.required` from the deviations of the runs that have succeeded."""

    def __init__(self) -> None:
        self.runs, self.deviation = 0, 0.0

    def add(self, deviation: float) -> None:
        """Count a run's largest deviation [rad]."""
        self.runs, self.deviation = self.runs + 1, max(self.deviation, deviation)

    @property
    def required(self) -> float:
        """[rad] 0 until there have been enough runs."""
        return suggestion(self.deviation) if self.runs >= _FEWEST_RUNS else 0.0


def suggestion(deviation: float) -> float:
    """[rad] What to allow for a `deviation` [rad] that was seen, rounded up to two digits."""
    value = max(_SAFETY_FACTOR * deviation, _LEAST_ADVICE)
    digits = 1 - math.floor(math.log10(value))
    return math.ceil(round(value * 10**digits, 6)) / 10**digits


@dataclass(frozen=True)
class Report:
    """The order to tell of a goal that has ended. msg/GateReport explains most fields.

    Attributes:
        verdict: The last one on it, if it had a path to prove.
        progress: What was seen of the arm, if it was watched.
        objection: Why the gate ended it; or, if it was not enforced, why it would have.
        runs: How many the suggestion rests on.
    """

    goal: Goal
    ending: Ending
    is_enforced: bool
    forwarded: bool
    required: float
    seconds: float
    verdict: Verdict | None
    progress: Progress | None
    objection: GateError | None
    suggested_required: float
    runs: int

    @property
    def result(self) -> TrajectoryResult | None:
        """The proof that the goal ran by, or else the one that fell short."""
        if self.verdict and self.forwarded:
            return self.verdict.proof.result if self.is_enforced else self.verdict.asked.result
        return self.objection.result if self.objection else None

    @property
    def tolerance(self) -> float:
        """[rad] For the whole path."""
        if self.verdict and self.forwarded:
            return (self.verdict.proof if self.is_enforced else self.verdict.asked).tolerance
        return self.result.tolerance if self.result else 0.0

    @property
    def repaired_by(self) -> float | None:
        """[rad or m] If the path that was sent is a repaired one."""
        is_sent = self.is_enforced and self.forwarded
        return self.verdict.repaired_by if self.verdict and is_sent else None

    @property
    def would_have(self) -> str:
        """What enforcing would have changed."""
        if self.is_enforced or not (self.objection or self.verdict):
            return ""
        if self.objection:
            return f"{self.objection.outcome.word}: {self.objection}"
        if self.verdict and self.verdict.repaired_by is not None:
            moved = f"moving a joint by up to {self.verdict.repaired_by:.4f}"
            return f"repaired: {moved}, because {self.verdict.asked.shortfall}"
        return ""

    @property
    def warnings(self) -> Sequence[str]:
        """About the goal and the cell."""
        return self.verdict.warnings if self.verdict else ()

    @property
    def is_alarm(self) -> bool:
        """Whether the goal ended otherwise than anyone asked for, or would have."""
        alarms = Outcome.REFUSED, Outcome.STOPPED, Outcome.FAILED
        return self.ending.outcome in alarms or bool(self.objection and not self.is_enforced)

    @property
    def message(self) -> str:
        """The report in words."""
        parts = [f"{self.ending.outcome.word}: {self.ending.cause}".rstrip(": ")]
        if self.repaired_by is not None:
            parts.append(repair_note(self.repaired_by))
        if not self.is_enforced and (self.would_have or self.verdict):
            parts.append(f"the gate would have {self.would_have or 'let it run'}")
        if self.progress:
            parts.append(
                f"proved {rounded_down(self.tolerance)} rad, largest deviation "
                f"{self.progress.deviation:.6f} rad, delay {self.progress.delay:.2f} s"
            )
        if self.suggested_required and not self.is_enforced:
            parts.append(f"{self.runs} runs suggest a gate.required of {self.suggested_required:g}")
        return "; ".join(parts)


def repair_note(deviation: float) -> str:
    """That the path which ran is not the goal's, but `deviation` [rad or m] from it."""
    return f"the path was repaired, which moved a joint by up to {deviation:.4f}"
