"""What an answer rests on: margins, exemptions, joints, shapes, warnings and files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from jte_ros import errors
from jte_ros.model.margins import in_force, in_words
from jte_ros.model.problem import checks_between_links
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import PathQuestion, Question
from jte_ros.report.formats import listed
from jte_ros.report.page.contents import Contents, Row, unit_of
from jte_ros.report.page.markup import Content, Markup, list_of, table_of, tag
from jte_ros.solve.results import question_of

_CAUSES = {
    "allowed": "By the list of allowed pairs",
    "touch_links": "By its touch_links",
    "SRDF": "By the SRDF",
    "collision_matrix": "By the collision matrix",
}

_CURVES = {
    0: "The arm stays at its only waypoint.",
    1: "Between waypoints the arm moves in straight lines in joint space. A straight line of the "
    "tool (LIN) or a blend is another path, unless the waypoints follow it closely.",
    3: "Between waypoints with velocities, the arm follows cubic curves in joint space.",
    5: "Between waypoints with accelerations, the arm follows quintic curves in joint space.",
}
"""By a segment's degree."""

_ALWAYS = (
    "The machine and the cell are as in the model. Errors of calibration, flex and cables are "
    "covered only as far as the margins allow for them."
)

_GRASPS = (
    "Objects are attached and detached where the paths say that the arm is. An error of the arm at "
    "a grasp or a release shifts the object, which is covered only as far as the margins allow."
)

_DEPTH = (
    "Two convex shapes that may overlap do so only so far that a shift by that much parts them."
)


class _Entry(NamedTuple):
    """A name in a list. Those with one `heading` that hold for the same rows share a line."""

    heading: str
    name: str


_Lines = Iterable[str | _Entry]


def assumptions(contents: Contents, further: str = "") -> Markup:
    """The section that lists them, after a `further` one in words.

    What holds for only some of a program's moves names those.
    """
    questions = [question_of(row.answer) for row in contents.rows]
    layouts = [question.layout for question in questions]

    def topic(heading: str, lines: Iterable[_Lines]) -> list[Markup]:
        return [tag("h3", heading), list_of([*_merged(contents.rows, lines)] or ["None."])]

    def for_each(lines_of: Callable[[Layout], _Lines]) -> Iterator[_Lines]:
        return map(cache(lambda layout: [*lines_of(layout)]), layouts)  # Moves share layouts.

    has_depth = any(entry.margin < 0 for layout in layouts for entry in layout.problem.margins)
    return tag(
        "section",
        tag("h2", "What was assumed"),
        tag("p", _ALWAYS),
        tag("p", further) if further else "",
        tag("p", _GRASPS) if contents.has_grasps else "",
        *topic("Margins", for_each(_margins)),
        tag("p", _DEPTH, class_="note") if has_depth else "",
        *topic("Exemptions", for_each(_exemptions)),
        *topic("Joints", map(_joints, questions)),
        *topic("Shapes", for_each(_shapes)),
        *(topic("Motion", map(_motion, questions)) if contents.kind != "Pose" else ()),
        tag("h3", "Warnings", id="warnings"),
        list_of(contents.warnings or ["None."]),
        tag("h3", "Files"),
        *_files(contents),
        id="assumed",
    )


def _merged(rows: Sequence[Row], lines_by_row: Iterable[_Lines]) -> Iterator[Content]:
    """Each line once. Those that hold for all rows come first."""
    holders: dict[str | _Entry, list[int]] = {}
    for index, lines in enumerate(lines_by_row):
        for line in dict.fromkeys(lines):
            holders.setdefault(line, []).append(index)
    merged: dict[tuple[str, str], list[str]] = {}
    for line, indices in holders.items():
        words, *name = line if isinstance(line, _Entry) else [line]
        where = "" if len(indices) == len(rows) else f" ({_which(rows, indices)})"
        merged.setdefault((where, words), []).extend(name)
    for (where, words), names in sorted(merged.items(), key=lambda item: bool(item[0][0])):
        yield tag("span", f"{words}: {listed(names)}." if names else words, tag("small", where))


def _which(rows: Sequence[Row], indices: list[int]) -> str:
    """Such as "steps 1, 4 to 9"."""
    if rows[0].step is None:
        return listed(rows[index].name.lower() for index in indices)
    runs: list[list[str]] = []
    for before, index in pairwise([-2, *indices]):
        if index > before + 1:
            runs.append([])
        runs[-1].append(str(rows[index].step))
    words = (f"{run[0]} to {run[-1]}" if len(run) > 2 else listed(run) for run in runs)
    return f"step{'s' * (len(indices) > 1)} {listed(words)}"


def _margins(layout: Layout) -> Iterator[str]:
    problem = layout.problem
    entries = in_force(problem.margins)
    unless = ", unless it is listed here" if entries else ""
    yield f"Each pair of a body and an obstacle {in_words(layout.margin)}{unless}."
    if checks_between_links(problem) or problem.attached:
        yield f"Each pair of bodies on the robot {in_words(layout.self_margin)}{unless}."
    for entry in entries:
        which = "The pair of" if len(entry.between) == 2 else "Each checked pair with"
        yield f"{which} {' and '.join(entry.between)} {in_words(entry.margin)}."


def _exemptions(layout: Layout) -> _Lines:
    problem, robot = layout.problem, layout.robot
    if not checks_between_links(problem):
        named = " but for any pair that has its own margin" * bool(problem.margins)
        yield f"Links are not checked against each other{named}, as there is no SRDF."
    shaped = (name for name, link in robot.links.items() if link.collisions or link.fault)
    if unchecked := [name for name in shaped if name not in layout.links]:
        yield f"Not checked against obstacles: {listed(unchecked)}."
    for first, second, cause in layout.exemptions():
        yield _Entry(f"{_CAUSES[cause]}, {first} is not checked against", second)


def _joints(question: Question) -> Iterator[str]:
    layout = question.layout
    robot, accuracy = layout.robot, layout.problem.accuracy
    weights, unit = dict(zip(robot.joint_names, layout.weights)), partial(unit_of, robot)
    held = [name for name, weight in weights.items() if not weight]
    yield f"Held, and so taken to be exact: {listed(held)}."
    if accuracy:
        yield f"Stated accuracy: {listed(f'{n} {a:g} {unit(n)}' for n, a in accuracy.items())}."
    free = {name: weight for name, weight in weights.items() if weight}
    if all(weight == 1 and unit(name) == "rad" for name, weight in free.items()):
        yield f"Each of these may be off by the whole tolerance: {listed(free)}."
    else:
        words = (f"{n} {w:.6g}{' m/rad' * (unit(n) == 'm')}" for n, w in free.items())
        yield f"A joint may be off by the tolerance times its weight: {listed(words)}."
    if isinstance(question, PathQuestion):
        values, moving = question.by_name(question.start), question.trajectory.joint_names
        if still := [f"{n} at {v:g} {unit(n)}" for n, v in values.items() if n not in moving]:
            yield f"Not in the path, and so staying in place: {listed(still)}."
    yield f"The search stops at a tolerance of {layout.problem.max_tolerance:g} rad."


def _shapes(layout: Layout) -> _Lines:
    problem = layout.problem
    yield f"Checked links: {listed(link for link in layout.links if layout.parts_of(link))}."
    if problem.points:
        points = (f"{point.name}, of radius {1e3 * point.radius:g} mm" for point in problem.points)
        yield f"Checked points: {'; '.join(points)}."
    for item in problem.attached:
        yield _Entry(f"Carried by {item.link}, without slipping", item.id)
    form = "its true triangles" if problem.link_meshes == "exact" else "its convex hull"
    yield f"A mesh on the robot counts as {form}."
    if padding := [f"{link} {1e3 * size:g} mm" for link, size in problem.link_padding.items()]:
        yield f"Padding, against obstacles: {listed(padding)}."
    if scales := [f"{link} {scale:g}" for link, scale in problem.link_scale.items()]:
        yield f"Scale, against obstacles: {listed(scales)}."
    yield from (_Entry("Obstacles", item.id) for item in problem.obstacles)


def _motion(question: Question) -> Iterator[str]:
    if isinstance(question, PathQuestion):
        yield from (_CURVES[degree] for degree in sorted(set(question.spline.degrees.tolist())))


def _files(contents: Contents) -> Iterator[Markup]:
    if contents.unfiled:
        yield tag(
            "p", f"Made or changed in Python, and so in no file: {errors.listed(contents.unfiled)}."
        )
    if contents.kind == "Repair" and len(contents.rows) > 1:
        yield tag("p", "These are the inputs. The path after the repair is in none of them.")
    if contents.sources:
        rows = ((name, tag("code", digest)) for name, digest in contents.sources)
        yield table_of(("File", "SHA-256"), rows, id="files")
