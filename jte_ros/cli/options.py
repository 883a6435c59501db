"""Options that several subcommands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.model.trajectory import CURVES
from jte_ros.solve.settings import METHODS, Settings


def tolerance(text: str) -> float:
    """An argument that is a number of radians."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a number of radians, 0 or more")
    return value


def add_path_options(sub: ArgumentParser) -> None:
    """How to read a path file, and what lies between its waypoints."""
    add_curve_options(sub)
    add_reading_options(sub)


def add_curve_options(sub: ArgumentParser) -> None:
    """What the controller draws between waypoints."""
    curve = sub.add_mutually_exclusive_group()
    curve.add_argument(
        "--curve",
        choices=CURVES,
        default="auto",
        help="what the controller draws between waypoints (default: by the columns given)",
    )
    curve.add_argument(
        "--linear", action="store_const", const="linear", dest="curve", help="--curve linear"
    )


def add_reading_options(sub: ArgumentParser) -> None:
    """What to read of a path or a recording. `reading_options` collects the choices."""
    sub.add_argument(
        "--angle-unit", choices=("radians", "degrees"), help="for columns that declare none"
    )
    sub.add_argument(
        "--topic", metavar="NAME", help="of a bag, if several fit; NAME,NAME merges joint states"
    )
    for flag, side in (("--from", "before"), ("--to", "after")):
        sub.add_argument(
            flag,
            type=float,
            dest=f"span_{flag[2:]}",
            metavar="SECONDS",
            help=f"leave out what was recorded {side} this time, counted from the start",
        )
    sub.add_argument(
        "--column",
        type=_column,
        action="append",
        default=[],
        dest="columns",
        metavar="OLD=NEW",
        help="read the column or joint OLD as NEW, or with OLD= leave it out; may be repeated",
    )


def reading_options(options: Namespace) -> dict[str, Any]:
    """The keyword arguments of `load_recording` and `load_trajectory`."""
    span, columns = (options.span_from, options.span_to), dict(options.columns)
    if len(columns) < len(options.columns):
        raise InvalidInputError("--column names one column twice")
    return {
        "angle_unit": options.angle_unit,
        "topic": options.topic,
        "span": None if span == (None, None) else span,
        "columns": columns or None,
    }


def _column(text: str) -> tuple[str, str | None]:
    old, equals, new = text.rpartition("=")
    if not (equals and old.strip()):
        raise ArgumentTypeError(f"{text!r} is not OLD=NEW, as in q1=shoulder_pan_joint")
    return old.strip(), new.strip() or None


def add_solver_options(sub: ArgumentParser, defaults: Settings) -> None:
    """How to prove."""
    sub.add_argument(
        "--method", choices=METHODS, default=defaults.method, help="default: %(default)s"
    )
    sub.add_argument(
        "--precision",
        type=float,
        default=defaults.precision,
        metavar="SHARE",
        help="stop within this share of the witness (default: %(default)s)",
    )
    sub.add_argument(
        "--time-budget",
        type=float,
        default=defaults.time_budget,
        metavar="SECONDS",
        help="then answer with the best proved value (default: %(default)s)",
    )


def add_answer_options(sub: ArgumentParser) -> None:
    """What to require of an answer, and how to show it."""
    sub.add_argument(
        "--require", type=tolerance, metavar="RAD", help="exit with 1 if less than this is proved"
    )
    sub.add_argument("--json", action="store_true", help="print one line of JSON for each file")
    sub.add_argument("--certificate", type=Path, metavar="FILE", help="save the proof")
    sub.add_argument("--plot", type=Path, metavar="FILE", help="draw the result (PNG, SVG or PDF)")
    add_report_option(sub)


def add_report_option(sub: ArgumentParser) -> None:
    """The page."""
    sub.add_argument(
        "--report",
        type=Path,
        metavar="PAGE.html",
        help="write a page that shows the result in 3D, and opens offline",
    )
