"""Octomaps, as the OctoMap library writes them."""

import json

import numpy as np
import pytest

from jte_ros import InvalidInputError, limits
from jte_ros.readers.octomap import read_octomap
from support.places import ROOT

TREE = json.loads((ROOT / "test/stored/octomap.json").read_text())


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
