"""The node beside move_group. Include this file, or run it alone."""

import json
import re
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from jte_ros.model.joint_limits import own_limits
from jte_ros.readers.notes import Notes
from jte_ros.readers.robots.joint_limits import read_joint_limits
from jte_ros.ros.config import JOINT_LIMITS

# An included file shares its arguments with the includer, so common names carry a prefix.
ARGUMENTS = {
    "jte_namespace": "move_group's namespace",
    "jte_params_file": "A parameter file for the node",
    "jte_controllers": "The controllers that the gate stands before, with commas between",
    "jte_stream_controllers": "Likewise, those whose streamed commands are guarded",
    "jte_joint_limits": "MoveIt's joint_limits.yaml, as a file's path or as JSON text",
}

PARAMETERS = {
    "robot_description": (str, "The URDF as text; by default from its topic"),
    "robot_description_semantic": (str, "The SRDF as text; by default from its topic"),
    "use_sim_time": (bool, "Follow /clock"),
    "jte_problem": (str, "A problem file, whose robot, obstacles and settings the node takes"),
    "jte_group": (str, "The SRDF group whose joints may deviate"),
    "jte_margin": (float, "[m] Clearance to keep"),
    "jte_monitor": (bool, "Publish the current state's tolerance, and diagnostics"),
    "jte_link_meshes": (str, "hull, or exact for the true triangles, as MoveIt checks them"),
    "jte_required": (float, "[rad] The least tolerance that the gate forwards"),
    "jte_required_at_ends": (float, "[rad] The same at a start or goal that has less"),
    "jte_stop_time": (float, "[s] How long the arm runs on after a cancel"),
    "jte_mode": (str, "enforce; or report, to have the gate only say what it would have done"),
    "jte_repair": (bool, "Have the gate mend a path that has less"),
}

_NAMES = {
    "jte_problem": "problem",
    "jte_group": "group",
    "jte_margin": "margin",
    "jte_monitor": "monitor.enabled",
    "jte_link_meshes": "link_meshes",
    "jte_required": "gate.required",
    "jte_required_at_ends": "gate.required_at_ends",
    "jte_stop_time": "gate.stop_time",
    "jte_mode": "gate.mode",
    "jte_repair": "gate.repair",
}


def generate_launch_description() -> LaunchDescription:
    """Describe the launch."""
    descriptions = ARGUMENTS | {name: text for name, (_, text) in PARAMETERS.items()}
    declarations = [
        DeclareLaunchArgument(name, default_value="", description=text)
        for name, text in descriptions.items()
    ]
    # The group keeps our empty defaults from reaching the file that includes this one.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=_node)])])


def _node(context: LaunchContext) -> list[Node]:
    """Only the arguments that were given override the parameter file."""
    given = {name: LaunchConfiguration(name).perform(context) for name in (*ARGUMENTS, *PARAMETERS)}
    # The type keeps launch from reading a URDF as YAML, which fails on `<!--: -->`.
    overrides = {
        _NAMES.get(name, name): ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, (kind, _) in PARAMETERS.items()
        if given[name]
    }
    for group, argument in (("gate", "jte_controllers"), ("stream", "jte_stream_controllers")):
        if controllers := re.findall(r"[^\s,\[\]'\"]+", given[argument]):
            overrides[f"{group}.controllers"] = ParameterValue(controllers, value_type=list[str])
    overrides |= _joint_limits(given["jte_joint_limits"].strip() or "{}")
    defaults = str(Path(get_package_share_directory("jte_ros"), "config/moveit.yaml"))
    node = Node(
        package="jte_ros",
        executable="jte_node",
        name="jte",
        namespace=given["jte_namespace"] or None,
        parameters=list(filter(None, (defaults, given["jte_params_file"], overrides))),
        output="screen",
    )
    return [node]


def _joint_limits(given: str) -> dict[str, Any]:
    """The parameters that MoveIt's builder makes of the same file."""
    if given.startswith("{"):
        entries = own_limits(json.loads(given))
    else:
        entries = read_joint_limits(Path(given), Notes())
    return {
        f"{JOINT_LIMITS}{joint}.{key}": value
        for joint, entry in entries.items()
        for key, value in entry.items()
        if value is not None
    }
