"""The parameters of the gate, and of the guard on streams."""

from dataclasses import dataclass

from jte_ros.errors import InvalidInputError
from jte_ros.model.settings import ANGLE, SECONDS, SOME_ANGLE, one_of, setting

MODES = ("enforce", "report")


@dataclass(frozen=True)
class GateSettings:
    """Which goals the gate forwards, and when it stops them."""

    controllers: tuple[str, ...] = setting([], "The controllers to stand before", read_only=True)
    mode: str = setting(
        "enforce", "enforce; or report, to forward every goal", convert=one_of(MODES)
    )
    required: float = setting(0.005, "[rad] The least tolerance that a goal must have", SOME_ANGLE)
    required_at_ends: float = setting(
        0.0, "[rad] The same at a start or goal that has less. 0: as required", ANGLE
    )
    stop_time: float = setting(0.0, "[s] How long the arm runs on after a cancel", (0.0, 60.0))
    recheck_time: float = setting(
        0.2, "[s] After a change, the nearest stretch must be proved within this", SECONDS
    )
    still: float = setting(0.002, "[rad] A joint that stays within this has not moved", SOME_ANGLE)
    time_budget: float = setting(5.0, "[s] For each proof or repair", SECONDS)
    controller_timeout: float = setting(
        2.0, "[s] For the controller to appear, answer, or bring the arm to rest", SECONDS
    )
    stall_timeout: float = setting(
        5.0, "[s] An overdue run may make no progress this long", SECONDS
    )
    fill_tolerances: bool = setting(False, "Put the proved tolerance where a goal gives none")
    repair: bool = setting(False, "Mend a path that has less than gate.required")
    max_deviation: float = setting(0.1, "[rad or m] How far a repair may move a joint", SOME_ANGLE)
    max_slowdown: float = setting(
        1.2, "A repair may last this many times as long, + 0.25 s", (1.0, 1e3)
    )

    @property
    def least_required(self) -> float:
        """[rad] What even the tightest start or goal must have."""
        return min(self.required_at_ends or self.required, self.required)


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(set(names)) < len(names):
        raise InvalidInputError("it names a joint twice")
    return names


@dataclass(frozen=True)
class StreamSettings:
    """Which streamed commands are passed on."""

    controllers: tuple[str, ...] = setting([], "The controllers to stand before", read_only=True)
    joints: tuple[str, ...] = setting([], "The joints of an array, in order", convert=_distinct)
    mode: str = setting("enforce", "enforce; or report, to pass all on", convert=one_of(MODES))
    required: float = setting(0.005, "[rad] The tolerance that each command must have", SOME_ANGLE)
    latency: float = setting(0.1, "[s] The longest that a command takes to act", (0.0, 10.0))
