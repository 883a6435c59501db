"""The node on a problem file, against the command's library and closed forms."""

import json
import math
from dataclasses import replace

import pytest

from jte_ros import compute, load_problem
from jte_ros.msg import Status
from support.places import EXAMPLES
from support.problems import pendulum
from support.ros import PATIENCE, Running
from support.scenes import at, ball, full, matrix, thing

START = {"method": "bernstein", "time_budget": PATIENCE, "scene_timeout": PATIENCE}


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    with Running(
        tmp_path_factory.mktemp("node"), START | {"problem": str(EXAMPLES / "cell.yaml")}
    ) as node:
        yield node


def swing_to(gap):
    """[rad] At which the pendulum's ball is `gap` [m] from one as large on its circle."""
    return 2 * math.asin(0.1 + gap / 2)


@pytest.mark.parametrize("name", ["cell.yaml", "place.yaml", "tending/cell.yaml"])
def test_the_node_answers_as_the_library_does(node, name):
    problem = load_problem(EXAMPLES / name)
    assert name == "cell.yaml" or node.set(problem=str(EXAMPLES / name)).successful
    reference = problem.reference or [0.0, -0.3, 0.2, 0.0, -1.0, 0.0]
    own = compute(replace(problem, reference=reference), method="bernstein")
    response = node.ask(reference if isinstance(reference, list) else dict(reference))
    assert response.success and response.tolerance == own.tolerance
    assert (response.limiting_body, response.limiting_obstacle) == own.limiting
    assert ("times as far off" in response.message) == bool(problem.accuracy)


def test_the_padding_of_a_files_saved_scene_counts(node, tmp_path):
    (tmp_path / "arm.urdf").write_text(pendulum())
    scene = {"link_padding": [{"link_name": "arm", "padding": 0.03}], "is_diff": False, "world": {}}
    (tmp_path / "scene.yaml").write_text(json.dumps(scene))
    post = {"id": "post", "sphere": 0.1, "xyz": [math.cos(0.5), math.sin(0.5), 0]}
    file = tmp_path / "cell.json"
    file.write_text(json.dumps({"robot": "arm.urdf", "scene": "scene.yaml", "obstacles": [post]}))
    assert node.set(problem=str(file)).successful
    assert node.ask([0]).tolerance == pytest.approx(0.5 - swing_to(0.03), rel=2e-3)


def test_parameters_beat_the_file_and_a_bad_file_changes_nothing(node, tmp_path):
    (tmp_path / "arm.urdf").write_text(pendulum())
    post = {"id": "post", "sphere": 0.1, "xyz": [math.cos(0.5), math.sin(0.5), 0]}
    file = tmp_path / "cell.json"
    file.write_text(json.dumps({"robot": "arm.urdf", "margin": 0.02, "obstacles": [post]}))

    def has(gap, **fields):
        return node.ask([0], **fields).tolerance == pytest.approx(0.5 - swing_to(gap), rel=2e-3)

    assert node.set(problem=str(file)).successful and has(0.02)
    assert node.set(margin=0.05).successful and has(0.05) and has(0.1, margin=0.1)
    assert node.set(margin=0.0, margins=["post 0.04", "'no post' 1"]).successful and has(0.04)
    assert "not in the scene: no post" in str(node.ask([0]).warnings)
    file.write_text(json.dumps({"robot": "arm.urdf", "obstacle": [post]}))
    assert "did you mean 'obstacles'" in node.set(problem=str(file)).reason
    assert "'post'" in node.set(margins=["post"]).reason and has(0.04)
    assert node.set(problem="", margins=[]).successful
    assert node.ask([0] * 6).status.code == Status.NO_OBSTACLES


def test_a_depth_bounds_a_pair_that_the_matrix_allows(node):
    assert node.set(problem="", robot_description=pendulum()).successful
    cup = thing("cup", ball(0.1), pose=at(math.cos(0.3), math.sin(0.3)))
    node.publish(
        "planning_scene",
        full(cup, allowed_collision_matrix=matrix(["arm", "cup"], [("arm", "cup")])),
    )
    node.until(lambda response: response.status.code == Status.NO_OBSTACLES, [0])
    assert node.set(margins=["arm cup -0.02"]).successful
    node.until(lambda response: response.limiting_obstacle == "cup", [0])
    assert node.ask([0]).tolerance == pytest.approx(0.3 - swing_to(-0.02), rel=2e-3)
    assert node.ask([0.15]).status.code == Status.IN_COLLISION
