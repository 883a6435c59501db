"""Shapes that are each within their limit, but too large together."""

import pytest

from jte_ros import (
    Attachment,
    InvalidInputError,
    Mesh,
    Obstacle,
    Problem,
    compute,
    limits,
    load_problem,
    load_robot,
    pose,
)
from jte_ros.readers.syntax.text import files_read
from support import mesh_files, meshes
from support.problems import joint_xml, link_xml, pendulum, robot_xml

BOX = meshes.box((1, 1, 1))
TRIANGLE = "1\nmesh\n3 1\n5 0 0\n5 1 0\n5 0 1\n0 1 2\n0 0 0\n0 0 0 1\n0 0 0 0\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """There is room for two boxes and a triangle, and for two clouds."""
    monkeypatch.setattr(limits, "TRIANGLES", 25)
    monkeypatch.setattr(limits, "ALL_CELLS", 16)
    meshes.save(tmp_path / "box.stl", *BOX)
    (tmp_path / "corners.ply").write_bytes(mesh_files.ply(BOX[0], form="binary_little_endian"))
    (tmp_path / "hall.scene").write_text(f"hall\n* first\n{TRIANGLE}* second\n{TRIANGLE}.")

    def load(lines):
        (tmp_path / "cell.yaml").write_text(f"robot: gp50\n{lines}")
        return load_problem(tmp_path / "cell.yaml")

    return load


@pytest.mark.parametrize(
    "shape, what", [("cloud: corners.ply, voxel: 0.1", "occupied cells"), ("mesh: box.stl", "tri")]
)
def test_file_is_refused_at_the_first_shape_too_many(load, shape, what):
    two = f"obstacles: [{{{shape}}}, {{{shape}}}]\n"
    assert len(load(two).obstacles) == 2
    more = f"attached: [{{id: third, link: tool0, {shape}}}, {{link: tool0, mesh: unread.stl}}]"
    with pytest.raises(InvalidInputError, match=f"'third': too many {what}.*together"):
        load(two + more)


def test_scene_file_counts_with_the_obstacles(load):
    with pytest.raises(InvalidInputError, match="object 'second': too many triangles"):
        load("obstacles: [{mesh: box.stl}, {mesh: box.stl}]\nscene: hall.scene")


def test_problem_that_is_built_in_python_has_the_same_limit(monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 20)
    problem = Problem(
        robot=load_robot(pendulum()),
        reference=[0],
        obstacles=[Obstacle("crate", Mesh(*BOX), pose((5, 0, 0)))],
        attached=[Attachment("load", "arm", Mesh(*BOX))],
    )
    with pytest.raises(InvalidInputError, match="'load': too many triangles"):
        compute(problem)


def test_robots_meshes_are_read_no_further_than_their_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROBOT_TRIANGLES", 24)
    parts = [link_xml("base")]
    for link, file in zip("pqrst", "aabcd"):
        mesh = meshes.save(tmp_path / f"{file}.stl", *BOX)
        parts += [link_xml(link, f'<mesh filename="{mesh}"/>'), joint_xml(link, "base", link)]
    with files_read() as files:
        robot = load_robot(robot_xml(*parts))
    assert sorted(file.stem for file in files) == ["a", "b", "c"]
    with pytest.raises(InvalidInputError, match=r"link 's': c\.stl: too many triangles"):
        compute(Problem(robot=robot, reference=[0] * 5))
