"""Declaring the parameters of `config` on a node."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.exceptions import ParameterException
from rclpy.node import Node

from jte_ros.errors import InvalidInputError
from jte_ros.model.joint_limits import GivenLimits, own_limits
from jte_ros.model.settings import Spec
from jte_ros.ros.config import JOINT_LIMITS, SPECS, Config


def declare(node: Node) -> Config:
    """Declare every parameter, and return their checked values."""
    values, has_sign = {}, "moveit_plane_sign" in _given_names(node)
    for name, spec in SPECS.items():
        try:
            values[name] = node.declare_parameter(name, spec.default, _descriptor(spec)).value
        except ParameterException as error:
            raise InvalidInputError(f"parameter {name}: {error.args[0]}") from None
    config = Config().updated(values)
    return config._replace(
        scene=config.scene if has_sign else replace(config.scene, moveit_plane_sign=None),
        problem=replace(config.problem, joint_limits=_declare_joint_limits(node)),
    )


def watch(node: Node, apply: Callable[[Mapping[str, Any]], None]) -> None:
    """Pass changes to `apply`, by name. If it raises, they are rejected whole."""

    def on_set(parameters: list[Any]) -> SetParametersResult:
        try:
            apply({parameter.name: parameter.value for parameter in parameters})
        except Exception as error:  # rclpy would leave the caller without an answer.
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def misspelt(node: Node) -> list[str]:
    """Warnings about given parameters that are nearly ours. ROS ignores them without a word."""
    return [
        f"parameter {name!r} does not exist and is ignored; did you mean {nearest!r}?"
        for name in sorted(_given_names(node) - SPECS.keys())
        if not name.startswith("robot_description_")  # MoveIt's kinematics and limits.
        for nearest in get_close_matches(name, SPECS, n=1, cutoff=0.85)
    ]


def _declare_joint_limits(node: Node) -> GivenLimits:
    """Their names depend on the robot, which may come later, so only given ones are declared."""
    descriptor = ParameterDescriptor(
        description="As in MoveIt's joint_limits.yaml", dynamic_typing=True, read_only=True
    )
    entries: dict[str, dict[str, Any]] = {}
    for name in _given_names(node):
        if name.startswith(JOINT_LIMITS):
            joint, _, key = name.removeprefix(JOINT_LIMITS).rpartition(".")
            if (value := node.declare_parameter(name, None, copy(descriptor)).value) is not None:
                entries.setdefault(joint, {})[key] = value
    own_limits(entries)  # This refuses a bad one at the start.
    return entries


def _given_names(node: Node) -> set[str]:
    # The one public way to list them, declaring all automatically, fails on an empty list.
    return set(getattr(node, "_parameter_overrides", ()))


def _descriptor(spec: Spec) -> ParameterDescriptor:
    # Typing is dynamic so that `margin:=0` and empty lists pass; Spec.check enforces the type.
    descriptor = ParameterDescriptor(
        description=spec.description, read_only=spec.read_only, dynamic_typing=True
    )
    if spec.bounds and isinstance(spec.default, int):
        descriptor.integer_range = [
            IntegerRange(from_value=spec.bounds[0], to_value=spec.bounds[1])
        ]
    elif spec.bounds:
        low, high = spec.bounds
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    return descriptor
