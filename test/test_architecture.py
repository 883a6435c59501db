"""Imports go one way, and the public surface changes only on purpose."""

import ast

import pytest

import jte_ros
from support.places import ROOT

BASE = {"errors", "limits"}
MAY_IMPORT = {
    "model": BASE,
    "readers": BASE | {"model"},
    "proof": BASE | {"model"},
    "search": BASE | {"model", "proof"},
    "methods": BASE | {"model", "proof", "search"},
    "solve": BASE | {"model", "proof", "search", "methods"},
    "verifier": {"errors"},
    "writers": BASE | {"model", "proof", "search", "solve", "verifier"},
    "ros": BASE
    | {"model", "readers", "proof", "search", "methods", "solve", "writers", "msg", "srv"},
    "cli": BASE | {"model", "readers", "methods", "solve", "verifier", "writers", "ros"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_layer_imports_only_from_below(layer):
    nodes = [
        n
        for file in (ROOT / "jte_ros" / layer).glob("*.py")
        for n in ast.walk(ast.parse(file.read_bytes()))
    ]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [
        alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
    ]
    assert {m.split(".")[1] for m in modules if m.startswith("jte_ros.")} <= MAY_IMPORT[layer] | {
        layer
    }
    assert any(m.startswith("rclpy") or "_msgs" in m for m in modules) == (layer == "ros")


def test_released_names_remain():
    released = """
        Box CertificateError Cone Cylinder HalfPlane InvalidInputError JteError Mesh Obstacle Point
        Prism Problem Result Robot SegmentResult Sphere Status Trajectory TrajectoryResult Verified
        compute compute_trajectory load_problem load_robot load_trajectory pose save_certificate
        verify_certificate
    """
    assert set(released.split()) == set(jte_ros.__all__) <= vars(jte_ros).keys()
