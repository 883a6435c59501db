"""What a file seems to be, for the message to someone who gave the wrong one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from jte_ros.errors import InvalidInputError
from jte_ros.readers.syntax.text import decode

HEAD_BYTES = 1 << 16
"""So much of a file tells its kind."""

MCAP, SQLITE, ROS1_BAG = "an MCAP bag", "a rosbag2 database or other SQLite file", "a ROS 1 bag"
PROBLEM, PROGRAM = "a problem file", "a program file, for `jte program`"
PLANNING_SCENE = "a planning scene, which a problem names as its `scene`"
TEXT_SCENE = "a MoveIt .scene file, which a problem names as its `scene`"
TRAJECTORY, JOINT_STATES, TABLE = "a trajectory message", "a recording of joint states", "a table"

_BY_FIRST_BYTES = {
    rb"\x89MCAP": MCAP,
    rb"SQLite format 3\0": SQLITE,
    rb"#ROSBAG V": ROS1_BAG,
    rb"PK\x03\x04.{0,4000}(xl/|opendocument\.spreadsheet)": "a workbook (save its sheet as CSV)",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook or other Office file (save a sheet as CSV)",
    rb"PK\x03\x04": "a ZIP archive, or a format built on one, such as .xlsx or .npz",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd (unpack it, or give the folder of its bag)",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|.{257}ustar": "an archive (unpack it first)",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
    rb"....ftyp|\x1a\x45\xdf\xa3": "a video",
    rb"%PDF-": "a PDF document",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file (save its table as CSV)",
    rb"\x89HDF": "an HDF5 file (save its table as CSV)",
    rb"\x93NUMPY": "a NumPy array (save it as CSV, with the joints' names above)",
    rb"PAR1": "a Parquet table (save it as CSV)",
    rb"\x80[\x04\x05]\x95": "a Python pickle",
    rb"glTF|ply\r?\n|solid [^\n]*\n\s*facet ": "a mesh or a cloud",
    rb"# \.PCD": "a cloud of points",
    rb"# Octomap ": "an octomap",
}


def _keys(*keys: str) -> str:
    """The pattern of a YAML or JSON text that has all these keys."""
    return r"\A" + "".join(rf"(?=[\s\S]*?(?:^|[{{,])[- ]*\"?(?:{key})\"?:)" for key in keys)


_BY_TEXT = {
    r"\A\s*<[\s\S]*xmlns:xacro": "a xacro file, which a problem names as its `robot`",
    r"\A\s*<[\s\S]*<(disable_collisions|group)\s": "an SRDF, which a problem names as its `srdf`",
    r"\A\s*<[\s\S]*<link\s": "a URDF, which a problem names as its `robot`",
    r"\A\s*<[\s\S]*<COLLADA": "a mesh or a cloud",
    r"\A\s*<(!DOCTYPE html|html)": "a web page",
    r"\A\s*<(\?xml|\w+[\s>])": "an XML file",
    r"^rosbag2_bagfile_information:": "the metadata of a bag (give its folder)",
    r"\A\s*\{\s*\"format\": ?\"[^\"]*certificate": "a certificate, for `jte verify`",
    _keys("problem", "steps"): PROGRAM,
    _keys("robot", "reference|obstacles|half_planes|scene|srdf"): PROBLEM,
    _keys("collision_objects|robot_model_name|fixed_frame_transforms"): PLANNING_SCENE,
    r"\A[^\n]*\n\* [^\n]+\n[-\d]": TEXT_SCENE,
    _keys("joint_limits", "has_velocity_limits"): "MoveIt's joint_limits.yaml",
    _keys("ros__parameters"): "a file of ROS parameters",
    _keys("joint_names", "points"): TRAJECTORY,
    _keys("name", "position", "velocity|effort"): JOINT_STATES,
    _keys("goal_constraints"): "a request for a plan, which holds no trajectory yet",
    _keys("interface_names"): "a DynamicJointState message (record /joint_states instead)",
    _keys("transforms", "child_frame_id"): "a recording of TF, which has no joint values",
    _keys("position", "orientation"): "a message of Cartesian poses, which has no joint values",
    _keys("layout", "data"): "an array message, which names no joints",
    r"^response:\n\w+\.srv\.": "what `ros2 service call` prints, which is not YAML",
    r"^array\('d', \[": "one field of a message (echo it without --field)",
    r"^\s*(move[jlpc]|servoj)\(": "a URScript program (record its run instead)",
    r"\A/JOB\b|^\s*Move(AbsJ|J|L) |^\s*(PTP|LIN) |\A/PROG ": "a robot controller's own program",
    r"^v( +[-\d.e]+){3}\s*\nv ": "a mesh or a cloud",
    r"\A[^\n]*(?i:\bx[,;\t] ?y[,;\t] ?z\b)": "a table of Cartesian poses, not of joint values",
    r"\A[^\n:,;\t]*([,;\t])[^\n:]*\n[-+\d.]+\1[-+\d.]": TABLE,
}


def kind_of(head: bytes) -> str:
    """What a file that starts so seems to be; or nothing, if that cannot be told."""
    head = head[:HEAD_BYTES]
    for magic, kind in _BY_FIRST_BYTES.items():
        if re.match(magic, head, re.S):
            return kind
    try:
        text = decode(head)
    except InvalidInputError:
        triangles = int.from_bytes(head[80:84], "little")
        return "a mesh or a cloud" * (
            min(84 + 50 * triangles, HEAD_BYTES) == len(head) < HEAD_BYTES
        )
    text = re.sub(r"\s{100,}", " ", text)  # The patterns would try each of its lengths.
    return next((kind for pattern, kind in _BY_TEXT.items() if re.search(pattern, text, re.M)), "")


def bag_kind(head: bytes) -> str:
    """The kind of bag that starts so, if any."""
    bags = (MCAP, SQLITE, ROS1_BAG)
    return next((k for m, k in _BY_FIRST_BYTES.items() if k in bags and re.match(m, head)), "")


@contextmanager
def telling_kind(head: bytes, wanted: str, *fitting: str) -> Iterator[None]:
    """If reading fails, and the file seems to be of none of the `fitting` kinds, say that first."""
    try:
        yield
    except InvalidInputError as error:
        if (kind := kind_of(head)) and kind not in fitting:
            error.args = (f"it seems to be {kind}; as {wanted}, it fails: {error}",)
        raise
