"""Push the GP50's tool into the table and along it, as a careless operator would.

python examples/slide.py [PICTURE.png]
"""

import sys
from collections import deque
from pathlib import Path

import numpy as np

import jte_ros

TICK = 0.02
ABOVE, INTO, ALONG = (
    [-0.3, 0.2, -0.15, 0, -1.2, 0],
    [-0.3, 0.5, -0.25, 0, -0.8, 0],
    [0.3, 0.5, -0.25, 0, -0.8, 0],
)
BACK = [0.3, *ABOVE[1:]]


def simulate(problem: jte_ros.Problem) -> tuple[np.ndarray, np.ndarray, list[jte_ros.GuardResult]]:
    """The targets, the arm's poses, and the guard's answers. The joints lag unevenly."""
    corners = np.array([ABOVE, INTO, ALONG, BACK, BACK])
    targets = np.vstack([np.linspace(a, b, 100) for a, b in zip(corners, corners[1:])])  # noqa: RUF007
    guard = jte_ros.Guard(problem, required=0.005, latency=3 * TICK)
    state, paces = targets[0], np.linspace(0.3, 0.5, 6)
    wire, poses, answers = deque([state] * 2), [], []
    for step, target in enumerate(targets):
        answers.append(guard.step(state, target, step * TICK))
        wire.append(np.array(list(answers[-1].command.values())))
        state = state + paces * (wire.popleft() - state)
        poses.append(state)
    return targets, np.array(poses), answers


def tool_track(robot: jte_ros.Robot, poses: np.ndarray) -> np.ndarray:
    """[m] The tool's x, y and z at each pose."""
    import sympy

    place = jte_ros.symbolic_pose(robot, "tool0")[:3, 3]
    return sympy.lambdify(sympy.symbols(robot.joint_names), list(place))(*poses.T)


def draw(problem: jte_ros.Problem, targets: np.ndarray, poses: np.ndarray, file: str) -> None:
    """The tool's track as it was asked for and as it went, seen from the arm."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.fill_between([-0.8, 0.8], 0, 0.7, color="0.85", label="the table")
    for rows, style, label in (targets, "--", "the targets"), (poses, "-", "the guarded arm"):
        _, y, z = tool_track(problem.robot, rows)
        axes.plot(y, z, style, linewidth=2, label=label)
    axes.set(xlabel="y [m]", ylabel="the tool's height [m]", xlim=(-0.7, 0.7), ylim=(0.35, 1.15))
    axes.legend(loc="upper center")
    figure.savefig(file, dpi=110)


def main(picture: str = "") -> None:
    """Print what the guard did."""
    problem = jte_ros.load_problem(Path(__file__).with_name("cell.yaml"))
    targets, poses, answers = simulate(problem)
    solver, limited = jte_ros.Solver(problem), [answer for answer in answers if answer.limit]
    nearest = min(solver.compute(pose, method="bernstein").clearance for pose in poses)
    print(f"{len(limited)} of {len(answers)} targets were changed: {limited[0].message}")
    print(f"{sum(answer.proved for answer in answers)} commands were proved")
    print(
        f"the arm came within {1e3 * nearest:.0f} mm, with a margin of {1e3 * problem.margin:g} mm"
    )
    if picture:
        draw(problem, targets, poses, picture)


if __name__ == "__main__":
    main(*sys.argv[1:2])
