"""What a command makes a controller do, until a later one replaces it."""

from typing import Any, NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory, rates_of, spline_of


class Command(NamedTuple):
    """Positions [rad or m], each with an entry for every joint of the robot.

    Attributes:
        end: Where it leaves the arm.
        low: The least that it asks for at any time.
        high: The most.
        least: The least of its own points, which should keep the joints' limits.
        most: The greatest of them.
        entry: What it asks for first.
        lead: [s] The time that it allows for getting there.
        duration: [s] Until it reaches its end.
        speeds: [rad/s or m/s] The most from one of its points to the next.
    """

    end: Array
    low: Array
    high: Array
    least: Array
    most: Array
    entry: Array
    lead: float = 0.0
    duration: float = 0.0
    speeds: Array | float = 0.0

    @staticmethod
    def to(position: Array) -> "Command":
        """A plain target."""
        return Command(position, position, position, position, position, position)

    def among(self, others: Array, columns: list[int]) -> "Command":
        """From one for some joints, which have these `columns`. The `others` stay as they are."""
        rows = np.array([others] * 6 + [0 * others])
        rows[:, columns] = [*self[:6], self.speeds + 0 * self.end]
        end, low, high, least, most, entry, speeds = rows
        return Command(end, low, high, least, most, entry, self.lead, self.duration, speeds)


class Rates(NamedTuple):
    """The most speed and acceleration that a controller may start a trajectory with."""

    speeds: Array
    accelerations: Array


def largest_rates(path: Trajectory) -> Rates:
    """Of a trajectory's points, and from each to the next."""
    count, steps = len(path.joint_names), np.abs(np.diff(np.array(path.positions), axis=0))
    chords = steps / np.diff(path.times or ())[:, None]
    speeds, accelerations = (
        rates_of(rows, count)[0] for rows in (path.velocities, path.accelerations)
    )
    return Rates(np.vstack([abs(speeds), chords]).max(axis=0), abs(accelerations).max(axis=0))


def trajectory_command(
    path: Trajectory, now: float, present: tuple[Array, Array], rates: Rates, run_on: float
) -> Command:
    """For joint_trajectory_controller, over the trajectory's own joints.

    A curve lies between its least and its greatest control point.

    Args:
        path: Its times increase.
        now: [s] On the same scale. The controller skips what lies before.
        present: The least and the most that each joint may be at when the controller gets it.
        rates: What the controller may then take for the joints' rates.
        run_on: [s] For how long a last velocity may go on being commanded.
    """
    times, positions = np.array(path.times), np.array(path.positions)
    end, velocity, acceleration = positions[-1], path.velocities[0], path.accelerations[0]
    reached: list[Any] = [spline_of(path).controls.reshape(-1, len(end))]
    if len(path.velocities[-1]):
        reached.append([end + run_on * np.array(path.velocities[-1])])
    if (lead := max(times[0] - now, 0.0)) and len(velocity):
        # The inner control points of the cubic or quintic to the first point, however late it is.
        bend = lead**2 / 20 * bool(len(acceleration))
        swing = 0.4 * lead * rates.speeds + bend * rates.accelerations
        back = positions[0] - 0.4 * lead * np.array(velocity)
        turn = bend * np.array(acceleration) if bend else 0.0
        reached.append(
            [present[0] - swing, present[1] + swing, back, back + turn, positions[0] + turn]
        )
    points = np.vstack(reached)
    entry = np.array([np.interp(now, times, column) for column in positions.T])
    speeds = (np.abs(np.diff(positions, axis=0)) / np.diff(times)[:, None]).max(axis=0, initial=0.0)
    ranges = points.min(axis=0), points.max(axis=0), positions.min(axis=0), positions.max(axis=0)
    return Command(end, *ranges, entry, lead, times[-1] - now, speeds)
