"""Following a program's steps, to find the cell and the arm's pose at the start of each move."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from jte_ros.errors import InvalidInputError, UnknownNameError, about
from jte_ros.model.margins import Margin
from jte_ros.model.numbers import Array
from jte_ros.model.poses import inverse, pose_from_quaternion, quaternion_of
from jte_ros.model.problem import Attachment, Obstacle, Problem
from jte_ros.model.program import Add, Attach, Detach, Move, Program, Remove, step_label
from jte_ros.model.reference import configuration, named_reference
from jte_ros.model.selection import known_names
from jte_ros.model.shapes import Shape
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.layout import Layout
from jte_ros.solve.accuracy import needed_tolerance
from jte_ros.solve.solver import Solver

Pose = Mapping[str, float]
"""[rad or m] Values by joint. A joint that moves nothing that is checked may have none."""


@dataclass(frozen=True)
class Stage:
    """A move in its setting.

    Attributes:
        step: Its number among the program's steps, from 1.
        move: The move.
        solver: For the cell as it is then, with the move's margins.
        before: Where the last move ended; for the first move, its own start.
        start: Where this one starts.
        required: [rad] what it must have: the stated tolerance, or more if the joints' accuracy
            needs more.
    """

    step: int
    move: Move
    solver: Solver
    before: Pose
    start: Pose
    required: float

    @property
    def layout(self) -> Layout:
        """The pairs that its solver keeps apart."""
        return self.solver._layout

    @property
    def label(self) -> str:
        """What messages call it."""
        return step_label(self.step, self.move)


def stages_of(program: Program) -> list[Stage]:
    """Prepare every move. So a step that cannot be taken is refused before anything is proved."""
    cell, stages = _Cell(program), []
    pose = _first_pose(program)
    for number, step in enumerate(program.steps, 1):
        with about(step_label(number, step)):
            if not isinstance(step, Move):
                cell.change(step, pose)
                continue
            solver, start = cell.solver(step.margins), _moved(pose, step.trajectory, 0)
            solver._layout.configuration(start)  # This refuses a joint that lacks a value.
            stated = program.required if step.required is None else step.required
            required = max(stated, needed_tolerance(solver._layout) or 0.0)
            if math.isinf(required):
                raise InvalidInputError("a joint with a stated accuracy has the weight 0")
            stages.append(Stage(number, step, solver, pose, start, required))
            pose = _moved(pose, step.trajectory, -1)
    return stages


def _first_pose(program: Program) -> Pose:
    """Until the first move, the arm stands at that move's start."""
    robot, reference = program.problem.robot, program.problem.reference
    with about("the problem's reference"):
        named = named_reference(robot, reference) if len(reference) else {}
        named = {name: v for name, v in named.items() if not robot.kinematics.is_mimic(name)}
        values, given = configuration(robot, named, ())
    pose = {robot.joint_names[variable]: values[variable] for variable in given}
    moves = [(n, step) for n, step in enumerate(program.steps, 1) if isinstance(step, Move)]
    for number, move in moves:
        with about(step_label(number, move)):
            for name in move.trajectory.joint_names:
                robot.variable(name)
    return _moved(pose, moves[0][1].trajectory, 0)


def _moved(pose: Pose, path: Trajectory, waypoint: int) -> Pose:
    return {**pose, **dict(zip(path.joint_names, map(float, path.positions[waypoint])))}


class _Cell:
    """The obstacles and the carried objects, as the steps so far have left them."""

    def __init__(self, program: Program) -> None:
        self._problem = problem = program.problem
        self._robot = problem.robot
        self._obstacles, self._carried = list(problem.obstacles), list(problem.attached)
        self._solvers: dict[object, Solver] = {}
        self._placed: dict[object, Any] = {}
        added = (step.objects for step in program.steps if isinstance(step, Add))
        self._all_names = {*known_names(problem), *(item.id for items in added for item in items)}

    def solver(self, margins: Sequence[Margin]) -> Solver:
        """For the cell as it is, with a move's margins. Moves that are alike in both share one."""
        key = (*self._obstacles, *self._carried, *margins)
        if (solver := self._solvers.get(key)) is None:
            solver = self._solvers[key] = Solver(self._as_problem(margins))
        return solver

    def change(self, step: Attach | Detach | Add | Remove, pose: Pose) -> None:
        """Take a step, while the arm stands at `pose`."""
        if isinstance(step, Add):
            self._require_new(step.objects)
            self._put(step.objects)
        elif isinstance(step, Attach):
            for link in (step.link, *step.touch_links):
                self._robot.require_link(link)
            root_in_link = inverse(self._link_pose(step.link, pose))
            self._put(
                Attachment(step.id, step.link, shape, _tidy(root_in_link @ place), step.touch_links)
                for shape, place in self._take(step.id, pose)
            )
        elif isinstance(step, Detach):
            if step.id in _ids(self._obstacles):
                raise InvalidInputError(f"{step.id!r} is an obstacle here, and not carried")
            self._put(
                Obstacle(step.id, shape, _tidy(place)) for shape, place in self._take(step.id, pose)
            )
        else:
            self._drop(step.id)

    def _require_new(self, objects: Sequence[Obstacle | Attachment]) -> None:
        in_use, still = self._names(), {item.id for item in objects if isinstance(item, Obstacle)}
        for item in objects:
            if item.id in in_use:
                raise InvalidInputError(f"the name {item.id!r} is in use already")
            if isinstance(item, Attachment):
                if item.id in still:
                    raise InvalidInputError(f"{item.id!r} cannot be both an obstacle and carried")
                for link in (item.link, *item.touch_links):
                    self._robot.require_link(link)

    def _put(self, objects: Iterable[Obstacle | Attachment]) -> None:
        """Equal objects become the same one, so that a cycle that repeats finds its solvers."""
        for item in objects:
            key = item.id, item.shape, item.pose.tobytes()
            if isinstance(item, Obstacle):
                self._obstacles.append(self._placed.setdefault(key, item))
            else:
                held = item.link, frozenset(item.touch_links)
                self._carried.append(self._placed.setdefault((*key, *held), item))

    def _take(self, name: str, pose: Pose) -> list[tuple[Shape, Array]]:
        """Take an object out of the cell. Returns its shapes, each with its pose in the root."""
        return [
            (item.shape, item.pose)
            if isinstance(item, Obstacle)
            else (item.shape, self._link_pose(item.link, pose) @ item.pose)
            for item in self._drop(name)
        ]

    def _drop(self, name: str) -> list[Obstacle | Attachment]:
        everything: list[Obstacle | Attachment] = [*self._obstacles, *self._carried]
        if name not in _ids(everything):
            if name in self._all_names and name not in self._robot.links:
                raise InvalidInputError(f"{name!r} is not in the cell at this step")
            raise UnknownNameError("object", name, _ids(everything))
        if name in _ids(self._obstacles) and name in _ids(self._carried):
            raise InvalidInputError(f"{name!r} names both an obstacle and a carried object")
        self._obstacles[:] = [item for item in self._obstacles if item.id != name]
        self._carried[:] = [item for item in self._carried if item.id != name]
        return [item for item in everything if item.id == name]

    def _names(self) -> set[str]:
        """All that are in use now."""
        points = (point.name for point in self._problem.points)
        return {*self._robot.links, *points, *_ids(self._obstacles), *_ids(self._carried)}

    def _link_pose(self, link: str, pose: Pose) -> Array:
        self._robot.require_link(link)
        kinematics = self._robot.kinematics
        chain = kinematics.chain(0, kinematics.mounts[link][0])
        values, _ = configuration(self._robot, pose, [step.variable for step in chain.steps])
        return kinematics.link_pose(link, kinematics.frames(values))

    def _as_problem(self, margins: Sequence[Margin]) -> Problem:
        """What the problem says of an object by name holds whenever that is in the cell."""
        problem, absent = self._problem, self._all_names - self._names()
        for name in sorted(absent.intersection(n for entry in margins for n in entry.between)):
            raise InvalidInputError(f"margins: {name!r} is not in the cell at this step")
        return replace(
            problem,
            obstacles=self._obstacles,
            attached=self._carried,
            allowed=[pair for pair in problem.allowed if absent.isdisjoint(pair)],
            margins=[*(m for m in problem.margins if absent.isdisjoint(m.between)), *margins],
        )


def _ids(objects: Sequence[Obstacle | Attachment]) -> Collection[str]:
    return dict.fromkeys(item.id for item in objects)


def _tidy(pose: Array) -> Array:
    """The same pose with an exact rotation, so that rounding does not pile up over many grasps."""
    return pose_from_quaternion(pose[:3, 3].tolist(), quaternion_of(pose))
