"""A file of the wrong kind is told what it seems to be."""

import gzip

import pytest

import jte_ros
from jte_ros import InvalidInputError
from jte_ros.readers.recordings.load import load_recording
from support import meshes
from support.places import EXAMPLES, GP50, ROOT
from support.recordings import PLANS, PROBLEM, RECORDINGS, SCENE, URDF

FILES = {
    "a URDF": URDF,
    "an SRDF": GP50.with_suffix(".srdf").read_text(),
    "a problem file": (EXAMPLES / "cell.yaml").read_text(),
    "a program file": "problem: cell.yaml\nsteps:\n- move: a.csv\n",
    "a certificate": (ROOT / "test/stored/v2/bernstein.json").read_text(),
    "a planning scene": SCENE,
    "a MoveIt .scene file": (ROOT / "test/stored/v1-cell.scene").read_text(),
    "a mesh": meshes.binary_stl(*meshes.box((1, 1, 1))),
    "an image": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "a workbook": b"PK\x03\x04\x14\0\0\0xl/workbook.xml",
    "an archive": gzip.compress(b"time,swing\n0,0\n", mtime=0),
    "the metadata of a bag": "rosbag2_bagfile_information:\n  version: 9\n",
    "a recording of TF": "transforms:\n- child_frame_id: tip\n---\n",
    "a message of Cartesian poses": "pose:\n  position:\n    x: 1\n  orientation:\n    w: 1\n",
    "a table of Cartesian poses": "time,x,y,z\n0,1,2,3\n",
    "an array message": "layout:\n  dim: []\ndata:\n- 0.5\n---\n",
    "one field of a message": "array('d', [0.5, 0.25])\n---\n",
    "a URScript program": "def run():\n  movej([0, 0, 0, 0, 0, 0])\nend\n",
}


@pytest.fixture
def saved(tmp_path):
    def saved(data):
        (tmp_path / "file").write_bytes(data if isinstance(data, bytes) else data.encode())
        return tmp_path / "file"

    return saved


@pytest.mark.parametrize("load", [jte_ros.load_trajectory, load_recording])
@pytest.mark.parametrize("kind", FILES)
def test_what_is_no_path_is_told_so(saved, load, kind):
    with pytest.raises(InvalidInputError, match=f"it seems to be {kind}"):
        load(saved(FILES[kind]), PROBLEM)


@pytest.mark.parametrize(
    "kind, data",
    [
        ("a table", RECORDINGS["table"]),
        ("a recording of joint states", RECORDINGS["echo"]),
        ("a trajectory message", PLANS["ROS 1 goal"]),
        ("an MCAP bag", b"\x89MCAP0\r\n\x01\0\0"),
        ("a URDF", URDF),
    ],
    ids=range(5),
)
def test_what_is_no_problem_or_scene_is_told_so(saved, kind, data):
    cell = saved(data).with_name("cell.yaml")
    cell.write_text("robot: gp50\nscene: file")
    for file in (saved(data), cell):
        with pytest.raises(InvalidInputError, match=f"it seems to be {kind}"):
            jte_ros.load_problem(file)


@pytest.mark.parametrize("form", RECORDINGS | PLANS)
def test_a_fault_in_a_path_is_not_blamed_on_its_kind(saved, form):
    with pytest.raises(InvalidInputError, match=r"^(?!.*seems to be)"):
        jte_ros.load_trajectory(saved((RECORDINGS | PLANS)[form]), PROBLEM, columns={"a": None})
