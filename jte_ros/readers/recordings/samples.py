"""Joint values as they come, kept compactly and by publisher."""

import math
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief, listed
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.readers.paths.joints import foreign_warning, misspelt, unrecorded
from jte_ros.readers.paths.options import ReadOptions
from jte_ros.readers.paths.points import NANOSECONDS

LATEST_STAMP = 2**32 * NANOSECONDS
"""[ns] ROS counts no further, and the difference of two such stamps fits 64 bits."""


class Track(NamedTuple):
    """One publisher's samples.

    Attributes:
        names: Its joints, as the robot calls them.
        stamps: [ns] what each sample bears.
        received: [ns] when a bag got it. In a text, the latest stamp so far that was not zero.
        values: By sample, order of derivative and joint. A rate that is not given is NaN.
    """

    names: tuple[str, ...]
    stamps: Array
    received: Array
    values: Array

    def at(self, rows: Array) -> "Track":
        """Only some samples."""
        return Track(self.names, self.stamps[rows], self.received[rows], self.values[rows])


@dataclass
class _Buffers:
    names: tuple[str, ...]
    stamps: "array[int]" = field(default_factory=lambda: array("q"))
    received: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))


class Samples:
    """Collects a recording. Messages with the same joints on one topic count as one publisher's.

    Attributes:
        orders: 1 keeps only positions, and 3 velocities and accelerations too.
        count: How many messages or rows have come.
        keys: The entries of the user's `columns` that have been used.
        warnings: What the readers have to say.
    """

    def __init__(self, problem: Problem, options: ReadOptions, orders: int) -> None:
        self.problem, self.options, self.orders = problem, options, orders
        self.count, self.keys, self.warnings = 0, set[str](), list[str]()
        robot = problem.robot
        self._ranks = {
            n: i for i, n in enumerate(dict.fromkeys([*robot.joint_names, *robot.joints]))
        }
        self._buffers: dict[tuple[str, frozenset[str]], _Buffers] = {}
        self._layouts: dict[tuple[str, tuple[str, ...]], tuple[_Buffers, list[int]]] = {}
        self._seen = Counter[str]()
        self._unplaced: dict[str, None] = {}
        self._latest = self._size = 0

    def add(
        self,
        names: tuple[str, ...],
        stamp: int,
        positions: Sequence[float],
        velocities: Sequence[float] = (),
        received: int | None = None,
        topic: str = "",
    ) -> None:
        """One message, with its joints as the file calls them."""
        buffers, kept = self._layouts.get((topic, names)) or self._layout(topic, names)
        if len(positions) != len(names) or len(velocities) not in (0, len(names)):
            if len(positions):
                key, row = ("velocity", velocities)
                if len(positions) != len(names):
                    key, row = ("position", positions)
                raise InvalidInputError(f"{key} has {len(row)} values for {len(names)} joints")
            self._unplaced.update(dict.fromkeys(names))
            return
        if not -LATEST_STAMP < stamp < LATEST_STAMP:
            raise InvalidInputError("its stamp is out of range")
        self._latest = stamp or self._latest
        if kept:
            self._grow(1, len(kept))
            buffers.stamps.append(stamp)
            buffers.received.append(self._latest if received is None else received)
            values = [positions[index] for index in kept]
            if self.orders > 1:
                values += [velocities[index] for index in kept] if len(velocities) else []
                values += [math.nan] * (self.orders * len(kept) - len(values))
            buffers.values.fromlist(values)

    def extend(self, names: Sequence[str], stamps: Array, values: Array) -> None:
        """A table's rows, with its joints as the robot calls them. See `Track` for the shapes."""
        kept = sorted(range(len(names)), key=lambda index: self._ranks[names[index]])
        buffers = self._publisher("", frozenset(names), tuple(names[index] for index in kept))
        self._grow(len(stamps), len(names))
        buffers.stamps.frombytes(stamps.astype(np.int64).tobytes())
        buffers.values.frombytes(values[:, :, kept].tobytes())

    def own_name(self, name: str, rows: int = 0) -> str | None:
        """What the robot calls a joint, to which a table gives `rows`; None if it is left out."""
        self._seen[name] += rows
        limits.require_at_most(len(self._seen), 2 * limits.LINKS, "joints")
        self.keys.add(self.options.key_of(name))
        renamed = self.options.renamed(name)
        return renamed if renamed in self._ranks else None

    def tracks(self) -> list[Track]:
        """All that has come. Adds the warnings about joints that are left out."""
        self.options.require_used(self.keys, self._seen)
        filled = [buffers for buffers in self._buffers.values() if buffers.stamps]
        recorded = {name for buffers in filled for name in buffers.names}
        renamed = {name: self.options.renamed(name) for name in self._seen}
        if foreign := [new for new in renamed.values() if new and new not in self._ranks]:
            self.warnings.append(foreign_warning(foreign, recorded, self.problem))
            self._refuse_slips([name for name, new in renamed.items() if new in foreign])
        if left := [name for name, new in renamed.items() if new is None]:
            self.warnings.append(f"these joints are left out, as asked: {listed(left, 20)}")
        if unplaced := [new for name in self._unplaced if (new := renamed[name]) in self._ranks]:
            for name in set(unplaced).intersection(unrecorded(recorded, self.problem)):
                raise InvalidInputError(f"no message has a position for {name}")
            self.warnings.append(f"messages without positions are left out, of {listed(unplaced)}")
        if recorded.isdisjoint(self.problem.robot.joint_names):
            for name in recorded:
                self.problem.robot.variable(name)  # It names the cause.
            joints = listed(self.problem.robot.joint_names, 12)
            raise InvalidInputError(f"there is no sample of any of the joints {joints}")
        return [
            Track(
                buffers.names,
                np.frombuffer(buffers.stamps, np.int64),
                np.frombuffer(buffers.received or buffers.stamps, np.int64),
                np.frombuffer(buffers.values).reshape(-1, self.orders, len(buffers.names)),
            )
            for buffers in filled
        ]

    def _refuse_slips(self, foreign: list[str]) -> None:
        """Refuse a foreign name that is in one row only, or where another message has a joint."""
        if max(self._seen.values()) > 1:
            for name in (name for name in foreign if self._seen[name] == 1):
                raise misspelt(name, self.problem.robot.joint_names)
        sets = [(given, set(buffers.names)) for (_, given), buffers in self._buffers.items()]
        for given, own in sets:
            if names := sorted(given.intersection(foreign)):
                for other in (other for _, other in sets if own & other and other - own):
                    raise misspelt(names[0], sorted(other - own))

    def _layout(self, topic: str, names: tuple[str, ...]) -> tuple[_Buffers, list[int]]:
        """Where such a message goes, and which of its joints in which order."""
        limits.require_at_most(len(names), limits.LINKS, "joints")
        own = {index: new for index, name in enumerate(names) if (new := self.own_name(name))}
        if len(set(own.values())) < len(own) or not all(names):
            raise InvalidInputError(f"name must be names, none of them twice, not {brief(names)}")
        kept = sorted(own, key=lambda index: self._ranks[own[index]])
        buffers = self._publisher(topic, frozenset(names), tuple(own[index] for index in kept))
        if len(self._layouts) > limits.PUBLISHERS:  # One that shuffles its joints each time.
            self._layouts.clear()
        self._layouts[topic, names] = buffers, kept
        return buffers, kept

    def _publisher(self, topic: str, joints: frozenset[str], names: tuple[str, ...]) -> _Buffers:
        if (topic, joints) not in self._buffers:
            limits.require_at_most(len(self._buffers) + 1, limits.PUBLISHERS, "sets of joints")
            self._buffers[topic, joints] = _Buffers(names)
        return self._buffers[topic, joints]

    def _grow(self, rows: int, joints: int) -> None:
        self.count += rows
        self._size += rows * joints * self.orders
        if self.count > limits.RECORDED_SAMPLES or self._size > limits.RECORDED_VALUES:
            limits.require_at_most(self.count, limits.RECORDED_SAMPLES, "samples")
            limits.require_at_most(self._size, limits.RECORDED_VALUES, "recorded values")
