"""Octomaps, as the OctoMap library writes them."""

import json

import numpy as np
import pytest

from jte_ros import InvalidInputError, limits, load_problem
from jte_ros.readers.scans.octomap import read_octomap, read_octomap_file
from support.places import ROOT

TREE = json.loads((ROOT / "test/stored/octomap.json").read_text())
NODES = len(bytes.fromhex(TREE["full"])) // 5


@pytest.mark.parametrize("form", ["full", "binary"])
def test_occupied_leaves_are_the_librarys(form):
    cells = read_octomap(bytes.fromhex(TREE[form]), TREE["resolution"], form == "binary")
    found = sorted(np.column_stack([cells.centres, cells.sides]).tolist())
    np.testing.assert_allclose(found, sorted(TREE["occupied"]), atol=1e-12)


@pytest.mark.parametrize(
    "data, resolution, cause",
    [
        (bytes.fromhex(TREE["binary"])[:-2], 0.1, "cut off"),
        (bytes.fromhex(TREE["binary"]) * 2, 0.1, "goes on"),
        (b"\x03\x00" * 20, 0.1, "deeper"),
        (b"\x03\x00" * 16 + b"\x02\x00", 0.1, "deeper"),
        (b"\x02\x00", 0.0, "resolution"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_tree_is_refused(data, resolution, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read_octomap(data, resolution, binary=True)


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 2)
    with pytest.raises(InvalidInputError, match="too many occupied cells"):
        read_octomap(bytes.fromhex(TREE["full"]), 0.1, binary=False)


def tree_file(form, kind="OcTree", size=NODES):
    title = "# Octomap OcTree binary file" if form == "binary" else "# Octomap OcTree file"
    data = bytes.fromhex(TREE[form])
    if kind == "ColorOcTree":
        data = b"".join(
            data[at : at + 4] + b"rgb" + data[at + 4 : at + 5] for at in range(0, len(data), 5)
        )
    return (
        f"{title}\n# id, size\nid {kind}\nsize {size}\nres {TREE['resolution']}\ndata\n".encode()
        + data
    )


@pytest.mark.parametrize(
    "form, kind", [("full", "OcTree"), ("full", "ColorOcTree"), ("binary", "OcTree")]
)
def test_file_is_an_obstacle(tmp_path, form, kind):
    (tmp_path / "map").write_bytes(tree_file(form, kind))
    (tmp_path / "cell.yaml").write_text("robot: gp50\nobstacles: [{octomap: map, xyz: [1, 2, 3]}]")
    (obstacle,) = load_problem(tmp_path / "cell.yaml").obstacles
    found = sorted(np.column_stack([obstacle.shape.centres, obstacle.shape.sides]).tolist())
    np.testing.assert_allclose(found, sorted(TREE["occupied"]), atol=1e-12)
    assert obstacle.pose[:3, 3].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "data, cause",
    [
        (tree_file("binary", size=NODES + 1), "its header says"),
        (tree_file("binary", size=0), "its header says"),
        (tree_file("full", "CountingOcTree"), "'CountingOcTree' is not read"),
        (bytes.fromhex(TREE["binary"]), "lacks the header"),
    ],
    ids=["size", "zero", "type", "header"],
)
def test_broken_file_is_refused(tmp_path, data, cause):
    (tmp_path / "map.bt").write_bytes(data)
    with pytest.raises(InvalidInputError, match=cause):
        read_octomap_file(tmp_path / "map.bt")


def grow(rng, corner, side, occupied):
    """A random tree's binary records, written by recursion, which notes its occupied leaves."""
    chances = [0.2, 0.2, 0.6, 0] if side == 2 else [0.5, 0.15, 0.15, 0.2]
    states, below = rng.choice(4, 8, p=chances), b""
    for octant, state in enumerate(states):
        child = corner + side / 2 * np.array([octant & 1, octant >> 1 & 1, octant >> 2])
        if state == 2:
            occupied.append([*child + side / 4, side / 2])
        elif state == 3:
            below += grow(rng, child, side / 2, occupied)
    return int(states @ 4 ** np.arange(8)).to_bytes(2, "little") + below


def test_random_tree_of_all_depths(rng):
    occupied = []
    while len(occupied) < 500:
        occupied = []
        data = grow(rng, np.full(3, -(2.0**15)), 2**16, occupied)
    cells = read_octomap(data, 0.125, binary=True)
    assert sorted((8 * np.column_stack([cells.centres, cells.sides])).tolist()) == sorted(occupied)
