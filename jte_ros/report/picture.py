"""What a picture of an answer shows, in metres in the robot's root frame.

Each item has a role. Matplotlib, RViz and the page choose the roles that they draw, and colours.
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
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import PathQuestion, path_question
from jte_ros.proof.region import point_on
from jte_ros.report.formats import printable, rounded_down
from jte_ros.report.samples import Sample, proved_box
from jte_ros.report.surfaces import triangles_of
from jte_ros.solve.results import (
    Answer,
    RepairResult,
    TrajectoryResult,
    question_of,
    tightest_values,
)
from jte_ros.solve.tool import EndEffector


class Role(Enum):
    """What an item stands for."""

    ARM = "the arm and its load at the reference, or where its path is tightest"
    WITNESS = "the arm at the witness, and its limiting body there"
    WITNESS_OBSTACLE = "a link that this body meets at the witness"
    WITNESS_ARM = "the rest of the arm at the witness"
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


class Motion(NamedTuple):
    """Samples of a path, between which a drawing may move the arm in straight lines.

    Attributes:
        times: [s] Of each sample.
        values: [rad or m] A row of all variables for each.
        runs: The segments, in runs that have equally many samples each. A run is one segment,
            unless there are so many that neighbours must share a straight line.
    """

    times: Array
    values: Array
    runs: Sequence[range]


class Picture(NamedTuple):
    """The items, and what a view of them needs.

    Attributes:
        joints: The origin of each of the arm's frames, and last the end effector.
        focus: The limiting body at the witness, or else the end effector.
        size: How far the arm reaches back from its end effector.
        motion: What the end effector's track was made from, if the answer is a path's.
    """

    items: Sequence[Item]
    joints: Array
    focus: Array
    size: float
    motion: Motion | None = None


def picture_of(
    answer: Answer | str,
    end_effector: str = "",
    cloud: Sequence[Sample] = (),
    caption: str = "",
    is_alarm: bool = False,
    before: Trajectory | None = None,
    points_per_segment: int = 12,
    most_points: int = 2_000,
    in_detail: bool = False,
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
        most_points: Of a whole track.
        in_detail: Whether the arm has the shapes that meet the obstacles in the proof, with any
            padding, true triangles and checked points, and all of them at the witness too.
            Otherwise it has its plain hulls.
    """
    if isinstance(answer, str) or answer._question is None:
        text, up = answer if isinstance(answer, str) else answer.message, np.array([0, 0, 1.0])
        return Picture([Label(Role.ALARM, _wrapped(caption or text), up, 0.06)], up[None], up, 1.0)
    question = question_of(answer)
    tip = EndEffector(question.layout, end_effector)
    values = tightest_values(answer)
    frames, top = question.layout.kinematics.frames(values), tip.position(values)
    joints = np.vstack([frames[:, :3, 3], top])
    size = max(float(np.linalg.norm(joints - top, axis=1).max()), 0.2)

    items: list[Item] = [Points(Role.ARM, tip.chain(values))]
    arm = _arm(question.layout, in_detail)
    items += (Solid(Role.ARM, part, frames[part.frame] @ part.pose_in_frame) for part in arm)
    items += _cell(answer, question.layout, tip, arm if in_detail else [])
    body = {item.role: item for item in items if isinstance(item, Solid)}.get(Role.WITNESS)
    focus = triangles_of(body.part, body.pose, 1_000).mean(axis=(0, 1)) if body else top
    motion = None
    if isinstance(answer, TrajectoryResult):
        motion = _motion(question_of(answer), points_per_segment, most_points)
        items.append(Points(Role.TRACK, _track(motion, tip), _grades(answer, motion)))
        if old := _path_before(answer, before):
            track = _track(_motion(old, points_per_segment, most_points), tip)
            items.append(Points(Role.TRACK_BEFORE, track))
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
    return Picture(items, joints, focus, size, motion)


def _arm(layout: Layout, in_detail: bool) -> list[Part]:
    """All links that have shapes, whether checked or not, and what they carry."""
    robot = layout.robot
    links = [name for name, link in robot.links.items() if not link.fault]
    if not in_detail:
        return [*(part for link in links for part in robot.parts(link)), *layout.carried]
    others = (part for link in links if link not in layout.links for part in layout.parts_of(link))
    return [*others, *layout.parts[: layout.outer_count]]


def _cell(answer: Answer, layout: Layout, tip: EndEffector, arm: list[Part]) -> Iterator[Item]:
    """The limiting pair and the rest of an `arm` at the witness; then the obstacles."""
    body, obstacle = answer.limiting or ("", "")
    if answer.witness:
        # It is not checked as input is, since a large weight can put it past the limits on that.
        witness = [answer.witness.get(name, 0.0) for name in layout.robot.joint_names]
        moved = layout.kinematics.frames(witness)
        yield Points(Role.WITNESS, tip.chain(witness))
        for part in (p for p in layout.parts if p.link and p.name in (body, obstacle)):
            role = Role.WITNESS if part.name == body else Role.WITNESS_OBSTACLE
            yield Solid(role, part, moved[part.frame] @ part.pose_in_frame)
        for part in (p for p in arm if p.frame and p.name not in (body, obstacle)):
            yield Solid(Role.WITNESS_ARM, part, moved[part.frame] @ part.pose_in_frame)
    for part in (item.part for item in layout.problem.obstacles):
        role = Role.LIMITING if part.name == obstacle else Role.OBSTACLE
        yield Solid(role, part, part.pose)


def _path_before(result: TrajectoryResult, before: Trajectory | None) -> PathQuestion | None:
    """The old path, if a repair has changed it."""
    path = question_of(result)
    if isinstance(result, RepairResult) and result.changed:
        before = question_of(result.before).trajectory
    return path_question(path.layout, before, path.linear, path.reference) if before else None


def _motion(path: PathQuestion, per_segment: int, most: int) -> Motion:
    count = len(path.curves)
    step = math.ceil(2 * count / most)
    runs = [range(count)[first : first + step] for first in range(0, count, step)]
    shares = np.linspace(0, 1, min(most // len(runs), per_segment)).tolist()
    places = [(run[-1 if share else 0], share) for run in runs for share in shares]
    values = [point_on(path.curves[index], share) for index, share in places]
    return Motion(np.array([path.time_at(*place) for place in places]), np.array(values), runs)


def _track(motion: Motion, tip: EndEffector) -> Array:
    return np.array([tip.position(values) for values in motion.values])


def _grades(result: TrajectoryResult, motion: Motion) -> Array:
    """For each sample, the tolerance there over the path's largest."""
    tolerances = np.array([segment.tolerance for segment in result.segments])
    least = np.array([tolerances[run].min() for run in motion.runs]) / (tolerances.max() or 1.0)
    return least.repeat(len(motion.times) // len(motion.runs))


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text[:300]), 44)
