"""`jte review`."""

import json
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jte_ros.cli.options import (
    add_curve_options,
    add_reading_options,
    add_report_option,
    reading_options,
)
from jte_ros.errors import JteError
from jte_ros.readers.paths.load import load_trajectory
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.syntax.text import files_read
from jte_ros.report.formats import printable
from jte_ros.report.page.library import require_plotly
from jte_ros.report.page.save import save_report
from jte_ros.writers.staging import check_outputs

if TYPE_CHECKING:
    from jte_ros.report.review.results import ReviewResult


def add_arguments(sub: ArgumentParser) -> None:
    """Its grammar."""
    sub.add_argument("problem", type=Path, metavar="PROBLEM", help="YAML or JSON")
    sub.add_argument("recording", type=Path, metavar="RECORDING", help="a bag, or a table")
    add_reading_options(sub)
    sub.add_argument("--plan", type=Path, metavar="PATH", help="the timed path that was sent")
    sub.add_argument(
        "--plan-topic", metavar="NAME", help="if the plan is in a bag, and several fit"
    )
    add_curve_options(sub)
    sub.add_argument(
        "--gate",
        type=_setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of the gate, such as required=0.02; may be repeated",
    )
    sub.add_argument(
        "--latency",
        type=float,
        metavar="SECONDS",
        help="how late the arm may start after a goal, for the advice (default: 0.1)",
    )
    sub.add_argument("--json", action="store_true", help="print one line of JSON")
    add_report_option(sub)


def run(options: Namespace) -> int:
    """Returns 0 if the run is clear, 1 if not, and 2 for invalid input."""
    # No other command needs these.
    from jte_ros.report.review.json_keys import refusal_as_json, review_as_json
    from jte_ros.report.review.text import review_as_text

    file = {"file": str(options.recording)}
    try:
        result = _reviewed_and_saved(options)
    except JteError as error:
        line = json.dumps(file | refusal_as_json(str(error)))
        print(line if options.json else printable(f"invalid: {error}"))
        return 2
    print(json.dumps(file | review_as_json(result)) if options.json else review_as_text(result))
    return int(result.status != "clear")


def _reviewed_and_saved(options: Namespace) -> "ReviewResult":
    from jte_ros.readers.recordings.load import load_recording
    from jte_ros.review.compute import review_recording

    if options.report:
        require_plotly()
    with files_read() as inputs:
        problem = load_problem(options.problem)
        plan = options.plan and load_trajectory(
            options.plan,
            problem,
            angle_unit=options.angle_unit,
            curve=options.curve,
            topic=options.plan_topic,
        )
        check_outputs([options.report], [*inputs, options.recording])
        recording = load_recording(options.recording, problem, **reading_options(options))
    latency = {} if options.latency is None else {"latency": options.latency}
    result = review_recording(problem, recording, plan, gate=dict(options.gate), **latency)
    if options.report:
        save_report(result, options.report)
    return result


def _setting(text: str) -> tuple[str, Any]:
    name, _, value = text.replace(":=", "=").partition("=")
    try:
        return name, value.lower() == "true" if value.lower() in ("true", "false") else float(value)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not NAME=NUMBER, NAME=true or NAME=false") from None
