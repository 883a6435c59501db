"""Mesh files, and how they are found."""

import numpy as np
import pytest

from jte_ros import InvalidInputError, load_robot
from jte_ros.model.shapes import solid_of
from jte_ros.readers.meshes import read_mesh
from support import meshes
from support.problems import pendulum, words

BOX = meshes.box((1, 2, 4), (1, 2, 3))
BINARY_STL = meshes.binary_stl(*BOX)
DAE = """<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
  <asset><unit meter="0.001"/><up_axis>Y_UP</up_axis></asset>
  <library_images><image id="i"><init_from>absent.png</init_from></image></library_images>
  <library_geometries><geometry id="g"><mesh>
    <source id="p"><float_array id="a" count="12">0 0 0 100 0 0 100 200 0 0 200 300</float_array>
      <technique_common><accessor source="#a" count="4" stride="3">
        <param name="X" type="float"/><param name="Y" type="float"/><param name="Z" type="float"/>
      </accessor></technique_common></source>
    <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
    <polylist count="1"><input semantic="VERTEX" source="#v" offset="0"/>
      <vcount>4</vcount><p>0 1 2 3</p></polylist>
  </mesh></geometry></library_geometries>
  <library_visual_scenes><visual_scene id="s">
    <node><instance_geometry url="#g"/></node>
    <node><translate>1000 0 0</translate><node><instance_geometry url="#g"/></node></node>
  </visual_scene></library_visual_scenes>
  <scene><instance_visual_scene url="#s"/></scene>
</COLLADA>"""
FACET = "facet normal -1.#IND 0 0\n outer  loop\n" + "  vertex {}\n" * 3 + " endloop\nendfacet\n"
FACETS = [FACET.format(*map(words, corners)) for corners in BOX[0][BOX[1]]]
ASCII_STL = f"solid box\n{''.join(FACETS)}endsolid box\n"
OBJ = "".join(
    [*(f"v {words(v)} 1 0 0\n" for v in BOX[0]), *(f"f {a} {b} {c}\n" for a, b, c in BOX[1] + 1)]
)


def read(folder, name, data, scale=(1, 1, 1)):
    (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_mesh(folder / name, np.array(scale))[0]


def bounds(mesh):
    return [mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)]


@pytest.mark.parametrize(
    "name, data",
    [
        ("binary.STL", BINARY_STL),
        ("solid.stl", b"solid" + BINARY_STL[5:]),
        ("ascii.stl", ASCII_STL.upper().replace("\n", "\r\n").encode("utf-16")),
        ("box.Obj", "mtllib absent.mtl\n" + OBJ),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_formats_scale_and_mirror(tmp_path, name, data):
    mesh = read(tmp_path, name, data, scale=(-2, 1, 0.5))
    np.testing.assert_allclose(bounds(mesh), [(-3, 1, 0.5), (-1, 3, 2.5)])
    assert solid_of(mesh).encloses(np.array([-2, 2, 1.5]))


def test_obj_with_quads_groups_and_relative_indices(tmp_path):
    text = "o a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1/1 2/2 3/3 4/4\no b\nv 0 0 5\nf -1 -2 -3\n"
    mesh = read(tmp_path, "two.obj", text)
    assert len(mesh.triangles) == 3
    np.testing.assert_allclose(bounds(mesh), [(0, 0, 0), (1, 1, 5)])


def test_dae_units_and_instances_count_and_its_up_axis_does_not(tmp_path):
    mesh = read(tmp_path, "part.dae", DAE)
    assert len(mesh.triangles) == 4
    np.testing.assert_allclose(bounds(mesh), [(0, 0, 0), (1.1, 0.2, 0.3)])


@pytest.mark.parametrize(
    "name, data",
    [
        ("cut.stl", BINARY_STL[:-30]),
        ("cut_ascii.stl", ASCII_STL[: len(ASCII_STL) // 2]),
        ("second_cut.stl", ASCII_STL + "\n" + ASCII_STL[: len(ASCII_STL) // 2]),
        ("nan.stl", ASCII_STL.replace("vertex 0.5", "vertex nan", 1)),
        ("empty.stl", ""),
        ("between_facets.stl", "solid\n" + FACETS[0]),
        ("index.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n"),
        ("points.obj", "v 0 0 0\n"),
        ("reference.dae", DAE.replace('url="#g"', 'url="#lost"', 1)),
        ("cut.dae", DAE[:-100]),
        ("part.step", "ISO-10303-21;"),
    ],
    ids=lambda value: value if 0 < len(value) < 20 else "",
)
def test_broken_mesh_is_an_error_that_names_the_file(tmp_path, name, data):
    with pytest.raises(InvalidInputError, match=name):
        read(tmp_path, name, data)


@pytest.mark.parametrize(
    "address",
    [
        "my parts/a b.stl",
        "package://my parts/a b.stl",
        "file://{0}/my parts/a b.stl",
        "file://{0}/my%20parts/a%20b.stl",
    ],
)
def test_mesh_addresses(tmp_path, address):
    (tmp_path / "my parts").mkdir()
    meshes.save(tmp_path / "my parts/a b.stl", *BOX)
    (tmp_path / "arm.urdf").write_text(pendulum(f'<mesh filename="{address.format(tmp_path)}"/>'))
    (part,) = load_robot(tmp_path / "arm.urdf", package_paths=[tmp_path]).parts("arm")
    assert len(part.shape.points) == 8


def test_package_paths_come_before_the_ament_index_and_that_before_ros_package_path(
    tmp_path, monkeypatch
):
    for size, folder in enumerate(("given", "ament/share", "legacy"), start=1):
        (tmp_path / folder / "parts").mkdir(parents=True)
        meshes.save(tmp_path / folder / "parts/a.stl", *meshes.box((size,) * 3))
    (tmp_path / "ament/share/ament_index/resource_index/packages/parts").mkdir(parents=True)

    def size(*folders):
        robot = load_robot(
            pendulum('<mesh filename="package://parts/a.stl"/>'), package_paths=folders
        )
        return 2 * robot.parts("arm")[0].shape.points.max()

    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path / "legacy"))
    assert size() == 3
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ament"))
    assert (size(), size(tmp_path / "given")) == (2, 1)
