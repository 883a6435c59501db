"""Forward kinematics in SymPy."""

import numpy as np
import sympy as sp

from jte_ros.model.numbers import Array
from jte_ros.model.robot import Robot

_NOISE = 1e-14
"""A number this near a whole one is made whole, as the cosine of a right angle in a URDF is."""


def link_pose(robot: Robot, link: str) -> sp.Matrix:
    """The 4x4 pose of a link in the root frame, in symbols that are named after the joints.

    The rotation is kept as `outer` times a `turn` about an `axis`, times a `fixed` rotation.
    Turns about parallel axes then add up, which keeps the expressions short.
    """
    frame, link_in_frame = robot.kinematics.mounts[link]
    chain = robot.kinematics.chain(0, frame)
    position, outer, fixed = sp.zeros(3, 1), sp.eye(3), np.eye(3)
    axis, turn = np.array([0.0, 0.0, 1.0]), sp.Integer(0)
    for step in chain.steps:
        rotation = outer * _rotation(axis, turn)
        position += rotation * _matrix(fixed @ step.origin[:3, 3])
        fixed = fixed @ step.origin[:3, :3]
        symbol, direction = sp.Symbol(robot.joint_names[step.variable]), fixed @ step.axis
        amount = _number(step.multiplier) * symbol + _number(step.offset)
        if not step.turns:
            position += rotation * _matrix(direction) * amount
        elif np.abs(np.cross(direction, axis)).max() <= _NOISE:
            turn += amount if direction.dot(axis) > 0 else -amount
        else:
            outer, axis, turn = rotation, direction, amount
    rotation, tail = outer * _rotation(axis, turn), chain.tail @ link_in_frame
    position += rotation * _matrix(fixed @ tail[:3, 3])
    top = (rotation * _matrix(fixed @ tail[:3, :3])).row_join(position)
    return top.col_join(sp.Matrix([[0, 0, 0, 1]]))


def _rotation(axis: Array, angle: sp.Expr) -> sp.Matrix:
    """Rodrigues' formula."""
    along, across = np.outer(axis, axis), np.cross(np.eye(3), axis)
    plane = _matrix(np.eye(3) - along)
    return _matrix(along) + plane * sp.cos(angle) + _matrix(across) * sp.sin(angle)


def _matrix(values: Array) -> sp.Matrix:
    return sp.Matrix([[_number(value) for value in row] for row in values.reshape(3, -1)])


def _number(value: float) -> sp.Number:
    whole = round(float(value))
    return sp.Integer(whole) if abs(value - whole) <= _NOISE else sp.Float(float(value))
