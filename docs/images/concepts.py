"""Draws box.png, witness.png and tube.png, from real answers for a planar arm beside a post.

Run it with `python docs/images/concepts.py`. The grey regions come from plane geometry, and not
from jte_ros, so the drawings also show how near the proofs come to the truth.
"""

from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

import jte_ros as jte

LENGTH, WIDTH = 1.0, 0.08  # [m] Of each link.
POST, RADIUS = (1.55, 0.35), 0.2  # [m]
REFERENCE = (1.0, -0.75)  # [rad]
WAYPOINTS = [(1.6, -0.4), (1.4, -0.9), (1.25, -1.4), (1.15, -1.8), (0.9, -2.15), (0.4, -2.3)]
BLUE, GREEN, PALE, RED, GREY = "#1f5fa8", "#2a8a3e", "#c4e6c9", "#d62728", "#b8b8b8"

SHAPE = f"""<collision><origin xyz="{LENGTH / 2} 0 0"/>
  <geometry><box size="{LENGTH} {WIDTH} {WIDTH}"/></geometry></collision>"""
URDF = f"""<robot name="two_link"><link name="base"/>
  <link name="upper_arm">{SHAPE}</link><link name="forearm">{SHAPE}</link>
  <joint name="shoulder" type="continuous">
    <parent link="base"/><child link="upper_arm"/><axis xyz="0 0 1"/></joint>
  <joint name="elbow" type="continuous"><origin xyz="{LENGTH} 0 0"/>
    <parent link="upper_arm"/><child link="forearm"/><axis xyz="0 0 1"/></joint>
</robot>"""


def links(shoulder: Any, elbow: Any) -> list[tuple[Any, Any]]:
    """Each link's start and direction, as complex numbers."""
    upper = np.exp(1j * shoulder)
    return [(0 * upper, upper), (LENGTH * upper, np.exp(1j * (shoulder + elbow)))]


def clearance(shoulder: Any, elbow: Any) -> Any:
    """[m] From the forearm to the post, which the upper arm cannot reach."""
    start, direction = links(shoulder, elbow)[1]
    post = (complex(*POST) - start) / direction - LENGTH / 2
    along, across = abs(post.real) - LENGTH / 2, abs(post.imag) - WIDTH / 2
    return np.hypot(np.maximum(along, 0), np.maximum(across, 0)) - RADIUS


def draw_arm(axes: Any, joints: Any, colour: str) -> None:
    """Draw both links, from above."""
    outline = np.array([0, LENGTH, LENGTH, 0]) + 0.5j * WIDTH * np.array([-1, -1, 1, 1])
    for start, direction in links(*joints):
        corners = start + direction * outline
        axes.add_patch(Polygon(np.column_stack([corners.real, corners.imag]), color=colour, lw=0))
        if colour != PALE:
            axes.plot(start.real, start.imag, "o", color=colour, mfc="white", ms=7)


def draw_box(axes: Any, middle: Any, half: float, **style: Any) -> None:
    """Draw a square in joint space."""
    axes.add_patch(Rectangle(np.subtract(middle, half), 2 * half, 2 * half, **style))


def note(axes: Any, text: str, at: Any, place: Any, colour: str) -> None:
    """Write at a `place`, with a line to the point that is meant."""
    line = {"arrowstyle": "-", "color": colour, "lw": 0.8}
    axes.annotate(text, at, place, color=colour, arrowprops=line, ha="center", va="center")


def panels(middle: Any, half: float) -> tuple[Any, Any]:
    """The cell on the left, and on the right joint space within `half` [rad] of a point."""
    cell, space = Figure(figsize=(9.5, 4.6), constrained_layout=True).subplots(1, 2)
    cell.add_patch(Circle(POST, RADIUS, color=GREY))
    cell.text(*POST, "post", ha="center", va="center")
    cell.set(title="The cell, from above", xlabel="x [m]", ylabel="y [m]", aspect="equal")
    cell.set(xlim=(-0.2, 2.0), ylim=(-0.35, 1.85))
    shoulder, elbow = np.meshgrid(*(np.linspace(c - half, c + half, 500) for c in middle))
    space.contourf(shoulder, elbow, clearance(shoulder, elbow), [-1, 0], colors=[GREY])
    space.set(title="Joint space", xlabel="shoulder [rad]", ylabel="elbow [rad]", aspect="equal")
    return cell, space


def box_figure(solver: jte.Solver) -> Figure:
    """The proved box, and what the arm sweeps within it."""
    tolerance, (x, y) = solver.compute(REFERENCE).tolerance, REFERENCE
    cell, space = panels(REFERENCE, 0.6)
    for offset in product(np.linspace(-tolerance, tolerance, 40), repeat=2):
        draw_arm(cell, np.add(REFERENCE, offset), PALE)
    draw_arm(cell, REFERENCE, BLUE)
    note(cell, "the reference", (0.3, 0.45), (0.75, 0.0), BLUE)
    note(cell, "every pose in the box", (1.1, 1.3), (0.45, 1.65), GREEN)
    draw_box(space, REFERENCE, tolerance, fc=PALE, ec=GREEN)
    space.plot(x, y, "o", color=BLUE)
    space.annotate("", (x + tolerance, y), REFERENCE, arrowprops={"arrowstyle": "<->"})
    space.text(x + tolerance / 2, y + 0.02, "λ", ha="center")
    space.text(
        x, y + tolerance + 0.03, f"the box: λ = {tolerance:.3f} rad", color=GREEN, ha="center"
    )
    space.text(x, y - 0.07, "the reference", color=BLUE, ha="center")
    space.text(0.62, -1.0, "the arm\nhits the post", ha="center")
    return cell.figure


def witness_figure(solver: jte.Solver) -> Figure:
    """A coarse answer, so that the gap between the proof and the witness can be seen."""
    result = solver.compute(REFERENCE, method="bernstein", precision=0.2)
    assert result.witness and result.upper_bound
    witness, (x, y) = list(result.witness.values()), REFERENCE
    cell, space = panels(REFERENCE, 0.4)
    draw_arm(cell, REFERENCE, BLUE)
    draw_arm(cell, witness, RED)
    cell.text(0.9, 1.15, "the reference", color=BLUE, ha="center")
    cell.text(0.85, 0.2, "the witness", color=RED, ha="center")
    draw_box(space, REFERENCE, result.tolerance, fc=PALE, ec=GREEN)
    draw_box(space, REFERENCE, result.upper_bound, fill=False, ec=RED, ls="--")
    space.plot(x, y, "o", color=BLUE)
    space.plot(*witness, "o", color=RED)
    space.text(x, y + 0.05, f"proved: {result.tolerance:.3f} rad", color=GREEN, ha="center")
    bound = f"upper bound: {result.upper_bound:.3f} rad"
    space.text(x, y + result.upper_bound + 0.02, bound, color=RED, ha="center")
    note(space, "the witness", witness, np.add(witness, (-0.06, -0.1)), RED)
    return cell.figure


def tube_figure(solver: jte.Solver) -> Figure:
    """The tube of the whole path, within those of its segments."""
    result = solver.compute_trajectory(jte.Trajectory(["shoulder", "elbow"], WAYPOINTS))
    assert result.certified and result.time
    cell, space = panels((1.1, -1.35), 1.3)
    cell.set(xlim=(-0.9, 2.1), ylim=(-0.9, 2.1))
    for (start, end), segment in zip(pairwise(WAYPOINTS), result.segments):
        for point in np.linspace(start, end, 150):
            draw_box(space, point, segment.tolerance, color=PALE, lw=0)
            draw_box(space, point, result.tolerance, color="#86c791", lw=0, zorder=1.5)
    path = np.vstack([np.linspace(start, end, 30) for start, end in pairwise(WAYPOINTS)])
    elbow, direction = links(*path.T)[1]
    tool = elbow + LENGTH * direction
    cell.plot(tool.real, tool.imag, color=BLUE, ls=":")
    for waypoint in WAYPOINTS:
        draw_arm(cell, waypoint, "#b5cdea")
    draw_arm(cell, WAYPOINTS[0], BLUE)
    cell.text(tool[0].real - 0.1, tool[0].imag, "start", color=BLUE, ha="right")
    space.plot(*np.transpose(WAYPOINTS), ".-", color=BLUE)
    space.text(*np.add(WAYPOINTS[0], (0.06, 0)), "start", color=BLUE)
    tightest = path[round(30 * result.time)]
    draw_box(space, tightest, result.tolerance, fill=False, ec="black", zorder=3)
    note(space, "the tightest box", np.add(tightest, (0.1, 0)), (1.95, -1.9), "black")
    note(
        space,
        f"the path's tube:\nλ = {result.tolerance:.3f} rad",
        (1.38, -1.1),
        (1.97, -1.4),
        GREEN,
    )
    note(space, "each segment's\nown tube", (0.4, -2.12), (0.25, -1.65), GREEN)
    return cell.figure


def main() -> None:
    """Save the three drawings beside this file."""
    post = jte.Obstacle("post", jte.Cylinder(RADIUS, 1.0), jte.pose(xyz=(*POST, 0)))
    problem = jte.Problem(robot=jte.load_robot(URDF), obstacles=[post], max_tolerance=0.25)
    solver = jte.Solver(problem)
    for name, draw in (("box", box_figure), ("witness", witness_figure), ("tube", tube_figure)):
        draw(solver).savefig(Path(__file__).with_name(f"{name}.png"), dpi=100)


if __name__ == "__main__":
    main()
