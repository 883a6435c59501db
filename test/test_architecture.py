"""Imports go one way."""

import ast
import re
from importlib.util import resolve_name

import pytest

from support.places import ROOT

BASE = {"errors", "limits"}
CORE = BASE | {"model", "proof", "solve", "_kernel"}
FRONT = BASE | {"model", "readers", "solve", "report"}
MAY_IMPORT = {
    "model": BASE | {"_kernel"},
    "readers": BASE | {"model"},
    "writers": BASE | {"model", "readers"},
    "proof": BASE | {"model", "_kernel"},
    "sos": BASE | {"model", "proof", "_kernel"},
    "repair": BASE | {"model", "proof"},
    "solve": CORE | {"sos", "repair"},
    "verifier": {"errors"},
    "certificates": CORE | {"verifier", "writers"},
    "program": CORE | {"verifier", "certificates", "writers"},
    "pairs": CORE | {"readers", "writers"},
    "report": CORE | {"verifier", "writers", "program", "pairs"},
    "guard": FRONT,
    "review": FRONT | {"guard", "writers"},
    "ros": FRONT | {"guard", "msg", "srv"},
    "cli": FRONT | {"certificates", "program", "writers", "pairs", "review", "ros"},
}

DOOR = {"solver", "results", "settings"}
"""The modules of solve/ that the node and the command may import."""

BEHIND_THE_DOOR = {"question_of", "_question", "_claims", "_prepared", "_layout", "layout"}

MAY_INCLUDE = ["geometry", "proof", "search", "python"]
"""Each folder of the kernel includes only itself and those before it."""


def imports(source, package):
    """The full name of all that a module of `package` imports, wherever and however it does."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            names = [name.value for name in node.args[:1] if isinstance(name, ast.Constant)]
            yield from (resolve_name(name, package) for name in names)


def layers_of(names):
    """A public name, or the package itself, is in no layer, and so no layer may import it."""
    return {[*name.split("."), name][1] for name in names if name.split(".")[0] == "jte_ros"}


def imports_of(layer):
    return [
        name
        for file in (ROOT / "jte_ros" / layer).rglob("*.py")
        for name in imports(file.read_bytes(), ".".join(file.parent.relative_to(ROOT).parts))
    ]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_layer_imports_only_from_below(layer):
    names = imports_of(layer)
    assert layers_of(names) <= MAY_IMPORT[layer] | {layer}
    roots = {name.split(".")[0] for name in names}
    assert any(root == "rclpy" or root.endswith("_msgs") for root in roots) == (layer == "ros")


@pytest.mark.parametrize("layer", ["guard", "ros", "cli"])
def test_the_front_ends_do_not_go_round_the_solver(layer):
    names = imports_of(layer)
    assert {name.split(".")[2] for name in names if name.startswith("jte_ros.solve")} <= DOOR
    trees = [ast.parse(file.read_bytes()) for file in (ROOT / "jte_ros" / layer).rglob("*.py")]
    used = {
        node.attr for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Attribute)
    }
    assert not BEHIND_THE_DOOR & (used | {name.split(".")[-1] for name in names})


def test_the_guard_has_no_thread_and_no_clock():
    roots = {name.split(".")[0] for name in imports_of("guard")}
    assert "numpy" in roots
    assert not roots & {"time", "datetime", "threading", "concurrent", "queue", "asyncio", "random"}


def test_every_folder_is_a_layer():
    assert {file.parent.name for file in ROOT.glob("jte_ros/*/*.py")} == MAY_IMPORT.keys()


@pytest.mark.parametrize(
    "source, layer",
    [
        ("import jte_ros.solve.path as path", "solve"),
        ("from jte_ros import solve", "solve"),
        ("from jte_ros import compute", "compute"),
        ("import jte_ros", "jte_ros"),
        ("from .. import solve", "solve"),
        ("def late():\n from ..solve.path import solve_path", "solve"),
        ("from . import robot", "model"),
        ("importlib.import_module('jte_ros.solve')", "solve"),
    ],
)
def test_every_way_to_import_is_seen(source, layer):
    assert layers_of(imports(source, "jte_ros.model")) == {layer}


@pytest.mark.parametrize("level, folder", [*enumerate(MAY_INCLUDE)])
def test_what_proves_in_the_kernel_includes_nothing_that_searches(level, folder):
    text = "".join(file.read_text("utf-8") for file in (ROOT / "kernel" / folder).iterdir())
    assert {folder} <= set(re.findall(r'#include "(\w+)/', text)) <= set(MAY_INCLUDE[: level + 1])


def test_the_verifier_does_without_the_kernel():
    assert not any(
        "_kernel" in file.read_text("utf-8") for file in (ROOT / "jte_ros/verifier").glob("*.py")
    )
