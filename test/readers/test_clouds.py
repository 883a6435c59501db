"""Point clouds, as obstacles."""

import math

import numpy as np
import pytest

import jte_ros
from jte_ros import InvalidInputError, limits
from jte_ros.readers.scans.clouds import read_cloud
from support import mesh_files as files
from support.problems import pendulum

POINTS = [(0.1, 0.1, 0.1), (0.2, 0.15, 0), (-0.1, 0.3, 0.6), *[(1, 1, -1)] * 4, (math.nan,) * 3]
CENTRES = [[-0.125, 0.375, 0.625], [0.125, 0.125, 0.125], [1.125, 1.125, -0.875]]
CLOUDS = {
    "ascii.ply": files.ply(POINTS),
    "binary.PLY": files.ply(POINTS, form="binary_big_endian"),
    "ascii.pcd": files.pcd(POINTS),
    "windows.pcd": files.pcd(POINTS).decode().replace("\n", "\r\n").encode("utf-16"),
    "binary.pcd": files.pcd(POINTS, "binary") + bytes(999),
    "compressed.pcd": files.pcd(POINTS, "binary_compressed"),
}


def read(folder, name, data, voxel=0.25):
    (folder / name).write_bytes(data)
    return read_cloud(folder / name, voxel, np.ones(3))


@pytest.mark.parametrize("name", CLOUDS)
def test_cubes_of_a_grid_with_a_corner_at_the_origin(tmp_path, name):
    cells, notes = read(tmp_path, name, CLOUDS[name])
    assert sorted(cells.centres.tolist()) == CENTRES
    assert (cells.sides.tolist(), notes.warnings) == ([0.25] * 3, [])


@pytest.mark.parametrize("name, write", [("a.pcd", files.pcd), ("a.ply", files.ply)])
def test_points_at_the_origin_are_kept_and_draw_a_warning(tmp_path, name, write):
    cells, notes = read(tmp_path, name, write([(0, 0, 0), (1, 1, 0), (0, -0.0, 0)]))
    assert sorted(cells.centres.tolist()) == [[0.125] * 3, [1.125, 1.125, 0.125]]
    assert "2 of its points at its origin" in "".join(notes.warnings)


@pytest.mark.parametrize(
    "name, data, words",
    [
        ("a.pcd", files.pcd([*POINTS, (1, math.inf, 1)]), "1 of its points"),
        ("a.pcd", files.pcd(POINTS).replace(b"VIEWPOINT 0", b"VIEWPOINT 2"), "VIEWPOINT"),
        ("a.ply", files.ply(POINTS, [(0, 1, 2)]), "has faces"),
    ],
    ids=["infinite", "viewpoint", "faces"],
)
def test_warnings(tmp_path, name, data, words):
    (warning,) = read(tmp_path, name, data)[1].warnings
    assert words in warning


BROKEN = {
    "more.pcd": (CLOUDS["ascii.pcd"] + b"1 2 3 4 5\n", "announces 40"),
    "more_binary.pcd": (files.pcd(POINTS, "binary") + b"\x01" * 18, "more data"),
    "cut.pcd": (files.pcd(POINTS, "binary")[:-1], "cut off"),
    "width.pcd": (CLOUDS["ascii.pcd"].replace(b"HEIGHT 1", b"HEIGHT 2"), "WIDTH times HEIGHT"),
    "no_z.pcd": (CLOUDS["ascii.pcd"].replace(b" z\n", b" w\n"), "x, y and z"),
    "copy.pcd": (CLOUDS["compressed.pcd"].replace(b"\xe0\x05\x01", b"\xe0\x05\x09"), "broken"),
    "comma.pcd": (CLOUDS["ascii.pcd"].replace(b"0.15", b"0,15"), "'0,15'"),
    "more.ply": (CLOUDS["ascii.ply"].replace(b"vertex 8", b"vertex 7"), "more data"),
    "huge.ply": (CLOUDS["ascii.ply"].replace(b"vertex 8", b"vertex 99999999999"), "too many"),
    "far.ply": (files.ply([(1e9, 0, 0)]), "within"),
    "scan.xyz": (b"0 0 0", "only PLY and PCD"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_broken_cloud_is_refused(tmp_path, name):
    with pytest.raises(InvalidInputError, match=f"{name}: .*{BROKEN[name][1]}"):
        read(tmp_path, name, BROKEN[name][0])


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(InvalidInputError, match="voxel must be at least"):
        read(tmp_path, "a.ply", CLOUDS["ascii.ply"], voxel=0)
    monkeypatch.setattr(limits, "CELLS", 2)
    with pytest.raises(InvalidInputError, match="too many occupied cells"):
        read(tmp_path, "a.ply", CLOUDS["ascii.ply"])


def load(folder, points, more):
    (folder / "arm.urdf").write_text(pendulum())
    (folder / "scan.pcd").write_bytes(files.pcd(points))
    entry = f"{{id: scan, cloud: scan.pcd, voxel: 0.5, {more}}}"
    (folder / "cell.yaml").write_text(f"robot: arm.urdf\nreference: [0]\nobstacles: [{entry}]")
    return jte_ros.load_problem(folder / "cell.yaml")


def test_grid_moves_with_the_obstacle_and_scale_comes_first(tmp_path):
    problem = load(tmp_path, [(800, 400, 100)], "scale: 0.001, xyz: [0, 0.4, -0.2]")
    result = jte_ros.compute(problem, method="bernstein")
    assert result.upper_bound == pytest.approx(math.asin(0.3), rel=1e-3)


def test_cloud_that_saw_nothing_is_named(tmp_path):
    problem = load(tmp_path, POINTS[-1:], "xyz: [0, 0, 0]}, {sphere: 1, xyz: [0, 2, 0]")
    assert jte_ros.compute(problem).warnings == ("obstacle 'scan': scan.pcd: it is empty",)
