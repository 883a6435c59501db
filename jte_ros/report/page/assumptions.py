"""What an answer rests on: margins, exemptions, joints, shapes, warnings and files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

from jte_ros import errors
from jte_ros.model.margins import in_force, in_words
from jte_ros.model.problem import checks_between_links
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import PathQuestion, Question
from jte_ros.report.formats import listed
from jte_ros.report.page.contents import Contents, Row
from jte_ros.report.page.markup import Content, Markup, list_of, table_of, tag
from jte_ros.solve.results import question_of

_CAUSES = {
    "allowed": "by the problem's list of allowed pairs",
    "touch_links": "by its touch_links",
    "SRDF": "by the SRDF",
    "collision_matrix": "by the collision matrix",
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

_DEPTH = "A pair that may overlap never does so by more than a shift of that length would undo."


def assumptions(contents: Contents) -> Markup:
    """The section that lists them. What holds for only some of a program's moves names those."""

    def topic(heading: str, lines_of: Callable[[Question], Iterable[str]]) -> list[Markup]:
        lines = list(_merged(contents.rows, lines_of))
        return [tag("h3", heading), list_of(lines or ["None."])]

    def of_layout(lines_of: Callable[[Layout], Iterable[str]]) -> Callable[[Question], list[str]]:
        once = cache(lambda layout: list(lines_of(layout)))
        return lambda question: once(question.layout)

    return tag(
        "section",
        tag("h2", "What was assumed"),
        tag("p", _ALWAYS),
        *topic("Margins", of_layout(_margins)),
        *topic("Exemptions", of_layout(_exemptions)),
        *topic("Joints", _joints),
        *topic("Shapes", of_layout(_shapes)),
        *(topic("Motion", _motion) if contents.kind != "Pose" else ()),
        tag("h3", "Warnings", id="warnings"),
        list_of(contents.warnings or ["None."]),
        tag("h3", "Files"),
        *_files(contents),
        id="assumed",
    )


def _merged(
    rows: Sequence[Row], lines_of: Callable[[Question], Iterable[str]]
) -> Iterator[Content]:
    holders: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        for line in dict.fromkeys(lines_of(question_of(row.answer))):
            holders.setdefault(line, []).append(index)
    for line, indices in sorted(holders.items(), key=lambda item: len(item[1]) < len(rows)):
        where = "" if len(indices) == len(rows) else f" ({_which(rows, indices)})"
        yield tag("span", line, tag("small", where))


def _which(rows: Sequence[Row], indices: list[int]) -> str:
    """Such as "steps 1, 4 to 9"."""
    if rows[0].step is None:
        return listed(rows[index].name.lower() for index in indices)
    held = set(indices)
    firsts = [rows[index].step for index in indices if index - 1 not in held]
    lasts = [rows[index].step for index in indices if index + 1 not in held]
    runs = (f"{a}" if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts))
    return f"step{'s' * (len(indices) > 1)} {listed(runs)}"


def _margins(layout: Layout) -> Iterator[str]:
    problem = layout.problem
    entries = in_force(problem.margins)
    unless = ", unless it is listed here" if entries else ""
    yield f"A body and an obstacle{unless}: the pair {in_words(layout.margin)}."
    if checks_between_links(problem) or problem.attached:
        yield f"Two bodies on the robot{unless}: the pair {in_words(layout.self_margin)}."
    for entry in entries:
        names = " and ".join(entry.between) + " and anything else" * (len(entry.between) == 1)
        yield f"{names}: the pair {in_words(entry.margin)}."
    if any(entry.margin < 0 for entry in entries):
        yield _DEPTH


def _exemptions(layout: Layout) -> Iterator[str]:
    problem, robot = layout.problem, layout.robot
    if not checks_between_links(problem):
        named = " but for any pair that has its own margin" * bool(problem.margins)
        yield f"Links are not checked against each other{named}, as there is no SRDF."
    shaped = (name for name, link in robot.links.items() if link.collisions or link.fault)
    if unchecked := [name for name in shaped if name not in layout.links]:
        yield f"Not checked against obstacles: {listed(unchecked)}."
    partners: dict[tuple[str, str], list[str]] = {}
    for first, second, cause in layout.exemptions():
        partners.setdefault((first, cause), []).append(second)
    for (first, cause), seconds in partners.items():
        yield f"{first} is not checked against {listed(seconds)}, {_CAUSES[cause]}."


def _joints(question: Question) -> Iterator[str]:
    layout = question.layout
    robot, accuracy = layout.robot, layout.problem.accuracy
    weights = dict(zip(robot.joint_names, layout.weights))

    def unit(name: str) -> str:
        return "m" if robot.joints[name].kind == "prismatic" else "rad"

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


def _shapes(layout: Layout) -> Iterator[str]:
    problem = layout.problem
    yield f"Checked links: {listed(layout.links)}."
    if problem.points:
        points = (f"{point.name}, of radius {1e3 * point.radius:g} mm" for point in problem.points)
        yield f"Checked points: {'; '.join(points)}."
    for item in problem.attached:
        yield f"{item.link} carries {item.id}, which does not slip."
    form = "its true triangles" if problem.link_meshes == "exact" else "its convex hull"
    yield f"A mesh on the robot counts as {form}."
    if padding := [f"{link} {1e3 * size:g} mm" for link, size in problem.link_padding.items()]:
        yield f"Padding, against obstacles: {listed(padding)}."
    if scales := [f"{link} {scale:g}" for link, scale in problem.link_scale.items()]:
        yield f"Scale, against obstacles: {listed(scales)}."
    yield f"Obstacles: {errors.listed((item.id for item in problem.obstacles), 40) or 'none'}."


def _motion(question: Question) -> Iterator[str]:
    if isinstance(question, PathQuestion):
        yield from (_CURVES[degree] for degree in sorted(set(question.spline.degrees.tolist())))


def _files(contents: Contents) -> Iterator[Markup]:
    if contents.unfiled:
        yield tag("p", f"Made or changed in Python, and so in no file: {errors.listed(contents.unfiled)}.")
    if contents.sources:
        rows = ((name, tag("code", digest)) for name, digest in contents.sources)
        yield table_of(("File", "SHA-256"), rows, id="files")
