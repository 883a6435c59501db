"""Pinocchio's and Coal's view of a robot's pairs of links, to refute what `jte pairs` says."""

import itertools
import re
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from support.oracle import Arm, _hull, coal, pin
from support.places import SHARED, example_robot
from support.problems import random_chain

GRAZE = 1e-8
"""[m] Shapes as near as this touch."""


def real_robots(workloads=SHARED / "workloads"):
    """The URDF and the SRDF of each Panda and UR5."""
    return {
        f"{name}, workloads": tuple(
            workloads / f"robots/{name.lower()}/{name.lower()}.{kind}" for kind in ("urdf", "srdf")
        )
        for name in ("Panda", "UR5")
    } | {
        f"{name}, example-robot-data": (
            example_robot(f"{folder}/urdf/{urdf}.urdf"),
            example_robot(f"{folder}/srdf/{name.lower()}.srdf"),
        )
        for name, folder, urdf in (
            ("Panda", "panda_description", "panda"),
            ("UR5", "ur_description", "ur5_robot"),
        )
    }


def random_limited_chain(rng):
    """The URDF of a chain with every kind of joint, whose ranges are from narrow to two turns."""

    def limits(found):
        lower, upper = sorted(rng.uniform(-1, 1, 2) * rng.choice([0.3, 2, 4, 7]))
        scale = 0.1 if "prismatic" in found[1] else 1
        return f'{found[1]}lower="{scale * lower}" upper="{scale * upper}"'

    return re.sub(r'(<joint .*?)lower="-4" upper="4"', limits, random_chain(rng, 7)[0])


class LinkOracle(Arm):
    """Distances between links, as hulls or as triangles."""

    def __init__(self, urdf, folders=(), hulls=True):
        super().__init__(urdf)
        folders = [str(folder) for folder in (Path(urdf).parent, *folders)]
        kind = pin.GeometryType.COLLISION
        self._loaded = pin.buildGeomFromUrdf(self.model, str(urdf), kind, package_dirs=folders)
        self._shapes = {}
        for item in self._loaded.geometryObjects:
            shape = item.geometry
            if hulls and shape.getObjectType() == coal.OBJECT_TYPE.OT_BVH:
                shape = _hull(item.meshPath, *item.meshScale)
            elif item.meshPath.endswith(".obj"):
                shape = _obj_triangles(item.meshPath, item.meshScale)
            link = self.model.frames[item.parentFrame].name
            self._shapes.setdefault(link, []).append((shape, item.parentJoint, item.placement))
        self._request = coal.DistanceRequest()
        self._request.gjk_tolerance, self._request.gjk_max_iterations = 1e-10, 500
        self.ranges = {
            name: (-2 * np.pi, 2 * np.pi)
            if size == 2
            else (self.model.lowerPositionLimit[start], self.model.upperPositionLimit[start])
            for name, start, size in self._slots
            if name not in self.mimics
        }

    def distance(self, links, values):
        """[m] It is negative where convex shapes overlap."""
        pin.forwardKinematics(self.model, self.data, self.configuration(values))
        sides = [[self._placed(*shape) for shape in self._shapes[link]] for link in links]
        return min(
            coal.distance(*first, *second, self._request, coal.DistanceResult())
            for first, second in itertools.product(*sides)
        )

    def confirms(self, pair):
        """Whether a witness is within the limits, and its links touch there."""
        is_within = all(
            low <= pair.witness[name] <= high or self.model.joints[joint].nq == 2
            for name, (low, high) in self.ranges.items()
            for joint in [self.model.getJointId(name)]
        )
        return is_within and self.distance(pair.links, pair.witness) <= GRAZE

    def least_distance(self, links, rng, samples=100, starts=2):
        """[m] Within the limits: in samples, half of them corners, then by descent."""
        names, (low, high) = list(self.ranges), np.array(list(self.ranges.values())).T

        def distance(unit):
            return self.distance(links, dict(zip(names, low + unit * (high - low))))

        units = rng.random((samples, len(names)))
        units[::2] = units[::2].round()
        worst = sorted(units, key=distance)[:starts]
        options, bounds = {"maxfun": 100, "eps": 1e-5}, [(0, 1)] * len(names)
        descents = [
            minimize(distance, start, method="L-BFGS-B", bounds=bounds, options=options).fun
            for start in worst
        ]
        return min(distance(worst[0]), *descents)

    def _placed(self, shape, joint, placement):
        pose = self.data.oMi[joint] * placement
        return shape, coal.Transform3s(pose.rotation, pose.translation)


def _obj_triangles(path, scale):
    """Coal's own loader misreads the faces of one of the Panda's files."""
    rows = [words for line in Path(path).read_text().splitlines() if (words := line.split())]
    vertices = np.array([words[1:4] for words in rows if words[0] == "v"], float) * scale
    faces = [[int(w.partition("/")[0]) - 1 for w in words[1:]] for words in rows if words[0] == "f"]
    fans = [(face[0], *side) for face in faces for side in itertools.pairwise(face[1:])]
    mesh = coal.BVHModelOBBRSS()
    mesh.beginModel(len(fans), len(vertices))
    mesh.addVertices(vertices)
    mesh.addTriangles(np.array(fans))
    mesh.endModel()
    return mesh
