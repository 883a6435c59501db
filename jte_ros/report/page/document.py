"""The page's verdict and tables."""

import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timezone

from jte_ros.model.margins import in_words
from jte_ros.report.formats import factor, millimetres, millimetres_up, rounded_down
from jte_ros.report.page.contents import Contents, Row, unit_of
from jte_ros.report.page.markup import Content, Markup, table_of, tag
from jte_ros.report.text import INCOMPLETE, answer_facts, collision_rows, joint_rows
from jte_ros.report.version import version
from jte_ros.solve.results import Result, question_of

_COLUMNS = {
    "Step": "short",
    "Name": "name",
    "Result": "short outcome",
    "Tolerance": "short",
    "Required": "short",
    "Safety factor": "short",
    "Tool strays": "short",
    "Clearance": "short",
    "Limited by": "pair",
}
"""Each column's heading, and the classes of its cells."""

_SELF_EXPLAINING = ("Step", "Name", "Result")


def title(contents: Contents) -> Markup:
    """What the browser's tab says."""
    return tag("title", f"{contents.headline}: {contents.name or contents.kind.lower()}")


def verdict(contents: Contents) -> Markup:
    """The answer, and the figures of the row that it rests on."""
    row = contents.rows[contents.decisive]
    cells = _cells(row)
    where = f"These figures are those of step {row.step} ({row.name}). " if row.step else ""
    if row.step and row.failure:  # One move's figures would flatter a program that fails.
        cells, where = {}, ""
    labels = {
        "Tolerance": "Tolerance, proved",
        "Safety factor": "Safety factor",
        "Tool strays": "The tool strays at most",
        "Clearance": "Clearance of the limiting pair",
    }
    return header(contents, {labels[key]: cells[key] for key in labels if key in cells}, where)


def header(contents: Contents, figures: Mapping[str, Content], note: str = "") -> Markup:
    """The answer, with some `figures` by their labels."""
    robot = question_of(contents.rows[0].answer).layout.robot.name
    entries = (tag("div", tag("dt", label), tag("dd", value)) for label, value in figures.items())
    count = len(contents.warnings)
    warnings = f"{count} warning{'s' * (count > 1)}"
    return tag(
        "header",
        tag("p", f"{contents.kind} {contents.name}".strip(), f", robot {robot}", class_="subject"),
        tag("h1", contents.headline),
        tag("p", sentence(contents.message)),
        tag("dl", *entries, class_="figures"),
        tag(
            "p",
            note,
            "The answer rests on ",
            tag("a", "what was assumed", href="#assumed"),
            *((", and comes with ", tag("a", warnings, href="#warnings")) if count else ()),
            ".",
            class_="note",
        ),
        class_="passes" if contents.passes else "fails",
    )


def rows_table(contents: Contents) -> Markup:
    """A line for each row, with a program's other steps between them."""
    cells = [_cells(row) for row in contents.rows]
    columns = [column for column in _COLUMNS if any(column in own for own in cells)]
    across = str(len(columns))
    lines = [
        (number, tag("tr", tag("td", str(number)), tag("td", words, colspan=across), class_="step"))
        for number, words in contents.other_steps
    ]
    for index, (row, own) in enumerate(zip(contents.rows, cells)):
        label = f"Close-up of {row.title}"
        button = tag("button", "Close-up", type="button", data_row=str(index), aria_label=label)
        line = [*(_cell(column, own.get(column, "")) for column in columns), tag("td", button)]
        style = "fails" if row.failure else "passes"
        lines.append((row.step or 0, tag("tr", *line, id=f"row-{index}", class_=style)))
        if row.failure and row.step:  # Otherwise the verdict has said it.
            cause = tag("td", sentence(row.failure), colspan=across)
            lines.append((row.step, tag("tr", tag("td"), cause, class_="fails failure")))
    lines.sort(key=lambda line: line[0])
    return tag(
        "section",
        tag("h2", "Moves" if contents.kind == "Program" else "Result"),
        table_of([*columns, ""], (line for _, line in lines)),
        tag("p", _explanation(columns), class_="note"),
        id="rows",
    )


def drawing_notes(notes: list[str]) -> Markup:
    """Where the pictures show less than was checked."""
    return tag("p", " ".join(notes), id="drawing-notes", class_="note")


def details(contents: Contents) -> Markup:
    """All that was found for each row. That of the decisive row, and of any failure, is open."""
    blocks = []
    for index, row in enumerate(contents.rows):
        is_open = index == contents.decisive or bool(row.failure)
        summary = tag("summary", f"{row.title}: {row.outcome}")
        tables = tag("div", *_tables(row), class_="columns")
        blocks.append(tag("details", summary, tables, **({"open": ""} if is_open else {})))
    return tag("section", tag("h2", "In detail"), *blocks)


def facts_table(facts: Iterable[tuple[str, str]]) -> Markup:
    """A line for each label, with its words."""
    lines = (tag("tr", tag("th", label, scope="row"), tag("td", words)) for label, words in facts)
    return tag("table", tag("tbody", *lines), class_="facts")


def footer() -> Markup:
    """What wrote the page, and when."""
    now = datetime.now(timezone.utc)
    return tag(
        "footer",
        f"Written by jte_ros {version()} on {now:%Y-%m-%d at %H:%M} UTC, and drawn with plotly.js. "
        "Proved numbers are rounded toward safety. The pictures illustrate, and prove nothing.",
    )


def _cells(row: Row) -> dict[str, Content]:
    """A row's words in each column that applies to it."""
    answer, place = row.answer, row.answer.tightest_place
    cells: dict[str, Content] = {"Name": row.name, "Result": row.outcome}
    if row.step:
        cells["Step"] = str(row.step)
    if row.required:
        cells["Required"] = f"{row.required:g} rad"
    if answer.certified:
        cells["Tolerance"] = f"{rounded_down(answer.tolerance)} rad"
    if answer.certified and answer.safety_factor is not None:
        cells["Safety factor"] = factor(answer.safety_factor)
    if place and place.tool_stray is not None:
        cells["Tool strays"] = millimetres_up(place.tool_stray)
    if place and place.clearance is not None:
        margin = _margin_words(place.margin or 0.0)
        cells["Clearance"] = tag("span", millimetres(place.clearance), tag("small", margin))
    if answer.limiting:
        cells["Limited by"] = " against ".join(answer.limiting)
    return cells


def _margin_words(margin: float) -> str:
    return f"must keep {1e3 * margin:g} mm" if margin > 0 else in_words(margin) if margin else ""


def _cell(column: str, words: Content) -> Markup:
    """In a narrow window, the cell shows its own heading."""
    heading = {} if column in _SELF_EXPLAINING else {"data_heading": column}
    return tag("td", words, class_=_COLUMNS[column], **heading)


def _explanation(columns: list[str]) -> str:
    """For a reader who has not seen the manual."""
    meanings = {
        "Tolerance": "The tolerance is how far all joints may be off at once, each times its "
        f"weight, without breaking a margin; 0.01 rad is {math.degrees(0.01):.2f}°.",
        "Safety factor": "The safety factor is how many times its stated accuracy that is.",
        "Tool strays": "Within the tolerance, the tool strays at most this far from where it "
        "should be at the tightest place.",
        "Clearance": "The clearance is the measured distance of the limiting pair at the tightest "
        "place, and is negative where they overlap.",
    }
    return " ".join(meanings[column] for column in columns if column in meanings)


def _tables(row: Row) -> Iterator[Content]:
    answer = row.answer
    facts = [*row.facts, *answer_facts(answer)]
    if answer.message:
        facts.insert(0, ("note" if answer.certified else "cause", answer.message))
    if answer.timed_out:
        facts.append(("time budget", "it ended the search"))
    facts.append(("method", f"{answer.method}; pairs of shapes: {answer.pairs}"))
    yield facts_table(facts)
    if collisions := collision_rows(answer):
        doubt = "" if answer.collisions_complete else tag("p", sentence(INCOMPLETE), class_="note")
        yield tag("div", table_of(collisions[0], collisions[1:]), doubt, class_="collisions")
    if joints := joint_rows(answer):
        headings = joints[0] if isinstance(answer, Result) else ("joint", "may be off by")
        robot = question_of(answer).layout.robot
        yield table_of([*headings, "unit"], ([*j, unit_of(robot, j[0])] for j in joints[1:]))


def sentence(words: str) -> str:
    """A message begins with a word of ours, unless it has a name's underscore or digit."""
    is_plain = words.split(" ")[0].rstrip(":").isalpha()
    return (words[:1].upper() + words[1:] if is_plain else words).rstrip(".") + "."
