"""Checking a certificate, and that it is about the user's own problem."""

import math
from os import PathLike

from jte_ros.certificates.statement import VERSION, subject_of
from jte_ros.errors import CertificateError, InvalidInputError
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.verifier import check
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.compare import Subject, differences
from jte_ros.verifier.pairs import claimed_pairs


def verify_certificate(
    path: str | PathLike[str],
    *,
    problem: Problem | None = None,
    trajectory: Trajectory | None = None,
    time_budget: float | None = None,
) -> check.Verified:
    """Recheck a certificate in interval arithmetic.

    Args:
        path: The file.
        problem: If given, the certificate must be about this robot, cell and reference.
        trajectory: With a problem: it must be about this path, instead of the reference.
        time_budget: [s] of processor time, after which it is rejected. The default grows with
            the file's size.

    Raises:
        InvalidInputError: The file cannot be read as a certificate of a known version, or the
            problem cannot be used.
        CertificateError: It does not prove its claim, or its claim is about something else.
    """
    if problem is None and trajectory is not None:
        raise InvalidInputError("a path can only be compared together with its problem")
    verified = check.verify_certificate(path, time_budget=time_budget)
    if problem is None:
        return verified
    curves = [segment["curve"] for segment in verified.statement["segments"]]
    if trajectory is None and (len(curves) > 1 or len(curves[0]) > 1):
        raise CertificateError("it is about a path, and none was given to compare (--path)")
    statement = subject_of(problem, trajectory)
    wanted = Subject(statement, claimed_pairs(statement, VERSION, Budget(math.inf)))
    if found := differences(Subject(verified.statement, verified._margins), wanted):
        raise CertificateError(f"it is about something else: {'; '.join(found)}")
    return verified
