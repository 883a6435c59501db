"""Bags of every kind, written with rosbags."""

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from support.places import ROOT

KINDS = ("mcap", "db3", "bag")
START = 1_700_000_000 * 10**9
STATE = "sensor_msgs/msg/JointState"
CONTROLLER = "control_msgs/msg/JointTrajectoryControllerState"
TRAJECTORY = "trajectory_msgs/msg/JointTrajectory"
DISPLAY = "moveit_msgs/msg/DisplayTrajectory"
IMAGE = "sensor_msgs/msg/CompressedImage"


def type_store(kind, **definitions):
    """ROS's common types, the stand-ins for MoveIt's and the controllers', and any others."""
    store = get_typestore(Stores.ROS1_NOETIC if kind == "bag" else Stores.ROS2_HUMBLE)
    files = (ROOT / "test/moveit_wire").glob("*/msg/*.msg")
    texts = {f"{file.parts[-3]}/msg/{file.stem}": file.read_text() for file in files}
    types = {}
    for name, text in (texts | definitions).items():
        types |= get_types_from_msg(text, name)
    store.register(types)
    return store


def message(store, name, given):
    """A message from the fields that are `given` as dicts and lists. The others are empty."""

    def value(form, item):
        node, detail = form
        if node.name == "NAME":
            return message(store, detail, item or {})
        if node.name == "BASE":
            return item if item is not None else "" if detail[0] == "string" else 0
        inner, size = detail
        items = item if item is not None else [None] * size * (node.name == "ARRAY")
        if inner[0].name == "BASE" and inner[1][0] != "string":
            return np.array(items, inner[1][0])
        return [value(inner, one) for one in items]

    fields = store.fielddefs[name][1]
    assert set(given) <= {key for key, _ in fields}
    return store.types[name](**{key: value(form, given.get(key)) for key, form in fields})


def header(seconds):
    sec, nanosec = divmod(START + round(seconds * 1e9), 10**9)
    return {"stamp": {"sec": sec, "nanosec": nanosec}}


def state(seconds, topic="/joint_states", stamp=None, **joints):
    """A JointState that comes at that time, and by default bears it."""
    fields = {"name": list(joints), "position": list(joints.values())}
    return topic, STATE, seconds, fields | {"header": header(seconds if stamp is None else stamp)}


def write(folder, kind, messages, compression=None, **definitions):
    """Write messages of (topic, type, seconds, fields). Returns the file that holds them."""
    store, connections = type_store(kind, **definitions), {}
    if kind == "bag":
        writer, serialize = rosbag1.Writer(folder / "run.bag"), store.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin.MCAP if kind == "mcap" else rosbag2.StoragePlugin.SQLITE3
        writer = rosbag2.Writer(folder / "run", version=8, storage_plugin=plugin)
        serialize = store.serialize_cdr
        if compression:
            mode = rosbag2.CompressionMode[compression]
            writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    with writer:
        for topic, name, seconds, fields in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=store)
            data = serialize(message(store, name, fields), name)
            writer.write(connections[topic], START + round(seconds * 1e9), data)
    return next(folder.rglob(f"run*.{kind}*"))
