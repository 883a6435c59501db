"""Whatever is done to a file, its reader gives a value or an InvalidInputError.

For a long run: scripts/test --hypothesis-profile fuzz test/readers/test_fuzz.py
"""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jte_ros
from jte_ros.model.totals import Totals
from jte_ros.readers.meshes import read_mesh
from jte_ros.readers.notes import Notes
from jte_ros.readers.recordings.load import load_recording
from jte_ros.readers.scans.clouds import read_cloud
from jte_ros.readers.scans.octomap import read_octomap, read_octomap_file
from jte_ros.readers.scene_file import read_scene
from jte_ros.readers.scenes.frames import Frames
from jte_ros.readers.scenes.saved import read_saved_scene
from support import mesh_files as files
from support import meshes, recordings
from support.places import EXAMPLES, GP50, ROOT
from support.problems import pendulum

STORED = ROOT / "test/stored"
CELL = jte_ros.load_problem(EXAMPLES / "cell.yaml")
TOKENS = [
    *b"\x00 \xff \xff\xfe [ ] { } , ; : < > / ' \" # * & - .".split(),
    *b"0 -1 1e999 nan null [] {} ! ? | % << ~ \\".split(),
    *(b" ", b"\n", b"\t", b"9" * 5_000, "\u0663".encode(), b"\\ud800", b"\\u0000", b"${"),
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**6),
        st.integers(0, 12),
        st.sampled_from([b"", *TOKENS]) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=4,
)


def solve(problem):
    return jte_ros.compute(problem, method="bernstein", precision=0.3, time_budget=0.01)


def solve_robot(path):
    robot = jte_ros.load_robot(path)
    return solve(
        jte_ros.Problem(
            robot=robot, reference=[0] * len(robot.joint_names), obstacles=CELL.obstacles
        )
    )


def mesh(path):
    return read_mesh(path, np.ones(3))


def cloud(path):
    return read_cloud(path, 0.1, np.ones(3))


def state(path):
    return jte_ros.load_robot("gp50", path).named_state("home")


def arm_path(path):
    return jte_ros.load_trajectory(path, recordings.PROBLEM)


def recording(path):
    run = load_recording(path, recordings.PROBLEM)
    assert (np.diff(run.times) > 0).all() and np.isfinite(run.positions).all()
    return arm_path(path)


def scene(path):
    return read_saved_scene(path, Frames(recordings.PROBLEM.robot), Totals(), Notes())


BOX = meshes.box((1, 2, 3))
DART = np.array([(0, 0, 0), (2, 1, 0), (4, 0, 0), (2, 3, 0), (2, 1.5, 0), (2.2, 2, 0), (1.8, 2, 0)])
FACES = [(0, 1, 2, 3), (4, 5, 6), (0, 1, 2, 3, 4, 5, 6)]
DAE = files.dae(
    DART,
    "<polygons>{v}<ph><p>0 1 2 3</p><h>4 5 6</h></ph></polygons>"
    "<tristrips>{v}<p>0 1 2 3</p></tristrips>"
    "<polylist>{v}<vcount>4</vcount><p>0 1 2 3</p></polylist><lines>{v}<p>0 1</p></lines>",
    '<node><rotate>0 0 1 30</rotate><scale>1 1 2</scale><instance_geometry url="#g"/></node>',
)
NODES = [{"children": [1], "rotation": [0, 0, 0, 1], "scale": [1, 2, 3]}, {"mesh": 0}]
STATE = b'<robot><group_state name="home"><joint name="joint_1" value="1"/></group_state></robot>'
TREE_HEADER = b"# Octomap OcTree binary file\nid OcTree\nsize 17\nres 0.1\ndata\n"
READERS = {
    "binary.stl": (meshes.binary_stl(*BOX), mesh),
    "text.stl": (files.ascii_stl(BOX[0], BOX[1][:2]).encode(), mesh),
    "faces.obj": (files.obj(DART, FACES).encode(), mesh),
    "faces.dae": (DAE.encode(), mesh),
    "text.ply": (files.ply(DART, FACES), mesh),
    "binary.ply": (files.ply(DART, FACES, "binary_little_endian"), mesh),
    "box.gltf": (files.embedded(*files.gltf(*BOX, NODES)).encode(), mesh),
    "box.glb": (files.glb(*files.gltf(*BOX, NODES)), mesh),
    "cloud.ply": (files.ply(DART, form="binary_big_endian"), cloud),
    "text.pcd": (files.pcd(DART), cloud),
    "binary.pcd": (files.pcd(DART, "binary"), cloud),
    "compressed.pcd": (files.pcd(DART, "binary_compressed"), cloud),
    "file.bt": (TREE_HEADER + b"\x03\x00" * 15 + b"\x02\x00", read_octomap_file),
    "states.srdf": (STATE, state),
    "problem.yaml": (
        (STORED / "v1-problem.yaml").read_bytes(),
        lambda p: solve(jte_ros.load_problem(p)),
    ),
    "cell.yaml": ((STORED / "v2/cell.yaml").read_bytes(), lambda p: solve(jte_ros.load_problem(p))),
    "path.csv": ((EXAMPLES / "sweep.csv").read_bytes(), lambda p: jte_ros.load_trajectory(p, CELL)),
    "scene.yaml": (recordings.SCENE.encode(), scene),
    **{name: (text.encode(), recording) for name, text in recordings.RECORDINGS.items()},
    **{name: (text.encode(), arm_path) for name, text in recordings.PLANS.items()},
    "cell.scene": ((STORED / "v1-cell.scene").read_bytes(), read_scene),
    "sheet.obj": ((STORED / "v1-sheet.obj").read_bytes(), mesh),
    "swing.urdf": (pendulum().encode(), solve_robot),
    "gp50.srdf": (
        (GP50.with_suffix(".srdf")).read_bytes(),
        lambda p: jte_ros.load_robot("gp50", p),
    ),
    "tree.bt": (b"\x03\x00" * 15 + b"\x02\x00", lambda p: read_octomap(p.read_bytes(), 0.1, True)),
    "tree.ot": (
        b"\0\0\0\0\x80" * 16 + bytes(5),
        lambda p: read_octomap(p.read_bytes(), 0.1, False),
    ),
    "proof.json": ((STORED / "v1-bernstein.json").read_bytes(), jte_ros.verify_certificate),
    "proof2.json": ((STORED / "v2/bernstein.json").read_bytes(), jte_ros.verify_certificate),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    for name in ("v1-sheet.obj", "v1-cell.scene"):
        (folder / name).write_bytes((STORED / name).read_bytes())
    for name in ("arm.urdf", "arm.srdf", "fork.obj", "scan.pcd"):
        (folder / name).write_bytes((STORED / "v2" / name).read_bytes())
    return folder


def outcome(folder, name, data):
    (folder / name).write_bytes(data)
    with contextlib.suppress(jte_ros.InvalidInputError, jte_ros.CertificateError):
        READERS[name][1](folder / name)
        return "read"
    return "refused"


@pytest.mark.parametrize("name", READERS)
def test_sample_is_read(folder, name):
    assert outcome(folder, name, READERS[name][0]) == "read"


@pytest.mark.parametrize("name", READERS)
@given(edits=EDITS)
def test_edited_file_raises_nothing_else(folder, name, edits):
    data = READERS[name][0]
    for position, length, insertion in edits:
        start = position % (len(data) + 1)
        data = data[:start] + insertion + data[start + length :]
    assert outcome(folder, name, data) in ("read", "refused")
