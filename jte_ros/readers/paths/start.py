"""The `trajectory_start` of a MoveIt message: the state of the whole robot before it moves."""

from collections.abc import Callable
from typing import Any

from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.problem import Problem
from jte_ros.readers.paths import fields

_ROBOT_STATE = ("joint_state", "multi_dof_joint_state", "attached_collision_objects", "is_diff")
_AT_ORIGIN = 1e-12

Rename = Callable[[str], str | None]
"""What a joint is read as, or None if it is left out."""


def read_start(value: Any, problem: Problem, rename: Rename) -> tuple[dict[str, float], list[str]]:
    """The values of the robot's variables, and any warnings. It refuses what else would matter."""
    state, robot = fields.mapping(value, _ROBOT_STATE), problem.robot
    joints = fields.mapping(state.get("joint_state"))
    names = fields.names(joints, "name")
    positions = fields.row(joints, "position", len(names)).tolist()
    values = {new: value for new, value in zip(map(rename, names), positions) if new is not None}
    for name in values:
        if name not in robot.joints:
            robot.variable(name)  # It names the cause.
    warnings = [*_multi_dof_warnings(state, problem), *_attachment_warnings(state, problem)]
    return {name: values[name] for name in robot.joint_names if name in values}, warnings


def _multi_dof_warnings(state: dict[str, Any], problem: Problem) -> list[str]:
    """The URDF's own such joints are held at their origin. A virtual one moves the root link."""
    joints, warnings = fields.mapping(state.get("multi_dof_joint_state")), []
    for name, transform in zip(
        fields.names(joints, "joint_names"), fields.items(joints, "transforms")
    ):
        parts = [
            fields.mapping(fields.mapping(transform).get(key))
            for key in ("translation", "rotation")
        ]
        amounts = [fields.number(part.get(axis, "0"), axis) for part in parts for axis in "xyz"]
        if all(abs(amount) <= _AT_ORIGIN for amount in amounts):
            continue
        if name in problem.robot.joints:
            raise InvalidInputError(f"the multi-DOF joint {brief(name)} is not at its origin")
        warnings.append(
            f"trajectory_start moves the robot by {brief(name)}, "
            "while obstacles are placed in the frame of its root link"
        )
    return warnings


def _attachment_warnings(state: dict[str, Any], problem: Problem) -> list[str]:
    """A path does not change what is checked, so the problem must carry the same objects."""
    carried, warnings = [item.id for item in problem.attached], []
    for item in fields.items(state, "attached_collision_objects"):
        name = fields.mapping(fields.mapping(item).get("object")).get("id")
        if name not in carried:
            raise InvalidInputError(
                f"the robot carries {brief(name)} (attached_collision_objects), and the problem "
                "does not; attach an object of that id to it"
            )
        warnings.append(f"{name} is checked as the problem gives it, not as trajectory_start does")
    return warnings
