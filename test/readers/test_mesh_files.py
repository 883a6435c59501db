"""Mesh files: every format gives the triangles that it holds, or says what it leaves out."""

import json

import numpy as np
import pytest

from jte_ros import InvalidInputError, limits
from jte_ros.readers.meshes import read_mesh
from support import mesh_files as files
from support import meshes
from support.mesh_files import area, bounds, normals, read, volume

BOX = meshes.box((1, 2, 4), (1, 2, 3))
BINARY_STL = meshes.binary_stl(*BOX)
ASCII_STL = files.ascii_stl(*BOX)
OBJ = files.obj(*BOX)
DAE = files.dae(BOX[0], files.dae_triangles(BOX[1]))
PLY = files.ply(*BOX).decode()
GLTF, BUFFER = files.gltf(*BOX)
QUADS = [[*first, second[2]] for first, second in zip(BOX[1][::2], BOX[1][1::2])]
MIXED = [*BOX[1][:2], *QUADS[1:]]


def named(cases):
    """Parameters whose ids are the file names."""
    return [pytest.param(name, *rest, id=name) for name, *rest in cases]


def gltf_with(**entries):
    return files.embedded(GLTF | entries, BUFFER)


BOXES = [
    ("binary.STL", BINARY_STL),
    ("solid.stl", b"solid" + BINARY_STL[5:]),
    ("padded.stl", BINARY_STL + b"\r\n"),
    ("block.stl", BINARY_STL.ljust(1024, b"\0")),
    ("ascii.stl", ASCII_STL.upper().replace("\n", "\r\n").encode("utf-16")),
    ("two_solids.stl", ASCII_STL.replace("endfacet\n", "endfacet\nendsolid a\nsolid b\n", 1)),
    ("box.Obj", "mtllib absent.mtl\n" + OBJ),
    ("path_in_comment.obj", "# from C:\\parts\\\n" + OBJ.replace("f 1 ", "f 1 \\\n")),
    ("edges.obj", OBJ + "l 1 2 3\np 4\n"),
    ("quads.obj", files.obj(BOX[0], QUADS)),
    ("box.dae", DAE),
    (
        "edges.dae",
        DAE.replace(
            "</mesh>", '<linestrips><input semantic="VERTEX"/><p>0 1 3</p></linestrips></mesh>'
        ),
    ),
    (
        "camera.dae",
        DAE.replace("</node>", "</node><node><lookat>1</lookat><instance_camera/></node>"),
    ),
    ("ascii.ply", PLY),
    ("windows.ply", PLY.replace("\n", "\r\n").encode("utf-8-sig")),
    ("little.ply", files.ply(*BOX, "binary_little_endian")),
    ("mixed_ascii.ply", files.ply(BOX[0], MIXED)),
    ("mixed_big.ply", files.ply(BOX[0], MIXED, "binary_big_endian")),
    ("box.gltf", gltf_with()),
    ("box.glb", files.glb(GLTF, BUFFER)),
]


@pytest.mark.parametrize("name, data", named(BOXES))
def test_formats_scale_and_mirror(tmp_path, name, data):
    corners, warnings = read(tmp_path, name, data, scale=(-2, 1, 0.5))
    np.testing.assert_allclose(bounds(corners), [(-3, 1, 0.5), (-1, 3, 2.5)])
    assert (len(corners), area(corners), volume(corners)) == pytest.approx((12, 24, 8))
    assert ["y axis" in warning for warning in warnings] == [True] * (".gl" in name)


def test_obj_with_colours_groups_and_relative_indices(tmp_path):
    text = (
        "o a\nv 0 0 0 1 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1/1 2/2 3/3 4/4\no b\nv 0 0 5\nf -1 -2 -3"
    )
    corners, _ = read(tmp_path, "two.obj", text)
    assert len(corners) == 3
    np.testing.assert_allclose(bounds(corners), [(0, 0, 0), (1, 1, 5)])


U = np.array([(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)])
DART = np.array([(0, 0), (2, 1), (4, 0), (2, 3)])


@pytest.mark.parametrize("outline, true_area", [(U, 7), (DART, 4)], ids=["U", "dart"])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("axis", range(3))
def test_concave_face_keeps_its_hollow_and_its_front(tmp_path, outline, true_area, sense, axis):
    vertices = np.roll(np.column_stack([np.zeros(len(outline)), outline]), axis, axis=1)
    face = np.arange(len(outline))[::sense]
    polygons = f"<polygons>{{v}}<p>{' '.join(map(str, face))}</p></polygons>"
    for name, data in (
        ("face.obj", files.obj(vertices, [face])),
        ("face.ply", files.ply(vertices, [face])),
        ("face.dae", files.dae(vertices, polygons)),
    ):
        corners, warnings = read(tmp_path, name, data)
        assert area(corners) == pytest.approx(true_area) and not warnings
        assert normals(corners).sum(axis=0)[axis] == pytest.approx(sense * true_area)


def test_dae_face_with_a_hole_is_read_beside_plain_faces(tmp_path):
    square = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
    faces = "<polygons>{v}<p>8 9 10 11</p><ph><p>0 1 2 3</p><h>4 5 6 7</h></ph></polygons>"
    corners, _ = read(tmp_path, "window.dae", files.dae([*3 * square, *square, *square + 9], faces))
    assert area(corners) == pytest.approx(36 - 4 + 4)


def test_face_past_the_limits_is_filled_in_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CONCAVE_CORNERS", 7)
    corners, (warning,) = read(tmp_path, "u.obj", files.obj(np.c_[U, 0 * U[:, 0]], [range(8)]))
    assert area(corners) > 7 and "filled in" in warning


@pytest.mark.parametrize(
    "kind, order, mode", [("tristrips", [0, 1, 3, 2], 5), ("trifans", [0, 1, 2, 3], 6)]
)
def test_strips_and_fans(tmp_path, kind, order, mode):
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    run = f"<p>{' '.join(map(str, order))}</p>"
    for name, data, runs in (
        ("two.dae", files.dae(square, f"<{kind}>{{v}}{run}{run}</{kind}>"), 2),
        ("one.glb", files.glb(*files.gltf(square, order, mode=mode)), 1),
    ):
        np.testing.assert_allclose(normals(read(tmp_path, name, data)[0]), [(0, 0, 0.5)] * 2 * runs)


def test_dae_units_and_instances_count_and_its_up_axis_does_not(tmp_path):
    placed = '<node><instance_geometry url="#g"/></node>'
    nodes = f"{placed}<node><translate>1000 0 0</translate>{placed}</node>"
    text = files.dae(BOX[0], files.dae_triangles(BOX[1]), nodes).replace('"1"/><up', '"0.001"/><up')
    corners, _ = read(tmp_path, "part.dae", text)
    np.testing.assert_allclose(bounds(corners), [(0.0005, 0.001, 0.001), (1.0015, 0.003, 0.005)])


def test_dae_keeps_double_precision_and_follows_its_accessor(tmp_path):
    corners = np.array([(1000.00001, 0, 0), (0, 1, 0), (0, 0, 1)])
    values = [9, *np.column_stack([corners, [9] * 3]).ravel()]
    inputs = '<input semantic="NORMAL" offset="0"/><input semantic="VERTEX" offset="1"/>'
    faces = f"<triangles>{inputs}<p>7 0 7 1 7 2</p></triangles>"
    text = files.dae(values, faces).replace('stride="3"', 'stride="4" offset="1"')
    assert (read(tmp_path, "far.dae", text)[0] == corners).all()


TURN = [[0, -1, 0, 1], [0.6, 0, -0.8, 2], [0.8, 0, 0.6, 3], [0, 0, 0, 1]]
TILTED = '<node><rotate>0 1 0 25</rotate><instance_geometry url="#g"/></node>'
DAE_TREE = files.dae(
    BOX[0],
    files.dae_triangles(BOX[1]),
    f"""<node><translate>1 2 3</translate><rotate>0.6 0 0.8 40</rotate><scale>1 -2 3</scale>
      <node><matrix>{" ".join(map(str, np.ravel(TURN)))}</matrix>{TILTED}</node>
    </node><node>{TILTED}</node>""",
)
GLTF_NODES = [
    {"translation": [1, 2, 3], "rotation": [0.6, 0, 0, 0.8], "scale": [1, -2, 3], "children": [1]},
    {"matrix": np.ravel(TURN, "F").tolist(), "mesh": 0},
    {"mesh": 0},
]
TREES = [("tree.dae", DAE_TREE), ("tree.glb", files.glb(*files.gltf(*BOX, GLTF_NODES, (0, 2))))]


@pytest.mark.parametrize("name, data", named(TREES))
def test_nested_nodes_lie_where_assimp_puts_them(tmp_path, name, data):
    coal = pytest.importorskip("coal")
    corners, _ = read(tmp_path, name, data)
    theirs = np.array(coal.MeshLoader().load(str(tmp_path / name)).vertices())
    gaps = np.linalg.norm(corners.reshape(-1, 1, 3) - theirs, axis=2)
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-5
    assert volume(corners) == pytest.approx(8 * 6 + 8)


def test_dae_node_from_a_library_is_placed_as_a_copy_would_be(tmp_path):
    library = f"<library_nodes>{TILTED}</library_nodes>".replace("<node>", '<node id="n">')
    text = DAE_TREE.replace(TILTED, '<instance_node url="#n"/>').replace(
        "<scene>", library + "<scene>"
    )
    assert (read(tmp_path, "a.dae", text)[0] == read(tmp_path, "b.dae", DAE_TREE)[0]).all()


def test_gltf_buffer_in_a_file_of_its_own_is_a_source(tmp_path):
    (tmp_path / "my box.bin").write_bytes(BUFFER)
    (tmp_path / "box.gltf").write_text(json.dumps(GLTF | {"buffers": [{"uri": "my%20box.bin"}]}))
    mesh, notes = read_mesh(tmp_path / "box.gltf", np.ones(3))
    assert len(mesh.triangles) == 12
    assert [source.name for source in notes.sources] == ["box.gltf", "my box.bin"]


WITH_WARNINGS = [
    ("cable.obj", OBJ + "v 1 2 3\nl 1 9\n", "lines or points"),
    ("odd.obj", OBJ + "face 1 2 3\n", "not read: 'face'"),
    ("bow_tie.obj", "v 0 0 0\nv 2 2 0\nv 2 0 0\nv 0 1 0\nf 1 2 3 4", "cross themselves"),
    ("points.ply", files.ply([*BOX[0], (9, 9, 9)], BOX[1]), "lines or points"),
    (
        "spare.dae",
        DAE.replace("</library_geo", '<geometry id="h"/></library_geo'),
        "does not place",
    ),
    (
        "unit.dae",
        DAE.replace("<node>", '<node><asset><unit meter="2"/></asset>'),
        "unit of their own",
    ),
    ("inches.dae", DAE.replace('meter="1"', 'meter="0.0254"'), "39.3701 times as large"),
    ("count.dae", DAE.replace('count="12"', 'count="13"'), "fewer faces"),
    ("spare.gltf", gltf_with(meshes=GLTF["meshes"] * 2), "does not place"),
    ("moved.gltf", gltf_with(nodes=[{"mesh": 0, "scale": [2, 2, 2]}]), "MoveIt drops"),
]


@pytest.mark.parametrize("name, data, words", named(WITH_WARNINGS))
def test_what_is_left_out_gets_a_warning(tmp_path, name, data, words):
    assert words in read(tmp_path, name, data)[1][0]


DOUBLING = "".join(
    f'<node id="n{k}">' + f'<instance_node url="#n{k + 1}"/>' * 2 + "</node>" for k in range(40)
)
BROKEN = [
    ("cut.stl", BINARY_STL[:-30], "too short"),
    ("more.stl", BINARY_STL + BINARY_STL[84:], "more than the 12 triangles"),
    ("cut_ascii.stl", ASCII_STL[: len(ASCII_STL) // 2], "cut off"),
    ("second_cut.stl", ASCII_STL + ASCII_STL[: len(ASCII_STL) // 2], "cut off"),
    ("quad.stl", ASCII_STL.replace(" endloop", "vertex 9 9 9\nendloop", 1), "broken facets"),
    ("nan.stl", ASCII_STL.replace("vertex 0.5", "vertex nan", 1), "NaN"),
    ("nothing.stl", "", "no STL"),
    ("frame.stl", "solid frame".ljust(80), "empty"),
    (
        "pointer.stl",
        "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n",
        "Git LFS",
    ),
    ("index.obj", OBJ + "f 1 2 9\n", "vertex 8"),
    ("zero.obj", OBJ + "f 0 1 2\n", "vertex -1"),
    ("points.obj", "v 0 0 0\n", "no triangles"),
    ("weight.obj", "v 0 0 0 2\n" + OBJ, "weight"),
    ("nurbs.obj", OBJ + "surf 0 1 0 1 1 2 3 4\n", "free-form"),
    ("reference.dae", DAE.replace('url="#g"', 'url="#lost"'), "#lost"),
    ("cut.dae", DAE[:-100], "well-formed"),
    ("nan.dae", DAE.replace(">0.5 ", ">NaN "), "NaN"),
    ("corner.dae", DAE.replace("</p>", " 1</p>"), "do not fit"),
    ("skew.dae", DAE.replace("<node>", "<node><skew/>"), "<skew>"),
    ("skin.dae", DAE.replace("<node>", "<node><instance_controller/>"), "skinned"),
    ("spline.dae", DAE.replace("mesh>", "spline>"), "has no mesh"),
    ("loop.dae", DAE.replace("<node>", '<node id="n"><instance_node url="#n"/>'), "levels"),
    ("bomb.dae", DAE.replace("<node>", DOUBLING + '<node id="n40">'), "too many triangles"),
    ("cut.ply", PLY[:-9], "cut off"),
    ("more.ply", PLY.replace("face 12", "face 11"), "more data"),
    ("strips.ply", PLY.replace("element face", "element tristrips"), "'tristrips' is not read"),
    ("cloud.ply", files.ply(BOX[0]), "cloud"),
    ("cut.glb", files.glb(GLTF, BUFFER)[:-8], "cut off"),
    ("draco.gltf", gltf_with(extensionsRequired=["KHR_draco_mesh_compression"]), "draco"),
    ("skin.gltf", gltf_with(nodes=[{"mesh": 0, "skin": 0}]), "skinned"),
    ("sparse.gltf", gltf_with(accessors=[a | {"sparse": {}} for a in GLTF["accessors"]]), "sparse"),
    ("loop.gltf", gltf_with(nodes=[{"mesh": 0, "children": [0]}]), "its own"),
    ("negative.gltf", gltf_with(nodes=[{"mesh": -1}]), "no entry -1"),
    ("short.gltf", files.embedded(GLTF, BUFFER[:-2]), "cut off"),
    ("part.step", "ISO-10303-21;", "only STL"),
]


@pytest.mark.parametrize("name, data, cause", named(BROKEN))
def test_broken_mesh_is_an_error_that_names_the_file(tmp_path, monkeypatch, name, data, cause):
    monkeypatch.setattr(limits, "TRIANGLES", 1_000)
    with pytest.raises(InvalidInputError, match=f"{name}: .*{cause}"):
        read(tmp_path, name, data)
