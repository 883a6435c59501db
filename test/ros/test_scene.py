"""Each rule of the planning scene, on a real node over DDS.

The robot is a ball of 0.1 m at (1, 0, 0), so a clearance tells where an object has been put.
"""

import math

import pytest
from moveit_msgs.msg import CollisionObject, LinkPadding, LinkScale
from shape_msgs.msg import SolidPrimitive

from jte_ros import load_robot
from jte_ros.msg import Status
from support import meshes
from support.manual import blocks
from support.places import ROOT
from support.problems import joint_xml, link_xml, pendulum
from support.ros import PATIENCE, Running, plane
from support.scenes import (
    APPEND,
    MOVE,
    REMOVE,
    TREE,
    at,
    attachment,
    ball,
    ball_at,
    diff,
    fixed_frame,
    full,
    matrix,
    mesh,
    octomap,
    primitive,
    thing,
    transform,
)

VIRTUAL = '<virtual_joint name="v" type="planar" parent_frame="map" child_link="base"/>'
NAME = load_robot(pendulum()).name
QUARTER = (0, 0, math.pi / 2)
PENDULUM = {"robot_description": pendulum(), "robot_description_semantic": ""}


class Workcell(Running):
    def apply(self, *scenes):
        """Publish scenes, and ask at once."""
        for scene in scenes:
            self.publish("planning_scene", scene)
        return self.ask([0])

    def load(self, **descriptions):
        assert self.set(**descriptions).successful
        self.apply(full())

    def gap(self, *scenes):
        response = self.apply(*scenes)
        assert response.success, response.message
        return pytest.approx(response.clearance, abs=1e-5)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    parameters = {"method": "bernstein", "joint_state_timeout": 0, "scene_timeout": PATIENCE}
    with Workcell(tmp_path_factory.mktemp("scene"), parameters) as node:
        yield node


@pytest.fixture
def cell(running):
    running.set(ignore_objects=[], moveit_plane_sign=False, **PENDULUM)
    running.apply(
        full(
            link_padding=[LinkPadding(link_name="arm")],
            link_scale=[LinkScale(link_name="arm", scale=1.0)],
        )
    )
    return running


def test_add_replaces_remove_erases_and_a_full_scene_replaces_all(cell):
    assert cell.gap(diff(ball_at("a", 1, 0.5), ball_at("b", 1, -0.9))) == 0.3
    assert cell.gap(diff(ball_at("a", 1, 0.6))) == 0.4
    assert cell.gap(diff()) == 0.4
    assert cell.gap(diff(thing("a", operation=REMOVE))) == 0.7
    assert cell.gap(full(ball_at("c", 1, 1))) == 0.8
    assert cell.apply(diff(thing("", operation=REMOVE))).status.code == Status.NO_OBSTACLES


def test_object_pose_and_shape_pose_compose(cell):
    item = thing("a", ball(), ball(), pose=at(1, 0.2, rpy=QUARTER), poses=[at(0.3)], frame="/base")
    item.primitives[1].dimensions[0] = 0.05  # Without a pose, it lies at the object's.
    assert cell.gap(diff(item)) == 0.05
    item.primitives = item.primitives[:1]
    assert cell.gap(diff(item)) == 0.3


def test_append_keeps_the_object_pose_and_ignores_the_new_one(cell):
    more = thing("a", ball(), pose=at(5, 5), poses=[at(0, -0.5)], operation=APPEND)
    assert cell.gap(diff(ball_at("a", 1, 1), more)) == 0.3
    assert cell.gap(diff(ball_at("new", 1, 0.4, operation=APPEND))) == 0.2


def test_lone_shape_pose_becomes_the_object_pose_for_a_move(cell):
    assert cell.gap(diff(thing("a", ball(), poses=[at(1, 1)]))) == 0.8
    assert cell.gap(diff(thing("a", pose=at(1, 0.5), operation=MOVE))) == 0.3
    assert cell.gap(diff(thing("a", pose=at(1, 0.5), poses=[at(0, 0.2)], operation=MOVE))) == 0.5


@pytest.mark.parametrize(
    "shape, pose, gap",
    [
        (primitive(SolidPrimitive.BOX, 1, 0.4, 1), at(1, 0.6), 0.3),
        (primitive(SolidPrimitive.CYLINDER, 2, 0.2), at(1, 0.6), 0.3),
        (primitive(SolidPrimitive.CONE, 0.6, 0.2), at(1, 0, -0.7), 0.3),
        (primitive(SolidPrimitive.PRISM, 1, polygon=[(0, 0), (1, 1), (-1, 1)]), at(1, 0.4), 0.3),
        (mesh(*meshes.open_bin((4, 0.8, 1), (0, 0, 0))), at(), 0.3),
    ],
    ids=["box", "cylinder", "cone", "prism", "bin"],
)
def test_every_shape(cell, shape, pose, gap):
    assert cell.gap(diff(thing("a", shape, pose=pose))) == gap


def test_plane_keeps_the_robots_side_and_the_messages_sign(cell):
    for sign in (1, -1):
        wall = thing("wall", plane(0, sign, 0, -0.3 * sign), pose=at(0, 0.2))
        assert cell.gap(diff(wall)) == 0.4
    assert cell.log.count("MoveIt reads it as") == 1
    cell.set(moveit_plane_sign=True)
    assert cell.gap(diff(thing("wall", plane(0, 1, 0, 0.3), pose=at(0, 0.2)))) == 0.4
    through_the_joint = thing("wall", plane(-1, 0, 0, 0))
    assert cell.apply(diff(through_the_joint)).status.code == Status.IN_COLLISION


def test_every_answer_says_when_a_planes_safe_side_is_not_its_normals(cell):
    for sign in (1, -1):
        wall = thing("wall", plane(0, sign, 0, 0), pose=at(0, 0.5))
        for response in (cell.apply(diff(wall)), cell.apply(diff(ball_at("other", 9)))):
            assert response.clearance == pytest.approx(0.4)
            said = [w for w in response.warnings if "'wall' has a plane whose safe side" in w]
            assert len(said) == (sign == 1)


def test_link_frame_is_frozen_on_receipt(cell):
    assert cell.gap(diff(ball_at("a", 0.5, -1, frame="arm"), joints={"swing": math.pi / 2})) == 0.3
    assert cell.gap(diff(joints={"swing": 0})) == 0.3


def test_object_frames_subframes_and_fixed_transforms(cell):
    table = ball_at("table", 1, 3, subframes={"edge": at(0, -1)})
    assert cell.gap(diff(table, ball_at("a", 0, -2, frame="table"))) == 0.8
    assert cell.gap(diff(ball_at("a", 0, -1.5, frame="table/edge"))) == 0.3
    camera = fixed_frame("camera", at(1, 0, rpy=QUARTER))
    assert cell.gap(diff(ball_at("a", 0.6, frame="camera"), fixed_frame_transforms=[camera])) == 0.4
    assert cell.gap(full(ball_at("a", 0.7, frame="camera"))) == 0.5


@pytest.mark.parametrize(
    "item",
    [
        ball_at("odd", 5, frame="nowhere"),
        ball_at("odd", 5, frame=""),
        ball_at("odd", math.nan),
        ball_at("odd", 5, operation=b"\x09"),
        thing("odd", primitive(9, 1)),
        thing("odd", primitive(SolidPrimitive.BOX, 1, 1)),
        thing("odd", ball(-1)),
        thing("odd", ball(), poses=[at(5), at(6)]),
        thing("odd", mesh([(0, 0, 0)], [(0, 1, 2)])),
        thing("odd", mesh([], [])),
        thing("odd", plane(0, 0, 0, 1)),
        thing("odd", primitive(SolidPrimitive.PRISM, 1)),
    ],
)
def test_unreadable_object_is_refused_by_name_until_removed_or_ignored(cell, item):
    response = cell.apply(diff(item, ball_at("a", 1, 0.5)), diff(thing("odd", operation=MOVE)))
    assert (response.status.code, response.tolerance) == (Status.SCENE_UNUSABLE, 0)
    assert "'odd'" in response.message
    cell.set(ignore_objects=["odd"])
    assert "'odd' is left out" in cell.apply().warnings[0]
    cell.set(ignore_objects=[])
    assert cell.gap(diff(thing("odd", operation=REMOVE))) == 0.3


def test_move_into_an_unknown_frame_is_refused(cell):
    response = cell.apply(diff(ball_at("a", 1, 0.5), thing("a", frame="nowhere", operation=MOVE)))
    assert "unknown frame 'nowhere'" in response.message


def test_attach_from_the_world_then_detach_where_it_has_been_carried(cell):
    cell.apply(diff(ball_at("part", 2), ball_at("post", 2, 0.6)))
    response = cell.apply(diff(attached=[attachment(thing("part"), touch_links=["arm"])]))
    assert (response.checked_bodies, response.limiting_body) == (["arm", "part"], "part")
    assert response.clearance == pytest.approx(0.4)
    release = attachment(thing("part", operation=REMOVE), link="base")
    assert cell.apply(diff(attached=[release])).checked_bodies == ["arm", "part"]
    release.link_name = ""
    assert (
        cell.gap(
            diff(thing("post", operation=REMOVE), attached=[release], joints={"swing": math.pi})
        )
        == 2.8
    )


def test_attachment_with_shapes_wins_appends_and_goes_with_a_whole_state(cell):
    tool = attachment(ball_at("tool", 2, frame="arm", subframes={"tip": at(0, 0.6)}))
    assert (
        cell.gap(
            diff(ball_at("tool", 1, 0.3)), diff(ball_at("post", frame="tool/tip"), attached=[tool])
        )
        == 0.4
    )
    more = thing("tool", ball(), ball(), poses=[at(0, 0.1)], frame="arm", operation=APPEND)
    assert cell.gap(diff(attached=[attachment(more)])) == 0.3
    assert cell.gap(diff(attached=[attachment(ball_at("tool", 9, operation=MOVE))])) == 0.3
    state = diff(joints={"swing": 0})
    state.robot_state.is_diff = False
    assert cell.apply(state).checked_bodies == ["arm"]


@pytest.mark.parametrize(
    "item",
    [
        attachment(ball_at("odd"), link="hand"),
        attachment(thing("odd")),
        attachment(thing("odd", plane(0, 0, 1, 0))),
    ],
)
def test_unreadable_attachment_is_refused_by_name(cell, item):
    assert "'odd'" in cell.apply(diff(attached=[item])).message
    item.object.operation, item.link_name = REMOVE, ""
    assert cell.apply(diff(thing("odd", operation=REMOVE), attached=[item])).success


@pytest.mark.parametrize(
    "allowed, defaults, names, checked",
    [
        ([("arm", "a")], {}, ["arm", "a"], False),
        ([("a", "arm")], {}, ["arm", "a"], True),
        ([], {"a": True}, ["other"], False),
        ([], {"a": True, "arm": False}, ["other"], True),
        ([], {"a": True}, ["arm", "a"], True),
    ],
    ids=["entry", "lower triangle", "lone default", "two defaults", "entry beats default"],
)
def test_allowed_collision_matrix(cell, allowed, defaults, names, checked):
    scene = diff(
        ball_at("a", 1, 0.5),
        ball_at("b", 1, 0.9),
        allowed_collision_matrix=matrix(names, allowed, defaults),
    )
    assert cell.gap(scene, diff()) == (0.3 if checked else 0.7)


def test_matrix_is_replaced_whole_and_forgets_a_removed_object(cell):
    allowing = diff(
        ball_at("a", 1, 0.5), allowed_collision_matrix=matrix(["arm", "a"], [("arm", "a")])
    )
    assert cell.gap(allowing, diff(allowed_collision_matrix=matrix(["other"]))) == 0.3
    assert cell.gap(allowing, diff(thing("a", operation=REMOVE), ball_at("a", 1, 0.5))) == 0.3
    broken = matrix(["arm", "a"])
    broken.entry_values.pop()
    assert "collision matrix" in cell.apply(diff(allowed_collision_matrix=broken)).message


def test_padding_and_scale_merge_and_reach_attachments(cell):
    padding, scale = (
        LinkPadding(link_name="arm", padding=0.05),
        LinkScale(link_name="arm", scale=2.0),
    )
    assert cell.gap(diff(link_padding=[padding]), full(ball_at("a", 1, 0.7))) == 0.45
    assert cell.gap(diff(link_scale=[scale])) == 0.35
    cube = thing("cube", primitive(SolidPrimitive.BOX, 0.1, 0.1, 0.1), pose=at(1, 0.2), frame="arm")
    assert cell.gap(diff(attached=[attachment(cube)])) == 0.25
    scale.scale = math.nan
    assert "scale of 'arm'" in cell.apply(diff(link_scale=[scale])).message


@pytest.mark.parametrize("form", ["full", "binary"])
def test_octomap(cell, form):
    def scene(kind="OcTree", data=None):
        return diff(octomap=octomap(at(0.1, 0.1), form, kind, data))

    assert cell.gap(scene(), diff(thing("", operation=REMOVE))) == 0.4
    assert cell.apply().limiting_obstacle == "<octomap>"
    assert "ColorOcTree" in cell.apply(scene("ColorOcTree")).message
    assert "<octomap>" in cell.apply(scene(data=bytes.fromhex(TREE[form][:-4]))).message
    assert cell.apply(scene("cleared", b"")).status.code == Status.NO_OBSTACLES


def test_too_many_objects_are_refused_until_the_world_is_replaced(cell):
    crowd = diff(*(CollisionObject(id=str(number), operation=b"\x09") for number in range(5_001)))
    cell.publish("planning_scene", crowd)
    cell.refuses("too many objects")
    assert cell.gap(full(ball_at("a", 1, 0.5))) == 0.3


def test_the_other_input_topics(cell):
    for topic, message, gap in (
        ("collision_object", ball_at("a", 1, 0.5), 0.3),
        ("planning_scene_world", diff(ball_at("b", 1, 0.8)).world, 0.6),
        ("attached_collision_object", attachment(ball_at("tool", 1, 0.1, frame="arm")), 0.5),
        ("monitored_planning_scene", diff(ball_at("b", 1, 0.7)), 0.4),
    ):
        cell.publish(topic, message)
        assert cell.until(lambda r, gap=gap: r.clearance == pytest.approx(gap), [0]).success


def test_scene_for_another_robot_is_refused_until_a_full_one_for_ours(cell):
    response = cell.apply(full(ball_at("a", 1, 0.5), robot_model_name="fanuc"), diff())
    assert (response.status.code, response.tolerance) == (Status.SCENE_UNUSABLE, 0)
    assert "'fanuc'" in response.message
    assert cell.gap(full(ball_at("a", 1, 0.5), robot_model_name=NAME)) == 0.3
    assert "'fanuc'" in cell.apply(diff(robot_model_name="fanuc")).message


def test_touch_links_and_self_collision_which_ignores_padding(cell):
    post = link_xml("post", '<sphere radius="0.1"/>', (1, 0.7, 0))
    post += joint_xml("foot", "base", "post", "fixed")
    urdf = pendulum().replace("</robot>", post + "</robot>")
    cell.load(robot_description=urdf, robot_description_semantic="<robot/>")
    assert cell.gap(diff(link_padding=[LinkPadding(link_name="arm", padding=0.2)])) == 0.5
    tool = ball_at("tool", 1, 0.3, frame="arm")
    assert cell.gap(diff(attached=[attachment(tool)])) == 0.2
    assert cell.gap(diff(attached=[attachment(tool, touch_links=["post"])])) == 0.5
    allowing = matrix(["arm", "post"], [("arm", "post")])
    assert cell.apply(diff(allowed_collision_matrix=allowing)).status.code == Status.NO_OBSTACLES


@pytest.mark.parametrize("srdf", ["", f"<robot>{VIRTUAL}</robot>"], ids=["no SRDF", "SRDF"])
def test_virtual_joint_carries_the_robot_through_the_world(cell, srdf):
    def moved(scene, pose):
        state = scene.robot_state.multi_dof_joint_state
        state.header.frame_id, state.joint_names, state.transforms = "map", ["v"], [transform(pose)]
        return scene

    cell.load(robot_description_semantic=srdf)
    assert cell.gap(moved(full(ball_at("a", 5, 1.5, frame="map")), at(5, 0, rpy=QUARTER))) == 0.3
    assert cell.gap(diff(ball_at("b", 1.4, frame="base"))) == 0.2
    assert cell.gap(moved(diff(), at(5, -1, rpy=QUARTER))) == 1.2
    cell.apply(full())


def test_scene_that_comes_before_the_description_is_read_again(cell):
    cell.load(robot_description="")
    item = ball_at("a", 1, 0.5, frame="arm")
    assert "unknown frame 'arm'" in cell.apply(diff(item, joints={"swing": 0})).message
    cell.set(**PENDULUM)
    assert cell.gap() == 0.3


def test_the_manuals_recipe_allows_and_forbids_a_cup_on_its_table(cell):
    recipe = {}
    exec(blocks(ROOT / "docs/moveit.md", "python")[1], recipe)
    cup = attachment(ball_at("cup", 1, 0, -0.5, frame="arm"))
    scene = diff(ball_at("table", 1, 0, -0.699), attached=[cup])
    scene.allowed_collision_matrix = matrix(["arm", "lamp"], [("arm", "lamp")])
    assert (
        cell.apply(scene, diff(ball_at("lamp", 1))).message in (ROOT / "docs/moveit.md").read_text()
    )
    assert cell.gap(recipe["allowing"](scene, "cup", "table")) == 0.3
    assert not cell.apply(recipe["allowing"](scene, "table", "cup", False)).success
