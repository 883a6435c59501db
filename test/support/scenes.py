"""Planning scene messages, in few words."""

import array
import json

from geometry_msgs.msg import Point, Point32, Pose, Quaternion, Transform, TransformStamped, Vector3
from moveit_msgs.msg import (
    AllowedCollisionEntry,
    AllowedCollisionMatrix,
    AttachedCollisionObject,
    CollisionObject,
    PlanningScene,
)
from octomap_msgs.msg import OctomapWithPose
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive

from support.places import ROOT

TREE = json.loads((ROOT / "test/stored/octomap.json").read_text())
ADD, REMOVE = CollisionObject.ADD, CollisionObject.REMOVE
APPEND, MOVE = CollisionObject.APPEND, CollisionObject.MOVE


def at(x=0, y=0, z=0, rpy=(0, 0, 0)):
    pose = Pose(position=Point(x=float(x), y=float(y), z=float(z)))
    if any(rpy):
        from scipy.spatial.transform import Rotation  # Slow to import, and seldom needed.

        turn = Rotation.from_euler("xyz", rpy).as_quat().tolist()
        pose.orientation = Quaternion(**dict(zip("xyzw", turn)))
    return pose


def transform(pose):
    p = pose.position
    return Transform(translation=Vector3(x=p.x, y=p.y, z=p.z), rotation=pose.orientation)


def fixed_frame(name, pose, model_frame="base"):
    message = TransformStamped(child_frame_id=model_frame, transform=transform(pose))
    message.header.frame_id = name
    return message


def primitive(kind, *dimensions, polygon=()):
    shape = SolidPrimitive(type=kind, dimensions=[float(value) for value in dimensions])
    shape.polygon.points = [Point32(x=float(x), y=float(y)) for x, y in polygon]
    return shape


def ball(radius=0.1):
    return primitive(SolidPrimitive.SPHERE, radius)


def mesh(vertices, triangles):
    return Mesh(
        vertices=[at(*vertex).position for vertex in vertices],
        triangles=[MeshTriangle(vertex_indices=[int(i) for i in face]) for face in triangles],
    )


def thing(name, *shapes, pose=None, poses=(), frame="base", operation=ADD, subframes=None):
    """A CollisionObject. All its shapes are of one kind."""
    item = CollisionObject(id=name, operation=operation, pose=pose or at())
    item.header.frame_id = frame
    kind = {Mesh: "mesh", Plane: "plane"}.get(type(shapes[0]) if shapes else None, "primitive")
    setattr(item, "meshes" if kind == "mesh" else f"{kind}s", list(shapes))
    setattr(item, f"{kind}_poses", list(poses))
    item.subframe_names, item.subframe_poses = (
        list(subframes or {}),
        list((subframes or {}).values()),
    )
    return item


def ball_at(name, *where, **options):
    return thing(name, ball(), pose=at(*where), **options)


def octomap(origin, form="full", kind="OcTree", data=None, resolution=0.1):
    """By default the stored tree, which lies 0.4 m from the pendulum if at (0.1, 0.1)."""
    message = OctomapWithPose(origin=origin)
    tree = message.octomap
    tree.id, tree.binary, tree.resolution = kind, form == "binary", resolution
    tree.data = array.array("b", bytes.fromhex(TREE[form]) if data is None else data)
    return message


def attachment(item, link="arm", touch_links=()):
    return AttachedCollisionObject(link_name=link, object=item, touch_links=list(touch_links))


def matrix(names, allowed=(), defaults=None):
    """`allowed` lists the (row, column) entries that are true."""
    rows = [AllowedCollisionEntry(enabled=[(a, b) in allowed for b in names]) for a in names]
    return AllowedCollisionMatrix(
        entry_names=names,
        entry_values=rows,
        default_entry_names=list(defaults or {}),
        default_entry_values=list((defaults or {}).values()),
    )


def diff(*objects, attached=(), joints=None, octomap=None, **fields):
    scene = PlanningScene(is_diff=True, **fields)
    if octomap:
        scene.world.octomap = octomap
    scene.world.collision_objects = list(objects)
    scene.robot_state.is_diff = True
    scene.robot_state.attached_collision_objects = list(attached)
    scene.robot_state.joint_state.name = list(joints or {})
    scene.robot_state.joint_state.position = [float(value) for value in (joints or {}).values()]
    return scene


def full(*objects, joints=None, **fields):
    scene = diff(*objects, joints=joints or {"swing": 0}, **fields)
    scene.is_diff = scene.robot_state.is_diff = False
    return scene
