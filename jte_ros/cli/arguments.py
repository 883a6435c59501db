"""The command line's grammar."""

from argparse import Action, ArgumentParser
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jte_ros.cli import commands, pairs, review
from jte_ros.cli.options import (
    add_answer_options,
    add_path_options,
    add_report_option,
    add_solver_options,
    tolerance,
)
from jte_ros.report.version import version
from jte_ros.solve.settings import FOR_PATHS, FOR_POSES

_PATH_HELP = "a table of waypoints, or a ROS message"
_OVERALL_HELP = "find only a path's least tolerance: much faster"


def parser() -> ArgumentParser:
    """The parser. Each subcommand sets `run` to its function."""
    top = ArgumentParser(
        prog="jte",
        description="Prove how far each joint may stray before the arm can touch anything.",
        epilog="Exit status: 0 when all is certified as required, 1 when not, 2 for invalid input.",
    )
    top.add_argument("--version", action=_PrintVersion, nargs=0, help="print the version and exit")
    subparsers = top.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, purpose: str, run: Callable[..., int] | None = None) -> ArgumentParser:
        sub = subparsers.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        sub.set_defaults(run=run or getattr(commands, name))
        return sub

    compute = add("compute", "prove the tolerance of a pose")
    compute.add_argument("problems", nargs="+", type=Path, metavar="PROBLEM", help="YAML or JSON")
    compute.add_argument("--widen", action="store_true", help="grow each side of the box in turn")
    add_solver_options(compute, FOR_POSES)
    add_answer_options(compute)

    trajectory = add("trajectory", "prove the tolerance at every instant of a path")
    trajectory.add_argument("problem", type=Path, metavar="PROBLEM", help="YAML or JSON")
    trajectory.add_argument("paths", nargs="+", type=Path, metavar="PATH", help=_PATH_HELP)
    trajectory.add_argument("--overall", action="store_true", help=_OVERALL_HELP)
    add_path_options(trajectory)
    add_solver_options(trajectory, FOR_PATHS)
    add_answer_options(trajectory)

    _add_repair_arguments(add("repair", "move a path away from obstacles, and prove the result"))
    _add_program_arguments(add("program", "prove every move of a program, with its grasps"))
    review.add_arguments(add("review", "tell what happened in a recorded run", review.run))
    pairs.add_arguments(add("pairs", "prove which pairs of links can never touch", pairs.run))

    verify = add("verify", "recheck a certificate in interval arithmetic")
    verify.add_argument(
        "certificate", type=Path, metavar="FILE", help="with --program, the folder of them"
    )
    verify.add_argument("--problem", type=Path, help="require that it is about this problem")
    verify.add_argument("--path", type=Path, help="and about this path")
    verify.add_argument("--program", type=Path, help="require that they prove all of this program")
    add_path_options(verify)
    verify.add_argument(
        "--time-budget",
        type=float,
        metavar="SECONDS",
        help="then reject it (default: grows with the file's size)",
    )
    verify.add_argument("--json", action="store_true", help="print one line of JSON")

    paper = add("paper", "solve the paper's seven cases and print its Table I beside ours")
    paper.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw its Figure 2 too (PNG, SVG or PDF)"
    )
    add(
        "node",
        "run the ROS 2 node; what follows is passed to ROS, as in --ros-args -p margin:=0.01",
    )
    return top


class _PrintVersion(Action):
    """As argparse's own, but it looks the number up only when asked."""

    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"jte {version()}")
        parser.exit()


def _add_repair_arguments(sub: ArgumentParser) -> None:
    sub.add_argument("problem", type=Path, metavar="PROBLEM", help="YAML or JSON")
    sub.add_argument("path", type=Path, metavar="PATH", help=_PATH_HELP)
    sub.add_argument(
        "--tolerance",
        type=tolerance,
        required=True,
        metavar="RAD",
        help="what is wanted; also the default of --require",
    )
    sub.add_argument(
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="the new path, in the form of PATH; written only once it is proved",
    )
    sub.add_argument(
        "--max-deviation",
        type=tolerance,
        metavar="RAD",
        help="move no joint further than this from the old path (metres if it slides)",
    )
    add_path_options(sub)
    add_solver_options(sub, FOR_PATHS)
    add_answer_options(sub)


def _add_program_arguments(sub: ArgumentParser) -> None:
    sub.add_argument("program", type=Path, metavar="PROGRAM", help="YAML or JSON")
    sub.add_argument("--overall", action="store_true", help=_OVERALL_HELP)
    add_solver_options(sub, FOR_PATHS)
    sub.add_argument("--json", action="store_true", help="print one line of JSON")
    sub.add_argument(
        "--certificates", type=Path, metavar="FOLDER", help="save the proof of each move"
    )
    sub.add_argument("--junit", type=Path, metavar="FILE", help="write JUnit XML, for a CI server")
    add_report_option(sub)
