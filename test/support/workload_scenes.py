"""A problem file as the node's parameters and as move_group's scene."""

import json

import numpy as np
from geometry_msgs.msg import Quaternion
from shape_msgs.msg import SolidPrimitive

import jte_ros
from jte_ros.model.poses import quaternion_of
from support import scenes


def parameters(file):
    """For a node beside move_group."""
    spec = json.loads(file.read_text())
    robot, srdf = (file.parent / spec[key] for key in ("robot", "srdf"))
    paths = [str(robot.parent)]
    return {"robot": str(robot), "srdf": str(srdf), "package_paths": paths, "follow_moveit": True}


def octomap(file):
    """Its one binary map as a message, or None."""
    for item in json.loads(file.read_text())["obstacles"]:
        if "octomap" in item:
            header, _, data = (file.parent / item["octomap"]).read_bytes().partition(b"\ndata\n")
            resolution = float(header.partition(b"\nres ")[2].split()[0])
            origin = scenes.at(*item.get("xyz", ()), rpy=item.get("rpy", ()))
            return scenes.octomap(origin, "binary", data=data, resolution=resolution)
    return None


def objects(problem):
    """Its obstacles, which must be boxes, balls, cylinders or meshes."""
    found = []
    for item in problem.obstacles:
        pose = scenes.at(*item.pose[:3, 3])
        pose.orientation = Quaternion(**dict(zip("xyzw", quaternion_of(item.pose))))
        found.append(scenes.thing(item.id, _shape(item.shape), pose=pose, frame=problem.robot.root))
    return found


def _shape(shape):
    if isinstance(shape, jte_ros.Box):
        return scenes.primitive(SolidPrimitive.BOX, *shape.size)
    if isinstance(shape, jte_ros.Cylinder):
        return scenes.primitive(SolidPrimitive.CYLINDER, shape.length, shape.radius)
    if isinstance(shape, jte_ros.Sphere):
        return scenes.ball(shape.radius)
    # An STL file repeats each vertex for every triangle, and mesh loaders join them.
    vertices, numbers = np.unique(shape.vertices, axis=0, return_inverse=True)
    return scenes.mesh(vertices, numbers.ravel()[shape.triangles])
