"""What a picture of an answer shows, in metres in the robot's root frame.

Each item has a role. Matplotlib and RViz choose the roles that they draw, and their colours.
"""

import math
import textwrap
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.question import Question, path_question
from jte_ros.proof.region import Curve, Values, point_on
from jte_ros.report.formats import printable, rounded_down
from jte_ros.report.samples import EndEffector, Sample, proved_box
from jte_ros.report.surfaces import triangles_of
from jte_ros.solve.results import Answer, RepairResult, TrajectoryResult, question_of

_MOST_TRACK_POINTS = 2_000


class Role(Enum):
    """What an item stands for."""

    ARM = "the arm at the reference, or where its path is tightest"
    WITNESS = "the arm at the witness, and its limiting body there"
    WITNESS_OBSTACLE = "a link that this body meets at the witness"
    OBSTACLE = "an obstacle"
    LIMITING = "the obstacle that limits the tolerance"
    BOX = "where the end effector provably stays"
    SAMPLES = "the end effector at samples of the proved box"
    TRACK = "the end effector along the path"
    TRACK_BEFORE = "the same, before a repair"
    LABEL = "the answer in words"
    ALARM = "the same, if it is bad news"


class Solid(NamedTuple):
    """A part, whose shape is at `pose`. The module `surfaces` gives its triangles."""

    role: Role
    part: Part
    pose: Array


class Points(NamedTuple):
    """A line, the samples, or the least and the greatest corner of the box.

    `grades` has a number for each point, from 0 where nothing is to spare to 1 where most is.
    """

    role: Role
    points: Array
    grades: Array | None = None


class Label(NamedTuple):
    """Words at a place."""

    role: Role
    text: str
    position: Array
    height: float


Item = Solid | Points | Label


class Picture(NamedTuple):
    """The items, and what a view of them needs.

    Attributes:
        joints: The origin of each of the arm's frames, and last the end effector.
        focus: The limiting body at the witness, or else the end effector.
        size: How far the arm reaches back from its end effector.
    """

    items: Sequence[Item]
    joints: Array
    focus: Array
    size: float


def picture_of(
    answer: Answer | str,
    end_effector: str = "",
    cloud: Sequence[Sample] = (),
    caption: str = "",
    is_alarm: bool = False,
    before: Trajectory | None = None,
    points_per_segment: int = 12,
) -> Picture:
    """The picture of a result, or of the words of a refusal.

    Args:
        answer: A result without its question is shown as its message.
        end_effector: The link to follow, as for `EndEffector`.
        cloud: Samples of a pose's box.
        caption: Words in place of the answer's own.
        is_alarm: Whether they are bad news, even if the answer is certified.
        before: The path that the answer's was repaired from. A repair's result knows its own.
        points_per_segment: Of a track, unless its path is very long.
    """
    if isinstance(answer, str) or answer._question is None:
        text, up = answer if isinstance(answer, str) else answer.message, np.array([0, 0, 1.0])
        return Picture([Label(Role.ALARM, _wrapped(caption or text), up, 0.06)], up[None], up, 1.0)
    question = question_of(answer)
    tip = EndEffector(question.layout, end_effector)
    values = _tightest(answer) if isinstance(answer, TrajectoryResult) else question.start
    frames, top = question.layout.kinematics.frames(values), tip.position(values)
    joints = np.vstack([frames[:, :3, 3], top])
    size = max(float(np.linalg.norm(joints - top, axis=1).max()), 0.2)

    items = [Points(Role.ARM, tip.chain(values)), *_cell(answer, question, frames, tip)]
    body = {item.role: item for item in items if isinstance(item, Solid)}.get(Role.WITNESS)
    focus = triangles_of(body.part, body.pose, 1_000).mean(axis=(0, 1)) if body else top
    if isinstance(answer, TrajectoryResult):
        items += _tracks(answer, before, tip, points_per_segment)
    elif answer.certified:
        low, high = tip.bounds(*proved_box(answer))
        items.append(Points(Role.BOX, np.array([low, high])))
        top = np.array([*top[:2], high[2]])
    if cloud:
        slack = np.array([sample.slack for sample in cloud])
        grades = slack / max(slack.max(), 1e-9) if answer.pairs else np.ones(len(cloud))
        points = np.array([tip.position(sample.values) for sample in cloud])
        items.append(Points(Role.SAMPLES, points, grades))

    text = _wrapped(caption or answer.message)
    if answer.certified and not caption:  # RViz's font has no Greek letters.
        text = f"lambda = {rounded_down(answer.tolerance)} rad\n{text}".strip()
    role = Role.LABEL if answer.certified and not is_alarm else Role.ALARM
    items.append(Label(role, text, top + np.array([0, 0, size / 5]), size / 22))
    return Picture(items, joints, focus, size)


def _cell(answer: Answer, question: Question, frames: Array, tip: EndEffector) -> Iterator[Item]:
    """All links that have shapes, whether checked or not; then the witness and the obstacles."""
    layout, (body, obstacle) = question.layout, answer.limiting or ("", "")
    for link in layout.robot.links.values():
        for part in () if link.fault else layout.robot.parts(link.name):
            yield Solid(Role.ARM, part, frames[part.frame] @ part.pose_in_frame)
    if answer.witness:
        # It is not checked as input is, since a large weight can put it past the limits on that.
        witness = [answer.witness.get(name, 0.0) for name in layout.robot.joint_names]
        moved = layout.kinematics.frames(witness)
        yield Points(Role.WITNESS, tip.chain(witness))
        for part in (p for p in layout.parts if p.link and p.name in (body, obstacle)):
            role = Role.WITNESS if part.name == body else Role.WITNESS_OBSTACLE
            yield Solid(role, part, moved[part.frame] @ part.pose_in_frame)
    for part in (item.part for item in layout.problem.obstacles):
        role = Role.LIMITING if part.name == obstacle else Role.OBSTACLE
        yield Solid(role, part, part.pose)


def _tightest(result: TrajectoryResult) -> Values:
    """The joints where a path is tightest. Without a time, that is mid-way through the segment."""
    path, segment = question_of(result), result.tightest_segment
    start, end = path.time_at(segment, 0), path.time_at(segment, 1)
    share = 0.5 if result.time is None or end == start else (result.time - start) / (end - start)
    return point_on(path.curves[segment], share)


def _tracks(
    result: TrajectoryResult, before: Trajectory | None, tip: EndEffector, per_segment: int
) -> Iterator[Points]:
    """The path's track, graded by tolerance; and the old one, if a repair has changed it."""
    path = question_of(result)
    points, runs = _track(path.curves, tip, per_segment)
    tolerances = np.array([segment.tolerance for segment in result.segments])
    least = np.array([tolerances[run].min() for run in runs]) / (tolerances.max() or 1.0)
    yield Points(Role.TRACK, points, least.repeat(len(points) // len(runs)))
    if isinstance(result, RepairResult) and result.changed:
        before = question_of(result.before).trajectory
    if before:
        old = path_question(path.layout, before, path.linear, path.reference)
        yield Points(Role.TRACK_BEFORE, _track(old.curves, tip, per_segment)[0])


def _track(
    curves: Sequence[Curve], tip: EndEffector, per_segment: int
) -> tuple[Array, list[range]]:
    """The end effector's points, and the runs of segments, which have equally many points each.

    A run is one segment, unless there are so many that neighbours must share a straight line.
    """
    count, step = len(curves), math.ceil(2 * len(curves) / _MOST_TRACK_POINTS)
    runs = [range(count)[first : first + step] for first in range(0, count, step)]
    shares = np.linspace(0, 1, min(_MOST_TRACK_POINTS // len(runs), per_segment))
    places = ((run[-1 if share else 0], share) for run in runs for share in shares)
    return np.array([tip.position(point_on(curves[index], share)) for index, share in places]), runs


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text[:300]), 44)
