"""Imports go one way."""

import ast
import re

import pytest

from support.places import ROOT

BASE = {"errors", "limits"}
CORE = BASE | {"model", "proof", "solve"}
MAY_IMPORT = {
    "model": BASE,
    "readers": BASE | {"model"},
    "proof": BASE | {"model"},
    "sos": BASE | {"model", "proof"},
    "repair": BASE | {"model", "proof"},
    "solve": CORE | {"sos", "repair"},
    "verifier": {"errors"},
    "writers": CORE | {"readers", "verifier"},
    "ros": CORE | {"readers", "writers", "msg", "srv"},
    "cli": CORE | {"readers", "verifier", "writers", "ros"},
}
MAY_INCLUDE = ["geometry", "proof", "search", "python"]
"""Each folder of the kernel includes only itself and those before it."""


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_layer_imports_only_from_below(layer):
    nodes = [
        n
        for file in (ROOT / "jte_ros" / layer).rglob("*.py")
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


@pytest.mark.parametrize("level, folder", [*enumerate(MAY_INCLUDE)])
def test_what_proves_in_the_kernel_includes_nothing_that_searches(level, folder):
    text = "".join(file.read_text("utf-8") for file in (ROOT / "kernel" / folder).iterdir())
    assert {folder} <= set(re.findall(r'#include "(\w+)/', text)) <= set(MAY_INCLUDE[: level + 1])


def test_the_verifier_does_without_the_kernel():
    assert not any(
        "_kernel" in file.read_text("utf-8") for file in (ROOT / "jte_ros/verifier").glob("*.py")
    )
