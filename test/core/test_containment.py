"""What a mesh fills, and that every entry of the proof keeps out of it."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Attachment, Mesh, Obstacle, Problem, Sphere, Status, pose
from jte_ros.proof.layout import Layout
from jte_ros.verifier.check import digest_of
from support.meshes import box, fork, inside_out, open_bin, quartered, ring, soup, together
from support.problems import pendulum

RADIUS = 0.02
TOOL = np.array([1.0, 0, 0])
"""[m] The pendulum's ball, at rest."""


def cell(mesh, **fields):
    robot = jte_ros.load_robot(pendulum(f'<sphere radius="{RADIUS}"/>'))
    obstacles = [Obstacle("cell", Mesh(*mesh))]
    return Problem(robot=robot, reference=[0], obstacles=obstacles, **fields)


def cube(side, centre=TOOL):
    return box([side] * 3, centre)


def room(side, centre=TOOL):
    return inside_out(cube(side, centre))


def without(mesh, *faces):
    return mesh[0], np.delete(mesh[1], faces, axis=0)


def corners_of(mesh, quarterings=0):
    corners = mesh[0][mesh[1]]
    for _ in range(quarterings):
        corners = quartered(corners)
    return corners


def cracked(mesh, gap, quarterings=1):
    """No two triangles share a corner."""
    corners = corners_of(mesh, quarterings)
    return soup(corners + np.random.default_rng(0).uniform(-gap, gap, corners.shape))


def with_t_junctions(mesh):
    """Each triangle is divided to another depth than most of its neighbours."""
    vertices, triangles = mesh
    parts = [corners_of((vertices, face[None]), k % 4) for k, face in enumerate(triangles)]
    return soup(np.concatenate(parts))


def drum(sides, lid_sides, lid_phase):
    """A cylinder around the tool, whose lids were divided apart from its wall."""

    def circle(count, phase, z):
        angles = (np.arange(count) + phase) * 2 * math.pi / count
        return TOOL + np.column_stack([0.3 * np.cos(angles), 0.3 * np.sin(angles), [z] * count])

    def onward(points):
        return np.roll(points, -1, axis=0)

    low, high = circle(sides, 0, -0.3), circle(sides, 0, 0.3)
    bottom, top = circle(lid_sides, lid_phase, -0.3), circle(lid_sides, lid_phase, 0.3)
    hub, up = np.broadcast_to(TOOL, top.shape), np.array([0, 0, 0.3])
    faces = [(low, onward(low), high), (onward(low), onward(high), high)]
    faces += [(hub + up, top, onward(top)), (hub - up, onward(bottom), bottom)]
    return soup(np.concatenate([np.stack(face, axis=1) for face in faces]))


BLOCK = cube(0.5)
FILLED = {
    "a block in a room": together(BLOCK, room(4)),
    "a block in two rooms": together(room(5), BLOCK, room(4)),
    "a block in a room with thick walls": together(cube(5), room(4), BLOCK),
    "a block in a room's corner": together(BLOCK, room(4, TOOL + 1.75)),
    "a pillar that shares an edge with a room": together(
        box((0.5, 0.5, 4), TOOL), room(4, (2.75, 1.75, 0))
    ),
    "a block that shares a room's end": together(
        BLOCK, inside_out(box((3, 0.5, 0.5), (2.25, 0, 0)))
    ),
    "a slab, larger than the room that it cuts": together(box((20, 20, 0.5), TOOL), room(2)),
    "a flawed block in a flawed room's corner": together(
        without(BLOCK, 7), without(room(4, TOOL + 1.75), 2)
    ),
    "two blocks that overlap": together(BLOCK, cube(0.5, TOOL + 0.1)),
    "two blocks face to face": together(BLOCK, cube(0.5, (1.5, 0, 0))),
    "a block saved twice": together(BLOCK, BLOCK),
    "a block with one side twice": together(BLOCK, (BLOCK[0], BLOCK[1][:2])),
    "a block with a large fin": together(
        BLOCK, soup(np.array([[BLOCK[0][0], BLOCK[0][1], (-5, -5, 0)]]))
    ),
    "the wall around a cavity": together(cube(2), room(0.5, TOOL + 0.5)),
    "a block with T-junctions": with_t_junctions(BLOCK),
    "a ring with T-junctions": with_t_junctions(ring(1, 0.3)),
    "a block with fine cracks": cracked(BLOCK, 1e-7),
    "a block with wide cracks": cracked(BLOCK, 1e-4),
    "a cracked block in a room": together(cracked(BLOCK, 1e-6), room(4)),
    "a drum whose lids meet its wall in a few corners": drum(96, 60, 0),
    "a drum whose lids meet its wall in no corner": drum(96, 61, 0.37),
}
FREE = {
    "a room": room(1),
    "a room with thick walls": together(cube(2), room(1)),
    "a room whose floor has no thickness": together(cube(2, (1, 0, 0.5)), room(1)),
    "a room with thick, flawed walls": together(without(cube(2), 0), without(room(1), 5)),
    "a room with thick, cracked walls": together(cracked(cube(2), 1e-6), cracked(room(1), 1e-6)),
    "a hollow block in a room": together(room(5), cube(2), room(1)),
    "a room with faces on both sides": together(cube(1), room(1)),
    "a cracked room": cracked(room(1), 1e-6),
    "a bin": open_bin((1, 1, 1), TOOL),
    "a cracked bin": cracked(open_bin((1, 1, 1), TOOL), 1e-6),
    "a bin at the corner of a large block": together(
        open_bin((1, 1, 1), TOOL), cube(20, TOOL - 10.5)
    ),
}


def entries(problem):
    """Whether each entry of the kernel passes the reference."""
    layout = Layout(problem)
    scene, (body, other, _) = layout.scene, layout.pairs[0]
    whole = 0, (0, body.solid.count), (0, other.solid.count), [[0]], [-1e-3], [1e-3]
    path = jte_ros.Trajectory("swing", [[0], [1e-3], [2e-3]])
    return {
        "pose": jte_ros.compute(problem, method="bernstein").status is not Status.IN_COLLISION,
        "path": jte_ros.compute_trajectory(problem, path, method="bernstein").certified,
        "box": scene.clears([[0]], [-1e-3], [1e-3], 24, math.inf),
        "box aside": scene.clears([[3], [3.001]], [-3.001], [-2.999], 24, math.inf),
        "evidence": scene.evidence(whole, math.inf) is not None,
        "clearance": scene.clearance([0], 1e-3, math.inf, 1) > 0,
    }


@pytest.mark.parametrize("name", FILLED)
def test_no_entry_passes_a_buried_tool(name):
    passed = entries(cell(FILLED[name]))
    assert passed == dict.fromkeys(passed, False)
    assert "arm is inside the mesh cell" in jte_ros.compute(cell(FILLED[name])).message


@pytest.mark.parametrize("name", FREE)
def test_a_tool_may_work_in_a_hollow(name):
    passed = entries(cell(FREE[name]))
    assert passed == dict.fromkeys(passed, True)
    result = jte_ros.compute(cell(FREE[name], max_tolerance=1), method="bernstein")
    assert result.tolerance == pytest.approx(math.asin(0.5 - RADIUS), rel=2e-3)


def test_a_room_with_faces_on_both_sides_may_be_concave():
    vertices, triangles = fork(4, 1, 0.5)
    walls = vertices + TOOL - (2, 0.75, 0), triangles
    assert jte_ros.compute(cell(together(walls, inside_out(walls)))).certified


def test_carried_shells_that_face_apart_do_not_cancel():
    grain = Obstacle("grain", Sphere(0.01), pose(TOOL))
    problem = Problem(
        robot=jte_ros.load_robot(pendulum("")),
        reference=[0],
        obstacles=[grain],
        link_meshes="exact",
    )
    for mesh, is_free in (
        (together(BLOCK, room(0.5, TOOL + 0.1)), False),
        (together(room(1), BLOCK), False),
        (together(cube(1), room(0.5)), True),
    ):
        load = Attachment("load", "arm", Mesh(*mesh))
        assert set(entries(replace(problem, attached=[load])).values()) == {is_free}


AHEAD = box((1, 1, 1), (1, 0.6, 0.3))
"""The tool swings into the triangle 4 of its face y = 0.1."""
ENTRY = math.asin(0.1 - RADIUS)


def pierced(mesh, half):
    """Finely divided, and with no faces within `half` [m] of where the tool meets y = 0.1."""
    corners = corners_of(mesh, 4)
    return soup(corners[np.abs(corners.mean(axis=1) - (1, 0.1, 0)).max(axis=1) > half])


@pytest.mark.parametrize(
    "mesh",
    [without(AHEAD, 4), pierced(AHEAD, 0.1), cracked(without(AHEAD, 4), 1e-7, 0)],
    ids=["lone triangle", "small hole", "lone triangle and cracks"],
)
def test_a_solid_cannot_be_entered_through_a_hole(mesh, method, tmp_path):
    problem = cell(mesh)
    result = jte_ros.compute(problem, method=method, widen=True)
    assert 0.99 * ENTRY < result.tolerance <= result.upper["swing"] < ENTRY + 1e-6
    assert any("its small holes are closed, and arm meets one" in w for w in result.warnings)
    path = jte_ros.Trajectory("swing", [[-0.1], [0.3]])
    assert jte_ros.compute_trajectory(problem, path).status is Status.IN_COLLISION
    assert not Layout(problem).scene.clears([[0], [0.3]], [0], [0], 24, math.inf)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    jte_ros.verify_certificate(tmp_path / "proof.json", problem=problem)


def test_a_point_cannot_enter_through_a_crack():
    """It moves in the plane z = 0, where the two halves of the block are 0.1 mm apart."""
    corners = corners_of(box((1, 1, 1), (1, 0.6, 0)), 1)
    corners[..., 2] += 5e-5 * np.sign(corners[..., 2].mean(axis=1, keepdims=True))
    problem = replace(cell(soup(corners)), links=[], points=[jte_ros.Point("arm", TOOL)])
    assert jte_ros.compute(problem).tolerance == pytest.approx(math.asin(0.1), rel=1e-2)


@pytest.mark.parametrize(
    "mesh", [pierced(AHEAD, 0.2), inside_out(pierced(AHEAD, 0.1))], ids=["mouth", "room's hatch"]
)
def test_an_opening_that_is_no_flaw_stays_open(mesh):
    assert jte_ros.compute(cell(mesh)).tolerance == 0.5


def test_a_patch_stays_within_a_concave_hole():
    """A long fork lacks its end, and the tool passes between the prongs there."""
    vertices, triangles = fork(0.2, 0.1, 0.02)
    vertices = vertices[:, [1, 2, 0]] * (1, 500, 1) + (1, 5.1, -0.1)
    is_end = (vertices[triangles][..., 1] < 1).all(axis=1)
    problem = cell((vertices, triangles[~is_end]), max_tolerance=0.2)
    assert len(problem.obstacles[0].part.solid.patches) == is_end.sum() == 6
    assert jte_ros.compute(problem).tolerance == 0.2


def test_patches_may_be_left_out_of_a_certificate_but_triangles_may_not(tmp_path):
    """Earlier releases wrote none. This block is so far off that one plane clears it."""
    vertices, triangles = without(cube(1, (5, 0, 0)), 4)
    problem, file = cell((vertices, triangles), max_tolerance=0.1), tmp_path / "proof.json"
    jte_ros.save_certificate(jte_ros.compute(problem), file)
    document = json.loads(file.read_text())
    shape = document["statement"]["parts"][-1]["shape"]

    def verify():
        file.write_text(json.dumps(document | {"digest": digest_of(document["statement"])}))
        jte_ros.verify_certificate(file, problem=problem)

    del shape["triangles"][shape.pop("patches")[0]]
    verify()
    shape["patches"] = [0]
    with pytest.raises(jte_ros.CertificateError, match="differ"):
        verify()


def test_a_mesh_that_all_but_encloses_gets_a_warning():
    def is_doubted(mesh):
        return any("lies within" in text for text in jte_ros.compute(cell(mesh)).warnings)

    bin_ = open_bin((1, 1, 1), TOOL)
    assert is_doubted(bin_) and is_doubted(together(bin_, room(4)))
    assert not is_doubted(inside_out(bin_))
    assert not is_doubted(without(cube(1), *range(6)))


def test_containment_ends_with_the_budget_and_then_proves_nothing():
    """Each of 3,000 grains lies within 300 nested hollows, far from all their walls."""
    rng, sides = np.random.default_rng(0), np.linspace(1, 2, 300)
    onion = together(*(together(cube(side + 1e-3), room(side)) for side in sides))
    grains = soup(TOOL + rng.uniform(-0.1, 0.1, (3000, 1, 3)) + 1e-3 * np.eye(3))
    load = Attachment("load", "arm", Mesh(*grains))
    problem = cell(onion, links=[], attached=[load], link_meshes="exact", max_tolerance=0.01)
    scene = Layout(problem).scene
    assert scene.clearance([0], 1e-3, 0, 1e-3) is None
    tolerance, *_, timed_out = scene.search([[[0]]], [1], 0.01, 0.01, False, 0, None)
    assert (tolerance, timed_out) == (0, True)
    assert jte_ros.compute(problem, time_budget=100).tolerance == 0.01
