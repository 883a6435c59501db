"""A path in joint space, and the curves that a controller draws between its waypoints."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, require_known
from jte_ros.model.numbers import Array, finite_array, store
from jte_ros.model.ownership import own_items, own_names
from jte_ros.model.robot import Source
from jte_ros.model.spline import Spline, hermite_spline

Rows = Sequence[Sequence[float] | Array]

CURVES = ("auto", "linear", "cubic", "quintic")
"""What a controller may draw between two waypoints. See `Trajectory.curve`."""

_REQUIRED_ROWS = {"cubic": "velocities", "quintic": "accelerations"}


@dataclass(frozen=True)
class Origin:
    """The file that a trajectory was read from, and any warnings of its reader.

    `digest` is filled by the first trajectory that carries it, from what the file said.
    `files` has its place, if it has one, so that no output replaces it.
    """

    source: Source
    warnings: tuple[str, ...] = ()
    digest: bytes = b""
    files: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Waypoints, and the curve that the controller draws between them.

    It copies the collections that it is given, which may be any iterables.

    Attributes:
        joint_names: The joints, in the order of each row.
        positions: [rad or m] one row for each waypoint.
        times: [s] when each waypoint is reached. Only velocities make them necessary. They must
            increase, except that a waypoint may be repeated with its time.
        velocities: One row for each waypoint, which may be empty; or no rows.
        accelerations: Likewise.
        curve: "auto" does as joint_trajectory_controller does: a segment is cubic when both of
            its ends have velocities, quintic when both have accelerations too, and linear
            otherwise. "linear", "cubic" and "quintic" hold for every segment; they ignore what
            they do not use, and refuse a waypoint that lacks what they need.
    """

    joint_names: Sequence[str]
    positions: Rows
    times: Sequence[float] | None = None
    velocities: Rows = ()
    accelerations: Rows = ()
    curve: str = "auto"
    _origin: Origin | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        store(self, joint_names=own_names(self.joint_names, "joint_names"))
        for name in ("positions", "velocities", "accelerations"):
            store(self, **{name: own_items(getattr(self, name), name)})
        limits.require_at_most(len(self.positions), limits.WAYPOINTS, "waypoints")
        if not self.positions or not self.joint_names:
            raise InvalidInputError("a trajectory needs joint names and at least one waypoint")
        if len(set(self.joint_names)) < len(self.joint_names):
            raise InvalidInputError("a trajectory names a joint twice")
        for name in ("positions", "velocities", "accelerations"):
            store(self, **{name: self._checked_rows(name)})
        if (_lengths(self.accelerations) > _lengths(self.velocities)).any():
            raise InvalidInputError("a waypoint with accelerations needs velocities")
        self._check_curve()
        store(self, times=self._checked_times())
        if self._origin and not self._origin.digest:
            store(self, _origin=replace(self._origin, digest=_digest(self)))

    def _checked_rows(self, name: str) -> list[Array]:
        given, count = getattr(self, name), len(self.positions)
        if len(given) not in (0, count):
            raise InvalidInputError(f"{name} has {len(given)} rows for {count} waypoints")
        if not given:
            return [finite_array((), (0,), name)] * count
        with suppress(InvalidInputError):  # Uneven or faulty rows are taken one by one below.
            table = finite_array(given, (count, -1), name)
            if table.shape[1] == len(self.joint_names) or (name != "positions" and not table.size):
                return list(table)
        rows = []
        for index, row in enumerate(given):
            what = f"{name} of waypoint {index}"
            row = row if isinstance(row, np.ndarray) and row.ndim else own_items(row, what)
            size = len(self.joint_names) if len(row) or name == "positions" else 0
            rows.append(finite_array(row, (size,), what))
        return rows

    def _check_curve(self) -> None:
        require_known("curve", self.curve, CURVES)
        if required := _REQUIRED_ROWS.get(self.curve):
            for index, row in enumerate(getattr(self, required)):
                if not len(row):
                    raise InvalidInputError(
                        f"a {self.curve} curve needs {required}, and waypoint {index} has none"
                    )

    def _checked_times(self) -> list[float] | None:
        count = len(self.positions)
        if self.times is None:
            if self.curve != "linear" and any(map(len, self.velocities)):
                raise InvalidInputError("a trajectory with velocities needs times")
            return None
        try:
            times = np.array(own_items(self.times, "times"), dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise InvalidInputError("a trajectory's times must be a list of numbers") from None
        if times.shape != (count,) or not np.isfinite(times).all():
            raise InvalidInputError(f"a trajectory needs a finite time for all {count} waypoints")
        for index in mistimed(times, np.array(self.positions)):
            raise InvalidInputError(f"the time of waypoint {index} does not increase")
        return times.tolist()


def mistimed(times: Array, positions: Array) -> list[int]:
    """The waypoints that come before their predecessor, or are away from it at the same time."""
    steps, moves = np.diff(times), np.diff(positions, axis=0).any(axis=1)
    return (np.flatnonzero((steps < 0) | ((steps == 0) & moves)) + 1).tolist()


def require_increasing(path: Trajectory) -> Array:
    """[s] A path's times, if a controller would take them."""
    times = np.array(path.times or [-1.0])
    if times[0] < 0 or (np.diff(times) <= 0).any():
        raise InvalidInputError("the times of its points must increase, from 0 or later")
    return times


def trajectory_sources(path: Trajectory) -> tuple[Source, ...]:
    """The file that still describes a trajectory's waypoints: none, once they are changed."""
    origin = path._origin
    return (origin.source,) if origin and origin.digest == _digest(path) else ()


def spline_of(path: Trajectory, linear: bool = False) -> Spline:
    """The curves between the waypoints. `linear` overrides the path's curve.

    A lone waypoint is one segment that stays in place.
    """
    positions = np.array(path.positions)
    if len(positions) == 1:
        return Spline(positions[None], np.zeros(1, int), None)
    degrees, rates = np.ones(len(positions) - 1, int), [positions[:0]] * 2
    if not (linear or path.curve == "linear" or path.times is None):
        for order, rows in enumerate([path.velocities, path.accelerations]):
            rates[order], is_given = rates_of(rows, positions.shape[1])
            degrees[is_given[:-1] & is_given[1:]] = 3 if path.curve == "cubic" else 3 + 2 * order
    times = None if path.times is None else np.array(path.times)
    return hermite_spline(positions, rates[0], rates[1], degrees, times)


def segment_curves(path: Trajectory, linear: bool = False) -> list[Array]:
    """Each segment's Bezier control points, shape (degree + 1, joints)."""
    spline = spline_of(path, linear)
    return [spline.curve(index) for index in range(len(spline.degrees))]


def rates_of(rows: Rows, joints: int) -> tuple[Array, Array]:
    """Velocities or accelerations with zeros for the empty rows, and which rows are not empty."""
    is_given, table = _lengths(rows) > 0, np.zeros((len(rows), joints))
    if is_given.any():
        table[is_given] = np.concatenate(rows).reshape(-1, joints)
    return table, is_given


def _lengths(rows: Rows) -> Array:
    return np.fromiter(map(len, rows), int, len(rows))


def _digest(path: Trajectory) -> bytes:
    rows = [*path.positions, *path.velocities, *path.accelerations, path.times or ()]
    digest = hashlib.sha256(ascii(list(path.joint_names)).encode())
    digest.update(_lengths(rows).data)
    digest.update(np.concatenate(rows).data)
    return digest.digest()
