"""`link_meshes: exact` on concave bodies, against Coal's distances between the true triangles."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Attachment, Cylinder, HalfPlane, Mesh, Obstacle, Problem, Sphere, Status, pose
from support import mesh_files, meshes
from support.oracle import Arm, coal, pin
from support.places import ROOT
from support.problems import joint_xml, link_xml, pendulum, robot_xml

HINT = "only a convex hull touches there, not the mesh itself: set link_meshes to exact"
NAMES = ["j1", "j2", "j3", "j4"]


def mesh_xml(file, vertices, triangles):
    file.write_text(mesh_files.obj(vertices, triangles))
    return f'<mesh filename="{file}"/>'


def coal_shape(shape):
    if isinstance(shape, Cylinder):
        return coal.Cylinder(shape.radius, shape.length)
    model = coal.BVHModelOBBRSS()
    model.beginModel(len(shape.triangles), len(shape.vertices))
    model.addVertices(np.array(shape.vertices))
    model.addTriangles(np.array(shape.triangles))
    model.endModel()
    return model


def threaded(kind, rng):
    """A concave body, something that passes through its hollow, and the pose of that in it."""
    size, askew = rng.uniform(0.12, 0.2), rng.uniform(-0.2, 0.2, 3)
    aside = rng.uniform(-0.01, 0.01, 3)
    if kind == "fork and post":
        post = Mesh(*meshes.box((0.03, 0.03, 0.4)))
        return (
            Mesh(*meshes.fork(2 * size, size, 0.03)),
            post,
            pose(np.add(aside, (size, 0, 0)), askew),
        )
    ring = Mesh(*meshes.ring(size, 0.04, 10, 4))
    if kind == "ring and shaft":
        return ring, Cylinder(size / 3, 0.5), pose(aside, askew)
    return ring, ring, pose(np.add(aside, (size, 0, 0)), np.add(askew, (math.pi / 2, 0, 0)))


class Cell:
    """An arm of three joints holds the body. The other shape is an obstacle, or on a fourth."""

    def __init__(self, folder, kind, role, seed):
        rng = np.random.default_rng(seed)
        body, other, other_in_body = threaded(kind, rng)
        self.values = rng.uniform(-1, 1, 4) * (1, 1, 1, 0)
        self.margin, self.role = (0.0, 0.004)[seed % 2], role
        elements = [link_xml(f"l{k}") for k in range(3)]
        for k, kind in enumerate(["revolute", rng.choice(["revolute", "prismatic"]), "revolute"]):
            origin = rng.uniform(-0.3, 0.3, 3), rng.uniform(-3, 3, 3)
            elements.append(joint_xml(NAMES[k], f"l{k}", f"l{k + 1}", kind, *origin))
        (folder / "arm.urdf").write_text(robot_xml(*elements, link_xml("l3")))
        self.place = Arm(folder / "arm.urdf").pose("l3", self.named(self.values)) @ other_in_body

        own = mesh_xml(folder / "body.obj", body.vertices, body.triangles)
        theirs = '<cylinder radius="{0.radius}" length="{0.length}"/>'
        if isinstance(other, Mesh):
            theirs = mesh_xml(folder / "other.obj", other.vertices, other.triangles)
        origin = self.place[:3, 3], pin.rpy.matrixToRpy(self.place[:3, :3])
        elements += [
            link_xml("l3", own * (role != "attached")),
            link_xml("l4", theirs.format(other) * (role == "two links")),
            joint_xml("j4", "l0", "l4", "revolute", *origin, axis=(1, 0, 0)),
        ]
        (folder / "arm.urdf").write_text(robot_xml(*elements))
        self.arm, self.shapes = Arm(folder / "arm.urdf"), (coal_shape(body), coal_shape(other))
        self.problem = Problem(
            robot=jte_ros.load_robot(folder / "arm.urdf", '<robot name="test"/>'),
            reference=self.values,
            obstacles=[Obstacle("other", other, self.place)] * (role != "two links"),
            attached=[Attachment("body", "l3", body)] * (role == "attached"),
            weights=dict.fromkeys(NAMES, 1),
            link_meshes="exact",
            **{"self_margin" if role == "two links" else "margin": self.margin},
        )

    @staticmethod
    def named(values):
        return dict(zip(NAMES, values))

    def room(self, values):
        """[m] Coal's distance, less the margin."""
        poses = [self.arm.pose(link, self.named(values)) for link in ("l3", "l4")]
        poses[1] = poses[1] if self.role == "two links" else self.place
        first, second = (coal.Transform3s(item[:3, :3], item[:3, 3]) for item in poses)
        request = coal.DistanceRequest()
        request.gjk_tolerance = 1e-9
        arguments = self.shapes[0], first, self.shapes[1], second, request, coal.DistanceResult()
        return coal.distance(*arguments) - self.margin

    def check(self, result, centres, share):
        """The box is clear around all centres, and a witness just outside it touches."""
        assert result.certified and result.tolerance >= share * result.upper_bound
        corners = result.tolerance * np.array(list(itertools.product((-1, 1), repeat=4)))
        assert min(self.room(centre + corner) for centre in centres for corner in corners) > 0
        assert self.room([result.witness[name] for name in NAMES]) < 1e-6


CELLS = [
    (*case, seed)
    for seed, case in enumerate(
        itertools.product(
            ["fork and post", "ring and shaft", "two rings"], ["link", "attached", "two links"]
        )
    )
]


@pytest.fixture(scope="module", params=CELLS, ids=str)
def cell(request, tmp_path_factory):
    return Cell(tmp_path_factory.mktemp("exact"), *request.param)


def test_a_pose_is_safe_and_tight(cell, method):
    result = jte_ros.compute(cell.problem, method=method)
    cell.check(result, [cell.values], 0.99)
    assert result.method == method
    assert result.clearance == pytest.approx(cell.room(cell.values) + cell.margin, abs=1e-6)


def test_a_path_is_safe_and_tight(cell, method, rng):
    reach = jte_ros.compute(cell.problem, method="bernstein").tolerance
    rows = cell.values + rng.uniform(-0.7, 0.7, (3, 4)) * reach
    path = jte_ros.Trajectory(NAMES, rows)
    centres = [*np.linspace(*rows[:2], 3), *np.linspace(*rows[1:], 3)[1:]]
    result = jte_ros.compute_trajectory(cell.problem, path, method=method, overall=method != "sos")
    cell.check(result, centres, 0.98)


def test_a_path_through_the_triangles_collides(cell):
    contact = jte_ros.compute(cell.problem, method="bernstein").witness
    beyond = cell.values + 3 * (np.array([contact[name] for name in NAMES]) - cell.values)
    result = jte_ros.compute_trajectory(
        cell.problem, jte_ros.Trajectory(NAMES, [cell.values, beyond])
    )
    assert result.status is Status.IN_COLLISION and HINT not in result.message
    assert cell.room([result.witness[name] for name in NAMES]) < 1e-6


def test_when_only_the_hull_touches_the_message_names_the_setting(cell):
    hulls = replace(cell.problem, link_meshes="hull")
    path = jte_ros.Trajectory(NAMES, [cell.values, cell.values + 1e-3])
    for result in (jte_ros.compute(hulls), jte_ros.compute_trajectory(hulls, path)):
        assert result.status is Status.IN_COLLISION and result.message.endswith(HINT)


def test_a_certificate_holds_the_triangles(cell, tmp_path):
    result = jte_ros.compute(cell.problem, precision=0.05)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    verified = jte_ros.verify_certificate(tmp_path / "proof.json", problem=cell.problem)
    assert verified.tolerance == result.tolerance


def flawed(mesh, flaw, face=3):
    vertices, triangles = mesh
    rest, one = np.delete(triangles, face, axis=0), triangles[[face]]
    return vertices, {
        "none": triangles,
        "inside out": triangles[:, ::-1],
        "face missing": rest,
        "face flipped": np.vstack([rest, one[:, ::-1]]),
        "face twice": np.vstack([triangles, one]),
        "many flipped": np.vstack([triangles[:4, ::-1], triangles[4:]]),
    }[flaw]


def swinging(folder, mesh, role="link", **fields):
    """The pendulum with a mesh, 1 m out."""
    link = mesh_xml(folder / "arm.obj", *mesh) if role == "link" else ""
    attached = [Attachment("load", "arm", Mesh(*mesh), pose((1, 0, 0)))] * (role == "attached")
    robot = jte_ros.load_robot(pendulum(link))
    return Problem(robot=robot, reference=[0], attached=attached, link_meshes="exact", **fields)


@pytest.mark.parametrize("role", ["link", "attached"])
@pytest.mark.parametrize(
    "flaw", ["none", "inside out", "face missing", "face flipped", "face twice", "many flipped"]
)
def test_an_obstacle_wholly_inside_a_body_collides(tmp_path, rng, flaw, role):
    for mesh, inside in (
        (meshes.box((0.4, 0.3, 0.2)), (1, 0, 0)),
        (meshes.ring(0.3, 0.2), (1.3, 0, 0)),
    ):
        body = flawed(mesh, flaw, rng.integers(12))
        for shape in (Sphere(0.01), Mesh(*meshes.box((0.01, 0.01, 0.01)))):
            grain = Obstacle("grain", shape, pose(inside + rng.uniform(-0.02, 0.02, 3)))
            problem = swinging(tmp_path, body, role, obstacles=[grain])
            path = jte_ros.Trajectory("swing", [[0], [0.001]])
            for result in (jte_ros.compute(problem), jte_ros.compute_trajectory(problem, path)):
                assert result.status is Status.IN_COLLISION
                assert "grain is inside the mesh" in result.message
            hulls = jte_ros.compute(replace(problem, link_meshes="hull"))
            assert hulls.status is Status.IN_COLLISION and HINT not in hulls.message


def test_one_of_many_pieces_inside_a_link_collides(tmp_path):
    far, near = meshes.box((0.1, 0.1, 0.1), (0, 3, 0)), meshes.box((0.01, 0.01, 0.01), (1, 0, 0))
    both = Mesh(np.vstack([far[0], near[0]]), np.vstack([far[1], near[1] + 8]))
    problem = swinging(tmp_path, meshes.box((0.4, 0.3, 0.2)), obstacles=[Obstacle("both", both)])
    assert jte_ros.compute(problem).status is Status.IN_COLLISION


def test_a_link_wholly_inside_another_collides(tmp_path):
    hall = link_xml("base", mesh_xml(tmp_path / "hall.obj", *meshes.box((4, 4, 4))))
    urdf = pendulum().replace(link_xml("base"), hall)
    robot = jte_ros.load_robot(urdf, '<robot name="test"/>')
    result = jte_ros.compute(Problem(robot=robot, reference=[0], link_meshes="exact"))
    assert result.status is Status.IN_COLLISION and "arm is inside the mesh base" in result.message


@pytest.mark.parametrize("flaw", ["none", "face missing", "face flipped", "many flipped"])
def test_an_arm_inside_an_obstacle_with_one_bad_face_collides(swing, flaw):
    hall = Obstacle("hall", Mesh(*flawed(meshes.box((4, 4, 4)), flaw)))
    result = jte_ros.compute(Problem(robot=swing, reference=[0], obstacles=[hall]))
    assert result.status is Status.IN_COLLISION and "arm is inside the mesh hall" in result.message


def test_an_enclosure_with_some_faces_outward_is_still_an_enclosure(swing):
    vertices, triangles = flawed(meshes.box((4, 1, 4)), "many flipped")
    hall = Obstacle("hall", Mesh(vertices, triangles[:, ::-1]))
    result = jte_ros.compute(Problem(robot=swing, reference=[0], obstacles=[hall]))
    assert 0.998 * math.asin(0.4) < result.tolerance < math.asin(0.4)


def test_an_open_bin_is_a_surface_and_a_ball_may_lie_in_it(tmp_path, method):
    ball = Obstacle("ball", Sphere(0.05), pose((1, 0, 0)))
    problem = swinging(tmp_path, meshes.open_bin((1, 0.4, 0.3), (0, 0, 0)), obstacles=[ball])
    result = jte_ros.compute(problem, method=method)
    assert 0.998 * math.asin(0.15) < result.tolerance < math.asin(0.15)


def beside_walls(mesh, walls, link_meshes):
    link = link_xml("arm", mesh)
    robot = jte_ros.load_robot(robot_xml(link_xml("base"), link, joint_xml("swing", "base", "arm")))
    obstacles = [Obstacle("wall", HalfPlane(*wall)) for wall in walls]
    problem = Problem(robot=robot, reference=[0], obstacles=obstacles, link_meshes=link_meshes)
    return jte_ros.compute(problem, method="bernstein")


@pytest.mark.parametrize("link_meshes", ["hull", "exact"])
def test_a_nearly_flat_link_stops_at_the_wall(link_meshes):
    """The sheet is flat but for its 14 digits, and Qhull would keep 4 of its 16 corners."""
    mesh = f'<mesh filename="{ROOT / "test/support/sheet.obj"}"/>'
    result = beside_walls(mesh, [(0, side, 0, 0.35) for side in (1, -1)], link_meshes)
    assert 0.2018 < result.tolerance < 0.20207


@pytest.mark.parametrize("seed, link_meshes", [(3, "hull"), (5, "hull"), (7, "exact")])
def test_a_nearly_flat_link_keeps_every_corner(tmp_path, seed, link_meshes):
    axes = pose(rpy=np.random.default_rng(seed).uniform(-3, 3, 3))[:3, :2].T
    turns = np.linspace(0, 2 * math.pi, 16, endpoint=False)
    spokes = np.column_stack([np.cos(turns), np.sin(turns)]) @ axes
    corners = np.add(0.3 * spokes, (0.6, 0, 0)).round(14)
    mesh = mesh_xml(tmp_path / "sheet.obj", corners, [range(16)])
    for spoke in spokes:
        result = beside_walls(mesh, [(*-spoke, 0.6 * spoke[0] + 0.35)], link_meshes)
        assert result.clearance == pytest.approx(0.05, abs=1e-6)
