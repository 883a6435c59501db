"""What a program costs, over its moves on solvers that are prepared already."""

from dataclasses import replace
from statistics import median

import jte_ros
from benchmark.measure import figure, show, timed
from jte_ros import Add, Move, Program, Remove, pose
from jte_ros.program.stages import stages_of
from support.places import EXAMPLES

MOVES = 100
MOST = 1.5
"""The ratio that a program may not pass."""

_ROUNDS = 15


def run() -> None:
    """Print the ratios for the example's moves, and fail if one is too large."""
    example = jte_ros.load_program(EXAMPLES / "tending/program.yaml")
    programs = {
        "without grasps": _to_and_fro(example),
        "the same grasps in each cycle": _cycles(example, shift=0.0),
        "other grasps in each cycle": _cycles(example, shift=1e-5),
    }
    rows = [[name, *_measure(program)] for name, program in programs.items()]
    header = ["program", "cells", "its moves [ms]", "the program [ms]", "ratio"]
    show(f"A program of {MOVES} moves", header, [[*row[:-1], f"{row[-1]:.2f}"] for row in rows])
    if max(row[-1] for row in rows) > MOST:
        raise SystemExit(f"a program costs more than {MOST} times its moves")


def _measure(program: Program) -> list:
    """The two take turns. The program's time includes preparing each of its cells."""
    stages, rounds = stages_of(program), []
    assert len(stages) == MOVES

    def moves() -> list:
        return [s.solver.compute_trajectory(s.move.trajectory, reference=s.before) for s in stages]

    for _ in range(_ROUNDS):
        (alone, bare), (result, whole) = timed(moves), timed(jte_ros.compute_program, program)
        assert result.meets_required, result.message
        assert [move.tolerance for move in result.moves] == [move.tolerance for move in alone]
        rounds.append((bare, whole))
        del alone, result  # Or the next round's garbage collections would walk through them.
    times = [figure(1e3 * median(column)) for column in zip(*rounds)]
    cells = len({stage.solver for stage in stages})
    return [cells, *times, median(whole / bare for bare, whole in rounds)]


def _to_and_fro(example: Program) -> Program:
    """The first move, there and back."""
    there = example.steps[0].trajectory
    back = jte_ros.Trajectory(there.joint_names, there.positions[::-1])
    return replace(example, steps=[Move(there), Move(back)] * (MOVES // 2))


def _cycles(example: Program, shift: float) -> Program:
    """The whole job, again and again. Each new part lies `shift` [m] further along the table."""
    (blank,) = (item for item in example.problem.obstacles if item.id == "part")
    steps = []
    for cycle in range(1, MOVES):
        new = jte_ros.Obstacle("part", blank.shape, pose((cycle * shift, 0, 0)) @ blank.pose)
        steps += [*example.steps, Remove("part"), Add([new])]
    last = [index for index, step in enumerate(steps) if isinstance(step, Move)][MOVES - 1]
    return replace(example, steps=steps[: last + 1])
