"""Decoding a bag's messages, by the definitions that it holds.

A `.db3` file from Humble or before holds none. For those, rosbags knows ROS's common messages, and
the layouts of control_msgs and moveit_msgs on Humble are given here.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from jte_ros import limits

CONTROLLER_STATE = "control_msgs/msg/JointTrajectoryControllerState"

_POINT = "trajectory_msgs/JointTrajectoryPoint"
_MULTI_DOF_POINT = "trajectory_msgs/MultiDOFJointTrajectoryPoint"
_STATE_PARTS = ("reference", "feedback", "error", "output", "desired", "actual")
_HUMBLE = {
    CONTROLLER_STATE: [
        *("std_msgs/Header header", "string[] joint_names"),
        *(f"{_POINT} {part}" for part in _STATE_PARTS),
        "string[] multi_dof_joint_names",
        *(f"{_MULTI_DOF_POINT} multi_dof_{part}" for part in _STATE_PARTS),
    ],
    "moveit_msgs/msg/DisplayTrajectory": [
        *("string model_id", "RobotTrajectory[] trajectory", "RobotState trajectory_start"),
    ],
    "moveit_msgs/msg/RobotTrajectory": [
        "trajectory_msgs/JointTrajectory joint_trajectory",
        "trajectory_msgs/MultiDOFJointTrajectory multi_dof_joint_trajectory",
    ],
    "moveit_msgs/msg/RobotState": [
        "sensor_msgs/JointState joint_state",
        "sensor_msgs/MultiDOFJointState multi_dof_joint_state",
        *("AttachedCollisionObject[] attached_collision_objects", "bool is_diff"),
    ],
    "moveit_msgs/msg/AttachedCollisionObject": [
        *("string link_name", "CollisionObject object", "string[] touch_links"),
        *("trajectory_msgs/JointTrajectory detach_posture", "float64 weight"),
    ],
    "moveit_msgs/msg/CollisionObject": [
        *("std_msgs/Header header", "geometry_msgs/Pose pose", "string id"),
        "object_recognition_msgs/ObjectType type",
        *("shape_msgs/SolidPrimitive[] primitives", "geometry_msgs/Pose[] primitive_poses"),
        *("shape_msgs/Mesh[] meshes", "geometry_msgs/Pose[] mesh_poses"),
        *("shape_msgs/Plane[] planes", "geometry_msgs/Pose[] plane_poses"),
        *("string[] subframe_names", "geometry_msgs/Pose[] subframe_poses", "byte operation"),
    ],
    "object_recognition_msgs/msg/ObjectType": ["string key", "string db"],
}
_IDL_PART = "=" * 80 + "\nIDL: "


def decoder_of(connection: Any, is_ros1: bool) -> Callable[[bytes], Any]:
    """What turns the bytes of one of a connection's messages into an object."""
    definition, types = connection.msgdef.data, dict[str, Any]()
    limits.require_at_most(len(definition), limits.HEADER_BYTES * 4, "characters in a definition")
    store = get_typestore(Stores.EMPTY if definition else Stores.ROS2_HUMBLE)
    if not definition:
        for name, lines in _HUMBLE.items():
            types |= get_types_from_msg("\n".join(lines), name)
    elif connection.msgdef.format.name == "IDL":
        first, *parts = definition.split(_IDL_PART)
        for text in [part.partition("\n")[2] for part in parts] or [first]:
            types |= get_types_from_idl(text)
    else:
        types = get_types_from_msg(definition, connection.msgtype)
    store.register(types)
    decode = store.deserialize_ros1 if is_ros1 else store.deserialize_cdr
    return partial(decode, typename=connection.msgtype)
