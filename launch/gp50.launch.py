"""The node on the bundled GP50 and the paper's scene, with robot_state_publisher and RViz."""

import json
import math
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

PAPER_POSE = {
    "name": [f"joint_{number}" for number in range(1, 7)],
    "position": [math.radians(angle) for angle in (9, 0, -9, -9, -9, -9)],
}

PACKAGES = {
    "rviz": "rviz2",
    "robot_state_publisher": "robot_state_publisher",
    "paper_pose": "ros2topic",
}
"""Each argument, and the package that it needs."""


def generate_launch_description() -> LaunchDescription:
    """Describe the launch."""
    share = Path(get_package_share_directory("jte_ros"))
    urdf = ParameterValue((share / "urdf/gp50.urdf").read_text(), value_type=str)
    pose = json.dumps({"header": "auto", **PAPER_POSE})
    return LaunchDescription(
        [
            DeclareLaunchArgument("rviz", default_value="true", description="Start RViz"),
            DeclareLaunchArgument(
                "robot_state_publisher", default_value="true", description="Publish the arm's TF"
            ),
            DeclareLaunchArgument(
                "paper_pose",
                default_value=LaunchConfiguration("robot_state_publisher"),
                description="Publish the paper's pose on joint_states. Not beside a real robot",
            ),
            OpaqueFunction(function=_check_arguments),
            Node(
                package="jte_ros",
                executable="jte_node",
                name="jte",
                parameters=[str(share / "config/gp50.yaml")],
                output="screen",
            ),
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                parameters=[{"robot_description": urdf}],
                condition=IfCondition(LaunchConfiguration("robot_state_publisher")),
            ),
            ExecuteProcess(
                cmd=[
                    *("ros2", "topic", "pub", "--rate", "10", "--print", "100000"),
                    *("joint_states", "sensor_msgs/msg/JointState", pose),
                ],
                condition=IfCondition(LaunchConfiguration("paper_pose")),
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", str(share / "config/gp50.rviz")],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )


def _check_arguments(context: LaunchContext) -> None:
    """Fail before anything starts: launch does not stop a process that is just starting."""
    for argument, package in PACKAGES.items():
        if IfCondition(LaunchConfiguration(argument)).evaluate(context):
            try:
                get_package_share_directory(package)
            except PackageNotFoundError:
                advice = f"install it, or pass {argument}:=false"
                raise RuntimeError(f"the package {package} is missing; {advice}") from None
