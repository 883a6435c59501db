"""Joints in a file that are not the robot's own variables: foreign, mimic and fixed ones."""

from collections.abc import Collection, Sequence
from unicodedata import normalize

import numpy as np

from jte_ros.errors import InvalidInputError, UnknownNameError, listed
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem, checks_between_links
from jte_ros.model.robot import Robot

HOW_TO_RENAME = "--column OLD=NEW renames it, and --column OLD= leaves it out"

_MIMIC_SLACK = 1e-3
"""[rad or m] as for a mimic joint in a reference."""

_TURNING_LAG, _SLIDING_LAG = 0.05, 0.005
"""[rad], [m] A mimic joint that is further off than this does not merely lag."""


def foreign_warning(
    foreign: Sequence[str], recorded: Collection[str], problem: Problem, kind: str = "joint"
) -> str:
    """Let a recording's `foreign` joints be left out, unless one may stand for a missing joint."""
    if missing := unrecorded(recorded, problem):
        raise misspelt(foreign[0], missing, kind)
    spellings = {_letters(name): name for name in problem.robot.joint_names}
    for name in (name for name in foreign if _letters(name) in spellings):
        raise misspelt(name, [spellings[_letters(name)]], kind)
    return f"these {kind}s are not in the URDF, and are left out: {listed(foreign, 20)}"


def misspelt(name: str, missing: Sequence[str], kind: str = "joint") -> InvalidInputError:
    """The error for an unknown name that may stand for one of the `missing` joints."""
    error = str(UnknownNameError(kind, name, missing)).replace("; known: ", "; it may stand for ")
    return InvalidInputError(f"{error} ({HOW_TO_RENAME})")


def unrecorded(recorded: Collection[str], problem: Problem) -> list[str]:
    """The variables that move a checked body, and are not among the `recorded` joints."""
    robot = problem.robot
    needed = {leader_of(name, robot)[0] for name in _moving_joints(problem)}
    return [name for name in robot.joint_names if name in needed and name not in recorded]


def implied_warnings(
    names: Sequence[str], positions: Array, problem: Problem, is_recording: bool
) -> list[str]:
    """A joint without a value of its own may be listed, if it is about where the URDF says."""
    robot, warnings = problem.robot, []
    for name, values in zip(names, positions.T):
        joint = robot.joints.get(name)
        if name in robot.joint_names or (joint and joint.kind == "fixed" and not values.any()):
            continue
        leader, scale, offset = leader_of(name, robot)
        if joint is None or leader == name or leader not in names:
            robot.variable(name)  # It names the cause.
            continue
        implied = scale * positions[:, names.index(leader)] + offset
        lags = np.abs(values - implied)
        if (lag := lags[worst := int(lags.argmax())]) <= _MIMIC_SLACK:
            continue
        unit, most = ("m", _SLIDING_LAG) if joint.kind == "prismatic" else ("rad", _TURNING_LAG)
        is_checked = name in _moving_joints(problem)
        may_lag, may_stray = is_recording or not is_checked, is_recording and not is_checked
        if not (may_stray or (may_lag and lag <= most)):
            raise InvalidInputError(
                f"waypoint {worst}: mimic joint {name!r} must be {implied[worst]:g}, "
                f"not {values[worst]:g}; to take it from the URDF, give --column {name}="
            )
        effect = "what it moves is checked where the URDF puts it, not where it was"
        warnings.append(
            f"mimic joint {name} is up to {lag:.3g} {unit} off what {leader} implies, and is left "
            f"out; {effect if is_checked else 'it moves no checked body'}"
        )
    return warnings


def leader_of(name: str, robot: Robot) -> tuple[str, float, float]:
    """The joint that one follows in the end, with the factor and offset; itself if it is free."""
    scale, offset = 1.0, 0.0
    while name in robot.joints and (mimic := robot.joints[name].mimic):
        name, scale, offset = mimic.joint, scale * mimic.multiplier, offset + scale * mimic.offset
    return name, scale, offset


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, normalize("NFKC", name).casefold()))


def _moving_joints(problem: Problem) -> set[str]:
    """The joints between the root and any body that is checked, or checked against."""
    robot = problem.robot
    links = [name for name, link in robot.links.items() if link.collisions]
    if problem.links is not None and not (checks_between_links(problem) or problem.attached):
        links = list(problem.links)
    links += [point.link for point in problem.points] + [item.link for item in problem.attached]
    above, found = {joint.child: joint for joint in robot.joints.values()}, set()
    for link in links:
        while link in above and above[link].name not in found:
            found.add(above[link].name)
            link = above[link].parent
    return found
