"""Warnings about input that can be used, but may not be what was meant."""

import math
from collections.abc import Sequence

from jte_ros.model.kinematics import MULTI_AXIS_KINDS
from jte_ros.model.numbers import Array
from jte_ros.proof.layout import Layout

_FAR = 0.5
"""[rad or m] past a joint's limit."""


def doubts(layout: Layout, rows: Array, given: Sequence[int]) -> tuple[str, ...]:
    """Warnings about the robot, and about the `given` variables in `rows` of joint values."""
    robot, found = layout.robot, list(layout.problem._provenance.warnings)
    unseen = [
        name
        for name in layout.links
        if robot.links[name].has_visual and not robot.links[name].collisions
    ]
    if unseen:
        found.append(f"not checked, having visual but no collision geometry: {', '.join(unseen)}")
    found += [
        f"link {link.name!r} is not checked, and could not be: {link.fault}"
        for link in robot.links.values()
        if link.fault
    ]
    found += [
        f"{joint.kind} joint {joint.name!r} is held at its origin"
        for joint in robot.joints.values()
        if joint.kind in MULTI_AXIS_KINDS
    ]
    least, most = rows.min(axis=0).tolist(), rows.max(axis=0).tolist()
    for variable in given:
        joint = robot.joints[robot.joint_names[variable]]
        if joint.limits is None and joint.kind == "prismatic":
            continue
        low, high = joint.limits or (-4 * math.pi, 4 * math.pi)
        excess, value = max(
            (low - least[variable], least[variable]), (most[variable] - high, most[variable])
        )
        if excess > _FAR:
            in_degrees = (
                joint.kind != "prismatic" and low - _FAR < math.radians(value) < high + _FAR
            )
            hint = "; if angles are in degrees, declare that (angle_unit)" * in_degrees
            found.append(f"{joint.name} = {value:g} is far outside [{low:.3g}, {high:.3g}]{hint}")
    return tuple(found)
