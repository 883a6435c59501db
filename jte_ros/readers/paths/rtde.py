"""The columns of a log of Universal Robots' RTDE, which numbers the joints from the base."""

import re
from itertools import pairwise

from jte_ros.errors import InvalidInputError, listed
from jte_ros.model.problem import Problem
from jte_ros.readers.paths.columns import CLOCKS, Column, ColumnRole
from jte_ros.readers.paths.joints import unrecorded

_FIELD = re.compile(r"(actual|target)[_ ]q(d?)[_ ]?(\d{1,3})", re.I | re.A)
_UR_JOINTS = ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")


def is_position(cell: str) -> bool:
    """Whether a header's cell is such as actual_q_0."""
    return bool((found := _FIELD.fullmatch(cell)) and not found[2])


def with_joints(columns: list[Column], problem: Problem, warnings: list[str]) -> list[Column]:
    """Give the measured positions and velocities their joints, and leave all else out."""
    fields = {
        column: (found[1].lower(), bool(found[2]), int(found[3]))
        for column in columns
        if (found := _FIELD.fullmatch(column.cell))
    }
    places = [
        c for c, field in fields.items() if not field[1] and c.role is not ColumnRole.LEFT_OUT
    ]
    if not places or any(column.joint for column in columns if column not in fields):
        return columns
    source = min(fields[column][0] for column in [c for c in places if c.joint] or places)
    places = [column for column in places if fields[column][0] == source]
    joints = {fields[column][2]: column.joint for column in places}
    if not all(joints.values()):
        count = 1 + max(number for name, _, number in fields.values() if name == source)
        names = _numbered_joints(count, problem, source)
        joints = {number: joint or names[number] for number, joint in joints.items()}
        order = ", ".join(joints[number] for number in sorted(joints))
        warnings.append(f"the RTDE log's {source}_q columns are read as {order}")
    if source == "target":
        warnings.append("target_q is where the arm was told to be, and not where it was")
    result, others = [], []
    for column in columns:
        name, is_rate, number = fields.get(column, ("", False, -1))
        if name == source and number in joints and column.role is not ColumnRole.LEFT_OUT:
            role = ColumnRole.VELOCITY if is_rate else ColumnRole.POSITION
            slides = problem.robot.joints[joints[number]].kind == "prismatic"
            unit = column.unit or ("m" if slides else "rad")
            column = Column(column.cell, role, joints[number], unit, key=column.key)
        elif column.role in CLOCKS:
            column = column._replace(unit=column.unit or "s")
        elif column.role is ColumnRole.UNKNOWN and column.cell:
            others.append(re.sub(r"_\d+$", "", column.cell))
            column = Column(column.cell, ColumnRole.LEFT_OUT)
        result.append(column)
    if others:
        warnings.append(f"the RTDE log's other fields are left out: {listed(others)}")
    return result


def _numbered_joints(count: int, problem: Problem, source: str) -> list[str]:
    """Those with UR's own names; or else all, or all that matter, in chain order."""
    names = list(problem.robot.joint_names)
    by_name = [n for part in _UR_JOINTS for n in names if n.endswith(f"{part}_joint")]
    for choice in (by_name, names, unrecorded((), problem)):
        if len(choice) == count and _is_chain(choice, problem):
            return choice
    raise InvalidInputError(
        f"the RTDE log numbers {count} joints, and it is unclear which of {listed(names, 12)} they "
        f"are; name each, as in --column {source}_q_0={names[0] if names else 'JOINT'}"
    )


def _is_chain(names: list[str], problem: Problem) -> bool:
    """Whether each joint carries the next."""
    joints = problem.robot.joints
    above = {joint.child: joint for joint in joints.values()}
    for first, second in pairwise(names):
        link = joints[second].parent
        while link in above and above[link].name != first:
            link = above[link].parent
        if link not in above:
            return False
    return True
