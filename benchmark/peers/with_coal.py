"""Coal's test of collision, at samples along the chords."""

import coal
import numpy as np
import pinocchio as pin
from serving import Cell, Check, require_same, resampled, serve

_SEGMENT_FRACTION = 0.01
"""MoveIt's default step, as a share of the sum of the joints' ranges. It sums their moves too."""

_FINE = 0.01
"""[rad] For the joint that moves most."""


def prepare(cell: Cell, waypoints: np.ndarray) -> dict[str, Check]:
    """Each spacing, over all pairs and behind Coal's broad phase. The table takes the faster."""
    model = pin.buildModelFromUrdf(cell["urdf"])
    geometry = pin.buildGeomFromUrdf(model, cell["urdf"], pin.GeometryType.COLLISION)
    use_hulls(geometry)
    geometry.addAllCollisionPairs()
    pin.removeCollisionPairs(model, geometry, cell["srdf"])
    require_same(cell, list(model.names)[1:], len(geometry.collisionPairs))
    data, state = model.createData(), geometry.createData()
    for request in state.collisionRequests:
        request.enable_contact, request.distance_upper_bound = False, 0.0
    tree = pin.BroadPhaseManager_DynamicAABBTreeCollisionManager(model, geometry, state)

    def check(poses: list[np.ndarray], has_tree: bool) -> bool:
        pairs = (tree,) if has_tree else (geometry, state)
        return not any(pin.computeCollisions(model, data, *pairs, pose, True) for pose in poses)

    extent = sum(model.upperPositionLimit - model.lowerPositionLimit)
    spacings = {
        "Coal, at MoveIt's default resolution": resampled(waypoints, _SEGMENT_FRACTION * extent, 1),
        f"Coal, every {_FINE} rad": resampled(waypoints, _FINE, np.inf),
    }
    return {
        f"{name}|{variant}": lambda poses=poses, has_tree=has_tree: check(poses, has_tree)
        for name, poses in spacings.items()
        for variant, has_tree in (("all pairs", False), ("broad phase", True))
    }


def use_hulls(geometry: pin.GeometryModel) -> None:
    """Replace each mesh, which is the surface of a hull, with Coal's convex shape."""
    for item in geometry.geometryObjects:
        if item.meshPath.endswith(".obj"):
            points = coal.StdVec_Vec3s()
            points.extend(np.unique(coal.MeshLoader().load(item.meshPath).vertices(), axis=0))
            hull = coal.Convex.convexHull(points, False, "Qt")
            hull.computeLocalAABB()
            item.geometry = hull


if __name__ == "__main__":
    serve(prepare)
