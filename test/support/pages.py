"""Input that is hard on a report."""

import numpy as np

import jte_ros
from jte_ros import Box, Margin, Move, Obstacle, Trajectory, pose
from support.gantry import gantry

HOSTILE = (
    "</script><img src=x onerror=alert(1)>",
    '<a href="x"><b>$$x$$</b>',
    "<!--<script>&lt;%{x}\"'",
)


def hostile_program():
    """A gantry that passes a post, and then runs into another. Their names are markup."""
    first, second, third = HOSTILE
    posts = [
        Obstacle(name, Box([0.1, 0.1, 0.1]), pose([x, 0, z]))
        for name, x, z in ((first, 0.3, -0.1), (second, 0.9, 0))
    ]
    cell = jte_ros.Problem(
        robot=gantry(),
        reference=[0, 0],
        obstacles=posts,
        weights={"x": 1, "z": 1},
        margins=[Margin([first], 0.01)],
    )
    paths = [Trajectory("x", rows) for rows in ([[0], [0.5]], [[0.5], [0.9]])]
    return jte_ros.Program(cell, [Move(paths[0], second), Move(paths[1], third)], name=first)


def wavy_sheet(count=200):
    """A mesh of about 80,000 triangles, just below the plane z = 0."""
    x, y = np.meshgrid(np.linspace(0.1, 0.5, count), np.linspace(-0.2, 0.2, count))
    vertices = np.column_stack([x.ravel(), y.ravel(), 0.002 * (np.sin(90 * x * y).ravel() - 1)])
    a = np.arange(count * count).reshape(count, count)[:-1, :-1].ravel()
    squares = np.column_stack([a, a + 1, a + count + 1, a + count])
    return jte_ros.Mesh(vertices, np.vstack([squares[:, :3], squares[:, [0, 2, 3]]]))
