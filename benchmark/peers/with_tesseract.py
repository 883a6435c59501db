"""Tesseract's casts: Bullet tests the hull of each link at two neighbouring poses."""

from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
from serving import Cell, Check, require_same, resampled, serve
from tesseract_robotics import tesseract_collision as collision
from tesseract_robotics.tesseract_common import GeneralResourceLocator
from tesseract_robotics.tesseract_environment import Environment

_STEP = 0.05
"""[rad] Its `longest_valid_segment_length`, in the Euclidean norm."""

_PLUGINS = """
contact_manager_plugins:
  search_libraries: [tesseract_collision_bullet_factories]
  continuous_plugins:
    default: casts
    plugins: {casts: {class: BulletCastBVHManagerFactory}}
"""


def prepare(cell: Cell, waypoints: np.ndarray) -> dict[str, Check]:
    """Its loop over a path has no binding. To make up for ours, the kinematics are not timed."""
    plugins = Path(cell["srdf"]).with_name("plugins.yaml")
    plugins.write_text(_PLUGINS)
    urdf, srdf = (Path(cell[kind]).read_text() for kind in ("urdf", "srdf"))
    entry = f'<contact_managers_plugin_config filename="file://{plugins}"/>'
    environment = Environment()
    srdf = srdf.replace("</robot>", f"{entry}</robot>")
    if not environment.initFromUrdfSrdf(urdf, srdf, GeneralResourceLocator()):
        raise RuntimeError("Tesseract cannot read the cell")
    manager = environment.getContinuousContactManager()
    solid, matrix = manager.getCollisionObjects(), environment.getAllowedCollisionMatrix()
    pairs = sum(not matrix.isCollisionAllowed(*pair) for pair in combinations(solid, 2))
    require_same(cell, environment.getActiveJointNames(), pairs)
    moving = [link for link in environment.getActiveLinkNames() if link in solid]
    manager.setActiveCollisionObjects(moving)
    manager.setDefaultCollisionMargin(0.0)
    request = collision.ContactRequest(collision.ContactTestType.FIRST)
    request.calculate_distance = False

    poses = resampled(waypoints, _STEP, 2)
    states = [environment.getStateByNamesAndValues(cell["joints"], pose) for pose in poses]
    frames = [state.link_transforms for state in states]
    casts = [[(link, a[link], b[link]) for link in moving] for a, b in pairwise(frames)]

    def check(_: object = (environment, states)) -> bool:
        contacts = collision.ContactResultMap()
        for cast in casts:
            for link in cast:
                manager.setCollisionObjectsTransformCast(*link)
            manager.contactTest(contacts, request)
            if not contacts.empty():
                return False
        return True

    return {f"Tesseract's casts, {_STEP} rad apart": check}


if __name__ == "__main__":
    serve(prepare)
