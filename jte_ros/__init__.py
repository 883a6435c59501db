"""Proved joint tolerances for robot arms.

The names in `__all__` are the Python API. The modules behind them are not part of it.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING

# Run from a checkout, this folder would hide the built jte_ros.msg, jte_ros.srv and kernel.
__path__ = extend_path(__path__, __name__)

from jte_ros.certificates.match import verify_certificate
from jte_ros.certificates.save import save_certificate
from jte_ros.errors import CertificateError, InvalidInputError, JteError
from jte_ros.model.margins import Margin
from jte_ros.model.nlp import NlpReport
from jte_ros.model.poses import pose
from jte_ros.model.problem import Attachment, Obstacle, Point, Problem
from jte_ros.model.robot import Contacts, Robot
from jte_ros.model.shapes import Box, Cone, Cylinder, HalfPlane, Mesh, Prism, Sphere
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.load import load_trajectory
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.robots.load import load_robot
from jte_ros.report.page.save import save_report
from jte_ros.solve.boxes import NearPair
from jte_ros.solve.constraint import compute_constraint, symbolic_pose
from jte_ros.solve.results import (
    Collision,
    ConstraintResult,
    RepairResult,
    Result,
    SegmentResult,
    Status,
    TightestPlace,
    TrajectoryResult,
)
from jte_ros.solve.solver import Solver, compute, compute_trajectory, repair_trajectory
from jte_ros.verifier.check import Verified

if TYPE_CHECKING:
    from jte_ros.guard.stream.guard import Guard, GuardResult
    from jte_ros.model.program import Add, Attach, Detach, Move, Program, Remove
    from jte_ros.model.recording import Recording
    from jte_ros.pairs.compute import compute_pairs
    from jte_ros.pairs.results import LinkPair, PairsResult
    from jte_ros.pairs.save import save_srdf
    from jte_ros.program.certificates import save_certificates, verify_program
    from jte_ros.program.compute import compute_program
    from jte_ros.program.results import Gap, MoveResult, ProgramResult
    from jte_ros.readers.program_file import load_program
    from jte_ros.readers.recordings.load import load_recording
    from jte_ros.report.junit import save_junit
    from jte_ros.report.review.results import ReviewResult
    from jte_ros.review.compute import review_recording

__all__ = [
    "Add",
    "Attach",
    "Attachment",
    "Box",
    "CertificateError",
    "Collision",
    "Cone",
    "ConstraintResult",
    "Contacts",
    "Cylinder",
    "Detach",
    "Gap",
    "Guard",
    "GuardResult",
    "HalfPlane",
    "InvalidInputError",
    "JteError",
    "LinkPair",
    "Margin",
    "Mesh",
    "Move",
    "MoveResult",
    "NearPair",
    "NlpReport",
    "Obstacle",
    "PairsResult",
    "Point",
    "Prism",
    "Problem",
    "Program",
    "ProgramResult",
    "Recording",
    "Remove",
    "RepairResult",
    "Result",
    "ReviewResult",
    "Robot",
    "SegmentResult",
    "Solver",
    "Sphere",
    "Status",
    "TightestPlace",
    "Trajectory",
    "TrajectoryResult",
    "Verified",
    "compute",
    "compute_constraint",
    "compute_pairs",
    "compute_program",
    "compute_trajectory",
    "load_problem",
    "load_program",
    "load_recording",
    "load_robot",
    "load_trajectory",
    "pose",
    "repair_trajectory",
    "review_recording",
    "save_certificate",
    "save_certificates",
    "save_junit",
    "save_report",
    "save_srdf",
    "symbolic_pose",
    "verify_certificate",
    "verify_program",
]

_ON_DEMAND = (
    "jte_ros.model.program",
    "jte_ros.program.certificates",
    "jte_ros.program.compute",
    "jte_ros.program.results",
    "jte_ros.readers.program_file",
    "jte_ros.report.junit",
    "jte_ros.guard.stream.guard",
    "jte_ros.readers.recordings.load",
    "jte_ros.pairs.compute",
    "jte_ros.pairs.results",
    "jte_ros.pairs.save",
    "jte_ros.review.compute",
    "jte_ros.report.review.results",
    "jte_ros.model.recording",
)
"""These load when one of their names is first used, as they would slow every start."""

if not TYPE_CHECKING:  # A type checker would take it to provide any name at all.

    def __getattr__(name: str) -> object:
        for module in map(import_module, _ON_DEMAND if name in __all__ else ()):
            if hasattr(module, name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
