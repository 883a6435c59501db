"""A workload as a URDF and an SRDF that give every peer our hulls, obstacles and pairs."""

from itertools import combinations
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, parse

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import jte_ros
from jte_ros.proof.layout import Layout
from support.problems import words


def write_cell(problem: jte_ros.Problem, urdf: Path, folder: Path) -> dict[str, object]:
    """Each obstacle becomes a link that is fixed to the root. Returns what a peer is told."""
    robot, root = problem.robot, parse(urdf).getroot()
    for link in root.findall("link"):
        shapes = robot.links[link.get("name")].collisions
        for index, (tag, (shape, _)) in enumerate(zip(link.findall("collision"), shapes)):
            if (mesh := tag.find("geometry/mesh")) is not None:
                file = folder / f"{link.get('name')}-{index}.obj"
                _write_hull(shape.points, file)
                mesh.attrib = {"filename": f"file://{file}"}
    for obstacle in problem.obstacles:
        _add_obstacle(root, robot.root, obstacle)
    root.set("xmlns:tesseract", "https://github.com/tesseract-robotics/tesseract")
    root.set("tesseract:make_convex", "true")

    pairs = Layout(problem).pairs
    checked = {frozenset((pair.body.name, pair.other.name)) for pair in pairs}
    solid = [link.get("name") for link in root.findall("link[collision]")]
    srdf = Element("robot", name=robot.name)
    for first, second in combinations(solid, 2):
        if {first, second} not in checked:
            SubElement(srdf, "disable_collisions", link1=first, link2=second, reason="User")
    files = {"urdf": str(folder / "cell.urdf"), "srdf": str(folder / "cell.srdf")}
    ElementTree(root).write(files["urdf"])
    ElementTree(srdf).write(files["srdf"])
    return files | {"pairs": len(pairs), "joints": robot.joint_names}


def _write_hull(points: np.ndarray, file: Path) -> None:
    corners = points[ConvexHull(points).vertices]
    faces = ConvexHull(corners).simplices + 1
    lines = [f"v {words(corner)}" for corner in corners] + [f"f {a} {b} {c}" for a, b, c in faces]
    file.write_text("\n".join(lines) + "\n")


def _add_obstacle(root: Element, parent: str, obstacle: jte_ros.Obstacle) -> None:
    link, shape = SubElement(root, "link", name=obstacle.id), obstacle.shape
    geometry = SubElement(SubElement(link, "collision"), "geometry")
    if isinstance(shape, jte_ros.Box):
        SubElement(geometry, "box", size=words(shape.size))
    elif isinstance(shape, jte_ros.Cylinder):
        SubElement(geometry, "cylinder", radius=repr(shape.radius), length=repr(shape.length))
    else:
        raise ValueError(f"obstacle {obstacle.id!r} is neither a box nor a cylinder")
    joint = SubElement(root, "joint", name=f"to_{obstacle.id}", type="fixed")
    SubElement(joint, "parent", link=parent)
    SubElement(joint, "child", link=obstacle.id)
    rpy = Rotation.from_matrix(obstacle.pose[:3, :3].copy()).as_euler("xyz")
    SubElement(joint, "origin", xyz=words(obstacle.pose[:3, 3]), rpy=words(rpy))
