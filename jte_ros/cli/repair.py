"""The files of `jte repair`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from jte_ros.certificates.save import save_certificate
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.syntax.text import files_read
from jte_ros.solve.results import RepairResult, with_warnings
from jte_ros.solve.solver import Solver
from jte_ros.writers.rewriter import Rewriter
from jte_ros.writers.staging import check_outputs, staged


def repair_job(options: Namespace, path: Path, **settings: Any) -> RepairResult:
    """Repair a path and save it. It is put in place last, so that an error leaves the old file."""
    with files_read() as inputs:
        problem = load_problem(options.problem)
    check_outputs([options.output, options.certificate, options.plot], inputs)
    check_outputs([options.certificate, options.plot], [path])
    file = Rewriter(path, options.output.name, problem, options.angle_unit, options.curve)
    result = Solver(problem).repair_trajectory(
        file.old.trajectory,
        tolerance=options.tolerance,
        max_deviation=options.max_deviation,
        rounding=file.rounded,
        fixed=file.fixed_joints,
        **settings,
    )
    new, losses = file.latest if result.changed else (file.old, [])
    if options.plot:
        from jte_ros.report.plots.repair import plot_repair  # Matplotlib is slow to import.

        plot_repair(result, options.plot)
    if result.certified:
        with staged(options.output) as draft:
            draft.write_bytes(new.data)
            if options.certificate:
                save_certificate(result, options.certificate)
    return with_warnings(result, *losses)
