"""A review's advice as YAML, in three blocks that can each be pasted where its comment says."""

import math
import re

from jte_ros.report.formats import rounded_down
from jte_ros.report.review.results import ReviewResult

_PLAIN_NAME = re.compile(r"(?!(?:y|n|yes|no|on|off|true|false|null)$)[a-z_]\w*", re.I | re.A)


def advice_lines(result: ReviewResult) -> list[str]:
    """None, if the result has no advice."""
    if not ((run := result.run) and (advice := result.advice)):
        return []
    problem, tolerance = result._problem, run.tolerance
    in_degrees = problem._provenance.in_degrees

    def accuracy(name: str) -> str:
        value, turns = advice.accuracy[name], problem.robot.joints[name].kind != "prismatic"
        if in_degrees and turns:
            value = math.ceil(1e4 * math.degrees(value)) / 1e4
        note = "  # not seen in this run" * (name not in run.joints)
        return f"  {_name(name)}: {_number(value)}{note}"

    lacks = f" This plan has only {rounded_down(tolerance)}." * (tolerance < advice.required)
    return [
        "# Advice from this one run, with half as much again to spare. None of it is proved.",
        f"# For the problem file{', in its degrees' * in_degrees}:",
        "accuracy:",
        *map(accuracy, advice.accuracy),
        f"# For the node's parameters. Add what the arm strays while it brakes.{lacks}",
        "gate:",
        f"  required: {_number(advice.required)}",
        f"# For the goal. It allows for the delay and {advice.latency:g} s more, so it does not "
        "keep the arm in its tube.",
        "path_tolerance:",
        *(
            f"  - {{name: {_name(name)}, position: {_number(value)}}}"
            for name, value in advice.path_tolerance.items()
        ),
    ]


def _name(name: str) -> str:
    """Quoted, if YAML would read it as something else."""
    escaped = name.encode("unicode_escape").decode().replace('"', r"\"")
    return name if _PLAIN_NAME.fullmatch(name) else f'"{escaped}"'


def _number(value: float) -> str:
    """With a point and no exponent, or YAML would read a whole number or a word."""
    return re.sub(r"(?<=\d)0+$", "", f"{value:.12f}")
