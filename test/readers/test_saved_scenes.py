"""A planning scene that was saved as text, as a problem's `scene`."""

import json
import math

import numpy as np
import pytest
import yaml

import jte_ros
from jte_ros import InvalidInputError
from support.recordings import SCENE, URDF, echo

WHOLE = next(yaml.safe_load_all(SCENE))
WALL, SHEET, _ = WHOLE["world"]["collision_objects"]


@pytest.fixture
def load(tmp_path):
    def load(text, more="reference: {swing: 0, lift: 0}"):
        (tmp_path / "arm.urdf").write_text(URDF)
        (tmp_path / "hall").write_text(text)
        (tmp_path / "cell.yaml").write_text(f"robot: arm.urdf\nscene: hall\n{more}")
        return jte_ros.load_problem(tmp_path / "cell.yaml")

    return load


def places(items):
    return {item.id: item.pose[:3, 3].round(9).tolist() for item in items}


@pytest.mark.parametrize("text", [SCENE, json.dumps(WHOLE), echo({"scene": WHOLE})], ids=range(3))
def test_all_of_a_scene_reaches_the_problem(load, text):
    problem = load(text)
    assert places(problem.obstacles) == {
        "wall": [0, 0.55, 0],
        "sheet": [0, 2, 0],  # By the scene's own joint values, and not by the reference.
        "floor": [0, 0, -1],
        "<octomap>": [0, 0, 5],
    }
    assert (places(problem.attached), problem.attached[0].link) == ({"cup": [1.25, 0, 0]}, "tip")
    assert (problem.link_padding, problem.link_scale) == ({"tip": 0.01}, {})
    assert problem.collision_matrix.allows("cup", "sheet")
    assert problem._provenance.warnings == []


def test_the_tolerance_is_that_of_the_closed_form_and_its_certificate_matches(load, tmp_path):
    problem = load(SCENE, "reference: {swing: 0, lift: 0}\njoints: [swing]")
    result = jte_ros.compute(problem, method="bernstein", precision=1e-3)
    assert result.tolerance == pytest.approx(math.asin((0.45 - 0.11) / 1.25), rel=2e-3)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json", problem=problem).tolerance > 0
    thinner = load(SCENE.replace("0.01", "0.02"), "reference: {swing: 0, lift: 0}\njoints: [swing]")
    with pytest.raises(jte_ros.CertificateError):
        jte_ros.verify_certificate(tmp_path / "proof.json", problem=thinner)


@pytest.mark.parametrize("remove", ["\x01", 1, "remove", b"\x01"])
def test_later_messages_change_the_scene(load, remove):
    change = {
        "world": {"collision_objects": [{"id": "wall", "operation": remove}]},
        "is_diff": True,
    }
    problem = load(SCENE + echo(change))
    assert [*places(problem.obstacles)] == ["sheet", "floor", "<octomap>"]
    assert "the last of its 2 messages" in problem._provenance.warnings[0]


def test_a_world_or_objects_alone_are_placed_by_the_reference(load):
    problem = load(echo({"collision_objects": [SHEET]}), f"reference: [{math.pi}, 0, 0]")
    assert (places(problem.obstacles), problem._provenance.warnings) == ({"sheet": [-2, 0, 0]}, [])
    assert "only changes" in load(echo(WALL))._provenance.warnings[0]
    with pytest.raises(InvalidInputError, match="'sheet': its place depends on swing"):
        load(echo(SHEET), "")


def test_a_mobile_base_moves_the_world(load):
    base = {
        "header": {"frame_id": "map"},
        "joint_names": ["v"],
        "transforms": [{"translation": [0, 2, 0]}],
    }
    world = {"collision_objects": [WALL | {"header": {"frame_id": "map"}}]}
    problem = load(echo({"robot_state": {"multi_dof_joint_state": base}, "world": world}))
    np.testing.assert_allclose(problem.obstacles[0].pose[:3, 3], [0, -1.45, 0])


PRINTED = "name: a\nfixed_frame_transforms: []\nobject_colors: []\n" + SCENE
REFUSED = {
    "did you mean 'primitive_poses'": SCENE.replace("primitive_poses", "primitive_pose"),
    "object 'sheet': unknown frame 'map'": SCENE.replace("frame_id: turret", "frame_id: map"),
    "object 'wall': unknown primitive type 9": SCENE.replace("type: box", "type: 9"),
    "object '<octomap>'.*cut off": SCENE.replace(", -128, 0]", "]"),
    "data: it is cut short.*--full-length": SCENE.replace("-128, 0]", "'...']"),
    "it is 'other'": SCENE.replace("name: test", "name: other"),
    "only changes": echo({"world": {"collision_objects": []}, "is_diff": True}),
    "cut off: it lacks its last field": PRINTED.partition("  - header: {frame_id: turret}")[0],
    "lost messages": SCENE + "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_no_part_of_a_scene_is_dropped(load, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(REFUSED[cause])


def test_an_object_cannot_be_attached_twice(load):
    with pytest.raises(InvalidInputError, match="'cup' is attached both"):
        load(SCENE, "attached: [{id: cup, link: tip, sphere: 0.1}]")
