"""The text of a review's page."""

from jte_ros.report.formats import millimetres, position
from jte_ros.report.page.assumptions import assumptions
from jte_ros.report.page.contents import Contents
from jte_ros.report.page.document import facts_table, header, sentence
from jte_ros.report.page.markup import Content, Markup, table_of, tag
from jte_ros.report.review import text
from jte_ros.report.review.advice import advice_lines
from jte_ros.report.review.results import Approach, ReviewResult

_ASSUMED = (
    "The joints were where their samples say. Between two samples the arm is taken to move in a "
    "straight line in joint space, but no line is assumed across a gap of all joints."
)

_JOINTS = (
    "The deviation is a joint's offset from the best fitting point of the path, at any time. The "
    "error is its offset from where the plan had it at the same instant, which is what a "
    "controller's path_tolerance limits. An arm that is only late has an error, but no deviation."
)


def review_sections(result: ReviewResult, contents: Contents) -> dict[str, Markup]:
    """By their names in the page's template."""
    row = contents.rows[0]._replace(answer=result.run._proof if result.run else result._first_pose)
    assumed = contents._replace(rows=[row], kind="Review" if result.run else "Pose")
    return {
        "verdict": header(contents, _figures(result)),
        "table": _places(result),
        "details": _details(result),
        "assumptions": assumptions(assumed, _ASSUMED),
    }


def _figures(result: ReviewResult) -> dict[str, Content]:
    figures: dict[str, Content] = {}
    if nearest := result.nearest or result.nearest_self:
        proved = f"at least {text.proved_distance(nearest)} proved" if nearest.at_least else ""
        proved += " outside gaps" * bool(proved and result.gaps)
        label = "Nearest, measured" if nearest.distance > 0 else "Deepest, estimated"
        figures[label] = tag("span", millimetres(nearest.distance), tag("small", proved))
    if result.run:
        figures["Deviation from the path"] = f"{result.deviation:.6f} rad"
        figures["Delay"] = f"{result.delay:.3f} s"
    figures["Gaps"] = f"{len(result.gaps):,}"
    return figures


def _places(result: ReviewResult) -> Markup:
    lines = [_line(index, *entry) for index, entry in enumerate(text.places(result))]
    return tag(
        "section",
        tag("h2", "Places"),
        table_of(["Place", "Time", "Distance", "Pair", "Where", ""], lines) if lines else "",
        tag(
            "p",
            "A distance is measured, and is negative where the two overlap."
            if lines
            else "No pair is checked for its distance.",
            class_="note",
        ),
        id="rows",
    )


def _line(index: int, label: str, place: Approach) -> Markup:
    when = tag(
        "span", f"{place.time:.3f} s", tag("small", "between samples" * (not place.is_sample))
    )
    margin = f"margin {millimetres(place.margin)}" if place.margin else ""
    distance = tag("span", millimetres(place.distance), tag("small", margin))
    where = position(place.body_point) if place.body_point else ""
    name = f"Close-up of {label}"
    return tag(
        "tr",
        tag("td", label.capitalize(), class_="name"),
        tag("td", when, class_="short", data_heading="Time"),
        tag("td", distance, class_="short", data_heading="Distance"),
        tag("td", f"{place.body} against {place.obstacle}", class_="pair", data_heading="Pair"),
        tag("td", where, class_="short", data_heading="Where"),
        tag("td", tag("button", "Close-up", type="button", data_row=str(index), aria_label=name)),
        id=f"row-{index}",
        class_="passes" if place.distance > place.margin else "fails",
    )


def _details(result: ReviewResult) -> Markup:
    run = result.run
    facts = [*text.recording_facts(result), *(text.run_facts(result, run) if run else ())]
    tables: list[Content] = [facts_table(facts)]
    for name, rows in (
        ("gaps", text.gap_rows(result)),
        ("joints", run and text.joint_rows(result, run)),
    ):
        tables += [table_of(rows[0], rows[1:], id=name)] if rows else []
    lines = advice_lines(result)
    advice = tag("pre", *(tag("span", line) for line in lines), id="advice")
    return tag(
        "section",
        tag("h2", "In detail"),
        tag("div", *tables, class_="columns"),
        tag("p", _JOINTS, class_="note") if run else "",
        tag("h2", "Advice"),
        advice if lines else tag("p", sentence(text.no_advice(result))),
    )
