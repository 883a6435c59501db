"""Limits on input, well above what real cells need. Past them, input is refused at once."""

from jte_ros.errors import InvalidInputError

MAGNITUDE = 1e4
"""Any length [m], joint value or weight. The allowance for rounding relies on it."""

TEXT_BYTES = 32 << 20
"""A URDF, SRDF, problem, path or scene file."""

YAML_BYTES = 1 << 20
"""A problem file that is not plain JSON."""

SCENE_YAML_BYTES = 16 << 20
"""A planning scene in YAML, which lists each vertex of a mesh and each byte of an octomap."""

MESH_BYTES = 128 << 20
"""A mesh or cloud file; also compressed data, once unpacked."""

HEADER_BYTES = 1 << 16
NESTING = 40
MESH_NESTING = 200
"""Levels of nodes in a DAE or glTF file, which may hold a whole skeleton."""

PARSED_VALUES = 1_000_000
"""XML elements, or YAML values with their aliases expanded."""

XACRO_STEPS = 50_000
XACRO_SECONDS = 8
"""Of processor time, for steps that are each very long. Real robots take under one."""

FOLDERS = 50_000
"""Searched for packages, under each folder that a search starts from."""

LINKS = 1_000
SHAPES = 5_000
"""Obstacles; also checked bodies."""

PAIRS = 200_000
TRIANGLES = 1_000_000
"""In one mesh, and in all obstacles and attached objects together."""

ROBOT_TRIANGLES = 5_000_000
"""In all link meshes together. A file that links share at one scale counts once."""

PLACED = 20_000_000
"""A DAE file's triangles, counted once for each node that they lie within."""

FACE_CORNERS = 2_000
CONCAVE_CORNERS = 50_000
"""Of one concave face, and of all in a file. Further faces are filled in, with a warning."""

CELLS = 500_000
"""Occupied cells of an octomap or a cloud."""

ALL_CELLS = 4_000_000
"""In all octomaps and clouds together. So many take nearly 1 GB."""

POINTS = 10_000_000
"""In a cloud."""

LEAST_VOXEL = 1e-4
"""[m] Finer than any scan of a cell."""

OCTOMAP_BYTES = 16 << 20
POLYGON_CORNERS = 500
WAYPOINTS = 100_000
RECORDED_SAMPLES = 20_000_000
RECORDED_VALUES = 100_000_000
"""Messages or rows of a recording, and its times multiplied by its joints. So many take 1 GB."""

BAG_FILES = 500
"""In the folder of one bag. All are open at once."""

PUBLISHERS = 1_000
"""Different sets of joints among a recording's messages."""

STEPS = 10_000
"""In a program."""

SAMPLES = 20_000
"""Points in the RViz cloud."""


def require_at_most(count: int, limit: int, what: str) -> None:
    """Refuse a `count` of `what` that is past its limit."""
    if count > limit:
        raise InvalidInputError(f"too many {what}: {count:,}, and the limit is {limit:,}")
