"""An independent reading of a problem, by Pinocchio and Coal. It imports nothing of ours."""

import functools
import itertools
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial import ConvexHull

pin = pytest.importorskip("pinocchio")
coal = pytest.importorskip("coal")

_QUICK_TO_BUILD = coal.NODE_TYPE.BV_AABB  # Of Coal's hierarchies. It gives no distances.
_LINK_MESHES = coal.CachedMeshLoader(_QUICK_TO_BUILD)


class Arm:
    """Kinematics by joint name. Mimic tags are applied here, from the URDF's text."""

    def __init__(self, urdf):
        self.model = pin.buildModelFromUrdf(str(urdf))
        self.data = self.model.createData()
        joints = ET.parse(urdf).getroot().findall("joint")
        self.mimics = {
            j.get("name"): j.find("mimic").attrib for j in joints if j.find("mimic") is not None
        }
        self._slots = [
            (name, joint.idx_q, joint.nq)
            for name, joint in zip(self.model.names[1:], self.model.joints[1:])
        ]
        self._neutral = pin.neutral(self.model)

    def value(self, name, values):
        if name not in self.mimics:
            return values.get(name, 0.0)
        tag = self.mimics[name]
        leader = self.value(tag["joint"], values)
        return float(tag.get("multiplier", 1)) * leader + float(tag.get("offset", 0))

    def configuration(self, values):
        q = self._neutral.copy()
        for name, start, size in self._slots:
            value = self.value(name, values)
            if size <= 2:
                q[start : start + size] = value if size == 1 else (np.cos(value), np.sin(value))
        return q

    def frame(self, link):
        return self.model.getFrameId(link, pin.FrameType.BODY)

    def pose(self, link, values):
        pin.framesForwardKinematics(self.model, self.data, self.configuration(values))
        return self.data.oMf[self.frame(link)].homogeneous


class Oracle(Arm):
    """Clearances for a problem, given as the contents of its file, with absolute paths.

    Without `hulls`, links keep their meshes, and only `is_within` can be asked.
    """

    def __init__(self, spec, hulls=True):
        super().__init__(spec["robot"])
        self.spec, self.margin = spec, spec.get("margin", 0.0)
        self.geometry = pin.GeometryModel()
        self._bodies = bodies = []
        linked = []
        if spec.get("links") != []:
            folders = [str(folder) for folder in spec.get("package_paths", [])]
            loaded = pin.buildGeomFromUrdf(
                self.model,
                str(spec["robot"]),
                pin.GeometryType.COLLISION,
                package_dirs=folders,
                mesh_loader=_LINK_MESHES,
            )
            for item in loaded.geometryObjects:
                link = self.model.frames[item.parentFrame].name
                shape = item.geometry
                if hulls and shape.getObjectType() == coal.OBJECT_TYPE.OT_BVH:
                    shape = _hull(item.meshPath, *item.meshScale)
                index = self._add(item.parentJoint, item.placement, shape)
                linked.append((index, link, item.parentJoint))
                if link in spec["links"] if "links" in spec else item.parentJoint:
                    bodies.append(index)
        for point in spec.get("points", []):
            frame = self.model.frames[self.frame(point["link"])]
            placement = frame.placement * _placement(point)
            bodies.append(
                self._add(frame.parentJoint, placement, coal.Sphere(point.get("radius", 0)))
            )

        items = [*spec.get("obstacles", []), *spec.get("half_planes", [])]
        world = [self._add(0, *_obstacle(item)) for item in items]
        pairs = list(itertools.product(bodies, world))
        if "srdf" in spec:
            tags = ET.parse(spec["srdf"]).getroot().findall("disable_collisions")
            disabled = {frozenset((tag.get("link1"), tag.get("link2"))) for tag in tags}
            pairs += [
                (a[0], b[0])
                for a, b in itertools.combinations(linked, 2)
                if a[2] != b[2] and frozenset((a[1], b[1])) not in disabled
            ]
        for pair in pairs:
            self.geometry.addCollisionPair(pin.CollisionPair(*pair))
        self.state = self.geometry.createData()
        for request in self.state.distanceRequests:
            request.gjk_tolerance, request.gjk_max_iterations = 1e-9, 500

    def _add(self, joint, placement, shape):
        name = f"shape{self.geometry.ngeoms}"
        return self.geometry.addGeometryObject(pin.GeometryObject(name, joint, placement, shape))

    def room(self, values):
        """[m] The least distance, less the margin."""
        q = self.configuration(values)
        nearest = pin.computeDistances(self.model, self.data, self.geometry, self.state, q)
        return self.state.distanceResults[nearest].min_distance - self.margin

    def collides(self, values):
        """Whether some pair touches."""
        q = self.configuration(values)
        return pin.computeCollisions(self.model, self.data, self.geometry, self.state, q, True)

    def room_to(self, item, values):
        """[m] The same for an obstacle or half plane that is not in the problem."""
        request = coal.DistanceRequest()
        pairs = self._pairs_with(item, values)
        return (
            min(coal.distance(*pair, request, coal.DistanceResult()) for pair in pairs)
            - self.margin
        )

    def is_within(self, distance, item, values):
        """Whether some body is nearer than a `distance` [m] to such an item."""
        request = coal.CollisionRequest()
        request.security_margin = distance
        pairs = self._pairs_with(item, values)
        return any(coal.collide(*pair, request, coal.CollisionResult()) for pair in pairs)

    def _pairs_with(self, item, values):
        """Each body and its pose, with the item's shape and its pose."""
        q, (placement, shape) = self.configuration(values), _obstacle(item)
        pin.updateGeometryPlacements(self.model, self.data, self.geometry, self.state, q)
        pose = coal.Transform3s(placement.rotation, placement.translation)
        for index in self._bodies:
            body, at = self.geometry.geometryObjects[index].geometry, self.state.oMg[index]
            yield body, coal.Transform3s(at.rotation, at.translation), shape, pose

    def least_room(self, lower, upper, rng, starts=2):
        """[m] The least room in a box: at its corners, then by descent from the worst."""
        names = [name for name in lower if lower[name] < upper[name]]
        low, high = (np.array([side[name] for name in names]) for side in (lower, upper))

        def room(unit):
            return self.room({**lower, **dict(zip(names, low + unit * (high - low)))})

        corners = rng.integers(0, 2, (128, len(names)))
        if len(names) <= 7:
            corners = np.array(list(itertools.product((0, 1), repeat=len(names))))
        worst = min(corners, key=room)
        options = {"maxfun": 120, "eps": 1e-4}
        descents = [
            minimize(room, start, method="L-BFGS-B", bounds=[(0, 1)] * len(names), options=options)
            for start in (worst, *rng.random((starts - 1, len(names))))
        ]
        return min(room(worst), *(descent.fun for descent in descents))


def _placement(item):
    rotation = pin.rpy.rpyToMatrix(*map(float, item.get("rpy", (0, 0, 0))))
    return pin.SE3(rotation, np.array(item.get("xyz", (0, 0, 0)), float))


def _obstacle(item):
    if isinstance(item, dict):
        return _placement(item), _shape(item)
    length = np.linalg.norm(item[:3])
    return pin.SE3.Identity(), coal.Halfspace(np.array(item[:3]) / length, -item[3] / length)


def _shape(item):
    if "box" in item:
        return coal.Box(*item["box"])
    if "sphere" in item:
        return coal.Sphere(item["sphere"])
    if "voxels" in item:
        return coal.makeOctree(*item["voxels"])
    if "mesh" in item:
        return coal.MeshLoader().load(str(item["mesh"]), np.ones(3) * item.get("scale", 1.0))
    kind, size = (coal.Cone, item["cone"]) if "cone" in item else (coal.Cylinder, item["cylinder"])
    return kind(size["radius"], size["length"])


@functools.cache
def _hull(path, *scale):
    """The mesh is loaded anew, since Python cannot read the vertices of Pinocchio's copy."""
    mesh = coal.MeshLoader(_QUICK_TO_BUILD).load(path, np.array(scale))
    vertices = np.unique(mesh.vertices(), axis=0)
    points = coal.StdVec_Vec3s()
    points.extend(vertices[ConvexHull(vertices).vertices])
    return coal.Convex.convexHull(points, False, "Qt")
